//! What the linker supplies by itself: the routines that C cannot express, as if from a last archive, and what
//! the start-up code needs and a user's script may not have said.

use object::elf;
use psicc_backend::{Cpu, st231_assembler as assembler};

use super::archive::File;
use super::assign::{CONSTRUCTOR_TABLES, Nature};
use super::command::{Options, STACK_SIZE};
use super::resolve::Program;
use super::script::{Assignment, DEFAULT_STACK, Expression, Function, Item, Region, Script};
use super::{Origin, Result};

pub(super) const ENTRY: &str = "_start";
pub(super) const STACK_TOP: &str = "__stack_top";
const TABLE_START: &str = "__psicc_sections_start";
const TABLE_END: &str = "__psicc_sections_end";

const SOURCES: [(&str, &str); 4] = [
    ("start.o", include_str!("builtin/start.s")),
    ("bare_start.o", include_str!("builtin/bare_start.s")),
    ("syscall.o", include_str!("builtin/syscall.s")),
    ("setjmp.o", include_str!("builtin/setjmp.s")),
];

/// Under a user's script, memory is not taken to be set up by a loader: `_start` copies and clears it.
pub(super) fn objects(initialises_memory: bool) -> impl Iterator<Item = File> {
    SOURCES.into_iter().map(move |(name, source)| assemble(name, source, initialises_memory))
}

pub(super) fn stub() -> File {
    assemble("stub.o", include_str!("builtin/stub.s"), false)
}

fn assemble(name: &str, source: &str, initialises_memory: bool) -> File {
    let mut options = assembler::Options::new(Cpu::St231);
    options.definitions.extend(initialises_memory.then(|| "INITIALISES_MEMORY=1".into()));
    let assembled = assembler::assemble(name, source.as_bytes(), &options);
    let bytes = assembled.object.unwrap_or_else(|| panic!("{}", assembled.messages));
    File {
        name: name.into(),
        archive: Some("<built-in>".into()),
        bytes,
        origin: Origin::Runtime,
        is_optional: true,
    }
}

pub(super) fn complete_script(script: &mut Script, program: &mut Program, options: &Options) -> Result {
    let expressions = script.expressions();
    let assigns = |name| expressions.iter().any(|it| it.1.is_some_and(|it| it.name.as_deref() == Some(name)));
    let mut uses_size =
        expressions.iter().any(|it| it.0.symbols().contains(&STACK_SIZE)) || program.uses(STACK_SIZE);
    if program.uses(STACK_TOP) && !assigns(STACK_TOP) && program.definition_named(STACK_TOP).is_none() {
        let text = stack_in_region(script, program).unwrap_or(DEFAULT_STACK.into());
        script.add_built_in(&text)?;
        program.note_use(STACK_SIZE);
        uses_size = true;
    }
    if options.stack_size.is_some() && !uses_size {
        return Err(format!(
            "a stack size is given, but the script places the stack without using '{STACK_SIZE}'"
        )
        .into());
    }
    // The simulator starts a program that has its own entry on this stack too.
    program.note_use(STACK_TOP);
    if program.uses(TABLE_START) {
        add_section_table(script, program);
    }
    Ok(())
}

/// A stack that grows down from the end of the region that holds the data.
fn stack_in_region(script: &Script, program: &Program) -> Option<String> {
    let of_data = script.outputs().rev().filter(|output| {
        let is_table = CONSTRUCTOR_TABLES.contains(&&*output.name);
        !is_table && output.members().any(|id| program.section(id).has(elf::SHF_WRITE))
    });
    let is_writable =
        |region: &&Region| region.attributes.split('!').next().is_some_and(|it| it.contains('w'));
    let by_attribute = script.regions.iter().filter(is_writable).map(|region| &region.name);
    let region = of_data.filter_map(|output| output.region.as_ref()).chain(by_attribute).next()?;
    Some(format!(
        "PROVIDE({STACK_SIZE} = 0);
        {STACK_TOP} = (ORIGIN({region}) + LENGTH({region})) & ~7;
        SECTIONS {{ .stack (NOLOAD) : {{ . += {STACK_SIZE}; }} > {region} }}"
    ))
}

/// Puts the table by which `_start` sets up memory after the sections that `_start` is among.
fn add_section_table(script: &mut Script, program: &Program) {
    let assignment = |name: &str, value| {
        Item::Assignment(Assignment {
            name: Some(name.into()),
            value,
            is_provided: false,
            location: "<built-in>".into(),
        })
    };
    let here = || Expression::Symbol(".".into());
    let aligned = Expression::Binary("ALIGN", Box::new([here(), Expression::Number(4)]));
    let mut table = vec![assignment(".", aligned), assignment(TABLE_START, here())];
    for output in script.outputs() {
        let nature = Nature::of(output, program);
        let is_zeroed = |id| {
            let section = program.section(id);
            section.kind == elf::SHT_NOBITS
                && ![".noinit", ".stack", ".heap"].iter().any(|it| section.name.starts_with(it))
        };
        if nature.is_allocated() && (nature.is_stored || output.members().any(is_zeroed)) {
            let [load, address, size] = [Function::LoadAddress, Function::Address, Function::Size]
                .map(|it| Expression::Call(it, output.name.clone()));
            let sizes =
                if nature.is_stored { [size, Expression::Number(0)] } else { [Expression::Number(0), size] };
            table.extend([load, address].into_iter().chain(sizes).map(|word| Item::Data(word, 4)));
        }
    }
    table.push(assignment(TABLE_END, here()));
    let start = program.definition_named(ENTRY).and_then(|id| program.section_of(id));
    for output in script.outputs_mut() {
        let holds_start = |item: &Item| matches!(item, Item::Inputs(_, members) if members.iter().any(|&it| Some(it) == start));
        if let Some(position) = output.items.iter().position(holds_start) {
            output.items.splice(position + 1..position + 1, std::mem::take(&mut table));
        }
    }
}
