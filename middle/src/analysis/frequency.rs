//! How often each block runs, for one run of the function.
//!
//! Branches without stated odds get them from heuristics in the manner of Ball and Larus ("Branch
//! prediction for free", 1993). Frequencies then follow as in Wu and Larus (1994): inner loops first, each
//! loop is solved for the chance that its header is reached again, which gives its trip count.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;

use super::{Loop, Loops};
use crate::ir::{Block, CallFlags, FloatCond, Function, IntCond, Op, Type, Value};

/// The chance of entering a path that ends the program or calls a cold function.
const COLD: f32 = 1.0 / 2000.0;
/// The chance of staying in a loop at a test that could leave it.
const STAYS: f32 = 0.9;
/// The chance of going on at a test that could bail out to a block with so many predecessors.
const GOES_ON: f32 = 0.8;
const MANY_TESTS: usize = 5;
/// How many jumps may lie before a return that decides a branch, and how many of the ways to that return are looked at.
const STEPS_TO_RETURN: usize = 2;
const MOST_RESULTS: usize = 64;
/// Bounds on a loop's trip count. With many exits the product of the chances to stay says that it hardly
/// loops at all, which is seldom so.
const TRIP_COUNTS: (f32, f32) = (4.0, 64.0);
/// How often flow is followed round a cycle that has several entries.
const TANGLED_ITERATIONS: usize = 8;
/// Keeps deep nests finite and no block at zero.
const RANGE: (f32, f32) = (1e-9, 1e12);

pub struct Frequencies {
    blocks: Vec<f32>,
    /// For each block, where the probabilities of its outgoing edges start.
    starts: Vec<u32>,
    probabilities: Vec<f32>,
}

impl Frequencies {
    /// The function must be tidy.
    pub fn compute(f: &Function, loops: &Loops) -> Frequencies {
        let mut result =
            Frequencies { blocks: vec![0.0; f.blocks.len()], starts: vec![], probabilities: vec![] };
        let cold = cold_blocks(f);
        for block in f.blocks.keys() {
            result.starts.push(result.probabilities.len() as u32);
            predict(f, loops, &cold, block, &mut result.probabilities);
        }
        let mut iterations = vec![Iterations::default(); loops.iter().len()];
        for id in loops.iter() {
            let again = result.propagate(f, loops, &iterations, Some(id), loops[id].blocks.iter().copied());
            let exact = 1.0 / (1.0 - again).max(1e-6);
            let stated = f.measured_heat().is_some()
                || loops[id].blocks.iter().any(|&block| states_exit_odds(f, loops, id, block));
            let assumed = if stated { exact.min(1e4) } else { exact.clamp(TRIP_COUNTS.0, TRIP_COUNTS.1) };
            iterations[id.index()] = Iterations { assumed, exit_scale: exact / assumed };
        }
        result.propagate(f, loops, &iterations, None, (0..f.blocks.len()).map(Block::new));
        result
    }

    /// The entry's is one.
    #[inline]
    pub fn block(&self, block: Block) -> f32 {
        self.blocks[block.index()]
    }

    /// The chance that `block` goes on to its successor number `index`.
    #[inline]
    pub fn probability(&self, block: Block, index: usize) -> f32 {
        self.probabilities[self.starts[block.index()] as usize + index]
    }

    /// How often the edge to successor number `index` is taken.
    #[inline]
    pub fn edge(&self, block: Block, index: usize) -> f32 {
        self.block(block) * self.probability(block, index)
    }

    /// Sends one run through a loop or the whole function. Gives the share that returns to its start.
    fn propagate(
        &mut self,
        f: &Function,
        loops: &Loops,
        iterations: &[Iterations],
        region: Option<Loop>,
        blocks: impl Iterator<Item = Block> + Clone,
    ) -> f32 {
        let mut tangled = Vec::new();
        let mut again = self.sweep(f, loops, iterations, region, blocks.clone(), &mut tangled);
        for _ in 0..if tangled.is_empty() { 0 } else { TANGLED_ITERATIONS } {
            again = self.sweep(f, loops, iterations, region, blocks.clone(), &mut tangled);
        }
        again
    }

    /// One pass of [`Self::propagate`]. `tangled` has what the last pass sent backwards into cycles that are no
    /// loops, because they have several entries; it is replaced by what this one sends.
    fn sweep(
        &mut self,
        f: &Function,
        loops: &Loops,
        iterations: &[Iterations],
        region: Option<Loop>,
        blocks: impl Iterator<Item = Block> + Clone,
        tangled: &mut Vec<(Block, f32)>,
    ) -> f32 {
        let start = region.map_or(Block::ENTRY, |id| loops[id].header);
        for block in blocks.clone() {
            self.blocks[block.index()] = 0.0;
        }
        self.blocks[start.index()] = 1.0;
        tangled.drain(..).for_each(|(block, flow)| self.blocks[block.index()] += flow);
        let mut again = 0.0;
        for block in blocks {
            let repeats =
                loops.headed_by(block).filter(|_| block != start).map(|id| iterations[id.index()].assumed);
            self.blocks[block.index()] = (self.block(block) * repeats.unwrap_or(1.0)).clamp(RANGE.0, RANGE.1);
            for (index, &succ) in f[block].succs.iter().enumerate() {
                let mut flow = self.edge(block, index);
                // What leaves a loop has to add up to what entered it, whatever trip count was assumed.
                let mut left = loops.innermost(block);
                while let Some(id) = left.filter(|&id| Some(id) != region && !loops.contains(id, succ)) {
                    flow *= iterations[id.index()].exit_scale;
                    left = loops[id].parent;
                }
                if succ == start {
                    again += flow;
                } else if region.is_some_and(|id| !loops.contains(id, succ)) {
                    continue;
                } else if succ > block {
                    self.blocks[succ.index()] += flow;
                } else if loops.headed_by(succ).is_none_or(|id| !loops.contains(id, block)) {
                    tangled.push((succ, flow));
                }
            }
        }
        again
    }
}

#[derive(Clone, Copy, Default)]
struct Iterations {
    assumed: f32,
    exit_scale: f32,
}

/// Whether a branch that decides about another iteration is stated to end the loop more often than not.
fn states_exit_odds(f: &Function, loops: &Loops, id: Loop, block: Block) -> bool {
    let Op::Branch(odds) = f[f.terminator(block)].op else { return false };
    let Some(first) = odds.probability() else { return false };
    let likelier = f[block].succs[usize::from(first < 0.5)];
    !loops.contains(id, likelier)
}

/// The blocks from which every path ends the program or calls a cold function.
fn cold_blocks(f: &Function) -> Vec<bool> {
    let mut cold = vec![false; f.blocks.len()];
    for (block, data) in f.blocks.iter().rev() {
        let is_cold = |&value: &Value| match f[value].op {
            Op::Call(_, flags) => flags.intersects(CallFlags::COLD | CallFlags::NO_RETURN),
            op => op == Op::Unreachable,
        };
        cold[block.index()] = data.insts.iter().any(is_cold)
            || (!data.succs.is_empty() && data.succs.iter().all(|succ| cold[succ.index()]));
    }
    cold
}

/// Appends the probabilities of the edges out of `block`.
fn predict(f: &Function, loops: &Loops, cold: &[bool], block: Block, out: &mut Vec<f32>) {
    let succs = &f[block].succs;
    let leaves = |succ: Block| loops.innermost(block).is_some_and(|id| !loops.contains(id, succ));
    let terminator = &f[f.terminator(block)];
    if let (Op::Branch(odds), &[yes, no]) = (terminator.op, &succs[..]) {
        let first = match (cold[yes.index()], cold[no.index()], odds.probability()) {
            (true, false, _) => COLD,
            (false, true, _) => 1.0 - COLD,
            (.., Some(stated)) => stated,
            _ if leaves(yes) != leaves(no) => prefer(leaves(no), STAYS),
            _ => combine(by_condition(f, terminator.args[0]), by_successors(f, loops, block, yes, no)),
        };
        out.extend([first, 1.0 - first]);
        return;
    }
    let start = out.len();
    if succs.len() < 2 {
        return out.resize(start + succs.len(), 1.0);
    }
    if let Op::Switch(id) = terminator.op
        && let table = &f.switches[id]
        && !table.odds.is_empty()
    {
        out.resize(start + succs.len(), 0.0);
        for &(case, odds) in &table.odds {
            out[start + table.successor(case)] += odds.probability().unwrap_or(0.0);
        }
        out[start] = (1.0 - out[start + 1..].iter().sum::<f32>()).max(0.0);
        return;
    }
    let measured = f.label_odds.iter().take_while(|_| terminator.op == Op::IndirectJump);
    let measured: FxHashMap<Block, f32> =
        measured.filter_map(|(label, odds)| f.labels[label].expand().zip(odds.probability())).collect();
    out.extend(succs.iter().map(|&succ| match (cold[succ.index()], leaves(succ)) {
        _ if let Some(&chance) = measured.get(&succ) => chance,
        (true, _) => COLD,
        (_, true) => 0.25,
        _ => 1.0,
    }));
    let total: f32 = out[start..].iter().sum();
    out[start..].iter_mut().for_each(|weight| *weight /= total);
}

fn prefer(first: bool, chance: f32) -> f32 {
    if first { chance } else { 1.0 - chance }
}

/// Two independent pieces of evidence, by Dempster's rule.
fn combine(a: f32, b: f32) -> f32 {
    a * b / (a * b + (1.0 - a) * (1.0 - b))
}

/// Values are seldom equal, negative or NaN.
fn by_condition(f: &Function, condition: Value) -> f32 {
    let inst = &f[condition];
    let constant = inst.args.get(1).and_then(|&right| f.as_const(right));
    match (inst.op, constant) {
        // A narrow zero is as often a flag as an exception; a wide one is mostly a null pointer.
        (Op::ICmp(cond), Some(0)) if cond.is_equality() && f.ty(inst.args[0]) != f.pointer => 0.5,
        (Op::ICmp(cond), _) if cond.is_equality() => prefer(cond == IntCond::Ne, 0.66),
        (Op::ICmp(IntCond::Slt | IntCond::Sle), Some(-1..=1)) => 0.36,
        (Op::ICmp(IntCond::Sgt | IntCond::Sge), Some(-1..=1)) => 0.64,
        (Op::FCmp(FloatCond::Unordered), _) => 0.01,
        (Op::FCmp(FloatCond::Ordered), _) => 0.99,
        _ => 0.5,
    }
}

/// The chance of an edge that leads straight to the return of what looks like a failure: a negative number, a null pointer, or
/// the status that a call has just given.
fn by_result(f: &Function, mut from: Block, mut to: Block) -> Option<f32> {
    let status = tested_status(f, from, to);
    for _ in 0..STEPS_TO_RETURN {
        let &[next] = &f[to].succs[..] else { break };
        (from, to) = (to, next);
    }
    let (Op::Return, &[result]) = (f[f.terminator(to)].op, &f[f.terminator(to)].args[..]) else {
        return None;
    };
    let results = if f[result].is_phi() && f[result].block == to { &f[result].args[..] } else { &[] };
    let position = f[to].preds.iter().take(MOST_RESULTS).position(|&pred| pred == from)?;
    // A function that also returns one is as likely to be a comparison.
    let is_ordering = || results.iter().take(MOST_RESULTS).any(|&other| f.as_const(other) == Some(1));
    let returned = results.get(position).copied().unwrap_or(result);
    if status == Some((returned, false)) && f.ty(result) == Type::I32 {
        return Some(0.15);
    }
    match f.as_const(returned).filter(|_| f.ty(result).is_int())? {
        0 if status.is_some_and(|(_, is_zero)| is_zero) => Some(0.2),
        ..0 if !is_ordering() => Some(0.1),
        0 if f.ty(result) == f.pointer && f.pointer.bits() > 32 => Some(0.2),
        _ => None,
    }
}

/// If the branch of `from` compares the result of a call with zero: that result, and whether it is zero on the way to `to`.
fn tested_status(f: &Function, from: Block, to: Block) -> Option<(Value, bool)> {
    let test = &f[f[f.terminator(from)].args[0]];
    let (Op::ICmp(cond), &[tested, zero]) = (test.op, &test.args[..]) else { return None };
    let source = if f[tested].op == Op::Trunc { f[tested].args[0] } else { tested };
    let is_zero = (cond == IntCond::Eq) == (f[from].succs[0] == to);
    (cond.is_equality() && f.as_const(zero) == Some(0) && matches!(f[source].op, Op::Call(..)))
        .then_some((tested, is_zero))
}

/// A side that calls or returns at once is less likely than one that does not, and one that enters a loop
/// is more likely. A block that many tests bail out to is seldom reached from any one of them.
fn by_successors(f: &Function, loops: &Loops, block: Block, yes: Block, no: Block) -> f32 {
    let appeal = |succ: Block| {
        let data = &f[succ];
        let enters = |next: Block| next > block && loops.headed_by(next).is_some();
        if enters(succ) || matches!(data.succs[..], [next] if data.preds.len() == 1 && enters(next)) {
            return 0.7;
        }
        if let Some(chance) = by_result(f, block, succ) {
            return chance;
        }
        let is_detour = |&value: &Value| matches!(f[value].op, Op::Call(..) | Op::Return);
        if data.preds.len() == 1 && data.insts.iter().any(is_detour) { 0.33 } else { 0.5 }
    };
    let bails_out = |succ: Block, other: Block| {
        f[succ].preds.len() >= MANY_TESTS && f[other].preds.len() == 1 && f[other].succs[..] != [succ]
    };
    match (bails_out(yes, no), bails_out(no, yes)) {
        (false, false) => combine(appeal(yes), 1.0 - appeal(no)),
        (_, first) => prefer(first, GOES_ON),
    }
}
