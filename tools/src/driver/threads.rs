//! The threads that a compilation runs on.
//!
//! The parser and some passes recurse as deep as the program nests, so every thread that compiles
//! has a stack far larger than the system's default; only the pages that are touched cost anything.
//! Extra threads are started only for a module that is large enough to repay them, and under
//! `make -j` only as many as its jobserver has tokens to spare.

use std::sync::OnceLock;
use std::thread;

use jobserver::{Client, FromEnvErrorKind};
use psicc_frontend::diagnostics::describe_io_error;
use psicc_middle::ir::Module;
use rustix::process::{Resource, getrlimit};

use super::Outcome;
use crate::process::{self, Duty, Pledge, uninterrupted};

const STACK_SIZE: usize = 1 << 30;
const WORKER_STACK_SIZE: usize = 1 << 27;
const SMALLEST_STACK_SIZE: usize = 1 << 20;

/// Under `ulimit -v` or `-d`, the first stack takes one part in so many of the limit, and the workers'
/// stacks share another. So a larger limit always leaves more for the heap.
const PARTS_OF_LIMIT: u64 = 8;

/// Less work than this many instructions for each thread is done before the thread has paid off.
const INSTRUCTIONS_PER_THREAD: usize = 8_000;

enum Jobserver {
    Absent,
    /// `make` has one, but did not pass it on: every processor may be taken.
    Withheld,
    Joined(Client),
}

static JOBSERVER: OnceLock<Jobserver> = OnceLock::new();

/// Must come first in the process, while the descriptors that `MAKEFLAGS` names are still make's.
#[allow(unsafe_code)]
pub(super) fn join_jobserver() {
    // SAFETY: no file has been opened yet, and the descriptors are checked to be pipes.
    let found = unsafe { Client::from_env_ext(true) };
    JOBSERVER.get_or_init(|| match found.client {
        Ok(client) => Jobserver::Joined(client),
        Err(error) if matches!(error.kind(), FromEnvErrorKind::NoEnvVar | FromEnvErrorKind::NoJobserver) => {
            Jobserver::Absent
        }
        Err(_) => Jobserver::Withheld,
    });
}

/// The size, at most `wanted`, of each of `count` stacks.
fn stack_size(wanted: usize, count: usize) -> usize {
    let limit = [Resource::As, Resource::Data].into_iter().filter_map(|it| getrlimit(it).current).min();
    let share = limit.map_or(wanted, |limit| (limit / PARTS_OF_LIMIT) as usize / count);
    share.clamp(SMALLEST_STACK_SIZE, wanted)
}

pub(super) fn on_large_stack<T: Send>(work: impl Fn() -> T + Sync) -> Outcome<T> {
    let work = &work;
    thread::scope(|scope| {
        let spawn = |size| {
            thread::Builder::new().stack_size(size).spawn_scoped(scope, move || {
                process::note_stack(size);
                work()
            })
        };
        // A system that promises no more memory than it has may refuse a large stack without any limit.
        let size = stack_size(STACK_SIZE, 1);
        let worker = spawn(size).or_else(|_| spawn(size / 8)).or_else(|_| spawn(size / 64));
        let worker =
            worker.map_err(|error| format!("cannot start a thread: {}", describe_io_error(&error)))?;
        worker.join().map_err(|_| "a thread failed".into())
    })
}

/// Runs `work` in a `rayon` pool that suits `module` and has this thread in it. Once for a thread.
pub(super) fn in_pool_for<T: Send>(
    module: Module,
    requested: Option<usize>,
    work: impl FnOnce(Module) -> Outcome<T> + Send,
) -> Outcome<T> {
    let instructions = module.functions.iter().map(|function| function.insts.len()).sum();
    in_pool(instructions, module.functions.len(), requested, || work(module))
}

/// The same for any work on so many instructions, of which `most` threads can have a share.
pub(super) fn in_pool<T: Send>(
    instructions: usize,
    most: usize,
    requested: Option<usize>,
    work: impl FnOnce() -> Outcome<T> + Send,
) -> Outcome<T> {
    let useful = (instructions / INSTRUCTIONS_PER_THREAD).min(most);
    let (count, tokens) = requested.map_or_else(|| grant(useful), |count| (count, Vec::new()));
    let size = stack_size(WORKER_STACK_SIZE, count);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(count)
        .spawn_handler(|worker| {
            let run = move || {
                process::note_stack(size);
                worker.run()
            };
            // Where the system has no thread to spare, the others do this one's share.
            _ = thread::Builder::new().stack_size(size).spawn(run);
            Ok(())
        })
        .use_current_thread()
        .build()
        .map_err(|error| format!("cannot start threads: {error}"))?;
    let result = pool.install(work);
    drop(tokens);
    result
}

/// How many threads may run, of the `useful` ones, and the jobserver's tokens for them.
fn grant(useful: usize) -> (usize, Vec<Pledge>) {
    if useful <= 1 {
        return (1, Vec::new());
    }
    let wanted = useful.min(thread::available_parallelism().map_or(1, usize::from));
    match JOBSERVER.get() {
        None | Some(Jobserver::Absent) => (wanted, Vec::new()),
        Some(Jobserver::Withheld) => (1, Vec::new()),
        Some(Jobserver::Joined(client)) => {
            // The process itself stands for one token.
            let acquire = || {
                client.try_acquire().ok()??.drop_without_releasing();
                Some(Pledge::new(Duty::Release(client)))
            };
            let tokens: Vec<Pledge> = (1..wanted).map_while(|_| uninterrupted(acquire)).collect();
            (1 + tokens.len(), tokens)
        }
    }
}
