//! What an instruction will cost once it is legal, for weighing vector code before it is.

use super::{Abilities, idioms};
use crate::ir::{Function, Inst, Op, Shape, Type, Value};
use crate::machine::{Machine, Meaning};

/// To take a lane out of a vector, or to put one in.
const LANE_MOVE: f32 = 1.5;
/// A branch on one lane of a mask.
const LANE_BRANCH: f32 = 5.0;
/// The width that the lanes of a mask are taken to have where nothing says.
const MASK_LANE: Type = Type::I32;

pub(crate) fn cost(f: &mut Function, machine: &'static Machine, value: Value) -> f32 {
    Abilities::of(f, machine).cost(f, &f[value].clone())
}

impl Abilities {
    fn cost(self, f: &mut Function, inst: &Inst) -> f32 {
        let own = |f: &Function, inst: &Inst| (self.machine.operations.cost)(f, inst, self.features);
        let types = inst.args.iter().map(|&arg| f.ty(arg)).chain([inst.ty]).filter(|ty| ty.is_vector());
        let Some(widest) = types.max_by_key(|ty| ty.bits()) else { return own(f, inst) };
        let widest = if widest.is_mask() { widest.with_lane(MASK_LANE) } else { widest };
        let smallest = self.smallest_register().unwrap_or(0);
        let register = widest
            .lane()
            .filling(smallest)
            .filter(|_| widest.bits() < smallest)
            .unwrap_or(self.part_of(widest));
        let (lanes, count) = (widest.lanes() as f32, widest.lanes().div_ceil(register.lanes()) as f32);
        let (from, is_masked) =
            (f.ty(inst.args.first().copied().unwrap_or(Value::from_u32(0))), inst.guard.is_some());
        let by_lanes = |f: &mut Function| {
            let args: Vec<Value> = inst.args.iter().map(|&arg| f.undef(f.ty(arg).lane())).collect();
            let moves = LANE_MOVE * (args.len() + 1) as f32 + if is_masked { LANE_BRANCH } else { 0.0 };
            lanes * (own(f, &Inst::new(inst.op, inst.ty.lane(), &args)) + moves)
        };
        match inst.op {
            _ if idioms::recognize(f, inst).is_some_and(|idiom| self.native(idiom.0, inst.ty).is_some()) => {
                count
            }
            Op::Phi | Op::Bitcast => 0.0,
            Op::Slice(first) => f32::from(u32::from(first) % register.lanes() != 0),
            Op::Concat => f32::from(widest.bits() <= register.bits()),
            Op::ExtractLane(at) => f32::from(inst.ty.is_int()) + if at == 0 { 0.5 } else { LANE_MOVE },
            Op::InsertLane(at) => {
                if at == 0 {
                    0.0
                } else {
                    own(f, inst)
                }
            }
            Op::Splat => 1.0,
            Op::Native(..) => 2.0,
            Op::Load(_) | Op::Store(_) if is_masked => {
                let writes = inst.ty == Type::Void;
                let data = if writes { f.ty(inst.args[1]) } else { inst.ty };
                let each = if writes { 3.0 } else { 2.0 };
                self.masked_access(writes, data).map_or_else(|| by_lanes(f), |_| each * count)
            }
            Op::Load(_) | Op::Store(_) => count * own(f, inst),
            Op::Select => 3.0 * count,
            _ if from.is_mask() => count,
            Op::ZExt | Op::SExt | Op::Trunc => 1.5 * count,
            op if op.info().shape == Shape::Convert && from.bits() != inst.ty.bits() => {
                let native = self.native(Meaning::Conversion(op, from.lane(), inst.ty.lane()), register);
                if native.is_some() { 2.0 * count } else { by_lanes(f) }
            }
            _ => {
                let in_register = |ty: Type| match ty {
                    _ if ty.is_mask() => register.as_integers(),
                    _ => ty.lane().filling(register.bits()).filter(|_| ty.is_vector()).unwrap_or(ty),
                };
                let mut part = Inst { ty: in_register(inst.ty), ..inst.clone() };
                for arg in part.args.iter_mut().filter(|arg| f.ty(**arg).is_vector()).collect::<Vec<_>>() {
                    *arg = f.undef(in_register(f.ty(*arg)));
                }
                let quieting = f32::from(is_masked && inst.op.may_raise());
                match self.takes(f, &part) || self.machine.intrinsic_for(f, &part, self.features).is_some() {
                    true => count * (own(f, &part) + quieting),
                    false => by_lanes(f),
                }
            }
        }
    }
}
