//! The SSA IR of psicc and its optimiser.
//!
//! The front end builds an [`ir::Module`], the pipeline rewrites it, and the back end reads it. This
//! crate knows neither C nor any instruction set.

#![forbid(unsafe_code)]

pub mod analysis;
mod compat;
pub mod debug;
pub mod diagnostics;
pub mod instrument;
pub mod interp;
mod ipo;
pub mod ir;
pub mod legalize;
pub mod link;
pub mod lto;
pub mod machine;
mod opt;
mod pass;
pub mod pipeline;
pub mod profile;
pub mod psi;
pub mod ssa;
pub mod stats;
pub mod text;
pub mod verify;
pub mod view;
pub mod work;
