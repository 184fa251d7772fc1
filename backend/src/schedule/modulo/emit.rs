//! Puts a scheduled loop back into the function, in SSA form.
//!
//! ```text
//! header → prologue → kernel ⟲ → epilogues → a landing block for each exit of the original
//!    └──────────────────└→ prologue → remainder ⟲ ──┘
//! ```
//!
//! Effects and exits all lie in the last stage, so whatever runs ahead is speculative: the schema for while
//! loops of Rau, Schlansker and Tirumalai ("Code generation schema for modulo scheduled loops", 1992). It is
//! right for any trip count, and an iteration that began in vain is simply dropped. An epilogue only has to work
//! out the counters. A value that crosses the kernel's back edge becomes a φ.

use std::cmp::Reverse;

use psicc_middle::ir::IntCond;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::body::{Body, Count, Value};
use super::lifetimes::steps_ahead;
use super::plan::{Kernel, Plan};
use super::unroll::{Leaves, Read};
use crate::mir::{Block, BlockData, Function, Inst, Phi, VReg};
use crate::schedule::{LoopModel, Primitive, Source};

/// However far it is unrolled, allocation and layout are to take a kernel for a loop.
const LEAST_PASSES: f32 = 4.0;
/// The guess at how often there are enough iterations for a batch.
const BATCH_PROBABILITY: f32 = 0.7;

/// An open block that leads to a landing, and what it brings.
type Arrival = (Block, Vec<VReg>);

struct Emitter<'a, M> {
    func: &'a mut Function,
    body: &'a Body,
    model: &'a mut M,
    /// The original's blocks that have not been used again yet.
    spare: Vec<Block>,
    /// For each exit of the body, and then for the remainder.
    arrivals: Vec<Vec<Arrival>>,
    /// How often the original's header ran for each entry.
    iterations: f32,
    kernels: Vec<Block>,
}

pub(super) struct Emitted {
    /// The blocks that are scheduled.
    pub(super) kernels: Vec<Block>,
    /// For the block that each exit leads to, the values that are live there, by their old and their new names.
    pub(super) outlets: FxHashMap<Block, Vec<(VReg, VReg)>>,
}

/// Replaces the loop, each of whose exits must lead to a block of its own.
pub(super) fn replace(
    func: &mut Function,
    blocks: &[Block],
    body: &Body,
    plan: &Plan,
    model: &mut impl LoopModel,
) -> Emitted {
    let (header, total) = (blocks[0], func.blocks[blocks[0]].frequency);
    let mut initial = open_header(func, blocks, body);
    let iterations = total / func.blocks[header].frequency;
    let (spare, arrivals) = (blocks[1..].to_vec(), vec![Vec::new(); body.exits.len() + 1]);
    let mut emitter = Emitter { func, body, model, spare, arrivals, iterations, kernels: Vec::new() };
    let shape = plan.main.pass.shape;
    let mut start = header;
    if let Some(count) = body.count.filter(|_| shape.has_countdown()) {
        let countdown = emitter.countdown(header, &count, &initial);
        if plan.remainder.is_some() {
            let whole_pass = Source::Constant((shape.copies as i32 - 1) * count.step.abs());
            start = emitter.choose_batch(header, countdown, whole_pass, &initial);
        }
        initial.push(countdown);
    }
    emitter.pipeline(start, &plan.main, &initial);
    if let (Some(remainder), Some(count)) = (&plan.remainder, body.count) {
        let (start, mut initial) = emitter.land(body.exits.len());
        if remainder.pass.shape.has_countdown() {
            initial.push(emitter.countdown(start, &count, &initial));
        }
        emitter.pipeline(start, remainder, &initial);
    }
    let mut outlets = FxHashMap::default();
    for (index, exit) in body.exits.iter().enumerate() {
        let (landing, values) = emitter.land(index);
        let data = &mut emitter.func.blocks[landing];
        data.insts.push(Inst::jump());
        (data.succs, data.probabilities, data.frequency) =
            (smallvec![exit.to], smallvec![1.0], exit.frequency);
        emitter.func.blocks[exit.to].preds[0] = landing;
        outlets.insert(exit.to, exit.live.iter().map(|live| live.0).zip(values).collect());
    }
    // A block that only jumped is still to be reached.
    while let Some(block) = emitter.spare.pop() {
        pass_through(emitter.func, header, block);
    }
    Emitted { kernels: emitter.kernels, outlets }
}

/// Leaves the header with the loop's constants, and with φs for its ways in if there are several. Gives the first
/// value of each of the loop's φs.
fn open_header(func: &mut Function, blocks: &[Block], body: &Body) -> Vec<VReg> {
    let (header, latch) = (blocks[0], blocks[blocks.len() - 1]);
    let side = func.blocks[latch].succs.iter().position(|&succ| succ == header).expect("the trace is a loop");
    let repeats = func.edge_frequency(latch, side);
    let data = &mut func.blocks[header];
    let back_edge = data.pred_index(latch);
    data.preds.remove(back_edge);
    data.phis.iter_mut().for_each(|phi| _ = phi.args.remove(back_edge));
    data.frequency = (data.frequency - repeats).max(data.frequency / 1e4).max(f32::MIN_POSITIVE);
    data.insts.clone_from(&body.constants);
    data.succs.clear();
    data.probabilities.clear();
    if data.preds.len() == 1 {
        return data.phis.drain(..).map(|phi| phi.args[0]).collect();
    }
    data.phis.iter_mut().for_each(|phi| phi.result = func.vregs.push(func.vregs[phi.result]));
    data.phis.iter().map(|phi| phi.result).collect()
}

/// Puts an unused block on the first edge out of `from`.
fn pass_through(func: &mut Function, from: Block, block: Block) {
    let (to, frequency) = (func.blocks[from].succs[0], func.edge_frequency(from, 0));
    let edge = func.blocks[to].pred_index(from);
    let (preds, succs, probabilities) = (smallvec![from], smallvec![to], smallvec![1.0]);
    func.blocks[block] =
        BlockData { insts: vec![Inst::jump()], preds, succs, probabilities, frequency, ..Default::default() };
    (func.blocks[from].succs[0], func.blocks[to].preds[edge]) = (block, block);
}

impl<M: LoopModel> Emitter<'_, M> {
    fn new_block(&mut self, frequency: f32) -> Block {
        let block = self.spare.pop().unwrap_or_else(|| self.func.new_block(0.0));
        self.func.blocks[block] = BlockData { frequency, ..BlockData::default() };
        block
    }

    fn compute(&mut self, block: Block, primitive: Primitive, a: VReg, b: Source) -> VReg {
        let data = match (primitive, b) {
            (Primitive::Add, Source::Constant(0)) => return a,
            (Primitive::Compare(_), _) => self.model.condition(),
            _ => self.model.word(),
        };
        let result = self.func.vregs.push(data);
        self.func.blocks[block].insts.push(self.model.make(primitive, result, a, b));
        result
    }

    fn jump(&mut self, from: Block, to: Block) {
        self.func.blocks[from].insts.push(Inst::jump());
        self.func.add_edge(from, to, 1.0);
    }

    /// The distance from what the first iteration tests to the limit, or zero if it is past that already.
    fn countdown(&mut self, block: Block, count: &Count, initial: &[VReg]) -> VReg {
        let first =
            self.compute(block, Primitive::Add, initial[count.counter], Source::Constant(count.offset));
        let end = match count.goes_on {
            IntCond::Ne => count.limit,
            order => {
                Source::Register(self.compute(block, Primitive::Extreme(order.swapped()), first, count.limit))
            }
        };
        match end {
            _ if count.step > 0 => self.compute(block, Primitive::SubtractFrom, first, end),
            Source::Register(end) => {
                self.compute(block, Primitive::SubtractFrom, end, Source::Register(first))
            }
            Source::Constant(end) => {
                self.compute(block, Primitive::Add, first, Source::Constant(end.wrapping_neg()))
            }
        }
    }

    /// Sends a run that is too short for a whole pass to the remainder, and gives the block for the others.
    fn choose_batch(&mut self, block: Block, countdown: VReg, whole_pass: Source, initial: &[VReg]) -> Block {
        let is_enough = self.compute(block, Primitive::Compare(IntCond::Ugt), countdown, whole_pass);
        self.func.blocks[block].insts.push(self.model.make(
            Primitive::Branch,
            is_enough,
            is_enough,
            whole_pass,
        ));
        let [batch, short] = [BATCH_PROBABILITY, 1.0 - BATCH_PROBABILITY].map(|probability| {
            let way = self.new_block(self.func.blocks[block].frequency * probability);
            self.func.add_edge(block, way, probability);
            way
        });
        self.arrivals[self.body.exits.len()].push((short, initial.to_vec()));
        batch
    }

    /// The open block in which the arrivals with this index meet, and their values there.
    fn land(&mut self, index: usize) -> Arrival {
        let mut arrivals = std::mem::take(&mut self.arrivals[index]);
        if arrivals.len() == 1 {
            return arrivals.remove(0);
        }
        let landing =
            self.new_block(arrivals.iter().map(|arrival| self.func.blocks[arrival.0].frequency).sum());
        arrivals.iter().for_each(|arrival| self.jump(arrival.0, landing));
        let merge = |position: usize| {
            let args: SmallVec<[VReg; 4]> = arrivals.iter().map(|arrival| arrival.1[position]).collect();
            let result = self.func.vregs.push(self.func.vregs[args[0]]);
            self.func.blocks[landing].phis.push(Phi { result, args });
            result
        };
        (landing, (0..arrivals[0].1.len()).map(merge).collect())
    }

    /// Ends the open block `start` with a prologue, and adds the kernel and its epilogues.
    fn pipeline(&mut self, start: Block, kernel: &Kernel, initial: &[VReg]) {
        let Kernel { pass, schedule, .. } = kernel;
        let order = issue_order(kernel);
        let mut names = Names { kernel, initial, results: FxHashMap::default(), phis: Vec::new() };
        let stages = order.iter().map(|&node| schedule.stage(node)).max().unwrap_or(0);
        for early in -stages..0 {
            for &node in order.iter().filter(|&&node| early + schedule.stage(node) >= 0) {
                let iteration = early + schedule.stage(node);
                let mut inst = pass.nodes[node].inst.clone();
                for (operand, &read) in
                    inst.operands.iter_mut().filter(|operand| operand.is_use()).zip(&pass.nodes[node].reads)
                {
                    operand.vreg = match read {
                        Read::Exact(value) => names.in_prologue(value, iteration),
                        Read::Floating(counter, _) => initial[counter],
                    };
                }
                if let Some(&Read::Floating(counter, _)) = pass.nodes[node].reads.first() {
                    self.model.displace(&mut inst, iteration.wrapping_mul(pass.steps[counter]));
                }
                names.define(self.func, &mut inst, node, iteration);
                self.model.advance(&mut inst);
                self.func.blocks[start].insts.push(inst);
            }
        }

        let entries = self.func.blocks[start].frequency;
        let passes = (self.iterations / pass.shape.copies as f32).max(LEAST_PASSES);
        let mut blocks = vec![self.new_block(entries * passes)];
        self.jump(start, blocks[0]);
        let shares = self.exit_shares(kernel);
        for &node in &order {
            let block = blocks[blocks.len() - 1];
            let inst = self.in_kernel(&mut names, node);
            self.func.blocks[block].insts.push(inst);
            let Some(leaves) = pass.nodes[node].leaves else { continue };
            let onward = if node == pass.latch { blocks[0] } else { self.new_block(entries * passes) };
            blocks.extend((node != pass.latch).then_some(onward));
            let (target, side) = match leaves {
                Leaves::By(exit) => (exit, self.body.exits[exit].side),
                Leaves::ForRemainder => (self.body.exits.len(), 0),
            };
            let arrival = self.epilogue(&mut names, node, entries * shares[target]);
            let chance = shares[target] / passes;
            let mut ways = [(arrival.0, chance), (onward, 1.0 - chance)];
            ways.swap(0, side);
            ways.into_iter().for_each(|(to, probability)| self.func.add_edge(block, to, probability));
            self.arrivals[target].push(arrival);
        }
        if pass.nodes[pass.latch].leaves.is_none() {
            self.func.add_edge(blocks[blocks.len() - 1], blocks[0], 1.0);
        }
        self.func.blocks[blocks[0]].phis = names.finish_phis(self.func);
        self.kernels.extend(blocks);
    }

    /// For each exit and for the way to the remainder, the share of the runs that leave by each of its branches.
    fn exit_shares(&self, Kernel { pass, .. }: &Kernel) -> Vec<f32> {
        let weight = |exit: usize| self.body.exits[exit].frequency.max(f32::MIN_POSITIVE);
        let total: f32 = (0..self.body.exits.len()).map(weight).sum();
        let branches = |exit| pass.nodes.iter().filter(|node| node.leaves == Some(Leaves::By(exit))).count();
        let shares =
            (0..self.body.exits.len()).map(|exit| weight(exit) / total / branches(exit).max(1) as f32);
        let counted = self.body.count.and_then(|count| self.body.operations[count.branch].exit);
        shares.chain(counted.map(|exit| weight(exit) / total)).collect()
    }

    fn in_kernel(&mut self, names: &mut Names, node: usize) -> Inst {
        let Kernel { pass, schedule, .. } = names.kernel;
        let (stage, mut inst) = (schedule.stage(node), pass.nodes[node].inst.clone());
        let mut displacement = None;
        for (operand, &read) in
            inst.operands.iter_mut().filter(|operand| operand.is_use()).zip(&pass.nodes[node].reads)
        {
            let (name, offset) = names.read(self.func, node, read);
            operand.vreg = name;
            displacement = displacement.or(offset);
        }
        displacement.into_iter().for_each(|offset| self.model.displace(&mut inst, offset));
        names.define(self.func, &mut inst, node, stage);
        self.model.relocate(&mut inst);
        let earlier_exit = (0..node).rev().find(|&other| pass.nodes[other].leaves.is_some());
        if !pass.nodes[node].is_anchored
            && schedule.leads[node] >= earlier_exit.map_or(schedule.interval, |exit| schedule.leads[exit])
        {
            self.model.speculate(&mut inst);
        }
        self.model.plan_cycle(
            &mut inst,
            (schedule.interval as usize - 1 - schedule.row(schedule.leads[node])) as u32,
        );
        inst
    }

    fn epilogue(&mut self, names: &mut Names, branch: usize, frequency: f32) -> Arrival {
        let block = self.new_block(frequency);
        let live = names.kernel.pass.nodes[branch].reads[1..].iter().map(|&read| {
            let (name, offset) = names.read(self.func, branch, read);
            self.compute(block, Primitive::Add, name, Source::Constant(offset.unwrap_or(0)))
        });
        (block, live.collect())
    }
}

/// The nodes row by row. Within a row, a node comes after those that read the value which it replaces, so that the
/// two values can share a register, and a branch comes last.
fn issue_order(Kernel { pass, schedule, .. }: &Kernel) -> Vec<usize> {
    let row = |node: usize| schedule.row(schedule.leads[node]);
    let mut order: Vec<usize> = (0..pass.nodes.len()).collect();
    order.sort_by_key(|&node| (Reverse(row(node)), pass.nodes[node].leaves.is_some() || node == pass.latch));
    let reads_from = |reader: usize, writer: usize| {
        pass.nodes[reader].reads.iter().any(|&read| match read {
            Read::Floating(counter, _) => pass.next[counter].is_some_and(|next| next.0 == writer),
            _ => pass.producer(read).is_some_and(|producer| producer.0 == writer),
        })
    };
    for bundle in
        order.chunk_by_mut(|&a, &b| row(a) == row(b) && pass.nodes[b].leaves.is_none() && b != pass.latch)
    {
        for position in 0..bundle.len() {
            let rest = &bundle[position..];
            let is_unread =
                |&writer: &usize| rest.iter().all(|&reader| reader == writer || !reads_from(reader, writer));
            let chosen = rest.iter().position(is_unread).unwrap_or(0);
            bundle.swap(position, position + chosen);
        }
    }
    order
}

/// The register of each value in each iteration. Iterations are numbered from zero in the prologue, and in the
/// kernel from the one whose last stage is running, so the first pass of the kernel continues the prologue.
struct Names<'a> {
    kernel: &'a Kernel,
    initial: &'a [VReg],
    results: FxHashMap<(Value, i32), VReg>,
    /// The values that the kernel takes from the pass before.
    phis: Vec<(Value, i32, VReg)>,
}

impl Names<'_> {
    fn define(&mut self, func: &mut Function, inst: &mut Inst, node: usize, iteration: i32) {
        for (index, def) in inst.operands.iter_mut().filter(|operand| operand.is_def()).enumerate() {
            def.vreg = func.vregs.push(self.kernel.pass.nodes[node].results[index]);
            self.results.insert((Value::Result(node, index), iteration), def.vreg);
        }
    }

    /// A φ of a later iteration is a result of the one before.
    fn traced(&self, value: Value, iteration: i32) -> (Value, i32) {
        match value {
            Value::Carried(phi, _) if iteration > 0 => {
                let (node, result) = self.kernel.pass.next[phi].expect("a φ that is read has a next value");
                (Value::Result(node, result), iteration - 1)
            }
            _ => (value, iteration),
        }
    }

    fn in_prologue(&self, value: Value, iteration: i32) -> VReg {
        match self.traced(value, iteration) {
            (Value::Invariant(name), _) => name,
            (Value::Carried(phi, _), _) => self.initial[phi],
            result => self.results[&result],
        }
    }

    fn in_kernel(&mut self, func: &mut Function, value: Value, iteration: i32) -> VReg {
        let (value, iteration) = self.traced(value, iteration);
        match value {
            Value::Invariant(name) => return name,
            Value::Result(node, _) if iteration == self.kernel.schedule.stage(node) => {
                return self.results[&(value, iteration)];
            }
            _ => {}
        }
        if let Some(known) = self.phis.iter().find(|phi| (phi.0, phi.1) == (value, iteration)) {
            return known.2;
        }
        let result = func.vregs.push(func.vregs[self.in_prologue(value, iteration)]);
        self.phis.push((value, iteration, result));
        result
    }

    /// What a node of the kernel reads and, if it floats, what has to be added to that.
    fn read(&mut self, func: &mut Function, node: usize, read: Read) -> (VReg, Option<i32>) {
        let Kernel { pass, schedule, .. } = self.kernel;
        match read {
            Read::Exact(value) => (self.in_kernel(func, value, schedule.stage(node)), None),
            Read::Floating(counter, offset) => {
                let ahead = steps_ahead(pass, schedule, node, counter);
                let name = self.in_kernel(func, Value::Carried(counter, 0), schedule.stage(node) + ahead);
                (name, Some(offset.wrapping_sub(ahead.wrapping_mul(pass.steps[counter]))))
            }
        }
    }

    fn finish_phis(mut self, func: &mut Function) -> Vec<Phi> {
        let mut phis = Vec::new();
        while let Some(&(value, iteration, result)) = self.phis.get(phis.len()) {
            let args =
                smallvec![self.in_prologue(value, iteration), self.in_kernel(func, value, iteration + 1)];
            phis.push(Phi { result, args });
        }
        phis
    }
}
