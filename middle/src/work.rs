//! A count of the instructions and blocks that this thread has looked at, by which tests hold the growth of the
//! compiler's work without a clock. A release build counts nothing.

use std::cell::Cell;

thread_local! {
    static VISITS: Cell<u64> = const { Cell::new(0) };
}

#[inline(always)]
pub fn visit() {
    if cfg!(debug_assertions) {
        VISITS.set(VISITS.get() + 1);
    }
}

pub fn visits() -> u64 {
    VISITS.get()
}
