//! The cyclic dependence graph of a pass, and the two bounds on its initiation interval.
//!
//! The code is in SSA form, so registers give true dependences only. Effects and exits keep their order, and
//! all else may run ahead of the exits before it.

use psicc_middle::analysis::Distances;
use smallvec::SmallVec;

use super::body::Body;
use super::unroll::Unrolled;
use crate::schedule::{Behaviour, LoopModel, Resources};

/// A longest path that crosses the back edge more often than this is taken to lie on a cycle.
const MOST_ROUNDS: usize = 12;
/// Recurrence bounds are found in these fractions of a cycle.
const FRACTIONS: i32 = 12;

/// The node `to` of `distance` passes later issues at least `latency` cycles after `from`.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) latency: i32,
    pub(super) distance: i32,
    pub(super) kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Register,
    Memory,
    Control,
}

/// For each access of a body, the accesses that have to stay after it.
pub(super) struct Conflicts(Vec<SmallVec<[(usize, Distances); 2]>>);

impl Conflicts {
    pub(super) fn find(body: &Body, blocks: &[crate::mir::Block], model: &impl LoopModel) -> Conflicts {
        let touches = |index: &usize| {
            !matches!(
                model.behaviour(&body.operations[*index].inst),
                Behaviour::Computes | Behaviour::Barrier
            )
        };
        let accesses: Vec<usize> = (0..body.operations.len()).filter(touches).collect();
        let insts: Vec<_> = accesses.iter().map(|&access| &body.operations[access].inst).collect();
        let mut conflicts = vec![SmallVec::new(); body.operations.len()];
        for (first, second, distances) in model.dependences(blocks, &insts) {
            conflicts[accesses[first]].push((accesses[second], distances));
        }
        Conflicts(conflicts)
    }
}

pub(super) struct Graph {
    /// In the order of their sources.
    edges: Vec<Edge>,
    first_edge: Vec<usize>,
    pub(super) preds: Vec<SmallVec<[Edge; 4]>>,
}

impl Graph {
    pub(super) fn build(pass: &Unrolled, conflicts: &Conflicts, model: &impl LoopModel) -> Graph {
        let mut edges = Vec::with_capacity(3 * pass.nodes.len());
        let mut copies_of = vec![SmallVec::<[usize; 8]>::new(); conflicts.0.len()];
        let mut last_exit = (pass.latch, 1);
        let mut anchored = Vec::new();
        for (to, node) in pass.nodes.iter().enumerate() {
            let mut uses = node.inst.uses();
            for &read in &node.reads {
                let operand = uses.next();
                let Some((from, _, distance)) = pass.producer(read) else { continue };
                let latency =
                    operand.map_or(0, |used| model.distance(&pass.nodes[from].inst, &node.inst, used));
                edges.push(Edge {
                    from,
                    to,
                    latency: latency as i32,
                    distance: distance as i32,
                    kind: Kind::Register,
                });
            }
            node.origin.into_iter().for_each(|origin| copies_of[origin].push(to));
            let control = |from, latency, distance| Edge { from, to, latency, distance, kind: Kind::Control };
            if node.is_anchored {
                edges.push(control(last_exit.0, 1, last_exit.1));
                if node.leaves.is_some() || to == pass.latch {
                    edges.extend(anchored.drain(..).map(|from| control(from, 0, 0)));
                    last_exit = (to, 0);
                } else {
                    anchored.push(to);
                }
            }
        }
        for (from, node) in pass.nodes.iter().enumerate() {
            for &(other, distances) in node.origin.map_or(&[][..], |origin| &conflicts.0[origin]) {
                let latency = (model.behaviour(&node.inst) == Behaviour::Writes).into();
                edges.extend(copies_of[other].iter().filter_map(|&to| {
                    let distance = least_passes(pass, from, to, distances)?;
                    Some(Edge { from, to, latency, distance, kind: Kind::Memory })
                }));
            }
        }
        edges.sort_by_key(|edge| edge.from);
        let mut preds = vec![SmallVec::new(); pass.nodes.len()];
        edges.iter().for_each(|&edge| preds[edge.to].push(edge));
        let first_edge = (0..=pass.nodes.len()).map(|node| edges.partition_point(|edge| edge.from < node));
        Graph { first_edge: first_edge.collect(), edges, preds }
    }

    pub(super) fn succs(&self, node: usize) -> &[Edge] {
        &self.edges[self.first_edge[node]..self.first_edge[node + 1]]
    }

    /// Raises the heights until each edge's source is above its target by its `length`. False if a cycle
    /// keeps that from ending.
    pub(super) fn raise(&self, heights: &mut [i32], length: impl Fn(&Edge) -> Option<i32>) -> bool {
        (0..MOST_ROUNDS).any(|_| {
            let mut is_settled = true;
            for edge in self.edges.iter().rev() {
                if let Some(height) = length(edge).map(|length| heights[edge.to] + length)
                    && height > heights[edge.from]
                {
                    heights[edge.from] = height;
                    is_settled = false;
                }
            }
            is_settled
        })
    }

    /// The most cycles for each pass that any cycle of edges takes, if each takes `latency`.
    pub(super) fn recurrence_bound(&self, latency: impl Fn(&Edge) -> Option<i32>) -> f32 {
        let mut heights = vec![0; self.preds.len()];
        let mut allows = |interval: i32| {
            heights.fill(0);
            self.raise(&mut heights, |edge| Some(FRACTIONS * latency(edge)? - interval * edge.distance))
        };
        let (mut low, mut high) = (0, FRACTIONS);
        while !allows(high) && high < FRACTIONS << 12 {
            (low, high) = (high + 1, 2 * high);
        }
        while low < high {
            let middle = (low + high) / 2;
            if allows(middle) { high = middle } else { low = middle + 1 }
        }
        high as f32 / FRACTIONS as f32
    }
}

/// The fewest passes after `from` in which `to` may touch the same bytes.
fn least_passes(pass: &Unrolled, from: usize, to: usize, distances: Distances) -> Option<i32> {
    let copies = i64::from(pass.shape.copies);
    let gap = i64::from(pass.nodes[to].copy) - i64::from(pass.nodes[from].copy);
    if gap == 0 && from < to && distances.same_iteration {
        return Some(0);
    }
    let (least, most) = distances.later?;
    let passes = (i64::from(least) - gap + copies - 1).div_euclid(copies).max(0);
    (passes * copies + gap <= i64::from(most)).then_some(passes as i32)
}

/// The cycles that it takes to issue so much.
pub(super) fn resource_bound(demand: [u32; Resources::KINDS], capacity: Resources) -> f32 {
    demand
        .iter()
        .zip(capacity.0)
        .map(|(&taken, available)| taken as f32 / f32::from(available))
        .fold(0.0, f32::max)
}
