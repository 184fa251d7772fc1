//! What a run cost: the totals and the per-function profile, as JSON and as a table.
//!
//! Every cycle is charged to exactly one bundle and one cause, so the parts add up to the whole.

use std::collections::BTreeMap;
use std::io::{self, Write};

use serde::Serialize;

use super::bundle::Bundle;
use super::code::{Code, Counters};
use super::executable::Executable;
use super::machine::Machine;

const FORMAT_VERSION: u32 = 1;

const MARK_COPY: u32 = 1;
const MARK_SPILL: u32 = 2;
const MARK_RELOAD: u32 = 3;

#[derive(Default, Serialize)]
pub(super) struct Costs {
    pub(super) cycles: u64,
    pub(super) bundles: u64,
    /// Neither nops nor immediate extensions count.
    pub(super) operations: u64,
    pub(super) branch_cycles: u64,
    pub(super) interlock_cycles: u64,
    pub(super) icache_cycles: u64,
    pub(super) dcache_cycles: u64,
    copies: u64,
    spills: u64,
    reloads: u64,
}

impl Costs {
    fn add(&mut self, bundle: &Bundle, counters: Counters, executable: &Executable) {
        let Counters { executions, taken_branches, interlock_cycles, icache_cycles, dcache_cycles } =
            counters;
        self.cycles += executions + taken_branches + interlock_cycles + icache_cycles + dcache_cycles;
        self.bundles += executions;
        self.operations += executions * bundle.operations.len() as u64;
        self.branch_cycles += taken_branches;
        self.interlock_cycles += interlock_cycles;
        self.icache_cycles += icache_cycles;
        self.dcache_cycles += dcache_cycles;
        for mark in executable.marks_in(bundle.address..bundle.end) {
            match mark {
                MARK_COPY => self.copies += executions,
                MARK_SPILL => self.spills += executions,
                MARK_RELOAD => self.reloads += executions,
                _ => {}
            }
        }
    }
}

#[derive(Serialize)]
struct Function<'file> {
    name: &'file str,
    #[serde(flatten)]
    costs: Costs,
}

/// The costs of the whole run, or of a part of it.
#[derive(Serialize)]
pub(super) struct Profile<'file> {
    #[serde(flatten)]
    pub(super) total: Costs,
    /// The functions that ran, the most expensive first.
    functions: Vec<Function<'file>>,
}

#[derive(Serialize)]
pub(super) struct Region<'file> {
    /// How often control reached its beginning.
    pub(super) entries: u64,
    #[serde(flatten)]
    pub(super) profile: Profile<'file>,
}

#[derive(Serialize)]
pub(super) struct Stats<'file> {
    version: u32,
    icache_misses: u64,
    dcache_misses: u64,
    #[serde(flatten)]
    pub(super) run: Profile<'file>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) region: Option<Region<'file>>,
}

impl<'file> Stats<'file> {
    pub(super) fn of(machine: &Machine<'file>) -> Self {
        let (code, caches) = (&machine.code, machine.state.caches.as_ref());
        let region = |[begin, _]: [u32; 2]| Region {
            entries: code.costs(true).find(|it| it.0.address == begin).map_or(0, |it| it.1.executions),
            profile: Profile::of(code, true),
        };
        Self {
            version: FORMAT_VERSION,
            icache_misses: caches.map_or(0, |caches| caches.instruction_misses),
            dcache_misses: caches.map_or(0, |caches| caches.data_misses),
            run: Profile::of(code, false),
            region: code.shape.region.map(region),
        }
    }

    pub(super) fn write_profile(&self, out: &mut impl Write) -> io::Result<()> {
        self.run.write(out)?;
        let Some(Region { entries, profile }) = &self.region else { return Ok(()) };
        writeln!(out, "\nIn the marked region (entries: {entries}):")?;
        profile.write(out)
    }
}

impl<'file> Profile<'file> {
    fn of(code: &Code<'file>, region_only: bool) -> Self {
        let executable = code.executable;
        let mut total = Costs::default();
        let mut by_function: BTreeMap<_, Costs> = BTreeMap::new();
        for (bundle, counters) in code.costs(region_only) {
            total.add(bundle, counters, executable);
            let function = executable.function_at(bundle.address).unwrap_or((0, "(no symbol)"));
            by_function.entry(function).or_default().add(bundle, counters, executable);
        }
        let mut functions: Vec<_> =
            by_function.into_iter().map(|((_, name), costs)| Function { name, costs }).collect();
        functions.sort_by_key(|function| std::cmp::Reverse(function.costs.cycles));
        Profile { total, functions }
    }

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "       cycles  share  ops/cycle  interlock  branch  caches  function")?;
        let functions = self.functions.iter().map(|function| (function.name, &function.costs));
        for (name, costs) in functions.chain([("(total)", &self.total)]) {
            let per_cycle = |count: u64| count as f64 / costs.cycles.max(1) as f64;
            writeln!(
                out,
                "{:13} {:5.1}% {:10.2} {:9.1}% {:6.1}% {:6.1}%  {name}",
                costs.cycles,
                100.0 * costs.cycles as f64 / self.total.cycles.max(1) as f64,
                per_cycle(costs.operations),
                100.0 * per_cycle(costs.interlock_cycles),
                100.0 * per_cycle(costs.branch_cycles),
                100.0 * per_cycle(costs.icache_cycles + costs.dcache_cycles),
            )?;
        }
        Ok(())
    }
}
