//! Coalescing without an interference graph (Budimlić and others, 2002, section 3).
//!
//! All the values that φs connect are first supposed to share a name, but for the arguments that five simple
//! tests show to interfere. Ordered by the dominance of their definitions they form a *dominance forest*, and a
//! value that does not interfere with its parent there interferes with no ancestor. So one walk, which compares each
//! value with its parent, finds every interference, and one of the two leaves the set. Those that have left
//! form new sets among themselves, which are walked in turn.

use psicc_middle::analysis::Dominators;
use rustc_hash::FxHashSet;

use crate::mir::collections::{Dense, Partition, Table};
use crate::mir::{Block, Constraint, Function, Role, VReg};
use crate::regalloc::intervals::outlasts_defs;
use crate::regalloc::layout::{Layout, Point, read_point, write_point};
use crate::regalloc::liveness::{Liveness, phi_arguments};
use crate::regalloc::webs::Affinity;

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
    let mut forests = Forests {
        lives,
        dominators: Dominators::compute(function),
        sets: Partition::new(count),
        costs: Dense::new(count, 0.0),
        has_left: Dense::new(count, false),
    };
    for _ in 0..ROUNDS {
        forests.walk(&open);
        granted
            .extend(open.iter().filter(|affinity| affinity.ends.iter().all(|&end| !forests.has_left[end])));
        open.retain(|affinity| affinity.ends.iter().all(|&end| forests.has_left[end]));
    }
    granted.into_iter().for_each(|Affinity { ends: [result, arg], .. }| forests.sets.join(result, arg));
    forests.sets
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
}

/// A value in a set.
struct Member {
    value: VReg,
    /// What its copies would cost, and what those of the children that it interferes with would.
    own_cost: f32,
    rivals_cost: f32,
}

struct Forests<'a> {
    lives: Lives<'a>,
    dominators: Dominators,
    /// Between walks, every value is alone in here and costs nothing.
    sets: Partition,
    costs: Dense<f32>,
    has_left: Dense<bool>,
}

impl Forests<'_> {
    /// The members of the sets that `affinities` connect, each set in the preorder of the dominator tree.
    fn plant(&mut self, affinities: &[Affinity]) -> Vec<Member> {
        let mut values = Vec::new();
        for &Affinity { ends, weight } in affinities {
            values.extend(ends.into_iter().filter(|&end| self.sets.is_alone(end)).map(|end| (0, end)));
            ends.into_iter().for_each(|end| self.costs[end] += weight);
            self.sets.join(ends[0], ends[1]);
        }
        for (key, value) in &mut values {
            let Birth { block, point, .. } = self.lives.birth(*value);
            let place = (self.dominators.preorder_index(block) as u64) << 32 | u64::from(point);
            *key = u128::from(self.sets.leader(*value).as_u32()) << 64 | u128::from(place);
        }
        values.sort_unstable();
        let member =
            |(_, value)| Member { value, own_cost: std::mem::take(&mut self.costs[value]), rivals_cost: 0.0 };
        values.into_iter().map(member).collect()
    }

    /// Pops `path` down to the parent of `value`, and gives that if the two interfere.
    fn rival_parent(&self, members: &[Member], path: &mut Vec<usize>, value: VReg) -> Option<usize> {
        let is_ancestor = |above: VReg| {
            self.sets.together(above, value)
                && self.dominators.dominates(self.lives.birth(above).block, self.lives.birth(value).block)
        };
        while path.pop_if(|above| !is_ancestor(members[*above].value)).is_some() {}
        path.last().copied().filter(|&parent| self.lives.interfere(members[parent].value, value))
    }

    /// Finds the values that must leave their sets, by the paper's figure 2.
    fn walk(&mut self, affinities: &[Affinity]) {
        let (mut members, mut path, mut troubled) =
            (self.plant(affinities), Vec::new(), FxHashSet::default());
        for index in 0..members.len() {
            let Member { value, own_cost, .. } = members[index];
            self.has_left[value] = false;
            if let Some(parent) = self.rival_parent(&members, &mut path, value) {
                members[parent].rivals_cost += own_cost;
                troubled.insert(self.sets.leader(value));
            }
            path.push(index);
        }
        path.clear();
        for (index, child) in members.iter().enumerate() {
            if !troubled.contains(&self.sets.leader(child.value)) {
                continue;
            }
            if let Some(parent) = self.rival_parent(&members, &mut path, child.value).map(|at| &members[at]) {
                if f32::max(parent.rivals_cost, child.own_cost) < parent.own_cost {
                    self.has_left[child.value] = true;
                    continue;
                }
                self.has_left[parent.value] = true;
                path.pop();
            }
            path.push(index);
        }
        members.iter().for_each(|member| self.sets.dissolve(member.value));
    }
}
