//! Finding an object that one operand changes while another uses it, with no sequence point between (C17 6.5p2).
//!
//! A walk lists the accesses of a full expression in the order of the source, so that those of each operand are a
//! slice of the list. Two places are the same object if they are written alike.

use smallvec::SmallVec;

use super::sameness::same_value;
use super::*;

/// Later accesses of one expression are not compared, since each is compared with all before it.
const MOST_ACCESSES: usize = 64;

struct Access {
    place: ExprId,
    writes: bool,
    /// A sequence point lies between it and the value of the expression at hand.
    is_settled: bool,
}

struct Accesses<'a> {
    unit: &'a Unit,
    list: SmallVec<[Access; 16]>,
    clash: Option<(ExprId, Span)>,
}

/// A place that a full expression changes and uses in no defined order, and the operation that does so.
pub(super) fn unsequenced_place(unit: &Unit, expr: ExprId) -> Option<(ExprId, Span)> {
    if !has_inner_write(unit, expr) {
        return None;
    }
    let mut accesses = Accesses { unit, list: SmallVec::new(), clash: None };
    accesses.visit(expr);
    accesses.clash
}

fn has_inner_write(unit: &Unit, expr: ExprId) -> bool {
    let mut found = false;
    if unit.is(expr, ExprFlags::EFFECTS) {
        unit.for_each_operand(&unit.kind(expr), |operand| {
            found = found
                || matches!(unit.kind(operand), ExprKind::Assign { .. } | ExprKind::Update { .. })
                || has_inner_write(unit, operand)
        });
    }
    found
}

impl Accesses<'_> {
    fn visit(&mut self, expr: ExprId) {
        let (unit, start) = (self.unit, self.list.len());
        let Expr { kind, span, .. } = unit.exprs[expr];
        match kind {
            ExprKind::Statements { .. } | ExprKind::Temporary { .. } => {}
            ExprKind::Comma(first, second) | ExprKind::Logical(_, first, second) => {
                self.visit(first);
                self.settle(start);
                self.visit(second);
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                self.visit(condition);
                self.settle(start);
                [then, otherwise].into_iter().for_each(|arm| self.visit(arm));
            }
            ExprKind::Load(place) => {
                self.visit(place);
                self.add(place, false);
            }
            ExprKind::Assign { place, value: operand } | ExprKind::Update { place, operand, .. } => {
                self.visit(place);
                if matches!(kind, ExprKind::Update { .. }) {
                    self.add(place, false);
                }
                self.visit_beside(operand, start, span);
                let is_pending =
                    |it: &Access| it.writes && !it.is_settled && same_value(unit, it.place, place);
                if self.list[start..].iter().any(is_pending) {
                    self.clash.get_or_insert((place, span));
                }
                self.add(place, true);
            }
            _ => {
                unit.for_each_operand(&kind, |operand| self.visit_beside(operand, start, span));
                if matches!(kind, ExprKind::Call { .. } | ExprKind::Builtin(..)) {
                    self.settle(start);
                }
            }
        }
    }

    /// Visits an operand that is not sequenced with the accesses from `start` on.
    fn visit_beside(&mut self, operand: ExprId, start: usize, operation: Span) {
        let middle = self.list.len();
        self.visit(operand);
        let (earlier, own) = self.list[start..].split_at(middle - start);
        let clashes = |a: &&Access| {
            own.iter().any(|b| (a.writes || b.writes) && same_value(self.unit, a.place, b.place))
        };
        self.clash = self.clash.or_else(|| Some((earlier.iter().find(clashes)?.place, operation)));
    }

    fn add(&mut self, place: ExprId, writes: bool) {
        let is_hidden =
            matches!(self.unit.kind(place), ExprKind::Symbol(id) if self.unit.symbols[id].name.is_none());
        if !is_hidden && self.list.len() < MOST_ACCESSES {
            self.list.push(Access { place, writes, is_settled: false });
        }
    }

    fn settle(&mut self, start: usize) {
        self.list[start..].iter_mut().for_each(|access| access.is_settled = true);
    }
}
