//! The select phase: colours nodes in the reverse of the order in which they were simplified.
//!
//! The choice is biased (Briggs): of the free colours a node takes the one that its preferences, frozen
//! or not, weigh most for.

use super::interference::{Graph, Node};
use crate::mir::{PReg, RegSet};
use crate::regalloc::collections::{Dense, Table};
use crate::regalloc::registers::Registers;

/// The colour of every node, merged ones included. A node that finds none free gets `None`.
pub(in crate::regalloc) fn select_colours(
    graph: &Graph,
    simplified: &[Node],
    registers: &Registers,
) -> Dense<Option<PReg>> {
    let both_ways = graph.preferences.iter().flat_map(|preference| {
        let [first, second] = preference.ends.map(|end| graph.leader(end));
        [(first.as_u32(), (second, preference.weight)), (second.as_u32(), (first, preference.weight))]
    });
    let partners = Table::group(graph.nodes.len(), &both_ways.collect::<Vec<_>>());
    let mut colours: Dense<Option<PReg>> = graph.nodes.keys().map(Node::register).collect();
    let mut gains = [0.0f32; PReg::LIMIT];
    for &node in simplified.iter().rev() {
        let taken: RegSet =
            graph.nodes[node].neighbours.iter().filter_map(|&other| colours[graph.leader(other)]).collect();
        let order = registers.order(graph.nodes[node].class);
        order.iter().for_each(|register| gains[register.index()] = 0.0);
        for &(partner, weight) in &partners[node] {
            if let Some(colour) = colours[partner] {
                gains[colour.index()] += weight;
            }
        }
        let free = order.iter().copied().filter(|&register| !taken.contains(register));
        colours[node] =
            free.reduce(|best, next| if gains[next.index()] > gains[best.index()] { next } else { best });
    }
    graph.nodes.keys().map(|node| colours[graph.leader(node)]).collect()
}
