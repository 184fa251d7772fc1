//! Carrying out a test file's cases, in a temporary folder.

use std::ffi::OsStr;
use std::path::Path;

use crate::expected::Expected;
use crate::sandbox::{Finished, Sandbox};
use crate::script::{Action, Case, Script};
use crate::{directives, growth, messages, patterns};

/// The levels of a `run:` that names none.
const LEVELS: &[&str] = &["-O0", "-O2"];

struct Test<'a> {
    file: &'a Path,
    folder: &'a Path,
    sandbox: Sandbox,
    expected: Expected<'a>,
}

pub(crate) fn run_file(file: &Path, text: &str, programs: &Path) -> Result<(), String> {
    let folder = file.parent().unwrap_or(file);
    let sandbox = Sandbox::new(programs)?.with_variable("HERE", folder);
    if file.extension() == Some("sh".as_ref()) {
        directives::check_shell(text)?;
        let arguments = ["-euxo".as_ref(), "pipefail".as_ref(), file];
        return sandbox.execute("bash", arguments)?.expect_status(0).map(drop);
    }
    let script = Script::parse(text)?;
    let test = Test { file, folder, sandbox, expected: Expected::of(file, script.stdout.clone()) };
    script.cases.iter().try_for_each(|case| test.case(&script, case))
}

impl Test<'_> {
    fn case(&self, script: &Script, case: &Case) -> Result<(), String> {
        let file = self.file.display().to_string();
        if matches!(case.action, Action::Opt | Action::Interpret) {
            return self.case_of_ir(script, case, file);
        }
        if let Action::Grow(size) = case.action {
            return self.grow(script, case, size);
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
                    let output = if case.action == Action::Fail { "output" } else { "-" };
                    arguments.extend(["-o".to_owned(), output.to_owned()]);
                    self.print(case, "psicc", &arguments)?;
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
        let mut arguments: Vec<String> = [file].into_iter().chain(case.flags.clone()).collect();
        if case.action == Action::Opt {
            return self.print(case, "psi-opt", &arguments);
        }
        arguments.push("--interpret".to_owned());
        self.expect_behaviour(script, self.execute("psi-opt", arguments)?)
    }

    /// Checks what the program prints, and that the check fails without each pass that it is said to test.
    fn print(&self, case: &Case, program: &str, arguments: &[String]) -> Result<(), String> {
        let execute = |extra: Option<String>| {
            let finished = self.execute(program, arguments.iter().chain(&extra))?;
            let finished = finished.expect_status((case.action == Action::Fail).into())?;
            let text = match case.action {
                Action::Opt => finished.stdout.clone(),
                Action::Fail => finished.stderr.clone(),
                _ => finished.stderr.clone() + &finished.stdout,
            };
            Ok::<_, String>((finished, text))
        };
        let (finished, text) = execute(None)?;
        let verdict = match case.patterns.is_empty() {
            true => self.expected.require(&text),
            false => patterns::check(&case.patterns, &text),
        };
        verdict.map_err(|complaint| finished.explain(&complaint))?;
        for pass in &case.tested_passes {
            let (finished, without) = execute(Some(format!("-fdisable-pass={pass}")))?;
            let holds = match case.patterns.is_empty() {
                true => without == text,
                false => patterns::check(&case.patterns, &without).is_ok(),
            };
            if holds {
                return Err(finished.explain(&format!("the case also passes without the pass `{pass}`")));
            }
        }
        Ok(())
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
            self.expect_behaviour(
                script,
                self.execute("psicc", words.chain(script.arguments.iter().map(String::as_str)))?,
            )?;
        }
        Ok(())
    }

    fn grow(&self, script: &Script, case: &Case, size: usize) -> Result<(), String> {
        let template = std::fs::read_to_string(self.file).map_err(|error| error.to_string())?;
        let usual = growth::USUAL_FLAGS.map(|flags| flags.split(' ').map(String::from).collect());
        let mut complaints = Vec::new();
        for flags in if case.flags.is_empty() { &usual[..] } else { std::slice::from_ref(&case.flags) } {
            let flags = [&script.flags[..], flags].concat();
            let excesses = growth::excesses(&self.sandbox, &template, size, &flags, growth::COUNTS)?;
            complaints.extend(excesses.iter().map(|excess| format!("with {}, {excess}", flags.join(" "))));
        }
        if complaints.is_empty() { Ok(()) } else { Err(complaints.join("\n")) }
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

    fn expect_behaviour(&self, script: &Script, finished: Finished) -> Result<(), String> {
        let finished = finished.expect_status(script.status)?;
        // `psicc --run` fails with status 1 too, which must not pass for the program's.
        if finished.stderr.contains(": error: ") && script.status != 0 {
            return Err(finished.explain("the program was not built"));
        }
        self.expected.compare(&finished.stdout).map_err(|complaint| finished.explain(&complaint))
    }

    fn execute(
        &self,
        program: &str,
        arguments: impl IntoIterator<Item: AsRef<OsStr>>,
    ) -> Result<Finished, String> {
        self.sandbox.execute(program, arguments)
    }
}
