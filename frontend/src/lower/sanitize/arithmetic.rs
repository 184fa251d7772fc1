//! The checks on numbers: overflow, division, shifts, conversions and the lengths of arrays.

use psicc_middle::ir::{self, Check, Op, Outcome, Sanitizers, Test, Value};

use super::reports::Fault;
use crate::consteval::Real;
use crate::lower::arithmetic::operation;
use crate::lower::call::Argument;
use crate::lower::function::Lowering;
use crate::lower::value::{Repr, Rvalue};
use crate::options::Standard;
use crate::source::Pos;
use crate::tree::{BinaryOp, Cast, CompareOp, ExprId, ExprKind, SymbolFlags};
use crate::types::{IntKind, IntegerFormat, Type};

const OVERFLOW: Sanitizers = Sanitizers::SIGNED_INTEGER_OVERFLOW;

impl Lowering<'_, '_> {
    /// The format of an integer type that fills its registers and is computed in.
    fn checked_format(&self, ty: Type) -> Option<IntegerFormat> {
        self.types.integer_format(ty).filter(|format| format.bits >= 32 && format.bits.is_power_of_two())
    }

    pub(in crate::lower) fn checks_overflow(&self) -> bool {
        !self.settings.wrapv && (self.sanitizes(OVERFLOW) || self.traps_on_overflow)
    }

    fn compare_with(&mut self, op: CompareOp, (value, ty): Argument, constant: u128) -> Value {
        let constant = self.constant(ty, constant);
        self.compare(op, ty, value, constant)
    }

    /// To be called before the operation.
    pub(in crate::lower) fn check_binary(&mut self, op: BinaryOp, a: Argument, b: Argument, pos: Pos) {
        if self.sanitizers.is_empty() && !self.traps_on_overflow {
            return;
        }
        match op {
            BinaryOp::Add => self.check_overflow(op, "add_overflow", [a, b], pos),
            BinaryOp::Subtract => self.check_overflow(op, "sub_overflow", [a, b], pos),
            BinaryOp::Multiply => self.check_overflow(op, "mul_overflow", [a, b], pos),
            BinaryOp::Divide | BinaryOp::Remainder => self.check_division(a, b, pos),
            BinaryOp::ShiftLeft | BinaryOp::ShiftRight => self.check_shift(op, a, b, pos),
            BinaryOp::And | BinaryOp::Or | BinaryOp::Xor => {}
        }
    }

    fn check_overflow(
        &mut self,
        op: BinaryOp,
        handler: &'static str,
        operands @ [a, b]: [Argument; 2],
        pos: Pos,
    ) {
        let Some(format) = self.checked_format(a.1).filter(|format| format.signed && self.checks_overflow())
        else {
            return;
        };
        let fault = Fault::Arithmetic(handler, a.1);
        if self.fits_word(a) {
            let test = match op {
                BinaryOp::Add => Test::Sum,
                BinaryOp::Subtract => Test::Difference,
                _ => Test::Product,
            };
            let operands = [a.0.scalar(), b.0.scalar()];
            return match self.sanitizes(OVERFLOW) {
                true => self.check(OVERFLOW, fault, pos, test, &operands),
                false => self.abort_on(test, &operands),
            };
        }
        let (op, values) = (operation(op, false, true), [a.0, b.0]);
        let overflows = match op.overflow_test(true).filter(|_| format.bits == 64) {
            Some(test) => self.ir.emit(test, ir::Type::Pred, &values.map(Rvalue::scalar)),
            None => self.inexact_result(op, operands, a.1).1,
        };
        self.overflow_if(overflows, fault, pos, &operands);
    }

    fn overflow_if(&mut self, overflows: Value, fault: Fault, pos: Pos, shown: &[Argument]) {
        match self.sanitizes(OVERFLOW) {
            true => self.fail_if(overflows, OVERFLOW, fault, pos, shown),
            false => self.abort_on(Test::Predicate, &[overflows]),
        }
    }

    /// `-ftrapv` calls `abort`, which takes none of a reporter's arguments.
    fn abort_on(&mut self, test: Test, operands: &[Value]) {
        let abort = self.globals.runtime_function("abort");
        let abort = self.ir.func.global(abort, 0);
        self.emit_check(Check { test, outcome: Outcome::Abort, site: 0 }, abort, operands);
    }

    pub(in crate::lower) fn check_negation(&mut self, operand: Argument, pos: Pos) {
        if self.checks_overflow()
            && let Some(IntegerFormat { bits, signed: true }) = self.checked_format(operand.1)
        {
            let is_least = self.compare_with(CompareOp::Equal, operand, 1 << (bits - 1));
            self.overflow_if(is_least, Fault::Arithmetic("negate_overflow", operand.1), pos, &[operand]);
        }
    }

    fn check_division(&mut self, a: Argument, b: Argument, pos: Pos) {
        let (fault, format) = (Fault::Arithmetic("divrem_overflow", a.1), self.checked_format(a.1));
        let kind = match format {
            Some(_) => Sanitizers::INTEGER_DIVIDE_BY_ZERO,
            None if self.types.is_float(a.1) => Sanitizers::FLOAT_DIVIDE_BY_ZERO,
            None => return,
        };
        let divisor = if let Rvalue::Scalar(value) = b.0 { self.ir.func.as_const(value) } else { None };
        if self.sanitizes(kind) && (format.is_none() || divisor.is_none_or(|divisor| divisor == 0)) {
            let is_zero = self.compare_with(CompareOp::Equal, b, 0);
            self.fail_if(is_zero, kind, fault, pos, &[a, b]);
        }
        if let Some(IntegerFormat { bits, signed: true }) = format
            && self.sanitizes(OVERFLOW)
            && divisor.is_none_or(|divisor| divisor == -1)
        {
            let is_least = self.compare_with(CompareOp::Equal, a, 1 << (bits - 1));
            let is_minus_one = self.compare_with(CompareOp::Equal, b, u128::MAX);
            let overflows = self.ir.binary(Op::And, is_least, is_minus_one);
            self.fail_if(overflows, OVERFLOW, fault, pos, &[a, b]);
        }
    }

    fn unsigned_type(&self, ty: Type) -> Type {
        self.types.integer_of_size(self.types.size_of(ty), false).expect("an integer's size")
    }

    fn check_shift(&mut self, op: BinaryOp, a: Argument, count: Argument, pos: Pos) {
        let Some(format) = self.checked_format(a.1).filter(|_| self.types.integer_format(count.1).is_some())
        else {
            return;
        };
        let (fault, top) = (Fault::Shift { value: a.1, count: count.1 }, u128::from(format.bits) - 1);
        let unsigned_count = (count.0, self.unsigned_type(count.1));
        let constant = if let Rvalue::Scalar(value) = count.0 { self.ir.func.as_const(value) } else { None };
        let constant = constant.filter(|&count| (0..=top as i64).contains(&count));
        if self.sanitizes(Sanitizers::SHIFT_EXPONENT) && constant.is_none() {
            let is_too_far = self.compare_with(CompareOp::Greater, unsigned_count, top);
            self.fail_if(is_too_far, Sanitizers::SHIFT_EXPONENT, fault, pos, &[a, count]);
        }
        let may_overflow = op == BinaryOp::ShiftLeft && format.signed && !self.settings.wrapv;
        if !(may_overflow && self.sanitizes(Sanitizers::SHIFT_BASE) && self.options.standard >= Standard::C99)
        {
            return;
        }
        let (unsigned, largest) = (self.unsigned_type(a.1), (1 << top) - 1);
        let loses_bits = match constant {
            Some(count) => self.compare_with(CompareOp::Greater, (a.0, unsigned), largest >> count),
            None => {
                let largest = self.constant(unsigned, largest);
                let limit = self.binary(BinaryOp::ShiftRight, unsigned, largest, count.0);
                let is_too_large = self.compare(CompareOp::Greater, unsigned, a.0, limit);
                let is_in_range = self.compare_with(CompareOp::LessEqual, unsigned_count, top);
                self.ir.binary(Op::And, is_in_range, is_too_large)
            }
        };
        self.fail_if(loses_bits, Sanitizers::SHIFT_BASE, fault, pos, &[a, count]);
    }

    pub(in crate::lower) fn check_cast(
        &mut self,
        cast: Cast,
        operand @ (_, from): Argument,
        to: Type,
        pos: Pos,
    ) {
        if cast != Cast::FloatToInteger || !self.sanitizes(Sanitizers::FLOAT_CAST_OVERFLOW) {
            return;
        }
        let (Some(float), Some(IntegerFormat { bits, signed })) =
            (self.types.float_format(from), self.types.integer_format(to))
        else {
            return;
        };
        let real = |value: i128| Real::from_integer(value, true, float);
        let half = Real::from_integer(1 << (bits - 1), false, float);
        let end =
            if signed { half } else { half.binary(BinaryOp::Add, half, None).map_or(half, |sum| sum.value) };
        let least = if signed { i128::MIN >> (128 - bits) } else { 0 };
        // Fractions just below the least integer are cut to it, where the format has any.
        let below = real(least.saturating_sub(1));
        let lower = if below.bits == real(least).bits { CompareOp::GreaterEqual } else { CompareOp::Greater };
        let [is_above, is_below] = [(lower, below), (CompareOp::Less, end)].map(|(op, limit)| {
            let limit = self.constant(from, limit.bits);
            self.compare_quietly(op, from, operand.0, limit)
        });
        let fits = self.ir.binary(Op::And, is_above, is_below);
        let fails = self.ir.unary(Op::Not, fits);
        self.fail_if(fails, Sanitizers::FLOAT_CAST_OVERFLOW, Fault::FloatCast { from, to }, pos, &[operand]);
    }

    /// The operand of a count of leading or trailing zeros.
    pub(in crate::lower) fn check_counted(&mut self, op: Op, value: Rvalue, operand: ExprId) {
        if op != Op::Popcount && self.sanitizes(Sanitizers::BUILTIN) {
            let is_zero = self.compare_with(CompareOp::Equal, (value, self.unit.ty(operand)), 0);
            let fault = Fault::ZeroCounted { is_leading: op == Op::Clz };
            self.fail_if(is_zero, Sanitizers::BUILTIN, fault, self.unit.span(operand).first, &[]);
        }
    }

    /// A value that has been loaded from a place.
    pub(in crate::lower) fn check_loaded(&mut self, place: ExprId, value: Rvalue) {
        let ty = self.unit.ty(place);
        if self.sanitizes(Sanitizers::BOOL) && self.types.is_bool(ty) && !self.is_plain_local(place) {
            let is_invalid = self.compare_with(CompareOp::Greater, (value, Type::integer(IntKind::UChar)), 1);
            let (fault, pos) = (Fault::InvalidValue(ty.unqualified()), self.unit.span(place).first);
            self.fail_if(is_invalid, Sanitizers::BOOL, fault, pos, &[(value, ty)]);
        }
    }

    /// Whether only values of its type can have been stored there.
    fn is_plain_local(&self, place: ExprId) -> bool {
        matches!(self.unit.kind(place), ExprKind::Symbol(id) if self.locals.homes[id].is_some()
            && !self.unit.has_flag(id, SymbolFlags::ADDRESS_TAKEN))
    }

    /// An assignment, which may be that of the length of a variable-length array to its hidden variable.
    pub(in crate::lower) fn check_length(&mut self, place: ExprId, value: Rvalue) {
        if self.sanitizes(Sanitizers::VLA_BOUND)
            && let ExprKind::Symbol(id) = self.unit.kind(place)
            && self.unit.has_flag(id, SymbolFlags::ARRAY_LENGTH)
            && let Repr::Int(_) = self.repr(self.unit.ty(place))
        {
            let length = (value, self.types.ptrdiff_type());
            let is_empty = self.compare_with(CompareOp::LessEqual, length, 0);
            let pos = self.unit.span(place).first;
            self.fail_if(is_empty, Sanitizers::VLA_BOUND, Fault::ArrayLength(length.1), pos, &[length]);
        }
    }
}
