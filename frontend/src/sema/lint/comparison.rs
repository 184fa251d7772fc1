//! Warnings about comparisons: mixed signs, and outcomes that are known beforehand.

use std::ops::RangeInclusive;

use crate::sema::*;

impl CompareOp {
    /// The outcome of `x op constant`, if it is the same for every `x` in `range`.
    fn outcome_over(self, range: &RangeInclusive<i128>, constant: i128) -> Option<bool> {
        let outcome = |x: i128| self.accepts(Some(x.cmp(&constant)));
        let is_settled = if self.is_equality() {
            !range.contains(&constant)
        } else {
            outcome(*range.start()) == outcome(*range.end())
        };
        is_settled.then(|| outcome(*range.start()))
    }

    fn swapped(self) -> CompareOp {
        match self {
            CompareOp::Less => CompareOp::Greater,
            CompareOp::LessEqual => CompareOp::GreaterEqual,
            CompareOp::Greater => CompareOp::Less,
            CompareOp::GreaterEqual => CompareOp::LessEqual,
            symmetric => symmetric,
        }
    }
}

impl Sema<'_> {
    /// A comparison whose operands are about to be converted to `common`; `at` is its operator.
    pub(in crate::sema) fn lint_comparison(
        &mut self,
        op: CompareOp,
        [left, right]: [ExprId; 2],
        common: Type,
        at: Span,
    ) {
        let span = self.span(left).to(self.span(right));
        if !self.is_live() {
            return;
        }
        if self.types().is_float(common) {
            if op.is_equality() {
                self.warn(Warning::FloatEqual, span, "floating-point numbers are compared for equality");
            }
            return;
        }
        if self.wants(Warning::SignCompare) && self.is_unsigned_integer(common) {
            for (signed, unsigned) in [(left, right), (right, left)] {
                // Equality is unharmed if the unsigned side would also fit the signed type.
                let is_harmless = op.is_equality() && self.fits_signed(unsigned, common);
                if !is_harmless && !self.is_never_negative(signed, 0) {
                    let (x, y) = (self.quote_type_of(left), self.quote_type_of(right));
                    let message = format!("comparison of integers of different signs ({x} and {y})");
                    self.warn(Warning::SignCompare, span, message);
                }
            }
        }
        if let (TypeKind::Enum(_), TypeKind::Enum(_)) =
            (self.types().kind(self.ty(left)), self.types().kind(self.ty(right)))
            && !self.types().compatible(self.ty(left), self.ty(right))
        {
            let message =
                format!("{} is compared with {}", self.quote_type_of(left), self.quote_type_of(right));
            self.warn(Warning::EnumCompare, span, message);
        }
        // What a macro compares may be obvious only for some of its arguments, or on some targets.
        if at.first.is_from_macro() || self.is_from_macro(left) || self.is_from_macro(right) {
            return;
        }
        match (self.is_constant(left), self.is_constant(right)) {
            (false, true) if op.is_equality() && self.cannot_have_bits(left, right) => {
                let message = format!("the mask makes this comparison always {}", op == CompareOp::NotEqual);
                self.warn(Warning::TautologicalCompare, span, message);
            }
            (false, true) => self.lint_range(op, left, right, common, span),
            (true, false) => self.lint_range(op.swapped(), right, left, common, span),
            _ => {}
        }
        if self.literal_bytes(left).is_some() != self.literal_bytes(right).is_some()
            && !self.is_constant(left)
            && !self.is_constant(right)
        {
            self.warn(Warning::Address, span, "this compares the address of a string literal; use 'strcmp'");
        }
        if let (ExprKind::Load(a), ExprKind::Load(b)) = (self.kind(left), self.kind(right))
            && let (ExprKind::Symbol(x), ExprKind::Symbol(y)) = (self.kind(a), self.kind(b))
            && x == y
            && !self.is(left, ExprFlags::EFFECTS | ExprFlags::CAST)
            && !self.is(right, ExprFlags::CAST)
            && !self.types().is_complex(common)
        {
            let message = format!("'{}' is compared with itself", self.symbol_name(x));
            self.warn(Warning::TautologicalCompare, span, message);
        }
    }

    /// Whether `value` is masked by a constant so that it never equals `constant`.
    fn cannot_have_bits(&self, value: ExprId, constant: ExprId) -> bool {
        let ExprKind::Binary(op, _, mask) = self.kind(value) else { return false };
        let natural =
            |expr| self.unit.integer_value(expr).filter(|&bits| bits >= 0 && !self.is_from_macro(expr));
        match (op, natural(mask), natural(constant)) {
            (BinaryOp::And, Some(mask), Some(bits)) => bits & !mask != 0,
            (BinaryOp::Or, Some(mask), Some(bits)) => mask & !bits != 0,
            _ => false,
        }
    }

    /// A pointer is compared with this null pointer constant. If that is `'\0'`, a `*` was forgotten.
    pub(in crate::sema) fn lint_null_character(&mut self, null: ExprId) {
        let span = self.span(null);
        let written = self
            .sources
            .decode(span.first)
            .filter(|_| !span.first.is_from_macro() && span.first == span.last);
        if written.is_some_and(|(file, offset)| self.sources.text_of(file).bytes()[offset] == b'\'') {
            self.warn(
                Warning::PointerCompare,
                span,
                "a pointer is compared with a character; did you forget a '*'?",
            );
        }
    }

    /// The arms of `?:`, which are about to be converted to `common`.
    pub(in crate::sema) fn lint_arm_signs(&mut self, arms: [ExprId; 2], common: Type) {
        if !self.wants(Warning::SignCompare) || !self.is_unsigned_integer(common) || !self.is_live() {
            return;
        }
        if let Some(&arm) = arms.iter().find(|&&arm| !self.is_never_negative(arm, 0)) {
            let (from, to) = (self.quote_type_of(arm), self.quote(common));
            let message = format!("this arm of '?:' changes sign, from {from} to the other arm's {to}");
            self.warn(Warning::SignCompare, self.span(arm), message);
        }
    }

    fn is_unsigned_integer(&self, ty: Type) -> bool {
        self.types().is_integer(ty) && !self.types().is_signed(ty)
    }

    pub(super) fn is_truth_value(&self, value: ExprId) -> bool {
        self.types().is_bool(self.ty(value))
            || matches!(
                self.kind(value),
                ExprKind::Compare(..) | ExprKind::Logical(..) | ExprKind::Unary(UnaryOp::Not, _)
            )
    }

    /// The values of a standard integer type of at most 64 bits.
    pub(super) fn range_of(&self, ty: Type) -> Option<RangeInclusive<i128>> {
        let is_standard = matches!(self.types().kind(ty), TypeKind::Int(_));
        let format = self.types().integer_format(ty).filter(|format| is_standard && format.bits <= 64)?;
        let lowest = if format.signed { -1 << (format.bits - 1) } else { 0 };
        Some(lowest..=lowest + (1 << format.bits) - 1)
    }

    /// `value op constant`, where the type of `value` alone may decide.
    fn lint_range(&mut self, op: CompareOp, value: ExprId, constant: ExprId, common: Type, span: Span) {
        let is_truth = self.is_truth_value(value);
        let warning = if is_truth { Warning::BoolCompare } else { Warning::TypeLimits };
        let ty = if is_truth { Type::BOOL } else { self.ty(value) };
        if !self.wants(warning) || (self.types().is_signed(ty) && !self.types().is_signed(common)) {
            return;
        }
        let constant = self.convert(constant, common);
        let (Some(range), Some(constant)) = (self.range_of(ty), self.unit.integer_value(constant)) else {
            return;
        };
        // A test against the limit of a type as wide as the comparison is there for other targets.
        let is_narrow = self.types().size_of(ty) < self.types().size_of(common).min(4);
        if let Some(outcome) = op.outcome_over(&range, constant).filter(|_| is_narrow || constant == 0) {
            let what =
                if is_truth { "a truth value".to_string() } else { format!("type {}", self.quote(ty)) };
            self.warn(
                warning,
                span,
                format!("this comparison of {what} with {constant} is always {outcome}"),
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
}
