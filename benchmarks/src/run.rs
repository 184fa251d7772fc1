//! `psi-bench run`: every benchmark with every compiler.
//!
//! One benchmark is built by all the compilers and then run by each in turn, round after round, so that a
//! change in the machine's load falls on all of them alike. The results are saved after each benchmark.

use std::path::PathBuf;
use std::time::Duration;

use crate::compiler::Compiler;
use crate::manifest::{Benchmark, Size, Target};
use crate::measure::{Build, Conditions, Run};
use crate::progress::Progress;
use crate::results::{Measurement, Results, Scores, Verdict, median};
use crate::selection::Selection;
use crate::{Outcome, report};

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    selection: Selection,
    /// A compiler and its flags; give it once for each. The first for a target is that target's baseline
    /// [default: gcc -O2, psicc -O2, and clang -O2 and tcc if installed]
    #[arg(long = "cc", value_name = "[NAME=]COMMAND")]
    compilers: Vec<String>,
    /// Which input to run [default: ref on x86-64, test on the ST231]
    #[arg(long)]
    input: Option<Size>,
    /// Runs of each program on x86-64. The simulator is exact, and runs once
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// A build step or a run that takes longer has failed
    #[arg(long, value_name = "SECONDS", default_value_t = 600)]
    timeout: u64,
    /// A flag for psi-sim, such as --sim=--perfect-caches
    #[arg(long = "sim", value_name = "FLAG", allow_hyphen_values = true)]
    simulator_flags: Vec<String>,
    /// Where the results go
    #[arg(long, short, value_name = "FILE.json", default_value = "psi-bench.json")]
    output: PathBuf,
    /// Keep the benchmarks that an interrupted session left in that file, and run the others
    #[arg(long)]
    resume: bool,
}

/// Returns whether every run was right.
pub(crate) fn main(options: &Options) -> Outcome<bool> {
    let mut benchmarks = options.selection.benchmarks(&["kernels", "programs"])?;
    let compilers = compilers(options)?;
    let conditions = Conditions {
        training: Size::Train,
        time_limit: Duration::from_secs(options.timeout),
        simulator_flags: options.simulator_flags.clone(),
        wants_compiler_figures: false,
    };
    let mut results = Results::new(compilers.clone(), options.simulator_flags.clone());
    if options.resume && options.output.exists() {
        let earlier = Results::load(&options.output)?;
        if !earlier.has_setting_of(&results) {
            return Err(format!(
                "cannot resume {}: its machine, compilers or simulator's flags differ",
                options.output.display()
            ));
        }
        results.measurements = earlier.measurements;
        benchmarks
            .retain(|benchmark| results.measurements.iter().all(|done| done.benchmark != benchmark.name));
    }
    results.save(&options.output)?;

    let progress = Progress::new(benchmarks.len());
    for benchmark in &benchmarks {
        progress.begin(&benchmark.name);
        results.measurements.extend(measure(benchmark, &compilers, options, &conditions));
        results.save(&options.output)?;
    }
    drop(progress);
    results.is_complete = true;
    results.save(&options.output)?;
    if results.measurements.is_empty() {
        return Err("none of these benchmarks runs on the compilers' targets".into());
    }
    crate::print(&report::text(&results))?;
    Ok(!results.has_failures())
}

fn compilers(options: &Options) -> Outcome<Vec<Compiler>> {
    if options.compilers.is_empty() {
        return Compiler::usual();
    }
    let mut compilers: Vec<Compiler> = Vec::new();
    for specification in &options.compilers {
        let compiler = Compiler::describe(specification)?;
        if compilers.iter().any(|earlier| earlier.name == compiler.name) {
            return Err(format!(
                "two compilers are called {:?}: name one, as in NAME=COMMAND",
                compiler.name
            ));
        }
        compilers.push(compiler);
    }
    Ok(compilers)
}

fn measure(
    benchmark: &Benchmark,
    compilers: &[Compiler],
    options: &Options,
    conditions: &Conditions,
) -> Vec<Measurement> {
    let input = |compiler: &Compiler| {
        options.input.unwrap_or(if compiler.target == Target::St231 { Size::Test } else { Size::Ref })
    };
    let mut contenders: Vec<_> = (compilers.iter().filter(|compiler| benchmark.runs_on(compiler.target)))
        .map(|compiler| {
            (compiler, Build::new(benchmark, compiler, conditions).map(|build| (build, Vec::new())))
        })
        .collect();
    for round in 0..options.runs {
        for (compiler, state) in &mut contenders {
            if let Ok((build, runs)) = state
                && (round == 0 || compiler.target != Target::St231)
            {
                match build.run(input(compiler)) {
                    Ok(run) => runs.push(run),
                    Err(reason) => *state = Err(reason),
                }
            }
        }
    }
    let measurement = |(compiler, state): (&Compiler, Outcome<(Build, Vec<Run>)>)| Measurement {
        benchmark: benchmark.name.clone(),
        suite: benchmark.suite.clone(),
        compiler: compiler.name.clone(),
        input: input(compiler),
        verdict: state.map_or_else(
            |reason| Verdict::Failed { reason },
            |(build, runs)| Verdict::Passed(scores(&build, runs)),
        ),
    };
    contenders.into_iter().map(measurement).collect()
}

fn scores(build: &Build, runs: Vec<Run>) -> Scores {
    let mut scores = Scores {
        compile_seconds: build.cost.seconds,
        compile_peak_bytes: build.cost.peak_bytes,
        code_bytes: build.cost.code_bytes,
        score: median(runs.iter().filter_map(|run| run.score)),
        ..Scores::default()
    };
    for Run { finished, simulated, .. } in runs {
        if simulated.is_empty() {
            scores.run_seconds.push(finished.seconds);
            scores.run_peak_bytes = scores.run_peak_bytes.max(Some(finished.peak_bytes));
        }
        scores.simulated = simulated;
    }
    scores
}
