//! The passes that improve one function. `pipeline::passes` says in which order they run.

pub(crate) mod arms;
pub(crate) mod bytes;
pub(crate) mod cfg;
pub(crate) mod conditions;
pub(crate) mod crc;
pub(crate) mod dce;
pub(crate) mod divide;
pub(crate) mod dse;
mod duplicate;
pub(crate) mod fsm_thread;
pub(crate) mod gvn;
pub(crate) mod height;
pub(crate) mod increments;
pub(crate) mod lane_sums;
pub(crate) mod loops;
pub(crate) mod pre;
pub(crate) mod resolve;
pub(crate) mod sccp;
pub(crate) mod selects;
mod simplify;
pub(crate) mod sink;
pub(crate) mod slp;
pub(crate) mod string_tests;
pub(crate) mod superblocks;
pub(crate) mod tail;
pub(crate) mod thread;
