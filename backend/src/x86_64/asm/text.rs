//! The printer: a function's items as AT&T assembly text.
//!
//! An instruction's form says whether its mnemonic takes a size suffix and at which size each
//! register is named. Sources come first, so the operands are written from last to first.

use std::fmt::{Result, Write};

use super::{Access, Address, Anchor, Form, Inst, Item, Op, Operand, Segment, Size};
use crate::emit::{Names, Referent, Text};
use crate::x86_64::registers;

pub(crate) fn print(text: &mut Text, items: &[Item], names: &Names) -> Result {
    for item in items {
        let out = &mut text.text;
        match item {
            Item::Inst(inst) => print_inst(out, inst, names)?,
            Item::Label(label) => writeln!(out, "{}:", names.of(Referent::Label(*label)))?,
            Item::Align { log2, limit } => writeln!(out, "\t.p2align {log2},,{limit}")?,
            Item::Unwind(step) => writeln!(out, "\t{step}")?,
            Item::Source(loc) => text.note_source(*loc),
            Item::Opaque(begins) => writeln!(out, "{}", if *begins { "#APP" } else { "#NO_APP" })?,
            Item::Bytes(bytes) => bytes.iter().try_for_each(|byte| writeln!(out, "\t.byte {byte:#x}"))?,
            Item::Verbatim(text) => writeln!(out, "\t{text}")?,
        }
    }
    Ok(())
}

pub(super) fn print_inst(out: &mut String, inst: &Inst, names: &Names) -> Result {
    let row = inst.op.row();
    write!(out, "\t{}", row.mnemonic)?;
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

/// Whether the mnemonic ends in a letter that gives the instruction's size.
pub(crate) fn takes_suffix(op: Op) -> bool {
    match op.row().form {
        Form::SseFromInteger(..) => op != Op::Pinsrw,
        Form::ConditionalMove | Form::SetCondition | Form::Branch | Form::Transfer(..) => false,
        Form::Bare(_) | Form::Memory(..) | Form::Stack(_) => false,
        Form::Sse(..) | Form::SseMove(..) | Form::SseStore(..) | Form::SseShift(..) => false,
        Form::SseToInteger(..) | Form::SseTransfer => false,
        _ => true,
    }
}

/// The size at which a general register in this position is named.
pub(super) fn register_size(inst: &Inst, position: usize) -> Size {
    match (inst.op.row().form, position) {
        (Form::Extend(_, source), 1) => source,
        (Form::Shift(_), 1) | (Form::DoubleShift(_), 2) | (Form::SetCondition, _) => Size::Byte,
        (Form::Transfer(..), _) => Size::Quad,
        (Form::SseTransfer, _) if inst.op == Op::Movq => Size::Quad,
        (Form::SseTransfer, _) => Size::Long,
        _ => inst.size,
    }
}

pub(crate) fn print_operand(out: &mut String, operand: &Operand, size: Size, names: &Names) -> Result {
    match *operand {
        Operand::None => Ok(()),
        Operand::Reg(register) => write!(out, "%{}", registers::name(register, size)),
        Operand::Imm(value) => write!(out, "${value}"),
        Operand::Mem(ref address) => print_address(out, address, names),
        Operand::Target(label @ Referent::Label(_)) => write!(out, "{}", names.of(label)),
        Operand::Target(function) => write!(out, "{}@PLT", names.of(function)),
    }
}

/// The constant part of an address.
pub(crate) fn print_symbol(out: &mut String, address: &Address, names: &Names) -> Result {
    if let Anchor::Linked(referent) = address.anchor {
        let modifier = match address.access {
            Access::Direct | Access::Wide => "",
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

fn print_address(out: &mut String, address: &Address, names: &Names) -> Result {
    out.push_str(match address.segment {
        Segment::None => "",
        Segment::Fs => "%fs:",
        Segment::Gs => "%gs:",
    });
    print_symbol(out, address, names)?;
    let name = |register| registers::name(register, Size::Quad);
    match (address.base, address.index) {
        (None, None) if address.is_rip_relative() => write!(out, "(%rip)"),
        (None, None) => Ok(()),
        (Some(base), None) => write!(out, "(%{})", name(base)),
        (None, Some(index)) => write!(out, "(,%{},{})", name(index), 1 << address.shift),
        (Some(base), Some(index)) => write!(out, "(%{},%{},{})", name(base), name(index), 1 << address.shift),
    }
}
