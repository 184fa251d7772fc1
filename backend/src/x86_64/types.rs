//! How the IR's types are held in registers and moved.

use psicc_middle::ir::Type;

use crate::mir::RegClass;
use crate::x86_64::asm::{Op, Size};

/// The instruction that moves a value of this type between a register and memory of this alignment.
pub(super) fn move_of(ty: Type, align: u64) -> (Op, Size) {
    match ty {
        Type::F32 => (Op::Movss, Size::Long),
        Type::F64 => (Op::Movsd, Size::Long),
        _ if ty.bits() <= 64 => (Op::Mov, size_of(ty)),
        _ if align >= 16 => (Op::Movaps, Size::Long),
        _ => (Op::Movups, Size::Long),
    }
}

/// As [`move_of`], for a load that fills the whole register.
pub(super) fn load_of(ty: Type, align: u64) -> (Op, Size) {
    match ty {
        Type::I8 => (Op::Movzb, Size::Long),
        Type::I16 => (Op::Movzw, Size::Long),
        _ => move_of(ty, align),
    }
}

pub(super) fn class_of(ty: Type) -> RegClass {
    if ty.is_float() || ty.is_vector() { RegClass::Vector } else { RegClass::General }
}

/// The size of an integer type. A predicate is a whole 32-bit zero or one.
pub(super) fn size_of(ty: Type) -> Size {
    if ty == Type::Pred { Size::Long } else { Size::within(ty.bytes().into()) }
}
