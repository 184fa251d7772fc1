//! The command line of `psi-random`.

use std::ops::Range;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};

use super::compare::{Finding, compare};
use super::configuration::{Configuration, Platform};
use super::program::{self, Generator, Program};
use super::reduce::reduce;
use super::shapes::Needs;
use crate::sandbox::Sandbox;

/// Tests psicc with random C programs that have no undefined behaviour.
#[derive(Parser)]
#[command(name = "psi-random", version)]
struct Arguments {
    #[command(subcommand)]
    task: Task,
    /// Use only these families of shapes, which gives each seed another program
    #[arg(long, global = true, value_delimiter = ',', value_name = "A,B")]
    family: Vec<String>,
    /// The folder that has psicc, psi-opt and psi-sim [default: this program's]
    #[arg(long, global = true, value_name = "FOLDER")]
    programs: Option<PathBuf>,
    /// How long one build or run may take
    #[arg(long, global = true, default_value_t = 120, value_name = "SECONDS")]
    timeout: u32,
}

#[derive(Subcommand)]
enum Task {
    /// Print the programs of the seeds as one C file
    Generate {
        /// A seed, or FROM:TO for those from FROM up to but not including TO
        #[arg(value_parser = seeds)]
        seeds: Range<u64>,
    },
    /// Compare what psicc's builds print with what gcc's prints; the status is 1 if any differs
    Compare {
        /// A seed, or FROM:TO for those from FROM up to but not including TO
        #[arg(value_parser = seeds)]
        seeds: Range<u64>,
        #[command(flatten)]
        selection: Selection,
        /// How many seeds go into one file
        #[arg(long, default_value_t = 50, value_parser = clap::value_parser!(u64).range(1..))]
        batch: u64,
        /// Stop after the first file in which a seed fails
        #[arg(long)]
        stop: bool,
    },
    /// Print a small program that fails as the seed's does
    Reduce {
        seed: u64,
        #[command(flatten)]
        selection: Selection,
    },
}

#[derive(Args)]
struct Selection {
    /// Where the programs run
    #[arg(long, value_delimiter = ',', default_value = "x86-64,interpreter,st231", value_name = "A,B")]
    on: Vec<Platform>,
    /// The flags of one build, instead of those of every level; may be repeated
    #[arg(long, allow_hyphen_values = true)]
    flags: Vec<String>,
}

impl Selection {
    fn configurations(&self) -> Vec<Configuration> {
        self.on.iter().flat_map(|&platform| Configuration::all(platform, &self.flags)).collect()
    }
}

fn seeds(text: &str) -> Result<Range<u64>, std::num::ParseIntError> {
    match text.split_once(':') {
        Some((from, to)) => Ok(from.parse()?..to.parse()?),
        None => text.parse().map(|seed: u64| seed..seed.saturating_add(1)),
    }
}

pub fn main() -> ExitCode {
    run(Arguments::parse()).unwrap_or_else(|message| {
        eprintln!("psi-random: error: {message}");
        ExitCode::from(2)
    })
}

fn run(arguments: Arguments) -> Result<ExitCode, String> {
    let generator = Generator::new(&arguments.family)?;
    let programs = |seeds: Range<u64>| seeds.map(|seed| generator.program(seed)).collect::<Vec<Program>>();
    let beside = || std::env::current_exe().map(|path| path.with_file_name(""));
    let folder =
        arguments.programs.map_or_else(beside, std::path::absolute).map_err(|error| error.to_string())?;
    let sandbox = Sandbox::new(&folder)?.with_time_limit(arguments.timeout);
    match arguments.task {
        Task::Generate { seeds } => print(&programs(seeds)),
        Task::Compare { seeds, selection, batch, stop } => {
            let (configurations, mut failed, mut end) = (selection.configurations(), Vec::new(), seeds.start);
            while end < seeds.end && (failed.is_empty() || !stop) {
                let start = end;
                end = seeds.end.min(start.saturating_add(batch));
                let mut findings = compare(&sandbox, &programs(start..end), &configurations);
                findings.sort_by_key(|finding| finding.seeds.start);
                findings.iter().for_each(report);
                failed.extend(findings.iter().map(|finding| finding.seeds.start));
            }
            failed.dedup();
            println!(
                "{} of {} seeds fail, in {} configurations",
                failed.len(),
                end - seeds.start,
                configurations.len()
            );
            return Ok(if failed.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE });
        }
        Task::Reduce { seed, selection } => {
            let findings = compare(&sandbox, &programs(seed..seed + 1), &selection.configurations());
            let first = findings.first().ok_or("the seed does not fail")?;
            let configuration = std::slice::from_ref(&first.configuration);
            let fails = |programs: &[Program]| {
                compare(&sandbox, programs, configuration)
                    .iter()
                    .any(|finding| finding.failure.is_like(&first.failure))
            };
            let reduced = reduce(&generator, generator.program(seed), fails);
            println!("// With {}, {}.", first.configuration, first.failure);
            print(&[reduced]);
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn print(programs: &[Program]) {
    print!("{}", program::c_file(&program::parts(programs, Needs::FloatEnvironment)));
}

fn report(Finding { seeds, configuration, failure }: &Finding) {
    match seeds.end - seeds.start {
        1 => println!("seed {} {configuration}: {failure}", seeds.start),
        _ => println!("seeds {}:{} together {configuration}: {failure}", seeds.start, seeds.end),
    }
}
