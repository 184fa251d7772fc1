//! Algebraic simplification, one instruction at a time, for a walk down the dominator tree.
//!
//! The rules live in sibling files, by the kind of operation. Each looks at an instruction whose operands
//! are simple already and names a better value for it, building what it needs; whatever it builds is
//! simplified and numbered in turn, so one visit reaches the normal form. In that form constants stand on
//! the right and outermost, subtraction of a constant is addition, multiplication by a power of two is a
//! shift, and comparisons with constants are strict.

mod address;
mod arithmetic;
mod bitwise;
mod clamp;
mod compare;
mod convert;
mod demanded;
mod facts;
mod fast_math;
mod float;
mod library;
mod psi;
mod select;
mod shift;
mod switch;
mod vector;

use std::collections::hash_map::Entry;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use self::facts::Facts;
use crate::analysis::{Bounds, Dominators, use_counts};
use crate::ir::{Block, Effects, Function, Inst, InstFlags, IntCond, Loc, Op, Shape, Type, Value, eval};
use crate::pass::Context;

/// How deep rules may build on each other. It only matters if two of them undo each other.
const MAX_DEPTH: u32 = 12;

/// Which forms the rules aim at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    /// Those that make equal things look equal.
    Canonical,
    /// Those that are cheapest to run, even where they hide something from other passes.
    Machine,
}

/// The top of an expression, as rules match it.
#[derive(Clone, Copy)]
enum Expr {
    Number(i64),
    Unary(Op, Value),
    /// A binary operation with a constant on the right.
    Imm(Op, Value, i64),
    Binary(Op, Value, Value),
    Choice(Value, Value, Value),
    Other,
}

type Key = (Op, Type, [Option<Value>; 3]);

pub(crate) struct Simplifier<'a> {
    pub(crate) f: &'a mut Function,
    context: &'a Context<'a>,
    goal: Goal,
    dominators: &'a Dominators,
    facts: Facts<'a>,
    numbers: FxHashMap<Key, Value>,
    predicated: FxHashMap<psi::PredicatedKey, Value>,
    /// Kept roughly up to date. They only decide whether a rule pays.
    uses: SecondaryMap<Value, u32>,
    block: Block,
    loc: Loc,
    depth: u32,
    /// The current block's new list of instructions.
    kept: Vec<Value>,
    pub(crate) changed: bool,
    pub(crate) changed_graph: bool,
}

impl<'a> Simplifier<'a> {
    pub(crate) fn new(
        f: &'a mut Function,
        context: &'a Context<'a>,
        dominators: &'a Dominators,
        goal: Goal,
    ) -> Simplifier<'a> {
        Simplifier {
            context,
            goal,
            dominators,
            facts: Facts::new(f, dominators),
            numbers: FxHashMap::with_capacity_and_hasher(f.size() / 2, Default::default()),
            predicated: FxHashMap::default(),
            uses: use_counts(f),
            block: Block::ENTRY,
            loc: Loc::NONE,
            depth: 0,
            kept: Vec::new(),
            changed: false,
            changed_graph: false,
            f,
        }
    }

    /// Starts on a block. Blocks must come in the dominator tree's preorder.
    pub(crate) fn enter(&mut self, block: Block) {
        self.block = block;
        self.facts.enter(self.f, block);
    }

    /// Gives the block the instructions that were kept or built since [`Simplifier::enter`].
    pub(crate) fn leave(&mut self) {
        std::mem::swap(&mut self.f[self.block].insts, &mut self.kept);
        self.kept.clear();
    }

    /// Simplifies an instruction of the block, other than a φ. Gives another value for it, or `None` if it
    /// is needed; then the caller keeps, replaces or removes it, unless it is gone already.
    pub(crate) fn visit(&mut self, value: Value) -> Option<Value> {
        self.f.resolve_operands(value);
        self.loc = self.f[value].loc;
        if self.f[value].flags.contains(InstFlags::STRICT) {
            return self.fold(value);
        }
        if let Some(guard) = self.f[value].guard.expand() {
            return if self.f.ty(guard).is_mask() { None } else { self.guarded(value, guard) };
        }
        if self.uses[value] == 0 && !self.f[value].effects().contains(Effects::KEPT) {
            return None;
        }
        self.changed |= self.facts.substitute_constants(self.f, value);
        self.simplify(value)
    }

    pub(crate) fn keep(&mut self, value: Value) {
        self.kept.push(value);
    }

    pub(crate) fn keep_phi(&mut self, phi: Value) {
        self.facts.bound_phi(self.f, phi);
        self.keep(phi);
    }

    pub(crate) fn replace(&mut self, old: Value, new: Value) {
        self.uses[new] += self.uses[old];
        self.release_operands(old);
        self.f.replace(old, new);
        self.changed = true;
    }

    pub(crate) fn remove(&mut self, value: Value) {
        self.release_operands(value);
        self.f.remove(value);
        self.changed = true;
    }

    fn release_operands(&mut self, value: Value) {
        for &operand in &self.f[value].args {
            self.uses[operand] = self.uses[operand].saturating_sub(1);
        }
    }

    /// The successor that the block's terminator is sure to take.
    pub(crate) fn known_successor(&self, terminator: Value) -> Option<Block> {
        let &tested = self.f[terminator].args.first()?;
        let bits = if self.f.ty(tested) == Type::Pred {
            self.truth(tested)?.into()
        } else {
            self.f.as_const(tested)?
        };
        self.f.successor_on(self.block, bits)
    }

    fn simplify(&mut self, value: Value) -> Option<Value> {
        if let Some(better) =
            self.fold(value).or_else(|| self.apply_rules(value)).filter(|&better| better != value)
        {
            return Some(better);
        }
        let ty = self.f.ty(value);
        if ty.is_int() {
            let bounds = self.facts.bound(self.f, value);
            if bounds.min == bounds.max {
                return Some(self.int(ty, bounds.min));
            }
        }
        self.number(value)
    }

    fn fold(&mut self, value: Value) -> Option<Value> {
        let inst = &self.f[value];
        if !matches!(self.f[*inst.args.first()?].op, Op::Const(_) | Op::Wide(_)) || inst.ty == Type::Void {
            return None;
        }
        eval::fold(self.f, value)
    }

    fn apply_rules(&mut self, value: Value) -> Option<Value> {
        let inst = &self.f[value];
        let (op, ty, flags) = (inst.op, inst.ty, inst.flags);
        match (op, &inst.args[..]) {
            (Op::Load(_) | Op::Store(_), _) => self.access(value),
            (Op::Call(..), _) => self.library_call(value),
            (Op::MemCopy(_) | Op::MemMove(_) | Op::MemFill(_), _) => self.bulk(value),
            (Op::Branch(_), _) => self.decision(value),
            (Op::Switch(_), _) => {
                self.narrow_switch(value);
                None
            }
            (Op::IsConstant, &[a]) => self.f.as_bits(a).map(|_| self.int(ty, 1)),
            (Op::Select | Op::Psi, &[condition, ..]) if self.f.ty(condition).is_mask() => None,
            (Op::Select, &[condition, a, b]) => self.select(condition, a, b),
            (Op::Psi, _) => self.psi(value),
            (Op::Bitcast, &[a]) => self.bitcast(ty, a),
            (Op::ExtractLane(lane), &[a]) => self.extract(lane, a),
            (Op::Slice(first), &[a]) => self.slice(ty, first, a),
            _ if ty.is_vector() => self.vector(value),
            (Op::Trunc | Op::ZExt | Op::SExt, &[a]) => self.resize(op, ty, a),
            (Op::FNeg | Op::FAbs | Op::FConvert | Op::SIntToFloat | Op::UIntToFloat, &[a]) => {
                self.float_unary(op, flags, ty, a)
            }
            (Op::Neg, &[a]) => self.negate(flags, a),
            (Op::Not, &[a]) => self.complement(a),
            (Op::ByteSwap, &[a]) => (self.f[a].op == op).then(|| self.f[a].args[0]),
            (Op::ICmp(cond), &[a, b]) => self.compare(cond, a, b),
            (Op::FCmp(cond), &[a, b]) => self.float_compare(cond, flags, a, b),
            (_, &[a, b]) if op.is_commutative() && self.is_const(a) && !self.is_const(b) => {
                Some(self.flagged(op, flags, b, a))
            }
            (Op::FAdd | Op::FSub | Op::FMul | Op::FDiv, &[a, b]) => {
                self.float_binary(op, flags, a, b).or_else(|| self.fast_binary(op, flags, a, b))
            }
            (Op::PtrAdd, &[a, b]) => self.pointer_add(a, b),
            (Op::Add, &[a, b]) => self.add(flags, a, b),
            (Op::Sub, &[a, b]) => self.subtract(flags, a, b),
            (Op::Mul, &[a, b]) => self.multiply(flags, a, b),
            (Op::SDiv | Op::UDiv | Op::SRem | Op::URem, &[a, b]) => self.divide(op, flags, a, b),
            (Op::SMin | Op::SMax | Op::UMin | Op::UMax, &[a, b]) => self.extremum(op, a, b),
            (Op::And | Op::Or | Op::Xor, &[a, b]) => self.bitwise(op, a, b),
            (_, &[a, b]) if op.info().shape == Shape::Overflow => self.overflow(op, a, b),
            (Op::Shl | Op::LShr | Op::AShr | Op::RotateLeft | Op::RotateRight, &[a, b]) => {
                self.shift(op, flags, a, b)
            }
            _ => None,
        }
    }

    /// An earlier instruction that computes the same, or else makes this one the representative.
    fn number(&mut self, value: Value) -> Option<Value> {
        let inst = &self.f[value];
        if !(inst.effects() - Effects::TRAPS).is_empty() || inst.args.len() > 3 || inst.ty == Type::Void {
            return None;
        }
        let mut args = std::array::from_fn(|index| inst.args.get(index).copied());
        let mut op = inst.op;
        match op {
            Op::ICmp(cond) if args[0] > args[1] => {
                (op, args) = (Op::ICmp(cond.swapped()), [args[1], args[0], None])
            }
            // The callee and the arguments decide the result; the signature's index does not.
            Op::Call(..) => op = Op::Removed,
            _ if op.is_commutative() && args[0] > args[1] => args.swap(0, 1),
            _ => {}
        }
        match self.numbers.entry((op, inst.ty, args)) {
            Entry::Occupied(mut entry) => {
                let (earlier, flags) = (*entry.get(), inst.flags);
                // The earlier one loses the promises that this one lacks, so nothing may rest on them.
                let agrees = flags.contains(self.f[earlier].flags)
                    || self.facts.defined_bounds_contain(earlier, value);
                let means_same = (flags ^ self.f[earlier].flags) & InstFlags::DEMANDS == InstFlags::empty();
                if agrees && means_same && self.dominators.dominates(self.f[earlier].block, self.block) {
                    self.f[earlier].flags &= flags;
                    return Some(earlier);
                }
                entry.insert(value);
            }
            Entry::Vacant(entry) => {
                entry.insert(value);
            }
        }
        None
    }

    /// The simplest value for a new instruction, placed before the one being visited.
    pub(crate) fn build(&mut self, inst: Inst) -> Value {
        let value = self.f.create(self.block, inst.at(self.loc));
        self.depth += 1;
        let better = if self.depth <= MAX_DEPTH { self.simplify(value) } else { None };
        self.depth -= 1;
        better.unwrap_or_else(|| {
            for &operand in &self.f[value].args {
                self.uses[operand] += 1;
            }
            self.keep(value);
            value
        })
    }

    /// Changes the instruction being visited in place. It is what a rule gives when the instruction stays.
    fn update(&mut self, value: Value, op: Op, args: &[Value]) -> Option<Value> {
        self.release_operands(value);
        for &operand in args {
            self.uses[operand] += 1;
        }
        let flags = self.f[value].flags;
        self.f.rewrite(value, op, args);
        self.f[value].flags = flags;
        self.changed = true;
        None
    }

    #[inline]
    fn view(&self, value: Value) -> Expr {
        let inst = &self.f[value];
        match (inst.op, &inst.args[..]) {
            (Op::Const(bits), _) => Expr::Number(bits),
            (Op::Phi | Op::Psi | Op::Load(_) | Op::Call(..), _) => Expr::Other,
            (op, &[a]) => Expr::Unary(op, a),
            (op, &[a, b]) => self.f.as_const(b).map_or(Expr::Binary(op, a, b), |bits| Expr::Imm(op, a, bits)),
            (Op::Select, &[condition, a, b]) => Expr::Choice(condition, a, b),
            _ => Expr::Other,
        }
    }

    fn is_const(&self, value: Value) -> bool {
        self.f.as_bits(value).is_some()
    }

    /// Whether the instruction dies once the one being simplified no longer needs it.
    fn is_single_use(&self, value: Value) -> bool {
        self.uses[value] <= 1
    }

    fn promises(&self, value: Value, flags: InstFlags) -> bool {
        self.f[value].flags.contains(flags)
    }

    fn bounds(&self, value: Value) -> Bounds {
        self.facts.bounds(self.f, value)
    }

    fn truth(&self, predicate: Value) -> Option<bool> {
        self.facts.truth(self.f, predicate)
    }

    fn int(&mut self, ty: Type, bits: i64) -> Value {
        self.f.constant(ty, bits)
    }

    pub(crate) fn convert(&mut self, op: Op, ty: Type, a: Value) -> Value {
        if self.f.ty(a) == ty { a } else { self.build(Inst::new(op, ty, &[a])) }
    }

    fn unary(&mut self, op: Op, a: Value) -> Value {
        self.build(Inst::new(op, self.f.ty(a), &[a]))
    }

    fn binary(&mut self, op: Op, a: Value, b: Value) -> Value {
        self.flagged(op, InstFlags::empty(), a, b)
    }

    fn flagged(&mut self, op: Op, flags: InstFlags, a: Value, b: Value) -> Value {
        self.build(Inst::new(op, self.f.ty(a), &[a, b]).with_flags(flags))
    }

    pub(crate) fn imm(&mut self, op: Op, a: Value, b: i64) -> Value {
        self.flagged_imm(op, InstFlags::empty(), a, b)
    }

    fn flagged_imm(&mut self, op: Op, flags: InstFlags, a: Value, b: i64) -> Value {
        let b = self.int(self.f.ty(a), b);
        self.flagged(op, flags, a, b)
    }

    fn icmp(&mut self, cond: IntCond, a: Value, b: Value) -> Value {
        self.build(Inst::new(Op::ICmp(cond), Type::Pred, &[a, b]))
    }

    fn icmp_imm(&mut self, cond: IntCond, a: Value, b: i64) -> Value {
        let b = self.int(self.f.ty(a), b);
        self.icmp(cond, a, b)
    }

    fn choose(&mut self, condition: Value, a: Value, b: Value) -> Value {
        self.build(Inst::new(Op::Select, self.f.ty(a), &[condition, a, b]))
    }
}

const NSW: InstFlags = InstFlags::NO_SIGNED_WRAP;
const NUW: InstFlags = InstFlags::NO_UNSIGNED_WRAP;
const EXACT: InstFlags = InstFlags::EXACT;

/// `k`, if the constant read without a sign is two to the power `k`.
fn exact_log2(ty: Type, constant: i64) -> Option<i64> {
    ty.unsigned(constant).is_power_of_two().then(|| constant.trailing_zeros().into())
}
