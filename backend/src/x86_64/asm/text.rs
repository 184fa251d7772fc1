//! The printer: a function's items as AT&T assembly text.
//!
//! An instruction's form says whether its mnemonic takes a size suffix and at which size each
//! register is named. Sources come first, so the operands are written from last to first.

use std::fmt::{Result, Write};

use psicc_middle::machine::x86_64::features::AVXVNNI;
use psicc_middle::machine::x86_64::simd::{Encoding, Instruction, Kind, Layout, NO, Traits};

use super::{Access, Address, Anchor, Form, Inst, Item, Op, Operand, Segment, Size};
use crate::emit::{Names, Referent, Text};
use crate::x86_64::registers;

pub(crate) fn print(text: &mut Text, items: &[Item], names: &Names) -> Result {
    items.iter().try_for_each(|item| print_item(text, item, names))
}

pub(super) fn print_item(text: &mut Text, item: &Item, names: &Names) -> Result {
    let out = &mut text.text;
    match item {
        Item::Inst(inst) => print_inst(out, inst, names)?,
        Item::Label(label) => writeln!(out, "{}:", names.of(Referent::Label(*label)))?,
        Item::Align { log2, limit } => writeln!(out, "\t.p2align {log2},,{limit}")?,
        Item::Unwind(step) => writeln!(out, "\t{step}")?,
        Item::Source(loc) => text.note_source(*loc),
        Item::ColdPart => text.cold_start = Some(out.len() as u32),
        Item::Opaque(begins) => writeln!(out, "{}", if *begins { "#APP" } else { "#NO_APP" })?,
        Item::Bytes(bytes) => bytes.iter().try_for_each(|byte| writeln!(out, "\t.byte {byte:#x}"))?,
        Item::Verbatim(text) => writeln!(out, "\t{text}")?,
    }
    Ok(())
}

pub(super) fn print_inst(out: &mut String, inst: &Inst, names: &Names) -> Result {
    if let Op::Vector(simd) = inst.op {
        return print_vector(out, inst, simd.row(), names);
    }
    let row = inst.op.row();
    write!(out, "\t{}", inst.op.mnemonic())?;
    if matches!(row.form, Form::ConditionalMove | Form::SetCondition | Form::Branch) {
        out.push_str(inst.cond.name());
    }
    if takes_suffix(inst.op) {
        out.push(inst.size.suffix());
    }
    let mut separator = "\t";
    for (position, operand) in inst.operands.iter().enumerate().rev() {
        if *operand == Operand::None {
            continue;
        }
        out.push_str(std::mem::replace(&mut separator, ", "));
        if matches!(row.form, Form::Transfer(..)) && !matches!(operand, Operand::Target(_)) {
            out.push('*');
        }
        match (row.form, operand) {
            (Form::WideImmediate, Operand::Mem(address)) => {
                out.push('$');
                print_symbol(out, address, names)?;
            }
            _ => print_operand(out, operand, register_size(inst, position), names)?,
        }
    }
    writeln!(out)
}

fn print_vector(out: &mut String, inst: &Inst, row: &Instruction, names: &Names) -> Result {
    let decoration = inst.decoration;
    print_vector_mnemonic(out, inst, row)?;
    out.extend(takes_suffix(inst.op).then(|| inst.size.suffix()));

    let mut texts: Vec<String> = decoration.immediate.map(|bits| format!("${bits}")).into_iter().collect();
    let third = decoration.mask.filter(|_| row.layout == Layout::Rvmr);
    texts.extend(third.map(|register| format!("%{}", registers::name(register, inst.size))));
    let mut rounding = rounding(inst, row);
    for (position, operand) in inst.operands.iter().enumerate().rev() {
        if is_written(inst, row, position) {
            texts.extend(rounding.take_if(|_| row.kinds[position] != Kind::Word));
            let mut text = String::new();
            print_operand(&mut text, operand, inst.vector_operand_size(row, position), names)?;
            text.extend(broadcast(inst, row, operand));
            texts.push(text);
        }
    }
    write!(out, "\t{}", texts.join(", "))?;
    if let Some(mask) = decoration.mask.filter(|_| third.is_none()) {
        write!(
            out,
            "{{%{}}}{}",
            registers::name(mask, inst.size),
            if decoration.zeroing { "{z}" } else { "" }
        )?;
    }
    writeln!(out)
}

pub(super) fn print_vector_mnemonic(out: &mut String, inst: &Inst, row: &Instruction) -> Result {
    let (decoration, as_vex) = (inst.decoration, row.needs(Encoding::Vex, inst.size.width()));
    let is_legacy = decoration.encoding == Encoding::Legacy;
    // The assembler has its own idea of which encoding a mnemonic means.
    let hint = match decoration.encoding {
        Encoding::Vex if as_vex.contains(AVXVNNI) => "{vex} ",
        Encoding::Evex if !as_vex.contains(NO) && !inst.needs_evex(row) => "{evex} ",
        _ => "",
    };
    let letter = if is_legacy || row.mnemonic().starts_with(['v', 'k']) { "" } else { "v" };
    write!(out, "\t{hint}{letter}{}", row.mnemonic())
}

pub(super) fn rounding(inst: &Inst, row: &Instruction) -> Option<String> {
    inst.decoration.rounding.map(|mode| match row.has(Traits::ROUNDS) {
        true => format!("{{r{}-sae}}", ["n", "d", "u", "z"][usize::from(mode & 3)]),
        false => "{sae}".to_owned(),
    })
}

/// A legacy encoding's destination is its first source too, and is named once.
pub(super) fn is_written(inst: &Inst, row: &Instruction, position: usize) -> bool {
    let is_tied = position == 1 && matches!(row.layout, Layout::Rvm | Layout::Rvmr | Layout::Vm);
    inst.operands[position] != Operand::None && !(is_tied && inst.decoration.encoding == Encoding::Legacy)
}

/// What follows an operand in memory that is one lane for all.
pub(super) fn broadcast(inst: &Inst, row: &Instruction, operand: &Operand) -> Option<String> {
    (inst.decoration.broadcast && operand.is_memory())
        .then(|| format!("{{1to{}}}", inst.size.width() / row.from.bytes()))
}

/// Whether the mnemonic ends in a letter that gives the instruction's size.
pub(crate) fn takes_suffix(op: Op) -> bool {
    match op.row().form {
        _ if let Op::Vector(simd) = op => simd.row().kinds[2] == Kind::Word,
        Form::Register(..) => false,
        Form::ConditionalMove | Form::SetCondition | Form::Branch | Form::Transfer(..) => false,
        Form::Bare(_) | Form::Memory(..) | Form::Stack(_) => false,
        _ => true,
    }
}

/// The size at which a general register in this position is named.
pub(super) fn register_size(inst: &Inst, position: usize) -> Size {
    match (inst.op.row().form, position) {
        (Form::Extend(_, source), 1) => source,
        (Form::Shift(_), 1) | (Form::DoubleShift(_), 2) | (Form::SetCondition, _) => Size::Byte,
        (Form::Transfer(..), _) => Size::Quad,
        (Form::Checksum, 0) => inst.size.widened(),
        _ => inst.size,
    }
}

pub(crate) fn print_operand(out: &mut String, operand: &Operand, size: Size, names: &Names) -> Result {
    match *operand {
        Operand::None => Ok(()),
        Operand::Reg(register) => write!(out, "%{}", registers::name(register, size)),
        Operand::Imm(value) => write!(out, "${value}"),
        Operand::Mem(ref address) => print_address(out, address, size, names),
        Operand::Target(label @ Referent::Label(_)) => write!(out, "{}", names.of(label)),
        Operand::Target(function) => write!(out, "{}@PLT", names.of(function)),
    }
}

/// The constant part of an address.
pub(crate) fn print_symbol(out: &mut String, address: &Address, names: &Names) -> Result {
    if let Anchor::Linked(referent) = address.anchor {
        let modifier = match address.access {
            Access::Direct | Access::Absolute | Access::Wide => "",
            Access::WideDistance | Access::WideTableDistance => "-.",
            Access::WideGot => "@GOT",
            Access::Descriptor => "@tlsdesc",
            Access::DescriptorCall => "@tlscall",
            Access::Got => "@GOTPCREL",
            Access::GotThreadOffset => "@gottpoff",
            Access::ThreadOffset => "@tpoff",
            Access::GeneralDynamic => "@tlsgd",
            Access::LocalDynamic => "@tlsld",
            Access::ModuleOffset => "@dtpoff",
        };
        write!(out, "{}{modifier}", names.of(referent))?;
        if address.displacement != 0 {
            write!(out, "{:+}", address.displacement)?;
        }
    } else if address.displacement != 0 || !address.has_registers() {
        write!(out, "{}", address.displacement)?;
    }
    Ok(())
}

/// `size` is that of an index that is a vector.
fn print_address(out: &mut String, address: &Address, size: Size, names: &Names) -> Result {
    out.push_str(match address.segment {
        Segment::None => "",
        Segment::Fs => "%fs:",
        Segment::Gs => "%gs:",
    });
    print_symbol(out, address, names)?;
    let name =
        |register| registers::name(register, if registers::is_vector(register) { size } else { Size::Quad });
    match (address.base, address.index) {
        (None, None) if address.is_rip_relative() => write!(out, "(%rip)"),
        (None, None) => Ok(()),
        (Some(base), None) => write!(out, "(%{})", name(base)),
        (None, Some(index)) => write!(out, "(,%{},{})", name(index), 1 << address.shift),
        (Some(base), Some(index)) => write!(out, "(%{},%{},{})", name(base), name(index), 1 << address.shift),
    }
}
