//! Between SSA values and *variables*, which may have many definitions.
//!
//! A variable is a web of φ-related values that never interfere, under one name. Spillers decide for
//! whole variables, because all the values of a web should share one slot: a φ in memory then costs
//! nothing. This is Colombet's pessimistic coalescing (section 3.2.3.3). Afterwards each definition and
//! reload gets a name of its own again, and colouring sees strict SSA.

mod rename;
mod variables;

pub(super) use rename::rename_into_ssa;
pub(super) use variables::merge_into_variables;
