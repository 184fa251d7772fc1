//! The runner of psicc's test files. `docs/testing.md` describes them.
//!
//! Every C, IR and shell file in a folder of this crate is one test. It says in its comments what
//! to do with it (`script`), and the runner does that with the built programs (`case`).

#![forbid(unsafe_code)]

mod case;
mod coverage;
mod directives;
mod expected;
mod growth;
mod messages;
mod patterns;
pub mod random;
mod sandbox;
mod script;
mod tools;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use libtest_mimic::{Arguments, Completion, Failed, Trial};

/// Folders of files that tests use, which are no tests themselves.
const INPUT_FOLDER: &str = "inputs";
const TEST_EXTENSIONS: &[&str] = &["c", "ir", "sh"];

/// Runs the tests that the command line selects.
pub fn main() -> ExitCode {
    let arguments = Arguments::from_args();
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let programs = programs();
    let files = test_files();
    let trial = |file: PathBuf| {
        let name = file.strip_prefix(root).unwrap_or(&file).display().to_string();
        let programs = programs.clone();
        Trial::ignorable_test(name, move || run(&file, &programs))
    };
    let mut trials: Vec<Trial> = files.iter().cloned().map(trial).collect();
    let coverage = move || Ok(coverage::every_pass_has_a_test(&files, &programs)?);
    trials.push(Trial::test("passes/every pass has a test", coverage));
    libtest_mimic::run(&arguments, trials).exit_code()
}

fn run(file: &Path, programs: &Path) -> Result<Completion, Failed> {
    let text = String::from_utf8_lossy(&std::fs::read(file)?).into_owned();
    let missing = tools::missing(&text);
    let reason = if !missing.is_empty() {
        format!("not installed: {}", missing.join(", "))
    } else if text.contains("// grows:") && !growth::counts_work(&sandbox::Sandbox::new(programs)?)? {
        "a release build of psicc counts no work".to_owned()
    } else {
        case::run_file(file, &text, programs)?;
        return Ok(Completion::Completed);
    };
    // Continuous integration installs every tool, so there a missing one is a failure.
    if std::env::var_os("CI").is_some() { Err(reason.into()) } else { Ok(Completion::ignored_with(reason)) }
}

/// The C, IR and shell files that are tests.
pub fn test_files() -> Vec<PathBuf> {
    let mut files = Vec::new();
    collect(Path::new(env!("CARGO_MANIFEST_DIR")), &mut files);
    files.sort();
    files
}

/// The `flags:` of a C or IR test, with which its file is meant to be compiled.
pub fn flags_of(file: &Path) -> Vec<String> {
    let text = String::from_utf8_lossy(&std::fs::read(file).unwrap_or_default()).into_owned();
    script::Script::parse(&text).map(|script| script.flags).unwrap_or_default()
}

/// The folder that has psicc and the other programs under test.
pub fn programs() -> PathBuf {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    std::env::var_os("PSICC_PROGRAMS").map_or_else(|| build_programs(root), PathBuf::from)
}

/// Builds the programs with this runner's own profile, and gives their folder. Cargo does not
/// build one package's programs for another's tests.
fn build_programs(root: &Path) -> PathBuf {
    let runner = std::env::current_exe().expect("the runner has a path");
    let folder = runner.ancestors().nth(2).expect("the runner lies in PROFILE/deps");
    let profile = folder.file_name().filter(|name| *name != "debug").unwrap_or("dev".as_ref());
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(root.join("..")).args(["build", "--quiet", "--bins", "--profile"]).arg(profile);
    let output = cargo.output().expect("cargo runs");
    assert!(
        output.status.success(),
        "the programs do not build:\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
    folder.to_owned()
}

fn collect(folder: &Path, files: &mut Vec<PathBuf>) {
    for entry in std::fs::read_dir(folder).expect("a test folder can be listed").flatten() {
        let path = entry.path();
        let extension = path.extension().and_then(OsStr::to_str).unwrap_or_default();
        if path.is_dir() && !path.ends_with(INPUT_FOLDER) {
            collect(&path, files);
        } else if TEST_EXTENSIONS.contains(&extension) {
            files.push(path);
        }
    }
}
