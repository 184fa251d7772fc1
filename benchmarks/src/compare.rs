//! `psi-bench compare`: two sessions side by side, and which of their differences are only noise.

use std::path::PathBuf;

use crate::Outcome;
use crate::compiler::Compiler;
use crate::report::{self, Table};
use crate::results::{Measurement, Results, Scores, geometric_mean, ratio};

/// Code placement and the machine's mood move a time by this much, however steady the runs of one session.
const LEAST_NOISE: f64 = 0.02;

#[derive(clap::Args)]
pub(crate) struct Options {
    before: PathBuf,
    after: PathBuf,
}

/// Returns whether the later session is free of failures.
pub(crate) fn main(options: &Options) -> Outcome<bool> {
    let (before, after) = (Results::load(&options.before)?, Results::load(&options.after)?);
    let mut text = String::new();
    if before.machine != after.machine || before.simulator_flags != after.simulator_flags {
        text += "warning: the machines or the simulator's flags differ\n\n";
    }
    let pairs: Vec<(&Compiler, &Compiler)> = match (&before.compilers[..], &after.compilers[..]) {
        ([old], [new]) => vec![(old, new)],
        (old, new) => {
            new.iter().filter_map(|new| Some((old.iter().find(|old| old.name == new.name)?, new))).collect()
        }
    };
    if pairs.is_empty() || pairs.iter().any(|(old, new)| old.target != new.target) {
        return Err("the two results have no compiler in common".into());
    }
    for (old, new) in pairs {
        let pairs = after.of(new).map(|later| (before.find(&later.benchmark, &old.name), later));
        text += &table(format!("{}, then {}", old.name, new.name), pairs).text();
    }
    crate::print(&text)?;
    Ok(!after.has_failures())
}

fn table<'a>(
    title: String,
    pairs: impl Iterator<Item = (Option<&'a Measurement>, &'a Measurement)>,
) -> Table {
    let mut table = Table::new(title, ["benchmark", "before", "after", "run", "verdict", "compile", "code"]);
    let mut ratios: [Vec<f64>; 3] = Default::default();
    for (earlier, later) in pairs {
        let (old, new) = (earlier.and_then(Measurement::scores), later.scores());
        let is_comparable = earlier.is_some_and(|earlier| earlier.input == later.input);
        let figures: [fn(&Scores) -> Option<f64>; 3] = [
            Scores::run_cost,
            |scores| Some(scores.compile_seconds),
            |scores| Some(scores.code_bytes as f64),
        ];
        let row =
            figures.map(|figure| ratio(new.and_then(figure), old.and_then(figure)).filter(|_| is_comparable));
        ratios.iter_mut().zip(row).for_each(|(ratios, ratio)| ratios.extend(ratio));
        let verdict = match (old, new) {
            (_, None) => "FAILED",
            _ if earlier.is_none() => "new",
            (None, _) => "mended",
            _ if !is_comparable => "other input",
            (Some(old), Some(new)) => judge(old, new),
        };
        let [run, compile, code] = row.map(report::format_ratio);
        let [before, after] = [old, new].map(|scores| scores.map_or("-".into(), report::format_run));
        table.rows.push(vec![later.benchmark.clone(), before, after, run, verdict.into(), compile, code]);
    }
    let [run, compile, code] = ratios.map(|ratios| report::format_ratio(geometric_mean(ratios)));
    table.rows.push(vec![
        "geometric mean".into(),
        String::new(),
        String::new(),
        run,
        String::new(),
        compile,
        code,
    ]);
    table
}

/// A difference in time counts when it is more than the spreads of both sessions together.
fn judge(old: &Scores, new: &Scores) -> &'static str {
    let noise = match (old.spread(), new.spread()) {
        _ if new.cycles().is_some() => 0.0,
        (Some(old), Some(new)) => LEAST_NOISE.max(old + new),
        _ => return "too few runs",
    };
    match ratio(new.run_cost(), old.run_cost()) {
        Some(ratio) if ratio > 1.0 + noise => "slower",
        Some(ratio) if ratio < 1.0 / (1.0 + noise) => "faster",
        _ if noise == 0.0 => "same",
        _ => "noise",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_difference_within_the_spread_is_noise() {
        let timed = |seconds: &[f64]| Scores { run_seconds: seconds.to_vec(), ..Scores::default() };
        assert_eq!(judge(&timed(&[1.0, 1.0, 1.0]), &timed(&[1.05, 1.05, 1.05, 1.05, 1.9])), "slower");
        assert_eq!(judge(&timed(&[1.0, 1.1, 1.2]), &timed(&[1.05, 1.05, 1.05])), "noise");
        assert_eq!(judge(&timed(&[1.0]), &timed(&[0.5])), "too few runs");
        let counted = |cycles| Scores { simulated: [("cycles".into(), cycles)].into(), ..Scores::default() };
        assert_eq!(judge(&counted(1000.0), &counted(999.0)), "faster");
    }
}
