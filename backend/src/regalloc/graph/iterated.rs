//! Iterated register coalescing (George and Appel, 1996), with Colombet's antipathies (section 5.1).
//!
//! Nodes of low degree with no pending preference are *simplified* away. The heaviest pending affinity is
//! *coalesced* if the test of Briggs or of George says that this keeps the graph colourable; otherwise it
//! waits for a neighbour's degree to fall. When neither can go on, a node's preferences are *frozen*. A
//! pending antipathy becomes an interference if that is conservative too, which is *alienation*.

use std::collections::BinaryHeap;

use super::interference::{Graph, Node};
use crate::regalloc::collections::Dense;
use crate::regalloc::registers::Registers;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Queued,
    Waiting,
    Done,
}

struct Coalescer<'a> {
    graph: &'a mut Graph,
    registers: &'a Registers,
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
/// the start unless `alienates`.
pub(in crate::regalloc) fn coalesce_iteratively(
    graph: &mut Graph,
    registers: &Registers,
    alienates: bool,
) -> Vec<Node> {
    let count = graph.nodes.len();
    let mut nodes: Vec<Node> = graph.uncoloured().collect();
    let mut coalescer = Coalescer {
        degree: graph.nodes.keys().map(|node| graph.neighbours(node).count()).collect(),
        is_simplified: Dense::new(count, false),
        preferences_of: Dense::new(count, Vec::new()),
        pending: Dense::new(count, 0),
        status: vec![Status::Done; graph.preferences.len()],
        queue: BinaryHeap::new(),
        to_simplify: nodes.clone(),
        to_freeze: Vec::new(),
        simplified: Vec::new(),
        graph,
        registers,
    };
    for index in 0..coalescer.status.len() {
        let preference = coalescer.graph.preferences[index];
        if preference.weight > 0.0 || alienates {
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
        } else if let Some(node) = nodes.pop() {
            // Only precoloured neighbours can bring this about. Select may still find a colour.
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
    fn colour_count(&self, node: Node) -> usize {
        self.registers.count(self.graph.nodes[node].class)
    }

    fn is_low(&self, node: Node) -> bool {
        node.register().is_none() && self.degree[node] < self.colour_count(node)
    }

    fn is_present(&self, node: Node) -> bool {
        !self.is_simplified[node] && self.graph.leader(node) == node
    }

    fn neighbours(&self, node: Node) -> impl Iterator<Item = Node> {
        self.graph.neighbours(node).filter(|&other| !self.is_simplified[other])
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
        self.neighbours(node).collect::<Vec<_>>().into_iter().for_each(|other| self.lower_degree(other));
    }

    fn lower_degree(&mut self, node: Node) {
        if node.register().is_some() || self.is_simplified[node] {
            return;
        }
        self.degree[node] -= 1;
        if self.degree[node] + 1 == self.colour_count(node) {
            self.to_simplify.push(node);
            let near: Vec<Node> =
                self.neighbours(node).filter(|other| other.register().is_none()).chain([node]).collect();
            near.into_iter().for_each(|near| self.wake(near));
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
            self.finish(index);
        } else if preference.weight < 0.0 && (self.can_alienate(first) || self.can_alienate(second)) {
            self.graph.add_edge(first, second);
            [first, second].into_iter().for_each(|end| self.degree[end] += 1);
            self.finish(index);
        } else if preference.weight > 0.0 && (self.george(first, second) || self.briggs(first, second)) {
            self.finish(index);
            self.merge(first, second);
        } else {
            self.status[index] = Status::Waiting;
        }
    }

    fn can_alienate(&self, node: Node) -> bool {
        node.register().is_none()
            && self.neighbours(node).filter(|&other| !self.is_low(other)).count() + 2
                <= self.colour_count(node)
    }

    /// Every neighbour of `absorbed` is of low degree, or a neighbour of `leader` already.
    fn george(&self, leader: Node, absorbed: Node) -> bool {
        self.neighbours(absorbed).all(|other| self.is_low(other) || self.graph.interfere(other, leader))
    }

    /// The merged node would have fewer neighbours of high degree than there are colours.
    fn briggs(&self, leader: Node, absorbed: Node) -> bool {
        let others = self.neighbours(absorbed).filter(|&other| !self.graph.interfere(other, leader));
        let mut high = self.neighbours(leader).chain(others).filter(|&other| !self.is_low(other));
        leader.register().is_none() && high.nth(self.colour_count(absorbed) - 1).is_none()
    }

    fn merge(&mut self, leader: Node, absorbed: Node) {
        self.wake(absorbed);
        let moved = std::mem::take(&mut self.preferences_of[absorbed]);
        self.preferences_of[leader].extend(moved);
        self.pending[leader] += self.pending[absorbed];
        let mut shared = Vec::new();
        self.graph.merge(leader, absorbed, |other, is_new| match is_new {
            true => self.degree[leader] += usize::from(!self.is_simplified[other]),
            false => shared.push(other),
        });
        shared.into_iter().for_each(|other| self.lower_degree(other));
        self.to_simplify.push(leader);
    }
}
