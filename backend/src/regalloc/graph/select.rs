//! The select phase: colours nodes in the reverse of the order in which they were simplified.
//!
//! The choice is biased (Briggs): of the free colours a node takes the one that its preferences, frozen
//! or not, weigh most for.

use super::interference::{Graph, Node};
use crate::mir::collections::{Dense, Table};
use crate::mir::{PReg, RegSet};
use crate::regalloc::registers::Registers;

/// The colour of every node, merged ones included: for a wide node, its first register. A node that finds
/// none free gets `None`.
pub(in crate::regalloc) fn select_colours(
    graph: &Graph,
    simplified: &[Node],
    registers: &Registers,
) -> Dense<Option<PReg>> {
    let both_ways = graph.preferences.iter().flat_map(|preference| {
        let [first, second] = preference.ends.map(|end| graph.leader(end));
        [
            (first.as_u32(), (second, preference.shift, preference.weight)),
            (second.as_u32(), (first, -preference.shift, preference.weight)),
        ]
    });
    let partners = Table::group(graph.nodes.len(), &both_ways.collect::<Vec<_>>());
    let mut colours: Dense<Option<PReg>> = graph.nodes.keys().map(Node::register).collect();
    let covered = |node: Node, first: PReg| RegSet::range(first, PReg(first.0 + graph.nodes[node].width - 1));
    let mut gains = [0.0f32; PReg::LIMIT];
    for &node in simplified.iter().rev() {
        let data = &graph.nodes[node];
        let mut free = registers.set(data.class);
        for other in data.neighbours.iter().map(|&other| graph.leader(other)) {
            free -= colours[other].map_or(RegSet::EMPTY, |first| covered(other, first));
        }
        let order = registers.order(data.class);
        order.iter().for_each(|register| gains[register.index()] = 0.0);
        for &(partner, shift, weight) in &partners[node] {
            let wanted = colours[partner].and_then(|colour| colour.0.checked_add_signed(shift));
            if let Some(gain) = wanted.and_then(|colour| gains.get_mut(usize::from(colour))) {
                *gain += weight;
            }
        }
        let fits = |&first: &PReg| first.0 % data.width == 0 && (covered(node, first) - free).is_empty();
        let candidates = order.iter().copied().filter(fits);
        colours[node] = candidates
            .reduce(|best, next| if gains[next.index()] > gains[best.index()] { next } else { best });
    }
    graph.nodes.keys().map(|node| colours[graph.leader(node)]).collect()
}
