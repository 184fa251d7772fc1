//! The SSA IR of psicc and its optimiser.
//!
//! The front end builds an [`ir::Module`], the pipeline rewrites it, and the back end reads it. This
//! crate knows neither C nor any instruction set.

pub mod analysis;
pub mod debug;
pub mod interp;
mod ipo;
pub mod ir;
mod opt;
pub mod pipeline;
pub mod profile;
pub mod psi;
pub mod ssa;
pub mod stats;
pub mod text;
pub mod verify;
pub mod view;
