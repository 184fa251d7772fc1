//! `psi-bench papers`: each paper's experiment on our programs, beside the figure that the paper reports.
//!
//! The experiments are data, in `papers.toml`: each divides a figure under one set of psicc's flags by the
//! same or another figure under a second set. Each has a result for every *group*, which is a suite on a target.

mod experiment;
mod laboratory;
mod presentation;

use std::path::PathBuf;

use self::experiment::{Experiment, Finding};
use self::laboratory::Laboratory;
use crate::Outcome;
use crate::manifest::{Benchmark, Target};
use crate::progress::Progress;
use crate::selection::Selection;

#[derive(clap::Args)]
pub(crate) struct Options {
    #[command(flatten)]
    selection: Selection,
    /// Only the experiments whose paper and section start like this, such as "Colombet 7"; may be repeated
    #[arg(long, value_name = "TEXT")]
    paper: Vec<String>,
    /// Only on this target [default: the kernels on the ST231, all else on both]
    #[arg(long)]
    target: Option<Target>,
    /// Keep the figures of each build in this file, and do not repeat the builds that it has
    #[arg(long, value_name = "FILE.json")]
    resume: Option<PathBuf>,
    /// Print the table as Markdown
    #[arg(long)]
    markdown: bool,
    /// Print a web page, with a chart of the benchmarks for each experiment
    #[arg(long, conflicts_with = "markdown")]
    html: bool,
}

struct Group<'a> {
    title: String,
    target: Target,
    benchmarks: Vec<&'a Benchmark>,
}

/// An experiment, and its result for each group. There is none where it does not apply.
struct Row {
    experiment: Experiment,
    findings: Vec<Option<Outcome<Finding>>>,
}

fn groups(benchmarks: &[Benchmark], only: Option<Target>) -> Vec<Group<'_>> {
    let mut groups = Vec::new();
    for suite in benchmarks.chunk_by(|left, right| left.suite == right.suite) {
        for (target, machine) in [(Target::St231, "ST231"), (Target::X86_64, "x86-64")] {
            let name = &suite[0].suite;
            let benchmarks: Vec<_> = suite.iter().filter(|benchmark| benchmark.runs_on(target)).collect();
            if !benchmarks.is_empty()
                && only.map_or(target == Target::St231 || name != "kernels", |only| only == target)
            {
                groups.push(Group { title: format!("{name}, {machine}"), target, benchmarks });
            }
        }
    }
    groups
}

/// With `is_sparing`, a costly experiment keeps to its usual benchmarks.
fn find(
    laboratory: &mut Laboratory,
    experiment: &Experiment,
    group: &Group,
    is_sparing: bool,
) -> Option<Outcome<Finding>> {
    let takes_part = |benchmark: &&&Benchmark| {
        !is_sparing || experiment.usually_on.is_empty() || experiment.usually_on.contains(&benchmark.name)
    };
    let mut benchmarks = group.benchmarks.iter().filter(takes_part).peekable();
    benchmarks.peek().filter(|_| experiment.runs_on(group.target))?;
    let samples =
        benchmarks.filter_map(|benchmark| laboratory.sample(experiment, benchmark, group.target).transpose());
    Some(samples.collect::<Outcome<_>>().and_then(|samples| experiment.conclude(samples)))
}

/// Returns whether every experiment that applies gave a figure.
pub(crate) fn main(options: &Options) -> Outcome<bool> {
    let mut experiments = experiment::load()?;
    experiments.retain(|experiment| {
        options.paper.is_empty() || options.paper.iter().any(|start| experiment.paper.starts_with(start))
    });
    let benchmarks = options.selection.benchmarks(&["kernels", "programs"])?;
    let groups = groups(&benchmarks, options.target);
    if experiments.is_empty() || groups.is_empty() {
        return Err("no experiment, or no benchmark for the target, is selected".into());
    }
    let mut laboratory = Laboratory::open(options.resume.clone())?;
    let progress = Progress::new(experiments.len());
    let is_sparing = !options.selection.names_any(&benchmarks);
    let conduct = |experiment: Experiment| {
        progress.begin(&format!("{}: {}", experiment.paper, experiment.what));
        let findings =
            groups.iter().map(|group| find(&mut laboratory, &experiment, group, is_sparing)).collect();
        Row { experiment, findings }
    };
    let rows: Vec<Row> = experiments.into_iter().map(conduct).collect();
    drop(progress);
    laboratory.save()?;
    crate::print(&match (options.html, options.markdown) {
        (true, _) => presentation::page(&groups, &rows),
        (_, is_markdown) => presentation::text(&groups, &rows, is_markdown),
    })?;
    Ok(rows.iter().flat_map(|row| &row.findings).flatten().all(Result::is_ok))
}
