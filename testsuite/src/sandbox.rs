//! A temporary folder in which commands run with the programs under test first on the path.

use std::ffi::{OsStr, OsString};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

const TIME_LIMIT_SECONDS: u32 = 300;
/// What the user's environment may say to compilers and build systems, which no test is to hear.
const FOREIGN_VARIABLES: &str = "MAKEFLAGS CARGO_MAKEFLAGS CC CFLAGS CPPFLAGS LDFLAGS CPATH C_INCLUDE_PATH
    LIBRARY_PATH SOURCE_DATE_EPOCH DEBUGINFOD_URLS DEPENDENCIES_OUTPUT";

pub(crate) struct Sandbox {
    folder: TempDir,
    variables: Vec<(&'static str, OsString)>,
    seconds: u32,
}

/// What a command did.
pub(crate) struct Finished {
    command: String,
    /// In the shell's form: 128 and up for a signal.
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Sandbox {
    pub(crate) fn new(programs: &Path) -> Result<Sandbox, String> {
        let system_path = std::env::var_os("PATH").unwrap_or_default();
        let folders = [PathBuf::from(programs)].into_iter().chain(std::env::split_paths(&system_path));
        let path = std::env::join_paths(folders).map_err(|error| error.to_string())?;
        let folder = tempfile::tempdir().map_err(|error| error.to_string())?;
        Ok(Sandbox {
            folder,
            variables: vec![("PATH", path), ("LC_ALL", "C".into())],
            seconds: TIME_LIMIT_SECONDS,
        })
    }

    pub(crate) fn with_variable(mut self, name: &'static str, value: impl Into<OsString>) -> Sandbox {
        self.variables.push((name, value.into()));
        self
    }

    /// A command that runs longer is stopped, and has status 124.
    pub(crate) fn with_time_limit(self, seconds: u32) -> Sandbox {
        Sandbox { seconds, ..self }
    }

    pub(crate) fn write(&self, name: &str, contents: &[u8]) -> Result<(), String> {
        std::fs::write(self.folder.path().join(name), contents).map_err(|error| format!("{name}: {error}"))
    }

    pub(crate) fn read(&self, name: &str) -> Result<Vec<u8>, String> {
        std::fs::read(self.folder.path().join(name)).map_err(|error| format!("{name}: {error}"))
    }

    pub(crate) fn execute(
        &self,
        program: &str,
        arguments: impl IntoIterator<Item: AsRef<OsStr>>,
    ) -> Result<Finished, String> {
        let mut command = Command::new("timeout");
        command.args([&self.seconds.to_string(), program]).args(arguments);
        command.current_dir(self.folder.path()).stdin(Stdio::null()).envs(self.variables.iter().cloned());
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

impl Finished {
    /// How it ended, in one line.
    pub(crate) fn complaint(&self) -> String {
        let start =
            ["internal compiler error", "panicked", "error"].iter().find_map(|word| self.stderr.find(word));
        let lines: Vec<&str> = self.stderr[start.unwrap_or(0)..].trim().lines().take(2).collect();
        format!("status {}: {}", self.status, lines.join(" "))
    }

    pub(crate) fn explain(&self, complaint: &str) -> String {
        let Finished { command, stdout, stderr, .. } = self;
        format!("{complaint}\n--- command\n{command}\n--- stdout\n{stdout}--- stderr\n{stderr}")
    }

    pub(crate) fn expect_status(self, wanted: i32) -> Result<Finished, String> {
        if self.status == wanted {
            Ok(self)
        } else {
            Err(self.explain(&format!("status {}, not {wanted}", self.status)))
        }
    }
}
