//! Marks the lines that each block runs, for `--coverage`.
//!
//! gcov's users expect a count on just the lines that have one in gcc's unoptimised code. Those are the lines with
//! an operator, a call, a jump or an access to memory; a constant or a local variable alone on a line is no code.

use psicc_middle::ir::{self, Hooks, Mark, Op};

use super::function::Lowering;
use super::value::Rvalue;
use crate::source::Pos;
use crate::tree::{
    Emission, ExprFlags, ExprId, ExprKind, LabelId, Stmt, StmtId, StmtKind, Storage, SymbolFlags, SymbolId,
};

#[derive(Default)]
pub(super) struct Lines {
    /// The place to which the next test of a condition is put down.
    pub(super) test_position: Pos,
    /// Whether there has been a `return` without a value, with which the closing brace then shares its code.
    pub(super) has_bare_return: bool,
    /// The outermost operation of the argument at hand, which is put down to the place of its call.
    argument: Option<(ExprId, Pos)>,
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

    fn position_of(&self, expr: ExprId, own: Pos) -> Pos {
        self.lines.argument.filter(|argument| argument.0 == expr).map_or(own, |argument| argument.1)
    }

    /// The next tests are put down to the place of the operator of this expression.
    pub(super) fn begin_tests(&mut self, expr: ExprId) {
        if self.is_covered() {
            self.lines.test_position = self.position_of(expr, self.unit.operator_position(expr));
        }
    }

    pub(super) fn call_position(&self, callee: ExprId) -> Pos {
        let is_this = |argument: &(ExprId, Pos)| matches!(self.unit.kind(argument.0), ExprKind::Call { callee: own, .. } if own == callee);
        self.lines.argument.filter(is_this).map_or(self.unit.span(callee).first, |argument| argument.1)
    }

    /// Evaluates an argument of the call at `call`.
    pub(super) fn argument(&mut self, argument: ExprId, call: Pos) -> Rvalue {
        if !self.is_covered() {
            return self.value(argument);
        }
        let outer = self.lines.argument.replace((self.without_pointer_casts(argument), call));
        let value = self.value(argument);
        self.lines.argument = outer;
        value
    }

    fn without_pointer_casts(&self, expr: ExprId) -> ExprId {
        match self.unit.kind(expr) {
            ExprKind::Cast(_, inner)
                if [expr, inner].iter().all(|&it| self.types.is_pointer(self.unit.ty(it))) =>
            {
                self.without_pointer_casts(inner)
            }
            _ => expr,
        }
    }

    /// A call puts its result in a local variable by itself.
    fn is_left_to_call(&self, variable: SymbolId, value: ExprId) -> bool {
        self.unit.symbols[variable].storage == Storage::Automatic
            && !self.unit.has_flag(variable, SymbolFlags::ADDRESS_TAKEN)
            && matches!(self.unit.kind(self.without_pointer_casts(value)), ExprKind::Call { .. })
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
            ExprKind::Assign { place, value } if matches!(self.unit.kind(place), ExprKind::Symbol(id) if self.is_left_to_call(id, value)) =>
            {
                return;
            }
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
        self.cover(self.position_of(expr, pos));
    }

    /// The statements that are code in themselves, apart from their expressions.
    pub(super) fn cover_statement(&mut self, Stmt { kind, span }: Stmt) {
        match kind {
            StmtKind::Declare { symbol, initializer: Some(_), .. } | StmtKind::Allocate { symbol, .. }
                if self.unit.symbols[symbol].storage == Storage::Automatic =>
            {
                self.cover(self.unit.symbols[symbol].span.first)
            }
            StmtKind::Switch { value, .. } if self.unit.is_constant(value) => {}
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

    /// An `else` may be followed by an `if`, which is not lowered as a statement of its own.
    pub(super) fn cover_else(&mut self, body: StmtId) {
        self.lines.test_position = self.unit.stmts[body].span.first;
    }

    /// Lowers a label. Of the cases that stand together, or at the end of a branch, only the first label is code.
    pub(super) fn covered_label(&mut self, id: LabelId) {
        let (label, block) = (&self.unit.labels[id], &self.ir.func[self.ir.block]);
        let is_case = label.name.is_none();
        if is_case && self.lines.last_case == Some((self.ir.block, block.insts.len())) {
            self.locals.blocks[id] = self.ir.block.into();
            return;
        }
        let ends_branch = is_case && block.insts.is_empty() && !block.preds.is_empty();
        self.label(id);
        if !ends_branch {
            self.cover(label.span.first);
        }
        self.lines.last_case = is_case.then(|| (self.ir.block, self.ir.func[self.ir.block].insts.len()));
    }
}
