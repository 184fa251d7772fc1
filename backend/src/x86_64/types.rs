//! How the IR's types are held in registers and moved.

use psicc_middle::ir::Type;
use psicc_middle::machine::x86_64::simd::Simd;

use crate::mir::RegClass;
use crate::x86_64::asm::{Op, Size};

/// The instruction that moves a value of this type between a register and memory of this alignment.
pub(super) fn move_of(ty: Type, align: u64) -> (Op, Size) {
    match ty {
        Type::F32 => (Simd::MovssMemory.into(), Size::Xmm),
        Type::F64 => (Simd::MovsdMemory.into(), Size::Xmm),
        _ if ty.bits() <= 64 => (Op::Mov, size_of(ty)),
        _ if align >= 16 && ty.bytes() <= 16 => (Simd::Movaps.into(), Size::Xmm),
        _ => (Simd::Movups.into(), Size::of_vector(ty.bytes())),
    }
}

/// The instruction that moves a whole mask register, which has 64 bits if it is long and else 16.
pub(super) fn mask_move(is_long: bool) -> Simd {
    if is_long { Simd::Kmovq } else { Simd::Kmovw }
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
