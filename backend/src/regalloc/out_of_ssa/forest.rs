//! Coalescing without an interference graph (Budimlić and others, 2002, section 3).
//!
//! All the values that φs connect are first supposed to share a name, but for the arguments that five simple
//! tests show to interfere. Ordered by the dominance of their definitions they form a *dominance forest*, and a
//! value that does not interfere with its parent there interferes with no ancestor. So one walk, which compares each
//! value with its parent, finds every interference, and one of the two leaves the set.

use psicc_middle::analysis::Dominators;

use crate::mir::collections::{Dense, Partition, Table};
use crate::mir::{Block, Constraint, Function, Role, VReg};
use crate::regalloc::intervals::outlasts_defs;
use crate::regalloc::layout::{Layout, Point, read_point, write_point};
use crate::regalloc::liveness::{Liveness, phi_arguments};
use crate::regalloc::webs::{Affinity, connect};

/// How many times the values that have left their sets may form new ones.
const ROUNDS: usize = 4;

#[derive(Clone, Copy)]
struct Birth {
    block: Block,
    point: Point,
    is_phi: bool,
}

/// What is known of the values that φs mention.
struct Lives<'a> {
    function: &'a Function,
    layout: &'a Layout,
    liveness: Liveness,
    births: Dense<Option<Birth>>,
    /// For each value, the points until which its uses need it, in order.
    needs: Table<Point>,
}

pub(super) fn coalesce(function: &Function, layout: &Layout) -> Partition {
    let count = function.vregs.len();
    if function.blocks.values().all(|data| data.phis.is_empty()) {
        return Partition::new(count);
    }
    let lives = Lives::new(function, layout);
    let (mut open, mut granted) = (lives.plausible_affinities(), Vec::new());
    let dominators = Dominators::compute(function);
    for _ in 0..ROUNDS {
        let has_left = lives.walk_forests(&open, &dominators);
        granted.extend(open.iter().filter(|affinity| affinity.ends.iter().all(|&end| !has_left[end])));
        open.retain(|affinity| affinity.ends.iter().all(|&end| has_left[end]));
        if open.is_empty() {
            break;
        }
    }
    connect(count, &granted)
}

impl<'a> Lives<'a> {
    fn new(function: &'a Function, layout: &'a Layout) -> Lives<'a> {
        let count = function.vregs.len();
        let mut is_wanted = Dense::new(count, false);
        for phi in function.blocks.values().flat_map(|data| &data.phis) {
            phi.args.iter().chain([&phi.result]).for_each(|&value| is_wanted[value] = true);
        }
        let (mut births, mut needs) = (Dense::new(count, None), Vec::new());
        for &block in &layout.order {
            let (data, points) = (&function.blocks[block], layout.points(block));
            for phi in &data.phis {
                births[phi.result] = Some(Birth { block, point: points.from, is_phi: true });
            }
            for (number, inst) in layout.insts(block).zip(&data.insts) {
                let operands = inst.operands.iter().enumerate();
                for (index, operand) in
                    operands.filter(|(_, operand)| operand.is_open() && is_wanted[operand.vreg])
                {
                    if operand.is_use() {
                        let until = write_point(number) + Point::from(outlasts_defs(inst, index));
                        needs.push((operand.vreg.as_u32(), until));
                        continue;
                    }
                    let is_early =
                        operand.role == Role::EarlyDef && !matches!(operand.constraint, Constraint::Tied(_));
                    let point = if is_early { read_point(number) } else { write_point(number) };
                    births[operand.vreg] = Some(Birth { block, point, is_phi: false });
                }
            }
            needs.extend(phi_arguments(function, layout, block).map(|arg| (arg.as_u32(), points.to)));
        }
        let mut needs = Table::group(count, &needs);
        function
            .vregs
            .keys()
            .filter(|&value| is_wanted[value])
            .for_each(|value| needs[value].sort_unstable());
        let liveness = Liveness::among(function, layout, |value| is_wanted[value]);
        Lives { function, layout, liveness, births, needs }
    }

    fn birth(&self, value: VReg) -> Birth {
        self.births[value].expect("a φ mentions the value")
    }

    /// Whether `value` is needed after `point`, which is in `block` and does not come before the value's birth there.
    fn is_live_after(&self, value: VReg, block: Block, point: Point) -> bool {
        let needs = &self.needs[value];
        let next = needs.get(needs.partition_point(|&until| until <= point));
        next.is_some_and(|&until| until <= self.layout.points(block).to)
            || self.function.blocks[block].succs.iter().any(|&succ| self.liveness.is_live_in(succ, value))
    }

    /// The definition of `parent` dominates that of `child`.
    fn interfere(&self, parent: VReg, child: VReg) -> bool {
        let Birth { block, point, .. } = self.birth(child);
        self.birth(parent).point == point || self.is_live_after(parent, block, point)
    }

    /// The affinities of the arguments that pass the five tests of section 3.1. Where a test leaves a choice, the
    /// copy goes on the colder edge.
    fn plausible_affinities(&self) -> Vec<Affinity> {
        let function = self.function;
        // The block and the result of the last φ that took each value.
        let mut taken_by: Dense<Option<(Block, VReg)>> = Dense::new(function.vregs.len(), None);
        // The last result that took an argument from each block, and that argument.
        let mut supplied: Dense<Option<[VReg; 2]>> = Dense::new(function.blocks.len(), None);
        let (mut affinities, mut edges) = (Vec::new(), Vec::new());
        for (block, data) in function.blocks.iter().filter(|(_, data)| !data.phis.is_empty()) {
            edges.clear();
            edges.extend(data.preds.iter().map(|&pred| function.blocks[pred].frequency).enumerate());
            edges.sort_by(|left, right| right.1.total_cmp(&left.1));
            for phi in &data.phis {
                for &(index, weight) in edges.iter().filter(|edge| phi.args[edge.0] != phi.result) {
                    let (result, arg) = (phi.result, phi.args[index]);
                    let Birth { block: home, is_phi, .. } = self.birth(arg);
                    let interferes = self.liveness.is_live_in(block, arg)
                        || self.is_live_after(result, home, self.layout.points(home).to - 1)
                        || (is_phi && self.liveness.is_live_in(home, result))
                        || taken_by[arg].is_some_and(|(merge, other)| merge == block && other != result)
                        || supplied[home].is_some_and(|[to, other]| to == result && other != arg);
                    if !interferes {
                        (taken_by[arg], supplied[home]) = (Some((block, result)), Some([result, arg]));
                        affinities.push(Affinity { ends: [result, arg], weight });
                    }
                }
            }
        }
        affinities
    }

    /// The values that must leave their sets, by the paper's figure 2.
    fn walk_forests(&self, affinities: &[Affinity], dominators: &Dominators) -> Dense<bool> {
        let count = self.function.vregs.len();
        let sets = connect(count, affinities);
        let mut members: Vec<VReg> =
            self.function.vregs.keys().filter(|&value| !sets.is_alone(value)).collect();
        members.sort_by_cached_key(|&value| {
            let Birth { block, point, .. } = self.birth(value);
            (sets.leader(value), dominators.preorder_index(block), point)
        });
        let is_ancestor = |above: VReg, below: VReg| {
            sets.together(above, below)
                && dominators.dominates(self.birth(above).block, self.birth(below).block)
        };
        // For each value: what its copies would cost, and what those of the children that it interferes with would.
        let (mut own_cost, mut rivals_cost) = (Dense::new(count, 0.0), Dense::new(count, 0.0));
        for affinity in affinities {
            affinity.ends.into_iter().for_each(|end| own_cost[end] += affinity.weight);
        }
        let mut ancestors: Vec<VReg> = Vec::new();
        for &value in &members {
            while ancestors.pop_if(|above| !is_ancestor(*above, value)).is_some() {}
            if let Some(&parent) = ancestors.last().filter(|&&parent| self.interfere(parent, value)) {
                rivals_cost[parent] += own_cost[value];
            }
            ancestors.push(value);
        }
        let mut has_left = Dense::new(count, false);
        ancestors.clear();
        for &value in &members {
            while ancestors.pop_if(|above| !is_ancestor(*above, value)).is_some() {}
            if let Some(&parent) = ancestors.last().filter(|&&parent| self.interfere(parent, value)) {
                if f32::max(rivals_cost[parent], own_cost[value]) < own_cost[parent] {
                    has_left[value] = true;
                    continue;
                }
                has_left[parent] = true;
                ancestors.pop();
            }
            ancestors.push(value);
        }
        has_left
    }
}
