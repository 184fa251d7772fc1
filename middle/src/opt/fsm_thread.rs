//! FSM threading, which is jump threading for finite state machines: where an iteration of a loop knows the
//! state that the next one will switch on, it goes straight to that case.
//!
//! The *carriers* are the blocks through which the state flows, by way of φs, to the switch. From each edge
//! on which the state is a constant, the carriers further on are copied, once for each constant, and each
//! copy of the switch becomes a jump. The state then lives in the program counter, where the branch
//! predictor can see it. The loop may end up with several entries, so this comes after the loop passes.

use rustc_hash::FxHashMap;

use super::duplicate::{BackEdges, Duplicator, Replica, copy_cost};
use crate::analysis::Dominators;
use crate::ir::{Block, Function, Op, SwitchTable, Value};
use crate::pass::{Changed, Context};

const MAX_CARRIERS: usize = 32;
const MAX_CASES: usize = 128;
/// The most that one carrier may cost, and all the copies for one switch.
const MAX_BLOCK_COST: usize = 40;
const MAX_COST: usize = 500;
/// How many dominators of an edge are searched for the case that it lies in.
const LOOK_UP: usize = 16;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    let mut plans: Vec<Plan> = Vec::new();
    for block in f.blocks.keys().filter(|_| !context.optimizes_for_size()) {
        let plan = |follows_joins| Machine::at(f, context, block, follows_joins)?.plan();
        if let Some(plan) = plan(true).or_else(|| plan(false))
            && !plans.iter().any(|other| other.meets(&plan))
        {
            plans.push(plan);
        }
    }
    // The copies make new cycles, in which a header may find itself at the head of more than its own loop.
    for hints in f.blocks.values_mut().map(|block| &mut block.hints).filter(|_| !plans.is_empty()) {
        (hints.is_independent, hints.within_scopes) = (false, 0);
    }
    let mut duplicator = Duplicator::default();
    plans.iter().for_each(|plan| plan.carry_out(f, &mut duplicator));
    Changed::graph_if(duplicator.repair(f))
}

/// A switch in a loop on a φ.
struct Machine<'a> {
    f: &'a Function,
    dominators: &'a Dominators,
    dispatch: Block,
    table: &'a SwitchTable,
    state: Value,
    /// Each carrier, with the value that holds the state at its end.
    carriers: Vec<(Block, Value)>,
}

/// A carrier's copy for one state.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Instance {
    block: Block,
    state: i64,
}

#[derive(Clone, Copy)]
enum Origin {
    Original(Block),
    Copy(Instance),
}

#[derive(Default)]
struct Plan {
    /// The copies, and where those of the switch jump to.
    instances: Vec<(Instance, Option<Block>)>,
    /// The edges that are to lead to a copy instead of its original.
    edges: Vec<(Origin, Instance)>,
}

impl<'a> Machine<'a> {
    /// If it `follows_joins`, the blocks where cases meet that all leave the state as it was are carriers too.
    fn at(
        f: &'a Function,
        context: &'a Context,
        dispatch: Block,
        follows_joins: bool,
    ) -> Option<Machine<'a>> {
        let switch = &f[f.terminator(dispatch)];
        let Op::Switch(table) = switch.op else { return None };
        let (table, tested) = (&f.switches[table], switch.args[0]);
        let state = if matches!(f[tested].op, Op::ZExt | Op::SExt) { f[tested].args[0] } else { tested };
        if !f[state].is_phi() || table.cases.len() > MAX_CASES {
            return None;
        }
        let loops = context.loops(f);
        let around = loops.innermost(dispatch)?;
        let mut machine =
            Machine { f, dominators: context.dominators(f), dispatch, table, state, carriers: Vec::new() };
        let mut pending = vec![(dispatch, state)];
        while let Some((block, value)) = pending.pop() {
            if !f[value].is_phi()
                || !loops.contains(around, block)
                || machine.carried_by(block).is_some()
                || cost(f, block).is_none_or(|cost| cost > MAX_BLOCK_COST)
            {
                continue;
            }
            if machine.carriers.len() == MAX_CARRIERS {
                return None;
            }
            machine.carriers.push((block, value));
            let brought = f[block].preds.iter().map(|&pred| (pred, incoming(f, value, pred, block)));
            // A state that stays as it was is known from the case, with no need to copy all of that.
            pending.extend(brought.filter(|&(pred, brought)| match brought == state {
                true if follows_joins => machine.arm_around(pred, block).is_none(),
                true => f[value].block != block,
                false => true,
            }));
        }
        Some(machine)
    }

    fn carried_by(&self, block: Block) -> Option<Value> {
        self.carriers.iter().find(|carrier| carrier.0 == block).map(|carrier| carrier.1)
    }

    /// The copy of `to` that an edge should lead to, if the state is known on it.
    fn follow(&self, origin: Origin, to: Block) -> Option<(Origin, Instance)> {
        let (Origin::Original(from) | Origin::Copy(Instance { block: from, .. })) = origin;
        let brought = incoming(self.f, self.carried_by(to)?, from, to);
        let state = match origin {
            Origin::Copy(copy) if self.carried_by(from) == Some(brought) => copy.state,
            _ if brought == self.state => self.case_around(from, to)?,
            _ => self.f.as_const(brought)?,
        };
        Some((origin, Instance { block: to, state }))
    }

    /// The successor of the switch that this edge lies in.
    fn arm_around(&self, from: Block, to: Block) -> Option<Block> {
        let mut above = std::iter::successors(Some(from), |&block| self.dominators.idom(block)).take(LOOK_UP);
        if from == self.dispatch {
            Some(to)
        } else {
            above.find(|&block| self.f[block].preds[..] == [self.dispatch])
        }
    }

    /// The one value for which the switch leads to this edge.
    fn case_around(&self, from: Block, to: Block) -> Option<i64> {
        let f = self.f;
        let index = f.succ_index(self.dispatch, self.arm_around(from, to)?) as u32;
        let mut cases = self.table.cases.iter().filter(|case| case.1 == index && index != 0);
        cases.next().filter(|_| cases.next().is_none()).map(|case| f.ty(self.state).normalize(case.0))
    }

    fn target_in(&self, state: i64) -> Block {
        let f = self.f;
        let is_unsigned = f[f[f.terminator(self.dispatch)].args[0]].op == Op::ZExt;
        let tested = if is_unsigned { f.ty(self.state).unsigned(state) as i64 } else { state };
        f[self.dispatch].succs[self.table.successor(tested)]
    }

    /// Follows the constants forwards. `None` if that copies too much, or never gets to the switch.
    fn plan(&self) -> Option<Plan> {
        let f = self.f;
        let mut plan = Plan::default();
        for &(block, _) in &self.carriers {
            let preds = f[block].preds.iter().filter(|&&pred| !f.has_fixed_edges(pred));
            plan.edges.extend(preds.filter_map(|&pred| self.follow(Origin::Original(pred), block)));
        }
        let (mut total, mut next) = (0, 0);
        while let Some(&(_, instance)) = plan.edges.get(next) {
            next += 1;
            if plan.instances.iter().any(|known| known.0 == instance) {
                continue;
            }
            total += cost(f, instance.block)?.max(1);
            if total > MAX_COST {
                return None;
            }
            let target = (instance.block == self.dispatch).then(|| self.target_in(instance.state));
            let succs = target.as_ref().map_or(&f[instance.block].succs[..], std::slice::from_ref);
            plan.edges.extend(succs.iter().filter_map(|&succ| self.follow(Origin::Copy(instance), succ)));
            plan.instances.push((instance, target));
        }
        // A single known state is as a rule just the first, and not worth a second way into the loop.
        (plan.instances.iter().filter(|instance| instance.1.is_some()).count() > 1).then_some(plan)
    }
}

/// What `value`, as `block` sees it, is at the end of `pred`.
fn incoming(f: &Function, value: Value, pred: Block, block: Block) -> Value {
    if f[value].block == block { f[value].args[f.pred_index(block, pred)] } else { value }
}

/// What a copy costs, without its switch's table.
fn cost(f: &Function, block: Block) -> Option<usize> {
    let table = match f[f.terminator(block)].op {
        Op::Switch(table) => f.switches[table].cases.len() / 2,
        _ => 0,
    };
    Some(copy_cost(f, &[block])? - table)
}

impl Plan {
    /// Whether either plan copies a block that the other copies too, or leads elsewhere.
    fn meets(&self, other: &Plan) -> bool {
        let disturbs = |plan: &Plan, copier: &Plan| {
            let copies = |block: Block| copier.instances.iter().any(|instance| instance.0.block == block);
            plan.edges.iter().any(|&(origin, to)| {
                copies(to.block) || matches!(origin, Origin::Original(from) if copies(from))
            })
        };
        disturbs(self, other) || disturbs(other, self)
    }

    fn carry_out(&self, f: &mut Function, duplicator: &mut Duplicator) {
        let mut replicas: FxHashMap<Instance, Replica> = FxHashMap::default();
        for &(instance, target) in &self.instances {
            let replica = duplicator.copy(f, &[instance.block], BackEdges::ToOriginal);
            if let Some(target) = target {
                f.fold_to_jump(replica.block(instance.block), target);
            }
            replicas.insert(instance, replica);
        }
        for (origin, instance) in &self.edges {
            let from = match origin {
                Origin::Original(block) => *block,
                Origin::Copy(copy) => replicas[copy].block(copy.block),
            };
            replicas[instance].take_edge(f, from);
        }
    }
}
