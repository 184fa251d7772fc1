//! Coalescing without an interference graph (Budimlić and others, 2002, section 3).
//!
//! All the values that φs connect are first supposed to share a name. Ordered by the dominance of their
//! definitions they form a *dominance forest*, and a value that does not interfere with its parent there
//! interferes with no ancestor. So one walk, which compares each value with its parent, finds every
//! interference; of the two, the one whose copies are cheaper leaves the set.

use psicc_middle::analysis::Dominators;

use crate::mir::collections::{Dense, Partition};
use crate::mir::{Block, Function, VReg};
use crate::regalloc::intervals::build_intervals;
use crate::regalloc::layout::Layout;
use crate::regalloc::liveness::Liveness;
use crate::regalloc::webs::{Affinity, connect, phi_affinities};

pub(super) fn coalesce(function: &Function, layout: &Layout) -> Partition {
    let count = function.vregs.len();
    let mut affinities = phi_affinities(function);
    if affinities.is_empty() {
        return Partition::new(count);
    }
    let intervals = build_intervals(function, layout, &Liveness::compute(function, layout));
    let start = |value: VReg| intervals[value][0].from;
    let is_live_at_start_of = |value: VReg, other: VReg| {
        let spans = &intervals[value];
        spans
            .get(spans.partition_point(|span| span.to <= start(other)))
            .is_some_and(|span| span.from <= start(other))
    };
    // The paper's filter: an argument that plainly interferes with its φ never joins the set.
    affinities.retain(|&Affinity { ends: [result, arg], .. }| {
        !is_live_at_start_of(result, arg) && !is_live_at_start_of(arg, result)
    });
    let sets = connect(count, &affinities);
    let mut copy_cost = Dense::new(count, 0.0);
    affinities
        .iter()
        .for_each(|affinity| affinity.ends.into_iter().for_each(|end| copy_cost[end] += affinity.weight));

    let dominators = Dominators::compute(function);
    let mut members: Vec<(VReg, Block)> = function
        .vregs
        .keys()
        .filter(|&value| !sets.is_alone(value))
        .map(|value| (value, layout.block_at(start(value))))
        .collect();
    members
        .sort_by_key(|&(value, block)| (sets.leader(value), dominators.preorder_index(block), start(value)));
    let mut has_left = Dense::new(count, false);
    let mut ancestors: Vec<(VReg, Block)> = Vec::new();
    for (value, block) in members {
        while let Some(&(parent, parent_block)) = ancestors.last() {
            if sets.together(parent, value) && dominators.dominates(parent_block, block) {
                if !is_live_at_start_of(parent, value) {
                    break;
                } else if copy_cost[value] <= copy_cost[parent] {
                    has_left[value] = true;
                    break;
                }
                has_left[parent] = true;
            }
            ancestors.pop();
        }
        ancestors.extend((!has_left[value]).then_some((value, block)));
    }
    affinities.retain(|affinity| affinity.ends.iter().all(|&end| !has_left[end]));
    connect(count, &affinities)
}
