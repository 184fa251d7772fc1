//! Iterated register coalescing (George and Appel, 1996), with Colombet's antipathies (section 5.1).
//!
//! Nodes of low degree with no pending preference are *simplified* away. The heaviest pending affinity is
//! *coalesced* if the test of Briggs or of George says that this keeps the graph colourable; otherwise it
//! waits for a neighbour's degree to fall. When neither can go on, a node's preferences are *frozen*. A
//! pending antipathy becomes an interference if that is conservative too, which is *alienation*.

use std::collections::BinaryHeap;

use super::interference::{Graph, Node};
use crate::mir::collections::Dense;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Queued,
    Waiting,
    Done,
}

struct Coalescer<'a> {
    graph: &'a mut Graph,
    /// The squeeze of each node, which is its degree where no node is wide.
    degree: Dense<usize>,
    is_simplified: Dense<bool>,
    /// The preferences of each node, and how many are not done.
    preferences_of: Dense<Vec<usize>>,
    pending: Dense<usize>,
    status: Vec<Status>,
    /// The bits of a positive float order as it does.
    queue: BinaryHeap<(u32, usize)>,
    /// Nodes that may have come to be of low degree. Each is checked as it is taken.
    to_simplify: Vec<Node>,
    to_freeze: Vec<Node>,
    simplified: Vec<Node>,
}

/// Merges nodes, and gives the others in the order of their simplification. Antipathies are frozen from
/// the start unless `alienates`. Given `spill_costs`, the cheapest node for its degree goes when none is low.
pub(in crate::regalloc) fn coalesce_iteratively(
    graph: &mut Graph,
    alienates: bool,
    mut spill_costs: Option<&Dense<f32>>,
) -> Vec<Node> {
    let count = graph.nodes.len();
    let mut nodes: Vec<Node> = graph.uncoloured().collect();
    let mut coalescer = Coalescer {
        degree: graph.nodes.keys().map(|node| graph.squeeze(node)).collect(),
        is_simplified: Dense::new(count, false),
        preferences_of: Dense::new(count, Vec::new()),
        pending: Dense::new(count, 0),
        status: vec![Status::Done; graph.preferences.len()],
        queue: BinaryHeap::new(),
        to_simplify: nodes.clone(),
        to_freeze: Vec::new(),
        simplified: Vec::new(),
        graph,
    };
    for index in 0..coalescer.status.len() {
        let preference = coalescer.graph.preferences[index];
        if (preference.weight > 0.0 || alienates) && coalescer.graph.is_about_nodes(preference) {
            for end in preference.ends.map(|end| coalescer.graph.leader(end)) {
                coalescer.preferences_of[end].push(index);
                coalescer.pending[end] += 1;
            }
            coalescer.enqueue(index);
        }
    }
    loop {
        if let Some(node) = coalescer.to_simplify.pop() {
            coalescer.try_simplify(node);
        } else if let Some((_, index)) = coalescer.queue.pop() {
            coalescer.try_preference(index);
        } else if let Some(node) = coalescer.to_freeze.pop() {
            coalescer.freeze(node);
        } else if let Some(costs) = spill_costs.take() {
            coalescer.rank_for_spilling(&mut nodes, costs);
        } else if let Some(node) = nodes.pop() {
            // After a spiller, only precoloured neighbours can bring this about. Select may still find a colour.
            if coalescer.is_present(node) {
                coalescer.freeze(node);
                coalescer.simplify(node);
            }
        } else {
            return coalescer.simplified;
        }
    }
}

impl Coalescer<'_> {
    /// Puts the best candidate last.
    fn rank_for_spilling(&self, nodes: &mut [Node], costs: &Dense<f32>) {
        let mut ratios = Dense::new(self.graph.nodes.len(), 0.0);
        for &node in &*nodes {
            let leader = self.graph.leader(node);
            // A temporary cannot be spilled, and does not keep what it was merged with from that.
            let is_spared = costs[node].is_infinite() && node != leader;
            ratios[leader] += if is_spared { 0.0 } else { costs[node] / self.degree[leader].max(1) as f32 };
        }
        nodes.sort_by(|&left, &right| f32::total_cmp(&ratios[right], &ratios[left]));
    }

    fn colour_count(&self, node: Node) -> usize {
        self.graph.nodes[node].capacity
    }

    fn is_low(&self, node: Node) -> bool {
        node.register().is_none() && self.degree[node] < self.colour_count(node)
    }

    fn is_present(&self, node: Node) -> bool {
        !self.is_simplified[node] && self.graph.is_leader(node)
    }

    fn neighbours(&self, node: Node) -> impl Iterator<Item = Node> {
        self.graph.neighbours(node).filter(|&other| !self.is_simplified[other])
    }

    /// Forgets the neighbours that have gone, once they are the greater part. Select will not miss them: they
    /// are coloured later than `node`, and their own lists still name it.
    fn prune(&mut self, node: Node) {
        if self.graph.nodes[node].neighbours.len() > 2 * self.degree[node] {
            let mut neighbours = std::mem::take(&mut self.graph.nodes[node].neighbours);
            neighbours.retain(|&other| self.is_present(other));
            self.graph.nodes[node].neighbours = neighbours;
        }
    }

    fn enqueue(&mut self, index: usize) {
        self.status[index] = Status::Queued;
        self.queue.push((self.graph.preferences[index].weight.abs().to_bits(), index));
    }

    fn try_simplify(&mut self, node: Node) {
        match self.is_present(node) && self.is_low(node) {
            true if self.pending[node] == 0 => self.simplify(node),
            true => self.to_freeze.push(node),
            false => {}
        }
    }

    fn simplify(&mut self, node: Node) {
        self.is_simplified[node] = true;
        self.simplified.push(node);
        for index in 0..self.graph.nodes[node].neighbours.len() {
            let other = self.graph.nodes[node].neighbours[index];
            if self.is_present(other) {
                self.lower_degree(other, node);
            }
        }
    }

    /// `node` has lost the neighbour `lost`.
    fn lower_degree(&mut self, node: Node, lost: Node) {
        if node.register().is_some() || self.is_simplified[node] {
            return;
        }
        let was_low = self.is_low(node);
        self.degree[node] -= self.graph.squeeze_between(node, lost);
        if was_low || !self.is_low(node) {
            return;
        }
        self.to_simplify.push(node);
        self.wake(node);
        self.prune(node);
        for index in 0..self.graph.nodes[node].neighbours.len() {
            let other = self.graph.nodes[node].neighbours[index];
            if other.register().is_none() && self.pending[other] > 0 && self.is_present(other) {
                self.wake(other);
            }
        }
    }

    fn wake(&mut self, node: Node) {
        let mut indices = std::mem::take(&mut self.preferences_of[node]);
        indices.retain(|&index| self.status[index] != Status::Done);
        for &index in &indices {
            if self.status[index] == Status::Waiting {
                self.enqueue(index);
            }
        }
        self.preferences_of[node] = indices;
    }

    fn finish(&mut self, index: usize) {
        if std::mem::replace(&mut self.status[index], Status::Done) != Status::Done {
            for end in self.graph.preferences[index].ends.map(|end| self.graph.leader(end)) {
                self.pending[end] -= 1;
                if self.pending[end] == 0 {
                    self.to_simplify.push(end);
                }
            }
        }
    }

    fn freeze(&mut self, node: Node) {
        if self.is_present(node) {
            std::mem::take(&mut self.preferences_of[node]).into_iter().for_each(|index| self.finish(index));
        }
    }

    fn try_preference(&mut self, index: usize) {
        if self.status[index] != Status::Queued {
            return;
        }
        let preference = self.graph.preferences[index];
        let [first, second] = self.graph.merge_order(preference.ends);
        if first == second || self.graph.interfere(first, second) {
            return self.finish(index);
        }
        [first, second].into_iter().for_each(|end| self.prune(end));
        if preference.weight < 0.0 && (self.can_alienate(first) || self.can_alienate(second)) {
            self.graph.add_edge(first, second);
            [first, second]
                .into_iter()
                .for_each(|end| self.degree[end] += self.graph.squeeze_between(first, second));
            self.finish(index);
        } else if preference.weight > 0.0 && (self.george(first, second) || self.briggs(first, second)) {
            self.finish(index);
            self.merge(first, second);
        } else {
            self.status[index] = Status::Waiting;
        }
    }

    /// Whether those of `neighbours` which are not of low degree put a squeeze of less than `limit` on `node`.
    fn squeeze_stays_below(&self, limit: usize, node: Node, neighbours: impl Iterator<Item = Node>) -> bool {
        let mut squeeze = 0;
        neighbours.filter(|&other| !self.is_low(other)).all(|other| {
            squeeze += self.graph.squeeze_between(node, other);
            squeeze < limit
        })
    }

    fn can_alienate(&self, node: Node) -> bool {
        let limit = self.colour_count(node).saturating_sub(1);
        node.register().is_none()
            && (self.degree[node] < limit || self.squeeze_stays_below(limit, node, self.neighbours(node)))
    }

    /// Every neighbour of `absorbed` is of low degree, or a neighbour of `leader` already.
    fn george(&self, leader: Node, absorbed: Node) -> bool {
        self.neighbours(absorbed).all(|other| self.is_low(other) || self.graph.interfere(other, leader))
    }

    /// The merged node would have fewer neighbours of high degree than there are colours.
    fn briggs(&self, leader: Node, absorbed: Node) -> bool {
        let others = self
            .neighbours(absorbed)
            .filter(|&other| !self.is_low(other) && !self.graph.interfere(other, leader));
        leader.register().is_none()
            && self.squeeze_stays_below(
                self.colour_count(leader),
                leader,
                self.neighbours(leader).chain(others),
            )
    }

    fn merge(&mut self, leader: Node, absorbed: Node) {
        self.wake(absorbed);
        let moved = std::mem::take(&mut self.preferences_of[absorbed]);
        self.preferences_of[leader].extend(moved);
        self.pending[leader] += self.pending[absorbed];
        let mut neighbours = Vec::new();
        self.graph.merge(leader, absorbed, |other, is_new| neighbours.push((other, is_new)));
        for (other, is_new) in neighbours {
            if !is_new {
                self.lower_degree(other, absorbed);
            } else if !self.is_simplified[other] {
                self.degree[leader] += self.graph.squeeze_between(leader, other);
            }
        }
        self.to_simplify.push(leader);
    }
}
