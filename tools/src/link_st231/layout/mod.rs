//! Giving every section an address, by running the script.
//!
//! A script may use a value before the line that settles it, as in `_load = LOADADDR(.data)`. So it is run in
//! passes, each of which takes such values from the one before, until nothing changes. Only the errors of the
//! last pass count.

mod evaluate;
mod pass;

use std::ops::Range;

use object::elf;
use rustc_hash::FxHashMap;

use self::evaluate::Value;
use self::pass::Pass;
use super::assign::{CONSTRUCTOR_TABLES, Nature};
use super::command::{Options, STACK_SIZE};
use super::input::Place;
use super::resolve::{Program, SectionId, SymbolId};
use super::script::{Expression, Location, Script};
use super::{Errors, Result, script};

const MOST_PASSES: usize = 32;

/// A part of an output section.
#[derive(Clone, PartialEq)]
pub(super) enum Piece {
    Input(SectionId),
    /// These bytes, repeated: a number from the script, or what it fills a gap with. Nothing for a plain gap.
    Bytes(Vec<u8>),
}

#[derive(Clone, PartialEq)]
pub(super) struct OutputSection {
    pub(super) name: String,
    pub(super) nature: Nature,
    pub(super) address: u32,
    pub(super) load_address: u32,
    pub(super) size: u32,
    pub(super) alignment: u32,
    /// Each with its offsets in the section.
    pub(super) pieces: Vec<(Range<u32>, Piece)>,
}

#[derive(Clone, PartialEq)]
pub(super) struct Region {
    pub(super) name: String,
    pub(super) attributes: String,
    pub(super) addresses: Range<u64>,
    /// The first address after all that it holds.
    pub(super) next: u64,
    /// How far the last section here was from its load address, and the region of that address.
    last_load: (u64, Option<usize>),
}

impl Region {
    /// The attributes before a `!`, and those after it.
    fn attribute_lists(&self) -> (&str, &str) {
        self.attributes.split_once('!').unwrap_or((&self.attributes, ""))
    }

    pub(super) fn is_writable(&self) -> bool {
        let (granted, denied) = self.attribute_lists();
        granted.contains('w') || granted.is_empty() && !denied.contains('w')
    }

    /// Whether its attributes ask for a section that names no region.
    fn attracts(&self, nature: Nature) -> bool {
        let has = |attribute| match attribute {
            'r' => nature.flags & elf::SHF_WRITE == 0,
            'w' => nature.flags & elf::SHF_WRITE != 0,
            'x' => nature.flags & elf::SHF_EXECINSTR != 0,
            'a' => true,
            _ => nature.is_stored,
        };
        let (granted, denied) = self.attribute_lists();
        granted.contains(has) && !denied.contains(has)
    }
}

/// A symbol that the script defines.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Assigned {
    pub(super) value: Value,
    /// The output section in or after which it is assigned.
    pub(super) output: Option<usize>,
}

/// Where an input section went.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Placement {
    pub(super) output: usize,
    pub(super) address: u32,
}

#[derive(Default, PartialEq)]
pub(super) struct Layout {
    pub(super) sections: Vec<OutputSection>,
    pub(super) regions: Vec<Region>,
    pub(super) placements: FxHashMap<SectionId, Placement>,
    pub(super) symbols: FxHashMap<String, Assigned>,
    /// The addresses that the input sections of each name span. A table of constructors counts as one name.
    spans: FxHashMap<String, Range<u32>>,
}

impl Layout {
    pub(super) fn of(script: &Script, program: &Program, options: &Options) -> Result<Layout> {
        let mut previous = Layout::default();
        for _ in 0..MOST_PASSES {
            let mut pass = Pass {
                script,
                program,
                options,
                previous: &previous,
                layout: Layout::default(),
                dot: 0,
                errors: Errors::default(),
            };
            pass.run();
            let Pass { layout, errors, .. } = pass;
            if layout == previous {
                return errors.or(()).and_then(|()| layout.check(script, options)).map(|()| layout);
            }
            previous = layout;
        }
        Err("the addresses of the linker script do not settle: a value depends on itself".to_owned().into())
    }

    /// The address of a symbol that is a definition, unless its section has none.
    pub(super) fn address(&self, program: &Program, id: SymbolId) -> Option<u32> {
        match program.symbol(id).place {
            Place::InSection { offset, .. } => {
                Some(self.placements.get(&program.section_of(id)?)?.address.wrapping_add(offset))
            }
            Place::Absolute(value) => Some(value),
            Place::Undefined | Place::Common { .. } => Some(0),
        }
    }

    /// The value of a global name. The script's definition wins over an object's.
    pub(super) fn value(&self, program: &Program, name: &str) -> Option<u32> {
        match (self.symbols.get(name), program.definition_named(name)) {
            (Some(assigned), _) => Some(assigned.value.number as u32),
            (None, Some(id)) => self.address(program, id),
            (None, None) => self.boundary(name),
        }
    }

    pub(super) fn entry(&self, program: &Program) -> Result<u32> {
        let name = &program.demands.entry;
        let address = self.value(program, name).or_else(|| script::number(name)?.try_into().ok());
        Ok(address.ok_or_else(|| format!("the entry `{name}` has no address in the image"))?)
    }

    /// The value of a symbol that the linker itself defines: the bounds of a section.
    pub(super) fn boundary(&self, symbol: &str) -> Option<u32> {
        let is_table = |(name, _): &(&str, _)| CONSTRUCTOR_TABLES.iter().any(|table| table[1..] == **name);
        let (name, bound) = symbol.strip_prefix("__")?.rsplit_once('_').filter(is_table).unzip();
        match name.map(|name| self.spans.get(&format!(".{name}")).cloned().unwrap_or_default()).zip(bound) {
            Some((span, "start")) => Some(span.start),
            Some((span, "end")) => Some(span.end),
            _ if let Some(name) = symbol.strip_prefix("__start_") => Some(self.spans.get(name)?.start),
            _ => Some(self.spans.get(symbol.strip_prefix("__stop_")?)?.end),
        }
    }

    /// The sections that take memory.
    pub(super) fn allocated(&self) -> impl DoubleEndedIterator<Item = (usize, &OutputSection)> {
        self.sections
            .iter()
            .enumerate()
            .filter(|(_, section)| section.nature.is_allocated() && section.size > 0)
    }

    fn check(&self, script: &Script, options: &Options) -> Result {
        let mut errors = Errors::default();
        for (name, _) in
            options.section_starts.iter().filter(|it| !script.outputs().any(|output| output.name == it.0))
        {
            errors.add(format!("an address is given for '{name}', but there is no such section"));
        }
        let is_base = |it: &(&Expression, _)| it.0.has_image_base();
        if options.image_base.is_some() && !script.expressions().iter().any(is_base) {
            errors.add("'-Ttext-segment' is given, but the script does not use 'SEGMENT_START'".to_owned());
        }
        if options
            .stack_size
            .is_some_and(|size| self.symbols.get(STACK_SIZE).is_none_or(|it| it.value.number != size))
        {
            errors.add(format!("a stack size is given, but the script sets '{STACK_SIZE}' to another"));
        }
        let locations: Vec<&Location> = script.outputs().map(|output| &output.location).collect();
        for is_load in [false, true] {
            let start = |it: &OutputSection| u64::from(if is_load { it.load_address } else { it.address });
            let mut sorted: Vec<_> =
                self.allocated().filter(|it| !is_load || it.1.nature.is_stored).collect();
            sorted.sort_by_key(|it| start(it.1));
            if let Some([(_, first), (index, second)]) =
                sorted.array_windows().find(|[a, b]| start(a.1) + u64::from(a.1.size) > start(b.1))
            {
                let kind = if is_load { "load address" } else { "address" };
                let text =
                    format!("'{}' overlaps '{}' at the {kind} {:#x}", second.name, first.name, start(second));
                errors.add(Errors::at(locations[*index], text));
                break;
            }
        }
        errors.or(())
    }
}
