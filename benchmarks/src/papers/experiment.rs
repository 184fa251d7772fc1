//! An experiment as `papers.toml` describes it, and how the figures of its two sides become one ratio.

use serde::Deserialize;

use crate::Outcome;
use crate::manifest::Target;
use crate::results::geometric_mean;

/// Marks the figures that come from running the program; the others come from `-fstats`.
pub(super) const EXECUTED: &str = "executed.";
/// Marks the compiler's times, which alone are not exact.
pub(super) const SECONDS: &str = "seconds.";
/// Marks a sum over only the largest functions of a benchmark.
pub(super) const LARGEST: &str = "largest.";
/// Marks a sum in which each function counts as often as a profile saw it entered.
pub(super) const PROFILED: &str = "profiled.";
/// A ratio that misses the reported one by no more than this share is near it.
const NEAR: f64 = 0.1;

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Mean {
    /// Of the benchmarks' ratios.
    #[default]
    Geometric,
    /// The ratio of the sums.
    Totals,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Experiment {
    pub(super) paper: String,
    pub(super) what: String,
    pub(super) reported: String,
    /// The ratios that bear the paper out.
    pub(super) at_least: Option<f64>,
    pub(super) at_most: Option<f64>,
    /// Flags for both sides, for the side that is measured, and for the side that it is divided by.
    pub(super) common: String,
    pub(super) flags: String,
    pub(super) baseline: String,
    /// The figures that are added up. None if the paper has no experiment.
    pub(super) figures: Vec<String>,
    baseline_figures: Option<Vec<String>>,
    /// The figure that counts what is studied, unless the baseline's do. A benchmark without any is left out.
    pub(super) subject: Option<String>,
    mean: Mean,
    /// The spill costs are only those of the functions that neither side's solver left unproved.
    pub(super) on_proved_functions: bool,
    /// It takes so long that it keeps to these benchmarks, unless others are named.
    pub(super) usually_on: Vec<String>,
    /// Why there is no experiment, or why ours differs.
    pub(super) note: String,
}

pub(super) fn load() -> Outcome<Vec<Experiment>> {
    #[derive(Deserialize)]
    struct File {
        experiment: Vec<Experiment>,
    }
    let file: File = toml::from_str(include_str!("../../papers.toml")).map_err(|error| error.to_string())?;
    Ok(file.experiment)
}

/// What one benchmark gave on the measured side and on the baseline.
pub(super) struct Sample {
    pub(super) benchmark: String,
    pub(super) ours: f64,
    pub(super) base: f64,
    /// How many functions the figures are of, if not of all.
    pub(super) functions: Option<usize>,
}

impl Sample {
    pub(super) fn ratio(&self) -> Option<f64> {
        // An empty sum is a negative zero.
        (self.base > 0.0).then(|| self.ours.abs() / self.base)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Verdict {
    Reached,
    Near,
    Short,
}

/// An experiment's result on one group of benchmarks.
pub(super) struct Finding {
    pub(super) ratio: f64,
    /// A zero on one side left no geometric mean, so the ratio is that of the totals.
    pub(super) has_fallen_back: bool,
    /// `None` if the paper has no figure.
    pub(super) verdict: Option<Verdict>,
    pub(super) samples: Vec<Sample>,
}

impl Experiment {
    pub(super) fn baseline_figures(&self) -> &[String] {
        self.baseline_figures.as_ref().unwrap_or(&self.figures)
    }

    /// Only the simulator counts what is executed, and only the ST231 has a choice of processors.
    pub(super) fn runs_on(&self, target: Target) -> bool {
        let needs_st231 = |figure: &String| figure.starts_with(EXECUTED) || self.common.contains("-mcpu=");
        !self.figures.is_empty() && (target == Target::St231 || !self.figures.iter().any(needs_st231))
    }

    /// The samples are those of the benchmarks in which the subject occurred.
    pub(super) fn conclude(&self, samples: Vec<Sample>) -> Outcome<Finding> {
        let total = |side: fn(&Sample) -> f64| samples.iter().map(side).sum::<f64>();
        let (ours, base) = (total(|sample| sample.ours), total(|sample| sample.base));
        if base <= 0.0 {
            let subject =
                self.subject.as_ref().filter(|_| samples.is_empty()).unwrap_or(&self.baseline_figures()[0]);
            return Err(format!("What the row studies never occurred: there is no `{subject}`."));
        }
        let ratios: Option<Vec<f64>> =
            samples.iter().map(|sample| sample.ratio().filter(|&ratio| ratio > 0.0)).collect();
        let mean = ratios.and_then(geometric_mean).filter(|_| self.mean == Mean::Geometric);
        let (ratio, has_fallen_back) =
            (mean.unwrap_or(ours / base), mean.is_none() && self.mean == Mean::Geometric);
        Ok(Finding { ratio, has_fallen_back, verdict: self.judge(ratio), samples })
    }

    fn judge(&self, ratio: f64) -> Option<Verdict> {
        self.at_least.or(self.at_most)?;
        let is_within = |slack: f64| {
            self.at_least.is_none_or(|least| ratio >= least * (1.0 - slack))
                && self.at_most.is_none_or(|most| ratio <= most * (1.0 + slack))
        };
        Some(match (is_within(1e-9), is_within(NEAR)) {
            (true, _) => Verdict::Reached,
            (_, true) => Verdict::Near,
            _ => Verdict::Short,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn conclude(mean: Mean, sides: &[(f64, f64)]) -> Outcome<(f64, Option<Verdict>)> {
        let experiment =
            Experiment { mean, at_most: Some(0.5), figures: vec!["copies".into()], ..Experiment::default() };
        let sample = |&(ours, base)| Sample { benchmark: String::new(), ours, base, functions: None };
        let finding = experiment.conclude(sides.iter().map(sample).collect())?;
        Ok(((1000.0 * finding.ratio).round() / 1000.0, finding.verdict))
    }

    #[test]
    fn each_paper_has_its_own_mean() {
        let sides = [(1.0, 4.0), (96.0, 96.0)];
        assert_eq!(conclude(Mean::Geometric, &sides), Ok((0.5, Some(Verdict::Reached))));
        assert_eq!(conclude(Mean::Totals, &sides), Ok((0.97, Some(Verdict::Short))));
        assert_eq!(conclude(Mean::Geometric, &[(0.0, 46.0), (54.0, 54.0)]), Ok((0.54, Some(Verdict::Near))));
    }

    #[test]
    fn a_row_whose_subject_never_occurs_fails() {
        assert!(conclude(Mean::Geometric, &[]).unwrap_err().contains("no `copies`"));
    }

    #[test]
    fn every_reported_figure_has_an_experiment_and_a_goal() {
        for experiment in load().unwrap().iter().filter(|experiment| experiment.reported != "-") {
            assert!(!experiment.figures.is_empty() && experiment.judge(1.0).is_some(), "{}", experiment.what);
        }
    }
}
