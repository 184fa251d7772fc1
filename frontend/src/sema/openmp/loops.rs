//! The loop constructs: `for`, `taskloop` and `simd`.
//!
//! The iterations of a nest are numbered from zero. A schedule hands out *chunks*, which are ranges of those
//! numbers, and each chunk sets the counters from its first number. A `simd` loop alone stays as it is written.

use psicc_middle::ir::LoopHints;

use super::code::*;
use super::{Copies, Directive, Schedule, Sharing};
use crate::sema::*;

/// One loop in OpenMP's canonical form.
struct Dimension {
    counter: SymbolId,
    /// What the counter hides, unless the loop declares it.
    original: Option<SymbolId>,
    first: Term,
    step: Term,
    count: Term,
    /// Holds between the counter and any later value of it.
    order: CompareOp,
}

impl Dimension {
    fn value_at(&self, index: impl Into<Term>) -> Term {
        of(&self.first) + index.into() * &self.step
    }
}

/// The loops that a directive applies to, outermost first.
pub(crate) struct Nest {
    dimensions: Vec<Dimension>,
    /// The variable that the loop being read counts with, if it is from outside.
    original: Option<SymbolId>,
    start: Mark,
    hints: Option<LoopHints>,
}

impl Nest {
    fn total(&self) -> Term {
        self.dimensions.iter().fold(of(1), |product, dimension| product * &dimension.count)
    }
}

impl Sema<'_> {
    pub(crate) fn open_nest(&mut self) -> Nest {
        Nest {
            dimensions: Vec::new(),
            original: None,
            start: self.here(),
            hints: self.pragmas.loop_hints.take(),
        }
    }

    /// The loop that comes next counts with a variable that it does not declare.
    pub(crate) fn privatize_counter(&mut self, nest: &mut Nest, name: Name, span: Span) {
        nest.original = self.listed_variable(name, span);
        nest.original.into_iter().for_each(|original| _ = self.declare_copy(original, span));
    }

    pub(crate) fn counter_names(&self, nest: &Nest) -> Vec<Name> {
        nest.dimensions.iter().filter_map(|dimension| self.unit.symbols[dimension.counter].name).collect()
    }

    pub(super) fn without_casts(&self, mut expr: ExprId) -> ExprId {
        while let ExprKind::Cast(_, operand) = self.kind(expr) {
            expr = operand;
        }
        expr
    }

    fn reads(&self, value: ExprId, variable: SymbolId) -> bool {
        matches!(self.kind(self.without_casts(value)), ExprKind::Load(place)
            if matches!(self.kind(place), ExprKind::Symbol(id) if id == variable))
    }

    /// The counter that a loop's third clause changes, by how much, and whether that is subtracted.
    fn increment_in(&self, step: ExprId) -> Option<(SymbolId, ExprId, bool)> {
        let (place, value, operand) = match self.kind(step) {
            ExprKind::Update { place, operand, compute, .. } => (place, compute, Some(operand)),
            ExprKind::Assign { place, value } => (place, value, None),
            _ => return None,
        };
        let ExprKind::Symbol(counter) = self.kind(place) else { return None };
        let (left, right, subtracts) = match self.kind(self.without_casts(value)) {
            ExprKind::Binary(BinaryOp::Add, a, b) if self.reads(b, counter) => (b, a, false),
            ExprKind::Binary(op @ (BinaryOp::Add | BinaryOp::Subtract), a, b) => {
                (a, b, op == BinaryOp::Subtract)
            }
            ExprKind::PointerOffset { pointer, index, scale } => (pointer, index, scale.bytes() < 0),
            _ => return None,
        };
        let (types, ty) = (self.types(), self.ty(place));
        let is_countable = (types.is_integer(ty) && types.size_of(ty) <= 8 && !types.is_bool(ty))
            || (types.is_pointer(ty) && !types.is_variably_modified(ty));
        let amount = operand.or(self.reads(left, counter).then_some(right))?;
        (is_countable && types.is_integer(self.ty(amount))).then_some((counter, amount, subtracts))
    }

    /// Takes the condition and the step of a loop whose first clause has run. Its head began at `head`.
    pub(crate) fn add_dimension(
        &mut self,
        nest: &mut Nest,
        head: Mark,
        condition: ExprId,
        step: ExprId,
    ) -> bool {
        let is_outer_counter = |expr: &&Expr| matches!(expr.kind, ExprKind::Symbol(id) if nest.dimensions.iter().any(|outer| outer.counter == id));
        let dependence = self.exprs_since(head).find(is_outer_counter).map(|expr| expr.span);
        if let Some(span) = dependence {
            self.typer.error(span, "the bounds of a collapsed loop cannot depend on an outer one's counter");
            return false;
        }
        let dimension = self.dimension(nest.original.take(), head, condition, step);
        if dimension.is_none() && !self.is_error(condition) && !self.is_error(step) {
            let span = self.span(condition).to(self.span(step));
            self.typer.error(span, "this loop does not have the canonical form that OpenMP needs");
        }
        dimension.map(|dimension| nest.dimensions.push(dimension)).is_some()
    }

    fn dimension(
        &mut self,
        original: Option<SymbolId>,
        head: Mark,
        condition: ExprId,
        step: ExprId,
    ) -> Option<Dimension> {
        use CompareOp::*;
        let (counter, amount, subtracts) = self.increment_in(step).filter(|it| !head.is_after(it.0))?;
        let (op, bound) = match self.kind(condition) {
            ExprKind::Compare(op, a, b) if self.reads(a, counter) => (op, b),
            ExprKind::Compare(op, a, b) if self.reads(b, counter) => (op.mirrored(), a),
            _ => return None,
        };
        let rises = match (op, self.integer_value(amount)) {
            (Less | LessEqual, _) => true,
            (Greater | GreaterEqual, _) => false,
            (NotEqual, Some(amount @ (1 | -1))) => (amount == 1) != subtracts,
            _ => return None,
        };
        self.typer.unit.symbols[counter].flags |= SymbolFlags::LOOP_COUNTER;
        let (span, compared, types) = (self.span(condition), self.ty(bound), self.types());
        let ty = self.unit.symbols[counter].ty;
        let signed = types.integer_of_size(types.size_of(types.promoted(ty)), true)?;
        let (unsigned, is_pointer) = (types.size_type(), types.is_pointer(ty));
        let amount = Term::Node(amount).to(signed).to(Type::LONG);
        let step = self.pin(if subtracts { of(0) - amount } else { amount }, span);
        let (first, bound) = (self.pin(of(counter), span), self.pin(Term::Node(bound), span));
        let start = of(&first).to(compared);
        let (low, high, stride) =
            if rises { (&start, &bound, of(&step)) } else { (&bound, &start, of(0) - &step) };
        let distance = match is_pointer {
            true => (of(high).to(ty) - of(low).to(ty)).to(unsigned),
            false => of(high).to(unsigned) - of(low).to(unsigned),
        };
        let is_exclusive = i64::from(!matches!(op, LessEqual | GreaterEqual));
        let count = ((distance - is_exclusive) / stride + 1).to(Type::LONG);
        let count = self.pin(of(&start).compare(op, &bound).choose(count, 0), span);
        Some(Dimension { counter, original, first, step, count, order: if rises { Less } else { Greater } })
    }

    /// What `simd` says of a loop whose private variables are all younger than `start`.
    fn simd_hints(&self, directive: &Directive, start: Mark, given: Option<LoopHints>) -> Option<LoopHints> {
        // Each lane would need its own copy of a variable in memory.
        let is_in_memory = |symbol: &Symbol| {
            symbol.storage == Storage::Automatic
                && (symbol.flags.contains(SymbolFlags::ADDRESS_TAKEN) || !self.types().is_scalar(symbol.ty))
        };
        let is_independent = directive.is_simd
            && !(directive.has_safe_length || directive.is_ordered || directive.condition.is_some())
            && !self.unit.symbols.as_values_slice()[start.symbols..].iter().any(is_in_memory);
        if is_independent { Some(LoopHints { is_independent, ..given.unwrap_or_default() }) } else { given }
    }

    /// A `simd` loop that no threads share. `statement` is the loop as it was written.
    pub(crate) fn simd_loop(
        &mut self,
        directive: &Directive,
        start: Mark,
        statement: StmtId,
        mut copies: Copies,
    ) {
        let mut innermost = Some(statement);
        for level in 0..=directive.inner_loops {
            let Some(found) = innermost.and_then(|it| self.only_loop_in(it)) else {
                self.typer.error(directive.span, "not enough perfectly nested loops follow this directive");
                return;
            };
            let StmtKind::Loop { body, .. } = self.unit.stmts[found].kind else { return };
            innermost = Some(body);
            let hints = self.simd_hints(directive, start, self.unit.loop_hints.get(&found).copied());
            self.typer
                .unit
                .loop_hints
                .extend(hints.filter(|_| level == directive.inner_loops).map(|it| (found, it)));
        }
        self.emit_code([Code::Source(statement)].into_iter().chain(copies.last.drain(..)), directive.span);
        self.combine(copies, directive);
    }

    fn only_loop_in(&self, statement: StmtId) -> Option<StmtId> {
        match self.unit.stmts[statement].kind {
            StmtKind::Loop { .. } => Some(statement),
            StmtKind::Block(list) => self.only_loop_in(*self.stmt_list(list).last()?),
            _ => None,
        }
    }

    /// Runs the iterations from `low` up to `high`, of which there is at least one.
    fn chunk(
        &mut self,
        directive: &Directive,
        nest: &Nest,
        [low, high]: [SymbolId; 2],
        body: StmtId,
        copies: &mut Copies,
    ) -> Vec<Code> {
        let span = directive.span;
        let stepped = |sema: &Sema, it: &Dimension| {
            let ty = sema.unit.symbols[it.counter].ty;
            let step_type = if sema.types().is_pointer(ty) { Type::LONG } else { sema.types().promoted(ty) };
            set(it.counter, of(it.counter) + of(&it.step).to(step_type))
        };
        let outermost = &nest.dimensions[0];
        let (mut code, mut advance) = (Vec::new(), stepped(self, outermost));
        let goes_on = if let [only] = &nest.dimensions[..] {
            let end = self.hidden(self.unit.symbols[only.counter].ty.unqualified(), span);
            code.extend([set(only.counter, only.value_at(low)), set(end, only.value_at(high))].map(Code::Do));
            of(only.counter).compare(only.order, end)
        } else {
            // The inner counters turn over as the digits of a number do.
            let [number, rest] = [(); 2].map(|()| self.hidden(Type::LONG, span));
            let inner: Vec<_> =
                nest.dimensions[1..].iter().map(|it| (it, self.hidden(Type::LONG, span))).collect();
            code.push(Code::Do(set(rest, set(number, low))));
            for &(it, index) in inner.iter().rev() {
                let digit = set(index, of(rest) % &it.count).then(set(rest, of(rest) / &it.count));
                code.push(Code::Do(digit.then(set(it.counter, it.value_at(index)))));
            }
            code.push(Code::Do(set(outermost.counter, outermost.value_at(rest))));
            for &(it, index) in &inner {
                let carry = set(index, 0).then(set(it.counter, &it.first)).then(advance).to(Type::VOID);
                advance = set(index, of(index) + 1)
                    .equals(&it.count)
                    .choose(carry, stepped(self, it).to(Type::VOID));
            }
            advance = advance.then(set(number, of(number) + 1));
            of(number).below(high)
        };
        let hints = self.simd_hints(directive, nest.start, nest.hints);
        code.push(Code::Loop(goes_on, advance, hints, vec![Code::Source(body)]));
        for it in &nest.dimensions {
            let is_kept = |&original: &SymbolId| {
                directive.says(original, Sharing::LastPrivate)
                    || (directive.is_simd
                        && !directive.is_task
                        && !directive.says(original, Sharing::Private))
            };
            copies.last.extend(
                it.original.filter(is_kept).map(|original| Code::Do(set(original, it.value_at(&it.count)))),
            );
        }
        if !copies.last.is_empty() {
            code.push(Code::If(of(high).equals(nest.total()), std::mem::take(&mut copies.last)));
        }
        code
    }

    /// Sets the bounds of part `index` of so many nearly equal ones, and tells whether it has any iteration.
    fn equal_part(
        &mut self,
        total: &Term,
        index: &Term,
        parts: &Term,
        [low, high]: [SymbolId; 2],
        span: Span,
    ) -> Term {
        let (each, left_over) = (self.pin(of(total) / parts, span), self.pin(of(total) % parts, span));
        set(low, of(index) * &each + of(index).min(&left_over))
            .then(set(high, of(low) + each + of(index).below(left_over)))
            .then(of(low).below(high))
    }

    /// `for`
    pub(crate) fn share_loop(
        &mut self,
        directive: &Directive,
        nest: &Nest,
        body: StmtId,
        mut copies: Copies,
    ) {
        let span = directive.span;
        let bounds @ [low, high] = [(); 2].map(|()| self.hidden(Type::LONG, span));
        let work = self.chunk(directive, nest, bounds, body, &mut copies);
        let total = self.pin(nest.total(), span);
        if directive.schedule != Schedule::Static || directive.is_ordered {
            self.ask_for_chunks(directive, total, bounds, work);
            self.combine(copies, directive);
            let end = if directive.does_not_wait { "GOMP_loop_end_nowait" } else { "GOMP_loop_end" };
            return self.emit_code([run(end)], span);
        }
        let [thread, threads] = ["omp_get_thread_num", "omp_get_num_threads"]
            .map(|name| self.pin(call(name, Type::INT, []).to(Type::LONG), span));
        let code = match &directive.chunk {
            None => vec![Code::If(self.equal_part(&total, &thread, &threads, bounds, span), work)],
            Some(size) => {
                let bound = Code::Do(set(high, (of(low) + size).min(&total)));
                let (work, next) =
                    ([bound].into_iter().chain(work).collect(), set(low, of(low) + threads * size));
                vec![Code::Do(set(low, thread * size)), Code::Loop(of(low).below(total), next, None, work)]
            }
        };
        self.emit_code(code, span);
        self.combine(copies, directive);
        self.wait_for_team(directive);
    }

    /// Does `work` on each chunk that the runtime hands out.
    fn ask_for_chunks(&mut self, directive: &Directive, total: Term, bounds: [SymbolId; 2], work: Vec<Code>) {
        let span = directive.span;
        let (kind, default_size) = match directive.schedule {
            Schedule::Static => ("static", Some(0)),
            Schedule::Dynamic => ("dynamic", Some(1)),
            Schedule::Guided => ("guided", Some(1)),
            Schedule::Runtime => ("runtime", None),
        };
        let name = format!("GOMP_loop_{}{kind}", if directive.is_ordered { "ordered_" } else { "" });
        let (answers, has_chunk) =
            ([(); 2].map(|()| self.hidden(Type::LONG, span)), self.hidden(Type::BOOL, span));
        let addresses = answers.map(|answer| of(answer).address());
        let size = default_size.map(|size| directive.chunk.clone().unwrap_or(of(size)));
        let arguments = [of(0), total, of(1)].into_iter().chain(size).chain(addresses.clone()).collect();
        let start = set(has_chunk, Term::Call(format!("{name}_start"), Type::BOOL, arguments));
        let next = set(has_chunk, call(format!("{name}_next"), Type::BOOL, addresses));
        let take = bounds.into_iter().zip(answers).map(|(bound, answer)| Code::Do(set(bound, answer)));
        self.emit_code(
            [Code::Do(start), Code::Loop(of(has_chunk), next, None, take.chain(work).collect())],
            span,
        );
    }

    /// Before the region of a `taskloop`: the variable that numbers its tasks, and how many they are.
    pub(crate) fn count_tasks(&mut self, directive: &Directive, nest: &Nest) -> (SymbolId, Term) {
        let span = directive.span;
        let tasks = match (&directive.tasks, &directive.chunk) {
            (Some(tasks), _) => of(tasks),
            (_, Some(grain)) => nest.total() / grain + nest.total().below(grain),
            _ => self.pin(call("omp_get_num_threads", Type::INT, []), span),
        };
        (self.hidden(Type::LONG, span), self.pin(tasks.min(nest.total()), span))
    }

    /// The body of one task of a `taskloop`.
    pub(crate) fn task_chunk(
        &mut self,
        directive: &Directive,
        nest: &Nest,
        (task, tasks): &(SymbolId, Term),
        body: StmtId,
        mut copies: Copies,
    ) {
        let span = directive.span;
        let bounds = [(); 2].map(|()| self.hidden(Type::LONG, span));
        let work = self.chunk(directive, nest, bounds, body, &mut copies);
        let has_work = self.equal_part(&nest.total(), &of(*task), tasks, bounds, span);
        self.emit_code([Code::If(has_work, work)], span);
    }

    pub(crate) fn run_tasks(
        &mut self,
        function: SymbolId,
        directive: &Directive,
        (task, tasks): (SymbolId, Term),
    ) {
        let [open, close] = ["GOMP_taskgroup_start", "GOMP_taskgroup_end"]
            .map(|name| (!directive.does_not_wait).then(|| run(name)));
        let each = Code::Loop(
            of(task).below(tasks),
            set(task, of(task) + 1),
            None,
            self.make_task(function, directive),
        );
        self.emit_code(open.into_iter().chain([Code::Do(set(task, 0)), each]).chain(close), directive.span);
    }
}
