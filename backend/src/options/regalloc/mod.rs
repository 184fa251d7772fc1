//! The flags that choose among the allocator's algorithms.

mod choices;
mod conflicts;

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
    spill_search: Option<bool>,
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
    ilp_remat: Option<bool>,
    ilp_equivalences: Option<bool>,
    phi_coalescing: Option<bool>,
    share_constants: Option<bool>,
    liveness: Option<LivenessSource>,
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
            spill_search: None,
            watch_child: None,
            level,
            bias: None,
            constraints: None,
            copy_motion: None,
            spiller: None,
            ilp_model: None,
            ilp_restrictions: IlpRestrictions::empty(),
            ilp_remat: None,
            ilp_equivalences: None,
            phi_coalescing: None,
            share_constants: None,
            liveness: None,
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
        let Some((name, value)) = flag.split_once('=') else { return Ok(self.apply_switch(flag)) };
        match name {
            "-fliveness" => self.liveness = Some(choose(name, value, LIVENESS_SOURCES)?),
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

    fn apply_switch(&mut self, flag: &str) -> bool {
        let switch = match flag.strip_prefix("-fno-").or(flag.strip_prefix("-f")) {
            Some("hide-latency") => &mut self.hide_latency,
            Some("spill-search") => &mut self.spill_search,
            Some("ilp-remat") => &mut self.ilp_remat,
            Some("ilp-equivalences") => &mut self.ilp_equivalences,
            Some("phi-coalescing") => &mut self.phi_coalescing,
            Some("share-constants") => &mut self.share_constants,
            _ => return false,
        };
        *switch = Some(!flag.starts_with("-fno-"));
        true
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
            || self.liveness.is_some()
            || self.constraints.is_some()
            || self.copy_motion.is_some_and(|motion| motion != CopyMotion::None)
            || self.hide_latency == Some(true)
            || self.spill_search == Some(true)
            || self.shares_constants()
    }

    /// Whether the default spiller's plan is improved by local search.
    pub(crate) fn searches_spills(&self, issues_in_order: bool) -> bool {
        self.spill_search.unwrap_or(self.level == Level::O3 || (self.is_thorough() && issues_in_order))
    }

    /// Whether it is worth more time to get slightly better code.
    pub(crate) fn is_thorough(&self) -> bool {
        !matches!(self.level, Level::O0 | Level::O1)
    }

    pub(crate) fn is_optimising(&self) -> bool {
        self.level != Level::O0
    }

    /// Whether it colours the graph of a function that has been spilled.
    pub(crate) fn builds_graph(&self) -> bool {
        matches!(self.allocator(), Allocator::Iterated | Allocator::BruteForce)
    }

    /// `None` where there are no pairs or no graph, but for punctual coalescing, which always splits.
    pub(crate) fn aliasing_form(&self) -> Option<AliasingForm> {
        if self.allocator() == Allocator::Punctual {
            return Some(AliasingForm::Elementary);
        }
        (self.has_pairs && self.builds_graph())
            .then(|| self.aliasing_form.unwrap_or(AliasingForm::SemiElementary))
    }

    pub(crate) fn splits_live_ranges(&self) -> bool {
        self.constraints() == Constraints::Split || self.aliasing_form().is_some()
    }

    pub(crate) fn works_on_ssa(&self) -> bool {
        self.is_decoupled() || self.allocator() == Allocator::LinearScan
    }

    pub(crate) fn ssa_exit(&self) -> SsaExit {
        self.ssa_exit.unwrap_or(SsaExit::Late)
    }

    /// Whether the scheduler gets a function that is not in SSA form.
    fn leaves_ssa_early(&self) -> bool {
        !matches!(self.ssa_exit(), SsaExit::Scheduling | SsaExit::Late)
    }

    pub(crate) fn liveness(&self) -> LivenessSource {
        self.liveness.unwrap_or(LivenessSource::Shared)
    }

    pub(crate) fn coalesces_phis(&self) -> bool {
        self.phi_coalescing != Some(false)
    }

    pub(crate) fn shares_constants(&self) -> bool {
        self.share_constants == Some(true)
    }

    pub(crate) fn spill_cost(&self) -> SpillCost {
        self.spill_cost.unwrap_or(SpillCost::Static)
    }

    /// Whether a spiller runs first and a colourer after it.
    pub(crate) fn is_decoupled(&self) -> bool {
        self.builds_graph()
            || matches!(
                self.allocator(),
                Allocator::TreeScan | Allocator::PreferenceGuided | Allocator::Punctual
            )
    }

    /// The IRC that spills has a spiller before it only on demand.
    pub(crate) fn runs_spiller(&self) -> bool {
        self.is_decoupled() || (self.allocator() == Allocator::IteratedSpilling && self.spiller.is_some())
    }

    pub(crate) fn spiller(&self) -> Spiller {
        self.spiller.unwrap_or(Spiller::Belady)
    }

    /// The heuristics work in the default model too, so that their costs compare with its optimum.
    pub(crate) fn ilp_model(&self) -> IlpModel {
        self.ilp_model.unwrap_or(IlpModel::Pessimistic)
    }

    pub(crate) fn rematerialises(&self) -> bool {
        let model = self.ilp_model();
        let by_model =
            matches!(model, IlpModel::Pessimistic | IlpModel::Optimistic | IlpModel::KoesGoldstein);
        self.ilp_remat.unwrap_or(by_model)
    }

    pub(crate) fn uses_equivalences(&self) -> bool {
        self.ilp_equivalences
            .unwrap_or(matches!(self.ilp_model(), IlpModel::Pessimistic | IlpModel::Optimistic))
    }

    /// Chaitin and Briggs' allocator alone does not coalesce by itself.
    pub(crate) fn out_of_ssa(&self) -> OutOfSsa {
        self.out_of_ssa.unwrap_or(match self.allocator() {
            Allocator::ChaitinBriggs => OutOfSsa::Forest,
            _ => OutOfSsa::Standard,
        })
    }

    /// A plan repays its time where some code is much hotter than the rest, or where a schedule or a pair is at
    /// stake.
    pub(crate) fn bias(&self, is_worth_planning: bool) -> Bias {
        self.bias.unwrap_or(if is_worth_planning { Bias::LOOKAHEAD } else { Bias::HINTS | Bias::CALLER })
    }

    pub(crate) fn constraints(&self) -> Constraints {
        self.constraints.unwrap_or(if self.builds_graph() {
            Constraints::Conservative
        } else {
            Constraints::Repair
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
