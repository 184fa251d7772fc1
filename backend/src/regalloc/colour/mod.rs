//! Colouring: gives every operand a register, in a function whose pressure already fits.
//!
//! Every value has a *home*, Colombet's global colour, which no value that is live with it shares. The
//! colourers differ in how they choose homes; each is a [`Chooser`]. One scan then walks the function,
//! puts values in their homes, and repairs what constraints forbid with parallel copies.

mod appraisal;
mod bias;
mod bookings;
mod coalescing;
mod edges;
mod lookahead;
mod pairs;
mod preference;
mod punctual;
mod repair;
mod spans;
mod split;
mod tree_scan;
mod wishes;

pub(super) use split::split_live_ranges;

use super::layout::{Layout, Point};
use super::liveness::Liveness;
use super::liveness_check::liveness_by_checks;
use super::registers::Registers;
use crate::mir::{Function, PReg, RegSet, VReg};
use crate::options::regalloc::{Allocator, Bias, LivenessSource, Options};

/// The scan asks for the home of a value that it has come to the definition of.
#[derive(Clone, Copy)]
struct Request {
    value: VReg,
    /// The registers that are nobody's home. There is at least one.
    vacant: RegSet,
    /// The registers that the definition can write as things stand.
    writable: RegSet,
    /// Where the source of a φ, or the use that the definition would like to be tied to, is.
    hint: Option<PReg>,
}

trait Chooser {
    /// One of the vacant registers.
    fn home(&mut self, request: Request) -> PReg;

    /// The home that a value will probably get, if that is known before its definition is reached.
    fn intended_home(&self, value: VReg) -> Option<PReg>;

    /// Those of `allowed` that are best for a value that has to stay away from home for a while.
    fn shelters(&self, allowed: RegSet, _point: Point) -> RegSet {
        allowed
    }
}

/// The function is in SSA form, and its operands say where their values die.
pub(super) fn colour(
    function: &mut Function,
    layout: &Layout,
    spillers_liveness: Liveness,
    registers: &Registers,
    options: &Options,
) {
    let liveness = &match options.liveness() {
        LivenessSource::Shared => spillers_liveness,
        LivenessSource::Sets => Liveness::compute(function, layout),
        LivenessSource::Check => liveness_by_checks(function, layout),
    };
    let bias = options.bias(registers.reuse_is_costly || registers.has_pairs || layout.has_cycle());
    let mut traces = None;
    let mut chooser: Box<dyn Chooser> = match options.allocator() {
        Allocator::PreferenceGuided => {
            traces = Some(preference::trace_order(function, layout));
            Box::new(preference::Preferences::new(function, layout, liveness, registers))
        }
        Allocator::Punctual => Box::new(punctual::Punctual(registers)),
        _ if options.builds_graph() => {
            Box::new(coalescing::GraphColours::new(function, layout, liveness, registers, options))
        }
        _ if bias == Bias::LOOKAHEAD => Box::new(lookahead::Plan::new(function, layout, liveness, registers)),
        _ => Box::new(bias::Biased::new(function, layout, liveness, registers, bias, options.constraints())),
    };
    let order = traces.as_deref().unwrap_or(&layout.order);
    tree_scan::scan(function, layout, order, liveness, registers, chooser.as_mut());
}
