//! The cheapest spill code for one variable, given the room that all the others leave.
//!
//! Two minimum cuts over the variable's [`Trail`] find it. The first decides, for each merge and each
//! foldable use, whether the variable is in a register there; a reload then stands wherever it goes from
//! memory to a register, as late as possible. The second cuts every path from a definition to a point
//! where the register is lost, and the stores stand on the cut. So a cold call inside a hot loop gets its
//! store and its reload beside it, and a value that a loop only carries through is stored before the loop
//! and reloaded after.

use super::latency;
use super::min_cut::{Network, Node, SINK, SOURCE, UNCUTTABLE};
use super::problem::{Access, Action, Problem, Room, Transfer};
use super::trail::{Kind, Trail};
use crate::mir::{Function, RegClass, VReg};
use crate::options::regalloc::SpillCost;
use crate::regalloc::layout::{Span, read_point, write_point};

/// What any instruction costs by merely being there, as a frequency: of equal plans, the shortest wins.
const PRESENCE: f32 = 0.002;
/// A reload on an edge may need a block of its own, so one at the use is preferred where they cost the same.
const EDGE_SURCHARGE: f32 = 1.02;

/// Below this frequency a variable's only definition is as good a place as any for its store.
const SELDOM: f32 = 0.02;

/// In the first cut the source's side is memory and the sink's is the register.
const MEMORY: Node = SOURCE;
const REGISTER: Node = SINK;

#[derive(Default)]
pub(super) struct Placement {
    pub actions: Vec<Action>,
    /// The room that the variable takes.
    pub spans: Vec<Span>,
    pub cost: f32,
    /// The room that it would have liked and did not get.
    pub denied: Vec<Span>,
}

#[derive(Clone, Copy, Default)]
struct State {
    /// Where the variable is as it arrives at the stop, and as it leaves.
    arriving: Node,
    leaving: Node,
    /// The same, decided: whether it is in a register.
    arrives_held: bool,
    leaves_held: bool,
    /// Something needs the register's value here.
    is_needed: bool,
    /// For a stop that a store could follow, the node before that store. The next node is after it.
    store_node: Option<Node>,
    /// The unstored value comes here by a way on which no store is cheaper than one at the only definition.
    is_on_frequent_way: bool,
}

pub(super) struct Placer<'a> {
    function: &'a Function,
    problem: &'a Problem<'a>,
    /// The numbers of the calls, which no constant lives through.
    calls: &'a [u32],
    cost: SpillCost,
    pub trail: Trail,
    states: Vec<State>,
    network: Network,
    work: Vec<usize>,
    denied: Vec<Span>,
    pub exhausted_budgets: usize,
}

fn capacity(cost: f32) -> u64 {
    (cost.min(1e9) * 65536.0) as u64 + 1
}

impl<'a> Placer<'a> {
    pub(super) fn new(
        function: &'a Function,
        problem: &'a Problem,
        calls: &'a [u32],
        cost: SpillCost,
    ) -> Placer<'a> {
        let (states, network, work, denied) = Default::default();
        Placer {
            function,
            problem,
            calls,
            cost,
            trail: Trail::new(function),
            states,
            network,
            work,
            denied,
            exhausted_budgets: 0,
        }
    }

    /// Places the variable whose trail was followed last.
    pub(super) fn place(&mut self, variable: VReg, room: &Room) -> Placement {
        let class = self.function.class(variable);
        let mut placement = Placement::default();
        self.decide_registers(variable, class, room);
        if !self.problem.variables[variable].is_constant {
            self.place_stores(variable, class, room, &mut placement);
        }
        self.place_reloads(variable, room, &mut placement);
        placement.denied.append(&mut self.denied);
        placement
    }

    /// Whether placing the variable again might cost less, now that others have given room back.
    pub(super) fn may_improve(&self, placement: &Placement, class: RegClass, room: &Room) -> bool {
        self.cost == SpillCost::Latency || placement.denied.iter().any(|&span| room.fits(class, span))
    }

    #[inline]
    fn is_granted(&mut self, class: RegClass, span: Span, room: &Room) -> bool {
        let fits = room.fits(class, span);
        if !fits {
            self.denied.push(span);
        }
        fits
    }

    fn weight(&self, stop: usize) -> f32 {
        self.function.blocks[self.trail.stops[stop].block].frequency + PRESENCE
    }

    /// What it costs to reload the variable at a stop.
    fn reload_cost(&self, variable: VReg, index: usize, room: &Room) -> f32 {
        let mut cost = self.problem.reload_cost(variable) * self.weight(index);
        if self.cost == SpillCost::Latency && !self.problem.variables[variable].is_constant {
            let class = self.function.class(variable);
            cost *= latency::share(self.function, self.problem.layout, &self.trail, index, class, room);
        }
        cost
    }

    fn holds_call(&self, gap: Span) -> bool {
        let next = self.calls.partition_point(|&call| write_point(call) < gap.from);
        self.calls.get(next).is_some_and(|&call| write_point(call) < gap.to)
    }

    fn decide_registers(&mut self, variable: VReg, class: RegClass, room: &Room) {
        let is_constant = self.problem.variables[variable].is_constant;
        self.network.clear();
        self.states.clear();
        let mut leaving = MEMORY;
        for index in 0..self.trail.stops.len() {
            let stop = self.trail.stops[index];
            let may_stay = leaving != MEMORY
                && stop.continues()
                && !(is_constant && self.holds_call(stop.gap))
                && self.is_granted(class, stop.gap, room);
            let reading = Span { from: read_point(stop.inst), to: write_point(stop.inst) };
            let arriving = if may_stay { leaving } else { MEMORY };
            leaving = match stop.kind {
                Kind::Entry => self.node_at_entry(index),
                Kind::Site(Access::Def | Access::Undef) if is_constant => MEMORY,
                Kind::Site(Access::Def | Access::Undef) => REGISTER,
                _ if arriving == REGISTER => REGISTER,
                Kind::Site(Access::Use) => {
                    self.network.add_arc(
                        arriving,
                        REGISTER,
                        capacity(self.reload_cost(variable, index, room)),
                    );
                    REGISTER
                }
                Kind::Site(Access::Foldable) if !self.is_granted(class, reading, room) => MEMORY,
                Kind::Site(Access::Foldable) => {
                    let node = self.optional_reload(variable, index, arriving, room);
                    let folded = self.problem.registers.costs.folded_load * self.weight(index);
                    self.network.add_arc(node, REGISTER, capacity(folded));
                    node
                }
                Kind::Exit if self.may_reload_before_branch(index, class, room) => {
                    self.optional_reload(variable, index, arriving, room)
                }
                Kind::Exit => arriving,
            };
            self.states.push(State { arriving, leaving, ..State::default() });
        }
        self.connect_merges(variable, room);
        self.exhausted_budgets += usize::from(!self.network.cut());
        for state in &mut self.states {
            state.arrives_held = !self.network.is_with_source(state.arriving);
            state.leaves_held = !self.network.is_with_source(state.leaving);
        }
    }

    /// Where all ways into a block agree, there is nothing to decide: to keep a register costs nothing,
    /// and a later reload runs no more often. That leaves few nodes even on a long trail.
    fn node_at_entry(&mut self, index: usize) -> Node {
        let exits = self.trail.exits_into(self.problem.layout, self.trail.stops[index].block);
        let mut nodes = exits.map(|exit| self.states.get(exit).map(|state| state.leaving));
        let first = nodes.next().flatten();
        first.filter(|_| nodes.all(|node| node == first)).unwrap_or_else(|| self.network.add_node())
    }

    /// A node for the choice between reloading at a stop and going on without.
    fn optional_reload(&mut self, variable: VReg, index: usize, arriving: Node, room: &Room) -> Node {
        let node = self.network.add_node();
        self.network.add_arc(arriving, node, capacity(self.reload_cost(variable, index, room)) + 1);
        node
    }

    /// The room that a reload before the branch of an exit stop takes.
    fn branch_span(&self, index: usize) -> Span {
        let stop = &self.trail.stops[index];
        Span { from: read_point(stop.inst), to: stop.gap.to }
    }

    /// That can only pay where waiting has a cost of its own.
    fn may_reload_before_branch(&self, index: usize, class: RegClass, room: &Room) -> bool {
        let stop = &self.trail.stops[index];
        self.cost == SpillCost::Latency
            && self.function.blocks[stop.block].succs.len() > 1
            && stop.gap.from <= read_point(stop.inst)
            && self.trail.stops[index - 1].inst < stop.inst
            && room.fits(class, self.branch_span(index))
    }

    /// Holding the variable at a merge costs a reload on each edge that comes without it. Not holding it
    /// costs a store, if it is defined again and again on the way there.
    fn connect_merges(&mut self, variable: VReg, room: &Room) {
        let is_redefined = self.problem.variables[variable].def_count > 1;
        let mut fresh_def = None;
        for (index, stop) in self.trail.stops.iter().enumerate() {
            match stop.kind {
                Kind::Site(Access::Def) if is_redefined => fresh_def = Some(index),
                Kind::Exit => {
                    let Some(merge) = self.problem.layout.merge_after(stop.block) else { continue };
                    let leaving = self.states[index].leaving;
                    let merged = self.states[self.trail.entry_of(merge)].leaving;
                    if leaving == merged {
                        continue;
                    }
                    let reload = EDGE_SURCHARGE * self.reload_cost(variable, index, room);
                    self.network.add_arc(leaving, merged, capacity(reload));
                    if let Some(def) = fresh_def.filter(|_| leaving == REGISTER) {
                        let stores = self.weight(def).min(self.weight(index));
                        self.network.add_arc(
                            merged,
                            REGISTER,
                            capacity(self.problem.registers.costs.store * stores),
                        );
                    }
                }
                Kind::Entry if self.problem.layout.is_merge(stop.block) => fresh_def = None,
                _ => {}
            }
        }
    }

    /// A store at the start of a merge needs room there; anywhere else the variable has its register.
    fn store_span(&self, index: usize) -> Span {
        let stop = &self.trail.stops[index];
        let needs_room = stop.kind == Kind::Entry && self.problem.layout.is_merge(stop.block);
        Span { from: read_point(stop.inst), to: read_point(stop.inst) + u32::from(needs_room) }
    }

    /// The nodes of a stop that the unstored value reaches, made when it first does.
    fn store_node(&mut self, index: usize, class: RegClass, room: &Room) -> Node {
        if let Some(node) = self.states[index].store_node {
            return node;
        }
        let (before, after) = (self.network.add_node(), self.network.add_node());
        let span = self.store_span(index);
        let can_store = span.is_empty()
            || (span.from < self.problem.exit_point(self.trail.stops[index].block)
                && self.is_granted(class, span, room));
        self.network.add_arc(
            before,
            after,
            if can_store { capacity(self.weight(index)) } else { UNCUTTABLE },
        );
        self.states[index].store_node = Some(before);
        self.work.push(index);
        before
    }

    fn place_stores(&mut self, variable: VReg, class: RegClass, room: &Room, placement: &mut Placement) {
        self.network.clear();
        let (count, facts) = (self.states.len(), self.problem.variables[variable]);
        for index in 0..count {
            if self.trail.stops[index].kind == Kind::Site(Access::Def) {
                let node = self.store_node(index, class, room);
                self.network.add_arc(SOURCE, node, UNCUTTABLE);
                self.states[index].is_on_frequent_way = facts.def_count == 1;
            }
        }
        let is_settled_by_any_loss = facts.def_count == 1 && facts.def_frequency < SELDOM;
        let mut entries = Vec::new();
        while let Some(start) = self.work.pop() {
            let after = self.store_node(start, class, room) + 1;
            let length = self.trail.stops[start + 1..].iter().take_while(|stop| stop.continues()).count();
            let run = start + 1..start + 1 + length;
            let last = self.trail.stops[run.end - 1];
            entries.clear();
            if last.kind == Kind::Exit {
                entries.extend(self.trail.entries_after(self.function, last.block));
            }
            let is_lost = self.states[run].iter().any(|state| !state.arrives_held || !state.leaves_held)
                || entries.iter().any(|&entry| !self.states[entry].leaves_held);
            let is_frequent = self.states[start].is_on_frequent_way;
            if is_lost && (is_settled_by_any_loss || is_frequent) {
                self.work.clear();
                return self.store_at_definition(variable, placement);
            } else if is_lost {
                self.network.add_arc(after, SINK, UNCUTTABLE);
                continue;
            }
            for &entry in &entries {
                let next = self.store_node(entry, class, room);
                self.network.add_arc(after, next, UNCUTTABLE);
                self.states[entry].is_on_frequent_way |=
                    is_frequent && self.weight(entry) >= facts.def_frequency + PRESENCE;
            }
        }
        let is_minimal = self.network.cut();
        self.exhausted_budgets += usize::from(!is_minimal);
        for index in 0..count {
            let Some(node) = self.states[index].store_node else { continue };
            let stop = self.trail.stops[index];
            let is_on_cut = self.network.is_with_source(node) && !self.network.is_with_source(node + 1);
            let is_stored = if is_minimal { is_on_cut } else { stop.kind != Kind::Entry };
            if is_stored {
                self.store_after(variable, index, placement);
            }
        }
    }

    fn store_at_definition(&mut self, variable: VReg, placement: &mut Placement) {
        let definition = self.trail.stops.iter().position(|stop| stop.kind == Kind::Site(Access::Def));
        self.store_after(variable, definition.expect("a value that is lost was defined"), placement);
    }

    fn store_after(&mut self, variable: VReg, index: usize, placement: &mut Placement) {
        let stop = &self.trail.stops[index];
        let before = stop.inst + u32::from(stop.kind != Kind::Entry);
        placement.actions.push(Action { before, transfer: Transfer::Store, variable });
        placement.cost += self.problem.registers.costs.store * self.weight(index);
        self.work.push(index);
    }

    /// Walks back from each use and store to where the value enters its register. `work` holds the stores.
    fn place_reloads(&mut self, variable: VReg, room: &Room, placement: &mut Placement) {
        let stores = self.work.clone();
        for (index, stop) in self.trail.stops.iter().enumerate() {
            match stop.kind {
                Kind::Site(Access::Foldable) if !self.states[index].leaves_held => {
                    placement.actions.push(Action { before: stop.inst, transfer: Transfer::Fold, variable });
                    placement.cost += self.problem.registers.costs.folded_load * self.weight(index);
                }
                Kind::Site(Access::Use | Access::Foldable) => self.work.push(index),
                _ => {}
            }
        }
        while let Some(index) = self.work.pop() {
            if std::mem::replace(&mut self.states[index].is_needed, true) {
                continue;
            }
            let stop = self.trail.stops[index];
            if stop.kind == Kind::Entry {
                self.work.extend(self.trail.exits_into(self.problem.layout, stop.block));
            } else if stop.continues() && self.states[index].arrives_held {
                placement.spans.push(stop.gap);
                self.work.push(index - 1);
            } else if stop.continues() {
                placement.actions.push(Action { before: stop.inst, transfer: Transfer::Reload, variable });
                placement.cost += self.reload_cost(variable, index, room);
                match stop.kind {
                    Kind::Site(Access::Use) => {}
                    Kind::Exit => placement.spans.push(self.branch_span(index)),
                    _ => {
                        placement.spans.push(Span { from: read_point(stop.inst), to: write_point(stop.inst) })
                    }
                }
            }
        }
        for store in stores {
            let span = self.store_span(store);
            if !span.is_empty()
                && !placement.spans.iter().any(|taken| taken.from == span.from && !taken.is_empty())
            {
                placement.spans.push(span);
            }
        }
    }
}
