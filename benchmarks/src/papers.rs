//! `psi-bench papers`: each paper's experiment on our programs, beside the figure that the paper reports.
//!
//! The experiments are data, in `papers.toml`: each divides a figure under one set of psicc's flags by the
//! same or another figure under a second set. They run on the ST231 model, where counts are exact. Cycles and
//! operations are compared by the geometric mean of the benchmarks' ratios. All else is compared by totals,
//! since one benchmark may well have no spill or no copy at all.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::Deserialize;

use crate::Outcome;
use crate::compiler::Compiler;
use crate::manifest::{Benchmark, Size, Target};
use crate::measure::{Build, Conditions};
use crate::progress::Progress;
use crate::report::{Table, escape_controls};
use crate::results::{Figures, geometric_mean, ratio};
use crate::selection::Selection;

const EXPERIMENTS: &str = include_str!("../papers.toml");
const COMPILER: &str = "psicc --target=st231-elf -O2";
/// When no benchmark is named, the experiments that take long to compile run on these alone.
const SMALL_BENCHMARKS: [&str; 6] = ["adpcm", "bezier", "dither", "edit_distance", "iir", "rotate"];

/// Marks the figures that come from running the program; the others come from `-fstats`.
const EXECUTED: &str = "executed.";
/// Marks the compiler's times, which alone are not exact. Each is the least of so many compilations.
const SECONDS: &str = "seconds.";
const TIMED_ROUNDS: usize = 3;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    selection: Selection,
    /// Only the experiments whose paper and section start like this, such as "Colombet 7"
    #[arg(long, value_name = "TEXT", default_value = "")]
    paper: String,
    /// Print the table as Markdown
    #[arg(long)]
    markdown: bool,
}

#[derive(Deserialize)]
struct Experiments {
    experiment: Vec<Experiment>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Experiment {
    paper: String,
    what: String,
    reported: String,
    /// Flags for both sides, for the side that is measured, and for the side that it is divided by.
    #[serde(default)]
    common: String,
    #[serde(default)]
    flags: String,
    #[serde(default)]
    baseline: String,
    /// The figures that are added up. None if the experiment cannot be made.
    #[serde(default)]
    figures: Vec<String>,
    baseline_figures: Option<Vec<String>>,
    /// It needs an integer program or a huge graph for each function.
    #[serde(default)]
    is_costly: bool,
    /// Why it cannot be made, or why ours differs.
    #[serde(default)]
    note: String,
}

/// A benchmark's index, a set of flags that are in order, and the round.
type Trial = (usize, Vec<String>, usize);

/// The figures of every trial so far, since many experiments share a side.
struct Laboratory {
    benchmarks: Vec<Benchmark>,
    /// Costly experiments keep to the small benchmarks.
    is_sparing: bool,
    conditions: Conditions,
    known: BTreeMap<Trial, Outcome<Figures>>,
}

impl Laboratory {
    /// For each benchmark of the experiment, the sum of the named figures under `flags` and the common ones.
    fn observe(&mut self, experiment: &Experiment, flags: &str, names: &[String]) -> Outcome<Vec<f64>> {
        let mut flags: Vec<String> =
            flags.split_whitespace().chain(experiment.common.split_whitespace()).map(str::to_owned).collect();
        flags.sort();
        let compiler = Compiler::describe(&format!("{COMPILER} {}", flags.join(" ")))?;
        let rounds = if names[0].starts_with(SECONDS) { TIMED_ROUNDS } else { 1 };
        let mut sums = Vec::new();
        for (index, benchmark) in self.benchmarks.iter().enumerate() {
            if experiment.is_costly && self.is_sparing && !SMALL_BENCHMARKS.contains(&&*benchmark.name) {
                continue;
            }
            let mut least = f64::INFINITY;
            for round in 0..rounds {
                let trial = || measure(benchmark, &compiler, &self.conditions);
                let figures = self.known.entry((index, flags.clone(), round)).or_insert_with(trial);
                let figures = figures.as_ref().map_err(|reason| format!("{}: {reason}", benchmark.name))?;
                least = least.min(names.iter().filter_map(|name| figures.get(name)).sum());
            }
            sums.push(least);
        }
        Ok(sums)
    }

    /// The ratio, unless the baseline has nothing of what is counted.
    fn conduct(&mut self, experiment: &Experiment) -> Outcome<Option<f64>> {
        let ours = self.observe(experiment, &experiment.flags, &experiment.figures)?;
        let base_names = experiment.baseline_figures.as_ref().unwrap_or(&experiment.figures);
        let base = self.observe(experiment, &experiment.baseline, base_names)?;
        Ok(match experiment.figures[0].strip_prefix(EXECUTED) {
            Some("cycles" | "operations") => geometric_mean(
                ours.iter().zip(&base).filter_map(|(&ours, &base)| ratio(Some(ours), Some(base))),
            ),
            _ => Some(base.iter().sum())
                .filter(|&base: &f64| base > 0.0)
                .map(|base| ours.iter().sum::<f64>() / base),
        })
    }
}

/// Every build is run, so that no figure comes from wrong code.
fn measure(benchmark: &Benchmark, compiler: &Compiler, conditions: &Conditions) -> Outcome<Figures> {
    let build = Build::new(benchmark, compiler, conditions)?;
    let executed = build.run(Size::Test)?.simulated;
    let executed = executed.into_iter().map(|(name, count)| (format!("{EXECUTED}{name}"), count));
    Ok(executed.chain(build.cost.figures).collect())
}

/// Returns whether every experiment that can be made was.
pub(crate) fn main(options: &Options) -> Outcome<bool> {
    let Experiments { experiment: mut experiments } =
        toml::from_str(EXPERIMENTS).map_err(|error| error.to_string())?;
    experiments.retain(|experiment| experiment.paper.starts_with(&options.paper));
    let mut benchmarks = options.selection.benchmarks(&["kernels"])?;
    benchmarks.retain(|benchmark| benchmark.runs_on(Target::St231));
    if experiments.is_empty() || benchmarks.is_empty() {
        return Err("no experiment, or no benchmark for the ST231, is selected".into());
    }
    let conditions = Conditions {
        time_limit: Duration::from_secs(3600),
        simulator_flags: vec!["--perfect-caches".into()],
        wants_compiler_figures: true,
    };
    let is_sparing = options.selection.is_default();
    let mut laboratory = Laboratory { benchmarks, is_sparing, conditions, known: BTreeMap::new() };

    let mut table =
        Table::new("The papers' experiments, as ratios", ["paper", "what", "reported", "ours", "note"]);
    let (mut notes, mut is_whole) = (Notes::default(), true);
    let progress = Progress::new(experiments.len());
    for experiment in &experiments {
        let Experiment { paper, what, reported, note, .. } = experiment;
        progress.begin(&format!("{paper}: {what}"));
        let (ours, note) = match (!experiment.figures.is_empty()).then(|| laboratory.conduct(experiment)) {
            None => ("-".into(), notes.refer(note)),
            Some(Ok(None)) => ("-".into(), notes.refer("These benchmarks give nothing to divide by.")),
            Some(Ok(Some(ratio))) => (format!("{ratio:.3}"), notes.refer(note)),
            Some(Err(reason)) => {
                is_whole = false;
                ("FAILED".into(), notes.refer(&reason))
            }
        };
        table.rows.push(vec![paper.clone(), what.clone(), reported.clone(), ours, note]);
    }
    drop(progress);
    crate::print(&(if options.markdown { table.markdown() + "\n" } else { table.text() } + &notes.list()))?;
    Ok(is_whole)
}

/// The notes under the table. Rows that have the same note share its number.
#[derive(Default)]
struct Notes(Vec<String>);

impl Notes {
    /// The note's number, or nothing for an empty one.
    fn refer(&mut self, note: &str) -> String {
        if !note.is_empty() && !self.0.iter().any(|known| known == note) {
            self.0.push(note.to_owned());
        }
        self.0.iter().position(|known| known == note).map_or(String::new(), |index| (index + 1).to_string())
    }

    fn list(&self) -> String {
        self.0
            .iter()
            .zip(1..)
            .map(|(note, number)| format!("{number}. {}\n", escape_controls(note)))
            .collect()
    }
}
