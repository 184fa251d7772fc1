//! Finding a variable that one operand changes while another uses it, with no sequence point between.

use super::*;

/// Taller expressions are left alone, since each of their operators would search all below it.
const TALLEST: u16 = 12;

/// A variable that the operands of this node change and use in no defined order.
pub(super) fn unsequenced_variable(unit: &Unit, node: &Expr) -> Option<SymbolId> {
    if !node.flags.contains(ExprFlags::EFFECTS) || node.height > TALLEST || has_sequence_point(node.kind) {
        return None;
    }
    let mut operands = smallvec::SmallVec::<[ExprId; 8]>::new();
    unit.for_each_operand(&node.kind, |operand| operands.push(operand));
    operands.iter().find_map(|&changing| {
        let variable = changed_variable(unit, changing)?;
        let is_used = |&other: &ExprId| other != changing && uses(unit, other, variable);
        operands.iter().any(is_used).then_some(variable)
    })
}

fn has_sequence_point(kind: ExprKind) -> bool {
    use ExprKind::*;
    matches!(kind, Comma(..) | Logical(..) | Conditional { .. } | Statements { .. } | Temporary { .. })
}

/// A named variable whose change may still be pending when the expression has its value.
fn changed_variable(unit: &Unit, expr: ExprId) -> Option<SymbolId> {
    let Expr { kind, flags, .. } = unit.exprs[expr];
    if !flags.contains(ExprFlags::EFFECTS)
        || has_sequence_point(kind)
        || matches!(kind, ExprKind::Call { .. })
    {
        return None;
    }
    if let ExprKind::Assign { place, .. } | ExprKind::Update { place, .. } = kind
        && let ExprKind::Symbol(variable) = unit.exprs[place].kind
    {
        return unit.symbols[variable].name.and(Some(variable));
    }
    let mut found = None;
    unit.for_each_operand(&kind, |operand| found = found.or_else(|| changed_variable(unit, operand)));
    found
}

fn uses(unit: &Unit, expr: ExprId, variable: SymbolId) -> bool {
    match unit.exprs[expr].kind {
        ExprKind::Symbol(id) => id == variable,
        ExprKind::AddressOf(place) if matches!(unit.exprs[place].kind, ExprKind::Symbol(_)) => false,
        kind => {
            let mut found = false;
            unit.for_each_operand(&kind, |operand| found = found || uses(unit, operand, variable));
            found
        }
    }
}
