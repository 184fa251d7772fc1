//! The passes that improve one function. `pipeline::passes` says in which order they run.

pub(crate) mod cfg;
pub(crate) mod dce;
pub(crate) mod gvn;
pub(crate) mod resolve;
pub(crate) mod sccp;
mod simplify;
