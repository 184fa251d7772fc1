//! Vectors whose size is not a register's: those that are too short, and conversions, whose two sides differ in size.
//!
//! A short vector lies in the low lanes of the smallest register, its *container*, and the other lanes hold anything. Before
//! floating-point arithmetic they are made to repeat the low ones, so that they raise no exception of their own.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Abilities, emit_like, lanes, rewrite_all};
use crate::ir::{Access, Args, Builder, Effects, Function, Inst, Op, Shape, Type, Value};

pub(super) struct Fitter {
    pub(super) abilities: Abilities,
    /// The size of a container.
    pub(super) bits: u32,
    containers: FxHashMap<Value, Value>,
    /// The containers whose lanes repeat.
    repeated: FxHashSet<Value>,
    /// The loads of this block that no write has followed. Any part of one can be loaded again.
    fresh: FxHashSet<Value>,
}

pub(super) fn run(f: &mut Function, abilities: Abilities) {
    let Some(bits) = abilities.smallest_register() else { return };
    let mut fitter = Fitter {
        abilities,
        bits,
        containers: Default::default(),
        repeated: Default::default(),
        fresh: Default::default(),
    };
    // Where a short vector leaves the function, the splitter makes scalars of all.
    let is_passed = |value: Value| {
        let is_opaque =
            matches!(f[value].op, Op::Call(..) | Op::Result(_) | Op::Return | Op::Asm(..) | Op::Native(..));
        is_opaque && f[value].args.iter().chain([&value]).any(|&it| fitter.is_short(f.ty(it)))
    };
    if f.signature.params.iter().any(|param| fitter.is_short(param.ty)) || f.placed().any(is_passed) {
        return;
    }
    let (mut phis, mut retired) = (Vec::new(), Vec::new());
    rewrite_all(f, |b, value, inst| {
        let new = fitter.rewrite(b, inst);
        match inst.op {
            Op::Load(access) if !access.is_opaque() && inst.guard.is_none() && inst.flags.is_empty() => {
                _ = fitter.fresh.insert(value)
            }
            _ if inst.effects().contains(Effects::WRITES) || inst.op.is_terminator() => fitter.fresh.clear(),
            _ => {}
        }
        let new = new?;
        if fitter.is_short(inst.ty) || inst.ty == Type::Void {
            fitter.containers.insert(value, new);
            phis.extend(inst.is_phi().then(|| (new, inst.args.clone())));
            retired.push(value);
        } else {
            b.func.replace(value, new);
        }
        Some(())
    });
    for (phi, args) in phis {
        f[phi].args = args.into_iter().map(|arg| fitter.held(f, arg)).collect();
    }
    retired.into_iter().for_each(|value| f.remove(value));
    f.sweep();
}

impl Fitter {
    pub(super) fn is_short(&self, ty: Type) -> bool {
        ty.is_vector() && ty.bits() < self.bits
    }

    /// The type that holds a value of this one.
    pub(super) fn holder(&self, ty: Type) -> Type {
        ty.lane().filling(self.bits).filter(|_| self.is_short(ty)).unwrap_or(ty)
    }

    /// The value itself, or its container.
    pub(super) fn held(&mut self, f: &mut Function, value: Value) -> Value {
        let (value, ty) = (f.resolve(value), f.ty(value));
        let lanes: Option<Vec<u128>> = match self.containers.get(&value) {
            Some(&container) => return container,
            None if self.is_short(ty) => (0..ty.lanes()).map(|at| f.as_lane(value, at)).collect(),
            None => return value,
        };
        let container = match lanes {
            Some(lanes) => f.constant_lanes(self.holder(ty), |at| lanes[at as usize % lanes.len()]),
            None => f.undef(self.holder(ty)),
        };
        self.repeated.insert(container);
        container
    }

    /// The first `bytes` of a container, over and over.
    pub(super) fn repeat(&mut self, b: &mut Builder, container: Value, bytes: u32) -> Value {
        if self.repeated.contains(&container) {
            container
        } else {
            shuffle(b, container, container, |at| at % bytes)
        }
    }

    fn load(&mut self, b: &mut Builder, like: &Inst, ty: Type, access: Access) -> Value {
        if !self.is_short(ty) {
            return emit_like(b, like, Op::Load(access), ty, &like.args);
        }
        let bits = if ty.bits() == 64 { Type::F64 } else { integer(ty) };
        let scalar = emit_like(b, like, Op::Load(access), bits, &like.args);
        self.contain(b, scalar, ty)
    }

    /// The container of the short vector that has the bits of a scalar.
    fn contain(&mut self, b: &mut Builder, scalar: Value, ty: Type) -> Value {
        let whole = b.func.ty(scalar).filling(self.bits).expect("a container has two of any scalar");
        let empty = b.func.undef(whole);
        let vector = match ty.lane().is_float() {
            true => b.emit(Op::Splat, whole, &[scalar]),
            false => b.emit(Op::InsertLane(0), whole, &[empty, scalar]),
        };
        let container = b.bitcast(vector, self.holder(ty));
        self.repeated.extend(ty.lane().is_float().then_some(container));
        container
    }

    /// The low bits of a container as a scalar.
    fn lowest(&self, b: &mut Builder, container: Value, ty: Type) -> Value {
        let vector = b.bitcast(container, ty.filling(self.bits).expect("a container has two of any scalar"));
        b.emit(Op::ExtractLane(0), ty, &[vector])
    }

    /// The lanes of a vector from `first` on, held as a `ty` is.
    pub(super) fn slice(&mut self, b: &mut Builder, vector: Value, first: u32, ty: Type) -> Value {
        let (held, size) = (self.held(b.func, vector), ty.lane().bytes());
        match b.func[vector].op {
            _ if b.func.ty(vector) == ty => held,
            Op::Load(access)
                if self.fresh.contains(&vector)
                    && b.func.ty(vector).bits() > self.bits
                    && ty.bits() >= 32 =>
            {
                self.load(b, &b.func[vector].clone(), ty, access.advanced((first * size) as i32))
            }
            _ => self.slice_held(b, held, first, ty),
        }
    }

    pub(super) fn slice_held(&self, b: &mut Builder, held: Value, first: u32, ty: Type) -> Value {
        let (holder, size) = (self.holder(ty), ty.lane().bytes());
        let within = first % holder.lanes();
        let register = if b.func.ty(held) == holder {
            held
        } else {
            b.emit(Op::Slice((first - within) as u8), holder, &[held])
        };
        // A rotation of the whole register is one instruction wherever a part of it would be.
        if within == 0 {
            register
        } else {
            shuffle(b, register, register, |at| (at + within * size) % holder.bytes())
        }
    }

    /// Joins pieces of type `piece`, each held as such a one is.
    pub(super) fn join(&self, b: &mut Builder, pieces: &[Value], piece: Type) -> Value {
        if let [only] = *pieces {
            return only;
        }
        let (low, high) = pieces.split_at(pieces.len() / 2);
        let [low, high] = [low, high].map(|half| self.join(b, half, piece));
        let half = piece.lane().times(piece.lanes() * pieces.len() as u32 / 2).expect("it is half of a type");
        if !self.is_short(half) {
            return b.emit(
                Op::Concat,
                half.lane().times(2 * half.lanes()).expect("it is a type"),
                &[low, high],
            );
        }
        let (size, whole) = (half.bytes(), self.bits / 8);
        shuffle(b, low, high, |at| at / (2 * size) * size + at % size + whole * (at / size % 2))
    }

    /// `None` if the instruction is in order as it is.
    fn rewrite(&mut self, b: &mut Builder, inst: &Inst) -> Option<Value> {
        let (ty, from) = (inst.ty, inst.args.first().map_or(Type::Void, |&arg| b.func.ty(arg)));
        let has_short = self.is_short(ty) || inst.args.iter().any(|&arg| self.is_short(b.func.ty(arg)));
        let is_conversion =
            ty.is_vector() && inst.op.is_lane_wise() && inst.op.info().shape == Shape::Convert;
        if is_conversion && from.bits() != ty.bits() {
            return self.convert(b, inst).or_else(|| has_short.then(|| self.by_lanes(b, inst)));
        }
        if !has_short {
            return None;
        }
        let holder = self.holder(ty);
        if inst.is_phi() {
            return Some(b.emit(Op::Phi, holder, &[]));
        }
        let args: Args = inst.args.iter().map(|&arg| self.held(b.func, arg)).collect();
        Some(match inst.op {
            Op::Load(access) => self.load(b, inst, ty, access),
            Op::Store(_) => {
                let stored = b.func.ty(inst.args[1]);
                let scalar =
                    self.lowest(b, args[1], if stored.bits() == 64 { Type::F64 } else { integer(stored) });
                emit_like(b, inst, inst.op, ty, &[args[0], scalar])
            }
            Op::Bitcast if !from.is_vector() => self.contain(b, args[0], ty),
            Op::Bitcast if !ty.is_vector() => self.lowest(b, args[0], ty),
            Op::Bitcast => b.bitcast(args[0], holder),
            Op::Slice(first) => self.slice(b, inst.args[0], first.into(), ty),
            Op::Concat => self.join(b, &args, from),
            Op::Shuffle(id) => {
                let picks = b.func.wide_bytes(id).to_vec();
                self.short_shuffle(b, &args, ty, &picks)
            }
            Op::SNarrow | Op::UNarrow => {
                let both = self.join(b, &args, from);
                emit_like(b, inst, inst.op, holder, &[both, both])
            }
            Op::SDiv | Op::UDiv | Op::SRem | Op::URem => self.by_lanes(b, inst),
            Op::IsConstant => b.constant(ty, 0),
            op if op.may_raise() => {
                let args: Args = args.into_iter().map(|arg| self.repeat(b, arg, from.bytes())).collect();
                let result = emit_like(b, inst, op, holder, &args);
                self.repeated.insert(result);
                result
            }
            op => {
                let result = emit_like(b, inst, op, holder, &args);
                self.repeated.extend((op == Op::Splat).then_some(result));
                result
            }
        })
    }

    /// Few shuffles of two registers are one instruction. Interleaving is, and any other shuffle starts by joining the two.
    fn short_shuffle(&self, b: &mut Builder, containers: &[Value], ty: Type, picks: &[u8]) -> Value {
        let (size, lane, whole) = (ty.bytes(), ty.lane().bytes(), self.bits / 8);
        let pick = |at: u32| u32::from(picks[(at % size) as usize]);
        let zipped = |at: u32, second: u32| at / (2 * lane) * lane + at % lane + at / lane % 2 * second;
        let (first, second) = (containers[0], containers[1]);
        if first == second {
            return shuffle(b, first, first, |at| pick(at) % size);
        }
        match [0, size / 2].into_iter().find(|from| (0..size).all(|at| pick(at) == from + zipped(at, size))) {
            Some(from) => {
                let both = shuffle(b, first, second, |at| zipped(at, whole));
                self.slice_held(b, both, 2 * from / lane, ty)
            }
            None => {
                let both = self.join(b, containers, ty);
                shuffle(b, both, both, pick)
            }
        }
    }

    fn by_lanes(&mut self, b: &mut Builder, inst: &Inst) -> Value {
        let held =
            Inst { args: inst.args.iter().map(|&arg| self.held(b.func, arg)).collect(), ..inst.clone() };
        let all: Vec<Value> =
            (0..inst.ty.lanes()).map(|at| lanes::scalar(b, &held, at, &lanes::extract)).collect();
        lanes::assemble(b, self.holder(inst.ty), &all)
    }
}

fn integer(ty: Type) -> Type {
    Type::int_of_bytes(ty.bytes().into()).expect("a short vector has the size of an integer")
}

pub(super) fn shuffle(b: &mut Builder, first: Value, second: Value, pick: impl Fn(u32) -> u32) -> Value {
    let ty = b.func.ty(first);
    let picks: Vec<u8> = (0..ty.bytes()).map(|at| pick(at) as u8).collect();
    let op = Op::Shuffle(b.func.intern_bytes(&picks));
    b.emit(op, ty, &[first, second])
}
