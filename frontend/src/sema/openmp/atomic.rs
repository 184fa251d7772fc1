//! `atomic`. The statement is checked as any other, and then its access is made that of an `_Atomic` object.
//!
//! An object that the hardware cannot access at once is guarded by the runtime's one lock, as with gcc.

use smallvec::SmallVec;

use super::code::*;
use crate::sema::*;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum AtomicForm {
    Read,
    Write,
    #[default]
    Update,
    Capture,
}

/// The parts of an atomic statement.
struct Parts {
    object: ExprId,
    /// The assignment or update of the object.
    change: Option<ExprId>,
    /// The place that gets a value of the object.
    result: Option<ExprId>,
    /// Whether that is the old value, where the change does not say.
    yields_old: Option<bool>,
}

impl Sema<'_> {
    /// Whether two expressions are written alike.
    fn are_alike(&self, a: ExprId, b: ExprId) -> bool {
        use ExprKind::*;
        let have_one_label = match (self.kind(a), self.kind(b)) {
            (Symbol(x), Symbol(y)) => x == y,
            (Integer(x), Integer(y)) | (Float(x), Float(y)) => x == y,
            (Member { field: x, .. }, Member { field: y, .. }) => x == y,
            (Part { imaginary: x, .. }, Part { imaginary: y, .. }) => x == y,
            (PointerOffset { scale: x, .. }, PointerOffset { scale: y, .. }) => x == y,
            (Binary(x, ..), Binary(y, ..)) => x == y,
            (Unary(x, _), Unary(y, _)) => x == y,
            (Compare(x, ..), Compare(y, ..)) => x == y,
            (x, y) => std::mem::discriminant(&x) == std::mem::discriminant(&y),
        };
        let [these, those] = [a, b].map(|expr| {
            let mut operands = SmallVec::<[ExprId; 3]>::new();
            self.for_each_operand(&self.kind(expr), |operand| operands.push(operand));
            operands
        });
        have_one_label
            && these.len() == those.len()
            && these.iter().zip(those).all(|(&a, b)| self.are_alike(a, b))
    }

    fn place_read_by(&self, value: ExprId) -> Option<ExprId> {
        let ExprKind::Load(place) = self.kind(self.without_casts(value)) else { return None };
        Some(place)
    }

    fn is_value_of(&self, value: ExprId, object: ExprId) -> bool {
        self.place_read_by(value).is_some_and(|place| self.are_alike(place, object))
    }

    fn parts(&self, form: AtomicForm, first: ExprId, second: Option<ExprId>) -> Option<Parts> {
        let target = |change| match self.kind(change) {
            ExprKind::Assign { place, .. } | ExprKind::Update { place, .. } => Some(place),
            _ => None,
        };
        let assignment = |expr| match self.kind(expr) {
            ExprKind::Assign { place, value } => Some((place, value)),
            _ => None,
        };
        let captured = |reading, change, yields_old| {
            let ((result, value), object) = (assignment(reading)?, target(change)?);
            let parts =
                Parts { object, change: Some(change), result: Some(result), yields_old: Some(yields_old) };
            self.is_value_of(value, object).then_some(parts)
        };
        let (change, result) = match (form, second) {
            (_, Some(second)) => {
                return captured(first, second, true).or_else(|| captured(second, first, false));
            }
            (AtomicForm::Read, _) => {
                let (result, value) = assignment(first)?;
                let object = self.place_read_by(value)?;
                return Some(Parts { object, change: None, result: Some(result), yields_old: None });
            }
            (AtomicForm::Capture, _) => {
                assignment(first).map(|(result, value)| (self.without_casts(value), Some(result)))?
            }
            _ => (first, None),
        };
        Some(Parts { object: target(change)?, change: Some(change), result, yields_old: None })
    }

    /// The operand and the `compute` of an update that does what `object = value` does.
    fn as_update(&mut self, object: ExprId, value: ExprId, may_replace: bool) -> Option<(ExprId, ExprId)> {
        let (ty, span) = (self.ty(object).unqualified(), self.span(value));
        let (op, operand, is_reversed) = match self.kind(self.without_casts(value)) {
            ExprKind::Binary(op, a, b) if self.is_value_of(a, object) => (op, b, false),
            ExprKind::Binary(op, a, b) if self.is_value_of(b, object) => (op, a, true),
            ExprKind::PointerOffset { pointer, index, scale } if self.is_value_of(pointer, object) => {
                (if scale.bytes() < 0 { BinaryOp::Subtract } else { BinaryOp::Add }, index, false)
            }
            _ => return may_replace.then(|| (value, self.typer.leaf(ExprKind::Operand(value), ty, span))),
        };
        let current = self.typer.leaf(ExprKind::Current, ty, span);
        let given = self.typer.leaf(ExprKind::Operand(operand), self.ty(operand), span);
        let (left, right) = if is_reversed { (given, current) } else { (current, given) };
        let result =
            self.typer.without_lints(|typer| typer.binary(Operator::Arithmetic(op), left, right, span));
        Some((operand, self.typer.convert(result, ty)))
    }

    fn atomic_access(&mut self, form: AtomicForm, parts: &Parts, span: Span) -> Option<Term> {
        let ty = self.ty(parts.object);
        let address = self.typer.address_as(parts.object, ty.with(Qualifiers::ATOMIC), span);
        let place = self.typer.dereference(address, span);
        let (operand, compute, yields_old) = match parts.change.map(|change| self.kind(change)) {
            None => return Some(Term::Node(place)),
            Some(ExprKind::Assign { value, .. }) if form == AtomicForm::Write => {
                return Some(set(Term::Node(place), Term::Node(value)));
            }
            Some(ExprKind::Assign { value, .. }) => {
                let (operand, compute) =
                    self.as_update(parts.object, value, parts.yields_old == Some(true))?;
                (operand, compute, false)
            }
            Some(ExprKind::Update { operand, compute, yields_old, .. }) => (operand, compute, yields_old),
            Some(_) => return None,
        };
        let update =
            ExprKind::Update { place, operand, compute, yields_old: parts.yields_old.unwrap_or(yields_old) };
        Some(Term::Node(self.typer.add(update, ty.unqualified(), span)))
    }

    /// One expression, or the two in the block of a `capture`.
    pub(crate) fn atomic(&mut self, form: AtomicForm, first: ExprId, second: Option<ExprId>, span: Span) {
        let written = [first].into_iter().chain(second);
        if written.clone().any(|expr| self.is_error(expr)) {
            return;
        }
        let parts =
            self.parts(form, first, second).filter(|parts| self.types().is_scalar(self.ty(parts.object)));
        let code = parts.and_then(|parts| {
            let (types, ty) = (self.types(), self.ty(parts.object));
            if types.size_of(ty) > 8 || types.is_complex(ty) || self.bit_field_of(parts.object).is_some() {
                let inside = written.map(|expr| Code::Do(Term::Node(expr)));
                return Some(
                    [run("GOMP_atomic_start")]
                        .into_iter()
                        .chain(inside)
                        .chain([run("GOMP_atomic_end")])
                        .collect(),
                );
            }
            let access = self.atomic_access(form, &parts, span)?;
            Some(vec![Code::Do(
                parts.result.map_or(access.clone(), |result| set(Term::Node(result), access)),
            )])
        });
        match code {
            Some(code) => self.emit_code(code, span),
            None => _ = self.typer.error(span, "this statement has none of the forms that 'atomic' takes"),
        }
    }
}
