//! The combinations of the allocator's flags that make no sense, each with the reason.

use super::Options;
use super::choices::*;

impl Options {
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
                self.spill_search == Some(true)
                    && !(self.runs_spiller() && self.spiller() == Spiller::Belady),
                "`-fspill-search` improves the plan of `-fspill=belady`, which does not run here",
            ),
            (
                self.shares_constants() && !self.runs_spiller(),
                "`-fshare-constants` shapes the input of a spiller, and this allocator does its own spilling",
            ),
            (
                self.spiller.is_some() && !self.runs_spiller(),
                "this allocator does its own spilling; `-fspill` needs `-fregalloc=tree-scan`, `irc` or `brute-force`",
            ),
            (
                (self.ilp_model.is_some() || !self.ilp_restrictions.is_empty())
                    && self.spiller() != Spiller::Ilp,
                "`-filp-model` and `-filp-restrict` need `-fspill=ilp`",
            ),
            (
                (self.ilp_remat.is_some() || self.ilp_equivalences.is_some())
                    && self.spiller() != Spiller::Ilp,
                "`-f[no-]ilp-remat` and `-f[no-]ilp-equivalences` need `-fspill=ilp`",
            ),
            (
                self.ilp_model() == IlpModel::Optimistic && !self.uses_equivalences(),
                "`-filp-model=optimistic` is built on equivalence classes, so they cannot be switched off",
            ),
            (
                self.spiller.is_some() && self.leaves_ssa_early(),
                "`-fspill` works on SSA, which this `-fssa-exit` has left by then",
            ),
            (
                self.out_of_ssa.is_some() && self.ssa_exit() == SsaExit::None,
                "with `-fssa-exit=none` there is no SSA for `-fout-of-ssa` to leave",
            ),
            (
                self.phi_coalescing.is_some() && !self.builds_graph(),
                "`-f[no-]phi-coalescing` shapes a graph, so it needs `-fregalloc=irc` or `brute-force`",
            ),
            (
                self.liveness.is_some() && !self.is_decoupled(),
                "`-fliveness` serves a colourer that follows a spiller, such as `-fregalloc=tree-scan`",
            ),
            (
                self.liveness() == LivenessSource::Check && self.allocator() == Allocator::PreferenceGuided,
                "`-fliveness=check` serves a scan down the dominator tree, and this allocator follows traces",
            ),
            (
                self.out_of_ssa.is_some() && self.works_on_ssa(),
                "this allocator works on SSA; `-fout-of-ssa` needs `-fregalloc=chaitin-briggs`, `irc-spilling` or `linear-scan-dataflow`",
            ),
            (
                self.ssa_exit.is_some() && self.works_on_ssa(),
                "this allocator works on SSA; `-fssa-exit` needs `-fregalloc=chaitin-briggs`, `irc-spilling` or `linear-scan-dataflow`",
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
                !is_tree_scan && !self.builds_graph() && self.constraints() != Constraints::Repair,
                "this allocator repairs constraints as it meets them, so `-fconstraints` can only be `repair`",
            ),
            (
                self.builds_graph() && self.constraints == Some(Constraints::Repair),
                "with a graph, `-fconstraints` is `split`, `freeze`, `dummy` or `conservative`; the last three repair",
            ),
        ];
        rules.into_iter().find(|rule| rule.0).map_or(Ok(()), |rule| Err(rule.1.into()))
    }
}
