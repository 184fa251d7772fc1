//! The allocator on a made-up machine: random functions, the figures of the papers, and planted faults.

mod colouring;
mod generator;
mod linear_scan;
mod liveness;
mod machine;
mod motion;
mod notation;
mod optimum;
mod out_of_ssa;
mod planted_faults;
mod random;
mod spilling;

use psicc_middle::stats::{Stats, in_function};

use self::machine::Toy;
use super::{Error, Options, allocate, before_scheduling};
use crate::mir::Function;

const METHODS: [&str; 7] =
    ["standard", "sreedhar1", "sreedhar2", "sreedhar3", "forest", "briggs", "briggs-star"];

fn options(flags: &str) -> Options {
    let mut options =
        Options::for_level(psicc_middle::ir::Level::O2).with_pairs(flags.contains("-faliasing-form"));
    for flag in flags.split_whitespace() {
        assert_eq!(options.apply_flag(flag), Ok(true), "{flag}");
    }
    options.validate().unwrap();
    options
}

/// Allocates, and checks the result.
fn allocated(function: &Function, flags: &str) -> Result<Function, Error> {
    let (mut function, options) = (function.clone(), options(flags).verifying(true));
    before_scheduling(&mut function, &Toy, &options)?;
    allocate(&mut function, &Toy, &options).map(|()| function)
}

/// One figure of `-fstats`.
fn counter(function: &Function, flags: &str, name: &str) -> f64 {
    let stats = Stats::default();
    in_function(Some(&stats), "f", || allocated(function, flags)).unwrap();
    let json: serde_json::Value = serde_json::from_str(&stats.to_json()).unwrap();
    json["total"][name].as_f64().unwrap_or(0.0)
}
