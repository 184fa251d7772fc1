//! The builtins on integers: counting and swapping bits, absolute values, and checked arithmetic.

use super::Invocation;
use crate::sema::expr::Setup;
use crate::sema::*;

#[derive(Clone, Copy)]
pub(super) enum BitBuiltin {
    /// With the signed type of the operand's rank.
    Count(Count, IntKind),
    /// Of an unsigned integer of any type. A second argument is the result for zero.
    GenericCount(Count),
    /// With the operand's size.
    ByteSwap(u64),
    Abs(IntKind),
    /// With the one type of all operands, unless it is generic.
    Overflow(BinaryOp, Option<IntKind>),
    /// Only tells whether there would be an overflow.
    OverflowTest(BinaryOp),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Count {
    LeadingZeros,
    TrailingZeros,
    Ones,
    Parity,
    FirstSet,
    RedundantSignBits,
}

fn rank_of(suffix: &str) -> Option<IntKind> {
    match suffix {
        "" => Some(IntKind::Int),
        "l" => Some(IntKind::Long),
        "ll" | "imax" => Some(IntKind::LongLong),
        _ => None,
    }
}

impl BitBuiltin {
    pub(super) fn named(name: &str) -> Option<BitBuiltin> {
        const COUNTS: [(&str, Count); 6] = [
            ("clz", Count::LeadingZeros),
            ("ctz", Count::TrailingZeros),
            ("popcount", Count::Ones),
            ("parity", Count::Parity),
            ("ffs", Count::FirstSet),
            ("clrsb", Count::RedundantSignBits),
        ];
        if let Some(bits @ ("16" | "32" | "64" | "128")) = name.strip_prefix("bswap") {
            return Some(BitBuiltin::ByteSwap(bits.parse::<u64>().ok()? / 8));
        }
        if let Some(prefix) = name.strip_suffix("abs") {
            return rank_of(prefix).map(BitBuiltin::Abs);
        }
        if let Some((operation, suffix)) = name.split_once("_overflow") {
            let operations =
                [("add", BinaryOp::Add), ("sub", BinaryOp::Subtract), ("mul", BinaryOp::Multiply)];
            let ((sign, rank), op) =
                operations.into_iter().find_map(|(word, op)| Some((operation.split_once(word)?, op)))?;
            return Some(match (sign, rank, suffix) {
                ("", "", "") => BitBuiltin::Overflow(op, None),
                ("", "", "_p") => BitBuiltin::OverflowTest(op),
                ("s", _, "") => BitBuiltin::Overflow(op, Some(rank_of(rank)?)),
                ("u", _, "") => BitBuiltin::Overflow(op, Some(rank_of(rank)?.unsigned())),
                _ => return None,
            });
        }
        COUNTS.into_iter().find_map(|(word, count)| match name.strip_prefix(word)? {
            "g" if matches!(count, Count::LeadingZeros | Count::TrailingZeros | Count::Ones) => {
                Some(BitBuiltin::GenericCount(count))
            }
            "s" if matches!(count, Count::LeadingZeros | Count::TrailingZeros) => {
                Some(BitBuiltin::Count(count, IntKind::Short))
            }
            suffix => Some(BitBuiltin::Count(count, rank_of(suffix)?)),
        })
    }
}

impl Invocation<'_, '_> {
    pub(super) fn bit_builtin(&mut self, builtin: BitBuiltin) -> Option<ExprId> {
        let span = self.span;
        match builtin {
            BitBuiltin::Count(count, kind) => {
                let [operand] = self.exactly()?;
                let is_signed = matches!(count, Count::FirstSet | Count::RedundantSignBits);
                let operand = self
                    .typer
                    .argument(operand, Type::integer(if is_signed { kind } else { kind.unsigned() }))?;
                Some(self.count_bits(count, operand, Type::integer(kind.unsigned()), span))
            }
            BitBuiltin::GenericCount(count) => self.generic_count(count),
            BitBuiltin::ByteSwap(size) => {
                let ([operand], ty) = (self.exactly()?, self.types().integer_of_size(size, false)?);
                let operand = self.typer.argument(operand, ty)?;
                Some(self.typer.add_builtin(Builtin::ByteSwap, &[operand], ty, span))
            }
            BitBuiltin::Abs(kind) => {
                let ([operand], ty) = (self.exactly()?, Type::integer(kind));
                let (operand, mut setup) = (self.typer.argument(operand, ty)?, Setup::new());
                let (x, zero) = (self.typer.stable(operand, &mut setup), self.typer.zero(ty, span));
                let is_negative = self.typer.add_compare(CompareOp::Less, x, zero, span);
                let negated = self.typer.add(ExprKind::Unary(UnaryOp::Negate, x), ty, span);
                let result = self.typer.choose(is_negative, negated, x, ty, span);
                Some(self.typer.after(&setup, result))
            }
            BitBuiltin::Overflow(op, Some(kind)) => {
                let ([a, b, result], ty) = (self.exactly()?, Type::integer(kind));
                let pointer = self.typer.unit.types.pointer_to(ty);
                let arguments = [
                    self.typer.argument(a, ty)?,
                    self.typer.argument(b, ty)?,
                    self.typer.argument(result, pointer)?,
                ];
                Some(self.typer.add_builtin(Builtin::Overflow(op), &arguments, Type::BOOL, span))
            }
            BitBuiltin::Overflow(op, None) => {
                let [a, b, result] = self.exactly()?;
                let (a, b) = (self.integer_argument(a)?, self.integer_argument(b)?);
                let result =
                    self.typer.argument_where(result, "a pointer to a modifiable integer", |types, ty| {
                        types.pointee(ty).is_some_and(|to| {
                            types.is_integer(to)
                                && !types.is_long_bit_int(to)
                                && !types.is_bool(to)
                                && !to.is_const()
                        })
                    })?;
                Some(self.typer.add_builtin(Builtin::Overflow(op), &[a, b, result], Type::BOOL, span))
            }
            BitBuiltin::OverflowTest(op) => self.overflow_test(op),
        }
    }

    fn integer_argument(&mut self, argument: ExprId) -> Option<ExprId> {
        self.typer.argument_where(argument, "an integer of at most 128 bits", |types, ty| {
            types.is_integer(ty) && !types.is_long_bit_int(ty)
        })
    }

    fn generic_count(&mut self, count: Count) -> Option<ExprId> {
        let (operand, for_zero) = match *self.arguments {
            [operand, for_zero] if count != Count::Ones => {
                (operand, Some(self.typer.argument(for_zero, Type::INT)?))
            }
            _ => (self.exactly::<1>()?[0], None),
        };
        let is_unsigned = |types: &Types, ty| {
            types.is_integer(ty) && !types.is_long_bit_int(ty) && !types.is_signed(ty) && !types.is_bool(ty)
        };
        let (operand, mut setup) =
            (self.typer.argument_where(operand, "an unsigned integer", is_unsigned)?, Setup::new());
        let x = self.typer.stable(operand, &mut setup);
        let mut result = self.count_bits(count, x, self.ty(x), self.span);
        if let Some(for_zero) = for_zero {
            let for_zero = self.typer.stable(for_zero, &mut setup);
            result = self.typer.choose(x, result, for_zero, Type::INT, self.span);
        }
        Some(self.typer.after(&setup, result))
    }

    fn overflow_test(&mut self, op: BinaryOp) -> Option<ExprId> {
        let [a, b, model] = self.exactly()?;
        let (a, b, model) =
            (self.integer_argument(a)?, self.integer_argument(b)?, self.integer_argument(model)?);
        let mut ty = self.ty(model);
        let mut format = self.types().integer_format(ty)?;
        if let Some(field) = self.source_bit_field(model) {
            format.bits = field.width;
            ty = self.typer.unit.types.add(TypeKind::BitInt(format));
        }
        let result = if let (Some(x), Some(y)) = (self.exact_value(a), self.exact_value(b)) {
            self.typer.integer(x.overflows(op, y, format).into(), Type::BOOL, self.span)
        } else {
            let scratch = self.typer.add_symbol(None, self.span, ty, Storage::Automatic);
            let scratch = self.typer.symbol_place(scratch, self.span);
            let scratch = self.typer.address_as(scratch, ty, self.span);
            self.typer.add_builtin(Builtin::Overflow(op), &[a, b, scratch], Type::BOOL, self.span)
        };
        Some(self.typer.after_effects_of(&[model], result))
    }

    fn count_bits(&mut self, count: Count, operand: ExprId, unsigned: Type, span: Span) -> ExprId {
        let one = self.typer.integer(1, Type::INT, span);
        let mut setup = Setup::new();
        let result = match count {
            Count::LeadingZeros => self.typer.add_builtin(Builtin::LeadingZeros, &[operand], Type::INT, span),
            Count::TrailingZeros => {
                self.typer.add_builtin(Builtin::TrailingZeros, &[operand], Type::INT, span)
            }
            Count::Ones => self.typer.add_builtin(Builtin::PopCount, &[operand], Type::INT, span),
            Count::Parity => {
                let ones = self.count_bits(Count::Ones, operand, unsigned, span);
                self.typer.add_binary(BinaryOp::And, ones, one, span)
            }
            Count::FirstSet => {
                let operand = self.typer.convert(operand, unsigned);
                let x = self.typer.stable(operand, &mut setup);
                let zeros = self.count_bits(Count::TrailingZeros, x, unsigned, span);
                let (position, zero) = (
                    self.typer.add_binary(BinaryOp::Add, zeros, one, span),
                    self.typer.zero(Type::INT, span),
                );
                self.typer.choose(x, position, zero, Type::INT, span)
            }
            // The leading zeros of `(x ^ (x >> last bit)) << 1 | 1`.
            Count::RedundantSignBits => {
                let x = self.typer.stable(operand, &mut setup);
                let last_bit =
                    self.typer.integer(i128::from(self.types().size_of(unsigned)) * 8 - 1, Type::INT, span);
                let signs = self.typer.add_binary(BinaryOp::ShiftRight, x, last_bit, span);
                let flipped = self.typer.add_binary(BinaryOp::Xor, x, signs, span);
                let (flipped, stop) =
                    (self.typer.convert(flipped, unsigned), self.typer.convert(one, unsigned));
                let shifted = self.typer.add_binary(BinaryOp::ShiftLeft, flipped, one, span);
                let stopped = self.typer.add_binary(BinaryOp::Or, shifted, stop, span);
                self.count_bits(Count::LeadingZeros, stopped, unsigned, span)
            }
        };
        self.typer.after(&setup, result)
    }
}
