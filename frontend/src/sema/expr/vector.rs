//! The operators of GNU C's `vector_size` types, which work lane by lane.

use crate::sema::*;

impl Typer<'_> {
    /// The element type and the number of lanes.
    pub(in crate::sema) fn vector_shape(&self, ty: Type) -> Option<(Type, u32)> {
        match self.types().kind(ty) {
            TypeKind::Vector { element, lanes } => Some((element, lanes)),
            _ => None,
        }
    }

    /// Whether one vector converts to another without a cast: they may differ in sign and in names only.
    pub(in crate::sema) fn are_interchangeable_vectors(&self, a: Type, b: Type) -> bool {
        let (Some((x, m)), Some((y, n))) = (self.vector_shape(a), self.vector_shape(b)) else { return false };
        let types = self.types();
        m == n && types.size_of(x) == types.size_of(y) && types.is_float(x) == types.is_float(y)
    }

    pub(super) fn is_assignable_vector(&self, from: Type, to: Type) -> bool {
        let has_integers = |ty| self.vector_shape(ty).is_some_and(|(lane, _)| self.types().is_integer(lane));
        let is_lax =
            self.options.lax_vector_conversions && self.types().size_of(from) == self.types().size_of(to);
        (is_lax && has_integers(from) && has_integers(to)) || self.are_interchangeable_vectors(from, to)
    }

    /// An operation with at least one vector operand, if it is valid.
    pub(super) fn vector_binary(
        &mut self,
        operator: Operator,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> Option<ExprId> {
        let ty = if self.types().is_vector(self.ty(left)) { self.ty(left) } else { self.ty(right) };
        let (element, lanes) = self.vector_shape(ty)?;
        let (left, right) =
            (self.as_vector(left, ty, element, operator)?, self.as_vector(right, ty, element, operator)?);
        match operator {
            _ if self.is_error(left) || self.is_error(right) => Some(self.error_node(span)),
            Operator::Arithmetic(op) if self.types().is_float(element) && !op.takes_floats() => None,
            Operator::Arithmetic(op) => Some(self.add_binary(op, left, right, span)),
            Operator::Compare(op) => {
                let element = self.types().integer_of_size(self.types().size_of(element), true)?;
                let mask = self.unit.types.add(TypeKind::Vector { element, lanes });
                Some(self.add(ExprKind::Compare(op, left, right), mask, span))
            }
        }
    }

    fn as_vector(
        &mut self,
        value: ExprId,
        vector: Type,
        element: Type,
        operator: Operator,
    ) -> Option<ExprId> {
        let (types, from) = (self.types(), self.ty(value));
        if self.are_interchangeable_vectors(from, vector) {
            return Some(self.convert(value, vector));
        }
        let suits_lanes = types.is_integer(from) || (types.is_float(from) && types.is_float(element));
        if !suits_lanes {
            return None;
        }
        let is_narrowed = types.is_float(from) == types.is_float(element)
            && types.size_of(from) > types.size_of(element).max(4);
        let is_shift = matches!(operator, Operator::Arithmetic(op) if op.is_shift());
        if is_narrowed && !is_shift && !self.is_constant(value) {
            let message =
                format!("{} would be truncated to the lanes of {}", self.quote(from), self.quote(vector));
            return Some(self.invalid(self.span(value), message));
        }
        let lane = self.convert(value, element);
        Some(self.add(ExprKind::Cast(Cast::Splat, lane), vector, self.span(value)))
    }
}
