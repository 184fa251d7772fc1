//! Carrying out a test file's cases, in a temporary folder.

use std::ffi::OsStr;
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::script::{Action, Case, Script};
use crate::{messages, patterns};

/// The levels of a `run:` that names none.
const LEVELS: &[&str] = &["-O0", "-O2"];
const TIME_LIMIT_SECONDS: &str = "300";
/// What the user's environment may say to compilers and build systems, which no test is to hear.
const FOREIGN_VARIABLES: &str = "MAKEFLAGS CARGO_MAKEFLAGS CC CFLAGS CPPFLAGS LDFLAGS CPATH C_INCLUDE_PATH
    LIBRARY_PATH SOURCE_DATE_EPOCH DEBUGINFOD_URLS";

struct Test<'a> {
    file: &'a Path,
    folder: &'a Path,
    programs: &'a Path,
    scratch: &'a Path,
}

/// What a command did.
struct Finished {
    command: String,
    /// In the shell's form: 128 and up for a signal.
    status: i32,
    stdout: String,
    stderr: String,
}

impl Finished {
    fn explain(&self, complaint: &str) -> String {
        let Finished { command, stdout, stderr, .. } = self;
        format!("{complaint}\n--- command\n{command}\n--- stdout\n{stdout}--- stderr\n{stderr}")
    }

    fn expect_status(self, wanted: i32) -> Result<Finished, String> {
        if self.status == wanted {
            Ok(self)
        } else {
            Err(self.explain(&format!("status {}, not {wanted}", self.status)))
        }
    }
}

pub(crate) fn run_file(file: &Path, text: &str, programs: &Path) -> Result<(), String> {
    let scratch = tempfile::tempdir().map_err(|error| error.to_string())?;
    let test = Test { file, folder: file.parent().unwrap_or(file), programs, scratch: scratch.path() };
    if file.extension() == Some("sh".as_ref()) {
        return test
            .execute("bash", ["-euxo".as_ref(), "pipefail".as_ref(), file])?
            .expect_status(0)
            .map(drop);
    }
    let mut script = Script::parse(text)?;
    script.stdout = script.stdout.or(std::fs::read_to_string(file.with_extension("expected")).ok());
    script.cases.iter().try_for_each(|case| test.case(&script, case))
}

impl Test<'_> {
    fn case(&self, script: &Script, case: &Case) -> Result<(), String> {
        let file = self.file.display().to_string();
        if matches!(case.action, Action::Opt | Action::Interpret) {
            return self.case_of_ir(script, case, file);
        }
        let names_target = case.flags.iter().any(|flag| flag.starts_with("--target"));
        let targets =
            script.targets.iter().filter(|_| !names_target).map(|target| Some(format!("--target={target}")));
        let targets: Vec<Option<String>> = targets.collect();
        for target in if targets.is_empty() { vec![None] } else { targets } {
            let mut arguments = vec!["-fverify".to_owned(), file.clone()];
            arguments.extend(script.flags.iter().chain(&case.flags).cloned().chain(target));
            match case.action {
                Action::Run => self.run(script, arguments)?,
                Action::Compile => self.compile(script, arguments)?,
                _ => {
                    let fails = case.action == Action::Fail;
                    arguments.extend(["-o".to_owned(), if fails { "output" } else { "-" }.to_owned()]);
                    let finished = self.execute("psicc", arguments)?.expect_status(fails.into())?;
                    let output = if fails {
                        finished.stderr.clone()
                    } else {
                        finished.stderr.clone() + &finished.stdout
                    };
                    patterns::check(&case.patterns, &output)
                        .map_err(|complaint| finished.explain(&complaint))?;
                }
            }
        }
        Ok(())
    }

    /// `psi-opt` on the file, or for a C file on the IR that `psicc` makes of it.
    fn case_of_ir(&self, script: &Script, case: &Case, mut file: String) -> Result<(), String> {
        if !file.ends_with(".ir") {
            let arguments = ["-fverify", "--emit=ir", "-o", "test.ir", &file];
            self.execute("psicc", arguments.into_iter().chain(script.flags.iter().map(String::as_str)))?
                .expect_status(0)?;
            file = "test.ir".to_owned();
        }
        let interpret = (case.action == Action::Interpret).then(|| "--interpret".to_owned());
        let finished =
            self.execute("psi-opt", [file].into_iter().chain(case.flags.clone()).chain(interpret))?;
        if case.action == Action::Interpret {
            return expect_behaviour(script, finished);
        }
        let finished = finished.expect_status(0)?;
        patterns::check(&case.patterns, &finished.stdout).map_err(|complaint| finished.explain(&complaint))
    }

    fn run(&self, script: &Script, mut arguments: Vec<String>) -> Result<(), String> {
        let beside = |name: &String| self.folder.join(name).display().to_string();
        let mut companions: Vec<String> = script.companions.iter().map(beside).collect();
        for (index, source) in script.gcc_companions.iter().enumerate() {
            let object = companions.push_mut(format!("companion{index}.o"));
            self.execute("gcc", ["-O1", "-w", "-c", &beside(source), "-o", object])?.expect_status(0)?;
        }
        // Libraries among the flags must come after every object.
        arguments.splice(2..2, companions);
        let names_level = arguments.iter().any(|flag| flag.starts_with("-O"));
        let levels: Vec<Option<&str>> =
            if names_level { vec![None] } else { LEVELS.iter().copied().map(Some).collect() };
        for level in levels {
            let words = arguments.iter().map(String::as_str).chain(level).chain(["--run", "--"]);
            expect_behaviour(
                script,
                self.execute("psicc", words.chain(script.arguments.iter().map(String::as_str)))?,
            )?;
        }
        Ok(())
    }

    fn compile(&self, script: &Script, mut arguments: Vec<String>) -> Result<(), String> {
        if !arguments.iter().any(|flag| matches!(flag.as_str(), "-c" | "-S")) {
            arguments.push("--emit=ir".to_owned());
        }
        arguments.extend(["-o".to_owned(), "output".to_owned()]);
        let finished = self.execute("psicc", arguments)?;
        messages::compare(&script.messages, &finished.stderr)
            .map_err(|complaint| finished.explain(&complaint))?;
        finished
            .expect_status(script.messages.iter().any(|message| message.severity == "error").into())
            .map(drop)
    }

    /// Runs `program` with the programs under test first on the path.
    fn execute(
        &self,
        program: &str,
        arguments: impl IntoIterator<Item: AsRef<OsStr>>,
    ) -> Result<Finished, String> {
        let system_path = std::env::var_os("PATH").unwrap_or_default();
        let folders = [PathBuf::from(self.programs)].into_iter().chain(std::env::split_paths(&system_path));
        let mut command = Command::new("timeout");
        command
            .args([TIME_LIMIT_SECONDS, program])
            .args(arguments)
            .current_dir(self.scratch)
            .stdin(Stdio::null());
        command.env("PATH", std::env::join_paths(folders).map_err(|error| error.to_string())?);
        command.env("HERE", self.folder).env("LC_ALL", "C");
        for variable in FOREIGN_VARIABLES.split_whitespace() {
            command.env_remove(variable);
        }
        let words: Vec<_> = command.get_args().skip(1).map(OsStr::to_string_lossy).collect();
        let line = words.join(" ");
        let output = command.output().map_err(|error| format!("cannot run {program}: {error}"))?;
        Ok(Finished {
            command: line,
            status: output.status.code().unwrap_or_else(|| 128 + output.status.signal().unwrap_or(0)),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        })
    }
}

fn expect_behaviour(script: &Script, finished: Finished) -> Result<(), String> {
    let finished = finished.expect_status(script.status)?;
    // `psicc --run` fails with status 1 too, which must not pass for the program's.
    if finished.stderr.contains(": error: ") && script.status != 0 {
        return Err(finished.explain("the program was not built"));
    }
    match &script.stdout {
        Some(wanted) if *wanted != finished.stdout => {
            Err(finished.explain(&format!("the output should be:\n{wanted}")))
        }
        _ => Ok(()),
    }
}
