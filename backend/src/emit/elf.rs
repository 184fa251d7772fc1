//! An [`Image`] as a relocatable ELF file, of either class.
//!
//! The `object` crate's low-level writer takes any machine number, which its high-level one does not.
//! It wants two passes in the same order: one that reserves room and indices, and one that writes.

use cranelift_entity::SecondaryMap;
use object::write::elf::{FileHeader, Rel, SectionHeader, SectionIndex, Sym, Writer};
use object::write::{StringId, WritableBuffer};
use object::{Endianness, elf};

use super::Format;
use super::image::{Home, Image, Section, SectionId, SymbolId};

/// Every relocation carries its addend.
const RELA: bool = true;

const SHN_X86_64_LCOMMON: u16 = 0xff02;

/// The file's bytes. They start as zeros that the system has yet to back with memory, and what stays zero is
/// never touched, so a sparse object costs little however large it is.
#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    written: usize,
}

impl Buffer {
    fn put(&mut self, offset: usize, bytes: &[u8]) {
        const PAGE: usize = 4096;
        for (to, from) in self.bytes[offset..][..bytes.len()].chunks_mut(PAGE).zip(bytes.chunks(PAGE)) {
            if from.len() < PAGE || from != [0; PAGE] {
                to.copy_from_slice(from);
            }
        }
    }
}

impl WritableBuffer for Buffer {
    fn len(&self) -> usize {
        self.written
    }

    fn reserve(&mut self, size: usize) -> Result<(), ()> {
        self.bytes = vec![0; size];
        Ok(())
    }

    fn resize(&mut self, length: usize) {
        self.written = length;
    }

    fn write_bytes(&mut self, bytes: &[u8]) {
        self.bytes[self.written..][..bytes.len()].copy_from_slice(bytes);
        self.written += bytes.len();
    }
}

/// How many bytes of the file a section takes.
fn stored_size(section: &Section) -> u64 {
    if section.placement.kind == elf::SHT_NOBITS { 0 } else { section.size }
}

/// What the first pass reserved for a section.
#[derive(Clone, Default)]
struct Reserved {
    name: Option<StringId>,
    index: SectionIndex,
    offset: usize,
    /// The name and offset of the section of its relocations, if it has any.
    relocations: Option<(StringId, usize)>,
}

pub(super) fn write(image: &Image, format: &Format) -> Vec<u8> {
    let relocation_names: Vec<String> =
        image.sections.values().map(|section| format!(".rela{}", section.placement.name)).collect();
    let mut order: Vec<SymbolId> = image.symbols.keys().collect();
    order.sort_by_key(|&id| image.symbols[id].binding != elf::STB_LOCAL);
    let mut buffer = Buffer::default();
    let mut writer = Writer::new(Endianness::Little, format.pointer_bytes == 8, &mut buffer);

    writer.reserve_file_header();
    writer.reserve_null_section_index();
    let mut reserved = SecondaryMap::<SectionId, Reserved>::new();
    for ((id, section), relocation_name) in image.sections.iter().zip(&relocation_names) {
        reserved[id] = reserve_section(&mut writer, section, relocation_name);
    }
    let section_of = |id: SymbolId| match image.symbols[id].home {
        Home::Section(section) => Some(reserved[section].index),
        _ => None,
    };
    writer.reserve_null_symbol_index();
    let mut entries = SecondaryMap::<SymbolId, (u32, Option<StringId>)>::new();
    for &id in &order {
        let name = Some(&*image.symbols[id].name).filter(|name| !name.is_empty());
        let name = name.map(|name| writer.add_string(name.as_bytes()));
        entries[id] = (writer.reserve_symbol_index(section_of(id)).0, name);
    }
    let symbol_table = reserve_tables(&mut writer);

    let uses_gnu_extension = image.symbols.values().any(|symbol| symbol.kind == elf::STT_GNU_IFUNC)
        || image.sections.values().any(|section| section.placement.flags & elf::SHF_GNU_RETAIN != 0);
    let header = FileHeader {
        os_abi: if uses_gnu_extension { elf::ELFOSABI_GNU } else { elf::ELFOSABI_NONE },
        abi_version: 0,
        e_type: elf::ET_REL,
        e_machine: format.machine,
        e_entry: 0,
        e_flags: format.flags,
    };
    writer.write_file_header(&header).expect("a vector takes any number of bytes");
    for (id, section) in &image.sections {
        writer.pad_until(reserved[id].offset + stored_size(section) as usize);
        if !section.relocations.is_empty() {
            writer.write_align_relocation();
        }
        for relocation in &section.relocations {
            let (r_sym, r_addend) = (entries[relocation.target.symbol].0, relocation.target.addend);
            writer.write_relocation(
                RELA,
                &Rel { r_offset: relocation.offset, r_sym, r_type: relocation.kind, r_addend },
            );
        }
    }
    writer.write_null_symbol();
    for &id in &order {
        let symbol = &image.symbols[id];
        writer.write_symbol(&Sym {
            name: entries[id].1,
            section: section_of(id),
            st_info: symbol.binding << 4 | symbol.kind,
            st_other: symbol.visibility,
            st_shndx: match symbol.home {
                Home::Absolute => elf::SHN_ABS,
                Home::Common => elf::SHN_COMMON,
                Home::LargeCommon => SHN_X86_64_LCOMMON,
                Home::Undefined | Home::Section(_) => elf::SHN_UNDEF,
            },
            st_value: symbol.value,
            st_size: symbol.size,
        });
    }
    writer.write_symtab_shndx();
    writer.write_strtab();
    writer.write_shstrtab();

    writer.write_null_section_header();
    for (id, section) in &image.sections {
        let follows = section.follows.map_or(0, |other| reserved[other].index.0);
        write_section_headers(&mut writer, section, &reserved[id], follows, symbol_table);
    }
    let locals = order.partition_point(|&id| image.symbols[id].binding == elf::STB_LOCAL);
    writer.write_symtab_section_header(1 + locals as u32);
    writer.write_symtab_shndx_section_header();
    writer.write_strtab_section_header();
    writer.write_shstrtab_section_header();
    for (id, section) in image.sections.iter().filter(|(_, section)| stored_size(section) > 0) {
        section
            .pieces
            .iter()
            .for_each(|(offset, bytes)| buffer.put(reserved[id].offset + *offset as usize, bytes));
    }
    buffer.bytes
}

fn reserve_section<'a>(writer: &mut Writer<'a>, section: &'a Section, relocation_name: &'a str) -> Reserved {
    let name = Some(writer.add_section_name(section.placement.name.as_bytes()));
    let index = writer.reserve_section_index();
    let offset = writer.reserve(stored_size(section) as usize, section.align.min(64) as usize);
    let relocations = (!section.relocations.is_empty()).then(|| {
        writer.reserve_section_index();
        let name = writer.add_section_name(relocation_name.as_bytes());
        (name, writer.reserve_relocations(section.relocations.len(), RELA))
    });
    Reserved { name, index, offset, relocations }
}

/// Reserves the tables of symbols, strings and section headers, and gives the index of the first.
fn reserve_tables(writer: &mut Writer) -> SectionIndex {
    let symbol_table = writer.reserve_symtab_section_index();
    writer.reserve_symtab();
    if writer.symtab_shndx_needed() {
        writer.reserve_symtab_shndx_section_index();
    }
    writer.reserve_symtab_shndx();
    writer.reserve_strtab_section_index();
    writer.reserve_strtab();
    writer.reserve_shstrtab_section_index();
    writer.reserve_shstrtab();
    writer.reserve_section_headers();
    symbol_table
}

fn write_section_headers(
    writer: &mut Writer,
    section: &Section,
    reserved: &Reserved,
    follows: u32,
    symbols: SectionIndex,
) {
    writer.write_section_header(&SectionHeader {
        name: reserved.name,
        sh_type: section.placement.kind,
        sh_flags: section.placement.flags.into(),
        sh_addr: 0,
        sh_offset: reserved.offset as u64,
        sh_size: section.size,
        sh_link: follows,
        sh_info: 0,
        sh_addralign: section.align,
        sh_entsize: section.placement.entry_size.into(),
    });
    if let Some((name, offset)) = reserved.relocations {
        writer.write_relocation_section_header(
            name,
            reserved.index,
            symbols,
            offset,
            section.relocations.len(),
            RELA,
        );
    }
}
