//! Building one benchmark with one compiler, and running what comes out.
//!
//! Everything happens in a temporary folder of that build's own. Every run is validated.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use object::{Object, ObjectSection, SectionKind};
use tempfile::TempDir;

use crate::compiler::{Compiler, locate};
use crate::manifest::{Benchmark, Input, Size, Target};
use crate::process::{self, Finished};
use crate::results::Figures;
use crate::{Outcome, read_text, validate};

const EXECUTABLE: &str = "benchmark";
const USE_PROFILE: &str = "-fprofile-use";
const MAKE_PROFILE: &str = "-fprofile-generate";

/// What holds for every build and run of a session.
pub(crate) struct Conditions {
    pub(crate) time_limit: Duration,
    pub(crate) simulator_flags: Vec<String>,
    /// The input that a profile is made on.
    pub(crate) training: Size,
    /// Whether to ask the compiler, which must be psicc, for its `-fstats`.
    pub(crate) wants_compiler_figures: bool,
}

#[derive(Default)]
pub(crate) struct CompileCost {
    pub(crate) seconds: f64,
    pub(crate) peak_bytes: u64,
    pub(crate) code_bytes: u64,
    /// What `-fstats` says of each function, by the number of its file and its name.
    pub(crate) functions: BTreeMap<String, Figures>,
}

pub(crate) struct Run {
    pub(crate) finished: Finished,
    /// What `psi-sim` counted.
    pub(crate) simulated: Figures,
    pub(crate) score: Option<f64>,
}

pub(crate) struct Build<'a> {
    benchmark: &'a Benchmark,
    target: Target,
    conditions: &'a Conditions,
    folder: TempDir,
    pub(crate) cost: CompileCost,
}

impl<'a> Build<'a> {
    /// A compiler that is to use a profile first gets one, from the training input.
    pub(crate) fn new(
        benchmark: &'a Benchmark,
        compiler: &Compiler,
        conditions: &'a Conditions,
    ) -> Outcome<Self> {
        let folder = tempfile::tempdir().map_err(|error| format!("cannot make a folder: {error}"))?;
        let mut build =
            Self { benchmark, target: compiler.target, conditions, folder, cost: CompileCost::default() };
        if let Some(position) = compiler.command.iter().position(|word| word == USE_PROFILE) {
            let mut instrumenting = compiler.command.clone();
            instrumenting[position] = MAKE_PROFILE.into();
            build.compile(&instrumenting)?;
            build.run(conditions.training).map_err(|reason| format!("training: {reason}"))?;
        }
        build.cost = build.compile(&compiler.command)?;
        Ok(build)
    }

    fn file(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn execute(&self, words: &[String], stdin: Stdio) -> Outcome<Finished> {
        let mut command = Command::new(&words[0]);
        process::run(
            command.args(&words[1..]).current_dir(&self.folder).stdin(stdin),
            self.conditions.time_limit,
        )
    }

    fn compile(&self, compiler: &[String]) -> Outcome<CompileCost> {
        let benchmark = self.benchmark;
        let for_target = |common: &'a Vec<String>, by_target: &'a BTreeMap<Target, Vec<String>>| {
            benchmark.expand_all(common.iter().chain(by_target.get(&self.target).into_iter().flatten()))
        };
        let flags = for_target(&benchmark.flags, &benchmark.target_flags)?;
        let libraries = for_target(&benchmark.libraries, &benchmark.target_libraries)?;
        match &benchmark.build {
            Some(script) => self.compile_by_script(script, &[compiler, &flags].concat(), &libraries),
            None => self.compile_sources(compiler, &flags, &libraries),
        }
    }

    /// One file at a time. The figures leave out the link, which is not the compiler's work.
    fn compile_sources(
        &self,
        compiler: &[String],
        flags: &[String],
        libraries: &[String],
    ) -> Outcome<CompileCost> {
        let mut cost = CompileCost::default();
        let mut objects = Vec::new();
        for (index, source) in self.benchmark.files(&self.benchmark.sources)?.iter().enumerate() {
            let object = format!("{index}.o");
            let mut words = [compiler, flags].concat();
            words.extend(["-w", "-c", &source.to_string_lossy(), "-o", &object].map(str::to_owned));
            words.extend(self.conditions.wants_compiler_figures.then(|| "-fstats=compiler.json".to_owned()));
            let name = source.file_name().unwrap_or_default().display();
            let finished = self
                .execute(&words, Stdio::null())
                .map_err(|reason| format!("compiling {name}: {reason}"))?;
            cost.seconds += finished.seconds;
            cost.peak_bytes = cost.peak_bytes.max(finished.peak_bytes);
            cost.code_bytes += code_bytes(&self.file(&object));
            if self.conditions.wants_compiler_figures {
                let stats = read_json(&self.file("compiler.json"))?;
                for (name, figures) in stats["functions"].as_object().into_iter().flatten() {
                    add_figures(cost.functions.entry(format!("{index}:{name}")).or_default(), "", figures);
                }
            }
            objects.push(object);
        }
        let link = [compiler, &objects, &["-o".into(), EXECUTABLE.into()], libraries].concat();
        self.execute(&link, Stdio::null()).map_err(|reason| format!("linking: {reason}"))?;
        Ok(cost)
    }

    /// The script finds what it needs in its environment, which spares it every question of quoting.
    fn compile_by_script(
        &self,
        script: &str,
        compiler: &[String],
        libraries: &[String],
    ) -> Outcome<CompileCost> {
        let mut command = Command::new("sh");
        command.args(["-ec", script]).current_dir(&self.folder).stdin(Stdio::null());
        command.env("CC", compiler.join(" ")).env("LIBS", libraries.join(" "));
        command.env("HERE", &self.benchmark.home).env("OUTPUT", self.file(EXECUTABLE));
        command.envs(self.benchmark.crate_folder()?.map(|folder| ("CRATE", folder)));
        let Finished { seconds, peak_bytes, .. } = process::run(&mut command, self.conditions.time_limit)
            .map_err(|reason| format!("building: {reason}"))?;
        Ok(CompileCost {
            seconds,
            peak_bytes,
            code_bytes: code_bytes(&self.file(EXECUTABLE)),
            functions: BTreeMap::new(),
        })
    }

    /// Gives a run fresh copies of its files, and leaves it no output of an earlier run to pass with.
    fn set_up(&self, input: &Input) -> Outcome {
        if let Some(name) = &input.output_file {
            _ = fs::remove_file(self.file(name));
        }
        for path in self.benchmark.files(&input.files)? {
            let copy = self.folder.path().join(path.file_name().unwrap_or_default());
            fs::read(&path)
                .and_then(|bytes| fs::write(copy, bytes))
                .map_err(|error| format!("cannot copy {}: {error}", path.display()))?;
        }
        Ok(())
    }

    pub(crate) fn run(&self, size: Size) -> Outcome<Run> {
        let (benchmark, input) = (self.benchmark, self.benchmark.input(size)?);
        let mut words = Vec::new();
        if self.target == Target::St231 {
            words.extend([locate("psi-sim").display().to_string(), "--stats=simulator.json".into()]);
            words.extend(self.conditions.simulator_flags.iter().cloned());
        }
        words.push(format!("./{EXECUTABLE}"));
        words.extend(benchmark.expand_all(&input.args)?);
        let stdin = match &input.stdin {
            Some(file) => File::open(benchmark.path(file)?)
                .map_err(|error| format!("cannot read {file}: {error}"))?
                .into(),
            None => Stdio::null(),
        };

        self.set_up(input)?;
        let finished = self.execute(&words, stdin)?;
        let written = input.output_file.as_ref().map(|name| read_text(&self.file(name))).transpose()?;
        validate::check(benchmark, input, written.as_ref().unwrap_or(&finished.output))?;
        let score =
            benchmark.score.as_ref().map(|label| validate::score(&finished.output, label)).transpose()?;
        let mut simulated = Figures::new();
        if self.target == Target::St231 {
            add_figures(&mut simulated, "", &read_json(&self.file("simulator.json"))?);
            simulated.remove("version");
        }
        Ok(Run { finished, simulated, score })
    }
}

fn read_json(path: &Path) -> Outcome<serde_json::Value> {
    serde_json::from_str(&read_text(path)?).map_err(|error| format!("{}: {error}", path.display()))
}

/// Adds each number of a JSON object to the figure of its name. One in an inner object is `outer.inner`, and
/// a text counts as one `key.text`.
fn add_figures(figures: &mut Figures, prefix: &str, object: &serde_json::Value) {
    for (key, value) in object.as_object().into_iter().flatten() {
        match (value.as_f64(), value.as_str()) {
            (Some(number), _) => *figures.entry(format!("{prefix}{key}")).or_default() += number,
            (_, Some(text)) => *figures.entry(format!("{prefix}{key}.{text}")).or_default() += 1.0,
            _ => add_figures(figures, &format!("{prefix}{key}."), value),
        }
    }
}

/// The size of the machine code in an ELF file; zero for anything else.
fn code_bytes(path: &Path) -> u64 {
    let bytes = fs::read(path).unwrap_or_default();
    let Ok(file) = object::File::parse(&*bytes) else { return 0 };
    file.sections().filter(|section| section.kind() == SectionKind::Text).map(|section| section.size()).sum()
}
