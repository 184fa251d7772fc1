//! Partial redundancy elimination for arithmetic.
//!
//! An instruction of a join is translated to each predecessor, by putting the operands of φs in their place.
//! If it is a constant or was computed on every edge, a φ replaces it. A φ holds a register for longer, so
//! only a slow instruction is also worth computing anew on one edge that lacks it.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::analysis::{Dominators, use_counts};
use crate::ir::{Args, Block, Effects, Function, Inst, InstFlags, Op, Shape, Type, Value, eval};
use crate::pass::{Changed, Context};

const MAX_PREDS: usize = 4;
/// How many instructions with the same operands are remembered.
const MAX_ALIKE: usize = 4;

type Key = (Op, Type, Args);

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if !f.blocks.keys().any(|block| is_join(f, block)) {
        return Changed::Nothing;
    }
    let mut walk =
        Walk { dominators: context.dominators(f), uses: use_counts(f), computed: FxHashMap::default() };
    let mut changed = false;
    for block in f.blocks.keys() {
        let mut merges = Vec::new();
        for position in 0..f[block].insts.len() {
            let value = f[block].insts[position];
            if !is_arithmetic(f, value) {
                continue;
            }
            f.resolve_operands(value);
            match is_join(f, block).then(|| walk.merge(f, value)).flatten() {
                Some(phi) => merges.push(phi),
                None => walk.note(f, value),
            }
        }
        changed |= !merges.is_empty();
        f[block].insts.splice(0..0, merges);
    }
    Changed::instructions_if(changed)
}

fn is_join(f: &Function, block: Block) -> bool {
    let preds = &f[block].preds;
    (2..=MAX_PREDS).contains(&preds.len()) && preds.iter().all(|&pred| pred < block)
}

/// Comparisons, conversions and addresses are mostly folded into their users, and so cost nothing.
fn is_arithmetic(f: &Function, value: Value) -> bool {
    let inst = &f[value];
    let computes = matches!(inst.op.info().shape, Shape::IntBinary | Shape::Shift | Shape::FloatBinary);
    computes
        && inst.op != Op::PtrAdd
        && inst.ty != Type::Pred
        && inst.guard.is_none()
        && !inst.flags.contains(InstFlags::STRICT)
}

fn is_slow(f: &Function, value: Value) -> bool {
    use Op::*;
    matches!(f[value].op, Mul | SMulHigh | UMulHigh | SDiv | UDiv | SRem | URem | FAdd | FSub | FMul | FDiv)
}

fn key(inst: &Inst) -> Key {
    let mut args = inst.args.clone();
    if inst.op.is_commutative() {
        args.sort_unstable();
    }
    (inst.op, inst.ty, args)
}

struct Walk<'a> {
    dominators: &'a Dominators,
    uses: SecondaryMap<Value, u32>,
    computed: FxHashMap<Key, SmallVec<[Value; MAX_ALIKE]>>,
}

impl Walk<'_> {
    fn note(&mut self, f: &Function, value: Value) {
        let alike = self.computed.entry(key(&f[value])).or_default();
        alike.truncate(MAX_ALIKE - 1);
        alike.insert(0, value);
    }

    /// Replaces the instruction by a new φ, which the caller has to list.
    fn merge(&mut self, f: &mut Function, value: Value) -> Option<Value> {
        let block = f[value].block;
        let is_local = |arg: Value| f[arg].block == block;
        if f[value].args.iter().any(|&arg| is_local(arg) && !f[arg].is_phi()) {
            return None;
        }
        let frees_phis = f[value].args.iter().all(|&arg| !is_local(arg) || self.uses[arg] == 1);
        if !frees_phis && !is_slow(f, value) {
            return None;
        }
        let mut found: SmallVec<[Option<Value>; MAX_PREDS]> = SmallVec::new();
        for index in 0..f[block].preds.len() {
            found.push(self.at_hand(f, &translated(f, value, index), f[block].preds[index]));
        }
        let mut lacking = (0..found.len()).filter(|&index| found[index].is_none());
        if let Some(index) = lacking.next() {
            let pred = f[block].preds[index];
            let comes_first = f.is_speculable(value) || !has_effect_before(f, value);
            if lacking.next().is_some() || !is_slow(f, value) || f[pred].succs.len() > 1 || !comes_first {
                return None;
            }
            found[index] = Some(f.insert_before_terminator(pred, translated(f, value, index)));
        }
        let args: Args = found.into_iter().flatten().collect();
        let phi = f.create(block, Inst::new(Op::Phi, f.ty(value), &args));
        self.uses[phi] = self.uses[value];
        f.replace(value, phi);
        Some(phi)
    }

    /// A value that is the result of `inst` at the end of `block`.
    fn at_hand(&self, f: &mut Function, inst: &Inst, block: Block) -> Option<Value> {
        let constants: Option<SmallVec<[u128; 2]>> = inst.args.iter().map(|&arg| f.as_bits(arg)).collect();
        if let Some(constants) = constants.filter(|_| inst.ty.is_int()) {
            return eval::evaluate(f, inst, &constants).map(|bits| f.constant_bits(inst.ty, bits));
        }
        let promises_no_more = |flags: InstFlags| inst.flags.contains(flags);
        self.computed.get(&key(inst))?.iter().copied().find(|&earlier| {
            self.dominators.dominates(f[earlier].block, block) && promises_no_more(f[earlier].flags)
        })
    }
}

/// The instruction as the predecessor with this index would have it.
fn translated(f: &Function, value: Value, index: usize) -> Inst {
    let mut inst = f[value].clone();
    let block = inst.block;
    inst.map_operands(|arg| if f[arg].block == block { f.resolve(f[arg].args[index]) } else { arg });
    inst
}

fn has_effect_before(f: &Function, value: Value) -> bool {
    let mut earlier = f[f[value].block].insts.iter().take_while(|&&other| other != value);
    earlier.any(|&other| f[other].effects().contains(Effects::KEPT))
}
