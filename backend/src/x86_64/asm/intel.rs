//! The printer for `-masm=intel`: the destination comes first, and a memory operand has the size that AT&T's syntax
//! puts in the mnemonic.
//!
//! Each function enters this syntax and leaves it again, since here the assembler takes such names as `and` and `si`
//! for its own words. For the same reason an instruction that has such a name is written as [`text`] writes it.

use std::fmt::{Result, Write};

use psicc_middle::machine::x86_64::simd::{Instruction, Kind, Layout};

use super::text::{self, print_symbol};
use super::{Address, Anchor, Form, Inst, Item, Op, Operand, Segment, Size, vector};
use crate::emit::{Names, Referent, Text};
use crate::x86_64::registers;

pub(crate) const ENTER: &str = ".intel_syntax noprefix";
pub(crate) const LEAVE: &str = ".att_syntax";

/// The assembler's words and registers, without any number at their end.
const RESERVED: &str = "and eq ge gt le lt mod ne not offset or shl shr xor ptr short near far flat byte word dword fword
    qword mmword tbyte oword xmmword ymmword zmmword ah bh ch dh axl bxl cxl dxl cs ds es fs gs ss rip eip riz eiz st mm xmm
    ymm zmm tmm k cr dr db tr bnd r";

pub(crate) fn print(text: &mut Text, items: &[Item], names: &Names) -> Result {
    writeln!(text.text, "\t{ENTER}")?;
    // Inline assembly comes with its own changes of syntax.
    let mut is_opaque = false;
    for item in items {
        match item {
            Item::Inst(inst) if !names_reserved_word(inst, names) => print_inst(&mut text.text, inst, names)?,
            Item::Inst(_) | Item::Verbatim(_) if !is_opaque || matches!(item, Item::Inst(_)) => {
                writeln!(text.text, "\t{LEAVE}")?;
                text::print_item(text, item, names)?;
                writeln!(text.text, "\t{ENTER}")?;
            }
            _ => text::print_item(text, item, names)?,
        }
        is_opaque = if let Item::Opaque(begins) = item { *begins } else { is_opaque };
    }
    writeln!(text.text, "\t{LEAVE}")
}

fn names_reserved_word(inst: &Inst, names: &Names) -> bool {
    inst.operands.iter().any(|operand| match *operand {
        Operand::Target(Referent::Symbol(symbol))
        | Operand::Mem(Address { anchor: Anchor::Linked(Referent::Symbol(symbol)), .. }) => {
            let name = names.symbols[symbol].name.to_ascii_lowercase();
            let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
            registers::from_name(&name).is_some()
                || RESERVED.split_ascii_whitespace().any(|word| word == stem)
        }
        _ => false,
    })
}

/// The mnemonic, and how many bytes a memory operand has if that must be said.
fn spelling(inst: &Inst) -> (&'static str, Option<u32>) {
    use Op::*;
    let bytes = |size: Size| Some(size.bits() / 8);
    match (inst.op, inst.op.row().form) {
        (Movzb | Movzw, Form::Extend(_, source)) => ("movzx", bytes(source)),
        (Movsl, _) => ("movsxd", Some(4)),
        (_, Form::Extend(_, source)) => ("movsx", bytes(source)),
        (Cltd, _) => ("cdq", None),
        (Cqto, _) => ("cqo", None),
        (Flds, _) => ("fld", Some(4)),
        (Fldl, _) => ("fld", Some(8)),
        (Fldt, _) => ("fld", Some(10)),
        (Fildll, _) => ("fild", Some(8)),
        (Fstps, _) => ("fstp", Some(4)),
        (Fstpl, _) => ("fstp", Some(8)),
        (Fstpt, _) => ("fstp", Some(10)),
        (Fistpl, _) => ("fistp", Some(4)),
        (Fistpll, _) => ("fistp", Some(8)),
        (Fadds, _) => ("fadd", Some(4)),
        (Fsubs, _) => ("fsub", Some(4)),
        // The two syntaxes disagree on which of these is the reversed one.
        (Fsubrp, _) => ("fsubp", None),
        (Fdivrp, _) => ("fdivp", None),
        (op, Form::Lea | Form::Memory(..)) => (op.mnemonic(), None),
        (op, Form::SetCondition) => (op.mnemonic(), Some(1)),
        (op, Form::Transfer(..)) => (op.mnemonic(), Some(8)),
        (op, _) => (op.mnemonic(), bytes(inst.size)),
    }
}

pub(super) fn print_inst(out: &mut String, inst: &Inst, names: &Names) -> Result {
    if let Op::Vector(simd) = inst.op {
        return print_vector(out, inst, simd.row(), names);
    }
    let (form, (mnemonic, bytes)) = (inst.op.row().form, spelling(inst));
    write!(out, "\t{mnemonic}")?;
    if matches!(form, Form::ConditionalMove | Form::SetCondition | Form::Branch) {
        out.push_str(inst.cond.name());
    }
    for (position, operand) in inst.operands.iter().enumerate().filter(|it| *it.1 != Operand::None) {
        out.push_str(if position == 0 { "\t" } else { ", " });
        match (form, operand) {
            (Form::WideImmediate, Operand::Mem(address)) => {
                out.push_str("OFFSET ");
                print_symbol(out, address, names)?;
            }
            _ => print_operand(out, operand, text::register_size(inst, position), bytes, names)?,
        }
    }
    writeln!(out)
}

fn print_vector(out: &mut String, inst: &Inst, row: &Instruction, names: &Names) -> Result {
    let decoration = inst.decoration;
    text::print_vector_mnemonic(out, inst, row)?;
    let (third, mask) =
        if row.layout == Layout::Rvmr { (decoration.mask, None) } else { (None, decoration.mask) };
    for (position, operand) in inst.operands.iter().enumerate().filter(|it| text::is_written(inst, row, it.0))
    {
        out.push_str(if position == 0 { "\t" } else { ", " });
        let bytes = match inst.kind_at(row, position) {
            _ if vector::is_indexed(row) => None,
            _ if decoration.broadcast => Some(row.from.bytes()),
            Kind::Word => Some(inst.size.bits() / 8),
            Kind::General(bytes) => Some(bytes.into()),
            kind => kind.vector_bytes(inst.size.width()),
        };
        print_operand(out, operand, inst.vector_operand_size(row, position), bytes, names)?;
        out.extend(text::broadcast(inst, row, operand));
        if let Some(mask) = mask.filter(|_| position == 0) {
            write!(
                out,
                "{{{}}}{}",
                registers::name(mask, inst.size),
                if decoration.zeroing { "{z}" } else { "" }
            )?;
        }
    }
    out.push_str(&text::rounding(inst, row).unwrap_or_default());
    third.into_iter().try_for_each(|register| write!(out, ", {}", registers::name(register, inst.size)))?;
    decoration.immediate.into_iter().try_for_each(|bits| write!(out, ", {bits}"))?;
    writeln!(out)
}

fn print_operand(
    out: &mut String,
    operand: &Operand,
    size: Size,
    bytes: Option<u32>,
    names: &Names,
) -> Result {
    match *operand {
        Operand::Reg(register) => out.write_str(registers::name(register, size)),
        Operand::Imm(value) => write!(out, "{value}"),
        Operand::Mem(ref address) => print_memory(out, address, bytes, size, names),
        Operand::None | Operand::Target(_) => text::print_operand(out, operand, size, names),
    }
}

/// `index_size` is that of an index that is a vector.
pub(crate) fn print_memory(
    out: &mut String,
    address: &Address,
    bytes: Option<u32>,
    index_size: Size,
    names: &Names,
) -> Result {
    const SIZES: [&str; 7] = ["BYTE", "WORD", "DWORD", "QWORD", "XMMWORD", "YMMWORD", "ZMMWORD"];
    if let Some(bytes) = bytes {
        write!(out, "{} PTR ", if bytes == 10 { "TBYTE" } else { SIZES[bytes.ilog2() as usize] })?;
    }
    out.push_str(match address.segment {
        Segment::None => "[",
        Segment::Fs => "fs:[",
        Segment::Gs => "gs:[",
    });
    let name = |register| {
        registers::name(register, if registers::is_vector(register) { index_size } else { Size::Quad })
    };
    let mut constant = String::new();
    print_symbol(&mut constant, address, names)?;
    let terms = [
        address.base.map(name).or(address.is_rip_relative().then_some("rip")).map(String::from),
        address.index.map(|index| format!("{}*{}", name(index), 1 << address.shift)),
        Some(constant).filter(|it| !it.is_empty()),
    ];
    write!(out, "{}]", terms.into_iter().flatten().collect::<Vec<_>>().join("+").replace("+-", "-"))
}
