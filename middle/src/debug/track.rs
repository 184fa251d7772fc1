//! Follows variables from their slots into SSA values.
//!
//! One walk down the dominator tree knows what each promoted slot holds, and gives every instruction a point
//! that says so. Where definitions join, the slot holds the φ, or nothing known if no load called for one.
//!
//! A debugger may stop at any instruction of a statement and take it for the start. So from an assignment
//! to the end of its statement, the variable has no value at all.

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;
use rustc_hash::FxHashMap;

use super::{Binding, BindingData, Body, Part, Point, PointKind, Scope, Source, State};
use crate::analysis::Dominators;
use crate::ir::{Block, Function, Loc, Op, Slot, Value};

/// How many bindings a function may list over all its points. In a huge one, the outermost variables go.
const BUDGET: usize = 1 << 22;
/// Bounds on how many one point may list.
const PER_POINT: (usize, usize) = (16, 96);

/// It holds the function's debug information while the slots are promoted.
pub(crate) struct Tracker {
    body: Box<Body>,
    /// The parts that are leaving their slots.
    parts: SecondaryMap<Scope, Vec<(Part, Slot)>>,
    /// What each store puts where. Promotion leaves the stores in their blocks, but blank.
    stores: FxHashMap<Value, (Slot, Value)>,
    defining: SecondaryMap<Slot, Vec<Block>>,
    phis: FxHashMap<(Block, Slot), Value>,
}

impl Tracker {
    pub(crate) fn start(f: &mut Function, is_promoted: impl Fn(Slot) -> bool) -> Option<Tracker> {
        let mut body = f.debug.take()?;
        let mut parts = SecondaryMap::<Scope, Vec<(Part, Slot)>>::new();
        let mut is_tracked = SecondaryMap::<Slot, bool>::new();
        for (part, data) in &mut body.parts {
            if let Source::Floating(Op::Slot(slot)) = data.home
                && is_promoted(slot)
            {
                data.home = Source::Lost;
                parts[data.scope].push((part, slot));
                is_tracked[slot] = true;
            }
        }
        let (stores, defining, phis) = Default::default();
        let mut tracker = Tracker { body, parts, stores, defining, phis };
        for (store, inst) in f.placed().map(|value| (value, &f[value])) {
            if let (Op::Store(_), &[address, stored]) = (inst.op, &inst.args[..])
                && let Op::Slot(slot) = f[address].op
                && is_tracked[slot]
            {
                tracker.stores.insert(store, (slot, stored));
                if tracker.defining[slot].last() != Some(&inst.block) {
                    tracker.defining[slot].push(inst.block);
                }
            }
        }
        Some(tracker)
    }

    pub(crate) fn note_phis(&mut self, f: &Function, slot: Slot, phis: &[Value]) {
        self.phis.extend(phis.iter().map(|&phi| ((f[phi].block, slot), phi)));
    }

    /// To be called before the function is swept. `join_set` gives the iterated dominance frontier.
    pub(crate) fn finish(
        mut self,
        f: &mut Function,
        dominators: &Dominators,
        mut join_set: impl FnMut(&Function, &[Block]) -> Vec<Block>,
    ) {
        if !self.stores.is_empty() {
            let mut joins = SecondaryMap::<Block, Vec<Slot>>::new();
            // A slot with one defining block is unknown wherever that block does not dominate.
            for (slot, blocks) in self.defining.iter_mut().filter(|(_, blocks)| blocks.len() > 1) {
                blocks.sort_unstable_by_key(|&block| dominators.preorder_index(block));
                join_set(f, blocks).into_iter().for_each(|block| joins[block].push(slot));
            }
            Walk::new(&mut self, f).run(f, dominators, &joins);
        }
        f.debug = Some(self.body);
    }
}

/// What decides the bindings at a point, besides the slots: its scope, and the state that it had.
type Setting = (Scope, PackedOption<State>);

struct Walk<'t> {
    tracker: &'t mut Tracker,
    most_per_point: usize,
    held: SecondaryMap<Slot, PackedOption<Value>>,
    /// What each change overwrote, so that it can be undone on the way back up the tree.
    trail: Vec<(Slot, PackedOption<Value>)>,
    /// The assignments of the current statement.
    pending: Vec<(Slot, Value)>,
    /// The newest binding of each part, and its value.
    newest: SecondaryMap<Part, Option<(Value, Binding)>>,
    /// Until a slot changes: the last location with the one that took its place, and likewise the last state.
    last_loc: Option<(Loc, Loc)>,
    last_state: Option<(Setting, PackedOption<State>)>,
}

impl<'t> Walk<'t> {
    fn new(tracker: &'t mut Tracker, f: &Function) -> Walk<'t> {
        let most_per_point = (BUDGET / f.size()).clamp(PER_POINT.0, PER_POINT.1);
        let (held, trail, pending, newest) = Default::default();
        Walk { tracker, most_per_point, held, trail, pending, newest, last_loc: None, last_state: None }
    }

    fn run(&mut self, f: &mut Function, dominators: &Dominators, joins: &SecondaryMap<Block, Vec<Slot>>) {
        let mut ancestors: Vec<(Block, usize)> = Vec::new();
        for &block in dominators.preorder() {
            while let Some((_, length)) = ancestors.pop_if(|above| !dominators.dominates(above.0, block)) {
                self.trail.drain(length..).rev().for_each(|(slot, old)| self.held[slot] = old);
                (self.last_loc, self.last_state) = (None, None);
            }
            ancestors.push((block, self.trail.len()));
            for &slot in &joins[block] {
                self.set(slot, self.tracker.phis.get(&(block, slot)).copied());
            }
            self.block(f, block);
        }
    }

    fn block(&mut self, f: &mut Function, block: Block) {
        let mut statement = Loc::NONE;
        let mut is_in_prologue = block == Block::ENTRY;
        for position in 0..f[block].insts.len() {
            let value = f[block].insts[position];
            let loc = f[value].loc;
            let kind = self.tracker.body.point(loc).map(|point| point.kind);
            let is_last = position + 1 == f[block].insts.len();
            if is_in_prologue && (is_last || kind.is_some_and(|kind| kind != PointKind::Prologue)) {
                is_in_prologue = false;
                self.end_statement();
                self.tracker.body.entry = self.updated(self.tracker.body.entry);
            }
            if kind == Some(PointKind::Statement) && std::mem::replace(&mut statement, loc) != loc {
                self.end_statement();
            }
            if !f[value].op.is_gone() {
                f[value].loc = self.updated(loc);
            } else if let Some(&(slot, stored)) = self.tracker.stores.get(&value) {
                self.set(slot, None);
                self.pending.push((slot, stored));
            }
        }
        self.end_statement();
    }

    fn set(&mut self, slot: Slot, value: Option<Value>) {
        if self.held[slot].expand() != value {
            self.trail.push((slot, std::mem::replace(&mut self.held[slot], value.into())));
            (self.last_loc, self.last_state) = (None, None);
        }
    }

    fn end_statement(&mut self) {
        for index in 0..self.pending.len() {
            let (slot, value) = self.pending[index];
            self.set(slot, Some(value));
        }
        self.pending.clear();
    }

    /// A point like that of `loc`, which also has what the slots hold now.
    fn updated(&mut self, loc: Loc) -> Loc {
        let Some(point) = self.tracker.body.point(loc) else { return loc };
        if let Some((_, new)) = self.last_loc.filter(|last| last.0 == loc) {
            return new;
        }
        let key = (point.scope, point.state);
        let state = match self.last_state {
            Some((last, state)) if last == key => state,
            _ => {
                let bindings = self.bindings_in(point.scope);
                self.tracker.body.add_state(&bindings, point.state)
            }
        };
        let new =
            if state == point.state { loc } else { self.tracker.body.add_point(Point { state, ..point }) };
        (self.last_loc, self.last_state) = (Some((loc, new)), Some((key, state)));
        new
    }

    fn bindings_in(&mut self, scope: Scope) -> Vec<Binding> {
        let Body { scopes, bindings, .. } = &mut *self.tracker.body;
        let visible = std::iter::successors(Some(scope), |&scope| scopes[scope].parent.expand());
        let parts = visible.flat_map(|scope| &self.tracker.parts[scope]).take(self.most_per_point);
        let bind = |&(part, slot): &(Part, Slot)| {
            let value = self.held[slot].expand()?;
            let newest = &mut self.newest[part];
            newest.take_if(|newest| newest.0 != value);
            let data = BindingData { part, source: Source::Value(value), steps: Vec::new() };
            Some(newest.get_or_insert_with(|| (value, bindings.push(data))).1)
        };
        parts.filter_map(bind).collect()
    }
}
