//! Unwind tables, which let debuggers, profilers and exceptions walk through our frames.
//!
//! A target notes, instruction by instruction, where the canonical frame address (the stack pointer
//! before the call) and the saved registers are. The notes become `.eh_frame`, through `gimli`, or
//! `.cfi` directives.

use std::fmt;

use gimli::write::{
    Address, CallFrameInstruction, CommonInformationEntry, DebugFrame, EhFrame, FrameDescriptionEntry,
    FrameTable, RelocationTarget,
};
use gimli::{Encoding, Register, SectionId};
use object::elf;

use super::image::{Image, Linked};
use super::relocatable::Relocatable;
use super::sections::Placement;
use super::{CompiledFunction, Format, dwarf, exceptions};

/// A change in how the frame is unwound. Registers have their DWARF numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Unwind {
    /// The canonical frame address is this register plus this offset.
    Frame(u16, i32),
    /// It is the same register as before, plus this offset.
    FrameOffset(i32),
    /// The caller's value of this register is at this offset from it.
    Saved(u16, i32),
    /// The register holds the caller's value.
    Restored(u16),
}

impl Unwind {
    fn instruction(self) -> CallFrameInstruction {
        match self {
            Unwind::Frame(register, offset) => CallFrameInstruction::Cfa(Register(register), offset),
            Unwind::FrameOffset(offset) => CallFrameInstruction::CfaOffset(offset),
            Unwind::Saved(register, offset) => CallFrameInstruction::Offset(Register(register), offset),
            Unwind::Restored(register) => CallFrameInstruction::Restore(Register(register)),
        }
    }
}

impl fmt::Display for Unwind {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Unwind::Frame(register, offset) => write!(out, ".cfi_def_cfa {register}, {offset}"),
            Unwind::FrameOffset(offset) => write!(out, ".cfi_def_cfa_offset {offset}"),
            Unwind::Saved(register, offset) => write!(out, ".cfi_offset {register}, {offset}"),
            Unwind::Restored(register) => write!(out, ".cfi_restore {register}"),
        }
    }
}

/// What all of a target's frames have in common.
pub(crate) struct UnwindFormat {
    /// The ELF type of `.eh_frame`.
    pub section_kind: u32,
    pub return_address: u16,
    /// How things stand at a function's first instruction.
    pub at_entry: &'static [Unwind],
}

/// The table is `.eh_frame` if it `is_loaded` with the program, and otherwise `.debug_frame`.
pub(super) fn write<'a>(
    image: &mut Image,
    functions: &'a [CompiledFunction],
    format: &Format,
    unwind: &UnwindFormat,
    is_loaded: bool,
) {
    if functions.is_empty() {
        return;
    }
    let encoding =
        Encoding { address_size: format.pointer_bytes, format: gimli::Format::Dwarf32, version: 1 };
    let word = format.pointer_bytes as i8;
    let mut common = CommonInformationEntry::new(encoding, 1, -word, Register(unwind.return_address));
    if is_loaded {
        common.fde_address_encoding = exceptions::RELATIVE;
    }
    for step in unwind.at_entry {
        common.add_instruction(step.instruction());
    }
    let mut table = FrameTable::default();
    // What the table points to. `gimli` knows each by its index here.
    let mut targets = Vec::new();
    let mut address_of = |target: Linked| {
        targets.push(target);
        Address::Symbol { symbol: targets.len() - 1, addend: 0 }
    };
    let (plain, mut catching) = (table.add_cie(common.clone()), None);
    let parts = |function: &'a CompiledFunction| {
        image.code(function.symbol).parts().map(move |part| (function, part))
    };
    for (function, part) in functions.iter().flat_map(parts).collect::<Vec<_>>() {
        let code = image.code(function.symbol);
        let start = address_of(image.address_in(function.symbol, part.start.into()));
        let mut entry = FrameDescriptionEntry::new(start, part.end - part.start);
        let mut own_common = plain;
        if is_loaded && !function.call_sites.is_empty() {
            entry.lsda = Some(address_of(call_site_table(image, function)));
            own_common = *catching.get_or_insert_with(|| {
                let mut common = common.clone();
                common.personality = Some((exceptions::INDIRECT, address_of(image.personality())));
                common.lsda_encoding = Some(exceptions::RELATIVE);
                table.add_cie(common)
            });
        }
        for &(offset, step) in code.unwind.iter().filter(|(offset, _)| part.contains(offset)) {
            entry.add_instruction(offset - part.start, step.instruction());
        }
        table.add_fde(own_common, entry);
    }

    let (placement, written, address) = if is_loaded {
        let mut out = EhFrame(Relocatable::default());
        let written = table.write_eh_frame(&mut out).map(|()| out.0);
        (Placement::new(".eh_frame", unwind.section_kind, elf::SHF_ALLOC), written, format.relative)
    } else {
        let mut out = DebugFrame(Relocatable::default());
        let written = table.write_debug_frame(&mut out).map(|()| out.0);
        (dwarf::placement(SectionId::DebugFrame), written, format.absolute)
    };
    let (bytes, relocations) =
        written.expect("registers are saved at multiples of the word size").into_parts();
    let (section, start) = image.add_bytes(placement, format.pointer_bytes.into(), bytes);
    for relocation in relocations {
        let (kind, target) = match relocation.target {
            RelocationTarget::Symbol(index) => (address, targets[index]),
            RelocationTarget::Section(_) => (format.debug.section_offset, image.start_of_section(section)),
        };
        image.relocate(section, start + relocation.offset as u64, kind, target.plus(relocation.addend));
    }
}

fn call_site_table(image: &mut Image, function: &CompiledFunction) -> Linked {
    let labels = &image.code(function.symbol).labels;
    let mut bytes = exceptions::header(function.call_sites.len());
    for site in &function.call_sites {
        let [start, end, landing_pad] =
            [site.start, site.end, site.landing_pad].map(|label| labels.get(label));
        bytes.extend([start, end - start, landing_pad].into_iter().flat_map(u32::to_le_bytes));
        bytes.push(exceptions::NO_ACTION);
    }
    let (section, offset) = image.add_bytes(exceptions::placement(), 1, bytes);
    image.start_of_section(section).plus(offset as i64)
}
