//! Builds and runs the benchmarks for the experiments, and keeps the figures, since many experiments share a side.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::experiment::{EXECUTED, Experiment, LARGEST, PROFILED, SECONDS, Sample};
use crate::Outcome;
use crate::compiler::Compiler;
use crate::manifest::{Benchmark, Size, Target};
use crate::measure::{Build, Conditions};
use crate::results::{Figures, load_versioned, save};

const FORMAT_VERSION: u32 = 1;
/// Budimlić and others report on this many routines.
const LARGEST_COUNT: usize = 10;
const TIMED_ROUNDS: usize = 3;
/// The notebook is large, and most trials are quick.
const SAVING_INTERVAL: Duration = Duration::from_secs(20);

/// What one benchmark gave under one set of flags.
#[derive(Default, Serialize, Deserialize)]
struct Trial {
    figures: Figures,
    /// Each time is the sum over the functions of the least of several compilations. An interruption by other work
    /// seldom strikes one function in all of them.
    is_timed: bool,
    /// Of the functions that have any.
    spill_costs: Figures,
    /// The functions for which the solver ran and proved no optimum.
    unproved: BTreeSet<String>,
}

#[derive(Serialize, Deserialize)]
struct Notebook {
    version: u32,
    /// By the benchmark's name and the compiler's command.
    trials: BTreeMap<String, Trial>,
}

pub(super) struct Laboratory {
    conditions: Conditions,
    notebook: Notebook,
    path: Option<PathBuf>,
    saved_at: Instant,
    compilers: BTreeMap<String, Compiler>,
    failures: BTreeMap<String, String>,
}

impl Laboratory {
    /// The trials are kept in `path`, and those that it has already are not repeated.
    pub(super) fn open(path: Option<PathBuf>) -> Outcome<Laboratory> {
        let conditions = Conditions {
            time_limit: Duration::from_secs(3600),
            simulator_flags: vec!["--perfect-caches".into()],
            // Colombet profiles the input that he measures, so that the cost model is exact.
            training: Size::Test,
            wants_compiler_figures: true,
        };
        let notebook = match path.as_ref().filter(|path| path.exists()) {
            Some(path) => load_versioned(path, FORMAT_VERSION)?,
            None => Notebook { version: FORMAT_VERSION, trials: BTreeMap::new() },
        };
        Ok(Laboratory {
            conditions,
            notebook,
            path,
            saved_at: Instant::now(),
            compilers: BTreeMap::new(),
            failures: BTreeMap::new(),
        })
    }

    pub(super) fn save(&mut self) -> Outcome {
        self.path.iter().try_for_each(|path| save(&self.notebook, path))?;
        self.saved_at = Instant::now();
        Ok(())
    }

    /// `None` if what the experiment studies does not occur in the benchmark.
    pub(super) fn sample(
        &mut self,
        experiment: &Experiment,
        benchmark: &Benchmark,
        target: Target,
    ) -> Outcome<Option<Sample>> {
        let keys = [
            self.conduct(experiment, &experiment.flags, benchmark, target)?,
            self.conduct(experiment, &experiment.baseline, benchmark, target)?,
        ];
        let trials = keys.map(|key| &self.notebook.trials[&key]);
        let sum = |trial: &Trial, names: &[String]| {
            names.iter().filter_map(|name| trial.figures.get(name)).sum::<f64>()
        };
        let mut sample = Sample {
            benchmark: benchmark.name.clone(),
            ours: sum(trials[0], &experiment.figures),
            base: sum(trials[1], experiment.baseline_figures()),
            functions: None,
        };
        if experiment.on_proved_functions {
            let spilling = trials.iter().flat_map(|trial| trial.spill_costs.keys());
            let proved: BTreeSet<&String> =
                spilling.filter(|&name| trials.iter().all(|trial| !trial.unproved.contains(name))).collect();
            [sample.ours, sample.base] =
                trials.map(|trial| proved.iter().filter_map(|&name| trial.spill_costs.get(name)).sum());
            sample.functions = Some(proved.len());
        }
        let occurs = match &experiment.subject {
            Some(subject) => trials.iter().any(|trial| sum(trial, std::slice::from_ref(subject)) > 0.0),
            None => true,
        };
        Ok((occurs && sample.ours + sample.base > 0.0).then_some(sample))
    }

    /// Sees to it that the notebook has one side of the experiment, and gives its key there.
    fn conduct(
        &mut self,
        experiment: &Experiment,
        flags: &str,
        benchmark: &Benchmark,
        target: Target,
    ) -> Outcome<String> {
        let mut flags: Vec<&str> =
            flags.split_whitespace().chain(experiment.common.split_whitespace()).collect();
        flags.sort_unstable();
        let machine = if target == Target::St231 { "st231-elf" } else { "x86_64-linux-gnu" };
        let command = format!("psicc --target={machine} -O2 -fthreads=1 {}", flags.join(" "));
        let key = format!("{}: {command}", benchmark.name);
        let is_timed = experiment.figures[0].contains(SECONDS);
        if let Some(reason) = self.failures.get(&key) {
            return Err(reason.clone());
        }
        if self.notebook.trials.get(&key).is_none_or(|known| is_timed && !known.is_timed) {
            if !self.compilers.contains_key(&command) {
                self.compilers.insert(command.clone(), Compiler::describe(&command)?);
            }
            let trial = measure(benchmark, &self.compilers[&command], &self.conditions, is_timed)
                .map_err(|reason| format!("{}: {reason}", benchmark.name))
                .inspect_err(|reason| _ = self.failures.insert(key.clone(), reason.clone()))?;
            self.notebook.trials.insert(key.clone(), trial);
            if self.saved_at.elapsed() > SAVING_INTERVAL {
                self.save()?;
            }
        }
        Ok(key)
    }
}

/// The build is run, so that no figure comes from wrong code.
fn measure(
    benchmark: &Benchmark,
    compiler: &Compiler,
    conditions: &Conditions,
    is_timed: bool,
) -> Outcome<Trial> {
    let build = Build::new(benchmark, compiler, conditions)?;
    let executed = build.run(Size::Test)?.simulated.into_iter();
    let figures = executed.map(|(name, count)| (format!("{EXECUTED}{name}"), count)).collect();
    let mut trial = Trial { figures, is_timed, ..Trial::default() };
    let mut functions = build.cost.functions;
    for _ in 1..if is_timed { TIMED_ROUNDS } else { 1 } {
        for (name, again) in Build::new(benchmark, compiler, conditions)?.cost.functions {
            let figures = functions.entry(name).or_default();
            for (figure, seconds) in again.into_iter().filter(|(figure, _)| figure.starts_with(SECONDS)) {
                figures.entry(figure).and_modify(|least| *least = least.min(seconds));
            }
        }
    }
    let mut functions: Vec<(String, Figures)> = functions.into_iter().collect();
    functions
        .sort_by_key(|(_, figures)| Reverse(figures.get("instructions").map_or(0, |&count| count as u64)));
    for (rank, (name, figures)) in functions.into_iter().enumerate() {
        let mut add = |prefix: &str, weight: f64| {
            for (figure, amount) in &figures {
                *trial.figures.entry(format!("{prefix}{figure}")).or_default() += weight * amount;
            }
        };
        add("", 1.0);
        figures.get("heat").inspect(|&&heat| add(PROFILED, heat));
        if rank < LARGEST_COUNT {
            add(LARGEST, 1.0);
        }
        if figures
            .keys()
            .any(|figure| figure.strip_prefix("ilp_status.").is_some_and(|status| status != "optimal"))
        {
            trial.unproved.insert(name.clone());
        }
        trial
            .spill_costs
            .extend(figures.get("spill_cost").filter(|&&cost| cost > 0.0).map(|&cost| (name, cost)));
    }
    let is_compiling = |figure: &str| figure.strip_prefix(SECONDS).is_some_and(|pass| pass != "statistics");
    let times = trial.figures.iter().filter(|(figure, _)| is_compiling(figure));
    trial.figures.insert(format!("{SECONDS}all"), times.map(|(_, seconds)| seconds).sum());
    Ok(trial)
}
