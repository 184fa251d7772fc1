//! The flags that choose among the allocator's algorithms.

mod choices;

use psicc_middle::ir::Level;

pub(crate) use self::choices::*;
use super::{ChildWatcher, choose};

/// Fewer registers than this would not hold the operands of an ordinary instruction.
const FEWEST_REGISTERS: usize = 4;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    /// Prove each allocation right with the checker.
    pub(crate) verify: bool,
    pub(crate) max_regs: Option<usize>,
    /// `None` leaves it to the machine.
    pub(crate) hide_latency: Option<bool>,
    pub(crate) watch_child: Option<ChildWatcher>,
    level: Level,
    // What the command line asks for. The defaults depend on the allocator.
    allocator: Option<Allocator>,
    bias: Option<Bias>,
    constraints: Option<Constraints>,
    copy_motion: Option<CopyMotion>,
    spiller: Option<Spiller>,
    ilp_model: Option<IlpModel>,
    pub(crate) ilp_restrictions: IlpRestrictions,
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
    pub(crate) fn for_level(level: Level) -> Options {
        Options {
            verify: false,
            allocator: None,
            max_regs: None,
            hide_latency: None,
            watch_child: None,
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

    pub(crate) fn for_function(self, level: Level, watch_child: Option<ChildWatcher>) -> Options {
        Options { level, watch_child, ..self }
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
                self.bias.is_some_and(|bias| bias.contains(Bias::LOOKAHEAD) && bias != Bias::LOOKAHEAD),
                "`-fbias=lookahead` makes every choice itself, so it takes no other bias",
            ),
            (
                self.bias.is_some_and(|bias| bias.contains(Bias::WEB | Bias::AGGRESSIVE)),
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

    pub(crate) fn allocator(&self) -> Allocator {
        self.allocator.unwrap_or(match self.aliasing_form {
            Some(_) => Allocator::Iterated,
            None if self.is_thorough() || self.tunes_decoupled_allocation() => Allocator::TreeScan,
            None => Allocator::LinearScan,
        })
    }

    fn tunes_decoupled_allocation(&self) -> bool {
        self.spiller.is_some()
            || self.spill_cost.is_some()
            || self.bias.is_some()
            || self.constraints.is_some()
            || self.copy_motion.is_some_and(|motion| motion != CopyMotion::None)
            || self.hide_latency == Some(true)
    }

    /// Whether it is worth more time to get slightly better code.
    pub(crate) fn is_thorough(&self) -> bool {
        !matches!(self.level, Level::O0 | Level::O1)
    }

    pub(crate) fn is_optimising(&self) -> bool {
        self.level != Level::O0
    }

    fn builds_graph(&self) -> bool {
        matches!(self.allocator(), Allocator::Iterated | Allocator::BruteForce)
    }

    /// `None` where there are no pairs, or no graph.
    pub(crate) fn aliasing_form(&self) -> Option<AliasingForm> {
        (self.has_pairs && self.builds_graph())
            .then(|| self.aliasing_form.unwrap_or(AliasingForm::SemiElementary))
    }

    pub(crate) fn splits_live_ranges(&self) -> bool {
        self.constraints() == Constraints::Split || self.aliasing_form().is_some()
    }

    pub(crate) fn leaves_ssa_early(&self) -> bool {
        self.ssa_exit == Some(SsaExit::Early)
    }

    pub(crate) fn spill_cost(&self) -> SpillCost {
        self.spill_cost.unwrap_or(SpillCost::Static)
    }

    /// Whether a spiller runs first and a colourer after it.
    pub(crate) fn is_decoupled(&self) -> bool {
        matches!(self.allocator(), Allocator::TreeScan | Allocator::Iterated | Allocator::BruteForce)
    }

    pub(crate) fn spiller(&self) -> Spiller {
        self.spiller.unwrap_or(Spiller::Belady)
    }

    /// The heuristics work in the default model too, so that their costs compare with its optimum.
    pub(crate) fn ilp_model(&self) -> IlpModel {
        self.ilp_model.unwrap_or(IlpModel::Pessimistic)
    }

    pub(crate) fn out_of_ssa(&self) -> OutOfSsa {
        self.out_of_ssa.unwrap_or(OutOfSsa::Forest)
    }

    /// A plan repays its time where some code is much hotter than the rest, or where a schedule or a pair is at
    /// stake.
    pub(crate) fn bias(&self, is_worth_planning: bool) -> Bias {
        self.bias.unwrap_or(if is_worth_planning { Bias::LOOKAHEAD } else { Bias::HINTS | Bias::CALLER })
    }

    pub(crate) fn constraints(&self) -> Constraints {
        self.constraints.unwrap_or(if self.allocator() == Allocator::TreeScan {
            Constraints::Repair
        } else {
            Constraints::Conservative
        })
    }

    pub(crate) fn copy_motion(&self) -> CopyMotion {
        self.copy_motion.unwrap_or(if self.is_decoupled() && self.is_thorough() {
            CopyMotion::All
        } else {
            CopyMotion::None
        })
    }
}
