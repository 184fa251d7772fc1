//! The command line of `psi-random`.

use std::io::Write;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};
use fastrand::Rng;

use super::compare::{Finding, compare};
use super::configuration::{Configuration, Platform};
use super::program::{self, Generator, Program};
use super::shapes::Needs;
use super::{large, mutate, reduce, split};
use crate::growth;
use crate::sandbox::Sandbox;

/// Tests psicc with random inputs. SEEDS is one seed, or FROM:TO for those from FROM up to but not including TO.
/// The status is 1 if a seed fails, and 2 if the test cannot be made.
#[derive(Parser)]
#[command(name = "psi-random", version)]
struct Arguments {
    #[command(subcommand)]
    task: Task,
    /// The folder that has psicc, psi-opt and psi-sim [default: this program's]
    #[arg(long, global = true, value_name = "FOLDER")]
    programs: Option<PathBuf>,
    /// How long one build or run may take
    #[arg(long, global = true, default_value_t = 120, value_name = "SECONDS")]
    timeout: u32,
}

#[derive(Subcommand)]
enum Task {
    /// Print the programs of the seeds, which have no undefined behaviour, as one C file
    Generate(Seeds),
    /// Compare what psicc's builds of the programs print with what gcc's prints
    Compare(Comparison),
    /// Print a small program that fails as that of the first failing seed does
    Reduce(Reduction),
    /// Print one large function or module that is made of repeated random parts
    Large {
        seed: u64,
        /// How often the parts repeat; without it, print the template for a test of growth
        #[arg(long)]
        size: Option<std::num::NonZeroUsize>,
    },
    /// Spread the definitions of a file that this program or Csmith wrote over FILE-0.c, FILE-1.c and so on
    Split { file: PathBuf, count: std::num::NonZeroUsize },
    /// Find the large programs whose cost grows faster than their size
    Growth(Growth),
    /// Run a command on damaged copies of files; it must end with status 0 or 1
    Mutate(Mutation),
}

#[derive(Args)]
struct Seeds {
    #[arg(value_parser = range)]
    seeds: Range<u64>,
    /// Use only these families of shapes, which gives each seed another program
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    family: Vec<String>,
}

#[derive(Args)]
struct Builds {
    /// Where the programs run
    #[arg(long, value_delimiter = ',', default_value = "x86-64,interpreter,st231", value_name = "A,B")]
    on: Vec<Platform>,
    /// The flags of one build, instead of those of every level; may be repeated
    #[arg(long, allow_hyphen_values = true)]
    flags: Vec<String>,
}

#[derive(Args)]
struct Comparison {
    #[command(flatten)]
    seeds: Seeds,
    #[command(flatten)]
    builds: Builds,
    /// How many seeds go into one file
    #[arg(long, default_value_t = 50, value_parser = clap::value_parser!(u64).range(1..))]
    batch: u64,
    /// Stop after the first file in which a seed fails
    #[arg(long)]
    stop: bool,
}

#[derive(Args)]
struct Reduction {
    #[command(flatten)]
    seeds: Seeds,
    #[command(flatten)]
    builds: Builds,
}

#[derive(Args)]
struct Growth {
    #[arg(value_parser = range)]
    seeds: Range<u64>,
    /// How often the parts repeat in the smaller program; the larger has eight times as many
    #[arg(long, default_value = "100")]
    size: std::num::NonZeroUsize,
    /// The flags of one build; may be repeated
    #[arg(long, allow_hyphen_values = true, default_values = growth::USUAL_FLAGS)]
    flags: Vec<String>,
}

#[derive(Args)]
struct Mutation {
    #[arg(value_parser = range)]
    seeds: Range<u64>,
    /// The valid files, of which each seed takes one
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// It runs in an empty folder, and `{}` in it is the damaged file. A copy that fails is kept as mutant-SEED
    #[arg(last = true, required = true)]
    command: Vec<String>,
}

fn range(text: &str) -> Result<Range<u64>, std::num::ParseIntError> {
    match text.split_once(':') {
        Some((from, to)) => Ok(from.parse()?..to.parse()?),
        None => text.parse().map(|seed: u64| seed..seed.saturating_add(1)),
    }
}

pub fn main() -> ExitCode {
    match run(Arguments::parse()) {
        Ok(failures) => u8::from(failures > 0).into(),
        Err(message) => {
            eprintln!("psi-random: error: {message}");
            2.into()
        }
    }
}

/// Gives the number of seeds that fail.
fn run(arguments: Arguments) -> Result<usize, String> {
    let beside = || std::env::current_exe().map(|path| path.with_file_name(""));
    let folder =
        arguments.programs.map_or_else(beside, std::path::absolute).map_err(|error| error.to_string())?;
    let sandbox = Sandbox::new(&folder)?.with_time_limit(arguments.timeout);
    match arguments.task {
        Task::Generate(Seeds { seeds, family }) => print(&c_file(&Generator::new(&family)?.programs(seeds))),
        Task::Compare(comparison) => comparison.run(&sandbox),
        Task::Reduce(reduction) => reduction.run(&sandbox),
        Task::Large { seed, size: None } => print(&large::template(seed)),
        Task::Large { seed, size: Some(size) } => print(&growth::expand(&large::template(seed), size.get())),
        Task::Split { file, count } => write_split(&file, count.get()).and(Ok(0)),
        Task::Growth(growth) => growth.run(&sandbox),
        Task::Mutate(mutation) => mutation.run(&sandbox),
    }
}

fn c_file(programs: &[Program]) -> String {
    program::c_file(&program::parts(programs, Needs::FloatEnvironment))
}

fn write_split(file: &Path, count: usize) -> Result<(), String> {
    let failure = |error: std::io::Error| format!("cannot split '{}': {error}", file.display());
    let texts = split::split(&std::fs::read_to_string(file).map_err(failure)?, count);
    let path = |index: usize| format!("{}-{index}.c", file.with_extension("").display());
    texts.iter().enumerate().try_for_each(|(index, text)| std::fs::write(path(index), text)).map_err(failure)
}

fn print(text: &str) -> Result<usize, String> {
    std::io::stdout().write_all(text.as_bytes()).map(|()| 0).map_err(|error| format!("cannot write: {error}"))
}

fn summary(mut failed: Vec<u64>, tried: Range<u64>) -> Result<usize, String> {
    failed.dedup();
    print(&format!("{} of {} seeds fail\n", failed.len(), tried.count())).and(Ok(failed.len()))
}

impl Builds {
    fn configurations(&self) -> Vec<Configuration> {
        self.on.iter().flat_map(|&platform| Configuration::all(platform, &self.flags)).collect()
    }
}

impl Comparison {
    fn run(self, sandbox: &Sandbox) -> Result<usize, String> {
        let (generator, seeds) = (Generator::new(&self.seeds.family)?, self.seeds.seeds);
        let (configurations, mut failed, mut end) = (self.builds.configurations(), Vec::new(), seeds.start);
        while end < seeds.end && (failed.is_empty() || !self.stop) {
            let start = end;
            end = seeds.end.min(start.saturating_add(self.batch));
            let mut findings = compare(sandbox, &generator.programs(start..end), &configurations);
            findings.sort_by_key(|finding| finding.seeds.start);
            for finding in findings {
                print(&format!("{finding}\n"))?;
                failed.push(finding.seeds.start);
            }
        }
        summary(failed, seeds.start..end)
    }
}

impl Reduction {
    fn run(self, sandbox: &Sandbox) -> Result<usize, String> {
        let generator = Generator::new(&self.seeds.family)?;
        let findings = compare(sandbox, &generator.programs(self.seeds.seeds), &self.builds.configurations());
        let first = findings.iter().min_by_key(|finding| finding.seeds.start).ok_or("no seed fails")?;
        let is_like = |finding: &Finding| finding.failure.is_like(&first.failure);
        let configuration = std::slice::from_ref(&first.configuration);
        let fails = |programs: &[Program]| compare(sandbox, programs, configuration).iter().any(is_like);
        let reduced = reduce::reduce(&generator, generator.program(first.seeds.start), fails);
        print(&format!("// Reduced from {first}.\n{}", c_file(&[reduced])))
    }
}

impl Growth {
    fn run(self, sandbox: &Sandbox) -> Result<usize, String> {
        // A release build counts no work, but is quick enough for sizes at which time tells.
        let figures = if growth::counts_work(sandbox)? { growth::COUNTS } else { growth::TIME };
        let mut failed = Vec::new();
        for seed in self.seeds.clone() {
            for flags in &self.flags {
                let words: Vec<String> = flags.split_whitespace().map(String::from).collect();
                let found =
                    growth::excesses(sandbox, &large::template(seed), self.size.get(), &words, figures);
                for complaint in found.unwrap_or_else(|failure| vec![failure]) {
                    print(&format!("seed {seed} --flags '{flags}': {complaint}\n"))?;
                    failed.push(seed);
                }
            }
        }
        summary(failed, self.seeds)
    }
}

impl Mutation {
    fn run(self, sandbox: &Sandbox) -> Result<usize, String> {
        let (mut failed, mut statuses) = (Vec::new(), [0; 2]);
        for seed in self.seeds.clone() {
            let mut random = Rng::with_seed(seed);
            let file = &self.files[random.usize(..self.files.len())];
            let original = std::fs::read(file).map_err(|error| format!("{}: {error}", file.display()))?;
            let name = format!("mutant-{seed}.{}", file.extension().unwrap_or_default().display());
            let mutant = mutate::mutant(&original, &mut random);
            sandbox.write(&name, &mutant)?;
            let words: Vec<String> = self.command.iter().map(|word| word.replace("{}", &name)).collect();
            let finished = sandbox.execute(&words[0], &words[1..])?;
            if let Some(count) = statuses.get_mut(finished.status as usize) {
                *count += 1;
                continue;
            }
            std::fs::write(&name, mutant).map_err(|error| format!("{name}: {error}"))?;
            print(&format!("{name}, from {}: {}\n", file.display(), finished.complaint()))?;
            failed.push(seed);
        }
        print(&format!("{} files are accepted and {} refused\n", statuses[0], statuses[1]))?;
        summary(failed, self.seeds)
    }
}
