//! One iteration of a loop, lifted out of the function so that it can be unrolled and scheduled on trial.
//!
//! The loop is a trace whose last block leads back to its first. A *counter* is a φ to which each iteration
//! adds a constant. The additions of constants to a counter are not among the operations: a value that they
//! make is written as the counter and an offset, which most of its users can absorb.

use psicc_middle::ir::IntCond;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::constants::Constants;
use super::report::Obstacle;
use crate::mir::{Block, Function, Inst, InstFlags, Opcode, VReg, VRegData};
use crate::schedule::liveness::Liveness;
use crate::schedule::{Behaviour, LoopModel, Source};

/// A larger loop has enough independent work within one iteration.
const MOST_OPERATIONS: usize = 320;
/// Sums of steps stay far from overflow.
const LARGEST_STEP: u32 = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(super) enum Value {
    Invariant(VReg),
    /// The result with this index of the operation with this index.
    Result(usize, usize),
    /// The φ with this index, plus an offset that is zero unless the φ is a counter.
    Carried(usize, i32),
}

#[derive(Clone)]
pub(super) struct Operation {
    pub(super) inst: Inst,
    /// One for each use of the instruction, whose own registers mean nothing.
    pub(super) reads: SmallVec<[Value; 3]>,
    /// It must run exactly when the program would run it.
    pub(super) is_anchored: bool,
    /// For a branch, the index of its exit.
    pub(super) exit: Option<usize>,
}

#[derive(Clone)]
pub(super) struct Carried {
    pub(super) data: VRegData,
    pub(super) next: Value,
    /// For a counter, what an iteration adds, and the register that holds that if it is no immediate.
    pub(super) step: Option<(i32, Option<VReg>)>,
}

#[derive(Clone)]
pub(super) struct Exit {
    pub(super) from: Block,
    pub(super) to: Block,
    /// Which of the branch's successors leaves the loop.
    pub(super) side: usize,
    pub(super) frequency: f32,
    /// The values of the loop that are live on the edge, each with the name that it had.
    pub(super) live: Vec<(VReg, Value)>,
}

/// A test that compares a counter with an invariant.
#[derive(Clone, Copy)]
pub(super) struct Count {
    /// The operation that branches on it.
    pub(super) branch: usize,
    pub(super) counter: usize,
    pub(super) step: i32,
    /// The loop goes on while `counter + offset` stands in this relation to the limit.
    pub(super) goes_on: IntCond,
    pub(super) offset: i32,
    pub(super) limit: Source,
}

#[derive(Clone)]
pub(super) struct Body {
    pub(super) operations: Vec<Operation>,
    pub(super) carried: Vec<Carried>,
    pub(super) exits: Vec<Exit>,
    /// The constants that the loop makes, which are invariants from here on.
    pub(super) constants: Vec<Inst>,
    pub(super) count: Option<Count>,
}

impl Body {
    pub(super) fn lift(
        func: &Function,
        blocks: &[Block],
        liveness: &Liveness,
        constants: &Constants,
        model: &impl LoopModel,
    ) -> Result<Body, Obstacle> {
        let insts = || blocks.iter().flat_map(|&block| &func.blocks[block].insts);
        if insts().count() > MOST_OPERATIONS {
            return Err(Obstacle::Size);
        }
        let header = &func.blocks[blocks[0]];
        let back_edge = header.pred_index(blocks[blocks.len() - 1]);
        let sums = sums_of_phis(func, blocks, constants, model);
        let mut values = FxHashMap::default();
        let mut body =
            Body { operations: vec![], carried: vec![], exits: vec![], constants: vec![], count: None };
        for (index, phi) in header.phis.iter().enumerate() {
            let step = sums.get(&phi.args[back_edge]).filter(|sum| sum.phi == index);
            let step = step.filter(|sum| (1..LARGEST_STEP).contains(&sum.offset.unsigned_abs()));
            let (data, next) = (func.vregs[phi.result], Value::Carried(index, 0));
            body.carried.push(Carried { data, next, step: step.map(|sum| (sum.offset, sum.register)) });
            values.insert(phi.result, next);
        }
        for (&name, sum) in sums.iter().filter(|(_, sum)| body.carried[sum.phi].step.is_some()) {
            values.insert(name, Value::Carried(sum.phi, sum.offset));
        }
        for (position, &block) in blocks.iter().enumerate() {
            let (end, work) = func.blocks[block].insts.split_last().expect("a block has a terminator");
            for inst in work {
                match model.behaviour(inst) {
                    Behaviour::Barrier if inst.is_call() => return Err(Obstacle::Call),
                    Behaviour::Barrier => return Err(Obstacle::Barrier),
                    _ if inst.is_remat() => body.constants.push(inst.clone()),
                    _ if inst.defs().any(|def| values.contains_key(&def.vreg)) => {}
                    Behaviour::Computes | Behaviour::Reads => {
                        body.push(inst, !inst.flags.contains(InstFlags::PURE), &mut values)
                    }
                    _ => body.push(inst, true, &mut values),
                }
            }
            if end.opcode == Opcode::JUMP {
                continue;
            }
            if model.branch_sense(end).is_none() {
                return Err(Obstacle::Switch);
            }
            let succs = &func.blocks[block].succs;
            let side = usize::from(succs[0] == blocks[(position + 1) % blocks.len()]);
            let mut live: Vec<(VReg, Value)> = (liveness.on_edge(func, block, succs[side]))
                .filter_map(|name| name.as_virtual())
                .filter_map(|name| Some((name, *values.get(&name)?)))
                .collect();
            live.sort_unstable_by_key(|entry| entry.0);
            live.dedup();
            body.push(end, true, &mut values);
            body.operations.last_mut().expect("it was just pushed").exit = Some(body.exits.len());
            let frequency = func.edge_frequency(block, side);
            body.exits.push(Exit { from: block, to: succs[side], side, frequency, live });
        }
        for (carried, phi) in body.carried.iter_mut().zip(&header.phis) {
            let next = phi.args[back_edge];
            carried.next = values.get(&next).copied().unwrap_or(Value::Invariant(next));
        }
        body.count = (0..body.operations.len()).rev().find_map(|branch| body.count_at(branch, model));
        Ok(body)
    }

    fn push(&mut self, inst: &Inst, is_anchored: bool, values: &mut FxHashMap<VReg, Value>) {
        let value = |name| values.get(&name).copied().unwrap_or(Value::Invariant(name));
        let reads = inst.uses().map(|used| value(used.vreg)).collect();
        let at = self.operations.len();
        values.extend(inst.defs().enumerate().map(|(index, def)| (def.vreg, Value::Result(at, index))));
        self.operations.push(Operation { inst: inst.clone(), reads, is_anchored, exit: None });
    }

    fn count_at(&self, branch: usize, model: &impl LoopModel) -> Option<Count> {
        let exit = &self.exits[self.operations[branch].exit?];
        let Value::Result(compare, _) = self.operations[branch].reads[0] else { return None };
        let compare = &self.operations[compare];
        let (to_first, immediate) = model.branch_condition(&compare.inst, &self.operations[branch].inst)?;
        let stays = if exit.side == 0 { to_first.negated() } else { to_first };
        let (counter, offset, goes_on, limit) = match (&compare.reads[..], immediate) {
            (&[Value::Carried(counter, offset)], Some(limit)) => {
                (counter, offset, stays, Source::Constant(limit))
            }
            (&[Value::Carried(counter, offset), Value::Invariant(limit)], None) => {
                (counter, offset, stays, Source::Register(limit))
            }
            (&[Value::Invariant(limit), Value::Carried(counter, offset)], None) => {
                (counter, offset, stays.swapped(), Source::Register(limit))
            }
            _ => return None,
        };
        let (step, _) = self.carried[counter].step?;
        let approaches = match goes_on {
            IntCond::Eq => false,
            IntCond::Ne => true,
            order => order.accepts(0.cmp(&step)),
        };
        approaches.then_some(Count { branch, counter, step, goes_on, offset, limit })
    }
}

/// A φ of the header plus a constant.
#[derive(Clone, Copy)]
struct Sum {
    phi: usize,
    offset: i32,
    /// The register that holds the offset, if the sum was made from one.
    register: Option<VReg>,
}

fn sums_of_phis(
    func: &Function,
    blocks: &[Block],
    constants: &Constants,
    model: &impl LoopModel,
) -> FxHashMap<VReg, Sum> {
    let phis = func.blocks[blocks[0]].phis.iter().enumerate();
    let mut sums: FxHashMap<VReg, Sum> =
        phis.map(|(phi, data)| (data.result, Sum { phi, offset: 0, register: None })).collect();
    for inst in blocks.iter().flat_map(|&block| &func.blocks[block].insts) {
        let Some((base, addend, register)) = constants.as_increment(inst, model) else { continue };
        if let Some(&Sum { phi, offset, .. }) = sums.get(&base) {
            let sum =
                Sum { phi, offset: offset.wrapping_add(addend), register: register.filter(|_| offset == 0) };
            sums.insert(inst.operands[0].vreg, sum);
        }
    }
    sums
}
