//! What takes several generic operations on vectors, and one of the machine's own.

use super::{Abilities, emit_like, rewrite_all};
use crate::analysis::Bounds;
use crate::ir::{Args, Builder, FloatCond, Function, Inst, InstFlags, Op, Type, Value};
use crate::machine::Meaning;

pub(super) fn run(f: &mut Function, abilities: Abilities) {
    rewrite_all(f, |b, value, inst| {
        let (meaning, operands) = recognize(b.func, inst)?;
        let (native, register) = abilities.native(meaning, inst.ty)?;
        let result = in_pieces(b, register, &operands, |b, pieces, _| {
            emit_like(b, inst, Op::Native(native, None), register, pieces)
        });
        b.func.replace(value, result);
        Some(())
    });
    f.sweep();
}

/// The meaning of an instruction, and its operands for that.
pub(super) fn recognize(f: &Function, inst: &Inst) -> Option<(Meaning, Args)> {
    (inst.ty.is_vector() && !inst.ty.is_mask() && inst.guard.is_none()).then_some(())?;
    match (inst.op, &inst.args[..]) {
        (Op::SMax, &[a, b]) if f[b].op == Op::Neg && f.resolve(f[b].args[0]) == a => {
            Some((Meaning::Magnitude, Args::from_slice(&[a])))
        }
        (Op::Mul, &[a, b]) if inst.ty.lane() == Type::I64 => {
            let signed =
                [false, true].into_iter().find(|&signed| is_half(f, a, signed) && is_half(f, b, signed))?;
            Some((Meaning::ProductOfHalves { signed }, inst.args.clone()))
        }
        (Op::Select, &[test, yes, no]) => {
            let Inst { op: Op::FCmp(cond), args, flags, guard, .. } = &f[test] else { return None };
            // The machine's own raise the invalid exception for any NaN.
            (flags.intersects(InstFlags::SIGNALING | InstFlags::NO_TRAP) && guard.is_none()).then_some(())?;
            let compared = [f.resolve(args[0]), f.resolve(args[1])];
            let sides = [(*cond, [yes, no]), (cond.negated(), [no, yes])];
            sides.into_iter().find_map(|(cond, [yes, no])| {
                let cond = if compared == [yes, no] {
                    cond
                } else {
                    (compared == [no, yes]).then(|| cond.swapped())?
                };
                let meaning =
                    [(FloatCond::Lt, Meaning::FirstIfLess), (FloatCond::Gt, Meaning::FirstIfGreater)];
                Some((meaning.into_iter().find(|row| row.0 == cond)?.1, Args::from_slice(&[yes, no])))
            })
        }
        _ => None,
    }
}

/// Whether each lane is the extension of its low 32 bits.
fn is_half(f: &Function, vector: Value, signed: bool) -> bool {
    let fits = |bounds: Bounds| if signed { bounds.fits_signed(Type::I32) } else { bounds.bits >> 32 == 0 };
    match f[vector].op {
        Op::SExt => signed,
        Op::ZExt => !signed || f.ty(f[vector].args[0]).lane() < Type::I32,
        Op::Splat => fits(Bounds::local(f, f.resolve(f[vector].args[0]), 3)),
        _ => (0..f.ty(vector).lanes()).all(|at| {
            f.as_lane(vector, at).is_some_and(|bits| fits(Bounds::exactly(Type::I64, bits as i64)))
        }),
    }
}

/// Builds an operation on vectors from the same on each register's worth of their lanes. `build` also gets the first lane's
/// number.
pub(super) fn in_pieces(
    b: &mut Builder,
    register: Type,
    operands: &[Value],
    mut build: impl FnMut(&mut Builder, &[Value], u32) -> Value,
) -> Value {
    let (lanes, each) = (b.func.ty(operands[0]).lanes(), register.lanes());
    let mut results = Vec::new();
    for first in (0..lanes).step_by(each as usize) {
        let piece = |&operand: &Value| match lanes == each {
            true => operand,
            false => {
                b.emit(Op::Slice(first as u8), register.with_lane(b.func.ty(operand).lane()), &[operand])
            }
        };
        let pieces: Args = operands.iter().map(piece).collect();
        results.push(build(b, &pieces, first));
    }
    while let [first, _, ..] = results[..]
        && let Some(both) = b.func.ty(first).lane().times(2 * b.func.ty(first).lanes())
    {
        results = results.chunks(2).map(|pair| b.emit(Op::Concat, both, pair)).collect();
    }
    results[0]
}
