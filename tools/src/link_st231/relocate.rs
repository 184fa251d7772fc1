//! Filling the output sections, and patching every address into them.
//!
//! A name that nothing defines is an error only here, where the reference to it can be named. A relocation
//! of type `NONE` patches nothing: it is a mark that the compiler has put on a syllable, which is passed on
//! to the simulator.

use object::elf;
use rustc_hash::FxHashSet;

use super::input::{Class, Relocation};
use super::layout::Layout;
use super::resolve::{Program, SymbolId};

const R_LX_NONE: u32 = 0;
const R_LX_16: u32 = 1;
const R_LX_32: u32 = 2;
const R_LX_32_PCREL: u32 = 3;
pub(super) const R_LX_23_PCREL: u32 = 4;
pub(super) const R_LX_HI23: u32 = 5;
pub(super) const R_LX_LO9: u32 = 6;

/// An empty bundle, so that the padding between functions can be listed like the rest.
const TEXT_PADDING: [u8; 4] = 0x8000_0000_u32.to_le_bytes();

pub(super) struct Contents {
    /// The bytes of each output section; none for one that is all zero.
    pub(super) sections: Vec<Vec<u8>>,
    /// Pairs of words: a syllable's address and the kind of its mark.
    pub(super) marks: Vec<u8>,
}

pub(super) fn relocate(program: &Program, layout: &Layout) -> Result<Contents, Vec<String>> {
    let blank = layout.sections.iter().map(|section| match section.class {
        Class::Text => TEXT_PADDING.into_iter().cycle().take(section.size as usize).collect(),
        Class::ReadOnly | Class::Data => vec![0; section.size as usize],
        Class::Stack | Class::Zeroed => Vec::new(),
    });
    let mut contents = Contents { sections: blank.collect(), marks: Vec::new() };
    let mut errors = Vec::new();
    let mut reported = FxHashSet::default();
    for (object_index, object) in program.objects.iter().enumerate() {
        for (index, section) in object.sections.iter().enumerate() {
            let Some(section) = section.as_ref().filter(|section| !section.bytes.is_empty()) else {
                continue;
            };
            let placement = layout.placements[object_index][index];
            let start = (placement.address - layout.sections[placement.output].address) as usize;
            let bytes = &mut contents.sections[placement.output][start..][..section.bytes.len()];
            bytes.copy_from_slice(&section.bytes);

            for relocation in &section.relocations {
                let address = placement.address + relocation.offset;
                if relocation.kind == R_LX_NONE {
                    contents
                        .marks
                        .extend(address.to_le_bytes().into_iter().chain(relocation.addend.to_le_bytes()));
                    continue;
                }
                let target =
                    value_of(program, layout, SymbolId { object: object_index, symbol: relocation.symbol });
                if let Err(problem) = target.and_then(|target| patch(bytes, relocation, target, address))
                    && reported.insert(problem.clone())
                {
                    let holder = object.symbol_at(index, relocation.offset).unwrap_or(section.name);
                    errors.push(format!("{problem}, in `{holder}` of {}", object.name));
                }
            }
        }
    }
    if errors.is_empty() { Ok(contents) } else { Err(errors) }
}

fn value_of(program: &Program, layout: &Layout, id: SymbolId) -> Result<u32, String> {
    let symbol = program.symbol(id);
    (program.definition(id).map(|definition| layout.address(program, definition)))
        .or_else(|| layout.boundary(symbol.name))
        .or((symbol.binding == elf::STB_WEAK).then_some(0))
        .ok_or_else(|| format!("undefined reference to `{}`", symbol.name))
}

fn patch(section: &mut [u8], relocation: &Relocation, symbol: u32, address: u32) -> Result<(), String> {
    let value = symbol.wrapping_add_signed(relocation.addend);
    let distance = value.wrapping_sub(address);
    let (mask, bits): (u32, u32) = match relocation.kind {
        R_LX_16 if (-0x8000..0x1_0000).contains(&(value as i32)) => (0xffff, value),
        R_LX_16 => return Err(format!("{value:#x} does not fit in 16 bits")),
        R_LX_32 => (u32::MAX, value),
        R_LX_32_PCREL => (u32::MAX, distance),
        R_LX_23_PCREL if distance.is_multiple_of(4) && (-1 << 24..1 << 24).contains(&(distance as i32)) => {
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
