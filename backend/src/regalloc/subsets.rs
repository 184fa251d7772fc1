//! Registers for the operands of one instruction that are confined to subsets of their classes.
//!
//! Subsets may overlap in any way, so taking the first free register can leave a later operand without one.
//! This is a bipartite matching, found by Kuhn's augmenting paths. Once it is made, the operands are like
//! fixed ones. No instruction has both such operands and pairs.

use smallvec::SmallVec;

use super::demand::Pins;
use super::registers::Registers;
use crate::mir::{Constraint, Inst, PReg, RegSet};

struct Claim {
    operand: usize,
    allowed: RegSet,
    wanted: [RegSet; 2],
    given: Option<PReg>,
}

/// Each confined operand's index, with a register that the instruction does not name otherwise. An operand
/// gets one of those that it `wants` most, or next, if the others can spare it. Uses come first, since they have their
/// registers already. `None` if there are too few.
pub(super) fn match_subsets(
    inst: &Inst,
    registers: &Registers,
    wants: impl Fn(usize, RegSet) -> [RegSet; 2],
) -> Option<SmallVec<[(usize, PReg); 2]>> {
    let mut claims = SmallVec::<[Claim; 2]>::new();
    for (operand, data) in inst.operands.iter().enumerate() {
        if let Constraint::Within(subset) = data.constraint {
            let allowed = registers.subset(subset) - Pins::of(inst).all();
            claims.push(Claim { operand, allowed, wanted: wants(operand, allowed), given: None });
        }
    }
    claims.sort_by_key(|claim| !inst.operands[claim.operand].is_use());
    (0..claims.len()).all(|claim| augment(&mut claims, claim, &mut { RegSet::EMPTY })).then_some(())?;
    claims.iter().map(|claim| Some((claim.operand, claim.given?))).collect()
}

/// Finds a register for one claim, moving others to make room.
fn augment(claims: &mut [Claim], claim: usize, visited: &mut RegSet) -> bool {
    let taken: RegSet = claims.iter().filter_map(|other| other.given).collect();
    let Claim { allowed, wanted, .. } = claims[claim];
    let given = (allowed - taken).preferring(wanted[0]).preferring(wanted[1]).first().or_else(|| {
        allowed.iter().find(|&register| {
            let is_new = !visited.contains(register);
            visited.insert(register);
            let holder = claims.iter().position(|other| other.given == Some(register));
            is_new && holder.is_some_and(|holder| augment(claims, holder, visited))
        })
    });
    claims[claim].given = given.or(claims[claim].given);
    given.is_some()
}
