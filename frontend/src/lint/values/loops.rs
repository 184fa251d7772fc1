//! Loops: what an iteration may change, the values of a counter, and the variables that a loop may leave unset.

use super::*;

/// A loop that changes variables more often than this is taken to change them all.
const MOST_CHANGES: usize = 2000;

impl Walk<'_, '_> {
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
            Fact::Blank(..) | Fact::Text(..) => false,
        });
        if self.state.unset | self.state.maybe_unset | self.state.untouched != 0 {
            let bits = changed.iter().fold(0, |bits, &variable| bits | self.bit_of(variable));
            self.state.give_values(bits);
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

    pub(super) fn repeat(
        &mut self,
        id: StmtId,
        condition: Option<ExprId>,
        body: StmtId,
        step: Option<ExprId>,
    ) {
        self.conditionally(|walk| {
            let counter = condition
                .and_then(|condition| walk.counter(id, condition, step.or_else(|| walk.last_action(body))?));
            let (unset, may_be_skipped) =
                (walk.state.unset, condition.is_some_and(|it| walk.is_open(it, true)));
            let is_regular = walk.enter_loop(id);
            let outer = std::mem::replace(&mut walk.state.untouched, unset);
            let finished = condition.map(|condition| walk.test(condition)).unwrap_or_default();
            if let Some((variable, known)) = counter {
                walk.state.set(variable, Some(Known { turn: known.turn.filter(|_| is_regular), ..known }));
                walk.state.is_reachable &= known.range().is_some_and(|range| range.low <= range.high);
            }
            let broken = walk.loop_body(body);
            step.into_iter().for_each(|step| walk.discard(step));
            // These have no value when the condition fails, at the first test or at any.
            let left_unset = if may_be_skipped { unset } else { walk.state.untouched & finished.untouched };
            let left_unset = if finished.is_reachable && walk.state.is_reachable { left_unset } else { 0 };
            // Whether a loop ever ends by its condition is not for a weak fact to guess.
            walk.state = State { turn: None, ..finished };
            walk.join(State { turn: None, ..broken });
            walk.state.untouched = outer;
            let turn = condition.map(|it| Turn::Condition(walk.unit.span(it), false));
            walk.state.doubt(left_unset, turn, &mut walk.reasons);
        });
    }

    pub(super) fn repeat_at_least_once(&mut self, id: StmtId, body: StmtId, condition: ExprId) {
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

    /// The expression that ends the body of a `while`, which may be its step.
    fn last_action(&self, body: StmtId) -> Option<ExprId> {
        match self.unit.stmts[body].kind {
            StmtKind::Block(list) => self.last_action(*self.unit.stmt_list(list).last()?),
            StmtKind::Expr(expr) => Some(expr),
            _ => None,
        }
    }

    /// The variable of `for (i = a; i < b; i += c)` or of a loop that counts down likewise, with all its values.
    fn counter(&self, id: StmtId, condition: ExprId, step: ExprId) -> Option<(SymbolId, Known)> {
        let (ExprKind::Compare(op, tested, limit), ExprKind::Update { place, operand, compute, .. }) =
            (self.unit.kind(condition), self.unit.kind(step))
        else {
            return None;
        };
        // A counter that starts at zero or above keeps its value in an unsigned comparison.
        let tested = match self.unit.kind(tested) {
            ExprKind::Cast(Cast::Integer, inner)
                if !self.unit.is(tested, ExprFlags::CAST)
                    && matches!(op, CompareOp::Less | CompareOp::LessEqual) =>
            {
                inner
            }
            _ => tested,
        };
        let (variable, changed) =
            (self.variable_in(tested)?, self.survey.changed_in(self.survey.loops.get(&id)?));
        let constant =
            |variable| self.state.value_of(variable).filter(|it| it.is_sure())?.range()?.constant();
        let start = constant(variable).filter(|&start| start >= 0 && changed.len() <= MOST_CHANGES)?;
        let limit = match self.unit.integer_value(limit) {
            Some(limit) => i64::try_from(limit).ok()?,
            None => constant(self.variable_in(limit).filter(|it| !changed.contains(it))?)?,
        };
        let stride = i64::try_from(self.unit.integer_value(operand)?).ok().filter(|&it| it > 0)?;
        let is_stepped = matches!(self.unit.kind(place), ExprKind::Symbol(own) if own == variable)
            && changed.iter().filter(|&&it| it == variable).count() == 1;
        let last =
            |bound: i64| bound.checked_sub(start).map(|it| start + it - it % stride).filter(|_| is_stepped);
        let (low, high) = match (self.unit.kind(compute), op) {
            (ExprKind::Binary(BinaryOp::Add, ..), CompareOp::Less) if start < limit => {
                (start, last(limit - 1)?)
            }
            (ExprKind::Binary(BinaryOp::Add, ..), CompareOp::LessEqual) if start <= limit => {
                (start, last(limit)?)
            }
            (ExprKind::Binary(BinaryOp::Subtract, ..), CompareOp::Greater) if start > limit => {
                (last(limit + 1)?, start)
            }
            (ExprKind::Binary(BinaryOp::Subtract, ..), CompareOp::GreaterEqual) if start >= limit => {
                (last(limit)?, start)
            }
            // No iteration runs.
            _ if !op.accepts(Some(start.cmp(&limit))) => (1, 0),
            _ => return None,
        };
        let turn = Some(Turn::Iteration(self.unit.span(condition)));
        Some((
            variable,
            Known { value: Value::Number(Range { low, high }), origin: Some(Origin::Unseen), turn },
        ))
    }
}
