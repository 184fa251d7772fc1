//! Warnings about integer arithmetic: overflow, shifts, division by zero, and constants that do not fit.

use crate::consteval::integer::Exact;
use crate::sema::*;

impl Sema<'_> {
    /// An operation whose operands have been converted. Tells whether it is sure to be undefined.
    pub(in crate::sema) fn lint_integer_operation(
        &mut self,
        op: BinaryOp,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> bool {
        let Some(y) = self.exact_value(right).filter(|_| self.is_live()) else { return false };
        let Some(format) = self.types().integer_format(self.ty(left)) else { return false };
        let x = self.exact_value(left).filter(|_| format.signed && !self.settings.wrapv);
        let (at, ty) = (self.span(right), || self.quote_type_of(left));
        let (warning, span, message) = match (op, x) {
            (BinaryOp::Divide | BinaryOp::Remainder, _) if y.magnitude == 0 => {
                (Warning::DivByZero, at, "division by zero".into())
            }
            _ if op.is_shift() && y.negative => {
                (Warning::ShiftCountNegative, at, "the shift count is negative".into())
            }
            _ if op.is_shift() && y.magnitude >= format.bits.into() => (
                Warning::ShiftCountOverflow,
                at,
                format!("a shift count of {y} is too large for type {}", ty()),
            ),
            (BinaryOp::ShiftLeft, Some(x)) if x.negative && self.options.standard >= Standard::C99 => {
                (Warning::ShiftNegativeValue, span, "a negative value is shifted left".into())
            }
            // As in gcc, a shift may reach the sign bit.
            (BinaryOp::ShiftLeft, Some(x))
                if x.magnitude
                    .checked_ilog2()
                    .is_some_and(|top| u128::from(top) + y.magnitude >= format.bits.into()) =>
            {
                (Warning::ShiftOverflow, span, format!("this shift overflows type {}", ty()))
            }
            (_, Some(x)) if x.overflows(op, y, format) => {
                (Warning::Overflow, span, format!("this constant expression overflows type {}", ty()))
            }
            _ => return false,
        };
        self.warn(warning, span, message);
        true
    }

    pub(in crate::sema) fn lint_negation(&mut self, operand: ExprId, span: Span) {
        if let Some(x) =
            self.exact_value(operand).filter(|x| x.negative && self.is_live() && !self.settings.wrapv)
            && self
                .types()
                .integer_format(self.ty(operand))
                .is_some_and(|format| !Exact { negative: false, ..x }.fits(format))
        {
            self.warn(
                Warning::Overflow,
                span,
                format!("this constant expression overflows type {}", self.quote_type_of(operand)),
            );
        }
    }

    /// An implicit conversion that C allows.
    pub(in crate::sema) fn lint_conversion(&mut self, value: ExprId, to: Type) {
        match (self.types().kind(self.ty(value)), self.types().kind(to)) {
            (TypeKind::Enum(_), TypeKind::Enum(_)) if !self.types().compatible(self.ty(value), to) => {
                let message = format!("{} is converted to {}", self.quote_type_of(value), self.quote(to));
                self.warn(Warning::EnumConversion, self.span(value), message);
            }
            (TypeKind::Float(_), TypeKind::Int(kind)) if kind != IntKind::Bool && self.is_live() => {
                if let Some((real, range)) = self.real_value(value).zip(self.range_of(to))
                    && !range.contains(&real.to_integer(IntegerFormat { bits: 128, signed: true }))
                {
                    self.warn(
                        Warning::Overflow,
                        self.span(value),
                        format!("this value does not fit type {}", self.quote(to)),
                    );
                }
            }
            _ => self.lint_constant_conversion(value, to),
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
