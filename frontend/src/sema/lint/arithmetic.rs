//! Warnings about integer arithmetic: overflow, shifts, division by zero, and comparisons that mix signs.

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

    /// A comparison whose operands are about to be converted to `common`.
    pub(in crate::sema) fn lint_arithmetic_comparison(
        &mut self,
        op: CompareOp,
        left: ExprId,
        right: ExprId,
        common: Type,
        span: Span,
    ) {
        if !self.is_live() || !self.types().is_integer(common) || self.types().is_signed(common) {
            return;
        }
        for (signed, unsigned) in [(left, right), (right, left)] {
            // Equality is unharmed if the unsigned side would also fit the signed type.
            let is_harmless = op.is_equality() && self.fits_signed(unsigned, common);
            if self.wants(Warning::SignCompare) && !is_harmless && !self.is_never_negative(signed, 0) {
                let (x, y) = (self.quote_type_of(left), self.quote_type_of(right));
                self.warn(
                    Warning::SignCompare,
                    span,
                    format!("comparison of integers of different signs ({x} and {y})"),
                );
            }
        }
        let (unsigned, outcome) = match (op, self.unit.integer_value(left), self.unit.integer_value(right)) {
            (CompareOp::Less | CompareOp::GreaterEqual, None, Some(0)) => {
                (left, op == CompareOp::GreaterEqual)
            }
            (CompareOp::Greater | CompareOp::LessEqual, Some(0), None) => (right, op == CompareOp::LessEqual),
            _ => return,
        };
        let is_plain_unsigned = !self.types().is_signed(self.ty(unsigned))
            && matches!(self.types().kind(self.ty(unsigned)), TypeKind::Int(_));
        if is_plain_unsigned && !self.is_from_macro(left) && !self.is_from_macro(right) {
            self.warn(
                Warning::TypeLimits,
                span,
                format!("this comparison of an unsigned value with zero is always {outcome}"),
            );
        }
    }

    fn fits_signed(&self, value: ExprId, common: Type) -> bool {
        let Some(format) = self.types().integer_format(common) else { return true };
        match (self.exact_value(value), self.kind(value)) {
            (Some(constant), _) => constant.fits(IntegerFormat { signed: true, ..format }),
            (_, ExprKind::Cast(Cast::Integer, inner))
                if !self.types().is_signed(self.ty(inner)) && self.fits_signed(inner, common) =>
            {
                true
            }
            (_, ExprKind::Binary(BinaryOp::And, a, b)) => {
                [a, b].into_iter().any(|mask| self.is_constant(mask) && self.fits_signed(mask, common))
            }
            _ => self.types().size_of(self.ty(value)) < self.types().size_of(common),
        }
    }

    /// Whether a value's form shows that it is not negative.
    fn is_never_negative(&self, value: ExprId, depth: u32) -> bool {
        const DEEPEST: u32 = 12;
        let holds = |operand| self.is_never_negative(operand, depth + 1);
        let (types, ty) = (self.types(), self.ty(value));
        match self.kind(value) {
            _ if !types.is_signed(ty) || depth > DEEPEST => true,
            ExprKind::Integer(bits) => bits.signed() >= 0,
            ExprKind::Compare(..) | ExprKind::Logical(..) | ExprKind::Unary(UnaryOp::Not, _) => true,
            ExprKind::Builtin(builtin, _) => {
                matches!(builtin, Builtin::LeadingZeros | Builtin::TrailingZeros | Builtin::PopCount)
            }
            ExprKind::Cast(Cast::Integer, inner) => {
                types.size_of(self.ty(inner)) < types.size_of(ty) + u64::from(types.is_signed(self.ty(inner)))
                    && holds(inner)
            }
            ExprKind::Binary(BinaryOp::And, a, b) => holds(a) || holds(b),
            ExprKind::Binary(BinaryOp::ShiftRight | BinaryOp::Remainder, a, _) => holds(a),
            ExprKind::Binary(BinaryOp::Subtract | BinaryOp::ShiftLeft, ..) => false,
            ExprKind::Binary(_, a, b) | ExprKind::Conditional { then: a, otherwise: b, .. } => {
                holds(a) && holds(b)
            }
            ExprKind::Comma(_, last) | ExprKind::Assign { value: last, .. } => holds(last),
            _ => false,
        }
    }

    /// A switch on an enumeration that has no `default` should name every enumerator.
    pub(in crate::sema) fn lint_switch(&mut self, ty: Type, table: &SwitchTable, span: Span) {
        let TypeKind::Enum(id) = self.types().kind(ty) else { return };
        if table.default.is_some() || !self.wants(Warning::Switch) {
            return;
        }
        let missing: Vec<Name> = self.types().enums[id]
            .enumerators
            .iter()
            .filter(|(_, value)| !table.handles(*value))
            .map(|&(name, _)| name)
            .collect();
        if let Some(&first) = missing.first() {
            let others =
                if missing.len() > 1 { format!(" and {} more", missing.len() - 1) } else { String::new() };
            self.warn(
                Warning::Switch,
                span,
                format!("this switch does not handle enumerator '{}'{others}", self.text(first)),
            );
        }
    }
}
