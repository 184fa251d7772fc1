//! The algorithms that there are to choose from, and their names on the command line.

use bitflags::bitflags;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Allocator {
    TreeScan,
    LinearScan,
    /// Linear scan after SSA form has been left.
    LinearScanDataflow,
    PreferenceGuided,
    Punctual,
    Iterated,
    BruteForce,
    /// Iterated coalescing as first published: it does not repair, and spills what it cannot colour.
    IteratedSpilling,
    ChaitinBriggs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Spiller {
    Belady,
    BraunHack,
    Local,
    Everywhere,
    Ilp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum IlpModel {
    /// φ-related values share a slot unless they interfere, and constants are rematerialised.
    Pessimistic,
    /// The same, but all φ-related values are supposed to share, and those that cannot are repaired.
    Optimistic,
    /// As on code that is not in SSA form: a copy is an instruction like any other.
    Basic,
    /// Every φ is a copy between registers.
    BasicSsa,
    AppelGeorge,
    KoesGoldstein,
    Everywhere,
}

/// What the default spiller takes a reload to cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SpillCost {
    Static,
    Latency,
}

/// Where live ranges are split for the sake of register pairs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AliasingForm {
    Elementary,
    SemiElementary,
    /// Semi-elementary, and then live ranges that follow one another are merged.
    Merged,
}

/// How long the back end has SSA form.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SsaExit {
    /// Selection hands over ordinary variables.
    None,
    /// From those, SSA is built anew, and left once copies and dead code are gone: French's level 1.
    Preprocessing,
    /// SSA is built anew, and left after scheduling: her level 6.
    Scheduling,
    /// The optimiser's SSA is kept until before scheduling.
    Early,
    /// It is kept until after scheduling.
    Late,
}

/// How a colourer learns what is live.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LivenessSource {
    /// It is given the spiller's sets.
    Shared,
    Sets,
    Check,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum OutOfSsa {
    Standard,
    Sreedhar1,
    Sreedhar2,
    Sreedhar3,
    Forest,
    Briggs,
    BriggsStar,
}

/// What is done about register constraints. The last three are ways to treat antipathies in a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Constraints {
    Repair,
    Split,
    Freeze,
    Dummy,
    Conservative,
}

/// From `Block` on, each does what the one before does, and more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum CopyMotion {
    None,
    Edge,
    /// Motion off edges, and then only the reordering of `Ddg`.
    DdgAlone,
    Block,
    All,
    Ddg,
}

bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct Bias: u8 {
        const HINTS = 1 << 0;
        const ROUND_ROBIN = 1 << 1;
        const CALLER = 1 << 2;
        const MOVE_RELATED = 1 << 3;
        const WEB = 1 << 4;
        const AGGRESSIVE = 1 << 5;
        const LOOKAHEAD = 1 << 6;
    }

    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(crate) struct IlpRestrictions: u8 {
        const STORE_AT_DEFINITION = 1 << 0;
        const LOAD_AT_USE = 1 << 1;
    }
}

pub(crate) const ALLOCATORS: &[(&str, Allocator)] = &[
    ("tree-scan", Allocator::TreeScan),
    ("linear-scan", Allocator::LinearScan),
    ("linear-scan-dataflow", Allocator::LinearScanDataflow),
    ("preference-guided", Allocator::PreferenceGuided),
    ("punctual", Allocator::Punctual),
    ("irc", Allocator::Iterated),
    ("irc-spilling", Allocator::IteratedSpilling),
    ("brute-force", Allocator::BruteForce),
    ("chaitin-briggs", Allocator::ChaitinBriggs),
];

pub(crate) const SPILLERS: &[(&str, Spiller)] = &[
    ("belady", Spiller::Belady),
    ("braun-hack", Spiller::BraunHack),
    ("local", Spiller::Local),
    ("everywhere", Spiller::Everywhere),
    ("ilp", Spiller::Ilp),
];

pub(crate) const ILP_MODELS: &[(&str, IlpModel)] = &[
    ("pessimistic", IlpModel::Pessimistic),
    ("optimistic", IlpModel::Optimistic),
    ("basic", IlpModel::Basic),
    ("basic-ssa", IlpModel::BasicSsa),
    ("appel-george", IlpModel::AppelGeorge),
    ("koes-goldstein", IlpModel::KoesGoldstein),
    ("everywhere", IlpModel::Everywhere),
];

pub(crate) const SPILL_COSTS: &[(&str, SpillCost)] =
    &[("static", SpillCost::Static), ("latency", SpillCost::Latency)];

pub(crate) const ALIASING_FORMS: &[(&str, AliasingForm)] = &[
    ("elementary", AliasingForm::Elementary),
    ("semi-elementary", AliasingForm::SemiElementary),
    ("merged", AliasingForm::Merged),
];

pub(crate) const SSA_EXITS: &[(&str, SsaExit)] = &[
    ("none", SsaExit::None),
    ("preprocessing", SsaExit::Preprocessing),
    ("scheduling", SsaExit::Scheduling),
    ("early", SsaExit::Early),
    ("late", SsaExit::Late),
];

pub(crate) const LIVENESS_SOURCES: &[(&str, LivenessSource)] =
    &[("shared", LivenessSource::Shared), ("sets", LivenessSource::Sets), ("check", LivenessSource::Check)];

pub(crate) const ILP_RESTRICTIONS: &[(&str, IlpRestrictions)] = &[
    ("store-at-definition", IlpRestrictions::STORE_AT_DEFINITION),
    ("load-at-use", IlpRestrictions::LOAD_AT_USE),
];

pub(crate) const WAYS_OUT_OF_SSA: &[(&str, OutOfSsa)] = &[
    ("standard", OutOfSsa::Standard),
    ("sreedhar1", OutOfSsa::Sreedhar1),
    ("sreedhar2", OutOfSsa::Sreedhar2),
    ("sreedhar3", OutOfSsa::Sreedhar3),
    ("forest", OutOfSsa::Forest),
    ("briggs", OutOfSsa::Briggs),
    ("briggs-star", OutOfSsa::BriggsStar),
];

pub(crate) const CONSTRAINTS: &[(&str, Constraints)] = &[
    ("repair", Constraints::Repair),
    ("split", Constraints::Split),
    ("freeze", Constraints::Freeze),
    ("dummy", Constraints::Dummy),
    ("conservative", Constraints::Conservative),
];

pub(crate) const COPY_MOTIONS: &[(&str, CopyMotion)] = &[
    ("none", CopyMotion::None),
    ("edge", CopyMotion::Edge),
    ("block", CopyMotion::Block),
    ("all", CopyMotion::All),
    ("ddg", CopyMotion::Ddg),
    ("ddg-alone", CopyMotion::DdgAlone),
];

pub(crate) const BIASES: &[(&str, Bias)] = &[
    ("none", Bias::empty()),
    ("hints", Bias::HINTS),
    ("round-robin", Bias::ROUND_ROBIN),
    ("caller", Bias::CALLER),
    ("move-related", Bias::MOVE_RELATED),
    ("web", Bias::WEB),
    ("aggressive", Bias::AGGRESSIVE),
    ("lookahead", Bias::LOOKAHEAD),
];
