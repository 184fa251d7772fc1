//! Removes the checks whose operands show that they pass, and the marks of variables that cannot be misused.
//!
//! Either kind keeps a variable in memory, so this runs before each attempt to put variables in registers.

use cranelift_entity::SecondaryMap;

use super::{DEPTH, GUARD_PAGE, Lifetimes, may_have_checks, root};
use crate::analysis::{Bounds, Location};
use crate::ir::{AliasTag, Check, Function, Linkage, Mark, Op, Slot, Symbols, Test, Value};
use crate::pass::{Changed, Context};

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if !may_have_checks(f) {
        return Changed::Nothing;
    }
    let (lifetimes, symbols) = (Lifetimes::compute(f), context.symbols);
    let is_idle = |&value: &Value| match f[value].op {
        Op::Check(check) => passes(f, symbols, check, &f[value].args[1..], |it| Bounds::local(f, it, DEPTH)),
        Op::Probe(_) => lifetimes.is_safe(f, symbols, &probed(f, value)),
        _ => false,
    };
    let idle: Vec<Value> = f.placed().filter(is_idle).collect();
    idle.iter().for_each(|&value| f.remove(value));
    Changed::instructions_if(drop_marks(f, symbols, &lifetimes) || !idle.is_empty())
}

/// The bytes that a probe is about.
pub(super) fn probed(f: &Function, value: Value) -> Location {
    let Op::Probe(probe) = f[value].op else { unreachable!("only probes are asked about") };
    Location::new(f, f[value].args[1], probe.offset.into(), Some(probe.size.into()), AliasTag::ANY)
}

/// Whether a check is sure to pass, given what is known of integers.
pub(super) fn passes(
    f: &Function,
    symbols: &Symbols,
    check: Check,
    operands: &[Value],
    bounds: impl Fn(Value) -> Bounds,
) -> bool {
    match (check.test, operands) {
        (Test::Predicate, &[predicate, ..]) => is_false(f, predicate, &bounds),
        (Test::Advance, &[pointer, offset]) => {
            let (offset, is_object) =
                (bounds(offset), alignment_of_object(f, symbols, root(f, pointer, 0)).is_some());
            (offset.min, offset.max) == (0, 0)
                || (is_object && -GUARD_PAGE < offset.min && offset.max < GUARD_PAGE)
        }
        (Test::Pointer { align_log2, size, .. }, &[pointer]) => {
            let place = Location::new(f, pointer, 0, Some(size.into()), AliasTag::ANY);
            alignment_of_object(f, symbols, root(f, pointer, align_log2))
                .is_some_and(|known| known >= align_log2.into())
                && (size == 0 || place.is_dereferenceable(f, symbols))
        }
        (test, &[left, right]) => {
            let [a, b] = [left, right].map(&bounds).map(|it| [i128::from(it.min), i128::from(it.max)]);
            let fits = f.ty(left).signed_min().into()..=f.ty(left).signed_max().into();
            let corner = |x: i128, y: i128| match test {
                Test::Sum => x + y,
                Test::Difference => x - y,
                _ => x * y,
            };
            a.iter().all(|&x| b.iter().all(|&y| fits.contains(&corner(x, y))))
        }
        _ => false,
    }
}

fn is_false(f: &Function, predicate: Value, bounds: &impl Fn(Value) -> Bounds) -> bool {
    match (f[predicate].op, &f[predicate].args[..]) {
        (Op::Const(truth), _) => truth == 0,
        (Op::ICmp(cond), &[a, b]) if f.ty(a).is_int() => {
            bounds(a).compare(f.ty(a), cond, bounds(b)) == Some(false)
        }
        (Op::Or, &[a, b]) => is_false(f, a, bounds) && is_false(f, b, bounds),
        (Op::And, &[a, b]) => is_false(f, a, bounds) || is_false(f, b, bounds),
        _ => false,
    }
}

/// The logarithm of the alignment, if the address is that of a variable which is sure to exist.
pub(super) fn alignment_of_object(f: &Function, symbols: &Symbols, address: Value) -> Option<u32> {
    match f[address].op {
        Op::Slot(slot) => Some(f.slots[slot].align.trailing_zeros()),
        Op::Alloca(align_log2) => Some(align_log2.into()),
        Op::Global(symbol, offset) if symbols[symbol].linkage != Linkage::Weak => {
            Some(symbols[symbol].align.trailing_zeros().min(offset.trailing_zeros()))
        }
        _ => None,
    }
}

/// A variable that is only accessed within its bounds and its scope needs no redzone.
fn drop_marks(f: &mut Function, symbols: &Symbols, lifetimes: &Lifetimes) -> bool {
    let is_mark = |&value: &Value| matches!(f[value].op, Op::Mark(Mark::Begin | Mark::End));
    let mut marks: Vec<Value> = f.placed().filter(is_mark).collect();
    if marks.is_empty() {
        return false;
    }
    let slot_of = |address: Value| match f[Location::new(f, address, 0, None, AliasTag::ANY).base].op {
        Op::Slot(slot) => Some(slot),
        _ => None,
    };
    let mut is_exposed = SecondaryMap::<Slot, bool>::new();
    for value in f.placed() {
        let inst = &f[value];
        let mut places = Location::read_by(f, value).into_iter().chain(Location::written_by(f, value));
        let exposed = match inst.op {
            Op::Mark(_) => &[][..],
            Op::PtrAdd if f.as_const(inst.args[1]).is_some() => &[],
            _ if places
                .any(|place| slot_of(place.base).is_some() && !lifetimes.is_safe(f, symbols, &place)) =>
            {
                &inst.args
            }
            Op::Store(_) => &inst.args[1..],
            Op::Load(_) | Op::MemCopy(_) | Op::MemMove(_) | Op::MemFill(_) => &[],
            _ => &inst.args,
        };
        exposed.iter().filter_map(|&arg| slot_of(arg)).for_each(|slot| is_exposed[slot] = true);
    }
    marks.retain(|&mark| slot_of(f[mark].args[0]).is_none_or(|slot| !is_exposed[slot]));
    marks.iter().for_each(|&mark| f.remove(mark));
    !marks.is_empty()
}
