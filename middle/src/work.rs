//! Counts of the compiler's own work, which unlike time are the same on every run.
//!
//! Tests compare them between a small input and a large one, to catch a pass that is not near-linear. `-fstats`
//! gives the counts by pass. A build without debug assertions counts only bytes, which are the memory of a pass.

use std::cell::Cell;

/// What is counted, by its name in `-fstats`.
pub(crate) const KINDS: [&str; 3] = ["visits", "allocations", "bytes"];

pub(crate) const fn is_counted(kind: usize) -> bool {
    cfg!(debug_assertions) || kind == 2
}

thread_local! {
    static COUNTS: [Cell<u64>; KINDS.len()] = const { [const { Cell::new(0) }; KINDS.len()] };
}

#[inline(always)]
fn add(kind: usize, amount: u64) {
    if is_counted(kind) {
        COUNTS.with(|counts| counts[kind].set(counts[kind].get().wrapping_add(amount)));
    }
}

/// An instruction, a block or an entry of a table is looked at.
#[inline(always)]
pub fn visit() {
    add(0, 1);
}

/// The allocator gives out a block.
#[inline(always)]
pub fn allocated(bytes: usize) {
    add(1, 1);
    add(2, bytes as u64);
}

/// This thread's counts so far.
pub(crate) fn counts() -> [u64; KINDS.len()] {
    COUNTS.with(|counts| counts.each_ref().map(Cell::get))
}
