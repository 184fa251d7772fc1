//! Inlining.
//!
//! Functions are visited bottom-up, in [waves](Plan::waves) whose members do not wait for each other, so a
//! callee already holds what was inlined into it. For each call, a [forecast] tells what would be left of
//! the callee given the arguments, the [policy] weighs that against how often the call runs, and the
//! [copy] leaves out what the forecast has found dead. A template that is written as an `always_inline`
//! function with constant arguments thus never exists in full in its caller.

mod catching;
mod compatible;
mod copy;
mod forecast;
mod partial;
mod policy;
mod recursive;
mod scopes;
mod specialize;

use std::borrow::Cow;
use std::sync::atomic::{AtomicI64, Ordering};

use cranelift_entity::SecondaryMap;
use rayon::prelude::*;
use smallvec::SmallVec;

use self::forecast::Forecast;
pub(crate) use self::partial::inline_partially;
use self::policy::{Budget, Caller, Summary, Verdict};
pub(crate) use self::policy::{can_be_copied, growth_limit, size};
pub(crate) use self::recursive::unfold;
pub(crate) use self::specialize::specialize;
use crate::analysis::Census;
use crate::diagnostics::Kind;
use crate::ir::{
    Block, CallFlags, Function, FunctionFlags, Level, Module, Op, Signature, Switches, Symbol, Value,
};
use crate::machine::Machine;
use crate::pass::{Changed, Context, ModuleContext};
use crate::stats;

/// How many bodies may be copied into each other for one original call.
const DEEPEST: usize = 12;
/// How many instructions `always_inline` and `flatten` may add to a module: so many, and so many for each that it has.
const MOST_DEMANDED: (i64, i64) = (2_000_000, 32);

/// Whether a call passes and expects what a function with this signature takes and gives. Old-style C can
/// call a function with anything.
pub(crate) fn fits(f: &Function, call: Value, callee: &Signature) -> bool {
    let Op::Call(id, flags) = f[call].op else { return false };
    !flags.intersects(CallFlags::CATCHES | CallFlags::MUST_TAIL) && agree(&f.signatures[id], callee)
}

fn agree(site: &Signature, callee: &Signature) -> bool {
    let mut pairs = site.params.iter().zip(&callee.params);
    (site.params.len() == callee.params.len() || (callee.variadic && site.params.len() > callee.params.len()))
        && site.convention == callee.convention
        && pairs.all(|(passed, taken)| passed.ty == taken.ty && passed.passing == taken.passing)
        && (site.results == callee.results || site.results.is_empty())
}

pub(crate) fn run(module: &mut Module, context: &mut ModuleContext) {
    let level = boldness(context.options.tuning.level, module.target.machine());
    let policy = if context.options.inlines_only_on_demand { Level::O0 } else { level };
    if policy == Level::O0 && !module.functions.iter().any(|f| f.flags.contains(FunctionFlags::ALWAYS_INLINE))
    {
        return;
    }
    let census = context.census(module);
    let mut plan = Plan::new(module, census, policy);
    let waves = plan.waves(census, module);
    let mut functions: Vec<Option<Function>> = module.functions.drain(..).map(Some).collect();
    let clean_up = context.clean_up;
    for wave in waves {
        let take = |&index: &usize| functions[index].take().expect("a function is in one wave");
        let mut callers: Vec<Function> = wave.iter().map(take).collect();
        let mut depths = vec![0; wave.len()];
        context.in_parallel(
            module,
            wave.iter().copied().zip(&mut depths).zip(&mut callers).collect(),
            |(index, depth), runner| {
                let changed = runner.run("inline", |f, context| {
                    *depth = plan.inline_calls(index, f, &functions, context);
                    Changed::graph_if(*depth > 0)
                });
                if changed && plan.will_be_weighed(index) {
                    runner.follow(clean_up(runner.level()));
                    runner.compact();
                }
            },
        );
        for ((index, f), depth) in wave.into_iter().zip(callers).zip(depths) {
            plan.finish(index, &f, depth);
            functions[index] = Some(f);
        }
    }
    if plan.is_overdrawn() {
        let message = format!(
            "`always_inline` and `flatten` would add more than {} instructions, which is the limit",
            plan.allowance
        );
        context.report(Kind::Error, message);
    }
    module.functions.extend(functions.into_iter().flatten());
    context.forget_census();
    context.census(module);
}

/// What the inliner knows of a module's functions, which are named by their positions.
struct Plan {
    bodies: SecondaryMap<Symbol, Option<usize>>,
    summaries: Vec<Summary>,
    /// Whether the function's own calls have been dealt with.
    is_done: Vec<bool>,
    /// The cycle of small functions that each lies on.
    cycles: Vec<usize>,
    level: Level,
    /// How much growth the source may demand, and how much it has so far.
    allowance: i64,
    demanded: AtomicI64,
}

/// A call that may be inlined.
struct Site {
    call: Value,
    /// How often it runs for one run of the caller.
    frequency: f32,
    /// It may lie on a cycle.
    repeats: bool,
    /// The functions through whose inlining it came here.
    origins: SmallVec<[Symbol; 2]>,
}

impl Plan {
    fn new(module: &Module, census: &Census, level: Level) -> Plan {
        let summarize = |f: &Function| Summary::new(f, &module.symbols[f.symbol], census.usage[f.symbol]);
        let summaries: Vec<Summary> = module.functions.par_iter().map(summarize).collect();
        let size: i64 = summaries.iter().map(|summary| i64::from(summary.size)).sum();
        let cycles = census.cycles(|index| summaries[index].is_candidate(level));
        Plan {
            cycles,
            bodies: census.bodies.clone(),
            summaries,
            is_done: vec![false; module.functions.len()],
            level,
            allowance: MOST_DEMANDED.0 + MOST_DEMANDED.1 * size,
            demanded: AtomicI64::new(0),
        }
    }

    fn is_overdrawn(&self) -> bool {
        self.demanded.load(Ordering::Relaxed) > self.allowance
    }

    /// The functions that name anything to inline. Each comes in a later wave than those, cycles aside.
    fn waves(&mut self, census: &Census, module: &Module) -> Vec<Vec<usize>> {
        let is_candidate = |index: usize| self.summaries[index].is_candidate(self.level);
        let flattens = |f: &Function| f.flags.contains(FunctionFlags::FLATTEN);
        let mut waves: Vec<Vec<usize>> = Vec::new();
        // For each function, the first wave that may use its final body.
        let mut ready = vec![0; self.summaries.len()];
        for index in census.bottom_up(is_candidate) {
            let callees = census.named_by(index).iter().filter(|&&callee| is_candidate(callee));
            let wave = callees.map(|&callee| ready[callee]).max();
            let Some(wave) = wave.or(flattens(&module.functions[index]).then_some(0)) else {
                self.is_done[index] = true;
                continue;
            };
            waves.resize_with(waves.len().max(wave + 1), Vec::new);
            waves[wave].push(index);
            ready[index] = wave + 1;
        }
        waves
    }

    /// Whether a clean-up of the function would pay, because its callers will weigh it or copy it often.
    fn will_be_weighed(&self, index: usize) -> bool {
        self.summaries[index].is_shared_candidate(self.level)
    }

    /// Notes that the function's calls have been dealt with.
    fn finish(&mut self, index: usize, f: &Function, depth: u32) {
        self.summaries[index].depth = depth;
        self.summaries[index].measure(f);
        self.is_done[index] = true;
    }

    /// Inlines into function `index`, which is `f`. The functions of the current wave are missing from `others`.
    /// Gives the [depth](Summary::depth) of what it has inlined, which is zero for nothing.
    fn inline_calls(
        &self,
        index: usize,
        f: &mut Function,
        others: &[Option<Function>],
        context: &Context,
    ) -> u32 {
        let is_free = self.level != Level::O0 && context.switches.allows(Switches::INLINE);
        let level = if is_free { boldness(context.level, context.machine) } else { Level::O0 };
        let (caller, mut budget) =
            (Caller::new(&self.summaries[index], level), Budget::new(&self.summaries[index], level));
        let cycles = blocks_on_cycles(f);
        let is_direct = |&call: &Value| f.callee(call).is_some_and(|callee| self.bodies[callee].is_some());
        let frequency = |call: Value| match level {
            Level::O0 => 1.0,
            _ => context.frequencies(f).block(f[call].block),
        };
        let site = |call: Value| Site {
            call,
            frequency: frequency(call),
            repeats: cycles.contains(&f[call].block),
            origins: SmallVec::new(),
        };
        let mut sites: Vec<Site> = f.placed().filter(is_direct).map(site).collect();
        let mut depth = 0;
        while !sites.is_empty() {
            let mut offers: Vec<_> = sites
                .iter()
                .enumerate()
                .filter_map(|(position, site)| {
                    Some((position, self.weigh(f, site, &caller, others, context)?))
                })
                .collect();
            offers.sort_by(|a, b| b.1.verdict.priority.total_cmp(&a.1.verdict.priority));
            offers.retain(|(_, offer)| {
                budget.admits(&offer.verdict, self.cycles[offer.index] == self.cycles[index])
            });
            // Splitting a block moves its tail, so going backwards moves each instruction once.
            offers.sort_by_key(|(position, _)| std::cmp::Reverse(*position));
            let mut exposed = Vec::new();
            for (position, offer) in offers {
                let site = &sites[position];
                self.demanded.fetch_add(offer.verdict.demanded_growth().into(), Ordering::Relaxed);
                if self.is_overdrawn() {
                    return depth;
                }
                let calls = copy::inline_call(
                    f,
                    site.call,
                    &offer.callee,
                    &offer.forecast,
                    site.repeats,
                    context.symbols,
                );
                let origins: SmallVec<_> =
                    site.origins.iter().copied().chain([offer.callee.symbol]).collect();
                // A call that was direct has been weighed in the callee, which knew how often it runs there.
                let is_new = |&(original, _): &(Value, Value)| {
                    !self.is_done[offer.index] || caller.flattens || offer.callee.callee(original).is_none()
                };
                let site = |(_, call)| Site {
                    call,
                    frequency: site.frequency,
                    repeats: true,
                    origins: origins.clone(),
                };
                exposed.extend(calls.into_iter().filter(is_new).map(site));
                stats::count("inlined_calls", 1);
                depth = depth.max(self.summaries[offer.index].depth + 1);
            }
            exposed.iter().for_each(|site| f.resolve_operands(site.call));
            sites = exposed;
        }
        depth
    }

    fn weigh<'m>(
        &self,
        f: &Function,
        site: &Site,
        caller: &Caller,
        others: &'m [Option<Function>],
        context: &Context,
    ) -> Option<Offer<'m>> {
        let index = self.bodies[f.callee(site.call)?]?;
        let (callee, summary) = (others[index].as_ref()?, &self.summaries[index]);
        let Op::Call(id, flags) = f[site.call].op else { return None };
        let is_possible = (summary.is_candidate(self.level) || (caller.flattens && summary.is_inlinable))
            && f[site.call].guard.is_none()
            && !flags.intersects(CallFlags::RETURNS_TWICE | CallFlags::MUST_TAIL)
            && !(flags.contains(CallFlags::CATCHES) && callee.attributes.traps_unwind)
            && !site.origins.contains(&callee.symbol)
            && site.origins.len() < DEEPEST;
        if !is_possible {
            return None;
        }
        if let Some(feature) =
            context.machine.features_in(compatible::missing_features(f, callee, context.machine)).next()
        {
            if summary.is_forced() {
                let name = &context.symbols[callee.symbol].name;
                let message = format!(
                    "cannot inline 'always_inline' function '{name}': it needs '-m{}', and its caller lacks that",
                    feature.name
                );
                context.report(f, f[site.call].loc, Kind::Error, message);
            }
            return None;
        }
        let callee = if flags.contains(CallFlags::CATCHES) {
            Cow::Owned(catching::catching(callee))
        } else {
            Cow::Borrowed(callee)
        };
        let is_allowed = summary.is_forced() || compatible::attributes_agree(f, &callee, context.machine);
        if !is_allowed || !agree(&f.signatures[id], &callee.signature) {
            return None;
        }
        let forecast = Forecast::new(f, site.call, &callee, summary.size, context);
        let verdict = caller.judge(site, &f[site.call], summary, &forecast)?;
        Some(Offer { callee, index, forecast, verdict })
    }
}

/// A range of blocks that holds all the cycles of a tidy function.
fn blocks_on_cycles(f: &Function) -> std::ops::RangeInclusive<Block> {
    let edges = || f.blocks.iter().flat_map(|(to, data)| data.preds.iter().map(move |&from| (from, to)));
    let backward = || edges().filter(|edge| edge.0 >= edge.1);
    let first = backward().map(|edge| edge.1).min().unwrap_or(f.blocks.next_key());
    first..=backward().map(|edge| edge.0).max().unwrap_or(Block::ENTRY)
}

/// A call that is worth inlining, if the budget allows.
struct Offer<'m> {
    callee: Cow<'m, Function>,
    index: usize,
    forecast: Forecast,
    verdict: Verdict,
}

/// The level whose limits apply. On a machine that issues in order, a call also ends the scheduler's region.
pub(crate) fn boldness(level: Level, machine: &Machine) -> Level {
    if level == Level::O2 && machine.tuning.in_order.is_some() { Level::O3 } else { level }
}
