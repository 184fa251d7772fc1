//! An optimising C compiler that stays in SSA through register assignment.

pub mod driver;
mod link_st231;
pub mod sim;
