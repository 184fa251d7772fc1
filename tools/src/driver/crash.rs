//! Faults of psicc itself: they say so, say where, and exit with a status of their own.

use std::backtrace::{Backtrace, BacktraceStatus};

use crate::process::{ERROR_STATUS, INTERNAL_ERROR_STATUS, exit_now};

/// Makes a panic on any thread an internal compiler error.
pub(super) fn report_panics() {
    std::panic::set_hook(Box::new(|panic| {
        let mut message = panic.payload_as_str().unwrap_or("unknown fault").to_owned();
        // This is how `eprintln!` says that the reader of a dump has gone, or that its disk is full.
        if message.starts_with("failed printing to std") {
            exit_now(&[], ERROR_STATUS);
        }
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
    let plea = "This is a fault in psicc. Please report it with the output of 'psicc -E'.";
    exit_now(&[&format!("psicc: internal compiler error: {message}\n{plea}\n")], INTERNAL_ERROR_STATUS)
}
