//! `psi-bench report`: a session's results as text, CSV or a web page.
//!
//! Ratios are to the first compiler for the same target. A benchmark that failed has no figures, and is left
//! out of its compiler's means, which say how many benchmarks they cover.

mod html;
mod table;

use std::path::PathBuf;

use crate::Outcome;
use crate::compiler::Compiler;
use crate::results::{Results, Scores, Verdict, geometric_mean, ratio};
pub(crate) use table::{Table, escape_controls};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Table,
    Csv,
    Html,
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

const METRICS: &[Metric] = &[
    Metric {
        name: "run",
        column: "run",
        value: Scores::run_cost,
        show: |scores, _| format_run(scores),
        is_compared: true,
    },
    Metric {
        name: "spread",
        column: "spread",
        value: Scores::spread,
        show: |_, spread| format!("{:.1}%", 100.0 * spread),
        is_compared: false,
    },
    Metric {
        name: "ops/cycle",
        column: "operations_per_cycle",
        value: |scores| ratio(scores.simulated.get("operations").copied(), scores.cycles()),
        show: |_, rate| format!("{rate:.2}"),
        is_compared: false,
    },
    Metric {
        name: "score",
        column: "score",
        value: |scores| scores.score,
        show: |_, score| format!("{score:.1}"),
        is_compared: false,
    },
    Metric {
        name: "run memory",
        column: "run_peak_bytes",
        value: |scores| scores.run_peak_bytes.map(|bytes| bytes as f64),
        show: |_, bytes| format!("{:.1} MB", bytes / 1e6),
        is_compared: false,
    },
    Metric {
        name: "compile",
        column: "compile_seconds",
        value: |scores| Some(scores.compile_seconds),
        show: |_, seconds| format!("{seconds:.3} s"),
        is_compared: true,
    },
    Metric {
        name: "compiler memory",
        column: "compile_peak_bytes",
        value: |scores| Some(scores.compile_peak_bytes as f64),
        show: |_, bytes| format!("{:.1} MB", bytes / 1e6),
        is_compared: true,
    },
    Metric {
        name: "code",
        column: "code_bytes",
        value: |scores| Some(scores.code_bytes as f64),
        show: |_, bytes| format!("{:.1} kB", bytes / 1e3),
        is_compared: true,
    },
];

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

fn ratios(results: &Results, compiler: &Compiler, metric: &Metric) -> Vec<f64> {
    benchmarks(results)
        .iter()
        .filter_map(|benchmark| ratio_of(results, benchmark, compiler, metric))
        .collect()
}

fn mean_ratio(results: &Results, compiler: &Compiler, metric: &Metric) -> Option<f64> {
    geometric_mean(ratios(results, compiler, metric))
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
                Some(_) => format_ratio(ratio_of(results, &measurement.benchmark, compiler, &METRICS[0])),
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

fn summary(results: &Results) -> Table {
    let compared = || METRICS.iter().filter(|metric| metric.is_compared);
    let headings =
        ["compiler", "baseline", "benchmarks"].into_iter().chain(compared().map(|metric| metric.name));
    let mut table = Table::new("Geometric means of the ratios to the baseline", headings);
    for compiler in &results.compilers {
        let covered =
            format!("{} of {}", ratios(results, compiler, &METRICS[0]).len(), results.of(compiler).count());
        let means = compared().map(|metric| format_ratio(mean_ratio(results, compiler, metric)));
        table.rows.push(
            [compiler.name.clone(), results.baseline(compiler).name.clone(), covered]
                .into_iter()
                .chain(means)
                .collect(),
        );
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
    let tables = tables(results).into_iter().chain([summary(results)]).chain(failures(results));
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
