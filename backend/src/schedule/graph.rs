//! The dependence graph of a trace. Nodes are its instructions, and every edge leads to a later one.
//!
//! A terminator counts as reading all that is live where it leaves the trace. So the dependences on
//! registers are also what keeps a value from sinking below an exit that needs it, and what keeps a write
//! from rising above an exit that needs the old value.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::liveness::Name;
use super::traces::Trace;
use super::{Behaviour, Model, Resources};
use crate::mir::VReg;

/// Memory accesses are compared in pairs, so a longer run without a barrier is given one.
const WINDOW: usize = 800;

/// The node `to` issues at least `distance` cycles after the one that has the edge.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) to: usize,
    pub(super) distance: u32,
}

#[derive(Clone, Default)]
pub(super) struct Node {
    pub(super) succs: SmallVec<[Edge; 4]>,
    pub(super) pred_count: u32,
    pub(super) demand: Resources,
    /// The cycles until its result can be read.
    pub(super) latency: u32,
    /// It transfers control, so it ends its bundle.
    pub(super) transfers: bool,
    /// Its cycle in a loop's kernel.
    pub(super) planned: Option<u32>,
}

pub(super) struct Graph {
    pub(super) nodes: Vec<Node>,
    pub(super) capacity: Resources,
}

/// The last write of a register, and the reads since.
#[derive(Default)]
struct History {
    writer: Option<usize>,
    readers: SmallVec<[usize; 4]>,
}

struct Builder<'a, M> {
    trace: &'a Trace,
    model: &'a M,
    nodes: Vec<Node>,
    registers: FxHashMap<Name, History>,
    /// For a value that rotation computes an iteration ahead, the one of this iteration. It waits for that one to be
    /// read, so that the two can share a register.
    replaces: FxHashMap<Name, Name>,
    /// The accesses since the last barrier.
    reads: Vec<usize>,
    writes: Vec<usize>,
    /// The nodes since the last exit that have to run exactly when the program would run them.
    anchored: Vec<usize>,
    barrier: Option<usize>,
    exit: Option<usize>,
}

impl Graph {
    pub(super) fn build(trace: &Trace, model: &impl Model, rotated: &FxHashSet<VReg>) -> Graph {
        let carried = trace.carried.iter().filter(|(current, _)| rotated.contains(current));
        let mut builder = Builder {
            trace,
            model,
            nodes: Vec::with_capacity(trace.insts.len()),
            registers: FxHashMap::default(),
            replaces: carried.map(|&(current, next)| (next.into(), current.into())).collect(),
            reads: Vec::new(),
            writes: Vec::new(),
            anchored: Vec::new(),
            barrier: None,
            exit: None,
        };
        (0..trace.insts.len()).for_each(|node| builder.add(node));
        Graph { nodes: builder.nodes, capacity: model.capacity() }
    }
}

impl<M: Model> Builder<'_, M> {
    fn add(&mut self, node: usize) {
        let inst = &self.trace.insts[node];
        let (behaviour, is_exit) = (self.model.behaviour(inst), self.trace.exit_at(node).is_some());
        let demand = self.model.demand(inst);
        let transfers = (is_exit || inst.is_call()) && demand != Resources::NONE;
        let (latency, planned) = (self.model.latency(inst), self.model.planned_cycle(inst));
        self.nodes.push(Node { demand, latency, transfers, planned, ..Node::default() });

        let window_start = self.barrier.unwrap_or(0);
        let is_last = node + 1 == self.trace.insts.len();
        let is_barrier =
            is_last || (behaviour == Behaviour::Barrier && !is_exit) || node - window_start >= WINDOW;
        self.barrier.into_iter().for_each(|barrier| self.order(barrier, node));
        self.register_dependences(node, is_barrier);
        self.memory_dependences(node, behaviour);
        if is_exit || !matches!(behaviour, Behaviour::Computes | Behaviour::Reads) {
            self.exit.into_iter().for_each(|exit| self.order(exit, node));
            self.anchored.push(node);
        }
        if is_exit {
            self.anchored.pop();
            std::mem::take(&mut self.anchored).into_iter().for_each(|earlier| self.order(earlier, node));
            self.exit = Some(node);
        }
        if is_barrier {
            (window_start..node).for_each(|earlier| self.order(earlier, node));
            self.reads.clear();
            self.writes.clear();
            self.barrier = Some(node);
        }
    }

    fn edge(&mut self, from: usize, to: usize, distance: u32) {
        // What shares a bundle with a transfer of control runs before it.
        let distance = distance.max(self.nodes[from].transfers.into());
        match self.nodes[from].succs.last_mut() {
            Some(known) if known.to == to => known.distance = known.distance.max(distance),
            _ => {
                self.nodes[from].succs.push(Edge { to, distance });
                self.nodes[to].pred_count += 1;
            }
        }
    }

    /// `to` may share a bundle with `from`, but not precede it.
    fn order(&mut self, from: usize, to: usize) {
        self.edge(from, to, 0);
    }

    fn register_dependences(&mut self, node: usize, is_barrier: bool) {
        let (trace, inst) = (self.trace, &self.trace.insts[node]);
        for operand in inst.uses() {
            if let Some(writer) = self.note_read(Name::of(operand), node) {
                self.edge(writer, node, self.model.distance(&trace.insts[writer], inst, operand));
            }
        }
        for &name in trace.exit_at(node).map_or(&[][..], |exit| &exit.live) {
            if let Some(writer) = self.note_read(name, node) {
                self.order(writer, node);
            }
        }
        for name in inst.defs().map(Name::of) {
            let replaced = self.replaces.get(&name).and_then(|current| self.registers.get(current));
            let readers = replaced.map(|history| history.readers.clone()).unwrap_or_default();
            readers.into_iter().filter(|&reader| reader != node).for_each(|reader| self.order(reader, node));

            let history = self.registers.insert(name, History { writer: Some(node), ..History::default() });
            // A call's results are written long after its bundle, and it follows all else as it is.
            let Some(History { writer, readers }) = history.filter(|_| !(is_barrier && inst.is_call()))
            else {
                continue;
            };
            writer.into_iter().for_each(|writer| self.edge(writer, node, 1));
            readers.into_iter().filter(|&reader| reader != node).for_each(|reader| self.order(reader, node));
        }
    }

    /// Gives the node that wrote the register.
    fn note_read(&mut self, name: Name, node: usize) -> Option<usize> {
        let history = self.registers.entry(name).or_default();
        history.readers.push(node);
        history.writer
    }

    fn memory_dependences(&mut self, node: usize, behaviour: Behaviour) {
        let earlier_reads = match behaviour {
            Behaviour::Writes => &self.reads[..],
            Behaviour::Reads | Behaviour::ReadsInPlace => &[],
            Behaviour::Computes | Behaviour::Barrier => return,
        };
        let conflicts = |&(earlier, _): &(usize, u32)| {
            self.model.may_conflict(&self.trace.insts[earlier], &self.trace.insts[node])
        };
        let earlier =
            earlier_reads.iter().map(|&read| (read, 0)).chain(self.writes.iter().map(|&write| (write, 1)));
        for (earlier, distance) in earlier.filter(conflicts).collect::<Vec<_>>() {
            self.edge(earlier, node, distance);
        }
        if behaviour == Behaviour::Writes { &mut self.writes } else { &mut self.reads }.push(node);
    }
}
