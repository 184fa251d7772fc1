//! Operations that a machine lacks, on types that it has.

use super::{Abilities, emit_like, lanes, rewrite_all, split};
use crate::ir::{
    Builder, CallFlags, Function, Inst, IntCond, Linkage, Op, Param, Shape, Signature, Symbol, SymbolData,
    SymbolKind, Symbols, Type, Value,
};

pub(super) fn is_missing(f: &Function, inst: &Inst, abilities: Abilities) -> bool {
    use Op::*;
    let is_asked = match (inst.op, inst.op.info().shape) {
        (SAddSat | UAddSat | SSubSat | USubSat | UAverage | Fma | IsConstant | Concat | Slice(_), _) => true,
        (Shuffle(_), _) | (_, Shape::Overflow | Shape::Regroup) => true,
        (op, _) => inst.ty.is_vector() && op.is_lane_wise() && op != Select,
    };
    is_asked && !(abilities.machine.operations.is_legal)(f, inst, abilities.features)
}

pub(super) fn run(f: &mut Function, abilities: Abilities, library: &FusedLibrary) {
    // A round takes vectors apart, which may leave halves or scalar operations for the next.
    while f.placed().any(|value| is_missing(f, &f[value], abilities)) {
        rewrite_all(f, |b, value, inst| {
            is_missing(b.func, inst, abilities).then(|| {
                let new = match abilities.machine.intrinsic_for(b.func, inst, abilities.features) {
                    Some(intrinsic) => emit_like(b, inst, Op::Native(intrinsic, None), inst.ty, &inst.args),
                    None if let Some(whole) = by_halves(b, inst, abilities) => whole,
                    None if inst.ty.is_vector() => lane_by_lane(b, inst),
                    None if inst.op == Op::Fma => library.call(b, inst),
                    None if inst.op == Op::IsConstant => b.constant(inst.ty, 0),
                    None => integer(b, inst.op, inst.args[0], inst.args[1]),
                };
                b.func.replace(value, new);
            })
        });
        f.sweep();
    }
}

/// The operation on each half of its operands, if registers hold the halves.
fn by_halves(b: &mut Builder, inst: &Inst, abilities: Abilities) -> Option<Value> {
    let half =
        |ty: Type| ty.lane().times(ty.lanes() / 2).filter(|&half| half.is_vector() && abilities.holds(half));
    let ty = half(inst.ty).filter(|_| !matches!(inst.op, Op::Concat | Op::Slice(_)))?;
    let vectors = inst.args.iter().map(|&arg| b.func.ty(arg)).filter(|ty| ty.is_vector());
    vectors.into_iter().try_for_each(|ty| half(ty).map(drop))?;
    let halves = |&arg: &Value| match half(b.func.ty(arg)) {
        Some(half) => [0, half.lanes()].map(|first| slice(b, arg, first, half)),
        None => [arg; 2],
    };
    let operands: Vec<[Value; 2]> = inst.args.iter().map(halves).collect();
    let results = [0, 1].map(|side| match inst.op {
        Op::Shuffle(id) => {
            let picks = b.func.wide_bytes(id)[side * ty.bytes() as usize..][..ty.bytes() as usize].to_vec();
            split::shuffle(b, operands.as_flattened(), &picks)
        }
        Op::SNarrow | Op::UNarrow => emit_like(b, inst, inst.op, ty, &operands[side]),
        op => emit_like(b, inst, op, ty, &operands.iter().map(|halves| halves[side]).collect::<Vec<_>>()),
    });
    Some(b.emit(Op::Concat, inst.ty, &results))
}

/// One half of a vector, which may just have been put together.
fn slice(b: &mut Builder, vector: Value, first: u32, ty: Type) -> Value {
    let slice = Inst::new(Op::Slice(first as u8), ty, &[vector]).at(b.loc);
    match b.func[vector].op {
        Op::Concat => b.func[vector].args[usize::from(first > 0)],
        Op::Wide(id) => {
            let bytes = b.func.wide_bytes(id)[(first * ty.lane().bytes()) as usize..].to_vec();
            b.func.constant_from(ty, |at| bytes[at])
        }
        _ => b.func.append(b.block, slice),
    }
}

fn lane_by_lane(b: &mut Builder, inst: &Inst) -> Value {
    let count = b.func.ty(inst.args[0]).lanes();
    let lane = |at: u32| match inst.op {
        Op::Concat => lanes::extract(b, inst.args[(at / count) as usize], at % count),
        Op::Slice(first) => lanes::extract(b, inst.args[0], u32::from(first) + at),
        _ => lanes::scalar(b, inst, at, &lanes::extract),
    };
    let all: Vec<Value> = (0..inst.ty.lanes()).map(lane).collect();
    lanes::assemble(b, inst.ty, &all)
}

fn integer(b: &mut Builder, op: Op, x: Value, y: Value) -> Value {
    let ty = b.func.ty(x);
    match op {
        Op::UAverage => {
            let (either, differing) = (b.binary(Op::Or, x, y), b.binary(Op::Xor, x, y));
            let half = b.binary_imm(Op::LShr, differing, 1);
            b.binary(Op::Sub, either, half)
        }
        Op::UAddSat => {
            let room = b.unary(Op::Not, x);
            let added = b.binary(Op::UMin, room, y);
            b.binary(Op::Add, x, added)
        }
        Op::USubSat => {
            let larger = b.binary(Op::UMax, x, y);
            b.binary(Op::Sub, larger, y)
        }
        Op::SAddSat | Op::SSubSat => {
            let op = if op == Op::SAddSat { Op::Add } else { Op::Sub };
            // Either overflows only towards the side that `x` is on.
            let sign = sign_of(b, x);
            let (limit, wrapped) = (b.binary_imm(Op::Xor, sign, ty.signed_max()), b.binary(op, x, y));
            let overflows = overflows(b, op, true, x, y);
            b.select(overflows, limit, wrapped)
        }
        test => {
            let (op, signed) = test.overflowing().expect("no other operation on integers is optional");
            overflows(b, op, signed, x, y)
        }
    }
}

fn sign_of(b: &mut Builder, value: Value) -> Value {
    b.binary_imm(Op::AShr, value, i64::from(b.func.ty(value).bits()) - 1)
}

fn overflows(b: &mut Builder, op: Op, signed: bool, x: Value, y: Value) -> Value {
    let ty = b.func.ty(x);
    match (op, signed) {
        _ if ty < Type::I32 => {
            let [x, y] = [x, y].map(|operand| b.resize(operand, Type::I32, signed));
            let exact = b.binary(op, x, y);
            let wrapped = b.resize(exact, ty, signed);
            let kept = b.resize(wrapped, Type::I32, signed);
            b.icmp(IntCond::Ne, kept, exact)
        }
        (Op::Add, false) => {
            let sum = b.binary(op, x, y);
            b.icmp(IntCond::Ult, sum, x)
        }
        (Op::Sub, false) => b.icmp(IntCond::Ult, x, y),
        (Op::Mul, false) => {
            let high = b.binary(Op::UMulHigh, x, y);
            b.icmp_imm(IntCond::Ne, high, 0)
        }
        (Op::Mul, true) => {
            let (high, low) = (b.binary(Op::SMulHigh, x, y), b.binary(op, x, y));
            let sign = sign_of(b, low);
            b.icmp(IntCond::Ne, high, sign)
        }
        _ => {
            // The sign has changed from `x`'s although `y` pulled the other way.
            let result = b.binary(op, x, y);
            let changed = b.binary(Op::Xor, x, result);
            let against = b.binary(Op::Xor, y, if op == Op::Add { result } else { x });
            let both = b.binary(Op::And, changed, against);
            b.icmp_imm(IntCond::Slt, both, 0)
        }
    }
}

/// The C library's `fma` for each type that some function fuses in.
pub(super) struct FusedLibrary(Vec<(Type, Symbol)>);

impl FusedLibrary {
    pub(super) fn declare(functions: &[&mut Function], symbols: &mut Symbols) -> FusedLibrary {
        let is_used = |ty: Type| {
            functions
                .iter()
                .flat_map(|f| f.insts.values())
                .any(|inst| inst.op == Op::Fma && inst.ty.lane() == ty)
        };
        let used = [(Type::F32, "fmaf"), (Type::F64, "fma"), (Type::F80, "fmal")]
            .into_iter()
            .filter(|row| is_used(row.0));
        let declare = |(ty, name): (Type, &str)| {
            let known = symbols.iter().find(|(_, data)| data.name == name).map(|entry| entry.0);
            (
                ty,
                known.unwrap_or_else(|| {
                    symbols.push(SymbolData::new(name, SymbolKind::Function, Linkage::External))
                }),
            )
        };
        FusedLibrary(used.map(declare).collect())
    }

    fn call(&self, b: &mut Builder, inst: &Inst) -> Value {
        let symbol = self.0.iter().find(|row| row.0 == inst.ty).expect("it has been declared").1;
        let (params, results) =
            ([Param::direct(inst.ty); 3].into_iter().collect(), [inst.ty].into_iter().collect());
        let callee = b.func.global(symbol, 0);
        let call = b.call(
            callee,
            Signature { params, results, ..Signature::default() },
            CallFlags::empty(),
            &inst.args,
        )[0];
        b.func[call].guard = inst.guard;
        call
    }
}
