//! A value of the loop as a vector, or on one iteration of the batch.

use smallvec::SmallVec;

use super::{Emitter, Form};
use crate::analysis::Induction;
use crate::ir::{Args, Block, Op, Type, Value};

impl Emitter<'_, '_> {
    /// The value in lanes of its own type.
    pub(super) fn whole(&mut self, value: Value) -> Option<Value> {
        self.of(value, self.f.ty(value))
    }

    /// The value in lanes of its own type or, for an integer, its low bits in narrower ones.
    pub(super) fn of(&mut self, value: Value, lane: Type) -> Option<Value> {
        if let Some(&known) = self.vectors.get(&(value, lane)) {
            return Some(known);
        }
        self.open.insert((value, lane)).then_some(())?;
        let vector = self.in_place_of(value, |e| e.widen(value, lane))?;
        self.open.remove(&(value, lane));
        self.vectors.insert((value, lane), vector);
        Some(vector)
    }

    fn widen(&mut self, value: Value, lane: Type) -> Option<Value> {
        let (plan, inst) = (self.plan, self.f[value].clone());
        let whole = match inst.op {
            _ if let Some(&whole) = self.vectors.get(&(value, inst.ty)) => whole,
            _ if !plan.varies(value) => {
                let scalar = self.scalar(value, 0)?;
                let scalar = self.resize(scalar, lane, false);
                self.splat(scalar)
            }
            _ if plan.serial.contains(&value) => self.replicate(value)?,
            Op::Phi if let Some(iv) = plan.induction(value) => self.induction(iv, lane)?,
            Op::Phi if inst.block == plan.body.header => self.previous(value)?,
            Op::Phi if plan.is_outer() => self.inner_phi(value, Form::Vector),
            Op::Phi => self.merge(value, lane)?,
            Op::Load(_) => {
                self.access(self.reference_of(value))?;
                self.vectors[&(value, inst.ty)]
            }
            Op::Call(..) => self.call(value)?,
            Op::Select => self.blend(&inst.args, lane)?,
            Op::ICmp(cond) => self.compare(cond, &inst.args)?,
            _ if inst.ty.is_int() => self.integer(value, lane)?,
            _ => self.lane_wise(value)?,
        };
        if self.f.ty(whole).lane() == inst.ty {
            self.vectors.insert((value, inst.ty), whole);
        }
        Some(self.resize(whole, lane, false))
    }

    /// The instruction itself, on vectors. One that may fault runs under its block's mask.
    pub(super) fn lane_wise(&mut self, value: Value) -> Option<Value> {
        let inst = self.f[value].clone();
        let args: Args = inst.args.iter().map(|&arg| self.whole(arg)).collect::<Option<_>>()?;
        let guard = if self.f.is_speculable(value) { None } else { self.mask(inst.block)? };
        Some(self.emit_flagged(inst.op, self.wide(inst.ty), &args, inst.flags, guard))
    }

    pub(super) fn blend(&mut self, args: &[Value], lane: Type) -> Option<Value> {
        let (test, yes, no) = (self.whole(args[0])?, self.of(args[1], lane)?, self.of(args[2], lane)?);
        Some(self.choose(test, yes, no))
    }

    fn choose(&mut self, test: Value, yes: Value, no: Value) -> Value {
        match self.f[test].op {
            Op::Not => self.select(self.f[test].args[0], no, yes),
            _ => self.select(test, yes, no),
        }
    }

    /// A φ where the ways through the body meet.
    fn merge(&mut self, phi: Value, lane: Type) -> Option<Value> {
        let (block, args) = (self.f[phi].block, self.f[phi].args.clone());
        let mut merged = self.of(args[0], lane)?;
        for (pred, &arg) in self.f[block].preds.clone().into_iter().zip(&args).skip(1) {
            let arrives = self.of(arg, lane)?;
            merged = self.edge(pred, block)?.map_or(arrives, |taken| self.choose(taken, arrives, merged));
        }
        Some(merged)
    }

    /// The lanes that run a block, unless all do.
    pub(super) fn mask(&mut self, block: Block) -> Option<Option<Value>> {
        if self.plan.is_masked(block) && !self.masks.contains_key(&block) {
            let mut edges = SmallVec::<[Value; 2]>::new();
            for pred in self.f[block].preds.clone() {
                edges.push(self.edge(pred, block)??);
            }
            let any = edges.into_iter().reduce(|a, b| self.binary(Op::Or, a, b))?;
            self.masks.insert(block, any);
        }
        Some(self.masks.get(&block).copied())
    }

    fn edge(&mut self, from: Block, to: Block) -> Option<Option<Value>> {
        let runs = self.mask(from)?;
        let Some(&condition) = self.f[self.f.terminator(from)].args.first() else { return Some(runs) };
        let taken = self.holds(condition, self.f[from].succs[0] == to)?;
        Some(Some(runs.map_or(taken, |runs| self.binary(Op::And, runs, taken))))
    }

    /// The lanes in which a predicate has this truth.
    pub(super) fn holds(&mut self, condition: Value, truth: bool) -> Option<Value> {
        let mask = self.whole(condition)?;
        Some(if truth { mask } else { self.emit(Op::Not, self.f.ty(mask), &[mask]) })
    }

    fn inner_phi(&mut self, original: Value, form: Form) -> Value {
        let ty = self.f.ty(original);
        let phi = self.f.add_phi(self.block, if let Form::Vector = form { self.wide(ty) } else { ty }, &[]);
        self.pending.push((phi, original, form));
        phi
    }

    /// An induction variable after so many iterations.
    fn advanced(&mut self, iv: &Induction, iterations: Value) -> Value {
        let iterations = self.resize(iterations, self.f.ty(iv.phi), false);
        let distance = self.binary(Op::Mul, iterations, iv.step);
        self.binary(self.f[iv.next].op, iv.initial, distance)
    }

    fn induction(&mut self, iv: &Induction, lane: Type) -> Option<Value> {
        let (start, step) = (self.advanced(iv, self.stage.start), self.of(iv.step, lane)?);
        let start = self.resize(start, lane, false);
        Some(self.ramp(start, step))
    }

    /// The vector that has `start` on the stage's first iteration, and a `step` more on each.
    pub(super) fn ramp(&mut self, start: Value, step: Value) -> Value {
        let ty = self.f.ty(step);
        let iterations: Vec<u32> = (0..self.stage.lanes).map(|lane| self.lane_of(lane)).collect();
        let (iterations, count) = (
            self.f.constant_lanes(ty, |lane| iterations[lane as usize].into()),
            self.constant(ty.lane(), ty.lanes().into()),
        );
        let (start, offsets) = (self.splat(start), self.binary(Op::Mul, step, iterations));
        let (first, stride, phi) =
            (self.binary(Op::Add, start, offsets), self.binary(Op::Mul, step, count), self.phi(ty));
        let next = self.within(self.stage.latch(), |e| e.binary(Op::Add, phi, stride));
        self.carry(phi, first, next);
        phi
    }

    /// The value on one iteration of the batch.
    pub(super) fn scalar(&mut self, value: Value, iteration: u32) -> Option<Value> {
        if self.plan.body.is_invariant(self.f, value) {
            return Some(value);
        }
        let iteration = if self.plan.varies(value) { iteration } else { 0 };
        if let Some(&known) = self.scalars.get(&(value, iteration)) {
            return Some(known);
        }
        let scalar = self.in_place_of(value, |e| e.pick(value, iteration))?;
        self.scalars.insert((value, iteration), scalar);
        Some(scalar)
    }

    fn pick(&mut self, value: Value, iteration: u32) -> Option<Value> {
        let (plan, inst) = (self.plan, self.f[value].clone());
        let is_index = matches!(inst.op, Op::PtrAdd | Op::SExt | Op::ZExt)
            || (inst.op.is_integer_arithmetic() && inst.ty == self.f.pointer && self.f.is_speculable(value));
        match inst.op {
            Op::Phi if let Some(iv) = plan.induction(value) => {
                let first = self.advanced(iv, self.stage.counter);
                let further = self.f.constant(inst.ty, iteration.into());
                let further = self.binary(Op::Mul, iv.step, further);
                Some(self.binary(self.f[iv.next].op, first, further))
            }
            Op::Phi if plan.serial.contains(&value) => {
                self.scalar(plan.body.next(self.f, value), iteration - 1)
            }
            Op::Phi if !plan.varies(value) => Some(self.inner_phi(value, Form::Lane(0))),
            Op::Load(_) => self.loaded_lane(value, iteration),
            _ if is_index || !plan.varies(value) || plan.serial.contains(&value) => {
                self.copy(value, iteration)
            }
            _ => self.extract(value, iteration),
        }
    }

    pub(super) fn extract(&mut self, value: Value, iteration: u32) -> Option<Value> {
        let vector = self.whole(value)?;
        Some(self.unpack(vector, self.lane_of(iteration)))
    }

    /// The instruction itself, on the operands of one iteration.
    fn copy(&mut self, value: Value, iteration: u32) -> Option<Value> {
        let inst = self.f[value].clone();
        let args: Args = inst.args.iter().map(|&arg| self.scalar(arg, iteration)).collect::<Option<_>>()?;
        if self.f.is_speculable(value) && !inst.op.may_raise() {
            return Some(self.emit(inst.op, inst.ty, &args));
        }
        let block = self.earliest(&args);
        Some(self.within(block, |e| e.emit_flagged(inst.op, inst.ty, &args, inst.flags, None)))
    }

    /// Where to put what every iteration computes from these operands.
    pub(super) fn earliest(&self, operands: &[Value]) -> Block {
        let may_not_come = self.plan.is_outer() || !self.plan.exits.is_empty();
        let stays = may_not_come || operands.iter().any(|&operand| self.is_in_loop(operand));
        if stays { self.block } else { self.stage.setup }
    }

    /// Computes the value for each iteration by itself.
    pub(super) fn replicate(&mut self, value: Value) -> Option<Value> {
        let (is_serial, lanes) = (self.plan.serial.contains(&value), self.stage.lanes);
        let each =
            |iteration| if is_serial { self.scalar(value, iteration) } else { self.copy(value, iteration) };
        let scalars: Vec<Value> = (0..lanes).map(each).collect::<Option<_>>()?;
        (self.f.ty(value) != Type::Pred).then(|| self.pack(scalars))
    }
}
