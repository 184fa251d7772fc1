//! The record of a session, as it is kept in JSON, and the figures that are read off it.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::Outcome;
use crate::compiler::Compiler;
use crate::manifest::Size;

const FORMAT_VERSION: u32 = 1;

pub(crate) type Figures = BTreeMap<String, f64>;

#[derive(Serialize, Deserialize)]
pub(crate) struct Results {
    version: u32,
    pub(crate) machine: Machine,
    pub(crate) compilers: Vec<Compiler>,
    pub(crate) simulator_flags: Vec<String>,
    /// False if the session was interrupted.
    pub(crate) is_complete: bool,
    pub(crate) measurements: Vec<Measurement>,
}

#[derive(PartialEq, Serialize, Deserialize)]
pub(crate) struct Machine {
    pub(crate) processor: String,
    pub(crate) cores: usize,
    pub(crate) kernel: String,
}

/// One benchmark with one compiler.
#[derive(Serialize, Deserialize)]
pub(crate) struct Measurement {
    pub(crate) benchmark: String,
    pub(crate) suite: String,
    pub(crate) compiler: String,
    pub(crate) input: Size,
    #[serde(flatten)]
    pub(crate) verdict: Verdict,
}

#[derive(Serialize, Deserialize)]
#[serde(tag = "status", rename_all = "snake_case")]
pub(crate) enum Verdict {
    Passed(Scores),
    Failed { reason: String },
}

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Scores {
    pub(crate) compile_seconds: f64,
    pub(crate) compile_peak_bytes: u64,
    pub(crate) code_bytes: u64,
    /// The processor time of each run on the host.
    pub(crate) run_seconds: Vec<f64>,
    pub(crate) run_peak_bytes: Option<u64>,
    /// What `psi-sim` counted, on the ST231.
    pub(crate) simulated: Figures,
    /// The median of the figures that the program gave for itself.
    pub(crate) score: Option<f64>,
}

impl Scores {
    pub(crate) fn cycles(&self) -> Option<f64> {
        self.simulated.get("cycles").copied()
    }

    /// Cycles, or the time of the median run.
    pub(crate) fn run_cost(&self) -> Option<f64> {
        self.cycles().or_else(|| median(self.run_seconds.iter().copied()))
    }

    /// The distance between the quartiles of the times, as a fraction of their median. Nothing from too few runs.
    pub(crate) fn spread(&self) -> Option<f64> {
        let mut seconds = self.run_seconds.clone();
        seconds.sort_by(f64::total_cmp);
        let median = *seconds.get(seconds.len() / 2).filter(|&&median| seconds.len() >= 3 && median > 0.0)?;
        let quantile = |share: f64| {
            let position = share * (seconds.len() - 1) as f64;
            let (below, above) = (seconds[position as usize], seconds[position.ceil() as usize]);
            below + position.fract() * (above - below)
        };
        Some((quantile(0.75) - quantile(0.25)) / median)
    }
}

impl Measurement {
    /// Without a name, the suite is that of all benchmarks.
    pub(crate) fn is_in(&self, suite: Option<&str>) -> bool {
        suite.is_none_or(|suite| suite == self.suite)
    }

    pub(crate) fn scores(&self) -> Option<&Scores> {
        match &self.verdict {
            Verdict::Passed(scores) => Some(scores),
            Verdict::Failed { .. } => None,
        }
    }
}

impl Results {
    pub(crate) fn new(compilers: Vec<Compiler>, simulator_flags: Vec<String>) -> Self {
        let processors = fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let model = processors.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
        let machine = Machine {
            processor: model.map_or(std::env::consts::ARCH, |(_, name)| name).into(),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
            kernel: fs::read_to_string("/proc/sys/kernel/osrelease").unwrap_or_default().trim().into(),
        };
        Self {
            version: FORMAT_VERSION,
            machine,
            compilers,
            simulator_flags,
            is_complete: false,
            measurements: Vec::new(),
        }
    }

    pub(crate) fn load(path: &Path) -> Outcome<Self> {
        load_versioned(path, FORMAT_VERSION)
    }

    pub(crate) fn save(&self, path: &Path) -> Outcome {
        save(self, path)
    }

    /// Whether the measurements of one could stand in the other.
    pub(crate) fn has_setting_of(&self, other: &Self) -> bool {
        (&self.machine, &self.compilers, &self.simulator_flags)
            == (&other.machine, &other.compilers, &other.simulator_flags)
    }

    pub(crate) fn find(&self, benchmark: &str, compiler: &str) -> Option<&Measurement> {
        self.measurements.iter().find(|found| found.benchmark == benchmark && found.compiler == compiler)
    }

    pub(crate) fn of<'a>(&'a self, compiler: &'a Compiler) -> impl Iterator<Item = &'a Measurement> {
        self.measurements.iter().filter(|measurement| measurement.compiler == compiler.name)
    }

    /// What a compiler's figures are divided by: the first compiler for its target.
    pub(crate) fn baseline<'a>(&'a self, compiler: &'a Compiler) -> &'a Compiler {
        self.compilers.iter().find(|first| first.target == compiler.target).unwrap_or(compiler)
    }

    pub(crate) fn has_failures(&self) -> bool {
        self.measurements.iter().any(|measurement| measurement.scores().is_none())
    }
}

pub(crate) fn load_versioned<T: DeserializeOwned>(path: &Path, version: u32) -> Outcome<T> {
    let read = || -> Result<T, Box<dyn std::error::Error>> {
        let json: serde_json::Value = serde_json::from_slice(&fs::read(path)?)?;
        if json["version"] != version {
            return Err(format!("its version is {}, and psi-bench reads {version}", json["version"]).into());
        }
        Ok(serde_json::from_value(json)?)
    };
    read().map_err(|reason| format!("cannot read results from {}: {reason}", path.display()))
}

/// Replaces the file in one step, so that an interruption leaves the last complete version.
pub(crate) fn save(record: &impl Serialize, path: &Path) -> Outcome {
    let draft = path.with_added_extension("tmp");
    let json = serde_json::to_string_pretty(record).map_err(|error| error.to_string())? + "\n";
    let is_ordinary = path.symlink_metadata().map_or(true, |existing| existing.is_file());
    let written = if is_ordinary {
        fs::write(&draft, json).and_then(|()| fs::rename(&draft, path))
    } else {
        fs::write(path, json)
    };
    written.map_err(|error| format!("cannot write {}: {error}", path.display()))
}

/// Of two middle values it is the greater, as SPEC takes the slower of two runs.
pub(crate) fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

/// Nothing unless both are there and positive.
pub(crate) fn ratio(value: Option<f64>, base: Option<f64>) -> Option<f64> {
    Some(value.filter(|&value| value > 0.0)? / base.filter(|&base| base > 0.0)?)
}

pub(crate) fn geometric_mean(ratios: impl IntoIterator<Item = f64>) -> Option<f64> {
    let logarithms: Vec<f64> = ratios.into_iter().map(f64::ln).collect();
    (!logarithms.is_empty()).then(|| (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_the_median_with_the_distance_between_the_quartiles() {
        let scores = Scores { run_seconds: vec![9.0, 1.0, 2.5, 2.0, 1.5], ..Scores::default() };
        assert_eq!((scores.run_cost(), scores.spread()), (Some(2.0), Some(0.5)));
    }
}
