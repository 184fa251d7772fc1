//! What the walk has to know ahead: which variables each loop changes, and which labels are jumped back to.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::tree::*;

#[derive(Clone)]
pub(super) struct Loop {
    /// Its part of [`Survey::changed`].
    changed: std::ops::Range<usize>,
    /// Whether a jump may end it or enter it.
    pub(super) has_jump: bool,
    /// Whether a label in it lets control in from outside.
    pub(super) has_label: bool,
}

#[derive(Default)]
pub(super) struct Survey {
    /// The variables that are assigned, in the order of the source.
    changed: Vec<SymbolId>,
    pub(super) loops: FxHashMap<StmtId, Loop>,
    seen: FxHashSet<LabelId>,
    pub(super) revisited: FxHashSet<LabelId>,
    jumps: u32,
    /// The named labels so far, and the cases of the switches that are open.
    labels: u32,
    pub(super) calls_setjmp: bool,
}

impl Survey {
    pub(super) fn of(unit: &Unit, function: &Function) -> Survey {
        let mut survey = Survey::default();
        survey.revisited.extend(&function.address_taken_labels);
        survey.statement(unit, function.body);
        survey
    }

    pub(super) fn changed_in(&self, body: &Loop) -> &[SymbolId] {
        &self.changed[body.changed.clone()]
    }

    fn statement(&mut self, unit: &Unit, id: StmtId) {
        let (start, jumps, labels) = (self.changed.len(), self.jumps, self.labels);
        match unit.stmts[id].kind {
            StmtKind::Block(list) => {
                return unit.stmt_list(list).iter().for_each(|&it| self.statement(unit, it));
            }
            StmtKind::Expr(expr) | StmtKind::Allocate { size: expr, .. } => {
                return self.expression(unit, expr);
            }
            StmtKind::Declare { initializer, .. } => {
                let stores = initializer.into_iter().flat_map(|it| &unit.initializers[it].stores);
                return stores.for_each(|store| self.expression(unit, store.value));
            }
            StmtKind::If { condition, then, otherwise } => {
                self.expression(unit, condition);
                return [then].into_iter().chain(otherwise).for_each(|arm| self.statement(unit, arm));
            }
            StmtKind::Switch { value, body, .. } => {
                self.expression(unit, value);
                let named = self.seen.len();
                self.statement(unit, body);
                self.labels = labels + (self.seen.len() - named) as u32;
                return;
            }
            StmtKind::Label(label) => {
                self.seen.extend(unit.labels[label].name.and(Some(label)));
                self.labels += 1;
                return;
            }
            StmtKind::Asm(asm) => {
                let asm = &unit.asms[asm];
                asm.outputs.iter().for_each(|output| self.change(unit, output.expr));
                asm.outputs.iter().chain(&asm.inputs).for_each(|operand| self.expression(unit, operand.expr));
                return self.revisited.extend(&asm.labels);
            }
            StmtKind::Goto(label) if self.seen.contains(&label) => _ = self.revisited.insert(label),
            StmtKind::ComputedGoto(expr) | StmtKind::Return(Some(expr)) => self.expression(unit, expr),
            StmtKind::Goto(_) | StmtKind::Break | StmtKind::Continue | StmtKind::Return(None) => {}
            StmtKind::Loop { condition, step, body } => {
                condition.into_iter().chain(step).for_each(|expr| self.expression(unit, expr));
                self.statement(unit, body);
                return self.close_loop(id, start, jumps, labels);
            }
            StmtKind::DoWhile { body, condition } => {
                self.statement(unit, body);
                self.expression(unit, condition);
                return self.close_loop(id, start, jumps, labels);
            }
        }
        self.jumps += 1;
    }

    fn close_loop(&mut self, id: StmtId, start: usize, jumps: u32, labels: u32) {
        let (changed, has_jump, has_label) =
            (start..self.changed.len(), self.jumps != jumps, self.labels != labels);
        self.loops.insert(id, Loop { changed, has_jump, has_label });
    }

    fn change(&mut self, unit: &Unit, place: ExprId) {
        if let ExprKind::Symbol(variable) = unit.kind(place) {
            self.changed.push(variable);
        }
    }

    fn expression(&mut self, unit: &Unit, expr: ExprId) {
        if !unit.is(expr, ExprFlags::EFFECTS) {
            return;
        }
        let kind = unit.kind(expr);
        match kind {
            ExprKind::Assign { place, .. } | ExprKind::Update { place, .. } => self.change(unit, place),
            ExprKind::Statements { body, .. } => self.statement(unit, body),
            ExprKind::Builtin(Builtin::SetJump, _) => self.calls_setjmp = true,
            ExprKind::Call { callee, .. } if let Some(function) = unit.called_function(callee) => {
                self.calls_setjmp |= unit.has_flag(function, SymbolFlags::RETURNS_TWICE);
                self.jumps += u32::from(unit.has_flag(function, SymbolFlags::NORETURN));
            }
            _ => {}
        }
        unit.for_each_operand(&kind, |operand| self.expression(unit, operand));
    }
}
