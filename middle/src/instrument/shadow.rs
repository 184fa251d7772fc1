//! The shadow memory of the address sanitiser, and what its reporter is told.

use crate::ir::{Access, Builder, Op, Probe, Value};
use crate::machine::Machine;

pub(super) const GRANULE: i64 = 8;

pub(super) const WRITES: i64 = 1 << 8;
pub(super) const RECOVERS: i64 = 1 << 9;

/// What the reporter is told of an access.
pub(super) fn describe_probe(probe: Probe) -> i64 {
    i64::from(probe.size) | (i64::from(probe.writes) * WRITES) | (i64::from(probe.recovers) * RECOVERS)
}

/// Where the shadow of `base + offset` is.
pub(super) fn shadow_of(b: &mut Builder, machine: &Machine, base: Value, offset: i64) -> (Value, Access) {
    let start = machine.checking.shadow_offset.unwrap_or_default();
    let folded = i32::try_from(offset / GRANULE).ok().filter(|_| offset % GRANULE == 0);
    let (address, offset) = match folded.and_then(|granules| start.checked_add(granules)) {
        Some(sum) => (base, sum),
        None => (b.binary_imm(Op::PtrAdd, base, offset), start),
    };
    (b.binary_imm(Op::LShr, address, GRANULE.ilog2().into()), Access { offset, ..Access::default() })
}
