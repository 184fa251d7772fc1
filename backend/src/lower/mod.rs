//! Rewrites of the IR that every target needs before instruction selection.

pub(crate) mod long_lives;
pub(crate) mod switches;
