//! The parts of each kind of statement and expression, for code that treats all kinds alike.

use super::{ExprId, ExprKind, StmtId, StmtKind, Unit};

#[derive(Clone, Copy)]
pub(crate) enum Part {
    Statement(StmtId),
    Expression(ExprId),
}

impl Unit {
    /// Visits what a statement directly holds.
    pub(crate) fn for_each_part(&self, stmt: StmtId, mut visit: impl FnMut(Part)) {
        use StmtKind::*;
        let (exprs, stmts) = match self.stmts[stmt].kind {
            Block(list) => return self.stmt_list(list).iter().for_each(|&it| visit(Part::Statement(it))),
            Declare { initializer, .. } => {
                let stores = initializer.into_iter().flat_map(|it| &self.initializers[it].stores);
                return stores.for_each(|store| visit(Part::Expression(store.value)));
            }
            Asm(asm) => {
                let operands = self.asms[asm].outputs.iter().chain(&self.asms[asm].inputs);
                return operands.for_each(|operand| visit(Part::Expression(operand.expr)));
            }
            Expr(expr) | Allocate { size: expr, .. } | ComputedGoto(expr) | Return(Some(expr)) => {
                ([Some(expr), None], [None; 2])
            }
            If { condition, then, otherwise } => ([Some(condition), None], [Some(then), otherwise]),
            Loop { condition, step, body } => ([condition, step], [Some(body), None]),
            DoWhile { body, condition: expr } | Switch { value: expr, body, .. } => {
                ([Some(expr), None], [Some(body), None])
            }
            Label(_) | Goto(_) | Break | Continue | Return(None) => return,
        };
        exprs
            .into_iter()
            .flatten()
            .map(Part::Expression)
            .chain(stmts.into_iter().flatten().map(Part::Statement))
            .for_each(visit);
    }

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
