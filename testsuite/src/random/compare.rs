//! Comparing what programs print in each configuration with what the reference compiler's build prints.
//!
//! Starting processes would be most of the cost, so many programs go into one file. A wrong digest names its
//! part. A build or a run that fails does not, and then each half of the file is tried on its own.

use std::collections::HashSet;
use std::fmt;

use super::configuration::{Configuration, Failure};
use super::program::{self, Program};
use crate::sandbox::Sandbox;

pub(crate) struct Finding {
    /// The seeds of the file that showed it: one, unless it needs their company.
    pub(crate) seeds: std::ops::Range<u64>,
    pub(crate) configuration: Configuration,
    pub(crate) failure: Failure,
}

impl fmt::Display for Finding {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Finding { seeds, configuration, failure } = self;
        match seeds.end - seeds.start {
            1 => write!(out, "seed {} {configuration}: {failure}", seeds.start),
            _ => write!(out, "seeds {}:{} together {configuration}: {failure}", seeds.start, seeds.end),
        }
    }
}

pub(crate) fn compare(
    sandbox: &Sandbox,
    programs: &[Program],
    configurations: &[Configuration],
) -> Vec<Finding> {
    let reference = Configuration::reference();
    let source = program::c_file(&program::parts(programs, reference.offers()));
    match reference.output(sandbox, &source) {
        Ok(output) => {
            let expected: HashSet<&str> = output.lines().collect();
            configurations.iter().flat_map(|it| check(sandbox, programs, it, &expected)).collect()
        }
        Err(failure) => blame(programs, &reference, failure, |half| compare(sandbox, half, configurations)),
    }
}

fn check(
    sandbox: &Sandbox,
    programs: &[Program],
    configuration: &Configuration,
    expected: &HashSet<&str>,
) -> Vec<Finding> {
    let parts = program::parts(programs, configuration.offers());
    let output = match configuration.output(sandbox, &program::c_file(&parts)) {
        Ok(output) => output,
        Err(failure) => {
            return blame(programs, configuration, failure, |half| {
                check(sandbox, half, configuration, expected)
            });
        }
    };
    let right: HashSet<&str> = output
        .lines()
        .filter(|line| expected.contains(line))
        .filter_map(|line| line.split(' ').next())
        .collect();
    let finding = |program: &Program| {
        let parts = program::parts(std::slice::from_ref(program), configuration.offers());
        let wrong = parts.iter().find(|part| !right.contains(part.name.as_str()))?;
        let (seeds, failure) = (program.seed..program.seed + 1, Failure::Differs(wrong.family.name));
        Some(Finding { seeds, configuration: configuration.clone(), failure })
    };
    programs.iter().filter_map(finding).collect()
}

/// Finds the programs that are to blame for the failure of their file.
fn blame(
    programs: &[Program],
    configuration: &Configuration,
    failure: Failure,
    retry: impl Fn(&[Program]) -> Vec<Finding>,
) -> Vec<Finding> {
    let halves = programs.chunks(programs.len().div_ceil(2)).filter(|_| programs.len() > 1);
    let mut findings: Vec<Finding> = halves.flat_map(retry).collect();
    if !findings.iter().any(|finding| finding.failure.is_like(&failure)) {
        let seeds = programs[0].seed..programs[programs.len() - 1].seed + 1;
        findings.push(Finding { seeds, configuration: configuration.clone(), failure });
    }
    findings
}
