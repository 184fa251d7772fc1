//! Colouring: gives every operand a register, in a function whose pressure already fits.
//!
//! Every value has a *home*, Colombet's global colour, which no value that is live with it shares. The
//! colourers differ in how they choose homes; each is a [`Chooser`]. One scan then walks the function,
//! puts values in their homes, and repairs what constraints forbid with parallel copies. Preference-guided
//! assignment drives the same scan in an order and with homes of its own.

mod appraisal;
mod bias;
mod bookings;
mod coalescing;
mod edges;
mod entries;
mod lookahead;
mod pairs;
mod preference;
mod punctual;
mod repair;
mod spans;
mod split;
mod tree_scan;
mod wishes;

use std::cell::OnceCell;

use psicc_middle::analysis::Dominators;
pub(super) use split::split_live_ranges;

use super::layout::{Layout, Point};
use super::liveness::Liveness;
use super::liveness_check::LivenessCheck;
use super::registers::Registers;
use crate::mir::{Block, Function, PReg, RegSet, VReg};
use crate::options::regalloc::{Allocator, Bias, Constraints, LivenessSource, Options};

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
    fn shelters(&self, _value: VReg, allowed: RegSet, _point: Point) -> RegSet {
        allowed
    }

    /// The frequency of the copies that `value` saves by being in `register`, for a chooser that weighs them.
    fn liking(&self, _value: VReg, _register: PReg) -> f32 {
        0.0
    }
}

/// The function is in SSA form, and its operands say where their values die.
pub(super) fn colour(
    function: &mut Function,
    layout: &Layout,
    dominators: &Dominators,
    spillers_liveness: Liveness,
    registers: &Registers,
    options: &Options,
) {
    let source = options.liveness();
    let (shared, own) = (&spillers_liveness, OnceCell::new());
    let sets = |function: &Function| match source {
        LivenessSource::Shared => shared,
        _ => own.get_or_init(|| Liveness::compute(function, layout)),
    };
    let bias = options.bias(registers.reuse_is_costly || registers.has_pairs || layout.has_cycle());
    let constraints = options.constraints();
    let mut chooser: Box<dyn Chooser> = match options.allocator() {
        Allocator::PreferenceGuided => {
            let mut preferences = preference::Preferences::new(function, layout, sets(function), registers);
            return preference::scan(function, layout, sets(function), registers, &mut preferences);
        }
        Allocator::Punctual => Box::new(punctual::Punctual(registers)),
        _ if options.builds_graph() => {
            Box::new(coalescing::GraphColours::new(function, layout, sets(function), registers, options))
        }
        _ if bias == Bias::LOOKAHEAD => {
            Box::new(lookahead::Plan::new(function, layout, sets(function), registers))
        }
        _ if bias.is_empty() && constraints == Constraints::Repair => Box::new(bias::Unbiased(registers)),
        _ => Box::new(bias::Biased::new(function, layout, sets(function), registers, bias, constraints)),
    };
    if source == LivenessSource::Check
        && let Some(check) = LivenessCheck::new(function, layout)
    {
        let (order, entries) = (dominators.subtree(Block::ENTRY), entries::Asking::new(check, dominators));
        return tree_scan::scan(function, layout, order, entries, registers, chooser.as_mut());
    }
    tree_scan::scan(function, layout, &layout.order, sets(function), registers, chooser.as_mut());
}
