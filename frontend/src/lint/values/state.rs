//! What is known at one point of a function.
//!
//! A *strong* fact holds on every path to the point. A *weak* one holds on some path that is sure to arrive once it
//! has taken a certain turn, so it is forgotten at the next branch, which may depend on that turn.

use crate::source::Span;
use crate::tree::{StringId, SymbolId};

/// More facts than this are not kept at a time, so that a branch stays cheap.
const MOST_FACTS: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Object {
    Variable(SymbolId),
    Literal(StringId),
    /// An index into the walk's blocks.
    Block(u32),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Range {
    pub(super) low: i64,
    pub(super) high: i64,
}

impl Range {
    pub(super) const ZERO: Range = Range::exactly(0);

    pub(super) const fn exactly(value: i64) -> Range {
        Range { low: value, high: value }
    }

    pub(super) fn constant(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Value {
    /// Zero is also the null pointer.
    Number(Range),
    /// An unsigned number with its highest bit set.
    Huge,
    /// With the offset in bytes, if that is known.
    Address(Object, Option<Range>),
}

pub(super) const NULL: Value = Value::Number(Range::ZERO);

/// A choice that a path makes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Turn {
    Condition(Span, bool),
    Case(Span),
    /// The switch on this value finds no case.
    NoCase(Span),
    /// This call does not fail.
    Success(Span),
    /// The first or the last iteration of the loop with this condition. Both ends of a range are then reached.
    Iteration(Span),
}

/// Where a variable's value comes from.
#[derive(Clone, Copy)]
pub(super) enum Origin {
    Assigned(SymbolId, Span),
    Tested(Span, bool),
    /// The value is only a name for whatever the variable held.
    Unseen,
}

#[derive(Clone, Copy)]
pub(super) struct Known {
    pub(super) value: Value,
    /// None if the expression itself shows the value.
    pub(super) origin: Option<Origin>,
    /// Present if it is weak.
    pub(super) turn: Option<Turn>,
}

impl Known {
    pub(super) fn plain(value: Value) -> Known {
        Known { value, origin: None, turn: None }
    }

    pub(super) fn object(self) -> Option<Object> {
        if let Value::Address(object, _) = self.value { Some(object) } else { None }
    }

    pub(super) fn range(self) -> Option<Range> {
        if let Value::Number(range) = self.value { Some(range) } else { None }
    }

    /// Whether the value lies within what is said of it on every path.
    pub(super) fn is_sure(self) -> bool {
        matches!(self.turn, None | Some(Turn::Iteration(_)))
    }
}

#[derive(Clone, Copy)]
pub(super) enum Fact {
    Holds(SymbolId, Known),
    /// With the call that did it.
    Released(Object, Span, Option<Turn>),
    /// Nothing has written the object, but for these of its first 64 bytes, and its address has gone nowhere.
    Blank(Object, u64),
    /// The object starts with a string of this length, and its address has gone nowhere else.
    Text(Object, u64),
}

#[derive(Clone, Default)]
pub(super) struct State {
    pub(super) is_reachable: bool,
    pub(super) facts: Vec<Fact>,
    /// A bit for each numbered variable that has no value: the strong ones, and the weak ones.
    pub(super) unset: u64,
    pub(super) maybe_unset: u64,
    /// Those that had no value before the innermost loop, and have not been given one in this iteration.
    pub(super) untouched: u64,
    /// The last turn, if every path that takes it comes here.
    pub(super) turn: Option<Turn>,
    /// Since that turn, a function of this unit has been called, which may not return.
    pub(super) may_have_left: bool,
}

impl State {
    pub(super) fn start() -> State {
        State { is_reachable: true, ..State::default() }
    }

    pub(super) fn add(&mut self, fact: Fact) {
        if self.facts.len() == MOST_FACTS {
            self.facts.remove(0);
        }
        self.facts.push(fact);
    }

    pub(super) fn value_of(&self, variable: SymbolId) -> Option<Known> {
        self.facts.iter().find_map(|fact| match *fact {
            Fact::Holds(own, known) if own == variable => Some(known),
            _ => None,
        })
    }

    pub(super) fn set(&mut self, variable: SymbolId, known: Option<Known>) {
        self.facts.retain(|fact| !matches!(*fact, Fact::Holds(own, _) if own == variable));
        known.into_iter().for_each(|known| self.add(Fact::Holds(variable, known)));
    }

    pub(super) fn release_of(&self, object: Object) -> Option<(Span, Option<Turn>)> {
        self.facts.iter().find_map(|fact| match *fact {
            Fact::Released(own, at, turn) if own == object => Some((at, turn)),
            _ => None,
        })
    }

    pub(super) fn written_bytes(&self, object: Object) -> Option<u64> {
        self.facts.iter().find_map(|fact| match *fact {
            Fact::Blank(own, written) if own == object => Some(written),
            _ => None,
        })
    }

    pub(super) fn length_of(&self, object: Object) -> Option<u64> {
        self.facts.iter().find_map(|fact| match *fact {
            Fact::Text(own, length) if own == object => Some(length),
            _ => None,
        })
    }

    /// From now on the object may hold anything.
    pub(super) fn fill(&mut self, object: Object) {
        self.facts.retain(|fact| !matches!(*fact, Fact::Blank(own, _) | Fact::Text(own, _) if own == object));
    }

    /// The numbered variables with these bits have been assigned.
    pub(super) fn give_values(&mut self, bits: u64) {
        self.unset &= !bits;
        self.maybe_unset &= !bits;
        self.untouched &= !bits;
    }

    /// The numbered variables with these bits have no value on the path that takes `turn`.
    pub(super) fn doubt(&mut self, bits: u64, turn: Option<Turn>, reasons: &mut [Option<Turn>; 64]) {
        let mut fresh = bits & !self.unset;
        self.maybe_unset |= fresh;
        while fresh != 0 {
            reasons[fresh.trailing_zeros() as usize] = turn;
            fresh &= fresh - 1;
        }
    }

    /// Forgets what is weak, since the code ahead may not run on the path that it is about.
    pub(super) fn strengthen(&mut self) {
        self.maybe_unset = 0;
        self.facts.retain_mut(|fact| match fact {
            Fact::Holds(_, known) => {
                known.turn.take_if(|turn| matches!(turn, Turn::Iteration(_)));
                known.turn.is_none()
            }
            Fact::Released(.., turn) => turn.is_none(),
            Fact::Blank(..) | Fact::Text(..) => true,
        });
    }

    pub(super) fn take_turn(&mut self, turn: Turn) {
        (self.turn, self.may_have_left) = (Some(turn), false);
    }

    /// Adds the paths of `other`. `reasons` gets the turn for each variable that only now may have no value.
    pub(super) fn join(&mut self, other: State, reasons: &mut [Option<Turn>; 64]) {
        if !other.is_reachable {
            return;
        }
        if !self.is_reachable {
            *self = other;
            return;
        }
        let mut joined = State {
            unset: self.unset & other.unset,
            untouched: self.untouched & other.untouched,
            ..State::start()
        };
        for (side, opposite, is_first) in [(&*self, &other, true), (&other, &*self, false)] {
            joined.maybe_unset |= side.maybe_unset;
            joined.doubt(if side.turn.is_some() { side.unset } else { 0 }, side.turn, reasons);
            for &fact in &side.facts {
                let kept = match side.shared_with(opposite, fact) {
                    Some(shared) => is_first.then_some(shared),
                    None => side.weakened(fact),
                };
                let is_new =
                    |fact: &Fact| !matches!(*fact, Fact::Holds(own, _) if joined.value_of(own).is_some());
                kept.filter(is_new).into_iter().for_each(|fact| joined.add(fact));
            }
        }
        *self = joined;
    }

    fn shared_with(&self, other: &State, fact: Fact) -> Option<Fact> {
        match fact {
            Fact::Holds(variable, known) => {
                let same = other.value_of(variable).filter(|it| it.value == known.value)?;
                let turn = [known, same].into_iter().find(|it| !it.is_sure()).and_then(|it| it.turn);
                Some(Fact::Holds(variable, Known { turn, ..known }))
            }
            Fact::Released(object, at, turn) => {
                other.release_of(object).map(|same| Fact::Released(object, at, turn.or(same.1)))
            }
            Fact::Blank(object, written) => Some(Fact::Blank(object, written | other.written_bytes(object)?)),
            Fact::Text(object, length) => (other.length_of(object) == Some(length)).then_some(fact),
        }
    }

    /// A fact of this side alone, if it could lead to a warning.
    fn weakened(&self, fact: Fact) -> Option<Fact> {
        let own_turn = self.turn.filter(|_| !self.may_have_left);
        match fact {
            Fact::Holds(variable, known) => {
                let is_alarming = match (known.value, known.origin) {
                    (NULL | Value::Address(Object::Variable(_), _), Some(Origin::Assigned(..))) => true,
                    (Value::Address(object, _), _) => self.release_of(object).is_some(),
                    _ => false,
                };
                let turn = known.turn.filter(|_| !known.is_sure()).or(own_turn).filter(|_| is_alarming)?;
                Some(Fact::Holds(variable, Known { turn: Some(turn), ..known }))
            }
            Fact::Released(object, at, turn) => Some(Fact::Released(object, at, Some(turn.or(own_turn)?))),
            Fact::Blank(..) | Fact::Text(..) => None,
        }
    }
}
