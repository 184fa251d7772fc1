//! How a machine lays out data.

use crate::ir::Type;

#[derive(Debug)]
pub struct Layout {
    /// The integer type of addresses.
    pub pointer: Type,
}
