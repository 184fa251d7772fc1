//! Reading an ST231 executable: its segments, its symbols and its marks.
//!
//! The file is not trusted. Whatever the rest of the simulator relies on is checked here.

use std::ops::Range;

use object::read::elf::{ElfFile32, FileHeader, ProgramHeader};
use object::{LittleEndian, Object, ObjectSection, ObjectSymbol, SectionKind, SymbolKind, elf};

use crate::link_st231::{CORE_MASK, CORE_ST231X, MARKS_SECTION, MEMORY_SECTION, MEMORY_VERSION};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cpu {
    St231,
    St231x,
}

pub(super) struct Segment<'file> {
    pub(super) addresses: Range<u32>,
    /// Where its bytes are put. If that is elsewhere, the program has to copy them itself.
    pub(super) load_address: u32,
    /// The initial contents. The rest of the segment is zero.
    pub(super) bytes: &'file [u8],
    writable: bool,
    pub(super) is_code: bool,
}

pub(super) struct Executable<'file> {
    file: ElfFile32<'file, LittleEndian>,
    pub(super) cpu: Cpu,
    pub(super) entry: u32,
    pub(super) segments: Vec<Segment<'file>>,
    /// The memory regions of its linker script, each with whether it can be written.
    pub(super) regions: Vec<(Range<u64>, bool)>,
    pub(super) stack_top: Option<u32>,
    /// Each function's address and name, in order of address.
    functions: Vec<(u32, &'file str)>,
    /// The address and kind of each syllable that the compiler marked, in order of address.
    marks: Vec<(u32, u32)>,
}

impl<'file> Executable<'file> {
    pub(super) fn parse(bytes: &'file [u8]) -> Result<Self, String> {
        let file = ElfFile32::<LittleEndian>::parse(bytes)
            .map_err(|error| format!("not a 32-bit little-endian ELF file ({error})"))?;
        let header = file.elf_header();
        if header.e_machine(LittleEndian) != elf::EM_ST200 {
            return Err(format!("it is for machine {}, not the ST231", header.e_machine(LittleEndian)));
        }
        if header.e_type(LittleEndian) != elf::ET_EXEC {
            return Err("it is not an executable: link it first".into());
        }

        let loaded = file.elf_program_headers().iter().filter(|it| it.p_type(LittleEndian) == elf::PT_LOAD);
        let segments: Vec<Segment> = loaded.map(|it| read_segment(it, bytes)).collect::<Result<_, _>>()?;
        if !segments.iter().any(|segment| segment.is_code) {
            return Err("it has no executable segment".into());
        }
        let cpu =
            if header.e_flags(LittleEndian) & CORE_MASK == CORE_ST231X { Cpu::St231x } else { Cpu::St231 };
        let (entry, functions) = (header.e_entry(LittleEndian), functions(&file));
        let (regions, stack_top, marks) = Default::default();
        let mut executable = Self { file, cpu, entry, segments, regions, stack_top, functions, marks };
        executable.marks =
            executable.words(MARKS_SECTION).as_chunks().0.iter().map(|&[at, kind]| (at, kind)).collect();
        executable.marks.sort_by_key(|mark| mark.0);
        match executable.words(MEMORY_SECTION)[..] {
            [] => {}
            [MEMORY_VERSION, top, ref rows @ ..] => {
                let region = |&[first, last, writable]: &[u32; 3]| {
                    (first.into()..u64::from(last.max(first)) + 1, writable != 0)
                };
                executable.regions = rows.as_chunks().0.iter().map(region).collect();
                executable.stack_top = Some(top).filter(|&top| top != 0);
            }
            _ => return Err(format!("its section {MEMORY_SECTION} is of an unknown version")),
        }
        Ok(executable)
    }

    /// Empty if there is no such section.
    pub(super) fn section(&self, name: &str) -> &'file [u8] {
        self.file.section_by_name(name).and_then(|section| section.data().ok()).unwrap_or_default()
    }

    fn words(&self, section: &str) -> Vec<u32> {
        self.section(section).as_chunks().0.iter().map(|&word| u32::from_le_bytes(word)).collect()
    }

    pub(super) fn address_of(&self, symbol: &str) -> Option<u32> {
        self.file.symbol_by_name(symbol).map(|symbol| symbol.address() as u32)
    }

    /// The memory that the program expects, in order of address, each part with whether it can be written.
    pub(super) fn areas(&self) -> Vec<(Range<u64>, bool)> {
        let mut areas = self.regions.clone();
        for Segment { addresses, load_address, bytes, writable, .. } in &self.segments {
            areas.push((addresses.start.into()..addresses.end.into(), *writable));
            if *load_address != addresses.start {
                areas.push(((*load_address).into()..u64::from(*load_address) + bytes.len() as u64, false));
            }
        }
        areas.retain(|area| !area.0.is_empty());
        areas.sort_by_key(|area| area.0.start);
        areas
    }

    /// Code is read from the file, whatever the program has done to its memory.
    pub(super) fn text_word(&self, address: u32) -> Option<u32> {
        self.segments.iter().filter(|segment| segment.is_code).find_map(|segment| {
            let offset = address.checked_sub(segment.addresses.start)? as usize;
            Some(u32::from_le_bytes(*segment.bytes.get(offset..)?.first_chunk()?))
        })
    }

    /// The start and the name of the function that `address` is in.
    pub(super) fn function_at(&self, address: u32) -> Option<(u32, &'file str)> {
        self.text_word(address)?;
        self.functions[..self.functions.partition_point(|&(start, _)| start <= address)].last().copied()
    }

    /// An address as a person wants to read it: `0x10040 <main+0x10>`.
    pub(super) fn describe(&self, address: u32) -> String {
        match self.function_at(address) {
            Some((start, name)) => format!("{address:#x} <{name}+{:#x}>", address - start),
            None => format!("{address:#x}"),
        }
    }

    /// The kinds of the marks on the syllables in `addresses`.
    pub(super) fn marks_in(&self, addresses: Range<u32>) -> impl Iterator<Item = u32> {
        let first = self.marks.partition_point(|&(address, _)| address < addresses.start);
        self.marks[first..]
            .iter()
            .take_while(move |(address, _)| *address < addresses.end)
            .map(|&(_, kind)| kind)
    }
}

fn read_segment<'file>(
    header: &elf::ProgramHeader32<LittleEndian>,
    file: &'file [u8],
) -> Result<Segment<'file>, String> {
    let (start, size) = (header.p_vaddr(LittleEndian), header.p_memsz(LittleEndian));
    let bytes = header.data(LittleEndian, file).ok().filter(|bytes| bytes.len() <= size as usize);
    let bytes = bytes.ok_or_else(|| format!("the segment at {start:#x} has a wrong size or offset"))?;
    let load_address = header.p_paddr(LittleEndian);
    if start.checked_add(size).and(load_address.checked_add(bytes.len() as u32)).is_none() {
        return Err(format!("the segment at {start:#x} ends outside the address space"));
    }
    let has = |flag| header.p_flags(LittleEndian) & flag != 0;
    Ok(Segment {
        addresses: start..start + size,
        load_address,
        bytes,
        writable: has(elf::PF_W),
        is_code: has(elf::PF_X),
    })
}

/// A label in assembly code counts as a function too, unless it lies within one.
fn functions<'file>(file: &ElfFile32<'file, LittleEndian>) -> Vec<(u32, &'file str)> {
    let in_code =
        |index| file.section_by_index(index).is_ok_and(|section| section.kind() == SectionKind::Text);
    let mut symbols: Vec<_> = (file.symbols())
        .filter(|it| it.kind() != SymbolKind::Data && it.section_index().is_some_and(in_code))
        .filter_map(|it| Some((it.address(), it.kind() != SymbolKind::Text, it.name().ok()?, it.size())))
        .collect();
    // Of several names for one function, the shortest is the usual one.
    symbols.sort_unstable_by_key(|&(address, is_label, name, _)| (address, is_label, name.len(), name));
    let mut covered = 0;
    symbols.retain(|&(address, is_label, _, size)| {
        let is_kept = address >= covered || !is_label && size > 0;
        covered = covered.max(address + size.max(1));
        is_kept
    });
    symbols.dedup_by_key(|symbol| symbol.0);
    symbols.into_iter().map(|(address, _, name, _)| (address as u32, name)).collect()
}
