//! Operators on values that have been evaluated: the choice by type, and integers and real floats.

use psicc_middle::ir::{self, FloatCond, InstFlags, IntCond, Op, Value};

use super::function::Lowering;
use super::half::{HALF, HALF_SIGN, SINGLE};
use super::value::{QUAD, Repr, Rvalue};
use crate::tree::{BinaryOp, CompareOp, UnaryOp};
use crate::types::{Type, TypeKind};

/// The operation on integers, or on floats, that an operator stands for.
pub(super) fn operation(op: BinaryOp, is_float: bool, signed: bool) -> Op {
    match op {
        BinaryOp::Add if is_float => Op::FAdd,
        BinaryOp::Subtract if is_float => Op::FSub,
        BinaryOp::Multiply if is_float => Op::FMul,
        BinaryOp::Divide if is_float => Op::FDiv,
        BinaryOp::Add => Op::Add,
        BinaryOp::Subtract => Op::Sub,
        BinaryOp::Multiply => Op::Mul,
        BinaryOp::Divide if signed => Op::SDiv,
        BinaryOp::Divide => Op::UDiv,
        BinaryOp::Remainder if signed => Op::SRem,
        BinaryOp::Remainder => Op::URem,
        BinaryOp::And => Op::And,
        BinaryOp::Or => Op::Or,
        BinaryOp::Xor => Op::Xor,
        BinaryOp::ShiftLeft => Op::Shl,
        BinaryOp::ShiftRight if signed => Op::AShr,
        BinaryOp::ShiftRight => Op::LShr,
    }
}

pub(super) fn integer_condition(op: CompareOp, signed: bool) -> IntCond {
    let cond = match op {
        CompareOp::Equal => IntCond::Eq,
        CompareOp::NotEqual => IntCond::Ne,
        CompareOp::Less => IntCond::Slt,
        CompareOp::LessEqual => IntCond::Sle,
        CompareOp::Greater => IntCond::Sgt,
        CompareOp::GreaterEqual => IntCond::Sge,
    };
    if signed { cond } else { cond.unsigned() }
}

pub(super) fn float_condition(op: CompareOp) -> FloatCond {
    match op {
        CompareOp::Equal => FloatCond::Eq,
        CompareOp::NotEqual => FloatCond::Ne,
        CompareOp::Less => FloatCond::Lt,
        CompareOp::LessEqual => FloatCond::Le,
        CompareOp::Greater => FloatCond::Gt,
        CompareOp::GreaterEqual => FloatCond::Ge,
    }
}

const QUAD_SIGN: u128 = 1 << 127;

impl Lowering<'_, '_> {
    /// Types narrower than `int` compute only as lanes and parts, where gcc lets them wrap.
    fn overflow_promise(&self, ty: Type, held_in: ir::Type) -> InstFlags {
        let is_undefined = !self.settings.wrapv
            && !self.checks_overflow()
            && held_in.bits() >= 32
            && self.types.is_signed(ty);
        if is_undefined { InstFlags::NO_SIGNED_WRAP } else { InstFlags::empty() }
    }

    /// `-` or `~`.
    pub(super) fn unary(&mut self, op: UnaryOp, ty: Type, operand: Rvalue) -> Rvalue {
        let negates = op == UnaryOp::Negate;
        let result = match self.repr(ty) {
            Repr::Int(held_in) if negates => {
                let negated = self.ir.unary(Op::Neg, operand.scalar());
                self.ir.func[negated].flags = self.overflow_promise(ty, held_in);
                negated.into()
            }
            Repr::Int(_) => self.ir.unary(Op::Not, operand.scalar()).into(),
            Repr::Wide if negates => self.ir.wide_negate(operand.wide()).into(),
            Repr::Wide => {
                let (low, high) = operand.pair();
                Rvalue::Pair(self.ir.unary(Op::Not, low), self.ir.unary(Op::Not, high))
            }
            Repr::Float(_) => self.ir.unary(Op::FNeg, operand.scalar()).into(),
            Repr::Half => self.ir.binary_imm(Op::Xor, operand.scalar(), HALF_SIGN).into(),
            Repr::Quad => {
                let sign = self.ir.func.constant_bits(QUAD, QUAD_SIGN);
                self.ir.binary(Op::Xor, operand.scalar(), sign).into()
            }
            Repr::Complex(_) => self.complex_unary(op, ty, operand),
            _ if self.types.is_long_bit_int(ty) => self.long_unary(op, ty, operand),
            _ => self.vector_unary(op, ty, operand),
        };
        self.trim_bit_int(result, ty)
    }

    pub(super) fn binary(&mut self, op: BinaryOp, ty: Type, a: Rvalue, b: Rvalue) -> Rvalue {
        let result = match self.repr(ty) {
            Repr::Int(held_in) => {
                let op = operation(op, false, self.types.is_signed(ty));
                let may_overflow = matches!(op, Op::Add | Op::Sub | Op::Mul);
                let flags =
                    if may_overflow { self.overflow_promise(ty, held_in) } else { InstFlags::empty() };
                let b = self.low_bits(b, held_in);
                self.ir.binary_with(op, flags, a.scalar(), b).into()
            }
            Repr::Wide => self.wide_binary(op, ty, a, b),
            Repr::Float(_) => self.ir.binary(operation(op, true, true), a.scalar(), b.scalar()).into(),
            Repr::Half => {
                let [a, b] = [a, b].map(|operand| self.widen_half(operand, ty));
                let single = self.binary(op, SINGLE, a, b);
                self.narrow_to_half(single, SINGLE, ty)
            }
            Repr::Quad => {
                let name = match op {
                    BinaryOp::Add => "__addtf3",
                    BinaryOp::Subtract => "__subtf3",
                    BinaryOp::Multiply => "__multf3",
                    _ => "__divtf3",
                };
                self.call_arithmetic(name, ty, &[(a, ty), (b, ty)])
            }
            Repr::Complex(_) => self.complex_binary(op, ty, a, b),
            _ if self.types.is_long_bit_int(ty) => self.long_binary(op, ty, a, b),
            _ => self.vector_binary(op, ty, a, b),
        };
        self.trim_bit_int(result, ty)
    }

    /// An integer of any type as an unsigned `ty`, which is how the count of a shift is read.
    pub(super) fn low_bits(&mut self, value: Rvalue, ty: ir::Type) -> Value {
        let low = match value {
            Rvalue::Scalar(low) | Rvalue::Pair(low, _) => low,
            Rvalue::Memory(limbs) => self.ir.read(ir::Type::I64, limbs),
            Rvalue::Void => unreachable!("an integer"),
        };
        self.ir.resize(low, ty, false)
    }

    fn wide_binary(&mut self, op: BinaryOp, ty: Type, a: Rvalue, b: Rvalue) -> Rvalue {
        let name = match operation(op, false, self.types.is_signed(ty)) {
            op @ (Op::Add | Op::Sub) => return self.ir.wide_sum(op, a.wide(), b.wide()).into(),
            Op::Mul => return self.ir.wide_multiply(a.wide(), b.wide()).into(),
            op @ (Op::Shl | Op::LShr | Op::AShr) => {
                let count = self.low_bits(b, ir::Type::I64);
                return self.ir.wide_shift(op, a.wide(), count).into();
            }
            Op::SDiv => "__divti3",
            Op::UDiv => "__udivti3",
            Op::SRem => "__modti3",
            Op::URem => "__umodti3",
            bitwise => return self.ir.wide_bitwise(bitwise, a.wide(), b.wide()).into(),
        };
        self.call_arithmetic(name, ty, &[(a, ty), (b, ty)])
    }

    /// Compares two scalars of type `ty`, and gives a predicate.
    pub(super) fn compare(&mut self, op: CompareOp, ty: Type, a: Rvalue, b: Rvalue) -> Value {
        match self.repr(ty) {
            Repr::Int(_) => {
                self.ir.icmp(integer_condition(op, self.types.is_signed(ty)), a.scalar(), b.scalar())
            }
            Repr::Wide => {
                self.ir.wide_compare(integer_condition(op, self.types.is_signed(ty)), a.wide(), b.wide())
            }
            Repr::Float(_) => {
                let predicate = self.ir.fcmp(float_condition(op), a.scalar(), b.scalar());
                self.ir.func[predicate].flags.set(InstFlags::SIGNALING, !op.is_equality());
                predicate
            }
            Repr::Half => {
                let [a, b] = [a, b].map(|operand| self.widen_half(operand, ty));
                self.compare(op, SINGLE, a, b)
            }
            Repr::Quad => {
                // Each gives an integer that stands to zero as the operands do to each other.
                let name = match op {
                    CompareOp::Equal => "__eqtf2",
                    CompareOp::NotEqual => "__netf2",
                    CompareOp::Less => "__lttf2",
                    CompareOp::LessEqual => "__letf2",
                    CompareOp::Greater => "__gttf2",
                    CompareOp::GreaterEqual => "__getf2",
                };
                let order = self.call_arithmetic(name, Type::INT, &[(a, ty), (b, ty)]);
                self.ir.icmp_imm(integer_condition(op, true), order.scalar(), 0)
            }
            _ if self.types.is_long_bit_int(ty) => self.long_compare(op, ty, a, b),
            _ => {
                let TypeKind::Complex(part) = self.types.kind(ty) else { unreachable!("a scalar") };
                let ([a_real, a_imaginary], [b_real, b_imaginary]) =
                    (self.parts(a, part), self.parts(b, part));
                let real = self.compare(op, part, a_real, b_real);
                let imaginary = self.compare(op, part, a_imaginary, b_imaginary);
                self.ir.binary(if op == CompareOp::Equal { Op::And } else { Op::Or }, real, imaginary)
            }
        }
    }

    /// As [`Self::compare`] on floats, but a quiet NaN raises no exception.
    pub(super) fn compare_quietly(&mut self, op: CompareOp, ty: Type, a: Rvalue, b: Rvalue) -> Value {
        match self.repr(ty) {
            Repr::Quad if !op.is_equality() => {
                let unordered = self.call_arithmetic("__unordtf2", Type::INT, &[(a, ty), (b, ty)]);
                let (is_ordered, no) =
                    (self.ir.icmp_imm(IntCond::Eq, unordered.scalar(), 0), self.constant(Type::INT, 0));
                let holds = self.unless_rarely(is_ordered, Type::INT, no, |this| {
                    let predicate = this.compare(op, ty, a, b);
                    this.truth_value(predicate, Type::INT)
                });
                self.ir.icmp_imm(IntCond::Ne, holds.scalar(), 0)
            }
            Repr::Half => {
                let [a, b] = [a, b].map(|operand| self.widen_half(operand, ty));
                self.compare_quietly(op, SINGLE, a, b)
            }
            Repr::Float(_) => self.ir.fcmp(float_condition(op), a.scalar(), b.scalar()),
            _ => self.compare(op, ty, a, b),
        }
    }

    pub(super) fn float_abs(&mut self, value: Value) -> Value {
        if self.ir.ty(value) == HALF {
            return self.ir.binary_imm(Op::And, value, !HALF_SIGN);
        }
        if self.ir.ty(value) != QUAD {
            return self.ir.unary(Op::FAbs, value);
        }
        let magnitude = self.ir.func.constant_bits(QUAD, !QUAD_SIGN);
        self.ir.binary(Op::And, value, magnitude)
    }

    /// An integer whose sign is that of a float.
    fn sign_carrier(&mut self, value: Value) -> Value {
        match self.ir.ty(value) {
            HALF => value,
            ir::Type::F32 => self.ir.bitcast(value, ir::Type::I32),
            ir::Type::F64 => self.ir.bitcast(value, ir::Type::I64),
            ir::Type::F80 => {
                let memory = self.ir.new_slot(16, 16);
                self.ir.write(memory, value);
                self.ir.read(ir::Type::I16, memory.advanced(8))
            }
            _ => self.ir.emit(Op::ExtractLane(1), ir::Type::I64, &[value]),
        }
    }

    /// A predicate.
    pub(super) fn sign_bit(&mut self, value: Value) -> Value {
        let carrier = self.sign_carrier(value);
        self.ir.is_negative(carrier)
    }

    pub(super) fn copy_sign(&mut self, magnitude: Value, sign: Value) -> Value {
        let ty = self.ir.ty(magnitude);
        let magnitude = self.float_abs(magnitude);
        if ty == ir::Type::F80 {
            let (is_negative, negated) = (self.sign_bit(sign), self.ir.unary(Op::FNeg, magnitude));
            return self.ir.select(is_negative, negated, magnitude);
        }
        let bits = ir::Type::int_of_bytes(ty.bytes().into()).unwrap_or(QUAD);
        let (magnitude, sign) = (self.ir.bitcast(magnitude, bits), self.ir.bitcast(sign, bits));
        let mask = self.ir.func.constant_bits(bits, 1 << (ty.bits() - 1));
        let sign = self.ir.binary(Op::And, sign, mask);
        let result = self.ir.binary(Op::Or, magnitude, sign);
        self.ir.bitcast(result, ty)
    }
}
