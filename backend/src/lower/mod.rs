//! What every target needs before instruction selection: rewrites of the IR, and the edges into its φs.

pub(crate) mod long_lives;
pub(crate) mod phi_edges;
pub(crate) mod switches;
