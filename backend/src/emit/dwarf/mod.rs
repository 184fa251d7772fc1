//! DWARF, through `gimli`.
//!
//! The result is sections of bytes with references in them, which go into an object as relocations and
//! into assembly text as expressions. In text every address in the code is a label, and the assembler makes
//! the line table from `.loc` directives.

mod calls;
mod expressions;
mod lines;
mod macros;
mod scopes;
mod split;
mod types;

use std::ops::Range;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use gimli::write::{
    self, Address, AttributeValue, DwarfUnit, FileId, RelocationTarget, Sections, UnitEntryId,
};
use gimli::{DwAt, DwTag, Encoding, SectionId};
use object::elf;
use psicc_middle::debug::{self, Alignment, Declaration, File, Lexical, Position, TypeId};
use psicc_middle::ir::{Module, Symbol};
use smallvec::SmallVec;

pub(super) use self::lines::{file_directives, loc_directive};
use super::relocatable::Relocatable;
use super::sections::Placement;
use super::{Body, CompiledFunction, Format};
use crate::Options;
use crate::debug::{Record, Spot};
use crate::mir::PReg;

/// What debug information has to know of a target.
pub(crate) struct DebugFormat {
    /// The relocation that writes, in four bytes, an offset in a section.
    pub section_offset: u32,
    /// The one that writes, as wide as an address, the offset of a thread-local object in its module's block.
    pub thread_offset: Option<u32>,
    pub register_number: fn(PReg) -> u16,
    /// An object that needs more alignment than this lies at the first such address in its slot.
    pub frame_align: u32,
    /// Whether selection notes its calls, so that entry values can be recovered.
    pub has_call_sites: bool,
}

pub(super) struct Section {
    pub id: SectionId,
    pub bytes: Vec<u8>,
    /// In rising order of offset.
    pub references: Vec<Reference>,
}

pub(super) struct Reference {
    pub offset: u64,
    pub size: u8,
    pub target: Target,
    pub addend: i64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Target {
    Section(SectionId),
    /// This module's own code for a function. The addend is an offset in that, and so chooses the hot or the cold part.
    Function(Symbol),
    /// A mark in a function's text.
    Mark(Symbol, u32),
    Symbol(Symbol),
    ThreadOffset(Symbol),
}

pub(super) fn placement(id: SectionId) -> Placement {
    let is_strings = matches!(id, SectionId::DebugStr | SectionId::DebugLineStr);
    Placement::new(
        id.name(),
        elf::SHT_PROGBITS,
        if is_strings { elf::SHF_MERGE | elf::SHF_STRINGS } else { 0 },
    )
}

/// The debug sections of a module.
#[derive(Default)]
pub(super) struct Dwarf {
    pub in_object: Vec<Section>,
    /// Those of the `.dwo` file, which have no references.
    pub split: Vec<Section>,
}

/// `functions` is parallel to the module's own. Only those that were compiled to bytes can be split.
pub(super) fn sections(
    module: &Module,
    functions: &[CompiledFunction],
    format: &Format,
    options: &Options,
    split_file: Option<&str>,
) -> Dwarf {
    let Some(source) = module.debug.as_ref().filter(|_| options.debug_info) else { return Dwarf::default() };
    let version = options.dwarf_version;
    let encoding = Encoding { address_size: format.pointer_bytes, format: gimli::Format::Dwarf32, version };
    let described: Vec<Described> = (module.functions.iter().zip(functions))
        .filter_map(|(function, compiled)| {
            let (body, record) = (function.debug.as_deref()?, compiled.debug.as_ref()?);
            Some(Described {
                symbol: function.symbol,
                body,
                record,
                is_text: matches!(compiled.body, Body::Text(_)),
            })
        })
        .collect();
    let (files, types, declarations, abstracts, functions_by_symbol, targets) = Default::default();
    let dwarf = DwarfUnit::new(encoding);
    let mut writer = Writer {
        module,
        source,
        format,
        is_split: split_file.is_some(),
        dwarf,
        files,
        types,
        declarations,
        abstracts,
        functions: functions_by_symbol,
        targets,
    };
    writer.line_table(&described);
    writer.reserve_types();
    writer.unit(&described, options.producer_switches.as_deref());
    described.iter().for_each(|&function| writer.call_sites(function));
    writer.describe_types();
    let macros = writer.macros();
    let skeleton = split_file.map(|file| writer.skeleton(file, &described));
    let whole = writer.finish().into_iter().chain(macros).collect();
    match skeleton {
        Some(skeleton) => split::split(whole, skeleton),
        None => Dwarf { in_object: whole, split: Vec::new() },
    }
}

/// A function that has debug information.
#[derive(Clone, Copy)]
struct Described<'a> {
    symbol: Symbol,
    body: &'a debug::Body,
    record: &'a Record,
    is_text: bool,
}

/// A range of addresses in a function, in the best form that its kind of output allows.
enum Span {
    /// `start` and `end` count from `base`, which is where their part starts in the function's code.
    Offsets {
        base: u32,
        start: u64,
        end: u64,
    },
    Addresses(Address, Address),
}

struct Writer<'a> {
    module: &'a Module,
    source: &'a debug::Unit,
    format: &'a Format,
    is_split: bool,
    dwarf: DwarfUnit,
    files: PrimaryMap<File, FileId>,
    types: PrimaryMap<TypeId, UnitEntryId>,
    /// The entry that has each variable's name and type.
    declarations: SecondaryMap<Declaration, Option<UnitEntryId>>,
    /// The entries of the scopes of functions that were inlined somewhere.
    abstracts: SecondaryMap<Lexical, Option<UnitEntryId>>,
    /// The entry of each function that has code here or is called.
    functions: SecondaryMap<Symbol, Option<UnitEntryId>>,
    /// By `gimli`'s numbers for symbols.
    targets: Vec<Target>,
}

impl Writer<'_> {
    fn add(&mut self, parent: UnitEntryId, tag: DwTag) -> UnitEntryId {
        self.dwarf.unit.add(parent, tag)
    }

    fn set(&mut self, entry: UnitEntryId, attribute: DwAt, value: AttributeValue) {
        self.dwarf.unit.get_mut(entry).set(attribute, value);
    }

    fn set_number(&mut self, entry: UnitEntryId, attribute: DwAt, number: impl Into<u64>) {
        self.set(entry, attribute, AttributeValue::Udata(number.into()));
    }

    fn set_flag(&mut self, entry: UnitEntryId, attribute: DwAt, is_set: bool) {
        if is_set {
            self.set(entry, attribute, AttributeValue::FlagPresent);
        }
    }

    fn set_text(&mut self, entry: UnitEntryId, attribute: DwAt, text: &str) {
        // A short string is smaller than a reference to it.
        let value = match text.len() {
            ..4 => AttributeValue::String(text.into()),
            _ => AttributeValue::StringRef(self.dwarf.strings.add(text)),
        };
        self.set(entry, attribute, value);
    }

    fn set_type(&mut self, entry: UnitEntryId, ty: Option<TypeId>) {
        if let Some(ty) = ty {
            self.set(entry, gimli::DW_AT_type, AttributeValue::UnitRef(self.types[ty]));
        }
    }

    fn set_alignment(&mut self, entry: UnitEntryId, alignment: Alignment) {
        if let Alignment(Some(bytes)) = alignment {
            self.set_number(entry, gimli::DW_AT_alignment, bytes);
        }
    }

    /// Gives an entry its name and the place of its declaration, as far as it has them.
    fn introduce(&mut self, entry: UnitEntryId, name: Option<&str>, position: Option<Position>) {
        if let Some(name) = name {
            self.set_text(entry, gimli::DW_AT_name, name);
        }
        if let Some(position) = position {
            self.set(
                entry,
                gimli::DW_AT_decl_file,
                AttributeValue::FileIndex(Some(self.files[position.file])),
            );
            self.set_number(entry, gimli::DW_AT_decl_line, position.line);
        }
    }

    fn address(&mut self, target: Target, addend: i64) -> Address {
        self.targets.push(target);
        Address::Symbol { symbol: self.targets.len() - 1, addend }
    }

    fn address_in(&mut self, function: Described, offset: impl Into<u64>) -> Address {
        self.address(Target::Function(function.symbol), offset.into() as i64)
    }

    fn address_at(&mut self, function: Described, mark: u32) -> AttributeValue {
        AttributeValue::Address(match function.is_text {
            true => self.address(Target::Mark(function.symbol, mark), 0),
            false => self.address_in(function, function.record.marks[mark as usize]),
        })
    }

    /// A span for each part of the function that has code in the range.
    fn spans(&mut self, function: Described, range: &Range<Spot>) -> SmallVec<[Span; 1]> {
        let span = |part: Range<Spot>| {
            let ends = [range.start.max(part.start), range.end.min(part.end)];
            if function.is_text {
                let address = |spot: Spot| {
                    self.address(Target::Mark(function.symbol, spot.mark), spot.is_inside.into())
                };
                return (ends[0] < ends[1])
                    .then(|| ends.map(address))
                    .map(|[start, end]| Span::Addresses(start, end));
            }
            let base = function.record.offset(part.start);
            let [start, end] = ends.map(|spot| function.record.offset(spot).saturating_sub(base).into());
            (start < end).then_some(Span::Offsets { base, start, end })
        };
        function.record.stretches().filter_map(span).collect()
    }

    fn finish(mut self) -> Vec<Section> {
        let mut written = Sections::new(Relocatable::default());
        self.dwarf.write(&mut written).expect("the entries are well formed");
        let mut sections = Vec::new();
        let gathered = written.for_each_mut(|id, section| {
            let (mut bytes, relocations) = std::mem::take(section).into_parts();
            let reference = |relocation: &write::Relocation| {
                let target = match relocation.target {
                    RelocationTarget::Section(id) => Target::Section(id),
                    RelocationTarget::Symbol(index) => self.targets[index],
                };
                // `gimli` relocates no constant, so this one was written as an address.
                if let Target::ThreadOffset(_) = target {
                    let constant =
                        if relocation.size == 8 { gimli::DW_OP_const8u } else { gimli::DW_OP_const4u };
                    bytes[relocation.offset - 1] = constant.0;
                }
                Reference {
                    offset: relocation.offset as u64,
                    size: relocation.size,
                    target,
                    addend: relocation.addend,
                }
            };
            let mut references: Vec<Reference> = relocations.iter().map(reference).collect();
            references.sort_by_key(|reference| reference.offset);
            if !bytes.is_empty() {
                sections.push(Section { id, bytes, references });
            }
            Ok::<(), std::convert::Infallible>(())
        });
        let Ok(()) = gathered;
        sections
    }
}
