//! Complex numbers.
//!
//! Arithmetic on two complex values is left to lowering. Conversions, operations with one real operand (which
//! C17 6.3.1.8 does not widen, for the sake of infinities and signed zeros) and operations on constants are
//! written out here on the parts.

use crate::sema::expr::Setup;
use crate::sema::*;

type Parts = (ExprId, ExprId);

impl Typer<'_> {
    fn constant_parts(&self, value: ExprId) -> Option<Parts> {
        match self.kind(value) {
            ExprKind::MakeComplex { real, imaginary }
                if self.is_constant(real) && self.is_constant(imaginary) =>
            {
                Some((real, imaginary))
            }
            _ => None,
        }
    }

    /// The parts of a complex value, to be used after `setup`.
    fn split(&mut self, value: ExprId, setup: &mut Setup) -> Parts {
        self.constant_parts(value).unwrap_or_else(|| {
            let span = self.span(value);
            let (symbol, assignment) = self.save(value);
            setup.push(assignment);
            let place = self.symbol_place(symbol, span);
            let (real, imaginary) =
                (self.complex_part(place, false, span), self.complex_part(place, true, span));
            (self.value(real), self.value(imaginary))
        })
    }

    pub(in crate::sema) fn make_complex(&mut self, (real, imaginary): Parts, span: Span) -> ExprId {
        let ty = self.unit.types.add(TypeKind::Complex(self.ty(real)));
        self.add(ExprKind::MakeComplex { real, imaginary }, ty, span)
    }

    /// `__real__` and `__imag__`.
    pub(crate) fn complex_part(&mut self, operand: ExprId, imaginary: bool, span: Span) -> ExprId {
        let ty = self.ty(operand);
        match self.types().kind(ty) {
            TypeKind::Complex(_) if let Some(parts) = self.constant_parts(operand) => {
                let part = if imaginary { parts.1 } else { parts.0 };
                self.restate(part, self.ty(part), span)
            }
            TypeKind::Complex(part) => {
                let base = self.materialize(operand);
                self.add(
                    ExprKind::Part { base, imaginary },
                    part.with(ty.qualifiers() - Qualifiers::ATOMIC),
                    span,
                )
            }
            _ if !self.types().is_real(ty) => {
                self.invalid_operand(operand, "'__real__' and '__imag__' need a number, but this has type")
            }
            _ if imaginary => {
                let (value, zero) = (self.value(operand), self.zero(ty, span));
                if self.is(value, ExprFlags::EFFECTS) { self.after(&[value], zero) } else { zero }
            }
            _ => operand,
        }
    }

    /// Converts to or from a complex type.
    pub(super) fn convert_complex(&mut self, value: ExprId, to: Type) -> ExprId {
        let (from, span) = (self.ty(value), self.span(value));
        if self.types().compatible(from, to) {
            return value;
        }
        let Some(part) = self.types().element(to) else {
            let real = self.complex_part(value, false, span);
            let real = self.value(real);
            return self.convert(real, to);
        };
        let mut setup = Setup::new();
        let (real, imaginary) = if self.types().is_complex(from) {
            self.split(value, &mut setup)
        } else {
            (value, self.zero(part, span))
        };
        let parts = (self.convert(real, part), self.convert(imaginary, part));
        let result = self.make_complex(parts, span);
        self.after(&setup, result)
    }

    fn negate(&mut self, value: ExprId, span: Span) -> ExprId {
        self.add(ExprKind::Unary(UnaryOp::Negate, value), self.ty(value), span)
    }

    pub(super) fn complex_unary(&mut self, op: UnaryOp, value: ExprId, span: Span) -> ExprId {
        if op == UnaryOp::Complement {
            self.pedantic(span, "ISO C has no '~' for the complex conjugate");
        }
        let Some((real, imaginary)) = self.constant_parts(value) else {
            return self.add(ExprKind::Unary(op, value), self.ty(value), span);
        };
        let real = if op == UnaryOp::Negate { self.negate(real, span) } else { real };
        let imaginary = self.negate(imaginary, span);
        self.make_complex((real, imaginary), span)
    }

    /// `+`, `-`, `*` or `/` in the complex type `common`.
    pub(super) fn complex_binary(
        &mut self,
        op: BinaryOp,
        left: ExprId,
        right: ExprId,
        common: Type,
        span: Span,
    ) -> ExprId {
        let is_real = |value: ExprId| !self.types().is_complex(self.ty(value));
        if is_real(right) || (is_real(left) && op != BinaryOp::Divide) {
            let real_comes_first = is_real(left);
            let (complex, real) = if real_comes_first { (right, left) } else { (left, right) };
            return self.mixed_binary(op, complex, real, real_comes_first, common, span);
        }
        let (left, right) = (self.convert(left, common), self.convert(right, common));
        match (self.constant_parts(left), self.constant_parts(right)) {
            (Some(x), Some(y)) => {
                // The formulas' own exceptions are not the operation's.
                self.quiet.constant += 1;
                let parts = self.fold_complex(op, x, y, span);
                self.quiet.constant -= 1;
                let is_nan = |part| self.real_value(part).is_some_and(|real| real.compare(real).is_none());
                // Where the school formulas give no number, Annex G may want an infinity, and the library
                // finds it.
                if is_nan(parts.0)
                    && is_nan(parts.1)
                    && op != BinaryOp::Add
                    && op != BinaryOp::Subtract
                    && self.is_in_function()
                {
                    self.add_binary(op, left, right, span)
                } else {
                    self.make_complex(parts, span)
                }
            }
            _ => self.add_binary(op, left, right, span),
        }
    }

    fn mixed_binary(
        &mut self,
        op: BinaryOp,
        complex: ExprId,
        real: ExprId,
        real_comes_first: bool,
        common: Type,
        span: Span,
    ) -> ExprId {
        let mut setup = Setup::new();
        let complex = self.convert(complex, common);
        let (a, b) = self.split(complex, &mut setup);
        let real = self.convert(real, self.ty(a));
        let x = self.stable(real, &mut setup);
        let parts = match op {
            BinaryOp::Subtract if real_comes_first => (self.add_binary(op, x, a, span), self.negate(b, span)),
            BinaryOp::Add | BinaryOp::Subtract => (self.add_binary(op, a, x, span), b),
            _ => (self.add_binary(op, a, x, span), self.add_binary(op, b, x, span)),
        };
        let result = self.make_complex(parts, span);
        self.after(&setup, result)
    }

    /// The school formulas. Floating parts are worked in the widest format, which keeps the intermediate
    /// products of narrower ones from overflowing or being rounded.
    fn fold_complex(&mut self, op: BinaryOp, x: Parts, y: Parts, span: Span) -> Parts {
        use BinaryOp::*;
        if matches!(op, Add | Subtract) {
            return (self.add_binary(op, x.0, y.0, span), self.add_binary(op, x.1, y.1, span));
        }
        let part = self.ty(x.0);
        let wide = if self.types().is_float(part) { Type::floating(FloatKind::Float128) } else { part };
        let [a, b, c, d] = [x.0, x.1, y.0, y.1].map(|value| self.convert(value, wide));
        let mut products = |p, q, op, r, s| {
            let (first, second) =
                (self.add_binary(Multiply, p, q, span), self.add_binary(Multiply, r, s, span));
            self.add_binary(op, first, second, span)
        };
        let (real, imaginary) = if op == Multiply {
            (products(a, c, Subtract, b, d), products(a, d, Add, b, c))
        } else {
            let (real, imaginary, norm) =
                (products(a, c, Add, b, d), products(b, c, Subtract, a, d), products(c, c, Add, d, d));
            (self.add_binary(Divide, real, norm, span), self.add_binary(Divide, imaginary, norm, span))
        };
        (self.convert(real, part), self.convert(imaginary, part))
    }

    pub(super) fn compare_complex_constants(
        &mut self,
        op: CompareOp,
        left: ExprId,
        right: ExprId,
        span: Span,
    ) -> Option<ExprId> {
        let ((a, b), (c, d)) = (self.constant_parts(left)?, self.constant_parts(right)?);
        let (real, imaginary) = (self.add_compare(op, a, c, span), self.add_compare(op, b, d, span));
        Some(self.logical(
            if op == CompareOp::Equal { LogicalOp::And } else { LogicalOp::Or },
            real,
            imaginary,
        ))
    }
}
