//! Debug information: what the source said, and how the optimised code stands for it.
//!
//! A module's [`Unit`] holds the source's files, types, scopes and declarations, and never changes. Each
//! function has a [`Body`] of side tables. No instruction exists for a debugger's sake, so `-g` cannot change
//! what a pass decides, and without it there are no tables at all.
//!
//! An instruction's [`Loc`](crate::ir::Loc) names a [`Point`] of the source, and the point says which SSA
//! value each variable has *there*. That stays true wherever the instruction goes, so a pass has nothing to
//! do but copy locations. The references are weak: a value that is not in the machine when the point is
//! reached shows as optimised out. What is left to do happens inside the IR's own tools:
//!
//! | When | What happens | Where |
//! |---|---|---|
//! | slots become values | each point learns the variables' values | [`track`] |
//! | a value dies | it is described through its operand, if it can be | `ir/debug/salvage.rs` |
//! | blocks are copied | each point follows the copy that reaches it | [`copies`] |
//! | a call is inlined | the callee's tables join the caller's | [`import`] |
//! | a store is dropped | its variable is hidden while the memory is behind | `ir/debug/memory.rs` |
//!
//! In return a pass keeps one rule: a value that it keeps, or [replaces](crate::ir::Function::replace) with
//! another, keeps all its bits, even those that no instruction reads.

mod copies;
mod import;
mod track;

pub(crate) use track::Tracker;

pub use crate::ir::debug::*;
