//! The interference graph, whose nodes can be merged.
//!
//! Each physical register is a node, *precoloured*, and the virtual registers follow. Besides the edges
//! there are *preferences*: affinities, of positive weight, and antipathies, of negative weight.

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use rustc_hash::FxHashSet;

use crate::mir::{Function, PReg, RegClass, Role, VReg};
use crate::regalloc::collections::VRegSet;
use crate::regalloc::intervals::outlasts_defs;
use crate::regalloc::layout::Layout;
use crate::regalloc::liveness::Liveness;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(in crate::regalloc) struct Node(u32);
entity_impl!(Node, "node");

impl Node {
    pub(in crate::regalloc) fn of(vreg: VReg) -> Node {
        Node::new(PReg::LIMIT + vreg.index())
    }

    pub(in crate::regalloc) fn precoloured(register: PReg) -> Node {
        Node::new(register.index())
    }

    pub(in crate::regalloc) fn vreg(self) -> Option<VReg> {
        self.index().checked_sub(PReg::LIMIT).map(VReg::new)
    }

    pub(in crate::regalloc) fn register(self) -> Option<PReg> {
        (self.index() < PReg::LIMIT).then_some(PReg(self.0 as u8))
    }
}

#[derive(Clone, Copy)]
pub(in crate::regalloc) struct Preference {
    pub ends: [Node; 2],
    pub weight: f32,
}

#[derive(Clone)]
pub(in crate::regalloc) struct NodeData {
    pub class: RegClass,
    /// Empty for a precoloured node. It may name nodes that have been merged away since.
    pub neighbours: Vec<Node>,
    /// The node that this one has been merged into, or itself.
    merged_into: Node,
}

pub(in crate::regalloc) struct Graph {
    pub nodes: PrimaryMap<Node, NodeData>,
    edges: FxHashSet<(Node, Node)>,
    pub preferences: Vec<Preference>,
}

impl Graph {
    /// A graph with the virtual registers of `function`, and no edge yet.
    pub(in crate::regalloc) fn new(function: &Function) -> Graph {
        let mut graph =
            Graph { nodes: Default::default(), edges: FxHashSet::default(), preferences: Vec::new() };
        let registers = std::iter::repeat_n(RegClass::General, PReg::LIMIT);
        registers
            .chain(function.vregs.values().map(|data| data.class))
            .for_each(|class| _ = graph.add_node(class));
        graph
    }

    pub(in crate::regalloc) fn add_node(&mut self, class: RegClass) -> Node {
        self.nodes.push(NodeData { class, neighbours: Vec::new(), merged_into: self.nodes.next_key() })
    }

    pub(in crate::regalloc) fn prefer(&mut self, first: Node, second: Node, weight: f32) {
        self.preferences.push(Preference { ends: [first, second], weight });
    }

    pub(in crate::regalloc) fn interfere(&self, first: Node, second: Node) -> bool {
        (first.register().is_some() && second.register().is_some())
            || self.edges.contains(&(first.min(second), first.max(second)))
    }

    /// Whether the edge is new.
    pub(in crate::regalloc) fn add_edge(&mut self, first: Node, second: Node) -> bool {
        let is_new = first != second && self.edges.insert((first.min(second), first.max(second)));
        for (node, other) in [(first, second), (second, first)] {
            if is_new && node.register().is_none() {
                self.nodes[node].neighbours.push(other);
            }
        }
        is_new
    }

    pub(in crate::regalloc) fn leader(&self, mut node: Node) -> Node {
        while self.nodes[node].merged_into != node {
            node = self.nodes[node].merged_into;
        }
        node
    }

    /// The neighbours that are still nodes of their own.
    pub(in crate::regalloc) fn neighbours(&self, node: Node) -> impl Iterator<Item = Node> {
        self.nodes[node].neighbours.iter().copied().filter(|&other| self.nodes[other].merged_into == other)
    }

    /// The nodes that need a colour.
    pub(in crate::regalloc) fn uncoloured(&self) -> impl Iterator<Item = Node> {
        self.nodes
            .iter()
            .skip(PReg::LIMIT)
            .filter(|(node, data)| data.merged_into == *node)
            .map(|(node, _)| node)
    }

    /// The leaders of two nodes, with the one that should absorb the other first.
    pub(in crate::regalloc) fn merge_order(&self, ends: [Node; 2]) -> [Node; 2] {
        let mut leaders = ends.map(|end| self.leader(end));
        leaders.sort_by_key(|&node| {
            (node.register().is_none(), std::cmp::Reverse(self.nodes[node].neighbours.len()))
        });
        leaders
    }

    /// Merges `absorbed` into `leader`. Tells `visit` of each of its neighbours, and whether that is a new
    /// neighbour of `leader`.
    pub(in crate::regalloc) fn merge(
        &mut self,
        leader: Node,
        absorbed: Node,
        mut visit: impl FnMut(Node, bool),
    ) {
        self.nodes[absorbed].merged_into = leader;
        for index in 0..self.nodes[absorbed].neighbours.len() {
            let other = self.nodes[absorbed].neighbours[index];
            if self.nodes[other].merged_into == other {
                visit(other, self.add_edge(leader, other));
            }
        }
    }

    pub(in crate::regalloc) fn report_size(&self) {
        let is_present = |node: &Node| !self.nodes[*node].neighbours.is_empty();
        psicc_middle::stats::count("graph_nodes", self.uncoloured().filter(is_present).count() as f64);
        psicc_middle::stats::count("graph_edges", self.edges.len() as f64);
    }
}

/// Calls `edge` for each pair of values of one class, both picked by `wanted`, of which one is live where
/// the other is defined. By Chaitin's rule, a copy does not make its two ends interfere.
pub(in crate::regalloc) fn for_each_interference(
    function: &Function,
    layout: &Layout,
    liveness: &Liveness,
    wanted: impl Fn(VReg) -> bool,
    mut edge: impl FnMut(VReg, VReg),
) {
    let (mut live, mut live_out) = (VRegSet::new(function.vregs.len()), VRegSet::new(function.vregs.len()));
    let mut define = |live: &mut VRegSet, vreg: VReg, source: Option<VReg>| {
        if live.remove(vreg) {
            let rivals = live
                .members()
                .iter()
                .filter(|&&other| function.class(other) == function.class(vreg) && Some(other) != source);
            rivals.for_each(|&other| edge(vreg, other));
        }
    };
    for (block, data) in &function.blocks {
        liveness.live_out(function, layout, block, &mut live_out);
        live.clear();
        live_out.members().iter().filter(|&&vreg| wanted(vreg)).for_each(|&vreg| _ = live.insert(vreg));
        for inst in data.insts.iter().rev() {
            let open = || {
                inst.operands
                    .iter()
                    .enumerate()
                    .filter(|(_, operand)| operand.is_open() && wanted(operand.vreg))
            };
            let has_early_def = inst.operands.iter().any(|operand| operand.role == Role::EarlyDef);
            let lasts = |index| outlasts_defs(inst, index) || (has_early_def && !inst.is_tied_use(index));
            open()
                .filter(|&(index, operand)| operand.is_def() || lasts(index))
                .for_each(|(_, operand)| _ = live.insert(operand.vreg));
            let source = inst.is_plain_copy().then(|| inst.operands[1].vreg);
            open()
                .filter(|(_, operand)| operand.is_def())
                .for_each(|(_, def)| define(&mut live, def.vreg, source));
            open().filter(|(_, operand)| operand.is_use()).for_each(|(_, used)| _ = live.insert(used.vreg));
        }
        data.phis.iter().filter(|phi| wanted(phi.result)).for_each(|phi| _ = live.insert(phi.result));
        data.phis.iter().for_each(|phi| define(&mut live, phi.result, None));
    }
}
