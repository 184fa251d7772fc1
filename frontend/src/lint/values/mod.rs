//! Warnings that follow values through a function: null and dangling pointers, uses after `free`, accesses out of
//! bounds, and memory that was never written.
//!
//! This is abstract interpretation in one walk over the tree, so its answers are the same at every level. A loop is
//! walked once, knowing nothing of the variables that it changes. A warning needs a [fact](state) that holds on
//! every path, or on one that is sure to arrive, and its notes show that path.

mod calls;
mod evaluate;
mod faults;
mod inputs;
mod loops;
mod state;
mod survey;

use inputs::Unread;
use state::{Fact, Known, Object, Origin, Range, State, Turn, Value};
use survey::Survey;

use super::*;

const WARNINGS: &[Warning] = &[
    Warning::DuplicatedBranches,
    Warning::BoolOperation,
    Warning::Restrict,
    Warning::ArrayBounds,
    Warning::AggressiveLoopOptimizations,
    Warning::DanglingPointer,
    Warning::UseAfterFree,
    Warning::MismatchedDealloc,
    Warning::NullDereference,
    Warning::Nonnull,
    Warning::Uninitialized,
    Warning::MaybeUninitialized,
    Warning::StrictAliasing,
    Warning::ZeroLengthBounds,
    Warning::DuplicatedCond,
    Warning::StringopTruncation,
    Warning::LiteralWrite,
    Warning::AllocaLargerThan,
    Warning::VlaLargerThan,
];

/// Memory that has no name.
struct Block {
    size: Option<u64>,
    /// The call that made it, and the function that was called. `alloca`'s has none.
    maker: Option<(Span, Option<SymbolId>)>,
    /// The expression that gave its size.
    request: Option<ExprId>,
}

/// A loop or a switch that the walk is inside.
#[derive(Default)]
struct Enclosing {
    broken: State,
    continued: State,
    /// For a switch, the state in which it chooses.
    head: Option<State>,
    /// If its value is known, the label that it goes to.
    only_case: Option<Option<LabelId>>,
}

struct Walk<'w, 'a> {
    cx: &'w mut Context<'a>,
    unit: &'a Unit,
    survey: Survey,
    state: State,
    enclosing: Vec<Enclosing>,
    /// The states that wait at labels further on.
    arrivals: FxHashMap<LabelId, State>,
    blocks: Vec<Block>,
    /// The variables that were declared without a value, in the order of their bits.
    numbered: Vec<SymbolId>,
    reasons: [Option<Turn>; 64],
    /// The bits of those that have been assigned since the innermost branch began, and of those that were reported.
    assigned: u64,
    reported: u64,
    already_reported: &'w [SymbolId],
    /// The variables whose scopes have ended, and where.
    ended: FxHashMap<SymbolId, Span>,
    /// A local's address that has been stored outside the function, with nothing since that could take it back.
    leaked: Option<(SymbolId, Span)>,
    jumps: u32,
    unread: Unread,
    /// Whether a comparison has been passed, which may have put a bound on any size.
    has_compared: bool,
    /// What conditions have tested, other than variables that are followed.
    tested: Vec<ExprId>,
    /// The function's outermost block.
    body: StmtId,
    /// The values of `Current` and `Operand`.
    update: [Option<Known>; 2],
}

pub(super) fn is_wanted(cx: &Context) -> bool {
    WARNINGS.iter().any(|&warning| cx.wants(warning))
}

/// `already_reported` are the variables that another lint has found to be used without a value.
pub(super) fn check_function(
    cx: &mut Context,
    id: SymbolId,
    function: &Function,
    already_reported: &[SymbolId],
) {
    if !is_wanted(cx) {
        return;
    }
    let (unit, survey) = (cx.unit, Survey::of(cx.unit, function));
    if survey.calls_setjmp {
        return;
    }
    let mut walk = Walk {
        cx,
        unit,
        survey,
        state: State::start(),
        enclosing: Vec::new(),
        arrivals: FxHashMap::default(),
        blocks: Vec::new(),
        numbered: Vec::new(),
        reasons: [None; 64],
        assigned: 0,
        reported: 0,
        already_reported,
        ended: FxHashMap::default(),
        leaked: None,
        jumps: 0,
        unread: Unread::of(unit, id, function),
        has_compared: false,
        tested: Vec::new(),
        body: function.body,
        update: [None; 2],
    };
    walk.statement(function.body);
    walk.check_leak();
}

impl Walk<'_, '_> {
    fn join(&mut self, other: State) {
        self.state.join(other, &mut self.reasons);
    }

    /// Control leaves the current point. Gives the state in which it does.
    fn leave(&mut self) -> State {
        self.jumps += 1;
        self.leaked = None;
        std::mem::take(&mut self.state)
    }

    fn statement(&mut self, id: StmtId) {
        let Stmt { kind, span } = self.unit.stmts[id];
        match kind {
            StmtKind::Block(_) => self.scope(id, |_| ()),
            StmtKind::Expr(expr) => self.discard(expr),
            StmtKind::Allocate { size, .. } => {
                let known = self.value(size);
                self.check_stack_request(Warning::VlaLargerThan, known, span);
            }
            StmtKind::Declare { symbol, initializer, .. } => self.declare(symbol, initializer),
            StmtKind::If { condition, then, otherwise } => {
                statement::check_duplicates(self.cx, condition, then, otherwise);
                self.fork(
                    condition,
                    |walk| walk.statement(then),
                    |walk| otherwise.into_iter().for_each(|it| walk.statement(it)),
                );
            }
            StmtKind::Loop { condition, step, body } => self.repeat(id, condition, body, step),
            StmtKind::DoWhile { body, condition } => self.repeat_at_least_once(id, body, condition),
            StmtKind::Switch { value, table, body } => self.switch(value, table, body),
            StmtKind::Label(label) => self.label(label, span),
            StmtKind::Goto(label) => {
                let state = self.leave();
                self.arrivals.entry(label).or_default().join(state, &mut self.reasons);
            }
            StmtKind::Break | StmtKind::Continue => {
                let (state, is_break) = (self.leave(), matches!(kind, StmtKind::Break));
                if let Some(outer) = self.enclosing.iter_mut().rfind(|outer| is_break || outer.head.is_none())
                {
                    if is_break { &mut outer.broken } else { &mut outer.continued }
                        .join(state, &mut self.reasons);
                }
            }
            StmtKind::Return(value) => {
                if let Some((expr, known)) = value.and_then(|expr| Some((expr, self.value(expr)?))) {
                    self.check_returned(expr, known);
                }
                self.check_leak();
                self.leave();
            }
            StmtKind::ComputedGoto(target) => {
                self.value(target);
                self.leave();
            }
            StmtKind::Asm(_) => {
                self.state = State { is_reachable: self.state.is_reachable, ..State::default() };
                (self.assigned, self.leaked) = (u64::MAX, None);
            }
        }
    }

    /// Walks a block, and then `last` before its variables end.
    fn scope(&mut self, block: StmtId, last: impl FnOnce(&mut Self)) {
        let Stmt { kind: StmtKind::Block(list), span } = self.unit.stmts[block] else { return };
        let statements = self.unit.stmt_list(list);
        for (index, &inner) in statements.iter().enumerate() {
            self.statement(inner);
            let next = statements.get(index + 1).copied();
            if let StmtKind::Expr(expr) = self.unit.stmts[inner].kind
                && self.state.is_reachable
                && (next.is_some() || block == self.body)
            {
                strings::check_termination(self.cx, expr, next);
            }
        }
        last(self);
        for &inner in statements {
            if let StmtKind::Declare { symbol, .. } = self.unit.stmts[inner].kind
                && self.unit.symbols[symbol].storage == Storage::Automatic
            {
                self.state.set(symbol, None);
                self.ended.extend(
                    self.unit
                        .has_flag(symbol, SymbolFlags::ADDRESS_TAKEN)
                        .then(|| (symbol, span.last.into())),
                );
            }
        }
    }

    fn declare(&mut self, id: SymbolId, initializer: Option<InitializerId>) {
        let symbol = &self.unit.symbols[id];
        if symbol.storage != Storage::Automatic {
            return;
        }
        let Some(initializer) = initializer else {
            // An inner function may fill it, and no expression shows its address going there.
            let may_be_captured =
                !self.unit.closures.is_empty() && symbol.flags.contains(SymbolFlags::ADDRESS_TAKEN);
            if may_be_captured
                || symbol.attributes.asm_label.is_some()
                || symbol.ty.is_volatile()
                || self.already_reported.contains(&id)
            {
            } else if !self.is_followed(id) {
                self.state.add(Fact::Blank(Object::Variable(id), 0));
            } else {
                let bit = self.number(id);
                self.state.unset |= bit;
            }
            return;
        };
        if !self.arrivals.is_empty() && self.is_followed(id) && !self.already_reported.contains(&id) {
            self.number(id);
        }
        for store in &self.unit.initializers[initializer].stores {
            let known = self.value(store.value);
            if self.is_followed(id) {
                let known = known.or_else(|| self.name_pointee(store.value));
                self.assign_variable(id, known, symbol.span);
            } else {
                known.and_then(Known::object).into_iter().for_each(|object| self.state.fill(object));
                if let ExprKind::Load(literal) = self.unit.kind(store.value)
                    && self.unit.types.element(symbol.ty) == Some(Type::CHAR)
                    && let Some(text) = self.unit.c_string(literal)
                {
                    self.state.add(Fact::Text(Object::Variable(id), text.len() as u64));
                }
            }
        }
    }

    /// Gives a variable a bit, if one is left. It has no value on the jumps that are under way.
    fn number(&mut self, id: SymbolId) -> u64 {
        const MOST_ARRIVALS: usize = 16;
        let bit = 1u64.unbounded_shl(self.numbered.len() as u32);
        self.numbered.extend((bit != 0).then_some(id));
        if self.arrivals.len() <= MOST_ARRIVALS {
            self.arrivals.values_mut().for_each(|state| state.unset |= bit);
        }
        bit
    }

    /// Lets `inside` walk code that may be skipped. A variable that may have had no value before still may after it,
    /// unless that code jumps or assigns it.
    fn conditionally(&mut self, inside: impl FnOnce(&mut Self)) {
        let (before, jumps, outer) = (self.state.maybe_unset, self.jumps, std::mem::take(&mut self.assigned));
        let (turn, may_have_left) = (self.state.turn, self.state.may_have_left);
        inside(self);
        if jumps == self.jumps {
            self.state.maybe_unset |= before & !self.assigned;
            (self.state.turn, self.state.may_have_left) = (turn, may_have_left);
        }
        self.assigned |= outer;
        self.leaked = None;
    }

    fn fork(&mut self, condition: ExprId, then: impl FnOnce(&mut Self), otherwise: impl FnOnce(&mut Self)) {
        self.conditionally(|walk| {
            let if_false = walk.test(condition);
            then(walk);
            let after_then = std::mem::replace(&mut walk.state, if_false);
            walk.leaked = None;
            otherwise(walk);
            walk.join(after_then);
        });
    }

    fn switch(&mut self, value: ExprId, table: SwitchId, body: StmtId) {
        let written = if let ExprKind::Cast(_, inner) = self.unit.kind(value) { inner } else { value };
        let may_miss = self.is_input(value, false)
            && self.unit.types.size_of(self.unit.ty(written)) > 1
            && !matches!(self.unit.types.kind(self.unit.ty(written)), TypeKind::Enum(_))
            && self.unit.source_bit_field(written).is_none();
        let known = self.value(value);
        let only_case = known
            .filter(|it| it.is_sure())
            .and_then(Known::range)
            .and_then(Range::constant)
            .map(|it| self.unit.switches[table].label_for(it.into()));
        self.conditionally(|walk| {
            let mut head = std::mem::take(&mut walk.state);
            head.strengthen();
            // Which cases can run is not followed, so what decides that must not count in them.
            if known.is_some() {
                head = State { is_reachable: head.is_reachable, ..State::default() };
            }
            walk.enclosing.push(Enclosing { head: Some(head), only_case, ..Enclosing::default() });
            walk.statement(body);
            let Enclosing { broken, head, .. } = walk.enclosing.pop().unwrap_or_default();
            walk.join(broken);
            if walk.unit.switches[table].default.is_none() {
                walk.join(State {
                    turn: may_miss.then(|| Turn::NoCase(walk.unit.span(value))),
                    ..head.unwrap_or_default()
                });
            }
        });
    }

    fn label(&mut self, label: LabelId, span: Span) {
        self.leaked = None;
        let arriving = if self.unit.labels[label].name.is_none() {
            let switch = self
                .enclosing
                .iter()
                .rfind(|outer| outer.head.is_some())
                .filter(|it| it.only_case.is_none_or(|only| only == Some(label)));
            let head = switch.and_then(|it| it.head.clone()).unwrap_or_default();
            State { turn: Some(Turn::Case(span)), may_have_left: false, ..head }
        } else if self.survey.revisited.contains(&label) {
            self.state = State::start();
            self.jumps += 1;
            return;
        } else {
            self.jumps += 1;
            self.arrivals.remove(&label).unwrap_or_default()
        };
        self.join(arriving);
    }
}
