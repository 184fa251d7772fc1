//! Expressions that choose: `?:` and `_Generic`.

use crate::sema::expr::Setup;
use crate::sema::*;

/// One branch of a `_Generic`; `ty` is `None` for `default`.
#[derive(Clone, Copy)]
pub(crate) struct Association {
    pub(crate) ty: Option<Type>,
    pub(crate) span: Span,
    pub(crate) value: ExprId,
}

impl Typer<'_> {
    /// `condition` has been through [`Typer::condition`].
    pub(crate) fn conditional(&mut self, condition: ExprId, then: ExprId, otherwise: ExprId) -> ExprId {
        let (then, otherwise) = (self.value(then), self.value(otherwise));
        let span = self.span(condition).to(self.span(otherwise));
        if [condition, then, otherwise].into_iter().any(|operand| self.is_error(operand)) {
            return self.error_node(span);
        }
        let Some(ty) = self.conditional_type(then, otherwise, span) else {
            let (x, y) = (self.quote_type_of(then), self.quote_type_of(otherwise));
            return self.invalid(span, format!("the arms of '?:' have incompatible types ({x} and {y})"));
        };
        let (then, otherwise) = (self.balance(then, ty), self.balance(otherwise, ty));
        self.choose(condition, then, otherwise, ty, span)
    }

    /// A conditional whose arms have been converted.
    pub(in crate::sema) fn choose(
        &mut self,
        condition: ExprId,
        then: ExprId,
        otherwise: ExprId,
        ty: Type,
        span: Span,
    ) -> ExprId {
        let Some(truth) = self.constant_truth(condition) else {
            return self.add(ExprKind::Conditional { condition, then, otherwise }, ty, span);
        };
        let (chosen, skipped) = if truth { (then, otherwise) } else { (otherwise, then) };
        let result = self.restate(chosen, ty, span);
        self.mark(result, ExprFlags::CAST | (self.unit.exprs[condition].flags & ExprFlags::LOOSE));
        self.after_skipping(skipped, result)
    }

    /// GNU C's `first ?: otherwise`.
    pub(crate) fn conditional_without_middle(&mut self, first: ExprId, otherwise: ExprId) -> ExprId {
        let first = self.value(first);
        if self.is(first, ExprFlags::COMPARISON) {
            self.warn(
                Warning::Parentheses,
                self.span(first),
                "this '?:' gives 1 when the comparison holds, and not its operand",
            );
        }
        let first = self.promote(first);
        let mut setup = Setup::new();
        let is_address =
            matches!(self.kind(first), ExprKind::AddressOf(_)) && !self.is(first, ExprFlags::EFFECTS);
        let first = if is_address || !self.types().is_scalar(self.ty(first)) {
            first
        } else {
            self.stable(first, &mut setup)
        };
        let condition = self.condition(first);
        let result = self.conditional(condition, first, otherwise);
        self.after(&setup, result)
    }

    fn conditional_type(&mut self, a: ExprId, b: ExprId, span: Span) -> Option<Type> {
        let (types, x, y) = (self.types(), self.ty(a), self.ty(b));
        if types.is_arithmetic(x) && types.is_arithmetic(y) {
            let common = self.common_type(a, b);
            self.note(Construct::Arms([a, b], common));
            return Some(common);
        }
        match (types.kind(x), types.kind(y)) {
            (TypeKind::Void, TypeKind::Void) => Some(Type::VOID),
            (TypeKind::Void, _) | (_, TypeKind::Void) => {
                self.pedantic(span, "ISO C forbids '?:' with only one void arm");
                Some(Type::VOID)
            }
            (TypeKind::Pointer(_), _)
                if self.is_null_pointer_constant(b) && !self.is_null_pointer_constant(a) =>
            {
                Some(x)
            }
            (_, TypeKind::Pointer(_)) if self.is_null_pointer_constant(a) => Some(y),
            (TypeKind::Pointer(_), _) if self.is_null_pointer_constant(b) => Some(x),
            (TypeKind::Pointer(p), TypeKind::Pointer(q)) => Some(self.common_pointer(p, q, span)),
            (TypeKind::Pointer(_), _) | (_, TypeKind::Pointer(_))
                if types.is_integer(x) || types.is_integer(y) =>
            {
                let pointer = if types.is_integer(x) { y } else { x };
                let message =
                    format!("'?:' mixes a pointer and an integer ({} and {})", self.quote(x), self.quote(y));
                self.warn(Warning::IntConversion, span, message);
                Some(pointer)
            }
            _ => types.compatible(x, y).then_some(x),
        }
    }

    fn common_pointer(&mut self, p: Type, q: Type, span: Span) -> Type {
        let types = &mut self.unit.types;
        let mut qualifiers = p.qualifiers() | q.qualifiers();
        let pointee = if types.compatible_unqualified(p, q) {
            types.composite(p, q)
        } else {
            qualifiers -= Qualifiers::ATOMIC;
            if !types.is_void(p) && !types.is_void(q) {
                let message = format!("'?:' mixes pointers to {} and to {}", self.quote(p), self.quote(q));
                self.warn(Warning::IncompatiblePointerTypes, span, message);
            } else if types.is_function(p) || types.is_function(q) {
                self.pedantic(span, "ISO C forbids '?:' between 'void *' and a pointer to a function");
            }
            Type::VOID
        };
        let pointee = self.unit.types.qualified(pointee, qualifiers);
        self.unit.types.pointer_to(pointee)
    }

    /// The type of an expression once it is a value: what `_Generic` and `auto` see.
    pub(crate) fn value_type(&mut self, expr: ExprId) -> Type {
        let value = self.value(expr);
        self.ty(value)
    }

    pub(crate) fn generic_selection(
        &mut self,
        controlling: Type,
        associations: &[Association],
        span: Span,
    ) -> ExprId {
        for (index, association) in associations.iter().enumerate() {
            self.flag_variable(association.value, SymbolFlags::READ);
            self.check_association(*association, &associations[..index]);
        }
        if self.types().is_error(controlling) {
            return self.error_node(span);
        }
        let matching = associations
            .iter()
            .find(|branch| branch.ty.is_some_and(|ty| self.types().compatible(ty, controlling)));
        match matching.or(associations.iter().find(|branch| branch.ty.is_none())) {
            Some(branch) => self.parenthesized(branch.value, span),
            None => self
                .invalid(span, format!("'_Generic' has no association for type {}", self.quote(controlling))),
        }
    }

    fn check_association(&mut self, Association { ty, span, .. }: Association, earlier: &[Association]) {
        let types = self.types();
        let clash = earlier.iter().find(|other| match (ty, other.ty) {
            (Some(a), Some(b)) => !types.is_error(a) && !types.is_error(b) && types.compatible(a, b),
            (a, b) => a == b,
        });
        if let Some(other) = clash {
            let what = ty.map_or("'default'".to_string(), |ty| format!("type {}", self.quote(ty)));
            self.error(span, format!("'_Generic' has two associations for {what}"))
                .note(other.span, "the other is here");
        } else if let Some(ty) = ty.filter(|&ty| !types.is_complete(ty) || types.is_variably_modified(ty)) {
            let message = format!(
                "a '_Generic' association needs a complete object type of constant size, not {}",
                self.quote(ty)
            );
            self.error(span, message);
        }
    }
}
