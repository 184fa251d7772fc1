//! The ST231's multiplies and its addition with a carry, each by its mnemonic.

use crate::ir::{IntrinsicData, Op, Operand, Type};

const WORD: Operand = Operand::Is(Type::I32);

const fn multiply(name: &'static str) -> IntrinsicData {
    IntrinsicData::pure(name, &[WORD, WORD], WORD)
}

const fn generic(name: &'static str, op: Op) -> IntrinsicData {
    IntrinsicData { meaning: Some((op, Type::I32, Type::I32)), ..multiply(name) }
}

pub(super) static TABLE: &[IntrinsicData] = &[
    generic("mul32", Op::Mul),
    generic("mul64h", Op::SMulHigh),
    generic("mul64hu", Op::UMulHigh),
    multiply("mulfrac"),
    multiply("mull"),
    multiply("mullu"),
    multiply("mulh"),
    multiply("mulhu"),
    multiply("mulll"),
    multiply("mulllu"),
    multiply("mullh"),
    multiply("mullhu"),
    multiply("mulhh"),
    multiply("mulhhu"),
    multiply("mulhs"),
    multiply("mulhhs"),
    multiply("mullhus"),
    // The third operand is the carry, which is one unless it is zero. The carry out is bit 32 of the result.
    IntrinsicData { operands: &[WORD, WORD, WORD], result: Operand::Is(Type::I64), ..multiply("addcg") },
];
