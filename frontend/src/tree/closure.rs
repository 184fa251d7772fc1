//! Functions inside functions: GNU C's nested functions, and the regions that OpenMP runs elsewhere.
//!
//! An inner function reaches the variables around it through a flat *record*, which is a hidden variable of the
//! function that holds it. All else that it needs from outside is a variable too: to call another inner function
//! it captures that one's record, and to jump out it captures the label's jump buffer.

use super::{LabelId, SymbolId};

#[derive(Clone, Debug)]
pub(crate) struct Closure {
    pub(crate) record: SymbolId,
    pub(crate) captures: Vec<Capture>,
    pub(crate) entrance: Entrance,
}

/// How an inner function gets the address of its record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Entrance {
    /// It captures nothing, and is a function like any other.
    Plain,
    /// As a hidden first argument.
    Argument,
    /// From code at the start of the record. That code's address is the function's.
    Trampoline,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Capture {
    pub(crate) variable: SymbolId,
    /// In the record.
    pub(crate) offset: u64,
    pub(crate) mode: CaptureMode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CaptureMode {
    Address,
    Value,
    /// The value of a scalar that fits a word, unless its address is taken anywhere. The owner waits while the
    /// inner function runs, so nothing can change it meanwhile.
    ValueIfPrivate,
}

/// A label that an inner function jumps to, by `__builtin_longjmp` with this buffer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Landing {
    pub(crate) label: LabelId,
    pub(crate) buffer: SymbolId,
}
