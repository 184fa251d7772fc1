//! `psi-bench report`: a session's results as text, CSV, a web page or one chart.
//!
//! Ratios are to the first compiler for the same target. A benchmark that failed has no figures, and is left
//! out of its compiler's means, which say how many benchmarks they cover.

mod html;
mod scatter;
mod table;

use std::path::PathBuf;

use crate::Outcome;
use crate::compiler::Compiler;
use crate::results::{Results, Scores, Verdict, geometric_mean, ratio};
pub(crate) use html::{Bars, bar_chart, document};
pub(crate) use table::{Table, escape_controls, escape_html};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Table,
    Csv,
    Html,
    /// One chart, of run time against compile time
    Svg,
}

#[derive(clap::Args)]
pub(crate) struct Options {
    #[arg(default_value = "psi-bench.json")]
    results: PathBuf,
    #[arg(long, default_value = "table")]
    format: Format,
}

/// Returns whether the session is free of failures.
pub(crate) fn main(options: &Options) -> Outcome<bool> {
    let results = Results::load(&options.results)?;
    crate::print(&match options.format {
        Format::Table => text(&results),
        Format::Csv => csv(&results),
        Format::Html => html::page(&results),
        Format::Svg => scatter::picture(&results),
    })?;
    Ok(!results.has_failures())
}

struct Metric {
    name: &'static str,
    /// The heading of its column in CSV, where figures are in seconds, cycles and bytes.
    column: &'static str,
    value: fn(&Scores) -> Option<f64>,
    show: fn(&Scores, f64) -> String,
    /// Whether it is a cost, of which ratios and means are taken.
    is_compared: bool,
}

const METRICS: &[Metric] = &[RUN, SPREAD, DENSITY, SCORE, RUN_MEMORY, COMPILE, COMPILER_MEMORY, CODE];

const RUN: Metric = Metric {
    name: "run",
    column: "run",
    value: Scores::run_cost,
    show: |scores, _| format_run(scores),
    is_compared: true,
};
const SPREAD: Metric = Metric {
    name: "spread",
    column: "spread",
    value: Scores::spread,
    show: |_, spread| format!("{:.1}%", 100.0 * spread),
    is_compared: false,
};
const DENSITY: Metric = Metric {
    name: "ops/cycle",
    column: "operations_per_cycle",
    value: |scores| ratio(scores.simulated.get("operations").copied(), scores.cycles()),
    show: |_, rate| format!("{rate:.2}"),
    is_compared: false,
};
const SCORE: Metric = Metric {
    name: "score",
    column: "score",
    value: |scores| scores.score,
    show: |_, score| format!("{score:.0$}", if score < 100.0 { 3 } else { 1 }),
    is_compared: false,
};
const RUN_MEMORY: Metric = Metric {
    name: "run memory",
    column: "run_peak_bytes",
    value: |scores| scores.run_peak_bytes.map(|bytes| bytes as f64),
    show: |_, bytes| format!("{:.1} MB", bytes / 1e6),
    is_compared: false,
};
const COMPILE: Metric = Metric {
    name: "compile",
    column: "compile_seconds",
    value: |scores| Some(scores.compile_seconds),
    show: |_, seconds| format!("{seconds:.3} s"),
    is_compared: true,
};
const COMPILER_MEMORY: Metric = Metric {
    name: "compiler memory",
    column: "compile_peak_bytes",
    value: |scores| Some(scores.compile_peak_bytes as f64),
    show: |_, bytes| format!("{:.1} MB", bytes / 1e6),
    is_compared: true,
};
const CODE: Metric = Metric {
    name: "code",
    column: "code_bytes",
    value: |scores| Some(scores.code_bytes as f64),
    show: |_, bytes| format!("{:.1} kB", bytes / 1e3),
    is_compared: true,
};

/// The colour of the compiler with this index, in every chart.
fn colour(index: usize) -> &'static str {
    const PALETTE: [&str; 6] = ["#6b7078", "#0072b2", "#c77c00", "#009e73", "#b8578c", "#d55e00"];
    PALETTE[index % PALETTE.len()]
}

pub(crate) fn format_run(scores: &Scores) -> String {
    match (scores.cycles(), scores.run_cost()) {
        (Some(cycles), _) => format!("{cycles:.0} cycles"),
        (None, seconds) => format!("{:.3} s", seconds.unwrap_or_default()),
    }
}

pub(crate) fn format_ratio(ratio: Option<f64>) -> String {
    ratio.map_or("-".into(), |ratio| format!("{ratio:.3}"))
}

fn benchmarks(results: &Results) -> Vec<&str> {
    let mut names: Vec<&str> =
        results.measurements.iter().map(|measurement| &*measurement.benchmark).collect();
    names.dedup();
    names
}

fn ratio_of(results: &Results, benchmark: &str, compiler: &Compiler, metric: &Metric) -> Option<f64> {
    let value = |compiler: &Compiler| (metric.value)(results.find(benchmark, &compiler.name)?.scores()?);
    ratio(value(compiler), value(results.baseline(compiler)))
}

/// The ratios of all the benchmarks, or of those in one suite.
fn ratios(results: &Results, compiler: &Compiler, metric: &Metric, suite: Option<&str>) -> Vec<f64> {
    let chosen = results.of(compiler).filter(|measurement| measurement.is_in(suite));
    chosen.filter_map(|measurement| ratio_of(results, &measurement.benchmark, compiler, metric)).collect()
}

fn mean_ratio(results: &Results, compiler: &Compiler, metric: &Metric) -> Option<f64> {
    geometric_mean(ratios(results, compiler, metric, None))
}

fn context(results: &Results) -> String {
    let machine = &results.machine;
    let mut text = format!("{}, {} cores, Linux {}.", machine.processor, machine.cores, machine.kernel);
    if !results.simulator_flags.is_empty() {
        text += &format!(" psi-sim {}.", results.simulator_flags.join(" "));
    }
    text + if results.is_complete { "" } else { " The session was interrupted." }
}

/// A table for each compiler, with the columns for which it has figures.
fn tables(results: &Results) -> Vec<Table> {
    let table = |compiler: &Compiler| {
        let is_shown = |metric: &&Metric| {
            results.of(compiler).any(|found| found.scores().and_then(metric.value).is_some())
        };
        let metrics: Vec<&Metric> = METRICS.iter().filter(is_shown).collect();
        let headings =
            ["benchmark", "input", "run ratio"].into_iter().chain(metrics.iter().map(|metric| metric.name));
        let mut table = Table::new(format!("{} ({})", compiler.name, compiler.version), headings);
        for measurement in results.of(compiler) {
            let ratio = match measurement.scores() {
                Some(_) => format_ratio(ratio_of(results, &measurement.benchmark, compiler, &RUN)),
                None => "FAILED".into(),
            };
            let cell = |metric: &&Metric| {
                let scores = measurement.scores()?;
                Some((metric.show)(scores, (metric.value)(scores)?))
            };
            let cells = metrics.iter().map(|metric| cell(metric).unwrap_or("-".into()));
            table.rows.push(
                [measurement.benchmark.clone(), measurement.input.to_string(), ratio]
                    .into_iter()
                    .chain(cells)
                    .collect(),
            );
        }
        table
    };
    results.compilers.iter().map(table).collect()
}

/// The means of each suite, if there are several, and then those of all the benchmarks.
fn summaries(results: &Results) -> Vec<Table> {
    let mut suites: Vec<_> = results.measurements.iter().map(|found| Some(&*found.suite)).collect();
    suites.dedup();
    let several = if suites.len() > 1 { &suites[..] } else { &[] };
    several.iter().chain([&None]).map(|&suite| summary(results, suite)).collect()
}

fn summary(results: &Results, suite: Option<&str>) -> Table {
    let compared = || METRICS.iter().filter(|metric| metric.is_compared);
    let headings =
        ["compiler", "baseline", "benchmarks"].into_iter().chain(compared().map(|metric| metric.name));
    let scope = suite.map_or(String::new(), |suite| format!(", in {suite}"));
    let mut table = Table::new(format!("Geometric means of the ratios to the baseline{scope}"), headings);
    for compiler in &results.compilers {
        let ratios = |metric| ratios(results, compiler, metric, suite);
        let tried = results.of(compiler).filter(|measurement| measurement.is_in(suite)).count();
        let covered = format!("{} of {tried}", ratios(&RUN).len());
        let labels = [compiler.name.clone(), results.baseline(compiler).name.clone(), covered];
        let means = compared().map(|metric| format_ratio(geometric_mean(ratios(metric))));
        table.rows.push(labels.into_iter().chain(means).collect());
    }
    table
}

fn failures(results: &Results) -> Option<Table> {
    let mut table = Table::new("Failures", ["benchmark", "compiler", "reason"]);
    for measurement in &results.measurements {
        if let Verdict::Failed { reason } = &measurement.verdict {
            table.rows.push(vec![
                measurement.benchmark.clone(),
                measurement.compiler.clone(),
                reason.clone(),
            ]);
        }
    }
    (!table.rows.is_empty()).then_some(table)
}

pub(crate) fn text(results: &Results) -> String {
    let tables = tables(results).into_iter().chain(summaries(results)).chain(failures(results));
    tables.map(|table| table.text()).collect::<String>() + &escape_controls(&context(results)) + "\n"
}

fn csv(results: &Results) -> String {
    let labels = ["benchmark", "compiler", "input", "failure", "run_unit"];
    let mut table = Table::new("", labels.into_iter().chain(METRICS.iter().map(|metric| metric.column)));
    for measurement in &results.measurements {
        let (failure, unit) = match &measurement.verdict {
            Verdict::Failed { reason } => (reason.clone(), ""),
            Verdict::Passed(scores) => {
                (String::new(), if scores.cycles().is_some() { "cycles" } else { "seconds" })
            }
        };
        let labels = [
            measurement.benchmark.clone(),
            measurement.compiler.clone(),
            measurement.input.to_string(),
            failure,
            unit.into(),
        ];
        let figure = |metric: &Metric| {
            measurement.scores().and_then(metric.value).map_or(String::new(), |value| value.to_string())
        };
        table.rows.push(labels.into_iter().chain(METRICS.iter().map(figure)).collect());
    }
    table.csv()
}
