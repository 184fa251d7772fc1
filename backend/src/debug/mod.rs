//! Follows the source program through the back end, for debug information.
//!
//! Each instruction's point says which IR value each variable has there (see [`psicc_middle::debug`]). What
//! is left is to find those values in the machine, and the allocators are not asked to help:
//!
//! 1. Selection hands over its [`Origins`]: which virtual register or slot each IR value became.
//! 2. Before allocation, [`names`] tags every instruction with what it defines.
//! 3. Afterwards, [`holdings`] works out from the allocated code which places hold which values.
//! 4. [`moments`] replaces each tag with the point and the variables' places at that instruction. Later stages
//!    copy, reorder and encode instructions, and note where in the output each moment starts.
//! 5. [`record`] turns that into the rows and ranges that DWARF wants.
//!
//! [`calls`] takes the same way, to say what each call passes.

mod calls;
mod holdings;
mod moments;
mod names;
mod record;

use cranelift_entity::SecondaryMap;
use cranelift_entity::packed_option::PackedOption;
use psicc_middle::ir;

pub(crate) use self::moments::Moments;
pub(crate) use self::names::Names;
pub(crate) use self::record::{Finished, FrameObject, Location, Origin, Record, Row, Spot, Timeline};
use crate::mir::{PReg, Slot, VReg};

/// What selection made of the IR's values.
#[derive(Default)]
pub(crate) struct Origins {
    /// The register that a value's own definition writes, if anything asked for one.
    pub vregs: SecondaryMap<ir::Value, PackedOption<VReg>>,
    pub slots: SecondaryMap<ir::Slot, PackedOption<Slot>>,
    pub parameters: Vec<Arrival>,
    pub calls: rustc_hash::FxHashMap<calls::Key, calls::Call>,
}

/// Where a parameter is when the function starts. Offsets are from the canonical frame address.
#[derive(Clone, Copy)]
pub(crate) enum Arrival {
    Register(PReg),
    Stack(i32),
    /// The parameter is the address of these bytes.
    Copy(i32),
    /// In several places, or loaded before anything else is done.
    Elsewhere,
}
