//! What a machine offers the sanitisers.

use crate::ir::Convention;

#[derive(Debug)]
pub struct Checking {
    /// The convention that disturbs the caller least, for the calls that a failed check makes.
    pub convention: Convention,
    /// Where the shadow of address zero is, if the system has a runtime with shadow memory.
    pub shadow_offset: Option<i32>,
    /// Its runtime prints the stack from a handler's caller on, so a reporter should leave no frame there.
    pub prints_stacks: bool,
}
