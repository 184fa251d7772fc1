//! `--gc-sections`: dropping the sections that nothing reaches.
//!
//! The roots are the entry, the names that the command line and the script use, and the sections that are kept:
//! by `KEEP`, by the `retain` attribute, or as notes or tables of constructors. Debug information keeps nothing.
//!
//! Without the option, every section of the program's own is a root. The C library is always collected, as what a
//! program does not use would only crowd the instruction cache.

use object::elf;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Origin;
use super::assign::CONSTRUCTOR_TABLES;
use super::command::Options;
use super::input::Section;
use super::resolve::{Program, SectionId, SymbolId};
use super::script::{Item, Output, Script};

/// Gives the lines for `--print-gc-sections`.
pub(super) fn collect(script: &mut Script, program: &mut Program, options: &Options) -> String {
    let live = reachable(script, program, options);
    let is_dead = |(id, section): &(SectionId, &Section)| is_collectable(section) && !live.contains(id);
    let dead: Vec<SectionId> = program.sections().filter(is_dead).map(|it| it.0).collect();
    let mut notes = String::new();
    for id in dead {
        program.section_mut(id).is_discarded = true;
        let (section, file) = (program.section(id), program.objects[id.object].file.full_name());
        if options.collects_garbage && options.prints_garbage && section.size > 0 {
            notes += &format!("psicc: removing unused section '{}' in file '{file}'\n", section.name);
        }
    }
    for item in script.outputs_mut().flat_map(|output| &mut output.items) {
        if let Item::Inputs(_, members) = item {
            members.retain(|&id| !program.section(id).is_discarded);
        }
    }
    notes
}

fn is_collectable(section: &Section) -> bool {
    section.has(elf::SHF_ALLOC) && !section.is_for_debuggers() && !section.is_discarded
}

fn is_root(section: &Section) -> bool {
    section.has(elf::SHF_GNU_RETAIN)
        || section.kind == elf::SHT_NOTE
        || CONSTRUCTOR_TABLES.iter().any(|table| section.name.starts_with(table))
}

fn kept(output: &Output) -> impl Iterator<Item = SectionId> {
    let members = output.items.iter().filter_map(|item| match item {
        Item::Inputs(selector, members) if selector.keeps => Some(members),
        _ => None,
    });
    members.flatten().copied()
}

fn reachable(script: &Script, program: &Program, options: &Options) -> FxHashSet<SectionId> {
    let is_spared = |id: SectionId| {
        !options.collects_garbage && program.objects[id.object].file.origin != Origin::Runtime
    };
    let mut by_name = FxHashMap::<&str, Vec<SectionId>>::default();
    program.sections().for_each(|(id, section)| by_name.entry(section.name).or_default().push(id));
    let mut pending: Vec<SectionId> = (script.outputs().flat_map(kept))
        .chain(program.sections().filter(|it| is_root(it.1) || is_spared(it.0)).map(|it| it.0))
        .chain(program.roots.iter().filter_map(|name| program.section_of(program.definition_named(name)?)))
        .collect();
    let mut live = FxHashSet::default();
    while let Some(id) = pending.pop() {
        let section = program.section(id);
        if section.is_discarded || section.is_for_debuggers() || !live.insert(id) {
            continue;
        }
        for relocation in &section.relocations {
            let symbol = SymbolId { object: id.object, symbol: relocation.symbol };
            pending.extend(program.definition(symbol).and_then(|definition| program.section_of(definition)));
            // A program that knows a section's bounds reaches all of it.
            let name = program.symbol(symbol).name;
            let bounded = name.strip_prefix("__start_").or(name.strip_prefix("__stop_"));
            pending.extend(bounded.and_then(|name| by_name.remove(name)).unwrap_or_default());
        }
    }
    live
}
