//! Floating point. The machine has none, so all but changes of sign are calls, under libgcc's names.

use psicc_middle::ir::{self, FloatCond, Type, Value};

use super::words::Word;
use super::{Pair, Selector};
use crate::st231::isa::Op;

/// The name for `f32` or for `f64`.
fn by_precision(ty: Type, [single, double]: [&'static str; 2]) -> &'static str {
    if ty == Type::F32 { single } else { double }
}

fn routine_name(op: ir::Op, from: Type, to: Type) -> &'static str {
    use ir::Op::*;
    let (float, integer) = if from.is_float() { (from, to) } else { (to, from) };
    let names = match (op, integer == Type::I64) {
        (FAdd, _) => ["__addsf3", "__adddf3"],
        (FSub, _) => ["__subsf3", "__subdf3"],
        (FMul, _) => ["__mulsf3", "__muldf3"],
        (FDiv, _) => ["__divsf3", "__divdf3"],
        (FSqrt, _) => ["sqrtf", "sqrt"],
        (FConvert, _) => ["__extendsfdf2", "__truncdfsf2"],
        (SIntToFloat, false) => ["__floatsisf", "__floatsidf"],
        (SIntToFloat, true) => ["__floatdisf", "__floatdidf"],
        (UIntToFloat, false) => ["__floatunsisf", "__floatunsidf"],
        (UIntToFloat, true) => ["__floatundisf", "__floatundidf"],
        (FloatToSInt, false) => ["__fixsfsi", "__fixdfsi"],
        (FloatToSInt, true) => ["__fixsfdi", "__fixdfdi"],
        (FloatToUInt, false) => ["__fixunssfsi", "__fixunsdfsi"],
        (FloatToUInt, true) => ["__fixunssfdi", "__fixunsdfdi"],
        _ => unreachable!("{op:?} is not floating-point arithmetic"),
    };
    by_precision(float, names)
}

impl Selector<'_> {
    pub(super) fn float(&mut self, value: Value) -> Pair {
        let inst = &self.ir[value];
        let from = self.ir.ty(inst.args[0]);
        let args: Vec<(Type, Pair)> = inst.args.iter().map(|&arg| (from, self.pair(arg))).collect();
        match inst.op {
            ir::Op::FNeg => self.change_sign(from, args[0].1, Op::Xor, i32::MIN),
            ir::Op::FAbs => self.change_sign(from, args[0].1, Op::And, i32::MAX),
            ir::Op::FCmp(cond) => self.compare_floats(cond, from, &args).into(),
            op => self.routine(routine_name(op, from, inst.ty), &args, inst.ty),
        }
    }

    fn change_sign(&mut self, ty: Type, mut number: Pair, op: Op, mask: i32) -> Pair {
        let signed_word = if ty == Type::F32 { &mut number.low } else { &mut number.high };
        *signed_word = self.out.apply_constant(op, *signed_word, mask);
        number
    }

    /// Each routine gives a number whose relation to zero is that of its operands, and for a NaN one that
    /// makes its own condition false.
    fn compare_floats(&mut self, cond: FloatCond, ty: Type, args: &[(Type, Pair)]) -> Word {
        let (names, test) = match cond {
            FloatCond::Eq => (["__eqsf2", "__eqdf2"], Op::Cmpeq),
            FloatCond::Lt => (["__ltsf2", "__ltdf2"], Op::Cmplt),
            FloatCond::Le => (["__lesf2", "__ledf2"], Op::Cmple),
            FloatCond::Gt => (["__gtsf2", "__gtdf2"], Op::Cmpgt),
            FloatCond::Ge => (["__gesf2", "__gedf2"], Op::Cmpge),
            FloatCond::Ordered => (["__unordsf2", "__unorddf2"], Op::Cmpeq),
            FloatCond::LessOrGreater => {
                let [less, greater] =
                    [FloatCond::Lt, FloatCond::Gt].map(|side| self.compare_floats(side, ty, args));
                return self.out.apply(Op::Orl, less, greater);
            }
            _ => {
                let opposite = self.compare_floats(cond.negated(), ty, args);
                return self.out.negation(opposite);
            }
        };
        let order = self.routine(by_precision(ty, names), args, Type::I32);
        self.out.apply(test, order.low, Word::ZERO)
    }
}
