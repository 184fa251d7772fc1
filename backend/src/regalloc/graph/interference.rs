//! The interference graph, whose nodes can be merged.
//!
//! Each physical register is a node, *precoloured*, and the virtual registers follow. Besides the edges
//! there are *preferences*: affinities, of positive weight, and antipathies, of negative weight.
//!
//! A node may be two registers wide. What counts is then not its degree but its *squeeze* (Smith, Ramsey
//! and Holloway, 2004): how many registers its neighbours could deny it at worst. A narrow neighbour
//! spoils a whole pair for a wide node, and a wide neighbour takes two registers from a narrow one.

use cranelift_entity::{EntityRef, PrimaryMap, entity_impl};
use rustc_hash::FxHashSet;

use crate::mir::{Function, PReg, RegClass, VReg};
use crate::regalloc::registers::Registers;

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

/// One register of a node.
#[derive(Clone, Copy)]
pub(in crate::regalloc) struct Part {
    pub node: Node,
    pub offset: u8,
}

impl From<Node> for Part {
    fn from(node: Node) -> Part {
        Part { node, offset: 0 }
    }
}

#[derive(Clone, Copy)]
pub(in crate::regalloc) struct Preference {
    pub ends: [Node; 2],
    /// The preference is about the first end's colour being this much above the second's.
    pub shift: i8,
    pub weight: f32,
}

#[derive(Clone)]
pub(in crate::regalloc) struct NodeData {
    pub class: RegClass,
    /// How many registers it takes.
    pub width: u8,
    /// It is sure to find a colour if its squeeze is less than this.
    pub capacity: usize,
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
    pub(in crate::regalloc) fn new(function: &Function, registers: &Registers) -> Graph {
        let nodes = PrimaryMap::with_capacity(PReg::LIMIT + function.vregs.len());
        let mut graph = Graph { nodes, edges: FxHashSet::default(), preferences: Vec::new() };
        let precoloured = std::iter::repeat_n(RegClass::General, PReg::LIMIT);
        for class in precoloured.chain(function.vregs.values().map(|data| data.class)) {
            graph.add_node(class, registers);
        }
        graph
    }

    pub(in crate::regalloc) fn add_node(&mut self, class: RegClass, registers: &Registers) -> Node {
        let (capacity, merged_into) = (registers.count(class), self.nodes.next_key());
        self.nodes.push(NodeData { class, width: 1, capacity, neighbours: Vec::new(), merged_into })
    }

    /// Makes `low` a node for both halves of a pair. Neither has an edge yet.
    pub(in crate::regalloc) fn widen(&mut self, low: Node, high: Node, registers: &Registers) {
        self.nodes[high].merged_into = low;
        let data = &mut self.nodes[low];
        (data.width, data.capacity) = (2, registers.capacity(data.class, 2));
    }

    pub(in crate::regalloc) fn prefer(&mut self, [first, second]: [Part; 2], weight: f32) {
        let shift = second.offset as i8 - first.offset as i8;
        self.preferences.push(Preference { ends: [first.node, second.node], shift, weight });
    }

    /// Whether a preference can be met by a merge or by an edge. The others only guide the choice of colours.
    pub(in crate::regalloc) fn is_about_nodes(&self, preference: Preference) -> bool {
        let [first, second] = preference.ends.map(|end| self.nodes[end].width);
        preference.shift == 0 && first == second
    }

    /// What each of two neighbours adds to the other's squeeze.
    pub(in crate::regalloc) fn squeeze_between(&self, first: Node, second: Node) -> usize {
        self.nodes[first].width.max(self.nodes[second].width).into()
    }

    pub(in crate::regalloc) fn squeeze(&self, node: Node) -> usize {
        self.neighbours(node).map(|other| self.squeeze_between(node, other)).sum()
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

    pub(in crate::regalloc) fn is_leader(&self, node: Node) -> bool {
        self.nodes[node].merged_into == node
    }

    /// The neighbours that are still nodes of their own.
    pub(in crate::regalloc) fn neighbours(&self, node: Node) -> impl Iterator<Item = Node> {
        self.nodes[node].neighbours.iter().copied().filter(|&other| self.is_leader(other))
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
            if self.is_leader(other) {
                visit(other, self.add_edge(leader, other));
            }
        }
    }

    pub(in crate::regalloc) fn size(&self) -> Size {
        let is_present = |node: &Node| !self.nodes[*node].neighbours.is_empty();
        Size { nodes: self.uncoloured().filter(is_present).count(), edges: self.edges.len() }
    }
}

/// Nodes without an edge do not count.
pub(in crate::regalloc) struct Size {
    nodes: usize,
    edges: usize,
}

impl Size {
    pub(in crate::regalloc) fn report(&self) {
        psicc_middle::stats::count("graph_nodes", self.nodes as f64);
        psicc_middle::stats::count("graph_edges", self.edges as f64);
    }
}
