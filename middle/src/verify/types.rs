//! The typing rules of instructions, as the table of operations states them.

use smallvec::SmallVec;

use super::{Verdict, ensure};
use crate::ir::{Function, Inst, InstFlags, Op, Shape, Type};

pub(super) fn check(f: &Function, inst: &Inst) -> Verdict {
    let args: SmallVec<[Type; 8]> = inst.args.iter().map(|&arg| f.ty(arg)).collect();
    let (op, ty) = (inst.op, inst.ty);
    let fits = match (op.info().shape, &args[..]) {
        (Shape::IntUnary, &[a]) => a == ty && takes_integer(op, ty, f.pointer),
        (Shape::IntBinary, &[a, b]) => a == ty && b == ty && takes_integer(op, ty, f.pointer),
        (Shape::Shift, &[a, count]) => {
            a == ty
                && count == if ty.is_vector() { Type::I32 } else { ty }
                && takes_integer(op, ty, f.pointer)
        }
        (Shape::FloatUnary, &[a]) => a == ty && ty.lane().is_float(),
        (Shape::FloatBinary, &[a, b]) => a == ty && b == ty && ty.lane().is_float(),
        (Shape::Compare, &[a, b]) => {
            let kind_fits = if let Op::ICmp(_) = op { a.lane().is_int() } else { a.lane().is_float() };
            kind_fits && a == b && ty == a.comparison()
        }
        (Shape::Convert, &[from]) => converts(op, from, ty),
        (Shape::Special | Shape::Terminator, _) => special(f, inst, &args),
        _ => false,
    };
    ensure(fits, "the types do not fit the operation")?;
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
    !matches!(ty, Type::Void | Type::Pred)
}

fn takes_integer(op: Op, ty: Type, pointer: Type) -> bool {
    match op {
        Op::And | Op::Or | Op::Xor | Op::Not => ty == Type::Pred || ty.lane().is_int(),
        Op::RotateLeft | Op::RotateRight => ty.is_int(),
        Op::Clz | Op::Ctz | Op::Popcount => is_word(ty),
        Op::ByteSwap => is_word(ty) || ty == Type::I16,
        Op::PtrAdd => ty == pointer,
        _ => ty.lane().is_int(),
    }
}

fn converts(op: Op, from: Type, to: Type) -> bool {
    let widens = from.is_int() && to.is_int() && from.bits() < to.bits();
    match op {
        Op::Trunc => from.is_int() && to.is_int() && from.bits() > to.bits(),
        Op::ZExt => widens || (from == Type::Pred && to.is_int()),
        Op::SExt => widens,
        Op::FConvert => from.is_float() && to.is_float() && from != to,
        Op::SIntToFloat if from == Type::I32x4 => to == Type::F32x4,
        Op::FloatToSInt if from == Type::F32x4 => to == Type::I32x4,
        Op::SIntToFloat | Op::UIntToFloat => is_word(from) && to.is_float(),
        Op::FloatToSInt | Op::FloatToUInt => from.is_float() && is_word(to),
        Op::Bitcast => is_data(from) && from.bits() == to.bits(),
        Op::Splat => to.is_vector() && to.lane() == from,
        Op::ExtractLane(lane) => from.is_vector() && from.lane() == to && u32::from(lane) < from.lanes(),
        _ => false,
    }
}

fn special(f: &Function, inst: &Inst, args: &[Type]) -> bool {
    let (ty, pointer) = (inst.ty, f.pointer);
    let is_void = ty == Type::Void;
    match inst.op {
        Op::InsertLane(lane) => ty.is_vector() && args == [ty, ty.lane()] && u32::from(lane) < ty.lanes(),
        Op::Shuffle(id) => {
            ty.is_vector() && args == [ty, ty] && f.wide(id).to_le_bytes().iter().all(|&byte| byte < 32)
        }
        Op::Native(..) => !args.contains(&Type::Void),
        Op::Select => !is_void && args == [Type::Pred, ty, ty],
        Op::Phi => !is_void && args.iter().all(|&arg| arg == ty),
        Op::Psi => !is_void && !args.is_empty() && args.chunks(2).all(|pair| pair == [Type::Pred, ty]),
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
        Op::Call(id, _) => {
            let signature = &f.signatures[id];
            let params = signature.params.iter().map(|param| param.ty);
            let result = if let [only] = signature.results[..] { only } else { Type::Void };
            ty == result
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
