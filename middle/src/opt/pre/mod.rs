//! Partial redundancy elimination: what some of the ways into a join have at hand already is not worked out
//! again after it, but taken from a φ.

pub(crate) mod chosen_loads;
pub(crate) mod loads;
pub(crate) mod values;
