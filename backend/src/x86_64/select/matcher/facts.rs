//! What selection has to know before it starts: how each value is used, which loads may move to their
//! users, how often blocks run, which variables have been stepped, and which registers hold their value
//! zero-extended.

use crate::options::FunctionOptions;
use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;
use psicc_middle::analysis::{Dominators, Frequencies, Loops};
use psicc_middle::ir::{Block, BlockData, Effects, Function, Inst, Op, Type, Value};
use psicc_middle::machine::x86_64::simd::{Kind, Simd};

/// How far [`Facts::is_extended`] looks through operands.
const DEPTH: u32 = 3;

#[derive(Clone, Copy, Default)]
pub(crate) struct Usage {
    pub count: u32,
    /// Instructions share an epoch if they are in one block and nothing between them writes memory.
    pub epoch: u32,
    /// Falls from each instruction to the next.
    countdown: u32,
    /// An addition of a constant to this value, on its way to a φ.
    step: PackedOption<Value>,
    pub feeds_phi: bool,
    /// Something other than the address of a load or a store needs the value.
    pub beyond_addresses: bool,
    /// A φ whose arguments are zero-extended on their edges, which saves extending the φ.
    extended_phi: bool,
}

pub(crate) struct Facts {
    usage: SecondaryMap<Value, Usage>,
    /// These two are absent when not optimising.
    dominators: Option<Dominators>,
    frequencies: Option<Frequencies>,
}

impl Facts {
    pub(crate) fn gather(function: &Function, options: &FunctionOptions) -> Facts {
        let dominators = options.is_optimising().then(|| Dominators::of_ordered(function));
        let frequencies =
            dominators.as_ref().map(|tree| Frequencies::compute(function, &Loops::compute(function, tree)));
        let mut facts = Facts { usage: SecondaryMap::new(), dominators, frequencies };
        facts.usage.resize(function.insts.len());
        let mut extensions = Vec::new();
        let (mut epoch, mut countdown) = (0, 0);
        for block in function.blocks.values().rev() {
            epoch += 1;
            for &value in block.insts.iter().rev() {
                let inst = &function[value];
                epoch += u32::from(inst.effects().intersects(Effects::WRITES) || inst.is_volatile());
                countdown += 1;
                (facts.usage[value].epoch, facts.usage[value].countdown) = (epoch, countdown);
                let only_addresses = !facts.usage[value].beyond_addresses;
                for (position, &arg) in inst.args.iter().enumerate() {
                    let usage = &mut facts.usage[arg];
                    usage.count += 1;
                    usage.feeds_phi |= inst.is_phi();
                    usage.beyond_addresses |= match inst.op {
                        Op::Load(_) | Op::Store(_) | Op::Prefetch(_) => position != 0,
                        Op::Add | Op::PtrAdd | Op::Shl => !only_addresses,
                        _ => true,
                    };
                }
                if inst.is_phi() && options.is_optimising() {
                    inst.args.iter().for_each(|&arg| facts.note_step(function, arg));
                }
                if inst.op == Op::ZExt
                    && inst.ty.is_int()
                    && function[inst.args[0]].is_phi()
                    && options.is_optimising()
                {
                    extensions.push(value);
                }
            }
        }
        for extension in extensions {
            let saved = facts.frequency(function[extension].block);
            facts.extend_phi(function, function[extension].args[0], saved, DEPTH);
        }
        facts
    }

    /// Of several steps of one variable, the earliest is kept.
    fn note_step(&mut self, function: &Function, step: Value) {
        if let (Op::Add | Op::PtrAdd, &[old, by]) = (function[step].op, &function[step].args[..])
            && function.as_const(by).is_some_and(|by| by.unsigned_abs() < 1 << 16)
            && self.usage[old].step.expand().is_none_or(|other| function[step].block < function[other].block)
        {
            self.usage[old].step = step.into();
        }
    }

    /// If a variable has been stepped by the time of `user`, its new value and the step. Reckoning back from
    /// there lets the new value have the old one's register.
    pub(crate) fn stepped(&self, function: &Function, old: Value, user: Value) -> Option<(Value, i64)> {
        let step = self.usage[old].step.expand()?;
        let is_earlier = self.usage[step].countdown > self.usage[user].countdown
            && self.dominators.as_ref()?.dominates(function[step].block, function[user].block);
        is_earlier.then_some((step, function.as_const(function[step].args[1])?))
    }

    /// Has the arguments of `phi` extended, if that happens no more often than the extension it `saves`.
    fn extend_phi(&mut self, function: &Function, phi: Value, saves: f32, depth: u32) {
        let inst = &function[phi];
        if !inst.is_phi() || self.usage[phi].extended_phi || depth == 0 {
            return;
        }
        // Assumed for now, as the φ may be among its own arguments.
        self.usage[phi].extended_phi = true;
        let mut cost = 0.0;
        for (&arg, &pred) in inst.args.iter().zip(&function[inst.block].preds) {
            self.extend_phi(function, arg, self.frequency(pred), depth - 1);
            if !self.is_extended(function, arg) {
                cost += self.frequency(pred);
            }
        }
        self.usage[phi].extended_phi = cost <= saves;
    }

    pub(crate) fn usage(&self, value: Value) -> Usage {
        self.usage[value]
    }

    pub(crate) fn is_extended_phi(&self, phi: Value) -> bool {
        self.usage[phi].extended_phi
    }

    pub(crate) fn frequency(&self, block: Block) -> f32 {
        self.frequencies.as_ref().map_or(1.0, |frequencies| frequencies.block(block))
    }

    pub(crate) fn probability(&self, block: Block, index: usize, data: &BlockData) -> f32 {
        let even = 1.0 / data.succs.len() as f32;
        self.frequencies.as_ref().map_or(even, |frequencies| frequencies.probability(block, index))
    }

    /// Whether the register of an integer is zero above the value's own bits. This is a promise that the
    /// rest of selection keeps: narrow loads extend, and every 32-bit operation clears the upper half.
    pub(crate) fn is_extended(&self, function: &Function, value: Value) -> bool {
        self.is_extended_within(function, value, DEPTH)
    }

    fn is_extended_within(&self, function: &Function, value: Value, depth: u32) -> bool {
        let inst = &function[value];
        let operand =
            |index: usize| depth > 0 && self.is_extended_within(function, inst.args[index], depth - 1);
        match inst.op {
            _ if matches!(inst.ty, Type::Pred | Type::I64) => true,
            Op::Const(_) | Op::Load(_) | Op::AtomicLoad(_) | Op::ZExt => true,
            Op::LShr | Op::UDiv | Op::URem => true,
            Op::Native(..) => inst.ty == Type::I32 || gives_mask(function, inst),
            Op::Phi => self.usage[value].extended_phi,
            Op::Trunc => operand(0) && significant_bits(function, inst.args[0]) <= inst.ty.bits(),
            Op::Add | Op::Sub | Op::Mul | Op::SDiv | Op::SRem | Op::Neg | Op::Not | Op::SExt => {
                inst.ty == Type::I32
            }
            Op::Shl | Op::AShr | Op::RotateLeft | Op::RotateRight | Op::ByteSwap => inst.ty == Type::I32,
            Op::SMin | Op::SMax | Op::UMin | Op::UMax | Op::Clz | Op::Ctz | Op::Popcount => {
                inst.ty == Type::I32
            }
            Op::And => inst.ty == Type::I32 || operand(1) || operand(0),
            Op::Or | Op::Xor => inst.ty == Type::I32 || (operand(1) && operand(0)),
            Op::Select => inst.ty == Type::I32 || (operand(1) && operand(2)),
            _ => false,
        }
    }
}

/// Whether it is an intrinsic that writes a mask register, and has a bit in its type for each lane.
pub(super) fn gives_mask(function: &Function, inst: &Inst) -> bool {
    let Op::Native(intrinsic, _) = inst.op else { return false };
    let Some(row) = Simd::of(intrinsic).map(Simd::row).filter(|row| row.kinds[0] == Kind::Mask) else {
        return false;
    };
    let width = inst.args.iter().map(|&arg| function.ty(arg).bytes()).fold(16, u32::max);
    row.kinds[1].vector_bytes(width).is_some_and(|bytes| bytes / row.from.bytes() <= inst.ty.bits())
}

/// How many of an integer's low bits may be set, by a glance at its definition.
fn significant_bits(function: &Function, value: Value) -> u32 {
    significant_bits_within(function, value, DEPTH)
}

fn significant_bits_within(function: &Function, value: Value, depth: u32) -> u32 {
    let inst = &function[value];
    let bits = inst.ty.bits();
    let operand = |index: usize| match depth {
        0 => bits,
        _ => significant_bits_within(function, inst.args[index], depth - 1),
    };
    match (inst.op, inst.args.get(1).and_then(|&right| function.as_const(right))) {
        (Op::Const(constant), _) => 64 - inst.ty.unsigned(constant).leading_zeros(),
        (Op::And, Some(mask)) => 64 - inst.ty.unsigned(mask).leading_zeros(),
        (Op::Or | Op::Xor, _) => operand(0).max(operand(1)),
        (Op::LShr, Some(count @ 0..64)) if count < bits.into() => operand(0).saturating_sub(count as u32),
        (Op::ZExt, _) => function.ty(inst.args[0]).bits(),
        (Op::Clz | Op::Ctz | Op::Popcount, _) => 7,
        _ => bits,
    }
}
