//! `psi-bench papers`: each paper's experiment on our programs, beside the figure that the paper reports.
//!
//! The experiments are data, in `papers.toml`: each divides a figure under one set of psicc's flags by the
//! same or another figure under a second set. They run on the ST231 model, where counts are exact. Cycles and
//! operations are compared by the geometric mean of the benchmarks' ratios. All else is compared by totals,
//! since one benchmark may well have no spill or no copy at all.

use std::collections::BTreeMap;
use std::time::Duration;

use serde::Deserialize;

use crate::compiler::Compiler;
use crate::manifest::{Benchmark, Size, Target};
use crate::measure::{Build, Conditions};
use crate::report::Table;
use crate::results::{Figures, geometric_mean, ratio};
use crate::{Outcome, Progress, Selection};

const EXPERIMENTS: &str = include_str!("../papers.toml");
const COMPILER: &str = "psicc --target=st231-elf -O2";

/// Marks the figures that come from running the program; the others come from `-fstats`.
const EXECUTED: &str = "executed.";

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
    /// Why it cannot be made, or why ours differs.
    #[serde(default)]
    note: String,
}

/// The figures of every benchmark under each set of flags that has been tried.
struct Laboratory {
    benchmarks: Vec<Benchmark>,
    conditions: Conditions,
    known: BTreeMap<(String, bool), Outcome<Vec<Figures>>>,
}

impl Laboratory {
    /// For each benchmark, the sum of the named figures.
    fn observe(&mut self, flags: String, names: &[String]) -> Outcome<Vec<f64>> {
        let must_run = names.iter().any(|name| name.starts_with(EXECUTED));
        let has_run = self.known.contains_key(&(flags.clone(), true));
        let key = (flags, must_run || has_run);
        if !self.known.contains_key(&key) {
            self.known.insert(key.clone(), self.measure(&key.0, must_run));
        }
        let all = self.known[&key].as_ref()?;
        Ok(all.iter().map(|figures| names.iter().filter_map(|name| figures.get(name)).sum()).collect())
    }

    fn measure(&self, flags: &str, must_run: bool) -> Outcome<Vec<Figures>> {
        let compiler = Compiler::describe(&format!("{COMPILER} {flags}"))?;
        let figures = |benchmark: &Benchmark| {
            let build = Build::new(benchmark, &compiler, &self.conditions)?;
            let executed = if must_run { build.run(Size::Test)?.simulated } else { Figures::new() };
            let executed = executed.into_iter().map(|(name, count)| (format!("{EXECUTED}{name}"), count));
            Outcome::Ok(executed.chain(build.cost.figures).collect())
        };
        let named = |benchmark: &Benchmark| {
            figures(benchmark).map_err(|reason| format!("{}: {reason}", benchmark.name))
        };
        self.benchmarks.iter().map(named).collect()
    }

    fn conduct(&mut self, experiment: &Experiment) -> Outcome<f64> {
        let with_common = |flags: &str| format!("{} {flags}", experiment.common).trim().to_owned();
        let ours = self.observe(with_common(&experiment.flags), &experiment.figures)?;
        let base_names = experiment.baseline_figures.as_ref().unwrap_or(&experiment.figures);
        let base = self.observe(with_common(&experiment.baseline), base_names)?;
        let figure = match experiment.figures[0].strip_prefix(EXECUTED) {
            Some("cycles" | "operations") => geometric_mean(
                ours.iter().zip(&base).filter_map(|(&ours, &base)| ratio(Some(ours), Some(base))),
            ),
            _ => Some(base.iter().sum())
                .filter(|&base: &f64| base > 0.0)
                .map(|base| ours.iter().sum::<f64>() / base),
        };
        figure.ok_or_else(|| format!("the baseline has no {}", base_names.join(" or ")))
    }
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
    let mut laboratory = Laboratory { benchmarks, conditions, known: BTreeMap::new() };

    let mut table =
        Table::new("The papers' experiments, as ratios", ["paper", "what", "reported", "ours", "note"]);
    let mut is_whole = true;
    let progress = Progress::new(experiments.len());
    for experiment in &experiments {
        progress.begin(&format!("{}: {}", experiment.paper, experiment.what));
        let (ours, note) = match (!experiment.figures.is_empty()).then(|| laboratory.conduct(experiment)) {
            None => ("-".into(), experiment.note.clone()),
            Some(Ok(ratio)) => (format!("{ratio:.3}"), experiment.note.clone()),
            Some(Err(reason)) => {
                is_whole = false;
                ("FAILED".into(), reason)
            }
        };
        table.rows.push(vec![
            experiment.paper.clone(),
            experiment.what.clone(),
            experiment.reported.clone(),
            ours,
            note,
        ]);
    }
    drop(progress);
    crate::print(&if options.markdown { table.markdown() } else { table.text() })?;
    Ok(is_whole)
}
