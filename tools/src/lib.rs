//! An optimising C compiler that stays in SSA through register assignment.
#![deny(unsafe_code)]

#[allow(unsafe_code)]
mod allocator;
pub mod driver;
mod link_st231;
mod process;
pub mod sim;

pub use allocator::Allocator;
pub use process::{OrExit, set_subject};
