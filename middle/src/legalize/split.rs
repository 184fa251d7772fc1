//! Splits each vector that no register holds into *parts*: the widest vectors that one does, or else scalars. A
//! function takes and gives such a vector as its parts, one after the other.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::{Abilities, emit_like, lanes, registers, rewrite_all};
use crate::ir::{Access, Args, Builder, Function, Inst, Op, Param, Shape, Signature, Type, Value};

type Parts = SmallVec<[Value; 4]>;

/// Whether the instruction needs in one register a vector that fits none.
pub(super) fn is_stuck(f: &Function, value: Value, abilities: Abilities) -> bool {
    let inst = &f[value];
    let mut types = inst.args.iter().map(|&arg| f.ty(arg)).chain([inst.ty]);
    match inst.op {
        Op::Asm(id, _) => {
            !types.chain(f.asms[id].outputs.iter().map(|output| output.ty)).all(|ty| abilities.holds(ty))
        }
        Op::Native(..) => !types.all(|ty| abilities.holds(ty)),
        _ => false,
    }
}

pub(super) fn run(f: &mut Function, abilities: Abilities) {
    let mut splitter = Splitter { abilities, parts: FxHashMap::default(), results: FxHashMap::default() };
    splitter.split_parameters(f);
    let mut phis = Vec::new();
    rewrite_all(f, |b, value, inst| {
        let parts = splitter.rewrite(b, value, inst)?;
        phis.extend(inst.is_phi().then(|| (parts.clone(), inst.args.clone())));
        match inst.ty {
            ty if !abilities.holds(ty) => _ = splitter.parts.insert(value, parts),
            Type::Void => {}
            _ => {
                b.func.replace(value, parts[0]);
                return Some(());
            }
        }
        b.func.remove(value);
        Some(())
    });
    for (parts, args) in phis {
        for arg in args {
            parts.iter().zip(splitter.parts_of(f, arg)).for_each(|(&phi, part)| f[phi].args.push(part));
        }
    }
    f.sweep();
}

struct Splitter {
    abilities: Abilities,
    parts: FxHashMap<Value, Parts>,
    /// For a call that has been made anew, the parts of each result.
    results: FxHashMap<Value, Vec<Parts>>,
}

impl Splitter {
    fn types_of(&self, ty: Type) -> std::iter::RepeatN<Type> {
        let part = self.abilities.part_of(ty);
        std::iter::repeat_n(part, (ty.lanes() / part.lanes()) as usize)
    }

    fn signature(&self, old: &Signature) -> Signature {
        let params =
            old.params.iter().flat_map(|&param| self.types_of(param.ty).map(move |ty| Param { ty, ..param }));
        let results = old.results.iter().flat_map(|&ty| self.types_of(ty));
        Signature { params: params.collect(), results: results.collect(), allocation: None, ..old.clone() }
    }

    fn split_parameters(&mut self, f: &mut Function) {
        let old: Vec<Value> = (0..f.signature.params.len()).map(|index| f.param(index)).collect();
        f.signature = self.signature(&f.signature);
        if old.iter().all(|&param| self.abilities.holds(f.ty(param))) {
            return;
        }
        let mut new =
            (0..f.signature.params.len()).map(|index| f.param(index)).collect::<Vec<_>>().into_iter();
        let mut renamed = FxHashMap::default();
        for &param in &old {
            let parts: Parts = new.by_ref().take(self.types_of(f.ty(param)).len()).collect();
            if parts.len() == 1 {
                renamed.insert(param, parts[0]);
            } else {
                self.parts.insert(param, parts);
            }
        }
        let lost = f.undef(f.pointer);
        f.rebind_parameters(|index| renamed.get(&old[index]).copied().unwrap_or(lost));
        f.insts
            .values_mut()
            .for_each(|inst| inst.map_operands(|arg| renamed.get(&arg).copied().unwrap_or(arg)));
    }

    fn parts_of(&self, f: &mut Function, value: Value) -> Parts {
        let (value, ty) = (f.resolve(value), f.ty(value));
        let part = |(ty, index): (Type, u32)| {
            let lanes: Option<Vec<u128>> =
                (0..ty.lanes()).map(|at| f.as_lane(value, index * ty.lanes() + at)).collect();
            match lanes {
                Some(lanes) => f.constant_lanes(ty, |at| lanes[at as usize]),
                None => f.undef(ty),
            }
        };
        match self.parts.get(&value) {
            _ if self.abilities.holds(ty) => smallvec![value],
            Some(parts) => parts.clone(),
            None => self.types_of(ty).zip(0..).map(part).collect(),
        }
    }

    fn all_parts(&self, f: &mut Function, values: &[Value]) -> Parts {
        values.iter().flat_map(|&value| self.parts_of(f, value)).collect()
    }

    fn lane(&self, b: &mut Builder, vector: Value, at: u32) -> Value {
        let each = self.abilities.part_of(b.func.ty(vector)).lanes();
        let part = self.parts_of(b.func, vector)[(at / each) as usize];
        if each == 1 { part } else { lanes::extract(b, part, at % each) }
    }

    /// The parts of the vector with these lanes.
    fn by_lanes(&self, b: &mut Builder, ty: Type, lane: impl Fn(&mut Builder, u32) -> Value) -> Parts {
        let (part, all) =
            (self.abilities.part_of(ty), (0..ty.lanes()).map(|at| lane(b, at)).collect::<Parts>());
        match part.lanes() as usize {
            1 => all,
            each => all.chunks(each).map(|chunk| lanes::assemble(b, part, chunk)).collect(),
        }
    }

    /// The parts of the result, or `None` if the instruction is in order as it is.
    fn rewrite(&mut self, b: &mut Builder, value: Value, inst: &Inst) -> Option<Parts> {
        let mut types: SmallVec<[Type; 4]> =
            inst.args.iter().map(|&arg| b.func.ty(arg)).chain([inst.ty]).collect();
        match inst.op {
            Op::Result(index) => return Some(self.results.get(&inst.args[0])?[usize::from(index)].clone()),
            Op::Call(id, _) => types.extend_from_slice(&b.func.signatures[id].results),
            _ => {}
        }
        if types.iter().all(|&ty| self.abilities.holds(ty)) {
            return None;
        }
        Some(match inst.op {
            Op::Phi => self.types_of(inst.ty).map(|ty| b.emit(Op::Phi, ty, &[])).collect(),
            Op::Load(access) => self.load(b, inst, inst.args[0], access),
            Op::Store(access) => self.store(b, inst, inst.args[0], access, inst.args[1]),
            Op::Call(..) => self.call(b, value, inst),
            Op::Return => {
                let results = self.all_parts(b.func, &inst.args);
                smallvec![b.emit(Op::Return, Type::Void, &results)]
            }
            Op::IsConstant => smallvec![b.constant(inst.ty, 0)],
            op if op.is_lane_wise() || op.info().shape == Shape::Regroup => self.compute(b, inst),
            _ => self.rearrange(b, inst),
        })
    }

    fn load(&self, b: &mut Builder, like: &Inst, address: Value, access: Access) -> Parts {
        let load = |(ty, index): (Type, u32)| {
            emit_like(b, like, Op::Load(access.advanced((index * ty.bytes()) as i32)), ty, &[address])
        };
        self.types_of(like.ty).zip(0..).map(load).collect()
    }

    fn store(&self, b: &mut Builder, like: &Inst, address: Value, access: Access, stored: Value) -> Parts {
        let parts = self.parts_of(b.func, stored);
        let store = |(part, index): (Value, u32)| {
            let access = access.advanced((index * b.func.ty(part).bytes()) as i32);
            emit_like(b, like, Op::Store(access), Type::Void, &[address, part])
        };
        parts.into_iter().zip(0..).map(store).collect()
    }

    fn call(&mut self, b: &mut Builder, value: Value, inst: &Inst) -> Parts {
        let Op::Call(id, flags) = inst.op else { unreachable!("a call") };
        let (old, args) = (b.func.signatures[id].clone(), self.all_parts(b.func, &inst.args[1..]));
        let call = b.func.insts.next_key();
        let mut all = b.call(inst.args[0], self.signature(&old), flags, &args).into_iter();
        b.func[call].guard = inst.guard;
        let results: Vec<Parts> =
            old.results.iter().map(|&ty| all.by_ref().take(self.types_of(ty).len()).collect()).collect();
        let first = results.first().cloned().unwrap_or_default();
        self.results.insert(value, results);
        first
    }

    fn compute(&self, b: &mut Builder, inst: &Inst) -> Parts {
        let last =
            *inst.args.iter().rfind(|&&arg| b.func.ty(arg).is_vector()).expect("an operand is a vector");
        let (from, to) = (self.abilities.part_of(b.func.ty(last)), self.abilities.part_of(inst.ty));
        let is_part_wise = to.is_vector() && from.bits() == to.bits();
        match inst.op {
            Op::SNarrow | Op::UNarrow if is_part_wise => {
                self.all_parts(b.func, &inst.args).chunks(2).map(|pair| b.emit(inst.op, to, pair)).collect()
            }
            _ if is_part_wise && (from.lanes() == to.lanes() || inst.op.info().shape == Shape::Regroup) => {
                let operands: Vec<Parts> = inst.args.iter().map(|&arg| self.parts_of(b.func, arg)).collect();
                let part = |index: usize| {
                    let args: Args = operands.iter().map(|parts| parts[index % parts.len()]).collect();
                    emit_like(b, inst, inst.op, to, &args)
                };
                (0..self.types_of(inst.ty).len()).map(part).collect()
            }
            _ => self.by_lanes(b, inst.ty, |b, at| {
                lanes::scalar(b, inst, at, &|b, arg, at| self.lane(b, arg, at))
            }),
        }
    }

    /// The operations that only move bits.
    fn rearrange(&self, b: &mut Builder, inst: &Inst) -> Parts {
        let (ty, first) = (inst.ty, inst.args[0]);
        let (count, from, to) =
            (b.func.ty(first).lanes(), self.abilities.part_of(b.func.ty(first)), self.abilities.part_of(ty));
        let mut parts = self.all_parts(b.func, &inst.args);
        match inst.op {
            Op::Splat => {
                smallvec![if to.is_vector() { b.emit(Op::Splat, to, &[first]) } else { first }; self.types_of(ty).len()]
            }
            Op::ExtractLane(at) => smallvec![self.lane(b, first, at.into())],
            Op::InsertLane(at) => {
                let (new, each) = (parts.pop().expect("the lane is the last operand"), to.lanes() as u8);
                let part = &mut parts[usize::from(at / each)];
                *part = if each == 1 { new } else { b.emit(Op::InsertLane(at % each), to, &[*part, new]) };
                parts
            }
            Op::Concat if from == to => parts,
            Op::Concat => {
                self.by_lanes(b, ty, |b, at| self.lane(b, inst.args[(at / count) as usize], at % count))
            }
            Op::Slice(start) if from == to => {
                parts[(u32::from(start) / to.lanes()) as usize..][..self.types_of(ty).len()].into()
            }
            Op::Slice(start) if to.is_vector() => {
                let (index, within) = (u32::from(start) / from.lanes(), u32::from(start) % from.lanes());
                smallvec![b.emit(Op::Slice(within as u8), to, &[parts[index as usize]])]
            }
            Op::Slice(start) => self.by_lanes(b, ty, |b, at| self.lane(b, first, u32::from(start) + at)),
            Op::Bitcast if from.bits() == to.bits() => {
                parts.into_iter().map(|part| b.bitcast(part, to)).collect()
            }
            Op::Shuffle(id) if to.is_vector() => {
                let picks = b.func.wide_bytes(id).to_vec();
                picks.chunks(to.bytes() as usize).map(|picks| shuffle(b, &parts, picks)).collect()
            }
            _ => self.through_memory(b, inst),
        }
    }

    /// A bitcast or a shuffle between parts of different sizes.
    fn through_memory(&self, b: &mut Builder, inst: &Inst) -> Parts {
        let (size, plain) = (inst.ty.bytes(), Inst::new(inst.op, inst.ty, &[]).at(inst.loc));
        let slot = b.func.add_slot(u64::from(3 * size), size.min(16));
        let (address, at) = (b.func.slot_address(slot), |offset: u32| {
            Access::aligned(size.min(16).into()).advanced(offset as i32)
        });
        for (&arg, index) in inst.args.iter().zip(0..) {
            self.store(b, &plain, address, at(index * size), arg);
        }
        let Op::Shuffle(id) = inst.op else { return self.load(b, &plain, address, at(0)) };
        for offset in 0..size {
            let byte = b.load(Type::I8, address, at(b.func.wide_bytes(id)[offset as usize].into()));
            b.store(address, byte, at(2 * size + offset));
        }
        self.load(b, &plain, address, at(2 * size))
    }
}

/// One register of bytes, each picked from all the bytes of `parts`. Each part that gives any costs one shuffle.
pub(super) fn shuffle(b: &mut Builder, parts: &[Value], picks: &[u8]) -> Value {
    let size = picks.len();
    let source = |at: usize| usize::from(picks[at]) / size;
    let mut sources: Vec<usize> = (0..size).map(source).collect();
    sources.sort_unstable();
    sources.dedup();
    let others = if sources.len() == 1 { &sources[..] } else { &sources[1..] };
    others.iter().fold(parts[sources[0]], |so_far, &next| {
        registers::shuffle(b, so_far, parts[next], |at| match u32::from(picks[at as usize]) % size as u32 {
            within if source(at as usize) == next => size as u32 + within,
            within if next == others[0] => within,
            _ => at,
        })
    })
}
