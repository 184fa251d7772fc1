//! Masks. Each becomes a vector of integers whose lanes are all ones or all
//! zeros, as wide as what was compared to make it, and is resized where it decides among lanes of another width. Where
//! the machine has mask registers, a load or a store takes the bits of that vector.

use rustc_hash::{FxHashMap, FxHashSet};

use super::idioms::in_pieces;
use super::{Abilities, emit_like, lanes, rewrite_all};
use crate::ir::{Access, Block, Builder, Function, Inst, InstFlags, IntCond, Op, Type, Value};
use crate::machine::Meaning;

pub(super) fn run(f: &mut Function, abilities: Abilities) {
    if !f.insts.values().any(|inst| inst.ty.is_mask()) {
        return;
    }
    let (mut masks, mut phis) = (
        Masks {
            abilities,
            integers: Default::default(),
            zeroed: Default::default(),
            filled: Default::default(),
        },
        Vec::new(),
    );
    rewrite_all(f, |b, value, inst| {
        let new = match inst.guard.expand().filter(|&guard| b.func.ty(guard).is_mask()) {
            Some(guard) if !b.func.is_speculable(value) => masks.guarded(b, inst, guard),
            Some(_) => {
                let bare = Inst { guard: None.into(), ..inst.clone() };
                masks.rewrite(b, &bare).unwrap_or_else(|| b.func.append(b.block, bare))
            }
            None => masks.rewrite(b, inst)?,
        };
        if inst.ty.is_mask() {
            masks.integers.insert(value, new);
            phis.extend(inst.is_phi().then(|| (new, inst.clone())));
            b.func.remove(value);
        } else if inst.ty == Type::Void {
            b.func.remove(value);
        } else {
            b.func.replace(value, new);
        }
        Some(())
    });
    for (phi, old) in phis {
        for (pred, arg) in f[old.block].preds.clone().into_iter().zip(old.args) {
            let ty = f.ty(phi);
            let arg = f.build_at(pred, f[pred].insts.len() - 1, |b| masks.get(b, arg, ty));
            f[phi].args.push(arg);
        }
    }
    f.sweep();
}

struct Masks {
    abilities: Abilities,
    integers: FxHashMap<Value, Value>,
    /// Vectors that are zero where a mask is false, each with that mask.
    zeroed: FxHashSet<(Value, Value)>,
    /// In a block, a vector with the lanes that a mask leaves out taken from a constant.
    filled: FxHashMap<(Block, Value, Value, Value), Value>,
}

impl Masks {
    /// The type that a mask has become. One that no comparison made gets lanes that fill 128 bits.
    fn type_of(&self, f: &Function, mask: Value) -> Type {
        self.integers.get(&mask).map_or_else(|| natural(f.ty(mask)), |&integers| f.ty(integers))
    }

    /// The mask as integers of type `ty`.
    fn get(&self, b: &mut Builder, mask: Value, ty: Type) -> Value {
        match self.integers.get(&mask) {
            Some(&integers) => b.resize(integers, ty, true),
            None => {
                let truths: Vec<u128> =
                    (0..ty.lanes()).map(|at| b.func.as_lane(mask, at).unwrap_or(0)).collect();
                b.func.constant_lanes(ty, |at| truths[at as usize].wrapping_neg())
            }
        }
    }

    fn truth(&self, b: &mut Builder, mask: Value, at: u32) -> Value {
        let integers = self.get(b, mask, self.type_of(b.func, mask));
        let lane = lanes::extract(b, integers, at);
        b.icmp_imm(IntCond::Ne, lane, 0)
    }

    /// `None` if the instruction has nothing to do with masks.
    fn rewrite(&self, b: &mut Builder, inst: &Inst) -> Option<Value> {
        let first = *inst.args.first()?;
        let from = b.func.ty(first);
        (inst.ty.is_mask() || from.is_mask()).then(|| match inst.op {
            Op::Phi => b.emit(Op::Phi, natural(inst.ty), &[]),
            Op::ICmp(_) | Op::FCmp(_) => emit_like(b, inst, inst.op, from.comparison(), &inst.args),
            Op::Splat => {
                let lane = lanes::filled(b, first, natural(inst.ty).lane());
                b.emit(Op::Splat, natural(inst.ty), &[lane])
            }
            Op::ExtractLane(at) => self.truth(b, first, at.into()),
            Op::SExt => self.get(b, first, inst.ty),
            Op::ZExt => {
                let ones = self.get(b, first, inst.ty);
                b.unary(Op::Neg, ones)
            }
            Op::Select => self.select(b, first, inst.args[1], inst.args[2]),
            Op::IsConstant => b.constant(inst.ty, 0),
            op => {
                let ty = self.type_of(b.func, first);
                let args: Vec<Value> = inst.args.iter().map(|&arg| self.get(b, arg, ty)).collect();
                b.emit(op, ty, &args)
            }
        })
    }

    fn select(&self, b: &mut Builder, test: Value, yes: Value, no: Value) -> Value {
        let is_mask = b.func.ty(yes).is_mask();
        let is_zero =
            |side: Value| (0..b.func.ty(side).lanes()).all(|at| b.func.as_lane(side, at) == Some(0));
        let zeros = [is_zero(yes), is_zero(no)];
        let ty = if is_mask { self.type_of(b.func, yes) } else { b.func.ty(yes) };
        let bits = ty.as_integers();
        let [yes, no] =
            [yes, no].map(|side| if is_mask { self.get(b, side, ty) } else { b.bitcast(side, bits) });
        if b.func.ty(test) == Type::Pred {
            return b.select(test, yes, no);
        }
        let chosen = self.get(b, test, bits);
        if let Some(blend) = (zeros == [false; 2]).then(|| self.blend(b, ty, [no, yes, chosen])).flatten() {
            return blend;
        }
        let others = b.unary(Op::Not, chosen);
        let (yes, no) = (b.binary(Op::And, chosen, yes), b.binary(Op::And, others, no));
        let either = match zeros {
            [true, _] => no,
            [_, true] => yes,
            _ => b.binary(Op::Or, yes, no),
        };
        b.bitcast(either, ty)
    }

    fn blend(&self, b: &mut Builder, ty: Type, operands: [Value; 3]) -> Option<Value> {
        let blended = if ty.lane().is_float() { ty } else { Type::I8.filling(ty.bits())? };
        let (native, register) = self.abilities.native(Meaning::Blend, blended)?;
        let operands = operands.map(|operand| b.bitcast(operand, blended));
        let blend = in_pieces(b, register, &operands, |b, pieces, _| {
            b.emit(Op::Native(native, None), register, pieces)
        });
        Some(b.bitcast(blend, ty))
    }

    /// An instruction that must have no effect in the lanes that its guard leaves out.
    fn guarded(&mut self, b: &mut Builder, inst: &Inst, guard: Value) -> Value {
        let result = match inst.op {
            Op::Load(access) | Op::Store(access) if !access.is_opaque() && inst.flags.is_empty() => {
                self.masked_access(b, inst, access, guard)
            }
            op if op.may_raise() => Some(self.quieted(b, inst, guard)),
            _ => None,
        };
        match result {
            Some(result) => {
                self.zeroed.insert((result, guard));
                result
            }
            None => self.guarded_lanes(b, inst, guard),
        }
    }

    fn masked_access(&self, b: &mut Builder, inst: &Inst, access: Access, guard: Value) -> Option<Value> {
        let stored = inst.args.get(1).copied();
        let ty = stored.map_or(inst.ty, |stored| b.func.ty(stored));
        let (native, register, to_bits) = self.abilities.masked_access(stored.is_some(), ty)?;
        let operands: Vec<Value> = [self.get(b, guard, ty.as_integers())].into_iter().chain(stored).collect();
        Some(in_pieces(b, register, &operands, |b, pieces, first| {
            let offset = i64::from(access.offset) + i64::from(first * ty.lane().bytes());
            let address =
                if offset == 0 { inst.args[0] } else { b.binary_imm(Op::PtrAdd, inst.args[0], offset) };
            let count = Type::int_of_bytes(register.lanes().div_ceil(8).into()).expect("at most 64 lanes");
            let bits = to_bits.map(|it| b.emit(Op::Native(it, None), count, &pieces[..1]));
            let (ty, args): (Type, &[Value]) = match (pieces, bits) {
                (&[_, stored], Some(bits)) => (Type::Void, &[address, stored, bits]),
                (&[mask, stored], None) => (Type::Void, &[address, mask, stored]),
                (_, Some(bits)) => (register, &[address, bits]),
                (_, None) => (register, &[pieces[0], address]),
            };
            b.emit(Op::Native(native, None), ty, args)
        }))
    }

    /// Floating-point arithmetic raises nothing on zeros, with one for a divisor.
    fn quieted(&mut self, b: &mut Builder, inst: &Inst, guard: Value) -> Value {
        let harmless = |(index, &arg): (usize, &Value)| {
            let (ty, is_divisor) = (b.func.ty(arg), (inst.op, index) == (Op::FDiv, 1));
            if !is_divisor && self.zeroed.contains(&(arg, guard)) {
                return arg;
            }
            let filler = if is_divisor { b.func.real(ty, 1.0) } else { b.func.constant_bits(ty, 0) };
            let key = (b.block, guard, arg, filler);
            let filled = self.filled.get(&key).copied().unwrap_or_else(|| self.select(b, guard, arg, filler));
            *self.filled.entry(key).or_insert(filled)
        };
        let bare = Inst {
            guard: None.into(),
            args: inst.args.iter().enumerate().map(harmless).collect(),
            ..inst.clone()
        };
        self.rewrite(b, &bare).unwrap_or_else(|| b.func.append(b.block, bare))
    }

    /// Runs each lane by itself.
    fn guarded_lanes(&self, b: &mut Builder, inst: &Inst, guard: Value) -> Value {
        let ty = if inst.ty.is_mask() { b.func.ty(inst.args[0]).comparison() } else { inst.ty };
        let count = b.func.ty(guard).lanes();
        let lane = |at: u32| {
            let flags = inst.flags - InstFlags::DISMISSIBLE;
            let runs = self.truth(b, guard, at);
            let guarded = Inst { ty, flags, guard: runs.into(), ..inst.clone() };
            let advanced = |access: Access, lane: Type| access.advanced((at * lane.bytes()) as i32);
            let result = match inst.op {
                Op::Load(access) => {
                    emit_like(b, &guarded, Op::Load(advanced(access, ty.lane())), ty.lane(), &inst.args)
                }
                Op::Store(access) => {
                    let stored = lanes::extract(b, inst.args[1], at);
                    let op = Op::Store(advanced(access, b.func.ty(stored)));
                    emit_like(b, &guarded, op, Type::Void, &[inst.args[0], stored])
                }
                _ => lanes::scalar(b, &guarded, at, &lanes::extract),
            };
            if ty == Type::Void {
                return result;
            }
            // A lane that is left out still goes through the logic of a blend, which poison would get past.
            let zero = b.func.constant_bits(ty.lane(), 0);
            b.select(runs, result, zero)
        };
        let results: Vec<Value> = (0..count).map(lane).collect();
        if ty == Type::Void { results[0] } else { lanes::assemble(b, ty, &results) }
    }
}

fn natural(mask: Type) -> Type {
    let bytes = (16 / mask.lanes()).clamp(1, 8);
    mask.with_lane(Type::int_of_bytes(bytes.into()).expect("a power of two up to eight"))
}
