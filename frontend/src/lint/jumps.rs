//! Warnings about a `goto` or a `switch` that enters the scope of a variable and skips its initialisation.
//!
//! The declarations in scope at a point are a path in a tree. A jump skips those on its label's path that are not on its
//! own.

use super::*;

/// An index into [`Scopes::declarations`], or none outside all of them.
type Point = Option<usize>;

#[derive(Default)]
struct Scopes {
    /// Each automatic variable, with the point before its declaration.
    declarations: Vec<(SymbolId, Point)>,
    here: Point,
    labels: FxHashMap<LabelId, Point>,
    jumps: Vec<(Span, Point, LabelId)>,
}

impl Scopes {
    fn visit(&mut self, unit: &Unit, id: StmtId) {
        let Stmt { kind, span } = unit.stmts[id];
        match kind {
            StmtKind::Block(list) => {
                let outside = self.here;
                unit.stmt_list(list).iter().for_each(|&inner| self.visit(unit, inner));
                self.here = outside;
            }
            StmtKind::Declare { symbol, .. } if unit.symbols[symbol].storage == Storage::Automatic => {
                self.declarations.push((symbol, self.here));
                self.here = Some(self.declarations.len() - 1);
            }
            StmtKind::If { then, otherwise, .. } => {
                [then].into_iter().chain(otherwise).for_each(|arm| self.visit(unit, arm))
            }
            StmtKind::Loop { body, .. } | StmtKind::DoWhile { body, .. } => self.visit(unit, body),
            StmtKind::Switch { table, body, .. } => {
                let table = &unit.switches[table];
                let labels = table.cases.iter().map(|case| case.label).chain(table.default);
                self.jumps.extend(labels.map(|label| (unit.labels[label].span, self.here, label)));
                self.visit(unit, body);
            }
            StmtKind::Label(label) => _ = self.labels.insert(label, self.here),
            StmtKind::Goto(label) => self.jumps.push((span, self.here, label)),
            _ => {}
        }
    }

    /// The first of the variables that are in scope at `to` and not at `from`, latest first, that is wanted.
    fn skipped(
        &self,
        mut from: Point,
        mut to: Point,
        is_wanted: impl Fn(SymbolId) -> bool,
    ) -> Option<SymbolId> {
        const FARTHEST: usize = 256;
        for _ in 0..FARTHEST {
            if from == to {
                break;
            } else if from > to {
                from = self.declarations[from?].1;
            } else if is_wanted(self.declarations[to?].0) {
                return Some(self.declarations[to?].0);
            } else {
                to = self.declarations[to?].1;
            }
        }
        None
    }
}

pub(super) fn check_function(cx: &mut Context, function: &Function) {
    let is_filled = cx.wants(Warning::TrivialAutoVarInit)
        && cx.options.auto_var_init != crate::options::AutoVarInit::Uninitialized;
    if !is_filled && !cx.wants(Warning::JumpMissesInit) {
        return;
    }
    let (unit, mut scopes) = (cx.unit, Scopes::default());
    scopes.visit(unit, function.body);
    for &(span, from, label) in &scopes.jumps {
        let Some(&to) = scopes.labels.get(&label) else { continue };
        if let Some(id) = scopes.skipped(from, to, |id| unit.has_flag(id, SymbolFlags::INITIALIZED)) {
            let message = format!("this jump skips the initialization of '{}'", cx.symbol_name(id));
            cx.warn(Warning::JumpMissesInit, span, message)
                .note(unit.symbols[id].span, "it is declared here");
        }
        let is_bare = |id| !unit.has_flag(id, SymbolFlags::INITIALIZED | SymbolFlags::UNINITIALIZED);
        if let Some(id) =
            scopes.skipped(from, to, is_bare).filter(|_| is_filled && unit.labels[label].name.is_none())
        {
            let message = format!(
                "the switch skips this declaration, so '-ftrivial-auto-var-init' cannot fill '{}'",
                cx.symbol_name(id)
            );
            cx.warn(Warning::TrivialAutoVarInit, unit.symbols[id].span, message);
        }
    }
}
