//! Brute-force conservative coalescing (Bouchez, Darte and Rastello, 2008).
//!
//! The tests of Briggs and George look one step ahead. This one looks all the way: two nodes are merged if
//! simplification still empties the graph afterwards, or at least leaves no more than it did. Each test
//! costs a pass over the graph, so the heaviest affinities are tried first and a budget ends the search;
//! iterated coalescing then takes what is left.

use super::interference::{Graph, Node};
use crate::mir::collections::Dense;

/// How many nodes and edges all the tests on one function may visit.
const BUDGET: usize = 30_000_000;

pub(in crate::regalloc) fn coalesce_by_brute_force(graph: &mut Graph) {
    let mut affinities: Vec<_> = graph
        .preferences
        .iter()
        .copied()
        .filter(|preference| preference.weight > 0.0 && graph.is_about_nodes(*preference))
        .collect();
    affinities.sort_by(|left, right| right.weight.total_cmp(&left.weight));
    let mut work = 0;
    let stuck = stuck_nodes(graph, None, &mut work);
    for affinity in affinities {
        let [leader, absorbed] = graph.merge_order(affinity.ends);
        if leader == absorbed || graph.interfere(leader, absorbed) {
            continue;
        }
        if work > BUDGET {
            return psicc_middle::stats::count("brute_force_budget_exhausted", 1);
        }
        let is_low =
            |node: Node| node.register().is_none() && graph.squeeze(node) < graph.nodes[node].capacity;
        let passes_george =
            graph.neighbours(absorbed).all(|other| is_low(other) || graph.interfere(other, leader));
        if passes_george || stuck_nodes(graph, Some([leader, absorbed]), &mut work) <= stuck {
            graph.merge(leader, absorbed, |_, _| {});
        }
    }
}

/// How many nodes simplification leaves, supposing that the second of `merged` were merged into the first.
fn stuck_nodes(graph: &Graph, merged: Option<[Node; 2]>, work: &mut usize) -> usize {
    let neighbours = |node: Node| {
        let extra = merged
            .filter(|merged| merged[0] == node)
            .into_iter()
            .flat_map(|merged| graph.neighbours(merged[1]));
        let extra = extra.filter(move |&other| !graph.interfere(other, node));
        let own = graph.neighbours(node).filter_map(move |other| match merged {
            Some([leader, absorbed]) if other == absorbed => {
                (!graph.interfere(node, leader)).then_some(leader)
            }
            _ => Some(other),
        });
        own.chain(extra)
    };
    let colours = |node: Node| graph.nodes[node].capacity;
    let mut degree = Dense::new(graph.nodes.len(), 0);
    let (mut low, mut left) = (Vec::new(), 0);
    for node in graph.uncoloured().filter(|&node| merged.is_none_or(|merged| merged[1] != node)) {
        degree[node] = neighbours(node).map(|other| graph.squeeze_between(node, other)).sum();
        *work += degree[node] + 1;
        left += 1;
        if degree[node] < colours(node) {
            low.push(node);
        }
    }
    while let Some(node) = low.pop() {
        left -= 1;
        for other in neighbours(node).filter(|other| other.register().is_none()) {
            let was_high = degree[other] >= colours(other);
            degree[other] -= graph.squeeze_between(node, other);
            if was_high && degree[other] < colours(other) {
                low.push(other);
            }
        }
    }
    left
}
