//! Rewrites of the IR that every target needs before instruction selection.

pub(crate) mod switches;
