//! Faults of psicc itself: they say so, say where, and exit with a status of their own.

use std::backtrace::{Backtrace, BacktraceStatus};

use super::{files, tell};

const INTERNAL_ERROR_STATUS: i32 = 4;

/// Makes a panic on any thread an internal compiler error.
pub(super) fn report_panics() {
    std::panic::set_hook(Box::new(|panic| {
        let mut message = panic.payload_as_str().unwrap_or("unknown fault").to_owned();
        if let Some(activity) = psicc_middle::stats::activity() {
            message = format!("{activity}: {message}");
        }
        if let Some(location) = panic.location() {
            message += &format!("\n  at {location}");
        }
        let backtrace = Backtrace::capture();
        if backtrace.status() == BacktraceStatus::Captured {
            message += &format!("\n{backtrace}");
        }
        internal_error(&message)
    }));
}

pub(super) fn internal_error(message: &str) -> ! {
    tell(&format!(
        "psicc: internal compiler error: {message}\nThis is a fault in psicc. Please report it with the output of 'psicc -E'.\n"
    ));
    files::remove_unfinished();
    // SAFETY: `_exit` has no preconditions. Unlike `exit`, it runs nothing beside the other threads.
    unsafe { libc::_exit(INTERNAL_ERROR_STATUS) }
}
