//! The choices that the command line makes for the passes, as plain data.

use std::path::PathBuf;

use crate::ir::{Level, SwitchSettings};
use crate::machine::CostModel;

/// What steers the passes' decisions.
#[derive(Clone, Debug, Default)]
pub struct Tuning {
    /// For the functions that have no level of their own, like the switches.
    pub level: Level,
    pub switches: SwitchSettings,
    pub placement: Placement,
    pub predication: Predication,
    /// Without a model of the machine, branches stay as they are.
    pub if_conversion: Option<&'static CostModel>,
}

/// The form that if-converted code is optimised in.
#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Predication {
    #[default]
    Psi,
    PredicatedSsa,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum PhiPlacer {
    Cytron,
    SreedharGao,
    #[default]
    BilardiPingali,
}

impl PhiPlacer {
    pub(crate) const NAMED: [(&str, PhiPlacer); 3] = [
        ("cytron", PhiPlacer::Cytron),
        ("sreedhar-gao", PhiPlacer::SreedharGao),
        ("bilardi-pingali", PhiPlacer::BilardiPingali),
    ];
}

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub struct Placement {
    pub placer: PhiPlacer,
    pub reuse_join_sets: bool,
}

/// Each names the folder of the profiles. `Use` may name one file instead.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Profiling {
    Generate(PathBuf),
    Use(PathBuf),
}
