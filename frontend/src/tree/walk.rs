//! The operands of each kind of expression, for code that treats all kinds alike.

use super::{ExprId, ExprKind, Unit};

impl Unit {
    /// Visits the direct operands in source order. The statements of a `({ ... })` are not among them.
    #[inline]
    pub(crate) fn for_each_operand(&self, kind: &ExprKind, mut visit: impl FnMut(ExprId)) {
        use ExprKind::*;
        match *kind {
            Error | Symbol(_) | String(_) | Integer(_) | Float(_) | LabelAddress(_) | Current
            | Operand(_) => {}
            Deref(a)
            | Member { base: a, .. }
            | Part { base: a, .. }
            | Load(a)
            | AddressOf(a)
            | Cast(_, a)
            | Unary(_, a) => visit(a),
            Lane { base: a, index: b }
            | Binary(_, a, b)
            | Compare(_, a, b)
            | Logical(_, a, b)
            | PointerOffset { pointer: a, index: b, .. }
            | Comma(a, b)
            | Assign { place: a, value: b }
            | MakeComplex { real: a, imaginary: b } => [a, b].into_iter().for_each(visit),
            PointerDifference { left: a, right: b, size: c }
            | Conditional { condition: a, then: b, otherwise: c }
            | Update { place: a, operand: b, compute: c, .. } => [a, b, c].into_iter().for_each(visit),
            Call { callee, arguments } => {
                visit(callee);
                self.expr_list(arguments).iter().copied().for_each(visit);
            }
            Builtin(_, list) | MakeVector(list) => self.expr_list(list).iter().copied().for_each(visit),
            Temporary { initializer, .. } => {
                self.initializers[initializer].stores.iter().for_each(|store| visit(store.value));
            }
            Statements { result, .. } => result.into_iter().for_each(visit),
        }
    }
}
