//! The side tables of one function: its points, its scopes, and what its variables are at each point.

use std::ops::Range;

use cranelift_entity::PrimaryMap;
use cranelift_entity::packed_option::PackedOption;
use serde::{Deserialize, Serialize};

use super::{Declaration, Lexical, Position, Step};
use crate::ir::{Function, Loc, Op, Value, entities};

entities! {
    /// One instance of a lexical scope: the function's own, or part of an inlined call.
    Scope = "scope";
    /// A variable in one scope, or some bytes of it.
    Part = "part";
    /// A value that a part has somewhere.
    Binding = "binding";
    /// The bindings that hold at some points.
    State = "state";
}

impl Scope {
    /// The function's outermost scope.
    pub const ROOT: Scope = Scope(0);
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct ScopeData {
    pub lexical: Lexical,
    /// An earlier scope.
    pub parent: PackedOption<Scope>,
    /// If this is the outermost scope of an inlined function, where it was called.
    pub call: Option<Position>,
}

/// A moment in a run of the source program.
#[derive(Clone, Copy, PartialEq, Debug, Serialize, Deserialize)]
pub struct Point {
    pub position: Position,
    pub kind: PointKind,
    pub scope: Scope,
    pub state: PackedOption<State>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Serialize, Deserialize)]
pub enum PointKind {
    /// The parameters are on the way to their homes.
    Prologue,
    Statement,
    /// A call, within the statement before it.
    Call,
}

/// Where bits come from.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub enum Source {
    Value(Value),
    /// A constant, a parameter or an address. It is spelled out, because to keep its value in the function
    /// would change the numbers of others.
    Floating(Op),
    Lost,
}

impl Source {
    /// What `value` has come to.
    pub fn of(f: &Function, value: Value) -> Source {
        let value = f.resolve(value);
        match f[value].op {
            op @ (Op::Const(_) | Op::Param(_) | Op::Global(..) | Op::Slot(_)) => Source::Floating(op),
            op if op.is_floating() || op.is_gone() => Source::Lost,
            _ => Source::Value(value),
        }
    }

    /// The same, after all replacements so far.
    pub fn resolved(self, f: &Function) -> Source {
        if let Source::Value(value) = self { Source::of(f, value) } else { self }
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct PartData {
    pub declaration: Declaration,
    pub scope: Scope,
    /// Which of the variable's bytes it is, out of how many.
    pub offset: u64,
    pub size: u64,
    pub whole_size: u64,
    /// Its address, while it lives in memory. A binding overrides that.
    pub home: Source,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BindingData {
    pub part: Part,
    pub source: Source,
    /// What to do to the source to get the part's value, the last step first.
    pub steps: Vec<Step>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct StateData {
    listed: Range<u32>,
    /// More bindings: a caller's, or those of an earlier round of SSA construction.
    outer: PackedOption<State>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Body {
    pub scopes: PrimaryMap<Scope, ScopeData>,
    pub parts: PrimaryMap<Part, PartData>,
    pub bindings: PrimaryMap<Binding, BindingData>,
    /// The point at which the function starts.
    pub entry: Loc,
    pub(crate) points: Vec<Point>,
    states: PrimaryMap<State, StateData>,
    listed: Vec<Binding>,
}

impl Body {
    pub fn add_point(&mut self, point: Point) -> Loc {
        self.points.push(point);
        Loc(self.points.len() as u32)
    }

    /// Where an instruction came from, even if it has been displaced.
    pub fn origin(&self, loc: Loc) -> Option<Point> {
        self.points.get(loc.number().checked_sub(1)? as usize).copied()
    }

    /// The point that the program is at when an instruction with this location runs.
    pub fn point(&self, loc: Loc) -> Option<Point> {
        self.origin(loc).filter(|_| !loc.is_displaced())
    }

    pub(crate) fn add_state(
        &mut self,
        bindings: &[Binding],
        outer: PackedOption<State>,
    ) -> PackedOption<State> {
        if bindings.is_empty() {
            return outer;
        }
        let start = self.listed.len() as u32;
        self.listed.extend_from_slice(bindings);
        self.states.push(StateData { listed: start..self.listed.len() as u32, outer }).into()
    }

    pub(crate) fn states(&self) -> impl ExactSizeIterator<Item = State> + use<> {
        self.states.keys()
    }

    /// A state's own bindings, and the state that has the rest.
    pub(crate) fn layer(&self, state: State) -> (&[Binding], PackedOption<State>) {
        let StateData { listed, outer } = &self.states[state];
        (&self.listed[listed.start as usize..listed.end as usize], *outer)
    }

    /// All the bindings of a state. Of several for one part, the first counts.
    pub fn bindings_of(&self, state: PackedOption<State>) -> impl Iterator<Item = Binding> + '_ {
        let layers = std::iter::successors(state.expand(), |&state| self.states[state].outer.expand());
        layers.flat_map(|state| self.layer(state).0).copied()
    }
}

impl Function {
    /// Lets `edit` change the function's debug information, if it has any.
    #[inline]
    pub(crate) fn with_debug(&mut self, edit: impl FnOnce(&mut Function, &mut Body)) {
        if let Some(mut body) = self.debug.take() {
            edit(self, &mut body);
            self.debug = Some(body);
        }
    }

    /// Rewrites every source in the debug information.
    pub(crate) fn map_debug_sources(&mut self, map: impl Fn(&Function, Source) -> Source) {
        self.with_debug(|f, body| {
            let homes = body.parts.values_mut().map(|part| &mut part.home);
            for source in homes.chain(body.bindings.values_mut().map(|binding| &mut binding.source)) {
                *source = map(f, *source);
            }
        });
    }

    /// Tells the debug information that the pass has put these values in the place of the parameters.
    pub(crate) fn rebind_parameters(&mut self, new: impl Fn(usize) -> Value) {
        self.map_debug_sources(|f, source| match source.resolved(f) {
            Source::Floating(Op::Param(index)) => Source::of(f, new(index as usize)),
            other => other,
        });
    }
}
