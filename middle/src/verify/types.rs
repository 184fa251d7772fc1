//! The typing rules of instructions, as the table of operations states them.

use smallvec::SmallVec;

use super::{Verdict, ensure};
use crate::ir::{CallFlags, Function, Inst, InstFlags, Mark, Op, Shape, Test, Type};

pub(super) fn check(f: &Function, inst: &Inst) -> Verdict {
    let args: SmallVec<[Type; 8]> = inst.args.iter().map(|&arg| f.ty(arg)).collect();
    let (op, ty) = (inst.op, inst.ty);
    let fits = match (op.info().shape, &args[..]) {
        (Shape::IntUnary, &[a]) => a == ty && takes_integer(op, ty, f.pointer),
        (Shape::IntBinary, &[a, b]) => a == ty && b == ty && takes_integer(op, ty, f.pointer),
        (Shape::Shift, &[a, count]) => {
            a == ty
                && (count == ty || (ty.is_vector() && count == Type::I32))
                && takes_integer(op, ty, f.pointer)
        }
        (Shape::FloatUnary, &[a]) => a == ty && ty.lane().is_float(),
        (Shape::FloatBinary, &[a, b]) => a == ty && b == ty && ty.lane().is_float(),
        (Shape::FloatTernary, &[a, b, c]) => [a, b, c] == [ty; 3] && ty.lane().is_float(),
        (Shape::Overflow, &[a, b]) => a == b && a.is_int() && ty == Type::Pred,
        (Shape::Regroup, &[a, b]) => a == b && a.bits() == ty.bits() && regroups(op, a, ty),
        (Shape::Compare, &[a, b]) => {
            let kind_fits = if let Op::ICmp(_) = op { a.lane().is_int() } else { a.lane().is_float() };
            kind_fits && a == b && (ty == a.comparison() || ty == a.with_lane(Type::Pred))
        }
        (Shape::Convert, &[from]) => converts(op, from, ty),
        (Shape::Special | Shape::Terminator, _) => special(f, inst, &args),
        _ => false,
    };
    ensure(fits, "the types do not fit the operation")?;
    let takes_floats = op.may_raise() || matches!(op, Op::FNeg | Op::FAbs | Op::Native(..));
    ensure(
        takes_floats || !inst.flags.intersects(InstFlags::FLOAT),
        "only floating-point operations take that flag",
    )?;
    if let Some(guard) = inst.guard.expand().map(|guard| f.ty(guard)) {
        let guarded = if let Op::Store(_) = op { args[1] } else { ty };
        let has_lanes = op.is_lane_wise() || matches!(op, Op::Load(_) | Op::Store(_) | Op::Psi);
        ensure(guard == Type::Pred || (has_lanes && decides(guard, guarded)), "a guard must be a predicate")?;
    }
    let may_dismiss = matches!(op, Op::Load(access) if !access.is_opaque());
    ensure(
        may_dismiss || !inst.flags.contains(InstFlags::DISMISSIBLE),
        "only a plain load can be dismissible",
    )
}

fn is_word(ty: Type) -> bool {
    matches!(ty, Type::I32 | Type::I64)
}

/// Whether a value of this type can be in memory, or be passed to a function.
fn is_data(ty: Type) -> bool {
    !matches!(ty.lane(), Type::Void | Type::Pred)
}

fn takes_integer(op: Op, ty: Type, pointer: Type) -> bool {
    match op {
        Op::And | Op::Or | Op::Xor | Op::Not => ty.lane() == Type::Pred || ty.lane().is_int(),
        Op::RotateLeft | Op::RotateRight => ty.is_int(),
        Op::Clz | Op::Ctz | Op::Popcount => is_word(ty),
        Op::ByteSwap => is_word(ty) || ty == Type::I16,
        Op::PtrAdd => ty == pointer,
        _ => ty.lane().is_int(),
    }
}

/// Whether `test` can choose among values of type `ty`.
fn decides(test: Type, ty: Type) -> bool {
    test == Type::Pred || (test.is_mask() && test.lanes() == ty.lanes())
}

fn converts(op: Op, from: Type, to: Type) -> bool {
    let (source, target) = (from.lane(), to.lane());
    let widens = source.is_int() && target.is_int() && source.bits() < target.bits();
    match op {
        Op::Bitcast => is_data(from) && is_data(to) && from.bits() == to.bits(),
        Op::Splat => to.is_vector() && target == from,
        Op::ExtractLane(lane) => from.is_vector() && source == to && u32::from(lane) < from.lanes(),
        Op::Slice(first) => {
            let is_part = to.is_vector() && to.lanes() < from.lanes() && u32::from(first) < from.lanes();
            is_part && is_data(to) && source == target && u32::from(first).is_multiple_of(to.lanes())
        }
        _ if from.lanes() != to.lanes() => false,
        Op::Trunc => source.is_int() && target.is_int() && source.bits() > target.bits(),
        Op::ZExt => widens || (source == Type::Pred && target.is_int()),
        Op::SExt => widens || (from.is_mask() && target.is_int()),
        Op::FConvert => source.is_float() && target.is_float() && from != to,
        Op::SIntToFloat | Op::UIntToFloat => is_word(source) && target.is_float(),
        Op::FloatToSInt | Op::FloatToUInt => source.is_float() && is_word(target),
        _ => false,
    }
}

fn regroups(op: Op, from: Type, to: Type) -> bool {
    let are_integers = [from, to].iter().all(|ty| ty.is_vector() && ty.lane().is_int());
    are_integers
        && match op {
            Op::DotPairs => from.lanes() == 2 * to.lanes(),
            Op::SumDistances => from.lanes() == 8 * to.lanes(),
            _ => 2 * from.lanes() == to.lanes(),
        }
}

fn special(f: &Function, inst: &Inst, args: &[Type]) -> bool {
    let (ty, pointer) = (inst.ty, f.pointer);
    let is_void = ty == Type::Void;
    match inst.op {
        Op::InsertLane(lane) => {
            ty.is_vector() && is_data(ty) && args == [ty, ty.lane()] && u32::from(lane) < ty.lanes()
        }
        Op::Shuffle(id) => {
            let picks = f.wide_bytes(id).get(..ty.bytes() as usize).filter(|picks| picks.len() <= 128);
            let are_in_range = |picks: &[u8]| picks.iter().all(|&pick| u32::from(pick) < 2 * ty.bytes());
            ty.is_vector() && is_data(ty) && args == [ty, ty] && picks.is_some_and(are_in_range)
        }
        Op::Concat => {
            matches!(*args, [a, b] if a == b && a.is_vector() && is_data(a) && a.lane().times(2 * a.lanes()) == Some(ty))
        }
        Op::Native(intrinsic, immediate) => intrinsic.accepts(args, immediate, ty),
        Op::Select => !is_void && matches!(*args, [test, a, b] if decides(test, ty) && a == ty && b == ty),
        Op::Phi => !is_void && args.iter().all(|&arg| arg == ty),
        Op::Psi => {
            !is_void
                && !args.is_empty()
                && args
                    .chunks(2)
                    .all(|pair| matches!(*pair, [test, value] if decides(test, ty) && value == ty))
        }
        Op::Load(_) => is_data(ty) && args == [pointer],
        Op::Store(_) => is_void && matches!(*args, [address, value] if address == pointer && is_data(value)),
        Op::MemCopy(_) | Op::MemMove(_) => is_void && args == [pointer; 3],
        Op::MemFill(_) => is_void && args == [pointer, Type::I8, pointer],
        Op::AtomicLoad(_) => ty.is_int() && args == [pointer],
        Op::AtomicStore(_) => {
            is_void && matches!(*args, [address, value] if address == pointer && value.is_int())
        }
        Op::AtomicRmw(..) => ty.is_int() && args == [pointer, ty],
        Op::CompareExchange(_) => ty.is_int() && args == [pointer, ty, ty],
        Op::Fence(_) | Op::Trap | Op::Jump | Op::Unreachable => is_void && args.is_empty(),
        Op::Prefetch(_) | Op::StackRestore | Op::VaStart | Op::IndirectJump => is_void && args == [pointer],
        Op::Call(id, flags) => {
            let signature = &f.signatures[id];
            let is_caught =
                signature.results.last() == Some(&pointer) && !flags.contains(CallFlags::NO_RETURN);
            let is_size =
                |index: u8| signature.params.get(usize::from(index)).is_some_and(|param| param.ty.is_int());
            let params = signature.params.iter().map(|param| param.ty);
            let result = if let [only] = signature.results[..] { only } else { Type::Void };
            ty == result
                && (is_caught || !flags.contains(CallFlags::CATCHES))
                && signature
                    .allocation
                    .is_none_or(|made| is_size(made.size) && made.count.is_none_or(is_size))
                && args.iter().copied().eq(std::iter::once(pointer).chain(params))
                && args.iter().chain(&signature.results).all(|&ty| is_data(ty))
        }
        Op::Asm(id, _) => is_void && args.iter().copied().eq(f.asms[id].inputs.iter().map(|input| input.ty)),
        Op::Result(index) => match inst.args[..] {
            [source] if f.ty(source) == Type::Void => Some(ty) == result_type(f, f[source].op, index.into()),
            _ => false,
        },
        Op::Alloca(_) => ty == pointer && args == [pointer],
        Op::StackSave | Op::FrameAddress | Op::ReturnAddress => ty == pointer && args.is_empty(),
        Op::Check(check) => {
            let is_shown = |ty: &Type| (ty.is_int() || ty.is_float()) && ty.bits() <= pointer.bits();
            is_void
                && inst.guard.is_none()
                && args.first() == Some(&pointer)
                && match (check.test, &args[1..]) {
                    (Test::Predicate, [Type::Pred, shown @ ..]) => {
                        shown.len() <= 2 && shown.iter().all(is_shown)
                    }
                    (Test::Sum | Test::Difference | Test::Product, &[a, b]) => {
                        a == b && is_word(a) && is_shown(&a)
                    }
                    (Test::Advance, operands) => operands == [pointer; 2],
                    (Test::Pointer { align_log2, .. }, operands) => operands == [pointer] && align_log2 < 31,
                    _ => false,
                }
        }
        Op::Probe(probe) => {
            is_void
                && inst.guard.is_none()
                && args == [pointer; 2]
                && (1..=48).contains(&probe.size)
                && probe.align_log2 <= 3
        }
        Op::Mark(Mark::Begin) => is_void && args == [pointer; 2],
        Op::Mark(Mark::End) => is_void && args == [pointer],
        Op::Mark(Mark::Line) => is_void && args.is_empty(),
        Op::IsConstant => ty == Type::I32 && args.len() == 1,
        Op::Branch(_) => is_void && args == [Type::Pred],
        Op::Switch(_) => is_void && matches!(*args, [value] if is_word(value)),
        Op::Return => is_void && args == &f.signature.results[..],
        _ => false,
    }
}

fn result_type(f: &Function, source: Op, index: usize) -> Option<Type> {
    match source {
        Op::Call(id, _) => f.signatures[id].results.get(index).copied(),
        Op::Asm(id, _) => f.asms[id].outputs.get(index).map(|output| output.ty),
        _ => None,
    }
}
