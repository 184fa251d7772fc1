//! An optimising C compiler that stays in SSA through register assignment.

mod allocator;
pub mod driver;
mod link_st231;
pub mod sim;

pub use allocator::Allocator;
