//! The binary operators: arithmetic, pointer arithmetic, comparisons, `&&` and `||`, and the comma.

use psicc_middle::ir::Sanitizers;

use crate::consteval::integer;
use crate::sema::*;

impl Operator {
    fn spelling(self) -> &'static str {
        match self {
            Operator::Arithmetic(op) => ["+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>"][op as usize],
            Operator::Compare(op) => ["==", "!=", "<", "<=", ">", ">="][op as usize],
        }
    }
}

impl BinaryOp {
    pub(super) fn takes_floats(self) -> bool {
        matches!(self, BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::Divide)
    }
}

impl Typer<'_> {
    /// `at` is the operator's own place.
    pub(crate) fn binary(&mut self, operator: Operator, left: ExprId, right: ExprId, at: Span) -> ExprId {
        self.note(Construct::Operator(operator, [left, right], at));
        let (left, right) = (self.value(left), self.value(right));
        let span = self.span(left).to(self.span(right));
        if self.is_error(left) || self.is_error(right) {
            return self.error_node(span);
        }
        let result = match operator {
            _ if self.types().is_vector(self.ty(left)) || self.types().is_vector(self.ty(right)) => {
                self.vector_binary(operator, left, right, span)
            }
            Operator::Arithmetic(op) => self.arithmetic(op, left, right, span),
            Operator::Compare(op) => self.comparison(op, left, right, at),
        };
        let result = result.map(|result| self.with_operator(result, at));
        result.unwrap_or_else(|| {
            let (x, y, left, right) =
                (self.quote_type_of(left), self.quote_type_of(right), self.span(left), self.span(right));
            self.error(at, format!("invalid operands to binary '{}' ({x} and {y})", operator.spelling()))
                .range(left)
                .range(right);
            self.error_node(span)
        })
    }

    /// Records where an expression's operator is, if anything will ask.
    pub(crate) fn with_operator(&mut self, expr: ExprId, at: Span) -> ExprId {
        if self.options.needs_operators() {
            self.unit.operators.insert(expr, at.first);
        }
        expr
    }

    fn arithmetic(&mut self, op: BinaryOp, left: ExprId, right: ExprId, span: Span) -> Option<ExprId> {
        let (types, x, y) = (self.types(), self.ty(left), self.ty(right));
        let are_integers = types.is_integer(x) && types.is_integer(y);
        if are_integers || (op.takes_floats() && types.is_arithmetic(x) && types.is_arithmetic(y)) {
            let (left, right) = if op.is_shift() {
                (self.promote(left), self.promote(right))
            } else {
                let common = self.common_type(left, right);
                if self.types().is_complex(common) {
                    return Some(self.complex_binary(op, left, right, common, span));
                }
                (self.balance(left, common), self.balance(right, common))
            };
            let is_undefined = are_integers && self.is_undefined(op, left, right);
            if is_undefined {
                self.note(Construct::Undefined(op, [left, right]));
            }
            let result = match op.is_shift() && self.must_report_shift(op, left, right, is_undefined) {
                true => self.leaf(ExprKind::Binary(op, left, right), self.ty(left), span),
                false => self.add_binary(op, left, right, span),
            };
            return Some(if is_undefined { self.mark(result, ExprFlags::LOOSE) } else { result });
        }
        Some(match op {
            BinaryOp::Add | BinaryOp::Subtract if types.is_pointer(x) && types.is_integer(y) => {
                self.offset_pointer(left, right, op == BinaryOp::Subtract, span)
            }
            BinaryOp::Add if types.is_integer(x) && types.is_pointer(y) => {
                self.offset_pointer(right, left, false, span)
            }
            BinaryOp::Subtract if types.compatible_unqualified(types.pointee(x)?, types.pointee(y)?) => {
                let measured = if types.is_complete(types.pointee(y)?) { left } else { right };
                let Some(size) = self.step_size(measured, span) else { return Some(self.error_node(span)) };
                let ty = self.types().ptrdiff_type();
                if self.unit.integer_value(size) == Some(0) {
                    return Some(self.invalid(span, "subtraction of pointers to a type of size zero"));
                }
                let size = self.convert(size, ty);
                self.add(ExprKind::PointerDifference { left, right, size }, ty, span)
            }
            _ => return None,
        })
    }

    /// Applies the usual arithmetic conversions to one operand.
    pub(super) fn balance(&mut self, operand: ExprId, common: Type) -> ExprId {
        if self.ty(operand) != common {
            self.note(Construct::Balancing(operand, common));
        }
        self.convert(operand, common)
    }

    /// Whether an operation on converted integers is sure to be undefined where it runs.
    fn is_undefined(&self, op: BinaryOp, left: ExprId, right: ExprId) -> bool {
        let Some(y) = self.exact_value(right).filter(|_| self.is_live()) else { return false };
        let x = self.exact_value(left).filter(|_| !self.settings.wrapv);
        let fault =
            self.types().integer_format(self.ty(left)).and_then(|format| integer::fault(op, x, y, format));
        fault.is_some_and(|fault| {
            fault != integer::Fault::NegativeShifted || self.options.standard >= Standard::C99
        })
    }

    /// Whether a shift of constants stays unfolded, since a sanitiser is to report it when it runs.
    fn must_report_shift(&self, op: BinaryOp, left: ExprId, right: ExprId, is_undefined: bool) -> bool {
        let shifts = Sanitizers::SHIFT_BASE | Sanitizers::SHIFT_EXPONENT;
        if !self.settings.attributes.instrumentation.sanitizers.intersects(shifts) || self.needs_constants() {
            return false;
        }
        let (Some(x), Some(y), Some(format)) =
            (self.integer_value(left), self.integer_value(right), self.types().integer_format(self.ty(left)))
        else {
            return false;
        };
        is_undefined
            || (op == BinaryOp::ShiftLeft
                && format.signed
                && x > 0
                && format.wrap(x.unbounded_shl(y as u32)) < 0)
    }

    /// The size of what a pointer points to.
    fn step_size(&mut self, pointer: ExprId, span: Span) -> Option<ExprId> {
        let pointee = self.types().pointee(self.ty(pointer))?;
        self.is_measurable(pointee, "pointer arithmetic", span).then(|| self.size_in_bytes(pointee, span))
    }

    pub(super) fn offset_pointer(
        &mut self,
        pointer: ExprId,
        index: ExprId,
        subtract: bool,
        span: Span,
    ) -> ExprId {
        let Some(size) = self.step_size(pointer, span) else { return self.error_node(span) };
        let ptrdiff = self.types().ptrdiff_type();
        let mut index = self.convert(index, ptrdiff);
        let bytes = self.unit.integer_value(size).unwrap_or_else(|| {
            let size = self.convert(size, ptrdiff);
            index = self.add_binary(BinaryOp::Multiply, index, size, span);
            1
        }) as i64;
        let scale = Scale(if subtract { bytes.wrapping_neg() } else { bytes });
        self.add(ExprKind::PointerOffset { pointer, index, scale }, self.ty(pointer), span)
    }

    fn comparison(&mut self, op: CompareOp, left: ExprId, right: ExprId, at: Span) -> Option<ExprId> {
        let (types, x, y) = (self.types(), self.ty(left), self.ty(right));
        let span = self.span(left).to(self.span(right));
        let common = if types.is_arithmetic(x) && types.is_arithmetic(y) {
            let common = self.common_type(left, right);
            if self.types().is_complex(common) && !op.is_equality() {
                return None;
            }
            common
        } else {
            self.pointer_comparison_type(op, left, right, span)?
        };
        self.note(Construct::Comparison(op, [left, right], common, at));
        // As in gcc, only `-Wdouble-promotion` looks at these conversions.
        let [left, right] = [left, right].map(|operand| match self.types().is_float(self.ty(operand)) {
            true => self.balance(operand, common),
            false => self.convert(operand, common),
        });
        let result = self.compare_converted(op, left, right, span);
        Some(self.mark(result, ExprFlags::COMPARISON))
    }

    /// Compares two values of one type.
    pub(super) fn compare_converted(
        &mut self,
        op: CompareOp,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> ExprId {
        self.compare_complex_constants(op, left, right, span)
            .unwrap_or_else(|| self.add_compare(op, left, right, span))
    }

    /// The type in which a comparison with a pointer is made, if it can be made at all.
    fn pointer_comparison_type(
        &mut self,
        op: CompareOp,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> Option<Type> {
        let is_address = |ty: Type| matches!(self.types().kind(ty), TypeKind::Pointer(_) | TypeKind::NullPtr);
        let keeps_order =
            is_address(self.ty(left)) && !self.is_null_pointer_constant(left) || !is_address(self.ty(right));
        let (pointer, other) = if keeps_order { (left, right) } else { (right, left) };
        let (types, x, y) = (self.types(), self.ty(pointer), self.ty(other));
        if !is_address(x) {
            return None;
        }
        let both = || format!("{} and {}", self.quote_type_of(left), self.quote_type_of(right));
        if op.is_equality() && self.is_null_pointer_constant(other) {
            self.note(Construct::NullTest { pointer, null: other });
            return Some(x);
        }
        let pointee = types.pointee(x)?;
        match types.pointee(y) {
            Some(other_pointee) if types.compatible_unqualified(pointee, other_pointee) => {
                if !op.is_equality() && types.is_function(pointee) {
                    self.pedantic(span, "ISO C forbids ordered comparisons of pointers to functions");
                }
            }
            Some(other_pointee)
                if op.is_equality() && (types.is_void(pointee) || types.is_void(other_pointee)) =>
            {
                if types.is_function(pointee) || types.is_function(other_pointee) {
                    self.pedantic(span, "ISO C forbids comparing 'void *' with a pointer to a function");
                }
            }
            Some(_) => {
                let message = format!("comparison of distinct pointer types ({})", both());
                self.warn(Warning::CompareDistinctPointerTypes, span, message);
            }
            None if !types.is_integer(y) => return None,
            None if self.is_null_pointer_constant(other) => {
                let message = "ISO C forbids an ordered comparison of a pointer with zero";
                match self.wants(Warning::Pedantic) {
                    true => self.pedantic(span, message),
                    false => _ = self.warn(Warning::OrderedNullComparison, span, message),
                }
            }
            None => {
                self.warn(
                    Warning::IntConversion,
                    span,
                    format!("comparison between pointer and integer ({})", both()),
                );
            }
        }
        Some(x)
    }

    /// `&&` or `||` of two conditions.
    pub(crate) fn logical(&mut self, op: LogicalOp, left: ExprId, right: ExprId) -> ExprId {
        let span = self.span(left).to(self.span(right));
        if self.is_error(left) || self.is_error(right) {
            return self.error_node(span);
        }
        self.note(Construct::Logical(op, [left, right]));
        let decisive = op == LogicalOp::Or;
        if self.constant_truth(left) == Some(decisive) && !self.is_constant(right) {
            let result = self.integer(decisive.into(), Type::INT, span);
            return self.after_skipping(right, result);
        }
        self.add(ExprKind::Logical(op, left, right), Type::INT, span)
    }

    /// Notes that `result` is a constant only because `skipped` is not evaluated.
    pub(super) fn after_skipping(&mut self, skipped: ExprId, result: ExprId) -> ExprId {
        // `1 || 1 / 0` is a constant expression all the same.
        let is_arithmetic = |a, b| self.is_constant(a) && self.is_constant(b);
        let is_strict = self.is_constant(skipped)
            || matches!(self.kind(skipped), ExprKind::Binary(_, a, b) if is_arithmetic(a, b));
        if is_strict { result } else { self.mark(result, ExprFlags::LOOSE) }
    }

    pub(crate) fn comma(&mut self, first: ExprId, second: ExprId) -> ExprId {
        let first = self.discard(first);
        let second = if self.kind(second).is_place() { self.value(second) } else { second };
        let span = self.span(first).to(self.span(second));
        if self.is_error(first) {
            return self.error_node(span);
        }
        self.add(ExprKind::Comma(first, second), self.ty(second), span)
    }
}
