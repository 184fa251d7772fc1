//! Warnings that follow values through a function: null and dangling pointers, uses after `free`, accesses out of
//! bounds, and memory that was never written.
//!
//! This is abstract interpretation in one walk over the tree, so its answers are the same at every level. A loop is
//! walked once, knowing nothing of the variables that it changes. A warning needs a [fact](state) that holds on
//! every path, or on one that is sure to arrive, and its notes show that path.

mod calls;
mod evaluate;
mod faults;
mod state;
mod survey;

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
];

/// A loop that changes variables more often than this is taken to change them all.
const MOST_CHANGES: usize = 2000;

/// Memory that has no name.
struct Block {
    size: Option<u64>,
    /// The call that made it, and the function that has to release it. `alloca`'s has none.
    maker: Option<(Span, Option<&'static str>)>,
}

/// A loop or a switch that the walk is inside.
#[derive(Default)]
struct Enclosing {
    broken: State,
    continued: State,
    /// For a switch, the state in which it chooses.
    head: Option<State>,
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
    /// The values of `Current` and `Operand`.
    update: [Option<Known>; 2],
}

pub(super) fn is_wanted(cx: &Context) -> bool {
    WARNINGS.iter().any(|&warning| cx.wants(warning))
}

/// `already_reported` are the variables that another lint has found to be used without a value.
pub(super) fn check_function(cx: &mut Context, function: &Function, already_reported: &[SymbolId]) {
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
            StmtKind::Allocate { size, .. } => _ = self.value(size),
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
        statements.iter().for_each(|&inner| self.statement(inner));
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
            } else if self.numbered.len() < self.reasons.len() {
                self.state.unset |= 1 << self.numbered.len();
                self.numbered.push(id);
            }
            return;
        };
        for store in &self.unit.initializers[initializer].stores {
            let known = self.value(store.value);
            if self.is_followed(id) {
                let known = known.or_else(|| self.name_pointee(store.value));
                self.assign_variable(id, known, symbol.span);
            } else {
                known.and_then(Known::object).into_iter().for_each(|object| self.state.fill(object));
            }
        }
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

    /// Forgets what an iteration may change. Says whether each iteration runs to its end.
    fn enter_loop(&mut self, id: StmtId) -> bool {
        let body = self.survey.loops.get(&id);
        let Some((body, changed)) = body
            .map(|body| (body, self.survey.changed_in(body)))
            .filter(|it| !it.0.has_label && it.1.len() <= MOST_CHANGES)
        else {
            self.state = State { is_reachable: self.state.is_reachable, ..State::default() };
            self.assigned = u64::MAX;
            return false;
        };
        self.state.facts.retain(|fact| match fact {
            Fact::Holds(variable, _) => !changed.contains(variable),
            Fact::Released(..) => true,
            Fact::Blank(..) => false,
        });
        if self.state.unset | self.state.maybe_unset != 0 {
            let bits = changed.iter().fold(0, |bits, &variable| bits | self.bit_of(variable));
            (self.state.unset, self.state.maybe_unset) =
                (self.state.unset & !bits, self.state.maybe_unset & !bits);
            self.assigned |= bits;
        }
        !body.has_jump
    }

    /// Walks a loop's body, and gives the state in which it is broken out of.
    fn loop_body(&mut self, body: StmtId) -> State {
        self.enclosing.push(Enclosing::default());
        self.statement(body);
        let Enclosing { broken, continued, .. } = self.enclosing.pop().unwrap_or_default();
        self.join(continued);
        broken
    }

    fn repeat(&mut self, id: StmtId, condition: Option<ExprId>, body: StmtId, step: Option<ExprId>) {
        self.conditionally(|walk| {
            let counter = condition.zip(step).and_then(|(condition, step)| walk.counter(id, condition, step));
            let is_regular = walk.enter_loop(id);
            let finished = condition.map(|condition| walk.test(condition)).unwrap_or_default();
            if let Some((variable, known)) = counter {
                walk.state.set(variable, Some(Known { turn: known.turn.filter(|_| is_regular), ..known }));
                walk.state.is_reachable &= known.range().is_some_and(|range| range.low <= range.high);
            }
            let broken = walk.loop_body(body);
            step.into_iter().for_each(|step| walk.discard(step));
            // Whether a loop ever ends by its condition is not for a weak fact to guess.
            walk.state = State { turn: None, ..finished };
            walk.join(State { turn: None, ..broken });
        });
    }

    fn repeat_at_least_once(&mut self, id: StmtId, body: StmtId, condition: ExprId) {
        let is_loop = self.unit.integer_value(condition) != Some(0);
        if is_loop {
            self.enter_loop(id);
        }
        let broken = self.loop_body(body);
        if is_loop {
            self.state = State { turn: None, ..self.test(condition) };
        }
        self.join(broken);
    }

    /// The variable of `for (i = a; i < b; i++)` or of a loop that counts down likewise, with all its values.
    fn counter(&self, id: StmtId, condition: ExprId, step: ExprId) -> Option<(SymbolId, Known)> {
        let (ExprKind::Compare(op, tested, limit), ExprKind::Update { place, operand, compute, .. }) =
            (self.unit.kind(condition), self.unit.kind(step))
        else {
            return None;
        };
        let (variable, changed) =
            (self.variable_in(tested)?, self.survey.changed_in(self.survey.loops.get(&id)?));
        let constant =
            |variable| self.state.value_of(variable).filter(|it| it.is_sure())?.range()?.constant();
        let start = constant(variable).filter(|_| changed.len() <= MOST_CHANGES)?;
        let limit = match self.unit.integer_value(limit) {
            Some(limit) => i64::try_from(limit).ok()?,
            None => constant(self.variable_in(limit).filter(|it| !changed.contains(it))?)?,
        };
        let is_stepped = matches!(self.unit.kind(place), ExprKind::Symbol(own) if own == variable)
            && self.unit.integer_value(operand) == Some(1)
            && changed.iter().filter(|&&it| it == variable).count() == 1;
        let (low, high) = match (self.unit.kind(compute), op) {
            (ExprKind::Binary(BinaryOp::Add, ..), CompareOp::Less) => (start, limit.checked_sub(1)?),
            (ExprKind::Binary(BinaryOp::Add, ..), CompareOp::LessEqual) => (start, limit),
            (ExprKind::Binary(BinaryOp::Subtract, ..), CompareOp::Greater) => (limit.checked_add(1)?, start),
            (ExprKind::Binary(BinaryOp::Subtract, ..), CompareOp::GreaterEqual) => (limit, start),
            _ => return None,
        };
        let turn = Some(Turn::Iteration(self.unit.span(condition)));
        let known = Known { value: Value::Number(Range { low, high }), origin: Some(Origin::Unseen), turn };
        (is_stepped && start >= 0).then_some((variable, known))
    }

    fn switch(&mut self, value: ExprId, table: SwitchId, body: StmtId) {
        let known = self.value(value);
        self.conditionally(|walk| {
            let mut head = std::mem::take(&mut walk.state);
            head.strengthen();
            // Which cases can run is not followed, so what decides that must not count in them.
            if known.is_some() {
                head = State { is_reachable: head.is_reachable, ..State::default() };
            }
            walk.enclosing.push(Enclosing { head: Some(head), ..Enclosing::default() });
            walk.statement(body);
            let Enclosing { broken, head, .. } = walk.enclosing.pop().unwrap_or_default();
            walk.join(broken);
            if walk.unit.switches[table].default.is_none() {
                walk.join(State { turn: None, ..head.unwrap_or_default() });
            }
        });
    }

    fn label(&mut self, label: LabelId, span: Span) {
        self.leaked = None;
        let arriving = if self.unit.labels[label].name.is_none() {
            let head = self.enclosing.iter().rev().find_map(|outer| outer.head.clone()).unwrap_or_default();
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
