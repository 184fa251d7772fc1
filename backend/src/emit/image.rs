//! An object file in memory: sections, symbols and relocations, not yet in ELF's order.
//!
//! Functions go in first, so that data can hold the addresses of their labels. A symbol of the module
//! enters the symbol table when it is defined or first referred to, so unused declarations cost
//! nothing. What has no name (labels, literals, private objects) is reached through its section's symbol.

use std::borrow::Cow;

use cranelift_entity::packed_option::PackedOption;
use cranelift_entity::{PrimaryMap, SecondaryMap, entity_impl};
use object::elf;
use psicc_middle::ir::{
    self, Data, Definition, Linkage, Module, RelocationTarget, Symbol, SymbolKind, Visibility,
};
use rustc_hash::FxHashMap;

use super::contents::{self, Content};
use super::sections::{self, Placement, Sections};
use super::{
    Body, Code, CompiledFunction, Format, Label, Literal, PRODUCER, Referent, compress, dwarf, eh_frame,
    exceptions,
};
use crate::Options;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SectionId(u32);
entity_impl!(SectionId);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SymbolId(u32);
entity_impl!(SymbolId);

pub(super) struct Section<'a> {
    pub placement: Placement,
    pub align: u64,
    pub size: u64,
    /// Bytes with their offsets, of which the later cover the earlier. All else is zero. Code and data are
    /// borrowed, so a large object is copied only once, into the file.
    pub pieces: Vec<(u64, Cow<'a, [u8]>)>,
    /// The section that the linker keeps or drops it with.
    pub follows: Option<SectionId>,
    pub relocations: Vec<SectionRelocation>,
    pub symbol: SymbolId,
}

/// An address that the linker works out.
#[derive(Clone, Copy)]
pub(super) struct Linked {
    pub symbol: SymbolId,
    pub addend: i64,
}

impl Linked {
    pub(super) fn plus(self, bytes: i64) -> Linked {
        Linked { addend: self.addend.wrapping_add(bytes), ..self }
    }
}

pub(super) struct SectionRelocation {
    pub offset: u64,
    pub kind: u32,
    pub target: Linked,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Home {
    Undefined,
    Absolute,
    Common,
    LargeCommon,
    Section(SectionId),
}

/// An entry of the symbol table, with ELF's values for its type, binding and visibility.
#[derive(Clone)]
pub(super) struct ImageSymbol<'a> {
    pub name: Cow<'a, str>,
    pub kind: u8,
    pub binding: u8,
    pub visibility: u8,
    pub home: Home,
    pub value: u64,
    pub size: u64,
}

impl<'a> ImageSymbol<'a> {
    fn new(name: &'a str, kind: u8, binding: u8, home: Home) -> Self {
        ImageSymbol {
            name: name.into(),
            kind,
            binding,
            visibility: elf::STV_DEFAULT,
            home,
            value: 0,
            size: 0,
        }
    }
}

/// Where a function or an object lies.
#[derive(Clone, Copy)]
struct Extent {
    section: SectionId,
    offset: u64,
    size: u64,
}

pub(super) struct Image<'a> {
    pub sections: PrimaryMap<SectionId, Section<'a>>,
    pub symbols: PrimaryMap<SymbolId, ImageSymbol<'a>>,
    module: &'a Module,
    format: &'a Format,
    options: &'a Options,
    plan: &'a Sections<'a>,
    sections_by_name: FxHashMap<(String, Option<SectionId>), SectionId>,
    extents: SecondaryMap<Symbol, Option<Extent>>,
    /// Each with where it starts in the code of its function.
    cold_parts: FxHashMap<Symbol, (u64, Extent)>,
    codes: SecondaryMap<Symbol, Option<&'a Code>>,
    entries: SecondaryMap<Symbol, PackedOption<SymbolId>>,
    routines: FxHashMap<&'static str, Linked>,
    constants: FxHashMap<Vec<u8>, Linked>,
}

impl<'a> Image<'a> {
    fn new(module: &'a Module, format: &'a Format, plan: &'a Sections<'a>) -> Image<'a> {
        let options = plan.options;
        let mut image = Image {
            sections: PrimaryMap::new(),
            symbols: PrimaryMap::new(),
            module,
            format,
            options,
            plan,
            sections_by_name: FxHashMap::default(),
            extents: SecondaryMap::new(),
            cold_parts: FxHashMap::default(),
            codes: SecondaryMap::new(),
            entries: SecondaryMap::new(),
            routines: FxHashMap::default(),
            constants: FxHashMap::default(),
        };
        image.symbols.push(ImageSymbol::new(
            contents::file_name(module),
            elf::STT_FILE,
            elf::STB_LOCAL,
            Home::Absolute,
        ));
        image
    }

    pub(super) fn of_split_debug(
        module: &'a Module,
        sections: Vec<dwarf::Section>,
        format: &'a Format,
        plan: &'a Sections<'a>,
    ) -> Image<'a> {
        let mut image = Image::new(module, format, plan);
        for dwarf::Section { id, bytes, .. } in sections {
            let placement = Placement { name: format!("{}.dwo", id.name()), ..dwarf::placement(id) };
            image.add_bytes(placement, 1, bytes);
        }
        image.compress();
        image
    }

    pub(super) fn build(
        module: &'a Module,
        functions: &'a [CompiledFunction],
        debug_sections: Vec<dwarf::Section>,
        format: &'a Format,
        plan: &'a Sections<'a>,
    ) -> Image<'a> {
        let (mut image, options) = (Image::new(module, format, plan), plan.options);
        image.place_definitions(functions);
        for function in functions {
            image.link_function(function);
        }
        for (symbol, data) in contents::objects(module) {
            image.link_data(symbol, data);
        }
        for (placement, function) in plan.start_and_exit_functions(module) {
            let target = image.address_of(function);
            image.add_address(placement, target);
        }
        if let Some(unwind) = format.unwind.as_ref().filter(|_| options.describes_frames()) {
            eh_frame::write(&mut image, functions, format, unwind, options.loads_unwind_tables());
        }
        image.add_debug_sections(debug_sections);
        for (placement, align, note) in sections::notes(module, options) {
            image.add_bytes(placement, align.into(), note);
        }
        if options.ident {
            let comment = Placement::new(".comment", elf::SHT_PROGBITS, elf::SHF_MERGE | elf::SHF_STRINGS);
            image.add_bytes(comment, 1, format!("\0{PRODUCER}\0").into_bytes());
        }
        image.compress();
        image
    }

    fn compress(&mut self) {
        if self.options.compresses_debug {
            self.sections.values_mut().for_each(|section| compress::compress(section, self.format));
        }
    }

    /// Gives every function and object its place, and every named definition its symbol.
    fn place_definitions(&mut self, functions: &'a [CompiledFunction]) {
        let symbols = &self.module.symbols;
        for content in contents::in_order(self.module, functions) {
            match content {
                Content::Function(function) => self.place_function(function),
                Content::Object(symbol, data) => {
                    let placement = self.plan.of_data(&symbols[symbol], data);
                    let extent = self.reserve(placement, symbols[symbol].align.into(), data.size);
                    data.pieces().for_each(|(offset, bytes)| self.fill(extent, offset, bytes));
                    self.extents[symbol] = Some(extent);
                }
                Content::Assembly(_) => unreachable!("assembly goes to the assembler"),
            }
        }
        for (symbol, data) in symbols {
            if contents::is_defined(data) && data.linkage != Linkage::Private {
                self.entry(symbol);
            }
        }
    }

    fn place_function(&mut self, function: &'a CompiledFunction) {
        let Body::Code(code) = &function.body else { unreachable!("text goes to the assembler") };
        let symbol = &self.module.symbols[function.symbol];
        let align = contents::function_align(function, symbol, self.options).into();
        let prefix = function.patch_area.as_ref().map_or(&[][..], |area| &area.prefix);
        let (hot, cold) =
            code.bytes.split_at(code.cold_start.map_or(code.bytes.len(), |start| start as usize));
        let (lead, size) = ((prefix.len() as u64).next_multiple_of(align), hot.len() as u64);
        let whole = self.reserve(self.plan.of_function(symbol), align, lead + size);
        self.pad(whole.section, whole.offset..whole.offset + lead);
        self.fill(whole, lead - prefix.len() as u64, prefix);
        self.fill(whole, lead, hot);
        self.extents[function.symbol] = Some(Extent { offset: whole.offset + lead, size, ..whole });
        self.codes[function.symbol] = Some(code);
        if !cold.is_empty() {
            let extent = self.reserve(self.plan.of_cold_part(symbol), 1, cold.len() as u64);
            self.fill(extent, 0, cold);
            self.cold_parts.insert(function.symbol, (size, extent));
            let (name, value, size) = (contents::cold_name(symbol).into(), extent.offset, extent.size);
            let blank = ImageSymbol::new("", elf::STT_FUNC, elf::STB_LOCAL, Home::Section(extent.section));
            self.symbols.push(ImageSymbol { name, value, size, ..blank });
        }
        if let Some(area) = &function.patch_area {
            let start = self.definition_of(function.symbol).plus(area.offset);
            self.add_address(self.plan.of_patch_list(function.symbol), start);
        }
    }

    fn section(&mut self, placement: Placement) -> SectionId {
        let follows = placement.follows.map(|function| self.extent(function).section);
        let next = self.sections.next_key();
        let id = *self.sections_by_name.entry((placement.name.clone(), follows)).or_insert(next);
        if id != next {
            self.sections[id].placement.flags |= placement.flags;
            return id;
        }
        let symbol =
            self.symbols.push(ImageSymbol::new("", elf::STT_SECTION, elf::STB_LOCAL, Home::Section(id)));
        self.sections.push(Section {
            placement,
            align: 1,
            size: 0,
            pieces: vec![],
            follows,
            relocations: vec![],
            symbol,
        })
    }

    /// Adds `size` zeros to a section.
    fn reserve(&mut self, placement: Placement, align: u64, size: u64) -> Extent {
        let id = self.section(placement);
        let section = &mut self.sections[id];
        let start = section.size;
        let offset = start.next_multiple_of(align.max(1));
        section.align = section.align.max(align);
        section.size = offset + size;
        self.pad(id, start..offset);
        Extent { section: id, offset, size }
    }

    fn pad(&mut self, section: SectionId, gap: std::ops::Range<u64>) {
        let (section, pattern) = (&mut self.sections[section], self.format.code_padding);
        if !gap.is_empty() && section.placement.flags & elf::SHF_EXECINSTR != 0 {
            section.pieces.push((gap.start, gap.map(|at| pattern[at as usize % pattern.len()]).collect()));
        }
    }

    fn fill(&mut self, extent: Extent, offset: u64, bytes: impl Into<Cow<'a, [u8]>>) {
        let bytes = Some(bytes.into()).filter(|bytes| !bytes.is_empty());
        self.sections[extent.section].pieces.extend(bytes.map(|bytes| (extent.offset + offset, bytes)));
    }

    /// Adds bytes to a section, and says where they went.
    pub(super) fn add_bytes(&mut self, placement: Placement, align: u64, bytes: Vec<u8>) -> (SectionId, u64) {
        let extent = self.reserve(placement, align, bytes.len() as u64);
        self.fill(extent, 0, bytes);
        (extent.section, extent.offset)
    }

    /// Adds a word that holds the address of `target`, and says where it went.
    fn add_address(&mut self, placement: Placement, target: Linked) -> Linked {
        let size = self.format.pointer_bytes.into();
        let word = self.reserve(placement, size, size);
        self.relocate(word.section, word.offset, self.format.absolute, target);
        self.start_of(word)
    }

    /// A word that holds the address of the personality routine.
    pub(super) fn personality(&mut self) -> Linked {
        let routine = self.routine(exceptions::PERSONALITY);
        self.add_address(self.plan.shared(exceptions::PERSONALITY_SECTION.into()), routine)
    }

    pub(super) fn relocate(&mut self, section: SectionId, offset: u64, kind: u32, target: Linked) {
        self.sections[section].relocations.push(SectionRelocation { offset, kind, target });
    }

    fn add_debug_sections(&mut self, sections: Vec<dwarf::Section>) {
        let format = self.format;
        for section in sections {
            let (id, start) = self.add_bytes(dwarf::placement(section.id), 1, section.bytes);
            let mut last_section = None;
            for dwarf::Reference { offset, target, addend, .. } in section.references {
                let (kind, target) = match target {
                    dwarf::Target::Section(other) => {
                        last_section.take_if(|(last, _)| *last != other);
                        let (_, other) = *last_section
                            .get_or_insert_with(|| (other, self.section(dwarf::placement(other))));
                        (format.debug.section_offset, self.start_of_section(other))
                    }
                    dwarf::Target::Function(function) => {
                        (format.absolute, self.address_in(function, addend as u64).plus(-addend))
                    }
                    dwarf::Target::Symbol(symbol) => (format.absolute, self.address_of(symbol)),
                    dwarf::Target::ThreadOffset(symbol) => (
                        format.debug.thread_offset.expect("it is only asked for then"),
                        self.address_of(symbol),
                    ),
                    dwarf::Target::Mark(..) => unreachable!("only text has marks"),
                };
                self.relocate(id, start + offset, kind, target.plus(addend));
            }
        }
    }

    pub(super) fn start_of_section(&self, section: SectionId) -> Linked {
        Linked { symbol: self.sections[section].symbol, addend: 0 }
    }

    fn start_of(&self, extent: Extent) -> Linked {
        self.start_of_section(extent.section).plus(extent.offset as i64)
    }

    fn extent(&self, symbol: Symbol) -> Extent {
        self.extents[symbol].expect("the symbol is defined here")
    }

    /// The address of this module's own definition, whichever one the symbol comes to stand for.
    fn definition_of(&self, symbol: Symbol) -> Linked {
        self.start_of(self.extent(symbol))
    }

    pub(super) fn code(&self, function: Symbol) -> &'a Code {
        self.codes[function].expect("the function was compiled")
    }

    fn label(&self, function: Symbol, label: Label) -> Linked {
        self.address_in(function, self.code(function).labels.get(label).into())
    }

    /// Where an offset in the code of a function has come to lie.
    fn place_in(&self, function: Symbol, offset: u64) -> (SectionId, u64) {
        let cold_part = self.cold_parts.get(&function).copied().filter(|&(start, _)| offset >= start);
        let (start, extent) = cold_part.unwrap_or_else(|| (0, self.extent(function)));
        (extent.section, extent.offset + offset - start)
    }

    pub(super) fn address_in(&self, function: Symbol, offset: u64) -> Linked {
        let (section, offset) = self.place_in(function, offset);
        self.start_of_section(section).plus(offset as i64)
    }

    pub(super) fn address_of(&mut self, symbol: Symbol) -> Linked {
        let data = &self.module.symbols[symbol];
        // The linker finds a merged string by its symbol, as an addend may point outside the string.
        let nameless = |extent: &Extent| {
            data.linkage == Linkage::Private
                && !matches!(data.kind, SymbolKind::ThreadLocal(_))
                && !self.sections[extent.section].placement.is_mergeable()
        };
        match self.extents[symbol].filter(nameless) {
            Some(extent) => self.start_of(extent),
            None => Linked { symbol: self.entry(symbol), addend: 0 },
        }
    }

    fn entry(&mut self, symbol: Symbol) -> SymbolId {
        self.entries[symbol].expand().unwrap_or_else(|| {
            let id = self.symbols.push(self.describe(symbol));
            self.entries[symbol] = id.into();
            id
        })
    }

    fn describe(&self, symbol: Symbol) -> ImageSymbol<'a> {
        let data = &self.module.symbols[symbol];
        let defined = contents::is_defined(data);
        let kind = match (data.kind, &data.definition) {
            (SymbolKind::ThreadLocal(_), _) => elf::STT_TLS,
            _ if !defined => elf::STT_NOTYPE,
            (_, Definition::Indirect(_)) => elf::STT_GNU_IFUNC,
            (SymbolKind::Function, _) => elf::STT_FUNC,
            (SymbolKind::Object, _) => elf::STT_OBJECT,
        };
        let binding = match data.linkage {
            Linkage::Private | Linkage::Internal if defined => elf::STB_LOCAL,
            Linkage::Weak => elf::STB_WEAK,
            _ => elf::STB_GLOBAL,
        };
        let visibility = match data.visibility {
            Visibility::Default => elf::STV_DEFAULT,
            Visibility::Protected => elf::STV_PROTECTED,
            Visibility::Hidden => elf::STV_HIDDEN,
            Visibility::Internal => elf::STV_INTERNAL,
        };
        let mut original = symbol;
        while let Definition::Alias(next) | Definition::Indirect(next) =
            self.module.symbols[original].definition
        {
            original = next;
        }
        let (home, value, size) = match (self.extents[original], contents::common(data)) {
            (Some(extent), _) => (Home::Section(extent.section), extent.offset, extent.size),
            (None, Some(common)) if self.options.is_large_data(common.size) => {
                (Home::LargeCommon, data.align.into(), common.size)
            }
            (None, Some(common)) => (Home::Common, data.align.into(), common.size),
            (None, None) => (Home::Undefined, 0, 0),
        };
        // Linkers drop the symbols that begin with `.L`.
        let name = if data.linkage == Linkage::Private { ".Lprivate" } else { &data.name };
        ImageSymbol { name: name.into(), kind, binding, visibility, home, value, size }
    }

    /// The module may itself declare or define a routine that the back end calls.
    fn routine(&mut self, name: &'static str) -> Linked {
        if let Some(&known) = self.routines.get(name) {
            return known;
        }
        let address = match self.module.symbols.iter().find(|(_, data)| data.name == name) {
            Some((symbol, _)) => self.address_of(symbol),
            None => {
                let entry = ImageSymbol::new(name, elf::STT_NOTYPE, elf::STB_GLOBAL, Home::Undefined);
                Linked { symbol: self.symbols.push(entry), addend: 0 }
            }
        };
        self.routines.insert(name, address);
        address
    }

    fn literal(&mut self, function: Symbol, literal: &Literal) -> Linked {
        let placement = self.plan.of_literal(literal, &self.module.symbols[function]);
        let (labels, size, kind) = match *literal {
            Literal::Constant(ref bytes) => return self.constant(placement, bytes),
            Literal::Distances(ref labels) => (labels, 4, self.format.relative),
            Literal::Addresses(ref labels) => {
                (labels, self.format.pointer_bytes.into(), self.format.absolute)
            }
        };
        let table = self.reserve(placement, size, size * labels.len() as u64);
        for (offset, &label) in (0..).step_by(size as usize).zip(labels) {
            // A relative relocation measures from the entry, not from the table.
            let from_table = if kind == self.format.absolute { 0 } else { offset as i64 };
            self.relocate(
                table.section,
                table.offset + offset,
                kind,
                self.label(function, label).plus(from_table),
            );
        }
        self.start_of(table)
    }

    fn constant(&mut self, placement: Placement, bytes: &[u8]) -> Linked {
        if let Some(&known) = self.constants.get(bytes).filter(|_| !self.plan.keeps_literals_near()) {
            return known;
        }
        let extent = self.reserve(placement, bytes.len() as u64, bytes.len() as _);
        self.fill(extent, 0, bytes.to_vec());
        self.constants.insert(bytes.to_vec(), self.start_of(extent));
        self.start_of(extent)
    }

    fn link_function(&mut self, function: &CompiledFunction) {
        let (symbol, pool) = (function.symbol, &function.pool);
        let literals: Vec<Linked> =
            pool.literals.iter().map(|literal| self.literal(symbol, literal)).collect();
        for relocation in &self.code(symbol).relocations {
            let target = match relocation.referent {
                Referent::Symbol(symbol) => self.address_of(symbol),
                Referent::Routine(index) => self.routine(pool.routines[index as usize]),
                Referent::Literal(index) => literals[index as usize],
                Referent::Label(label) => self.label(symbol, label),
            };
            let (section, offset) = self.place_in(symbol, relocation.offset);
            self.relocate(section, offset, relocation.kind, target.plus(relocation.addend));
        }
    }

    fn link_data(&mut self, symbol: Symbol, data: &Data) {
        let extent = self.extent(symbol);
        for &ir::Relocation { offset, size, target, addend } in &data.relocations {
            let target = match target {
                RelocationTarget::Symbol(symbol) => self.address_of(symbol),
                RelocationTarget::Label(function, label) => self.label(function, Label::taken(label)),
                RelocationTarget::LabelDifference(function, first, second) => {
                    let [first, second] =
                        [first, second].map(|label| self.label(function, Label::taken(label)));
                    let difference = first.plus(addend).addend.wrapping_sub(second.addend).to_le_bytes();
                    self.fill(extent, offset, difference[..size.into()].to_vec());
                    continue;
                }
            };
            self.relocate(extent.section, extent.offset + offset, self.format.absolute, target.plus(addend));
        }
    }
}
