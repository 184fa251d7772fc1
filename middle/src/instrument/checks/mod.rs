//! The passes on checks and probes: they remove those that cannot fail, move some out of loops, and at last turn
//! the rest into branches.
//!
//! A check that recovers is taken to have passed once it has run. So a faulty value is reported where it is first
//! used, and not again at each later use.

pub(crate) mod expand;
pub(crate) mod fold;
pub(crate) mod hoist;
mod lifetimes;
pub(crate) mod prune;

pub(super) use lifetimes::Lifetimes;

use crate::analysis::Bounds;
use crate::ir::{CallFlags, Function, Mark, Op, Sanitizers, Value};

/// How many instructions are looked through to learn about an integer.
const DEPTH: u32 = 4;

/// No object lies this near to either end of the address space.
const GUARD_PAGE: i64 = 4096;

fn may_have_checks(f: &Function) -> bool {
    super::sanitizes(f, Sanitizers::all()) || f.attributes.instrumentation.traps_on_overflow
}

/// Whether memory that could be accessed before the instruction may be out of bounds after it.
fn may_poison(f: &Function, value: Value) -> bool {
    match f[value].op {
        Op::Call(_, flags) => !flags.contains(CallFlags::NO_WRITE),
        Op::Mark(mark) => mark == Mark::End,
        Op::StackRestore | Op::Alloca(_) | Op::Asm(_, true) => true,
        // Another thread may free it after these.
        Op::AtomicStore(_) | Op::AtomicRmw(..) | Op::CompareExchange(_) | Op::Fence(_) => true,
        _ => false,
    }
}

/// The earliest address from which `pointer` is reached in steps that keep this alignment. It points into the same
/// object, so it is null or misaligned just if `pointer` is.
fn root(f: &Function, mut pointer: Value, align_log2: u8) -> Value {
    let stepped_from = |pointer: Value| match (f[pointer].op, &f[pointer].args[..]) {
        (Op::PtrAdd, &[base, step]) => {
            let keeps =
                align_log2 == 0 || Bounds::local(f, step, DEPTH).trailing_zeros() >= align_log2.into();
            keeps.then_some(base)
        }
        _ => None,
    };
    let comes_round_to = |phi: Value, next: Value| {
        std::iter::successors(Some(next), |&it| stepped_from(it)).take(DEPTH as usize).any(|it| it == phi)
    };
    for _ in 0..2 * DEPTH {
        pointer = match (stepped_from(pointer), f[pointer].op, &f[pointer].args[..]) {
            (Some(base), ..) => base,
            (_, Op::Phi, &[first, next] | &[next, first]) if comes_round_to(pointer, next) => first,
            _ => break,
        };
    }
    pointer
}
