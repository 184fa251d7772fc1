//! Running one program with a time limit, and learning what it cost.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use crate::Outcome;

/// A program that prints more than this is stopped, before it fills the disk.
const MOST_OUTPUT_BYTES: u64 = 256 << 20;
/// How often a running program is held to its limits.
const WATCH_INTERVAL: Duration = Duration::from_millis(100);

pub(crate) struct Finished {
    /// User and system time, of the process and of those that it waited for.
    pub(crate) seconds: f64,
    pub(crate) peak_bytes: u64,
    pub(crate) output: String,
}

/// Runs `command` to its end. Any end but status 0 within the limit is an error that says what happened.
pub(crate) fn run(command: &mut Command, limit: Duration) -> Outcome<Finished> {
    let program = command.get_program().display().to_string();
    let cannot_run = |error| format!("cannot run {program}: {error}");
    let (stdout, stderr) =
        (tempfile::tempfile().map_err(cannot_run)?, tempfile::tempfile().map_err(cannot_run)?);
    let child = spawn(command, &stdout, &stderr).map_err(cannot_run)?;
    let start = Instant::now();
    let objection = || {
        let is_long = |file: &File| file.metadata().is_ok_and(|file| file.len() > MOST_OUTPUT_BYTES);
        if is_long(&stdout) || is_long(&stderr) {
            return Some(format!("stopped after printing {} MiB", MOST_OUTPUT_BYTES >> 20));
        }
        (start.elapsed() >= limit).then(|| format!("still running after {} s", limit.as_secs()))
    };
    let (status, usage, objection) = wait(&child, objection).map_err(cannot_run)?;
    if let Some(objection) = objection {
        return Err(objection);
    }
    if status == 0 {
        let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
        return Ok(Finished {
            seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
            peak_bytes: usage.ru_maxrss as u64 * 1024,
            output: contents(stdout).map_err(cannot_run)?,
        });
    }

    let ending = match libc::WIFEXITED(status) {
        true => format!("exit status {}", libc::WEXITSTATUS(status)),
        false => format!("killed by signal {}", libc::WTERMSIG(status)),
    };
    let said = contents(stdout).map_err(cannot_run)? + &contents(stderr).map_err(cannot_run)?;
    Err(match said.lines().find(|line| line.contains("error")).or(said.lines().last()) {
        Some(line) => format!("{ending}: {line:.200}"),
        None => ending,
    })
}

/// The child leads a process group, so that a time limit can end all that it started. That puts it out of
/// reach of the terminal's interrupt, so it is also told to die with us.
fn spawn(command: &mut Command, stdout: &File, stderr: &File) -> io::Result<Child> {
    // SAFETY: `prctl` is a plain system call, which is safe between `fork` and `exec`.
    unsafe {
        command.pre_exec(|| {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL);
            Ok(())
        })
    };
    command.process_group(0).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?).spawn()
}

/// Waits for the child, and ends its group as soon as there is an `objection` to its going on.
fn wait(
    child: &Child,
    objection: impl Fn() -> Option<String> + Send,
) -> io::Result<(libc::c_int, libc::rusage, Option<String>)> {
    let id = child.id() as libc::pid_t;
    let (finished, is_finished) = mpsc::channel::<()>();
    let watch = move || {
        while is_finished.recv_timeout(WATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
            if let Some(objection) = objection() {
                // SAFETY: the group is the child's own.
                unsafe { libc::kill(-id, libc::SIGKILL) };
                return Some(objection);
            }
        }
        None
    };
    std::thread::scope(|scope| {
        let watchdog = scope.spawn(watch);
        // SAFETY: `rusage` is plain integers, and both pointers are to live variables.
        let (mut status, mut usage) = (0, unsafe { std::mem::zeroed() });
        let failure =
            (unsafe { libc::wait4(id, &mut status, 0, &mut usage) } < 0).then(io::Error::last_os_error);
        drop(finished);
        failure.map_or(Ok((status, usage, watchdog.join().unwrap_or_default())), Err)
    })
}

fn contents(mut file: File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.take(MOST_OUTPUT_BYTES).read_to_end(&mut bytes)?;
    Ok(crate::as_text(&bytes))
}
