//! The values of expressions, and what conditions tell of variables.

use super::state::NULL;
use super::*;

impl Walk<'_, '_> {
    /// Whether only assignments in this function change the variable.
    pub(super) fn is_followed(&self, id: SymbolId) -> bool {
        let symbol = &self.unit.symbols[id];
        symbol.storage == Storage::Automatic
            && !symbol.flags.contains(SymbolFlags::ADDRESS_TAKEN)
            && !symbol.ty.is_volatile()
            && self.unit.types.is_scalar(symbol.ty)
            && !self.unit.types.is_complex(symbol.ty)
    }

    fn followed(&self, place: ExprId) -> Option<SymbolId> {
        if let ExprKind::Symbol(id) = self.unit.kind(place) {
            self.is_followed(id).then_some(id)
        } else {
            None
        }
    }

    /// The followed variable whose value this is, through casts that change no value.
    pub(super) fn variable_in(&self, expr: ExprId) -> Option<SymbolId> {
        let types = &self.unit.types;
        match self.unit.kind(expr) {
            ExprKind::Load(place) | ExprKind::Assign { place, .. } => self.followed(place),
            ExprKind::Cast(Cast::Integer | Cast::Reinterpret, inner) => {
                let [from, to] = [inner, expr].map(|it| types.integer_format(self.unit.ty(it)));
                let (from, to) = from.zip(to)?;
                (from == to || (from.bits < to.bits && (to.signed || !from.signed)))
                    .then(|| self.variable_in(inner))?
            }
            _ => None,
        }
    }

    pub(super) fn bit_of(&self, variable: SymbolId) -> u64 {
        self.numbered.iter().position(|&it| it == variable).map_or(0, |index| 1 << index)
    }

    /// Gives what a pointer variable points to an identity, so that its release shows through copies.
    pub(super) fn name_pointee(&mut self, pointer: ExprId) -> Option<Known> {
        let variable =
            self.variable_in(pointer).filter(|&it| self.unit.types.is_pointer(self.unit.symbols[it].ty))?;
        self.state.value_of(variable).is_none().then(|| {
            let known = Known { origin: Some(Origin::Unseen), ..self.new_block(None, None) };
            self.state.set(variable, Some(known));
            known
        })
    }

    pub(super) fn new_block(&mut self, size: Option<u64>, maker: Option<(Span, Option<SymbolId>)>) -> Known {
        self.blocks.push(Block { size, maker, request: None });
        Known::plain(Value::Address(Object::Block(self.blocks.len() as u32 - 1), Some(Range::ZERO)))
    }

    pub(super) fn assign_variable(&mut self, variable: SymbolId, known: Option<Known>, at: Span) {
        if !self.numbered.is_empty() {
            let bit = self.bit_of(variable);
            self.state.give_values(bit);
            self.assigned |= bit;
        }
        self.unread.remove(variable);
        let origin = Some(Origin::Assigned(variable, at));
        self.state.set(variable, known.map(|known| Known { origin, ..known }));
    }

    pub(super) fn discard(&mut self, expr: ExprId) {
        self.peek(expr);
    }

    /// A value that may go anywhere, so that what it points to may be written from now on.
    pub(super) fn value(&mut self, expr: ExprId) -> Option<Known> {
        let known = self.peek(expr)?;
        if !matches!(known.object(), Some(Object::Block(_))) || !self.is_fresh(expr) {
            known.object().into_iter().for_each(|object| self.state.fill(object));
        }
        Some(known)
    }

    fn is_fresh(&self, expr: ExprId) -> bool {
        match self.unit.kind(expr) {
            ExprKind::Cast(_, inner) => self.is_fresh(inner),
            kind => matches!(kind, ExprKind::Call { .. } | ExprKind::Builtin(..)),
        }
    }

    /// A value that is only looked at, or accessed through.
    pub(super) fn peek(&mut self, expr: ExprId) -> Option<Known> {
        let Expr { kind, ty, span, .. } = self.unit.exprs[expr];
        match kind {
            ExprKind::Integer(bits) => {
                Some(Known::plain(Value::Number(Range::exactly(bits.signed().try_into().ok()?))))
            }
            ExprKind::Load(place) => self.load(place),
            ExprKind::AddressOf(place) => self.locate(place).filter(|known| known.value != NULL),
            // `(void)x` is how a variable is marked as used.
            ExprKind::Cast(Cast::ToVoid, operand) if !self.unit.is(operand, ExprFlags::EFFECTS) => None,
            ExprKind::Cast(Cast::Integer | Cast::Reinterpret, operand) if self.unit.types.is_pointer(ty) => {
                self.peek(operand).filter(|known| known.object().is_some() || known.value == NULL)
            }
            ExprKind::Cast(Cast::Integer | Cast::Reinterpret, operand) => {
                let known = self.value(operand).or_else(|| self.range_of_narrow(operand))?;
                let range = known.range()?;
                if self.fits(range, ty) {
                    return Some(known);
                }
                // A negative number has become a size that no object has.
                let is_huge = range.high < 0 && self.unit.types.size_of(ty) == 8 && known.turn.is_none();
                is_huge.then_some(Known { value: Value::Huge, ..known })
            }
            ExprKind::Binary(op, left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                self.arithmetic(op, left?, right?)
                    .filter(|it| it.range().is_some_and(|range| self.fits(range, ty)))
            }
            ExprKind::PointerOffset { pointer, index, scale } => {
                let (start, index) = (self.peek(pointer), self.value(index));
                if let (ExprKind::AddressOf(array), Some(index)) = (self.unit.kind(pointer), index)
                    && self.steps_through_array(pointer, scale)
                    && index.range().is_some_and(|it| it.low > 0)
                    && index.origin.is_none()
                    && self.check_subscript(expr, array, index, false)
                {
                    return None;
                }
                moved(start.filter(|known| known.value != NULL)?, index, scale.bytes())
            }
            ExprKind::Compare(op, left, right) => {
                let [a, b] = [left, right].map(|it| self.peek(it).filter(|known| known.is_sure()));
                let outcome = self.decide(op, a?.value, b?.value)?;
                Some(Known::plain(Value::Number(Range::exactly(outcome.into()))))
            }
            ExprKind::Logical(..) => {
                self.fork(expr, |_| (), |_| ());
                None
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                self.fork(condition, |walk| _ = walk.value(then), |walk| _ = walk.value(otherwise));
                None
            }
            ExprKind::Comma(first, second) => {
                self.discard(first);
                self.value(second)
            }
            ExprKind::Assign { place, value } => {
                let known = self.value(value);
                let known = known.or_else(|| self.followed(place).and_then(|_| self.name_pointee(value)));
                self.store(place, known, span)
            }
            ExprKind::Update { place, operand, compute, yields_old } => {
                self.check_stepped_truth(place, operand, span);
                let operand = self.value(operand);
                let Some(variable) = self.followed(place) else {
                    let address = self.locate_used(place)?;
                    [false, true].into_iter().for_each(|writes| self.access(place, address, writes));
                    return None;
                };
                let old = self.load(place);
                let outer = std::mem::replace(&mut self.update, [old, operand]);
                let new = self.peek(compute);
                self.update = outer;
                self.assign_variable(variable, new, span);
                if yields_old { old } else { new }
            }
            ExprKind::Current => self.update[0],
            ExprKind::Operand(_) => self.update[1],
            ExprKind::Call { callee, arguments } => self.call(callee, self.unit.expr_list(arguments), span),
            ExprKind::Builtin(builtin, arguments) => {
                self.builtin(builtin, self.unit.expr_list(arguments), span)
            }
            ExprKind::Statements { body, result } => {
                self.scope(body, |walk| result.into_iter().for_each(|it| _ = walk.value(it)));
                None
            }
            _ if kind.is_place() => {
                self.locate(expr).and_then(Known::object).into_iter().for_each(|it| self.state.fill(it));
                None
            }
            _ => {
                self.unit.for_each_operand(&kind, |operand| _ = self.value(operand));
                None
            }
        }
    }

    /// Whether a pointer is an array that has decayed, and moves by its elements.
    fn steps_through_array(&self, start: ExprId, scale: Scale) -> bool {
        let (ExprKind::AddressOf(array), types) = (self.unit.kind(start), &self.unit.types) else {
            return false;
        };
        types.element(self.unit.ty(array)).is_some_and(|it| {
            types.size_of(it) as i64 == scale.bytes()
                && types.pointee(self.unit.ty(start)).map(Type::unqualified) == Some(it.unqualified())
        })
    }

    /// The values of a narrow unsigned type, which only the limits on the stack ask for.
    fn range_of_narrow(&self, value: ExprId) -> Option<Known> {
        let is_wanted = self.cx.wants(Warning::AllocaLargerThan) || self.cx.wants(Warning::VlaLargerThan);
        let format = is_wanted
            .then(|| self.unit.types.integer_format(self.unit.ty(value)))?
            .filter(|it| !it.signed && it.bits <= 16)?;
        Some(Known::plain(Value::Number(Range { low: 0, high: (1 << format.bits) - 1 })))
    }

    fn fits(&self, range: Range, ty: Type) -> bool {
        let is_kept = |format: IntegerFormat| {
            [range.low, range.high].iter().all(|&end| format.wrap(end.into()) == end.into())
        };
        self.unit.types.integer_format(ty).is_some_and(is_kept)
    }

    fn arithmetic(&self, op: BinaryOp, left: Known, right: Known) -> Option<Known> {
        let (a, b) = (left.range()?, right.range()?);
        // Two ranges need not reach their ends together.
        if !left.is_sure() || !right.is_sure() || (a.constant().is_none() && b.constant().is_none()) {
            return None;
        }
        let apply = |x: i64, y: i64| match op {
            BinaryOp::Add => x.checked_add(y),
            BinaryOp::Subtract => x.checked_sub(y),
            BinaryOp::Multiply => x.checked_mul(y),
            BinaryOp::Divide if b.constant().is_some() => x.checked_div(y),
            _ => None,
        };
        let [x, y] = [apply(a.low, b.low)?, apply(a.high, b.high)?];
        let value = Value::Number(Range { low: x.min(y), high: x.max(y) });
        Some(Known { value, origin: left.origin.or(right.origin), turn: left.turn.or(right.turn) })
    }

    fn load(&mut self, place: ExprId) -> Option<Known> {
        if let Some(variable) = self.followed(place) {
            if self.state.unset | self.state.maybe_unset != 0 {
                self.check_set(variable, self.unit.span(place));
            }
            self.unread.remove(variable);
            return self.state.value_of(variable);
        }
        let address = self.locate_used(place)?;
        self.access(place, address, false);
        None
    }

    fn store(&mut self, place: ExprId, known: Option<Known>, at: Span) -> Option<Known> {
        if let Some(variable) = self.followed(place) {
            self.assign_variable(variable, known, at);
            return known;
        }
        let address = self.locate_used(place);
        address.into_iter().for_each(|address| self.access(place, address, true));
        let stored = known.and_then(Known::object);
        stored.into_iter().for_each(|object| self.state.fill(object));
        let is_static = |object| matches!(object, Object::Variable(id) if self.unit.symbols[id].storage != Storage::Automatic);
        let whole = self.unit.kind(self.unit.whole_object(place));
        let is_outside = address.and_then(Known::object).is_some_and(is_static)
            || matches!(whole, ExprKind::Deref(pointer) if self.unit.unchanged_parameter(pointer).is_some());
        self.leaked = match stored {
            Some(local @ Object::Variable(id))
                if is_outside && !is_static(local) && self.state.is_reachable =>
            {
                Some((id, at))
            }
            _ => None,
        };
        None
    }

    /// The address of a place that is accessed, unless one of its subscripts has been reported.
    fn locate_used(&mut self, place: ExprId) -> Option<Known> {
        self.reach(place, true)
    }

    fn locate(&mut self, place: ExprId) -> Option<Known> {
        self.reach(place, false)
    }

    /// The address of a place. A part of what a null pointer points to counts as null.
    fn reach(&mut self, place: ExprId, is_used: bool) -> Option<Known> {
        let start_of = |object| Some(Known::plain(Value::Address(object, Some(Range::ZERO))));
        match self.unit.kind(place) {
            ExprKind::Symbol(id) => start_of(Object::Variable(id)),
            ExprKind::String(id) => start_of(Object::Literal(id)),
            ExprKind::Member { base, field } => {
                let offset = Range::exactly(self.unit.types.fields[field].offset as i64);
                moved(self.reach(base, is_used)?, Some(Known::plain(Value::Number(offset))), 1)
            }
            ExprKind::Deref(pointer) => {
                let ExprKind::PointerOffset { pointer: start, index, scale } = self.unit.kind(pointer) else {
                    if is_used && self.state.is_reachable {
                        punning::check(self.cx, pointer);
                    }
                    return self.peek(pointer);
                };
                if is_used && self.state.is_reachable && self.unit.integer_value(index) == Some(0) {
                    punning::check(self.cx, start);
                }
                let array = self.steps_through_array(start, scale).then(|| self.unit.kind(start));
                let start = if let Some(ExprKind::AddressOf(array)) = array {
                    self.reach(array, is_used)
                } else {
                    self.peek(start)
                };
                let known = self.value(index);
                if let (Some(ExprKind::AddressOf(array)), Some(known)) = (array, known)
                    && self.check_subscript(place, array, known, is_used)
                {
                    start.and_then(Known::object).into_iter().for_each(|object| self.state.fill(object));
                    return None;
                }
                moved(start?, known, scale.bytes())
            }
            ExprKind::Part { base, .. } | ExprKind::Lane { base, .. } => {
                if let ExprKind::Lane { index, .. } = self.unit.kind(place) {
                    self.value(index);
                }
                self.locate(base).and_then(Known::object).into_iter().for_each(|it| self.state.fill(it));
                None
            }
            kind => {
                self.unit.for_each_operand(&kind, |operand| _ = self.value(operand));
                None
            }
        }
    }

    /// Leaves the walk where the condition is true, and gives the state where it is false.
    pub(super) fn test(&mut self, condition: ExprId) -> State {
        match self.unit.kind(condition) {
            ExprKind::Unary(UnaryOp::Not, inner) => self.test_inverse(inner, condition),
            ExprKind::Cast(Cast::ToBool, inner) => self.test(inner),
            ExprKind::Cast(Cast::Integer, inner) if comparison::is_truth_value(self.cx, inner) => {
                self.test(inner)
            }
            ExprKind::Builtin(Builtin::Expect, arguments) => self.test(self.unit.expr_list(arguments)[0]),
            ExprKind::Logical(LogicalOp::And, left, right) => {
                let mut if_false = self.test(left);
                let second = self.test(right);
                if_false.join(second, &mut self.reasons);
                if_false
            }
            ExprKind::Logical(LogicalOp::Or, left, right) => {
                let open = self.test(left);
                let decided = std::mem::replace(&mut self.state, open);
                let if_false = self.test(right);
                self.join(decided);
                if_false
            }
            ExprKind::Compare(op, left, right) => self.compare(condition, op, left, Some(right)),
            _ => self.compare(condition, CompareOp::NotEqual, condition, None),
        }
    }

    fn test_inverse(&mut self, inner: ExprId, whole: ExprId) -> State {
        let if_true = self.test(inner);
        let mut if_false = std::mem::replace(&mut self.state, if_true);
        for (state, outcome) in [(&mut self.state, true), (&mut if_false, false)] {
            state.turn = state.turn.and(Some(Turn::Condition(self.unit.span(whole), outcome)));
        }
        if_false
    }

    /// `left op right`, where no `right` stands for zero.
    fn compare(&mut self, condition: ExprId, op: CompareOp, left: ExprId, right: Option<ExprId>) -> State {
        let is_opaque = self.unit.exprs[condition].height > 3 || self.unit.is(condition, ExprFlags::EFFECTS);
        let still_unset =
            if self.state.maybe_unset != 0 && self.is_open(condition, false) { u64::MAX } else { 0 };
        self.has_compared |= !op.is_equality();
        let a = self.peek(left).filter(|it| it.is_sure());
        let b = right.map_or(Some(Known::plain(NULL)), |right| self.peek(right)).filter(|it| it.is_sure());
        let (still_unset, success) = (self.state.maybe_unset & still_unset, self.reallocation_tested(a, b));
        self.state.strengthen();
        self.state.maybe_unset = still_unset;
        let outcome = a.zip(b).and_then(|(a, b)| self.decide(op, a.value, b.value));
        let variable = self
            .variable_in(left)
            .filter(|_| b.and_then(Known::range).is_some_and(|it| it.constant().is_some()));
        if outcome.is_none() && (variable.is_none() || is_opaque) && !self.state.facts.is_empty() {
            // The test may rule out just what is known of its variables.
            self.forget_numbers_in(condition, 8);
        }
        let (span, mut if_false) = (self.unit.span(condition), self.state.clone());
        let is_repeated = self.variable_in(left).is_none() && self.is_tested_again(left);
        let types = &self.unit.types;
        for (state, truth) in [(&mut self.state, true), (&mut if_false, false)] {
            match outcome {
                Some(outcome) => state.is_reachable &= outcome == truth,
                // What came of the first test may decide this one.
                None if is_repeated => state.turn = None,
                None => state.take_turn(Turn::Condition(span, truth)),
            }
            if op.is_equality() && truth == (op == CompareOp::NotEqual) {
                success.into_iter().for_each(|fact| state.add(fact));
            }
            if let (None, Some(variable), Some(limit)) = (outcome, variable, b.and_then(Known::range))
                && let Some(range) = narrowed(types, self.unit.symbols[variable].ty, a, op, truth, limit.low)
            {
                let origin = Some(Origin::Tested(span, truth));
                state.set(variable, Some(Known { value: Value::Number(range), origin, turn: None }));
            }
        }
        if_false
    }

    fn is_tested_again(&mut self, tested: ExprId) -> bool {
        const REMEMBERED: usize = 16;
        let mut recent = self.tested.iter().rev().take(REMEMBERED);
        let is_known = recent.any(|&it| it != tested && sameness::same_value(self.unit, it, tested));
        self.tested.push(tested);
        is_known
    }

    /// If this compares the result of `realloc` with null, the fact that holds where they differ.
    fn reallocation_tested(&self, result: Option<Known>, null: Option<Known>) -> Option<Fact> {
        let Object::Block(index) = result?.object().filter(|_| null.is_some_and(|it| it.value == NULL))?
        else {
            return None;
        };
        let (call, _) = self.blocks[index as usize].maker?;
        self.state.facts.iter().find_map(|fact| match *fact {
            Fact::Released(object, at, Some(Turn::Success(own))) if own == call => {
                Some(Fact::Released(object, at, None))
            }
            _ => None,
        })
    }

    fn decide(&self, op: CompareOp, a: Value, b: Value) -> Option<bool> {
        match (a, b) {
            (Value::Number(a), Value::Number(b)) if op.is_equality() => {
                let differ = a.high < b.low || b.high < a.low;
                (differ || (a == b && a.low == a.high)).then_some(differ == (op == CompareOp::NotEqual))
            }
            (Value::Number(a), Value::Number(b)) => {
                let [first, second] =
                    [a.low.cmp(&b.high), a.high.cmp(&b.low)].map(|order| op.accepts(Some(order)));
                (first == second).then_some(first)
            }
            (Value::Address(Object::Variable(_) | Object::Literal(_), _), NULL) if op.is_equality() => {
                Some(op == CompareOp::NotEqual)
            }
            (Value::Address(a, Some(x)), Value::Address(b, Some(y))) if a == b => {
                self.decide(op, Value::Number(x), Value::Number(y))
            }
            _ => None,
        }
    }

    fn forget_numbers_in(&mut self, expr: ExprId, depth: u32) {
        let kind = self.unit.kind(expr);
        match kind {
            ExprKind::Symbol(variable) => {
                let is_allocated = |known: Known| matches!(known.object(), Some(Object::Block(_)));
                if self.state.value_of(variable).is_some_and(|known| !is_allocated(known)) {
                    self.state.set(variable, None);
                }
            }
            _ if depth == 0 => self.state.facts.clear(),
            _ => self.unit.for_each_operand(&kind, |operand| self.forget_numbers_in(operand, depth - 1)),
        }
    }
}

/// The values of a variable for which `variable op limit` has this truth, if that says something of use.
fn narrowed(
    types: &Types,
    ty: Type,
    before: Option<Known>,
    op: CompareOp,
    truth: bool,
    limit: i64,
) -> Option<Range> {
    let Range { low, high } = match before.and_then(Known::range) {
        Some(range) => range,
        None => Range { low: if types.is_signed(ty) { i64::MIN } else { 0 }, high: i64::MAX },
    };
    let [below, equal, above] = [-1, 0, 1].map(|side: i32| op.accepts(Some(side.cmp(&0))) == truth);
    let range = match (below, above) {
        (false, false) => Range::exactly(limit),
        _ if types.is_pointer(ty) => return None,
        (true, false) => Range { low, high: high.min(limit.checked_sub((!equal).into())?) },
        (false, true) => Range { low: low.max(limit.checked_add((!equal).into())?), high },
        (true, true) => Range { low: low + i64::from(low == limit), high: high - i64::from(high == limit) },
    };
    (before.and_then(Known::range).is_some() || range.low > 1 || range.high < 0 || range.low == range.high)
        .then_some(range)
}

/// An address after so many steps of `scale` bytes.
fn moved(start: Known, index: Option<Known>, scale: i64) -> Option<Known> {
    let Value::Address(object, offset) = start.value else {
        return Some(start).filter(|it| it.value == NULL);
    };
    let index = index.filter(|it| it.is_sure());
    let sum =
        offset.zip(index.and_then(Known::range)).filter(|(a, b)| a.constant().or(b.constant()).is_some());
    let offset = sum.map(|(offset, index)| {
        let [x, y] = [index.low, index.high].map(|it| it.saturating_mul(scale));
        Range { low: offset.low.saturating_add(x.min(y)), high: offset.high.saturating_add(x.max(y)) }
    });
    let origin = start.origin.or(index.and_then(|it| it.origin));
    Some(Known {
        value: Value::Address(object, offset),
        origin,
        turn: start.turn.or(index.and_then(|it| it.turn)),
    })
}
