//! Software pipelining by rotation (Chao, LaPaugh and Sha, "Rotation scheduling", 1993), for the loops
//! that modulo scheduling leaves, which often stray from their likely path.
//!
//! A loop's first cycles wait for loads and its last ones have little to do. So the instructions that
//! issue first are moved up across the header, into the end of each of its predecessors: the previous
//! iteration then begins this one while it finishes its own work. The loop is scheduled again, rotated again,
//! and so on, and the best of these loops is kept.
//!
//! In SSA form a rotation is simple. Each copy reads the φ operands of its own edge, and the result
//! becomes a φ. Only what may be speculated moves, so the last iteration needs no epilogue: it computes a
//! little that nothing reads.

use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::Graph;
use super::liveness::Name;
use super::traces::{self, Issue, Trace};
use super::{Behaviour, Model, Scheduler};
use crate::mir::{Block, BlockData, Constraint, Function, Inst, InstFlags, Phi, RegClass, VReg};

const MOST_ROTATIONS: usize = 8;
/// The search ends after so many rotations in a row that gain nothing.
const PATIENCE: usize = 3;
const MOST_INSTRUCTIONS: usize = 300;
/// A loop whose trace comes back to its header less often than this gains too little.
const LEAST_REPEAT_PROBABILITY: f32 = 0.3;
/// The cycles an iteration that a rotation has to save, for the registers and the code that it takes.
const LEAST_GAIN: f32 = 0.4;

/// Gives each way into a loop that may be pipelined a block of its own, where the first iteration can begin.
pub(super) fn add_preheaders(func: &mut Function, scheduled: &[Block]) {
    for blocks in traces::select(func, scheduled) {
        if !is_candidate(func, &blocks) {
            continue;
        }
        for pred in func.blocks[blocks[0]].preds.clone() {
            let succs = &func.blocks[pred].succs;
            if succs.len() > 1 && blocks.last() != Some(&pred) {
                func.split_edge(
                    pred,
                    succs.iter().position(|&succ| succ == blocks[0]).expect("the edge exists"),
                );
            }
        }
    }
}

/// Pipelines the trace `blocks` if it is a loop that gains by it.
pub(super) fn pipeline<M: Model>(func: &mut Function, blocks: &[Block], scheduler: &mut Scheduler<M>) {
    if !is_candidate(func, blocks) {
        return;
    }
    let touched: Vec<Block> = blocks.iter().chain(&func.blocks[blocks[0]].preds).copied().collect();
    let save = |func: &Function| touched.iter().map(|&block| func.blocks[block].clone()).collect::<Vec<_>>();
    let restore = |func: &mut Function, saved: Vec<BlockData>| {
        touched.iter().zip(saved).for_each(|(&block, data)| func.blocks[block] = data);
    };
    let (original, mut best, mut least) = (save(func), save(func), f32::INFINITY);
    let entries_per_iteration = 1.0 - repeat_probability(func, blocks);
    // To step a counter an iteration ahead costs a copy, which pays only if the loop waits for its own test.
    for moves_counters in [false, true] {
        let (mut failures, mut prologue) = (0, 0);
        for _ in 0..=MOST_ROTATIONS {
            let trace = Trace::copy(func, blocks, &scheduler.liveness);
            let (graph, order) = scheduler.order(func, &trace);
            let cost =
                cycles_per_iteration(func, &trace, &graph, &order) + entries_per_iteration * prologue as f32;
            failures += 1;
            if cost + LEAST_GAIN <= least {
                (least, best, failures) = (cost, save(func), 0);
            }
            let stage = first_stage(&trace, &graph, &order, scheduler.model, moves_counters);
            if stage.is_empty() || failures > PATIENCE {
                break;
            }
            // The first iteration's share of the stage is done before the loop, with nothing to overlap.
            prologue +=
                order.iter().rfind(|issue| stage.contains(&issue.node)).map_or(0, |last| last.cycle + 1);
            rotate(func, blocks, &trace, &stage, scheduler);
            remove_unused_phis(func, &Trace::copy(func, blocks, &scheduler.liveness));
        }
        restore(func, original.clone());
    }
    restore(func, best);
}

/// The chance that control which enters the trace comes back to its top from its end.
fn repeat_probability(func: &Function, blocks: &[Block]) -> f32 {
    let (header, latch) = (blocks[0], blocks[blocks.len() - 1]);
    let back_edge = func.blocks[latch].succs.iter().position(|&succ| succ == header);
    back_edge.map_or(0.0, |edge| (func.edge_frequency(latch, edge) / func.blocks[header].frequency).min(1.0))
}

fn is_candidate(func: &Function, blocks: &[Block]) -> bool {
    let insts = || blocks.iter().flat_map(|&block| &func.blocks[block].insts);
    repeat_probability(func, blocks) >= LEAST_REPEAT_PROBABILITY
        && func.blocks[blocks[0]].preds.len() <= 3
        && insts().count() <= MOST_INSTRUCTIONS
        && !insts().any(Inst::is_call)
}

/// The cycles that the trace takes on average, with an allowance for the copies that its φs will need and
/// for results that are not ready when the next iteration begins.
fn cycles_per_iteration(func: &Function, trace: &Trace, graph: &Graph, order: &[Issue]) -> f32 {
    /// By class. A condition is copied by way of a general register.
    const COPY: [f32; RegClass::COUNT] = [0.3, 0.3, 1.0];
    const LATE_RESULT: f32 = 0.5;
    let (mut defined, mut last_read) = (FxHashMap::default(), FxHashMap::default());
    let mut cycles = 0.0;
    for &Issue { node, cycle } in order {
        last_read
            .extend(trace.reads(node).map(|name| (name, cycle + u32::from(trace.exit_at(node).is_some()))));
        defined.extend(trace.insts[node].defs().map(|def| (def.vreg, (cycle, graph.nodes[node].latency))));
        cycles += trace.exit_at(node).map_or(0.0, |exit| exit.probability * cycle as f32);
    }
    let end = order[order.len() - 1].cycle;
    let mut delay: f32 = 0.0;
    for &(current, next) in &trace.carried {
        let needs_copy = match defined.get(&next) {
            Some(&(cycle, _)) => last_read.get(&Name::from(current)).is_some_and(|&read| read > cycle),
            None => {
                current != next && func.blocks[trace.exits[0].block].phis.iter().any(|phi| phi.result == next)
            }
        };
        cycles += if needs_copy { COPY[func.class(current).index()] } else { 0.0 };
        let ready = defined.get(&next).map_or(0, |(cycle, latency)| cycle + latency);
        delay = delay.max(match needs_copy {
            true => ready.saturating_sub(end) as f32,
            false => LATE_RESULT * ready.saturating_sub(end + 2) as f32,
        });
    }
    cycles + delay
}

/// The nodes to rotate, in their order in the trace: those of the first cycles, until the first result of
/// a load or the like can be used, that depend on nothing that has to stay.
fn first_stage(
    trace: &Trace,
    graph: &Graph,
    order: &[Issue],
    model: &impl Model,
    moves_counters: bool,
) -> Vec<usize> {
    let mut stays = vec![false; trace.insts.len()];
    let first = order.iter().take_while(|issue| issue.cycle == 0);
    let length = first.map(|issue| graph.nodes[issue.node].latency).max().unwrap_or(0).max(1);
    order.iter().for_each(|issue| stays[issue.node] = issue.cycle >= length);
    for (node, inst) in trace.insts.iter().enumerate() {
        stays[node] |= !matches!(model.behaviour(inst), Behaviour::Computes | Behaviour::Reads)
            || !inst.flags.contains(InstFlags::PURE)
            || inst.is_remat()
            || inst.operands.iter().any(|operand| operand.constraint != Constraint::Any)
            || (!moves_counters && graph.nodes[node].latency == 1 && steps_counter(trace, inst));
        if stays[node] {
            graph.nodes[node].succs.iter().for_each(|edge| stays[edge.to] = true);
        }
    }
    (0..trace.insts.len()).filter(|&node| !stays[node]).collect()
}

/// Whether the instruction makes a φ's next value from nothing but its current one.
fn steps_counter(trace: &Trace, inst: &Inst) -> bool {
    trace.carried.iter().any(|&(current, next)| {
        inst.defs().any(|def| def.vreg == next) && inst.uses().all(|used| used.vreg == current)
    })
}

fn rotate<M: Model>(
    func: &mut Function,
    blocks: &[Block],
    trace: &Trace,
    stage: &[usize],
    scheduler: &mut Scheduler<M>,
) {
    let mut nodes = 0..;
    for &block in blocks {
        func.blocks[block]
            .insts
            .retain(|_| nodes.next().is_some_and(|node| stage.binary_search(&node).is_err()));
    }
    let results = stage.iter().flat_map(|&node| trace.insts[node].defs());
    let mut new_phis: Vec<Phi> =
        results.map(|def| Phi { result: def.vreg, args: Default::default() }).collect();
    for (edge, pred) in func.blocks[blocks[0]].preds.clone().into_iter().enumerate() {
        let phis = func.blocks[blocks[0]].phis.iter();
        let mut renamed: FxHashMap<VReg, VReg> = phis.map(|phi| (phi.result, phi.args[edge])).collect();
        for &node in stage {
            let mut copy = trace.insts[node].clone();
            for operand in copy.operands.iter_mut().filter(|operand| operand.is_use()) {
                operand.vreg = renamed.get(&operand.vreg).copied().unwrap_or(operand.vreg);
            }
            for operand in copy.operands.iter_mut().filter(|operand| operand.is_def()) {
                let fresh = func.vregs.push(func.vregs[operand.vreg]);
                renamed.insert(std::mem::replace(&mut operand.vreg, fresh), fresh);
            }
            scheduler.model.advance(&mut copy);
            let insts = &mut func.blocks[pred].insts;
            insts.insert(insts.len() - 1, copy);
        }
        new_phis.iter_mut().for_each(|phi| phi.args.push(renamed[&phi.result]));
    }
    scheduler.rotated.extend(new_phis.iter().map(|phi| phi.result));
    func.blocks[blocks[0]].phis.extend(new_phis);
}

/// All ways out of a trace are its exits, so a φ of its header that it does not read is unused.
fn remove_unused_phis(func: &mut Function, trace: &Trace) {
    let read: FxHashSet<Name> = (0..trace.insts.len()).flat_map(|node| trace.reads(node)).collect();
    func.blocks[trace.exits[0].block].phis.retain(|phi| read.contains(&phi.result.into()));
}
