//! The code of a batched loop, generated on demand from its stores and from what it hands to the next batch.
//!
//! A scalar becomes one vector with a lane for each iteration of the batch, however wide that is, and a predicate becomes a
//! mask. The legaliser later cuts them to the machine's registers. The blocks of an innermost loop become one, and those of
//! an outer loop are mirrored.

mod calls;
mod carried;
mod division;
mod exits;
mod integers;
mod memory;
mod permute;
mod rolled;
mod values;

use rustc_hash::{FxHashMap, FxHashSet};

use super::plan::{Order, Plan};
use crate::analysis::Loop;
use crate::ir::{Args, Block, Builder, Function, Inst, InstFlags, Loc, LoopHints, Op, Type, Value};

/// A loop over batches that nothing leads to yet.
///
/// ```text
/// entry → setup → header … latch ⟲ → after
/// ```
pub(super) struct Stage {
    pub(super) lanes: u32,
    /// So far it has only φs without operands: the number of iterations that are done, and the values of `carried`.
    pub(super) entry: Block,
    pub(super) start: Value,
    pub(super) setup: Block,
    /// Each block of the loop with the original whose place it takes, from the header to the latch.
    pub(super) blocks: Vec<(Block, Block)>,
    pub(super) after: Block,
    /// For a loop with early exits, the predicate that the batch takes none. Nothing before it has an effect.
    pub(super) stays: Option<Value>,
    /// The number of iterations that are done at the header, and at the latch.
    pub(super) counter: Value,
    pub(super) done: Value,
    /// Each φ of the original that is no induction variable, with its value before the stage and after it.
    pub(super) carried: Vec<[Value; 3]>,
    /// Each new load and store, with the reference that it is for.
    pub(super) accesses: Vec<(Value, usize)>,
}

/// What a φ of an inner loop has become.
#[derive(Clone, Copy)]
enum Form {
    Vector,
    Lane(u32),
}

struct Emitter<'a, 'f> {
    f: &'f mut Function,
    plan: &'a Plan<'a>,
    order: &'a Order,
    stage: Stage,
    register_bits: u32,
    /// Where instructions go now, and the source that they stand for.
    block: Block,
    loc: Loc,
    /// Each value in lanes of a type.
    vectors: FxHashMap<(Value, Type), Value>,
    /// Each value on one iteration of the batch.
    scalars: FxHashMap<(Value, u32), Value>,
    masks: FxHashMap<Block, Value>,
    /// For a first-order recurrence, the φ that holds the batch before.
    before: FxHashMap<Value, Value>,
    /// The instructions that only compute, so that none is emitted twice.
    known: FxHashMap<(Block, Op, Type, Args), Value>,
    /// The same for loads, since the last store.
    loaded: FxHashMap<(Block, Value, i32, Type), Value>,
    /// For a vector that is one member of some records: the vectors that hold those, and which member it is.
    members: FxHashMap<Value, (Vec<Value>, u32)>,
    addresses: FxHashMap<(usize, Block), Value>,
    inner_counters: FxHashMap<Loop, Value>,
    /// The accesses that have been emitted.
    finished: FxHashSet<Value>,
    /// What is being emitted. To be asked for it again is a cycle, and the end of the attempt.
    open: FxHashSet<(Value, Type)>,
    /// New φs of inner blocks that still lack operands, with their originals.
    pending: Vec<(Value, Value, Form)>,
}

/// `None` if the loop's dependences form a cycle in a batch of this size.
pub(super) fn stage(
    f: &mut Function,
    plan: &Plan,
    order: &Order,
    lanes: u32,
    register_bits: u32,
) -> Option<Stage> {
    let [entry, setup, after] = [(); 3].map(|()| f.add_block());
    let originals = if plan.is_outer() { plan.body.blocks() } else { &[plan.body.header][..] };
    let (latch, others): (Vec<Block>, Vec<Block>) = originals.iter().partition(|&&it| it == plan.body.latch);
    let blocks: Vec<_> = others.into_iter().chain(latch).map(|original| (f.add_block(), original)).collect();
    let (header, start) = (blocks[0].0, f.add_phi(entry, f.pointer, &[]));
    let counter = f.add_phi(header, f.pointer, &[]);
    let mut emitter = Emitter {
        loc: f[f.terminator(plan.body.latch)].loc,
        f,
        plan,
        order,
        stage: Stage {
            lanes,
            entry,
            start,
            setup,
            blocks,
            after,
            stays: None,
            counter,
            done: start,
            carried: vec![],
            accesses: vec![],
        },
        register_bits,
        block: header,
        vectors: Default::default(),
        scalars: Default::default(),
        masks: Default::default(),
        before: Default::default(),
        known: Default::default(),
        loaded: Default::default(),
        members: Default::default(),
        addresses: Default::default(),
        inner_counters: Default::default(),
        finished: Default::default(),
        open: Default::default(),
        pending: Vec::new(),
    };
    emitter.run()?;
    Some(emitter.stage)
}

impl Stage {
    pub(super) fn header(&self) -> Block {
        self.blocks[0].0
    }

    pub(super) fn latch(&self) -> Block {
        self.blocks[self.blocks.len() - 1].0
    }
}

impl Emitter<'_, '_> {
    fn run(&mut self) -> Option<()> {
        let plan = self.plan;
        let begun: Vec<_> = plan.carried.iter().map(|carried| self.begin(carried)).collect();
        if !plan.exits.is_empty() {
            self.stage.stays = Some(self.stays()?);
        }
        for index in (0..plan.references.len()).filter(|&index| plan.references[index].writes) {
            self.access(index)?;
        }
        for (carried, begun) in plan.carried.iter().zip(begun) {
            self.end(carried, begun)?;
        }
        let inner = self.stage.blocks[..self.stage.blocks.len() - 1].to_vec();
        let mut branches = Vec::new();
        for &(_, original) in &inner {
            let mut branch = self.f[self.f.terminator(original)].clone();
            for arg in &mut branch.args {
                *arg = self.scalar(*arg, 0)?;
            }
            branches.push(branch);
        }
        while let Some((phi, original, form)) = self.pending.pop() {
            for arg in self.f[original].args.clone() {
                let arg = match form {
                    Form::Vector => self.whole(arg)?,
                    Form::Lane(lane) => self.scalar(arg, lane)?,
                };
                self.f[phi].args.push(arg);
            }
        }
        let lanes = self.f.constant(self.f.pointer, self.stage.lanes.into());
        self.stage.done = self.within(self.stage.latch(), |e| e.binary(Op::Add, e.stage.counter, lanes));
        self.carry(self.stage.counter, self.stage.start, self.stage.done);
        for ((block, original), branch) in inner.into_iter().zip(branches) {
            self.f.append(block, branch);
            self.f[block].succs = self.f[original].succs.iter().map(|&succ| self.mirror(succ)).collect();
        }
        for &(block, original) in &self.stage.blocks[1..] {
            self.f[block].preds = self.f[original].preds.iter().map(|&pred| self.mirror(pred)).collect();
            self.f[block].hints = LoopHints { stays_scalar: true, ..self.f[original].hints };
        }
        Some(())
    }

    /// The block that does the work of one of the original's.
    fn mirror(&self, original: Block) -> Block {
        self.stage.blocks.iter().find(|pair| pair.1 == original).map_or(self.stage.header(), |pair| pair.0)
    }

    fn is_in_loop(&self, value: Value) -> bool {
        self.stage.blocks.iter().any(|pair| pair.0 == self.f[value].block)
    }

    fn within<T>(&mut self, block: Block, emit: impl FnOnce(&mut Self) -> T) -> T {
        let before = std::mem::replace(&mut self.block, block);
        let result = emit(self);
        self.block = before;
        result
    }

    /// Emits in the place of an instruction of the original, or before the loop for any other value.
    fn in_place_of<T>(&mut self, value: Value, emit: impl FnOnce(&mut Self) -> T) -> T {
        if self.plan.body.is_invariant(self.f, value) {
            return self.within(self.stage.setup, emit);
        }
        let before = std::mem::replace(&mut self.loc, self.f[value].loc);
        let result = self.within(self.mirror(self.f[value].block), emit);
        self.loc = before;
        result
    }

    fn builder(&mut self) -> Builder<'_> {
        Builder { func: self.f, block: self.block, loc: self.loc }
    }

    /// The vector with a lane of this type for each iteration.
    fn wide(&self, lane: Type) -> Type {
        lane.times(self.stage.lanes).expect("the loop has only types that lanes can have")
    }

    /// Emits an instruction that cannot fault. It goes before the loop if its operands are there.
    fn emit(&mut self, op: Op, ty: Type, args: &[Value]) -> Value {
        let is_hoisted = self.block != self.stage.after && !args.iter().any(|&arg| self.is_in_loop(arg));
        let block = if is_hoisted { self.stage.setup } else { self.block };
        let inst = Inst::new(op, ty, args).at(self.loc);
        *self.known.entry((block, op, ty, args.into())).or_insert_with(|| self.f.append(block, inst))
    }

    /// Emits a floating-point operation, or one that may fault.
    fn emit_flagged(
        &mut self,
        op: Op,
        ty: Type,
        args: &[Value],
        flags: InstFlags,
        guard: Option<Value>,
    ) -> Value {
        let inst = Inst::new(op, ty, args).at(self.loc).with_flags(flags & InstFlags::FLOAT);
        self.f.append(self.block, Inst { guard: guard.into(), ..inst })
    }

    fn binary(&mut self, op: Op, a: Value, b: Value) -> Value {
        self.emit(op, self.f.ty(a), &[a, b])
    }

    fn select(&mut self, test: Value, yes: Value, no: Value) -> Value {
        if yes == no { yes } else { self.emit(Op::Select, self.f.ty(yes), &[test, yes, no]) }
    }

    /// The same integers in wider lanes, or their low bits in narrower ones.
    fn resize(&mut self, value: Value, lane: Type, signed: bool) -> Value {
        let from = self.f.ty(value);
        match from.lane().bits().cmp(&lane.bits()) {
            std::cmp::Ordering::Equal => value,
            std::cmp::Ordering::Greater => self.emit(Op::Trunc, from.with_lane(lane), &[value]),
            _ => self.emit(if signed { Op::SExt } else { Op::ZExt }, from.with_lane(lane), &[value]),
        }
    }

    fn splat(&mut self, scalar: Value) -> Value {
        let ty = self.wide(self.f.ty(scalar));
        match self.f.as_bits(scalar) {
            Some(bits) => self.f.constant_lanes(ty, |_| bits),
            None => self.emit(Op::Splat, ty, &[scalar]),
        }
    }

    fn constant(&mut self, lane: Type, bits: i64) -> Value {
        self.f.constant_lanes(self.wide(lane), |_| bits as u128)
    }

    /// The lane that an iteration of the batch has.
    fn lane_of(&self, iteration: u32) -> u32 {
        if self.plan.descends { self.stage.lanes - 1 - iteration } else { iteration }
    }

    fn phi(&mut self, ty: Type) -> Value {
        self.f.add_phi(self.stage.header(), ty, &[])
    }

    /// Gives a φ of the header its first value and its next one.
    fn carry(&mut self, phi: Value, first: Value, next: Value) {
        self.f[phi].args.extend([first, next]);
    }
}
