//! Writing the executable: its segments, its sections and a symbol table.
//!
//! `object`'s writer wants everything reserved first and then written in the same order, so the two halves
//! of `executable` mirror each other.

use std::borrow::Cow;

use object::write::elf::{FileHeader, ProgramHeader, SectionHeader, SectionIndex, Sym, Writer};
use object::{Endianness, elf};

use super::assign::{CONSTRUCTOR_TABLES, Nature};
use super::builtin::STACK_TOP;
use super::command::Options;
use super::input::Place;
use super::layout::{Layout, OutputSection};
use super::relocate::Contents;
use super::resolve::{Program, SymbolId};
use super::segments::{PAGE, permissions, segments};
use super::{CORE_MASK, CORE_ST231X, FLAGS_ST231, MARKS_SECTION, MEMORY_SECTION, MEMORY_VERSION, Result};

/// A symbol of the executable. The binding and the kind have ELF's values.
pub(super) struct Exported<'a> {
    pub(super) name: &'a str,
    pub(super) value: u32,
    /// `None` if it is absolute.
    pub(super) output: Option<usize>,
    /// `None` if the script defines it.
    pub(super) definition: Option<SymbolId>,
    pub(super) binding: u8,
    size: u32,
    kind: u8,
}

/// A section as it goes into the file.
struct Stored<'a> {
    section: Cow<'a, OutputSection>,
    bytes: Cow<'a, [u8]>,
    /// Its index in the layout, unless it is one of the linker's own.
    output: Option<usize>,
    offset: usize,
}

pub(super) fn executable(
    program: &Program,
    layout: &Layout,
    contents: &Contents,
    options: &Options,
) -> Result<Vec<u8>> {
    let segments = segments(layout);
    let unloaded =
        layout.sections.iter().enumerate().filter(|(_, it)| !it.nature.is_allocated() && it.size > 0);
    let stored = |index: usize| {
        let (section, bytes) =
            (Cow::Borrowed(&layout.sections[index]), Cow::Borrowed(&contents.sections[index][..]));
        Stored { section, bytes, output: Some(index), offset: 0 }
    };
    let mut sections: Vec<Stored> =
        segments.iter().flatten().copied().chain(unloaded.map(|it| it.0)).map(stored).collect();
    sections.extend([
        note(MARKS_SECTION, contents.marks.as_flattened()),
        note(MEMORY_SECTION, &memory(program, layout)),
    ]);
    if sections.len() >= usize::from(elf::SHN_LORESERVE) - 4 {
        return Err(format!("an executable has fewer than {} sections", elf::SHN_LORESERVE - 4).into());
    }
    let names: Vec<String> = sections.iter().map(|stored| stored.section.name.replace('\0', "")).collect();
    let mut symbols = symbols(program, layout);
    symbols.retain(|it| !it.name.contains('\0') && (it.binding != elf::STB_LOCAL || !options.strips_locals));

    let mut file = Vec::new();
    let mut writer = Writer::new(Endianness::Little, false, &mut file);
    writer.reserve_file_header();
    writer.reserve_program_headers(segments.len() as u32);
    let mut rest = &mut sections[..];
    let mut reserve = |segment: &Vec<usize>| {
        reserve_segment(&mut writer, rest.split_off_mut(..segment.len()).expect("they come first"))
    };
    let program_headers: Vec<ProgramHeader> = segments.iter().map(&mut reserve).collect();
    rest.iter_mut().for_each(|stored| stored.offset = writer.reserve(stored.bytes.len(), 4));
    writer.reserve_null_section_index();
    let mut indices = vec![None; layout.sections.len()];
    let mut name_ids = Vec::new();
    for (stored, name) in sections.iter().zip(&names) {
        name_ids.push(writer.add_section_name(name.as_bytes()));
        let index = writer.reserve_section_index();
        stored.output.into_iter().for_each(|output| indices[output] = Some(index));
    }
    let entries = (!options.strips_symbols).then(|| reserve_symbols(&mut writer, &symbols, &indices));
    writer.reserve_shstrtab_section_index();
    writer.reserve_shstrtab();
    writer.reserve_section_headers();

    writer.write_file_header(&file_header(program, layout)?).map_err(|error| error.to_string())?;
    writer.write_align_program_headers();
    program_headers.iter().for_each(|header| writer.write_program_header(header));
    for stored in sections.iter().filter(|stored| !stored.bytes.is_empty()) {
        writer.pad_until(stored.offset);
        writer.write(&stored.bytes);
    }
    if let Some(entries) = &entries {
        writer.write_null_symbol();
        entries.iter().for_each(|symbol| writer.write_symbol(symbol));
        writer.write_strtab();
    }
    writer.write_shstrtab();
    writer.write_null_section_header();
    for (stored, name) in sections.iter().zip(name_ids) {
        writer.write_section_header(&SectionHeader { name: Some(name), ..section_header(stored) });
    }
    if entries.is_some() {
        writer.write_symtab_section_header(
            1 + symbols.partition_point(|it| it.binding == elf::STB_LOCAL) as u32,
        );
        writer.write_strtab_section_header();
    }
    writer.write_shstrtab_section_header();
    Ok(file)
}

/// A section of words for the simulator.
fn note(name: &str, words: &[u32]) -> Stored<'static> {
    let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
    let (nature, size) = (Nature { flags: 0, is_stored: true }, bytes.len() as u32);
    let section = OutputSection {
        name: name.into(),
        nature,
        address: 0,
        load_address: 0,
        size,
        alignment: 4,
        pieces: vec![],
    };
    Stored { section: Cow::Owned(section), bytes: bytes.into(), output: None, offset: 0 }
}

fn memory(program: &Program, layout: &Layout) -> Vec<u32> {
    let regions = layout.regions.iter().filter(|region| !region.addresses.is_empty());
    let rows = regions
        .flat_map(|it| [it.addresses.start as u32, (it.addresses.end - 1) as u32, it.is_writable().into()]);
    [MEMORY_VERSION, layout.value(program, STACK_TOP).unwrap_or(0)].into_iter().chain(rows).collect()
}

/// The sections of a segment are as far apart in the file as in memory, and a segment's offset agrees with its
/// address within a page.
fn reserve_segment(writer: &mut Writer, sections: &mut [Stored]) -> ProgramHeader {
    let first = &sections[0].section;
    let (address, load_address, p_flags) = (first.address, first.load_address, permissions(first));
    let offset =
        writer.reserved_len() + (address as usize).wrapping_sub(writer.reserved_len()) % PAGE as usize;
    let (mut p_filesz, mut p_memsz) = (0, 0);
    for stored in sections {
        let start = u64::from(stored.section.address - address);
        p_memsz = start + u64::from(stored.section.size);
        stored.offset = offset + if stored.bytes.is_empty() { p_filesz } else { start } as usize;
        if !stored.bytes.is_empty() {
            p_filesz = p_memsz;
            writer.reserve_until(offset + p_filesz as usize);
        }
    }
    let p_offset = if p_filesz == 0 { (address % PAGE).into() } else { offset as u64 };
    let (p_vaddr, p_paddr) = (address.into(), if p_filesz == 0 { address } else { load_address }.into());
    ProgramHeader {
        p_type: elf::PT_LOAD,
        p_flags,
        p_offset,
        p_vaddr,
        p_paddr,
        p_filesz,
        p_memsz,
        p_align: PAGE.into(),
    }
}

fn reserve_symbols<'a>(
    writer: &mut Writer<'a>,
    symbols: &[Exported<'a>],
    indices: &[Option<SectionIndex>],
) -> Vec<Sym> {
    writer.reserve_null_symbol_index();
    let entry = |symbol: &Exported<'a>| {
        let section = symbol.output.and_then(|output| indices[output]);
        writer.reserve_symbol_index(section);
        Sym {
            name: Some(writer.add_string(symbol.name.as_bytes())),
            section,
            st_info: symbol.binding << 4 | symbol.kind,
            st_other: 0,
            st_shndx: elf::SHN_ABS,
            st_value: symbol.value.into(),
            st_size: symbol.size.into(),
        }
    };
    let entries = symbols.iter().map(entry).collect();
    writer.reserve_symtab_section_index();
    writer.reserve_strtab_section_index();
    writer.reserve_symtab();
    writer.require_strtab();
    writer.reserve_strtab();
    entries
}

/// The named definitions that were kept; local ones first, as ELF demands.
pub(super) fn symbols<'a>(program: &'a Program, layout: &'a Layout) -> Vec<Exported<'a>> {
    let mut symbols = Vec::new();
    for object in program.in_link_order() {
        for (index, symbol) in program.objects[object].symbols.iter().enumerate() {
            let id = SymbolId { object, symbol: index };
            let is_named =
                !(symbol.name.is_empty() || symbol.name.starts_with(".L") || symbol.kind == elf::STT_SECTION);
            let is_visible = match symbol.is_local() {
                true => matches!(symbol.place, Place::InSection { .. }),
                false => program.definition(id) == Some(id) && !layout.symbols.contains_key(symbol.name),
            };
            if let Some(value) = layout.address(program, id).filter(|_| is_named && is_visible) {
                let output = program.section_of(id).map(|section| layout.placements[&section].output);
                let kind = if symbol.kind == elf::STT_TLS { elf::STT_OBJECT } else { symbol.kind };
                let (name, binding, size) = (symbol.name, symbol.binding, symbol.size);
                symbols.push(Exported { name, value, output, definition: Some(id), binding, size, kind });
            }
        }
    }
    let mut assigned: Vec<_> = layout.symbols.iter().filter(|it| !it.0.is_empty()).collect();
    assigned.sort_by_key(|it| it.0);
    for (name, assigned) in assigned {
        let (value, output) =
            (assigned.value.number as u32, assigned.output.filter(|_| assigned.value.is_address));
        let holds = |&output: &usize| {
            value.wrapping_sub(layout.sections[output].address) <= layout.sections[output].size
        };
        let (binding, kind) = (elf::STB_GLOBAL, elf::STT_NOTYPE);
        symbols.push(Exported {
            name,
            value,
            output: output.filter(holds),
            definition: None,
            binding,
            size: 0,
            kind,
        });
    }
    symbols.sort_by_key(|symbol| symbol.binding != elf::STB_LOCAL);
    symbols
}

fn file_header(program: &Program, layout: &Layout) -> Result<FileHeader> {
    let extended = program.objects.iter().any(|object| object.flags & CORE_MASK == CORE_ST231X);
    Ok(FileHeader {
        os_abi: elf::ELFOSABI_NONE,
        abi_version: 0,
        e_type: elf::ET_EXEC,
        e_machine: elf::EM_ST200,
        e_entry: layout.entry(program)?.into(),
        e_flags: if extended { FLAGS_ST231 & !CORE_MASK | CORE_ST231X } else { FLAGS_ST231 },
    })
}

fn section_header(Stored { section, offset, .. }: &Stored) -> SectionHeader {
    let mut tables =
        CONSTRUCTOR_TABLES.iter().zip([elf::SHT_PREINIT_ARRAY, elf::SHT_INIT_ARRAY, elf::SHT_FINI_ARRAY]);
    let kind = tables.find(|table| *table.0 == section.name).map_or(elf::SHT_PROGBITS, |table| table.1);
    SectionHeader {
        name: None,
        sh_type: if section.nature.is_stored { kind } else { elf::SHT_NOBITS },
        sh_flags: section.nature.flags.into(),
        sh_addr: section.address.into(),
        sh_offset: *offset as u64,
        sh_size: section.size.into(),
        sh_link: 0,
        sh_info: 0,
        sh_addralign: section.alignment.into(),
        sh_entsize: 0,
    }
}
