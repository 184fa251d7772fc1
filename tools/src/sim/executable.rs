//! Reading an ST231 executable: its segments, its symbols and its marks.
//!
//! The file is not trusted. Whatever the rest of the simulator relies on is checked here.

use std::ops::Range;

use object::read::elf::{ElfFile32, FileHeader, ProgramHeader};
use object::{LittleEndian, Object, ObjectSection, ObjectSymbol, SymbolKind, elf};

use crate::link_st231::{CORE_MASK, CORE_ST231X, MARKS_SECTION};

/// No segment may reach higher, which leaves room for a heap and keeps address arithmetic from wrapping.
const HIGHEST_ADDRESS: u64 = 0xc000_0000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Cpu {
    St231,
    St231x,
}

pub(super) struct Segment<'file> {
    pub(super) addresses: Range<u32>,
    /// The initial contents. The rest of the segment is zero.
    pub(super) bytes: &'file [u8],
    pub(super) writable: bool,
}

pub(super) struct Executable<'file> {
    pub(super) cpu: Cpu,
    pub(super) entry: u32,
    pub(super) segments: Vec<Segment<'file>>,
    pub(super) text_start: u32,
    pub(super) text: &'file [u8],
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

        let mut segments = Vec::new();
        let mut text = None;
        for program_header in file.elf_program_headers() {
            if program_header.p_type(LittleEndian) == elf::PT_LOAD {
                let segment = read_segment(program_header, bytes)?;
                if program_header.p_flags(LittleEndian) & elf::PF_X != 0 {
                    if segment.writable || !segment.addresses.start.is_multiple_of(4) || text.is_some() {
                        return Err("its code is not one aligned, read-only segment".into());
                    }
                    text = Some((segment.addresses.start, segment.bytes));
                }
                segments.push(segment);
            }
        }
        let (text_start, text) = text.ok_or("it has no executable segment")?;

        let mut functions: Vec<_> = (file.symbols())
            .filter(|symbol| symbol.kind() == SymbolKind::Text)
            .filter_map(|symbol| Some((symbol.address() as u32, symbol.name().ok()?)))
            .collect();
        functions.sort_unstable();
        let marks = file.section_by_name(MARKS_SECTION).and_then(|section| section.data().ok());
        let mut marks: Vec<_> = (marks.unwrap_or_default().as_chunks::<8>().0.iter())
            .map(|&entry| u64::from_le_bytes(entry))
            .map(|entry| (entry as u32, (entry >> 32) as u32))
            .collect();
        marks.sort_unstable();

        let cpu =
            if header.e_flags(LittleEndian) & CORE_MASK == CORE_ST231X { Cpu::St231x } else { Cpu::St231 };
        Ok(Self { cpu, entry: header.e_entry(LittleEndian), segments, text_start, text, functions, marks })
    }

    pub(super) fn text_word(&self, address: u32) -> Option<u32> {
        let offset = address.checked_sub(self.text_start)? as usize;
        Some(u32::from_le_bytes(*self.text.get(offset..)?.first_chunk()?))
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
    if u64::from(start) + u64::from(size) > HIGHEST_ADDRESS {
        return Err(format!("the segment at {start:#x} reaches above {HIGHEST_ADDRESS:#x}"));
    }
    let writable = header.p_flags(LittleEndian) & elf::PF_W != 0;
    Ok(Segment { addresses: start..start + size, bytes, writable })
}
