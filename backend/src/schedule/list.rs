//! List scheduling: cycle by cycle from the top, the most urgent instructions that are ready and fit.
//!
//! Urgency is Bringmann's "dependence height and speculative yield" (1995). Each exit that waits for an
//! instruction adds how early the instruction has to issue for that exit to be on time, weighted by the
//! chance of leaving there. So work for a later block gets the cycles that earlier ones can spare.
//!
//! An instruction to which modulo scheduling gave a cycle waits for that cycle, and then comes before all others.

use super::Resources;
use super::graph::Graph;
use super::pressure::Pressure;
use super::traces::{Issue, Trace};

/// More than any trace gives, and exact as a float.
const PLANNED_URGENCY: u32 = 1 << 22;

/// Every node of the trace, in an order that is right when run one at a time as well.
pub(super) fn schedule(trace: &Trace, graph: &Graph, pressure: Option<Pressure>) -> Vec<Issue> {
    let count = graph.nodes.len();
    let mut state = State {
        graph,
        pressure,
        urgency: urgencies(trace, graph),
        waits_for: graph.nodes.iter().map(|node| node.pred_count).collect(),
        earliest: graph.nodes.iter().map(|node| node.planned.unwrap_or(0)).collect(),
        is_issued: vec![false; count],
        candidates: (0..count).filter(|&node| graph.nodes[node].pred_count == 0).collect(),
        oldest: 0,
    };
    let mut order = Vec::with_capacity(count);
    let mut cycle = 0;
    while order.len() < count {
        let (start, mut taken) = (order.len(), Resources::NONE);
        while let Some(position) = state.choose(trace, cycle, taken) {
            let node = state.candidates.swap_remove(position);
            taken = taken + graph.nodes[node].demand;
            state.issue(trace, node, cycle);
            order.push(Issue { node, cycle });
        }
        order[start..].sort_by_key(|issue| (rank_in_bundle(trace, graph, issue.node), issue.node));
        cycle += 1;
    }
    order
}

/// A bundle lies in one block. So a transfer of control ends it, and a terminator that is no instruction
/// of the machine stands aside.
fn rank_in_bundle(trace: &Trace, graph: &Graph, node: usize) -> u8 {
    match trace.exit_at(node) {
        _ if node + 1 == graph.nodes.len() => 3,
        _ if graph.nodes[node].transfers => 2,
        // The first node may be the function's entry.
        None if node > 0 => 1,
        _ => 0,
    }
}

struct State<'a> {
    graph: &'a Graph,
    pressure: Option<Pressure>,
    urgency: Vec<f32>,
    /// How many of each node's predecessors have yet to issue.
    waits_for: Vec<u32>,
    earliest: Vec<u32>,
    is_issued: Vec<bool>,
    /// The nodes that wait for none, though their operands may not be ready.
    candidates: Vec<usize>,
    /// The first node that has not issued.
    oldest: usize,
}

impl State<'_> {
    /// The position among the candidates of the best one for this cycle. When registers are short, only
    /// the oldest may take another, so the code falls back to the order that it came in.
    fn choose(&self, trace: &Trace, cycle: u32, taken: Resources) -> Option<usize> {
        let mut best: Option<(usize, usize)> = None;
        for (position, &node) in self.candidates.iter().enumerate() {
            if self.earliest[node] <= cycle
                && best.is_none_or(|(_, rival)| (self.urgency[node], rival) > (self.urgency[rival], node))
                && (taken + self.graph.nodes[node].demand).fits(self.graph.capacity)
                && (node == self.oldest || self.pressure.as_ref().is_none_or(|live| live.admits(trace, node)))
            {
                best = Some((position, node));
            }
        }
        best.map(|(position, _)| position)
    }

    fn issue(&mut self, trace: &Trace, node: usize, cycle: u32) {
        self.is_issued[node] = true;
        while self.is_issued.get(self.oldest) == Some(&true) {
            self.oldest += 1;
        }
        if let Some(pressure) = &mut self.pressure {
            pressure.issue(trace, node);
        }
        for edge in &self.graph.nodes[node].succs {
            self.earliest[edge.to] = self.earliest[edge.to].max(cycle + edge.distance);
            self.waits_for[edge.to] -= 1;
            if self.waits_for[edge.to] == 0 {
                self.candidates.push(edge.to);
            }
        }
    }
}

fn urgencies(trace: &Trace, graph: &Graph) -> Vec<f32> {
    let nodes = &graph.nodes;
    let mut depth = vec![0; nodes.len()];
    for (index, node) in nodes.iter().enumerate() {
        node.succs.iter().for_each(|edge| depth[edge.to] = depth[edge.to].max(depth[index] + edge.distance));
    }
    let length = depth[nodes.len() - 1];
    let mut urgency = vec![0.0; nodes.len()];
    let mut height: Vec<Option<u32>> = Vec::new();
    for exit in trace.exits.iter().filter(|exit| exit.probability > 0.0 || exit.node + 1 == nodes.len()) {
        height.clear();
        height.resize(exit.node + 1, None);
        height[exit.node] = Some(0);
        for (index, node) in nodes[..=exit.node].iter().enumerate().rev() {
            let through = node.succs.iter().filter_map(|edge| Some((*height.get(edge.to)?)? + edge.distance));
            // A result that is slow to come would hold up the code after the exit.
            height[index] =
                through.max().map(|far| far.max(node.latency.saturating_sub(1))).or(height[index]);
            if let Some(height) = height[index] {
                urgency[index] +=
                    exit.probability.max(1e-3) * (length + 1 + height - depth[exit.node]) as f32;
            }
        }
    }
    for (urgency, node) in urgency.iter_mut().zip(nodes) {
        *urgency = node.planned.map_or(*urgency, |cycle| (PLANNED_URGENCY - cycle) as f32);
    }
    urgency
}
