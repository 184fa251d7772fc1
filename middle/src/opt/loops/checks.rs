//! Run-time checks: what a transformed loop needs to be true, as inequalities between affine forms that are tested once
//! before it.

use smallvec::{SmallVec, smallvec};

use crate::analysis::{Affine, Loop, Shaped};
use crate::ir::{Builder, Function, IntCond, Op, Value};

/// It holds if one of these is not negative.
pub(super) type Check = SmallVec<[Affine; 2]>;

/// Adds a check, unless it is known to hold. `None` if it cannot.
pub(super) fn require(checks: &mut Vec<Check>, mut check: Check) -> Option<()> {
    if !check.iter().any(|side| side.as_constant().is_some_and(|value| value >= 0)) {
        check.retain(|side| side.as_constant().is_none());
        check.first()?;
        let is_same = |known: &Check| known.len() == check.len() && known.iter().all(|it| check.contains(it));
        if !checks.iter().any(is_same) {
            checks.push(check);
        }
    }
    Some(())
}

/// Whether one check holds wherever another does, since its sides are greater by constants.
pub(super) fn implies(known: &Check, other: &Check) -> bool {
    let is_weaker = |side: &Affine, own: &Affine| side.minus(own).as_constant().is_some_and(|by| by >= 0);
    known.iter().all(|own| other.iter().any(|side| is_weaker(side, own)))
}

/// The lowest address of an access of `size` bytes and the one past its highest, over all iterations of some loops of the
/// nest. A stride that is no constant is required to lead upwards.
pub(super) fn range(
    f: &Function,
    nest: &Shaped,
    (address, size): (&Affine, i64),
    loops: impl IntoIterator<Item = Loop>,
    checks: &mut Vec<Check>,
) -> Option<[Affine; 2]> {
    let mut ends = [0, size].map(|offset| address.start().shifted(offset));
    for id in loops {
        let (stride, repeats) = (address.stride(id), Affine::repeats(f, nest, id)?);
        let rises = stride.as_constant().is_none_or(|stride| stride > 0);
        if rises {
            require(checks, smallvec![stride.clone()])?;
        }
        ends[usize::from(rises)] = ends[usize::from(rises)].plus(&stride.times(&repeats));
    }
    Some(ends)
}

/// The predicate that a check holds.
pub(super) fn build(b: &mut Builder, nest: &Shaped, check: &Check) -> Value {
    match &check[..] {
        // A number lies outside a range: one comparison without a sign tells.
        [above, below] if let Some(sum @ ..0) = above.plus(below).as_constant() => {
            let past_lowest = below.scaled(-1).shifted(-1).build(b, nest);
            b.icmp_imm(IntCond::Uge, past_lowest, -1 - sum)
        }
        sides => {
            let sides: Vec<Value> = sides.iter().map(|side| side.build(b, nest)).collect();
            // All are negative only if their conjunction is.
            let all = sides.into_iter().reduce(|x, y| b.binary(Op::And, x, y)).expect("a check has a side");
            b.icmp_imm(IntCond::Sge, all, 0)
        }
    }
}
