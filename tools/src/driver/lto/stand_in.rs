//! The object that stands for a unit in the [trial link](super::trial).

use object::write::elf::{FileHeader, SectionHeader, Sym, Writer};
use object::{Endianness, elf};
use psicc_middle::ir::{Definition, Linkage, SymbolData, SymbolKind, Visibility};
use rustc_hash::FxHashSet;

use super::inputs::Unit;

/// How the name of a stand-in's own symbol begins. The unit's number follows.
pub(super) const MARKER: &str = "psicc.stand_in.";
/// The size that stands for the first unit. No real definition is nearly so large.
pub(super) const FIRST_SIZE: u64 = 0x7e00_0000;

pub(super) fn defines(data: &SymbolData) -> bool {
    data.definition != Definition::Undefined && data.linkage != Linkage::InlineOnly
}

/// The sections of a stand-in: for functions, for objects, and for thread-local objects.
const SECTIONS: [(&str, u32); 3] = [
    (".text", elf::SHF_ALLOC | elf::SHF_EXECINSTR),
    (".data", elf::SHF_ALLOC | elf::SHF_WRITE),
    (".tdata", elf::SHF_ALLOC | elf::SHF_WRITE | elf::SHF_TLS),
];
const SECTION_BYTES: usize = 8;

/// A stand-in's symbol for one of the unit's, without its name.
fn symbol(data: &SymbolData, number: usize) -> Sym {
    let (section, kind) = match data.kind {
        SymbolKind::Function => (1, elf::STT_FUNC),
        SymbolKind::Object => (2, elf::STT_OBJECT),
        SymbolKind::ThreadLocal(_) => (3, elf::STT_TLS),
    };
    let binding = if data.linkage == Linkage::Weak { elf::STB_WEAK } else { elf::STB_GLOBAL };
    let st_other = match data.visibility {
        Visibility::Default => elf::STV_DEFAULT,
        Visibility::Protected => elf::STV_PROTECTED,
        Visibility::Hidden => elf::STV_HIDDEN,
        Visibility::Internal => elf::STV_INTERNAL,
    };
    let (st_shndx, st_value, st_size) = match data.data() {
        _ if !defines(data) => (elf::SHN_UNDEF, 0, 0),
        Some(common) if data.linkage == Linkage::Common => (elf::SHN_COMMON, data.align.into(), common.size),
        _ => (section, 0, FIRST_SIZE + number as u64),
    };
    let kind = if defines(data) || kind == elf::STT_TLS { kind } else { elf::STT_NOTYPE };
    Sym { name: None, section: None, st_info: binding << 4 | kind, st_other, st_shndx, st_value, st_size }
}

pub(super) fn stand_in(unit: &Unit, number: usize) -> Vec<u8> {
    let marker = format!("{MARKER}{number}");
    let mut symbols: Vec<(&str, Sym)> =
        unit.summary.globals().map(|it| (&*it.name, symbol(it, number))).collect();
    let listed: FxHashSet<&str> = symbols.iter().map(|row| row.0).collect();
    let undefined = |linkage| symbol(&SymbolData::new("", SymbolKind::Function, linkage), number);
    for (name, is_weak) in unit.needed.iter().filter(|row| !listed.contains(&*row.0)) {
        symbols.push((name, undefined(if *is_weak { Linkage::Weak } else { Linkage::External })));
    }
    symbols.push((&marker, Sym { st_shndx: elf::SHN_ABS, ..undefined(Linkage::External) }));

    let (header, mut bytes) = (&unit.header, Vec::new());
    let is_wide = header[4] == elf::ELFCLASS64;
    let mut writer = Writer::new(Endianness::Little, is_wide, &mut bytes);
    writer.reserve_file_header();
    writer.reserve_null_section_index();
    let sections = SECTIONS.map(|(name, flags)| {
        writer.reserve_section_index();
        (writer.add_section_name(name.as_bytes()), flags, writer.reserve(SECTION_BYTES, 1))
    });
    writer.reserve_null_symbol_index();
    for (name, symbol) in &mut symbols {
        symbol.name = Some(writer.add_string(name.as_bytes()));
        writer.reserve_symbol_index(None);
    }
    writer.reserve_symtab_section_index();
    writer.reserve_symtab();
    writer.reserve_strtab_section_index();
    writer.reserve_strtab();
    writer.reserve_shstrtab_section_index();
    writer.reserve_shstrtab();
    writer.reserve_section_headers();

    let flags = header[if is_wide { 48 } else { 36 }..].first_chunk().copied().unwrap_or_default();
    let (e_machine, e_flags) = (u16::from_le_bytes([header[18], header[19]]), u32::from_le_bytes(flags));
    let header =
        FileHeader { os_abi: 0, abi_version: 0, e_type: elf::ET_REL, e_machine, e_entry: 0, e_flags };
    writer.write_file_header(&header).expect("a vector takes any number of bytes");
    writer.write(&[0; SECTION_BYTES * SECTIONS.len()]);
    writer.write_null_symbol();
    symbols.iter().for_each(|(_, symbol)| writer.write_symbol(symbol));
    writer.write_strtab();
    writer.write_shstrtab();
    writer.write_null_section_header();
    for (name, flags, offset) in sections {
        writer.write_section_header(&SectionHeader {
            name: Some(name),
            sh_type: elf::SHT_PROGBITS,
            sh_flags: flags.into(),
            sh_addr: 0,
            sh_offset: offset as u64,
            sh_size: SECTION_BYTES as u64,
            sh_link: 0,
            sh_info: 0,
            sh_addralign: SECTION_BYTES as u64,
            sh_entsize: 0,
        });
    }
    writer.write_symtab_section_header(1);
    writer.write_strtab_section_header();
    writer.write_shstrtab_section_header();
    bytes
}
