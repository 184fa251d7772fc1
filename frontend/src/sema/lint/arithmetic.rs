//! Warnings about integer arithmetic: overflow, shifts, division by zero, and constants that do not fit.

use crate::consteval::integer::Exact;
use crate::sema::*;

impl Sema<'_> {
    /// An operation whose operands have been converted.
    pub(in crate::sema) fn lint_integer_operation(
        &mut self,
        op: BinaryOp,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) {
        let Some(y) = self.exact_value(right).filter(|_| self.is_live()) else { return };
        let Some(format) = self.types().integer_format(self.ty(left)) else { return };
        let at = self.span(right);
        match op {
            BinaryOp::Divide | BinaryOp::Remainder if y.magnitude == 0 => {
                _ = self.warn(Warning::DivByZero, at, "division by zero")
            }
            _ if op.is_shift() && y.negative => {
                _ = self.warn(Warning::ShiftCountNegative, at, "the shift count is negative")
            }
            _ if op.is_shift() && y.magnitude >= format.bits.into() => {
                let message =
                    format!("a shift count of {y} is too large for type {}", self.quote_type_of(left));
                self.warn(Warning::ShiftCountOverflow, at, message);
            }
            _ if format.signed
                && !self.options.wrapv
                && self.exact_value(left).is_some_and(|x| x.overflows(op, y, format)) =>
            {
                self.warn(
                    Warning::Overflow,
                    span,
                    format!("this constant expression overflows type {}", self.quote_type_of(left)),
                );
            }
            _ => {}
        }
    }

    /// An implicit conversion that loses bits of a constant. A mere change of sign is too common to report.
    pub(in crate::sema) fn lint_constant_conversion(&mut self, value: ExprId, to: Type) {
        let Some(constant) = self.exact_value(value) else { return };
        let Some(format) = self
            .types()
            .integer_format(to)
            .filter(|_| self.types().is_integer(to) && !self.types().is_bool(to))
        else {
            return;
        };
        let fits = |signed| constant.fits(IntegerFormat { signed, ..format });
        if !fits(true) && !fits(false) && self.is_live() {
            let result = format.wrap(self.unit.integer_value(value).unwrap_or(0));
            // `mask = ~0u` and its like only drop bits that are all ones.
            let is_all_ones_above = self.types().integer_format(self.ty(value)).is_some_and(|from| {
                IntegerFormat { signed: true, ..from }.wrap(constant.magnitude as i128)
                    >> format.bits.min(127)
                    == -1
                    && !constant.negative
            });
            if !is_all_ones_above {
                let message = format!(
                    "conversion to {} changes the value from {constant} to {}",
                    self.quote(to),
                    Exact::new(result, format)
                );
                self.warn(Warning::Overflow, self.span(value), message);
            }
        }
    }

    /// A constant, of the bit-field's declared type, that is stored in it.
    pub(in crate::sema) fn lint_bit_field_constant(&mut self, value: ExprId, field: BitField) {
        let Some(constant) = self.exact_value(value).filter(|_| self.is_live()) else { return };
        let fits = |signed| constant.fits(IntegerFormat { bits: field.width, signed });
        // `-1` is how all the bits are set.
        let is_all_ones = self
            .types()
            .integer_format(self.ty(value))
            .is_some_and(|format| self.unit.integer_value(value) == Some(format.wrap(-1)));
        if !fits(true) && !fits(false) && !is_all_ones {
            let message = format!("{constant} does not fit in a bit-field of width {}", field.width);
            self.warn(Warning::Overflow, self.span(value), message);
        }
    }
}
