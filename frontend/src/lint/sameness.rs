//! Whether two pieces of code are written alike and compute the same.

use super::*;

/// Taller expressions are taken to differ.
const TALLEST: u16 = 10;

/// For expressions without effects, whether they have the same value.
pub(super) fn same_value(unit: &Unit, a: ExprId, b: ExprId) -> bool {
    !unit.is(a, ExprFlags::EFFECTS) && alike(unit, a, b)
}

fn alike(unit: &Unit, a: ExprId, b: ExprId) -> bool {
    use ExprKind::*;
    let (x, y) = (&unit.exprs[a], &unit.exprs[b]);
    // Two macros may be equal only in this configuration.
    let is_written = |expr: &Expr| !expr.span.first.is_from_macro();
    let roots_agree = match (x.kind, y.kind) {
        (Integer(p), Integer(q)) | (Float(p), Float(q)) => p == q && is_written(x) && is_written(y),
        (Symbol(p), Symbol(q)) => p == q,
        (String(p), String(q)) => unit.strings[p] == unit.strings[q],
        (Member { field: p, .. }, Member { field: q, .. }) => p == q,
        (Cast(p, _), Cast(q, _)) => p == q,
        (Unary(p, _), Unary(q, _)) => p == q,
        (Binary(p, ..), Binary(q, ..)) => p == q,
        (Compare(p, ..), Compare(q, ..)) => p == q,
        (Logical(p, ..), Logical(q, ..)) => p == q,
        (PointerOffset { scale: p, .. }, PointerOffset { scale: q, .. }) => p == q,
        (Deref(_), Deref(_)) | (Load(_), Load(_)) | (AddressOf(_), AddressOf(_)) => true,
        (Assign { .. }, Assign { .. }) | (Call { .. }, Call { .. }) => true,
        _ => false,
    };
    if !roots_agree || x.ty != y.ty || x.height != y.height || x.height > TALLEST {
        return false;
    }
    let [p, q] = [x, y].map(|expr| {
        let mut operands = smallvec::SmallVec::<[ExprId; 4]>::new();
        unit.for_each_operand(&expr.kind, |operand| operands.push(operand));
        operands
    });
    p.len() == q.len() && p.into_iter().zip(q).all(|(a, b)| alike(unit, a, b))
}

/// Whether two statements do the same, and that is something.
pub(super) fn same_action(unit: &Unit, a: StmtId, b: StmtId) -> bool {
    match (unit.stmts[a].kind, unit.stmts[b].kind) {
        (StmtKind::Block(p), StmtKind::Block(q)) => {
            let (p, q) = (unit.stmt_list(p), unit.stmt_list(q));
            !p.is_empty() && p.len() == q.len() && p.iter().zip(q).all(|(&a, &b)| same_action(unit, a, b))
        }
        (StmtKind::Expr(p), StmtKind::Expr(q)) | (StmtKind::Return(Some(p)), StmtKind::Return(Some(q))) => {
            alike(unit, p, q)
        }
        _ => false,
    }
}
