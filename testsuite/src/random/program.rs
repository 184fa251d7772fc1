//! A seed's program, and the C file that holds the programs of many seeds.
//!
//! A program is a few independent parts. Each prints one line: its name, and a digest of all that it computed.

use std::ops::Range;

use super::choices::{Choices, Record};
use super::shapes::{FAMILIES, Family, Needs};
use super::writer::Writer;

const PRELUDE: &str = include_str!("prelude.h");
const PARTS: usize = 3;

pub(crate) struct Part {
    pub(crate) name: String,
    pub(crate) family: &'static Family,
    text: String,
}

pub(crate) struct Program {
    pub(crate) seed: u64,
    pub(crate) parts: Vec<Part>,
    pub(crate) record: Record,
}

/// Writes programs from some of the families.
#[derive(Clone)]
pub(crate) struct Generator {
    /// Each as often as its weight says.
    families: Vec<&'static Family>,
}

impl Generator {
    /// With the families of these names, or with all if there is none.
    pub(crate) fn new(names: &[String]) -> Result<Generator, String> {
        let known: Vec<&str> = FAMILIES.iter().map(|family| family.name).collect();
        if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
            return Err(format!("there is no family `{name}`; there are {}", known.join(", ")));
        }
        let chosen =
            FAMILIES.iter().filter(|family| names.is_empty() || names.iter().any(|name| name == family.name));
        Ok(Generator { families: chosen.flat_map(|family| vec![family; family.weight as usize]).collect() })
    }

    pub(crate) fn program(&self, seed: u64) -> Program {
        self.write(seed, Choices::random(seed))
    }

    pub(crate) fn programs(&self, seeds: Range<u64>) -> Vec<Program> {
        seeds.map(|seed| self.program(seed)).collect()
    }

    pub(crate) fn replay(&self, seed: u64, record: Record) -> Program {
        self.write(seed, Choices::replaying(record))
    }

    fn write(&self, seed: u64, choices: Choices) -> Program {
        let (mut w, mut letters) = (Writer::new(choices), 'a'..);
        let parts = w.several(PARTS..PARTS + 1, |w| {
            let (name, family) =
                (format!("s{seed}{}", letters.next().unwrap_or_default()), w.pick(&self.families));
            w.part = name.clone();
            let (statements, definitions) = (w.isolated(family.write), std::mem::take(&mut w.definitions));
            let text = format!(
                "\n// A part of the family {}.\n{definitions}OPAQUE void {name}(void) {{\n{statements}}}\n",
                family.name
            );
            Part { name, family, text }
        });
        Program { seed, parts, record: w.into_record() }
    }
}

/// The parts of the programs that need no more than is `offered`.
pub(crate) fn parts(programs: &[Program], offered: Needs) -> Vec<&Part> {
    programs.iter().flat_map(|program| &program.parts).filter(|part| part.family.needs <= offered).collect()
}

pub(crate) fn c_file(parts: &[&Part]) -> String {
    let is_used = |family: &&Family| parts.iter().any(|part| part.family.name == family.name);
    let preludes: String = FAMILIES.iter().filter(is_used).map(|family| family.prelude).collect();
    let texts: String = parts.iter().map(|part| indented(&part.text)).collect();
    let checks: String = parts.iter().map(|part| format!("    CHECK({});\n", part.name)).collect();
    format!("{PRELUDE}{preludes}{texts}\nint main(void) {{\n{checks}    return 0;\n}}\n")
}

fn indented(text: &str) -> String {
    let (mut depth, mut result) = (0, String::new());
    for line in text.lines() {
        result += &"    ".repeat(depth - usize::from(line.starts_with('}')));
        result += line;
        result.push('\n');
        depth = depth + line.matches('{').count() - line.matches('}').count();
    }
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_record_replays_to_the_same_program() {
        let generator = Generator::new(&[]).unwrap();
        let text = |program: Program| c_file(&parts(&[program], Needs::FloatEnvironment));
        for seed in 0..100 {
            let program = generator.program(seed);
            assert_eq!(text(generator.replay(seed, program.record.clone())), text(program));
        }
    }
}
