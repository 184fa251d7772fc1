//! The flags that choose among the allocator's algorithms.

use bitflags::bitflags;

use crate::options::choose;

/// Fewer registers than this would not hold the operands of an ordinary instruction.
const FEWEST_REGISTERS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Allocator {
    TreeScan,
    LinearScan,
    Iterated,
    BruteForce,
    ChaitinBriggs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Spiller {
    Belady,
    Local,
    Everywhere,
    Ilp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum IlpModel {
    /// φ-related values share a slot unless they interfere, and constants are rematerialised.
    Pessimistic,
    /// The same, but all φ-related values are supposed to share, and those that cannot are repaired.
    Optimistic,
    /// As on code that is not in SSA form: a copy is an instruction like any other. Neither this model nor
    /// those below rematerialise.
    Basic,
    /// Every φ is a copy between registers.
    BasicSsa,
    AppelGeorge,
    KoesGoldstein,
    Everywhere,
}

/// What the default spiller takes a reload to cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SpillCost {
    Static,
    Latency,
}

/// Where live ranges are split for the sake of register pairs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum AliasingForm {
    Elementary,
    SemiElementary,
    /// Semi-elementary, and then live ranges that follow one another are merged.
    Merged,
}

/// Whether SSA form is left before scheduling or after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum SsaExit {
    Early,
    Late,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum OutOfSsa {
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
pub(super) enum Constraints {
    Repair,
    Split,
    Freeze,
    Dummy,
    Conservative,
}

/// Each does what the one before does, and more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum CopyMotion {
    None,
    Edge,
    Block,
    All,
    Ddg,
}

bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(super) struct Bias: u8 {
        const HINTS = 1 << 0;
        const ROUND_ROBIN = 1 << 1;
        const CALLER = 1 << 2;
        const MOVE_RELATED = 1 << 3;
        const WEB = 1 << 4;
        const AGGRESSIVE = 1 << 5;
        const LOOKAHEAD = 1 << 6;
    }

    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub(super) struct IlpRestrictions: u8 {
        const STORE_AT_DEFINITION = 1 << 0;
        const LOAD_AT_USE = 1 << 1;
    }
}

const ALLOCATORS: &[(&str, Allocator)] = &[
    ("tree-scan", Allocator::TreeScan),
    ("linear-scan", Allocator::LinearScan),
    ("irc", Allocator::Iterated),
    ("brute-force", Allocator::BruteForce),
    ("chaitin-briggs", Allocator::ChaitinBriggs),
];

const SPILLERS: &[(&str, Spiller)] = &[
    ("belady", Spiller::Belady),
    ("local", Spiller::Local),
    ("everywhere", Spiller::Everywhere),
    ("ilp", Spiller::Ilp),
];

const ILP_MODELS: &[(&str, IlpModel)] = &[
    ("pessimistic", IlpModel::Pessimistic),
    ("optimistic", IlpModel::Optimistic),
    ("basic", IlpModel::Basic),
    ("basic-ssa", IlpModel::BasicSsa),
    ("appel-george", IlpModel::AppelGeorge),
    ("koes-goldstein", IlpModel::KoesGoldstein),
    ("everywhere", IlpModel::Everywhere),
];

const SPILL_COSTS: &[(&str, SpillCost)] = &[("static", SpillCost::Static), ("latency", SpillCost::Latency)];

const ALIASING_FORMS: &[(&str, AliasingForm)] = &[
    ("elementary", AliasingForm::Elementary),
    ("semi-elementary", AliasingForm::SemiElementary),
    ("merged", AliasingForm::Merged),
];

const SSA_EXITS: &[(&str, SsaExit)] = &[("early", SsaExit::Early), ("late", SsaExit::Late)];

const ILP_RESTRICTIONS: &[(&str, IlpRestrictions)] = &[
    ("store-at-definition", IlpRestrictions::STORE_AT_DEFINITION),
    ("load-at-use", IlpRestrictions::LOAD_AT_USE),
];

const WAYS_OUT_OF_SSA: &[(&str, OutOfSsa)] = &[
    ("standard", OutOfSsa::Standard),
    ("sreedhar1", OutOfSsa::Sreedhar1),
    ("sreedhar2", OutOfSsa::Sreedhar2),
    ("sreedhar3", OutOfSsa::Sreedhar3),
    ("forest", OutOfSsa::Forest),
    ("briggs", OutOfSsa::Briggs),
    ("briggs-star", OutOfSsa::BriggsStar),
];

const CONSTRAINTS: &[(&str, Constraints)] = &[
    ("repair", Constraints::Repair),
    ("split", Constraints::Split),
    ("freeze", Constraints::Freeze),
    ("dummy", Constraints::Dummy),
    ("conservative", Constraints::Conservative),
];

const COPY_MOTIONS: &[(&str, CopyMotion)] = &[
    ("none", CopyMotion::None),
    ("edge", CopyMotion::Edge),
    ("block", CopyMotion::Block),
    ("all", CopyMotion::All),
    ("ddg", CopyMotion::Ddg),
];

const BIASES: &[(&str, Bias)] = &[
    ("none", Bias::empty()),
    ("hints", Bias::HINTS),
    ("round-robin", Bias::ROUND_ROBIN),
    ("caller", Bias::CALLER),
    ("move-related", Bias::MOVE_RELATED),
    ("web", Bias::WEB),
    ("aggressive", Bias::AGGRESSIVE),
    ("lookahead", Bias::LOOKAHEAD),
];

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    /// Prove each allocation right with the checker.
    pub(super) verify: bool,
    pub(crate) max_regs: Option<usize>,
    /// `None` leaves it to the machine.
    pub(super) hide_latency: Option<bool>,
    level: u8,
    // What the command line asks for. The defaults depend on the allocator.
    allocator: Option<Allocator>,
    bias: Option<Bias>,
    constraints: Option<Constraints>,
    copy_motion: Option<CopyMotion>,
    spiller: Option<Spiller>,
    ilp_model: Option<IlpModel>,
    pub(super) ilp_restrictions: IlpRestrictions,
    spill_cost: Option<SpillCost>,
    aliasing_form: Option<AliasingForm>,
    out_of_ssa: Option<OutOfSsa>,
    ssa_exit: Option<SsaExit>,
    /// The machine has instructions that need register pairs.
    has_pairs: bool,
}

fn choose_several<T: Copy + FromIterator<T>>(
    flag: &str,
    list: &str,
    choices: &[(&str, T)],
) -> Result<T, String> {
    list.split(',').map(|item| choose(flag, item, choices)).collect()
}

impl Options {
    pub(crate) fn for_level(level: u8) -> Options {
        Options {
            verify: false,
            allocator: None,
            max_regs: None,
            hide_latency: None,
            level,
            bias: None,
            constraints: None,
            copy_motion: None,
            spiller: None,
            ilp_model: None,
            ilp_restrictions: IlpRestrictions::empty(),
            spill_cost: None,
            aliasing_form: None,
            out_of_ssa: None,
            ssa_exit: None,
            has_pairs: false,
        }
    }

    pub(crate) fn verifying(self, verify: bool) -> Options {
        Options { verify, ..self }
    }

    pub(crate) fn with_pairs(self, has_pairs: bool) -> Options {
        Options { has_pairs, ..self }
    }

    /// Whether the flag is one of the allocator's.
    pub(crate) fn apply_flag(&mut self, flag: &str) -> Result<bool, String> {
        if matches!(flag, "-fhide-latency" | "-fno-hide-latency") {
            self.hide_latency = Some(flag == "-fhide-latency");
            return Ok(true);
        }
        let Some((name, value)) = flag.split_once('=') else { return Ok(false) };
        match name {
            "-fregalloc" => self.allocator = Some(choose(name, value, ALLOCATORS)?),
            "-fspill-cost" => self.spill_cost = Some(choose(name, value, SPILL_COSTS)?),
            "-faliasing-form" => self.aliasing_form = Some(choose(name, value, ALIASING_FORMS)?),
            "-fssa-exit" => self.ssa_exit = Some(choose(name, value, SSA_EXITS)?),
            "-fbias" => self.bias = Some(choose_several(name, value, BIASES)?),
            "-fconstraints" => self.constraints = Some(choose(name, value, CONSTRAINTS)?),
            "-fcopy-motion" => self.copy_motion = Some(choose(name, value, COPY_MOTIONS)?),
            "-fspill" => self.spiller = Some(choose(name, value, SPILLERS)?),
            "-filp-model" => self.ilp_model = Some(choose(name, value, ILP_MODELS)?),
            "-filp-restrict" => self.ilp_restrictions = choose_several(name, value, ILP_RESTRICTIONS)?,
            "-fout-of-ssa" => self.out_of_ssa = Some(choose(name, value, WAYS_OUT_OF_SSA)?),
            "-fmax-regs" => {
                let count = value.parse().ok().filter(|&count| count >= FEWEST_REGISTERS);
                self.max_regs = Some(
                    count.ok_or_else(|| format!("`{name}` takes a number, {FEWEST_REGISTERS} or more"))?,
                );
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Refuses flags that make no sense together.
    pub(crate) fn validate(&self) -> Result<(), String> {
        let is_tree_scan = self.allocator() == Allocator::TreeScan;
        let weighs_antipathies =
            |constraints| !matches!(constraints, Constraints::Repair | Constraints::Split);
        let rules = [
            (
                self.hide_latency == Some(true) && !self.is_decoupled(),
                "`-fhide-latency` works between spilling and colouring, which this allocator does at once",
            ),
            (
                self.spiller.is_some() && !self.is_decoupled(),
                "this allocator does its own spilling; `-fspill` needs `-fregalloc=tree-scan`, `irc` or `brute-force`",
            ),
            (
                (self.ilp_model.is_some() || !self.ilp_restrictions.is_empty())
                    && self.spiller() != Spiller::Ilp,
                "`-filp-model` and `-filp-restrict` need `-fspill=ilp`",
            ),
            (
                self.out_of_ssa.is_some() && self.allocator() != Allocator::ChaitinBriggs,
                "this allocator works on SSA; `-fout-of-ssa` needs `-fregalloc=chaitin-briggs`",
            ),
            (
                self.ssa_exit.is_some() && self.allocator() != Allocator::ChaitinBriggs,
                "this allocator works on SSA; `-fssa-exit` needs `-fregalloc=chaitin-briggs`",
            ),
            (
                self.spill_cost.is_some() && (!self.is_decoupled() || self.spiller() != Spiller::Belady),
                "`-fspill-cost` guides the default spiller, so it needs `-fspill=belady`",
            ),
            (
                self.aliasing_form.is_some() && !self.has_pairs,
                "`-faliasing-form` is about register pairs, so it needs `--target=st231-elf -mcpu=st231x`",
            ),
            (
                self.aliasing_form.is_some() && !self.builds_graph(),
                "`-faliasing-form` shapes a graph, so it needs `-fregalloc=irc` or `brute-force`",
            ),
            (
                self.bias.is_some() && !is_tree_scan,
                "`-fbias` guides tree-scan, so it needs `-fregalloc=tree-scan`",
            ),
            (
                self.bias().contains(Bias::LOOKAHEAD) && self.bias() != Bias::LOOKAHEAD,
                "`-fbias=lookahead` makes every choice itself, so it takes no other bias",
            ),
            (
                self.bias().contains(Bias::WEB | Bias::AGGRESSIVE),
                "`-fbias=web` and `-fbias=aggressive` are two ways to form the same classes; choose one",
            ),
            (
                !self.is_decoupled()
                    && (self.constraints.is_some() || self.copy_motion() != CopyMotion::None),
                "`-fconstraints` and `-fcopy-motion` need `-fregalloc=tree-scan`, `irc` or `brute-force`",
            ),
            (
                is_tree_scan && self.constraints.is_some_and(weighs_antipathies),
                "tree-scan builds no graph, so `-fconstraints` can only be `repair` or `split`",
            ),
            (
                !is_tree_scan && self.constraints == Some(Constraints::Repair),
                "with a graph, `-fconstraints` is `split`, `freeze`, `dummy` or `conservative`; the last three repair",
            ),
        ];
        rules.into_iter().find(|rule| rule.0).map_or(Ok(()), |rule| Err(rule.1.into()))
    }

    pub(super) fn allocator(&self) -> Allocator {
        self.allocator.unwrap_or(match self.aliasing_form {
            Some(_) => Allocator::Iterated,
            None if self.level == 0 => Allocator::LinearScan,
            None => Allocator::TreeScan,
        })
    }

    /// Whether it is worth more time to get slightly better code.
    pub(super) fn is_thorough(&self) -> bool {
        self.level >= 2
    }

    pub(super) fn is_optimising(&self) -> bool {
        self.level >= 1
    }

    fn builds_graph(&self) -> bool {
        matches!(self.allocator(), Allocator::Iterated | Allocator::BruteForce)
    }

    /// `None` where there are no pairs, or no graph.
    pub(super) fn aliasing_form(&self) -> Option<AliasingForm> {
        (self.has_pairs && self.builds_graph())
            .then(|| self.aliasing_form.unwrap_or(AliasingForm::SemiElementary))
    }

    pub(super) fn splits_live_ranges(&self) -> bool {
        self.constraints() == Constraints::Split || self.aliasing_form().is_some()
    }

    pub(crate) fn leaves_ssa_early(&self) -> bool {
        self.ssa_exit == Some(SsaExit::Early)
    }

    pub(super) fn spill_cost(&self) -> SpillCost {
        self.spill_cost.unwrap_or(SpillCost::Static)
    }

    /// Whether a spiller runs first and a colourer after it.
    pub(super) fn is_decoupled(&self) -> bool {
        matches!(self.allocator(), Allocator::TreeScan | Allocator::Iterated | Allocator::BruteForce)
    }

    pub(super) fn spiller(&self) -> Spiller {
        self.spiller.unwrap_or(Spiller::Belady)
    }

    pub(super) fn ilp_model(&self) -> IlpModel {
        self.ilp_model.unwrap_or(IlpModel::Pessimistic)
    }

    pub(super) fn out_of_ssa(&self) -> OutOfSsa {
        self.out_of_ssa.unwrap_or(OutOfSsa::Forest)
    }

    pub(super) fn bias(&self) -> Bias {
        self.bias.unwrap_or(Bias::LOOKAHEAD)
    }

    pub(super) fn constraints(&self) -> Constraints {
        self.constraints.unwrap_or(if self.allocator() == Allocator::TreeScan {
            Constraints::Repair
        } else {
            Constraints::Conservative
        })
    }

    pub(super) fn copy_motion(&self) -> CopyMotion {
        self.copy_motion.unwrap_or(if self.is_decoupled() && self.is_thorough() {
            CopyMotion::All
        } else {
            CopyMotion::None
        })
    }
}
