//! Giving every section an address.
//!
//! The image is text, read-only data, the stack, data and zeroed data, in that order, above an unmapped
//! first 64 KiB. The stack lies just above read-only memory so that an overflow faults. Input sections are
//! merged into one output section per class, but for those whose bounds a program can ask for: the
//! constructor tables, and sections whose names are C identifiers.

use std::collections::BTreeMap;

use super::input::{Class, Place, Section};
use super::resolve::{Program, SymbolId};

const BASE: u64 = 0x1_0000;
const LIMIT: u64 = 0xc000_0000;
const STACK_BYTES: u64 = 16 << 20;
pub(super) const PAGE: u32 = 0x2000;

/// Syllables have rules on the parity of their word address, which must survive linking.
const TEXT_ALIGNMENT: u32 = 8;

const CONSTRUCTOR_TABLES: [&str; 2] = [".init_array", ".fini_array"];

pub(super) struct OutputSection<'data> {
    pub(super) name: &'data str,
    pub(super) class: Class,
    pub(super) address: u32,
    pub(super) size: u32,
    pub(super) alignment: u32,
}

/// Where an input section went.
#[derive(Clone, Copy, Default)]
pub(super) struct Placement {
    pub(super) output: usize,
    pub(super) address: u32,
}

pub(super) struct Layout<'data> {
    pub(super) sections: Vec<OutputSection<'data>>,
    /// By object, then by section.
    pub(super) placements: Vec<Vec<Placement>>,
}

impl<'data> Layout<'data> {
    pub(super) fn of(program: &Program<'data>) -> Result<Self, String> {
        let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::from([((Class::Stack, ".stack"), Vec::new())]);
        for (object_index, object) in program.objects.iter().enumerate() {
            for (index, section) in object.sections.iter().enumerate() {
                let Some(section) = section else { continue };
                groups.entry(destination(section)).or_default().push((object_index, index, section));
            }
        }

        let placements =
            program.objects.iter().map(|object| vec![Placement::default(); object.sections.len()]);
        let mut layout = Self { sections: Vec::new(), placements: placements.collect() };
        let mut next = BASE;
        for ((class, name), mut members) in groups {
            members.sort_by_key(|(_, _, section)| priority(section.name));
            let least = if class == Class::Text { TEXT_ALIGNMENT } else { 1 };
            let alignment = members.iter().map(|(_, _, section)| section.alignment).fold(least, u32::max);
            if layout.sections.last().is_some_and(|last| last.class != class && class != Class::Zeroed) {
                next = next.next_multiple_of(PAGE.into());
            }
            let start = next.next_multiple_of(alignment.into());
            next = if class == Class::Stack { start + STACK_BYTES } else { start };
            for (object, index, section) in members {
                next = next.next_multiple_of(section.alignment.max(least).into());
                layout.placements[object][index] =
                    Placement { output: layout.sections.len(), address: next as u32 };
                next += u64::from(section.size);
            }
            if next > LIMIT {
                return Err(format!("the program does not fit in memory: {name} would end at {next:#x}"));
            }
            layout.sections.push(OutputSection {
                name,
                class,
                address: start as u32,
                size: (next - start) as u32,
                alignment,
            });
        }
        Ok(layout)
    }

    /// The address of a symbol that is a definition.
    pub(super) fn address(&self, program: &Program, id: SymbolId) -> u32 {
        match program.symbol(id).place {
            Place::InSection { section, offset } => {
                self.placements[id.object][section].address.wrapping_add(offset)
            }
            Place::Absolute(value) => value,
            Place::Undefined | Place::Common { .. } => 0,
        }
    }

    /// The value of a symbol that the linker itself defines: the bounds of a section.
    pub(super) fn boundary(&self, symbol: &str) -> Option<u32> {
        let bounds = |name: &str| {
            let section = self.sections.iter().find(|section| section.name == name)?;
            Some((section.address, section.address + section.size))
        };
        let table = |name| bounds(name).unwrap_or_default();
        match symbol {
            "__stack_top" => Some(bounds(".stack")?.1),
            "__init_array_start" => Some(table(".init_array").0),
            "__init_array_end" => Some(table(".init_array").1),
            "__fini_array_start" => Some(table(".fini_array").0),
            "__fini_array_end" => Some(table(".fini_array").1),
            _ => match symbol.strip_prefix("__start_") {
                Some(name) => Some(bounds(name)?.0),
                None => Some(bounds(symbol.strip_prefix("__stop_")?)?.1),
            },
        }
    }
}

/// The class and the name of the output section that takes `section`.
fn destination<'data>(section: &Section<'data>) -> (Class, &'data str) {
    if let Some(table) = CONSTRUCTOR_TABLES.iter().find(|table| section.name.starts_with(**table)) {
        return (Class::Data, table);
    }
    let is_identifier = section.name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    match section.class {
        Class::Text if is_identifier => (Class::Text, section.name),
        // Objects may disagree on whether such a section is constant or zero, and it must stay in one piece.
        _ if is_identifier => (Class::Data, section.name),
        Class::Text => (Class::Text, ".text"),
        Class::ReadOnly => (Class::ReadOnly, ".rodata"),
        Class::Data => (Class::Data, ".data"),
        class => (class, ".bss"),
    }
}

/// `.init_array.N` comes before `.init_array.N+1`, and all of them before plain `.init_array`.
fn priority(name: &str) -> u32 {
    let suffix = CONSTRUCTOR_TABLES.iter().find_map(|table| name.strip_prefix(table)?.strip_prefix('.'));
    suffix.and_then(|number| number.parse().ok()).unwrap_or(u32::MAX)
}
