//! Writing the executable: a segment for each kind of memory, the sections, and a symbol table.
//!
//! `object`'s writer wants everything reserved first and then written in the same order, so the two halves
//! of `executable` mirror each other.

use object::write::elf::{FileHeader, ProgramHeader, SectionHeader, Sym, Writer};
use object::{Endianness, elf};

use super::input::{Class, Place};
use super::layout::{Layout, OutputSection, PAGE};
use super::relocate::Contents;
use super::resolve::{Program, SymbolId};
use super::{CORE_MASK, CORE_ST231X, ENTRY, FLAGS_ST231, MARKS_SECTION};

/// The classes that make up each segment, and its permissions.
const SEGMENTS: [(&[Class], u32); 4] = [
    (&[Class::Text], elf::PF_R | elf::PF_X),
    (&[Class::ReadOnly], elf::PF_R),
    (&[Class::Stack], elf::PF_R | elf::PF_W),
    (&[Class::Data, Class::Zeroed], elf::PF_R | elf::PF_W),
];

pub(super) fn executable(
    program: &Program,
    layout: &Layout,
    contents: &Contents,
) -> object::write::Result<Vec<u8>> {
    let symbols = visible_symbols(program);
    let mut file = Vec::new();
    let mut writer = Writer::new(Endianness::Little, false, &mut file);

    writer.reserve_file_header();
    writer.reserve_program_headers(segments(layout, &vec![0; layout.sections.len()]).len() as u32);
    let mut offsets = Vec::new();
    for (section, bytes) in layout.sections.iter().zip(&contents.sections) {
        offsets.push(reserve_section(&mut writer, section, bytes.len(), layout, &offsets));
    }
    let marks_offset = writer.reserve(contents.marks.len(), 4);
    writer.reserve_null_section_index();
    let headers: Vec<_> = (layout.sections.iter())
        .map(|section| (writer.add_section_name(section.name.as_bytes()), writer.reserve_section_index()))
        .collect();
    let marks_name = writer.add_section_name(MARKS_SECTION.as_bytes());
    writer.reserve_section_index();
    writer.reserve_null_symbol_index();
    let symbols: Vec<_> = (symbols.into_iter())
        .map(|(id, section)| {
            let symbol = program.symbol(id);
            let section = Some(headers[layout.placements[id.object][section].output].1);
            writer.reserve_symbol_index(section);
            Sym {
                name: Some(writer.add_string(symbol.name.as_bytes())),
                section,
                st_info: symbol.binding << 4
                    | if symbol.kind == elf::STT_TLS { elf::STT_OBJECT } else { symbol.kind },
                st_other: 0,
                st_shndx: 0,
                st_value: layout.address(program, id).into(),
                st_size: symbol.size.into(),
            }
        })
        .collect();
    writer.reserve_symtab_section_index();
    writer.reserve_strtab_section_index();
    writer.reserve_shstrtab_section_index();
    writer.reserve_symtab();
    writer.reserve_strtab();
    writer.reserve_shstrtab();
    writer.reserve_section_headers();

    writer.write_file_header(&file_header(program, layout))?;
    writer.write_align_program_headers();
    segments(layout, &offsets).iter().for_each(|segment| writer.write_program_header(segment));
    for (bytes, offset) in
        contents.sections.iter().zip(offsets.iter().copied()).chain([(&contents.marks, marks_offset)])
    {
        writer.pad_until(offset);
        writer.write(bytes);
    }
    writer.write_null_symbol();
    symbols.iter().for_each(|symbol| writer.write_symbol(symbol));
    writer.write_strtab();
    writer.write_shstrtab();
    writer.write_null_section_header();
    for ((section, &offset), &(name, _)) in layout.sections.iter().zip(&offsets).zip(&headers) {
        writer.write_section_header(&SectionHeader { name: Some(name), ..section_header(section, offset) });
    }
    let marks = OutputSection {
        name: "",
        class: Class::Data,
        address: 0,
        size: contents.marks.len() as u32,
        alignment: 4,
    };
    writer.write_section_header(&SectionHeader {
        name: Some(marks_name),
        sh_flags: 0,
        ..section_header(&marks, marks_offset)
    });
    let local_count = symbols.iter().filter(|symbol| symbol.st_info >> 4 == elf::STB_LOCAL).count();
    writer.write_symtab_section_header(1 + local_count as u32);
    writer.write_strtab_section_header();
    writer.write_shstrtab_section_header();
    Ok(file)
}

/// Returns the file offset of the section that follows those at `offsets`. The sections of a segment are as
/// far apart in the file as in memory, and a segment's offset agrees with its address within a page.
fn reserve_section(
    writer: &mut Writer,
    section: &OutputSection,
    size: usize,
    layout: &Layout,
    offsets: &[usize],
) -> usize {
    let offset = match layout.sections[..offsets.len()].last().zip(offsets.last()) {
        Some((previous, offset)) if previous.class == section.class && size > 0 => {
            offset + (section.address - previous.address) as usize
        }
        _ => {
            writer.reserved_len()
                + (section.address as usize).wrapping_sub(writer.reserved_len()) % PAGE as usize
        }
    };
    writer.reserve_until(offset + size);
    offset
}

/// The named definitions that were kept, each with its section; local ones first, as ELF demands.
fn visible_symbols(program: &Program) -> Vec<(SymbolId, usize)> {
    let mut symbols = Vec::new();
    for (object_index, object) in program.objects.iter().enumerate() {
        for (index, symbol) in object.symbols.iter().enumerate() {
            let id = SymbolId { object: object_index, symbol: index };
            if let Place::InSection { section, .. } = symbol.place
                && object.sections[section].is_some()
                && !(symbol.name.is_empty()
                    || symbol.name.starts_with(".L")
                    || symbol.kind == elf::STT_SECTION)
                && program.definition(id) == Some(id)
            {
                symbols.push((id, section));
            }
        }
    }
    symbols.sort_by_key(|&(id, _)| !program.symbol(id).is_local());
    symbols
}

fn file_header(program: &Program, layout: &Layout) -> FileHeader {
    let extended = program.objects.iter().any(|object| object.flags & CORE_MASK == CORE_ST231X);
    FileHeader {
        os_abi: elf::ELFOSABI_NONE,
        abi_version: 0,
        e_type: elf::ET_EXEC,
        e_machine: elf::EM_ST200,
        e_entry: program.definition_named(ENTRY).map_or(0, |id| layout.address(program, id)).into(),
        e_flags: if extended { FLAGS_ST231 & !CORE_MASK | CORE_ST231X } else { FLAGS_ST231 },
    }
}

fn is_in_file(section: &OutputSection) -> bool {
    !matches!(section.class, Class::Stack | Class::Zeroed)
}

fn segments(layout: &Layout, offsets: &[usize]) -> Vec<ProgramHeader> {
    let segment = |&(classes, p_flags): &(&[Class], u32)| {
        let members: Vec<_> = layout
            .sections
            .iter()
            .zip(offsets)
            .filter(|(section, _)| classes.contains(&section.class))
            .collect();
        let &(first, &offset) = members.first()?;
        let extent =
            |(section, _): &(&OutputSection, _)| u64::from(section.address + section.size - first.address);
        Some(ProgramHeader {
            p_type: elf::PT_LOAD,
            p_flags,
            p_offset: offset as u64,
            p_vaddr: first.address.into(),
            p_paddr: first.address.into(),
            p_filesz: members
                .iter()
                .rfind(|(section, _)| is_in_file(section) && section.size > 0)
                .map_or(0, extent),
            p_memsz: members.last().map_or(0, extent),
            p_align: PAGE.into(),
        })
    };
    SEGMENTS.iter().filter_map(segment).collect()
}

fn section_header(section: &OutputSection, offset: usize) -> SectionHeader {
    let permission = match section.class {
        Class::Text => elf::SHF_EXECINSTR,
        Class::ReadOnly => 0,
        Class::Stack | Class::Data | Class::Zeroed => elf::SHF_WRITE,
    };
    SectionHeader {
        name: None,
        sh_type: if is_in_file(section) { elf::SHT_PROGBITS } else { elf::SHT_NOBITS },
        sh_flags: (elf::SHF_ALLOC | permission).into(),
        sh_addr: section.address.into(),
        sh_offset: offset as u64,
        sh_size: section.size.into(),
        sh_link: 0,
        sh_info: 0,
        sh_addralign: section.alignment.into(),
        sh_entsize: 0,
    }
}
