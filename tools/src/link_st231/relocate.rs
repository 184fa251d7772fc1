//! Filling the output sections, and patching every address into them.
//!
//! A name that nothing defines is an error only here, where the reference to it can be named. A relocation
//! of type `NONE` patches nothing: it is a mark that the compiler has put on a syllable, which is passed on
//! to the simulator.

use object::elf;
use rustc_hash::FxHashSet;

use super::input::{Relocation, Section};
use super::layout::{Layout, OutputSection, Piece};
use super::resolve::{Program, SectionId, SymbolId};
use super::{Errors, MARK_CODE, MARK_DATA};

const R_LX_NONE: u32 = 0;
const R_LX_16: u32 = 1;
const R_LX_32: u32 = 2;
const R_LX_32_PCREL: u32 = 3;
pub(super) const R_LX_23_PCREL: u32 = 4;
const R_LX_HI23: u32 = 5;
const R_LX_LO9: u32 = 6;

/// An empty bundle, so that the padding between functions can be listed like the rest.
pub(super) const TEXT_PADDING: [u8; 4] = 0x8000_0000_u32.to_le_bytes();

/// How much padding an image may hold. More is a gap that the script did not mean to store.
pub(super) const MOST_PADDING: u64 = 256 << 20;

const MOST_ERRORS: usize = 100;

#[derive(Default)]
pub(super) struct Contents {
    /// The bytes of each output section; none for one that is not stored.
    pub(super) sections: Vec<Vec<u8>>,
    /// Addresses, and the kinds of their marks.
    pub(super) marks: Vec<[u32; 2]>,
}

pub(super) fn relocate(program: &Program, layout: &Layout) -> super::Result<Contents> {
    let stored = layout.sections.iter().filter(|section| section.nature.is_stored);
    let given: u64 = program.sections().map(|(_, section)| section.bytes.len() as u64).sum();
    if stored.map(|section| u64::from(section.size)).sum::<u64>() > given + MOST_PADDING {
        return Err(format!("the image would hold more than {} MiB of padding", MOST_PADDING >> 20).into());
    }
    let (contents, errors, reported) = Default::default();
    let mut patcher = Patcher { program, layout, contents, errors, reported };
    for output in &layout.sections {
        let bytes = if output.nature.is_stored { patcher.fill(output) } else { Vec::new() };
        patcher.contents.sections.push(bytes);
    }
    patcher.errors.or(patcher.contents)
}

struct Patcher<'a, 'data> {
    program: &'a Program<'data>,
    layout: &'a Layout,
    contents: Contents,
    errors: Errors,
    reported: FxHashSet<String>,
}

impl Patcher<'_, '_> {
    fn fill(&mut self, output: &OutputSection) -> Vec<u8> {
        let mut bytes = vec![0; output.size as usize];
        let (has_code, mut in_code) = (output.nature.flags & elf::SHF_EXECINSTR != 0, true);
        for (offsets, piece) in &output.pieces {
            let (address, part) =
                (output.address + offsets.start, &mut bytes[offsets.start as usize..offsets.end as usize]);
            let is_code = match piece {
                Piece::Input(id) => {
                    self.copy(*id, part, address, output.nature.is_allocated());
                    self.program.section(*id).has(elf::SHF_EXECINSTR)
                }
                Piece::Bytes(pattern) if pattern.is_empty() && has_code && in_code => {
                    (address as usize..).zip(part).for_each(|(at, byte)| *byte = TEXT_PADDING[at % 4]);
                    true
                }
                Piece::Bytes(pattern) => {
                    part.iter_mut().zip(pattern.iter().cycle()).for_each(|(byte, filler)| *byte = *filler);
                    false
                }
            };
            if has_code && !offsets.is_empty() && std::mem::replace(&mut in_code, is_code) != is_code {
                self.contents.marks.push([address, if is_code { MARK_CODE } else { MARK_DATA }]);
            }
        }
        if has_code && !in_code {
            self.contents.marks.push([output.address.saturating_add(output.size), MARK_CODE]);
        }
        bytes
    }

    fn copy(&mut self, id: SectionId, bytes: &mut [u8], start: u32, is_allocated: bool) {
        let (object, section) = (&self.program.objects[id.object], self.program.section(id));
        bytes[..section.bytes.len()].copy_from_slice(&section.bytes);
        for relocation in &section.relocations {
            let address = start + relocation.offset;
            if relocation.kind == R_LX_NONE {
                self.contents.marks.push([address, relocation.addend as u32]);
                continue;
            }
            let outcome = match value_of(
                self.program,
                self.layout,
                SymbolId { object: id.object, symbol: relocation.symbol },
            ) {
                Ok(target) => patch(bytes, relocation, target, address),
                Err(_) if section.is_for_debuggers() || !is_allocated => {
                    patch(bytes, &Relocation { addend: 0, ..*relocation }, tombstone(section), address)
                }
                Err(problem) => Err(problem),
            };
            if let Err(problem) = outcome
                && self.reported.len() < MOST_ERRORS
                && self.reported.insert(problem.clone())
            {
                let holder = object.symbol_at(id.section, relocation.offset).unwrap_or(section.name);
                self.errors.add(format!("{problem}, in `{holder}` of {}", object.name));
            }
        }
    }
}

/// The address by which debug information knows that its subject was dropped. Zero may be real code, and in
/// the older lists the highest address has a meaning.
fn tombstone(section: &Section) -> u32 {
    if matches!(section.name, ".debug_ranges" | ".debug_loc") { u32::MAX - 1 } else { u32::MAX }
}

pub(super) fn value_of(program: &Program, layout: &Layout, id: SymbolId) -> Result<u32, String> {
    let symbol = program.symbol(id);
    let value =
        if symbol.is_local() { layout.address(program, id) } else { layout.value(program, symbol.name) };
    match (value, program.definition(id)) {
        (Some(value), _) => Ok(value),
        (None, Some(definition)) => {
            let section = program.section_of(definition).map_or("", |id| program.section(id).name);
            Err(format!("reference to `{}` in the discarded section '{section}'", symbol.name))
        }
        (None, None) if symbol.binding == elf::STB_WEAK => Ok(0),
        (None, None) => Err(format!("undefined reference to `{}`", symbol.name)),
    }
}

/// Whether a jump can go so many bytes.
pub(super) fn is_within_reach(distance: u32) -> bool {
    (-1 << 24..1 << 24).contains(&(distance as i32))
}

fn patch(section: &mut [u8], relocation: &Relocation, symbol: u32, address: u32) -> Result<(), String> {
    let value = symbol.wrapping_add_signed(relocation.addend);
    let distance = value.wrapping_sub(address);
    let (mask, bits): (u32, u32) = match relocation.kind {
        R_LX_16 if (-0x8000..0x1_0000).contains(&(value as i32)) => (0xffff, value),
        R_LX_16 => return Err(format!("{value:#x} does not fit in 16 bits")),
        R_LX_32 => (u32::MAX, value),
        R_LX_32_PCREL => (u32::MAX, distance),
        R_LX_23_PCREL if distance.is_multiple_of(4) && is_within_reach(distance) => {
            (0x7f_ffff, distance >> 2)
        }
        R_LX_23_PCREL => return Err(format!("a jump cannot reach {value:#x}")),
        R_LX_HI23 => (0x7f_ffff, value >> 9),
        R_LX_LO9 => (0x1ff << 12, value << 12),
        kind => return Err(format!("relocation type {kind} is not supported")),
    };
    let size = if relocation.kind == R_LX_16 { 2 } else { 4 };
    let field =
        section[relocation.offset as usize..].get_mut(..size).ok_or("a relocation is out of range")?;
    for ((byte, mask), bits) in field.iter_mut().zip(mask.to_le_bytes()).zip(bits.to_le_bytes()) {
        *byte = *byte & !mask | bits & mask;
    }
    Ok(())
}
