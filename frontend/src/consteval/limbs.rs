//! Constants of `_BitInt` types with more than 128 bits. They are held as their bytes.

use num_bigint::{BigInt, Sign};

use super::{Constant, Evaluator, Real};
use crate::tree::*;
use crate::types::{IntegerFormat, Type};

/// The value modulo two to the power of the width, within the range of the sign.
fn wrap(value: BigInt, (bits, signed): (u16, bool)) -> BigInt {
    let modulus: BigInt = BigInt::from(1) << bits;
    let low: BigInt = value & (&modulus - 1u8);
    if signed && low.bit(u64::from(bits) - 1) { low - modulus } else { low }
}

impl Evaluator<'_> {
    /// The mathematical value of any integer.
    fn number(self, expr: ExprId) -> Option<BigInt> {
        let value = match self.value(expr)? {
            Constant::Integer(value) => value.into(),
            Constant::Aggregate(data) => {
                let mut bytes = vec![0; data.size as usize];
                data.bytes.read(0, &mut bytes);
                BigInt::from_signed_bytes_le(&bytes)
            }
            _ => return None,
        };
        Some(wrap(value, self.unit.types.precision(self.unit.ty(expr))?))
    }

    fn constant_of(self, value: BigInt, ty: Type) -> Option<Constant> {
        let types = &self.unit.types;
        if let Some(format) = types.float_format(ty) {
            let sign = if value.sign() == Sign::Minus { "-" } else { "" };
            return Real::parse(&format!("{sign}0x{:x}p0", value.magnitude()), format, self.rounding)
                .map(Constant::Float);
        }
        let value = wrap(value, types.precision(ty)?);
        if !types.is_long_bit_int(ty) {
            return Some(Constant::Integer(i128::try_from(wrap(value, (128, true))).ok()?));
        }
        let (mut bytes, size) = (value.to_signed_bytes_le(), types.size_of(ty));
        bytes.resize(size as usize, if value.sign() == Sign::Minus { 0xff } else { 0 });
        let mut data = StaticData { size, ..StaticData::default() };
        data.write_bytes(0, &bytes);
        Some(Constant::Aggregate(Box::new(data)))
    }

    /// An operator or a conversion that takes or gives such an integer.
    pub(super) fn with_limbs(self, node: &Expr) -> Option<Constant> {
        let value = match node.kind {
            ExprKind::Cast(Cast::Integer | Cast::IntegerToFloat, operand) => self.number(operand)?,
            ExprKind::Cast(Cast::FloatToInteger, operand) => {
                let value = self.real(operand)?.to_integer(IntegerFormat { bits: 128, signed: true });
                Some(value).filter(|value| ![i128::MIN, i128::MAX].contains(value))?.into()
            }
            ExprKind::Unary(UnaryOp::Negate, operand) => -self.number(operand)?,
            ExprKind::Unary(UnaryOp::Complement, operand) => !self.number(operand)?,
            ExprKind::Compare(op, a, b) => op.accepts(Some(self.number(a)?.cmp(&self.number(b)?))).into(),
            ExprKind::Binary(op, a, b) => {
                let (a, b) = (self.number(a)?, self.number(b)?);
                match op {
                    BinaryOp::Add => a + b,
                    BinaryOp::Subtract => a - b,
                    BinaryOp::Multiply => a * b,
                    BinaryOp::Divide | BinaryOp::Remainder if b.sign() == Sign::NoSign => return None,
                    BinaryOp::Divide => a / b,
                    BinaryOp::Remainder => a % b,
                    BinaryOp::And => a & b,
                    BinaryOp::Or => a | b,
                    BinaryOp::Xor => a ^ b,
                    BinaryOp::ShiftLeft => a << u16::try_from(b).ok()?,
                    BinaryOp::ShiftRight => a >> u16::try_from(b).ok()?,
                }
            }
            _ => return None,
        };
        self.constant_of(value, node.ty)
    }
}
