//! Marks the lines that each block runs, for `--coverage`.
//!
//! gcov's users expect a count on just the lines that have one in gcc's unoptimised code. Those are the lines with
//! an operator, a call, a jump or an access to memory; a constant or a local variable alone on a line is no code.

use psicc_middle::ir::{self, Hooks, Mark, Op};

use super::function::Lowering;
use crate::source::Pos;
use crate::tree::{Emission, ExprFlags, ExprId, ExprKind, LabelId, Stmt, StmtKind, Storage, SymbolFlags};

#[derive(Default)]
pub(super) struct Lines {
    /// The place to which the next test of a condition is put down.
    pub(super) test_position: Pos,
    /// Whether there has been a `return` without a value, with which the closing brace then shares its code.
    pub(super) has_bare_return: bool,
    /// The block of the last case, and how long that was just after the label.
    last_case: Option<(ir::Block, usize)>,
}

impl Lowering<'_, '_> {
    /// Takes back the hooks that this function is exempt from.
    pub(super) fn choose_hooks(&mut self) {
        let symbol = &self.unit.symbols[self.function];
        let hooks = &mut self.ir.func.attributes.instrumentation.hooks;
        if hooks.is_empty() {
            return;
        }
        let name = symbol.name.map_or("", |name| self.globals.names.text(name));
        let location = self.globals.locator.sources.locate(symbol.span.first);
        let is_excluded = self.options.untraced_functions.iter().any(|part| name.contains(part))
            || self
                .options
                .untraced_files
                .iter()
                .any(|part| location.is_some_and(|at| at.path.contains(part)));
        // A header's wrappers and intrinsics stand for single calls and instructions.
        let is_wrapper =
            symbol.flags.contains(SymbolFlags::ALWAYS_INLINE) && location.is_some_and(|at| at.is_system);
        if is_wrapper || symbol.flags.contains(SymbolFlags::NAKED) {
            *hooks = Hooks::empty();
        } else if is_excluded || symbol.emission == Emission::InlineOnly {
            *hooks -= Hooks::ENTRY_AND_EXIT;
        }
        self.cover(symbol.span.first);
    }

    #[inline]
    pub(super) fn is_covered(&self) -> bool {
        self.ir.func.attributes.instrumentation.hooks.contains(Hooks::LINES)
    }

    pub(super) fn cover(&mut self, pos: Pos) {
        if self.is_covered() && !self.ir.is_dead() {
            self.at_call(pos, |this| this.ir.emit(Op::Mark(Mark::Line), ir::Type::Void, &[]));
        }
    }

    /// To be called when an expression has been evaluated, except that a call marks its line before it leaves.
    pub(super) fn cover_expression(&mut self, expr: ExprId) {
        let span = self.unit.span(expr);
        let pos = match self.unit.kind(expr) {
            ExprKind::Load(place) => match self.unit.kind(place) {
                ExprKind::Symbol(_) | ExprKind::Temporary { .. } => return,
                _ => self.unit.span(place).last,
            },
            ExprKind::Cast(..) if !self.unit.is(expr, ExprFlags::CAST) => return,
            ExprKind::Cast(_, operand) if self.types.is_pointer(self.unit.ty(operand)) => return,
            ExprKind::Cast(..) | ExprKind::Unary(..) | ExprKind::Builtin(..) => span.first,
            ExprKind::Assign { place, .. } | ExprKind::Update { place, .. } => self.unit.span(place).last,
            ExprKind::AddressOf(place)
                if matches!(self.unit.kind(self.unit.whole_object(place)), ExprKind::Deref(_)) =>
            {
                span.first
            }
            ExprKind::Binary(..)
            | ExprKind::Compare(..)
            | ExprKind::Logical(..)
            | ExprKind::PointerOffset { .. }
            | ExprKind::PointerDifference { .. } => self.unit.operator_position(expr),
            _ => return,
        };
        self.cover(pos);
    }

    /// The statements that are code in themselves, apart from their expressions.
    pub(super) fn cover_statement(&mut self, Stmt { kind, span }: Stmt) {
        match kind {
            StmtKind::Declare { symbol, initializer: Some(_), .. } | StmtKind::Allocate { symbol, .. }
                if self.unit.symbols[symbol].storage == Storage::Automatic =>
            {
                self.cover(self.unit.symbols[symbol].span.first)
            }
            StmtKind::If { .. } => self.lines.test_position = span.first,
            StmtKind::Goto(_)
            | StmtKind::ComputedGoto(_)
            | StmtKind::Break
            | StmtKind::Continue
            | StmtKind::Asm(_)
            | StmtKind::Switch { .. } => self.cover(span.first),
            // The `return` that ends `main` was not written.
            StmtKind::Return(_) if span.first != self.unit.stmts[self.body()].span.last => {
                self.cover(span.first)
            }
            _ => {}
        }
    }

    /// Of several cases that stand together, only the first is code. They share a block, as they do without coverage.
    pub(super) fn cover_case(&mut self, label: LabelId) -> bool {
        let follows_case = self.is_covered()
            && self.unit.labels[label].name.is_none()
            && self.lines.last_case.is_some_and(|(block, length)| {
                block == self.ir.block && self.ir.func[block].insts.len() == length
            });
        if follows_case {
            self.locals.blocks[label] = self.ir.block.into();
        }
        follows_case
    }

    pub(super) fn cover_label(&mut self, label: LabelId) {
        if self.is_covered() {
            let label = &self.unit.labels[label];
            self.cover(label.span.first);
            self.lines.last_case =
                label.name.is_none().then(|| (self.ir.block, self.ir.func[self.ir.block].insts.len()));
        }
    }
}
