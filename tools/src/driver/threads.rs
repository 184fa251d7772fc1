//! The threads that a compilation runs on.
//!
//! The parser and some passes recurse as deep as the program nests, so every thread that compiles
//! has a stack far larger than the system's default; only the pages that are touched cost anything.
//! Extra threads are started only for a module that is large enough to repay them, and under
//! `make -j` only as many as its jobserver has tokens to spare.

use std::sync::OnceLock;
use std::thread;

use jobserver::{Acquired, Client, FromEnvErrorKind};
use psicc_middle::ir::Module;

use super::Outcome;

/// The stack sizes to try, where address space is limited.
const STACK_SIZES: [usize; 3] = [1 << 30, 1 << 27, 1 << 24];
const WORKER_STACK_SIZE: usize = 1 << 27;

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

pub(super) fn on_large_stack<T: Send>(work: impl Fn() -> T + Sync) -> Outcome<T> {
    thread::scope(|scope| {
        let spawn = |size| thread::Builder::new().stack_size(size).spawn_scoped(scope, &work).ok();
        let worker = STACK_SIZES.into_iter().find_map(spawn);
        worker.and_then(|worker| worker.join().ok()).ok_or_else(|| "cannot start a thread".into())
    })
}

/// Runs `work` in a `rayon` pool that suits `module` and has this thread in it. Once for a thread.
pub(super) fn in_pool_for<T: Send>(
    module: Module,
    requested: Option<usize>,
    work: impl FnOnce(Module) -> Outcome<T> + Send,
) -> Outcome<T> {
    let instructions: usize = module.functions.iter().map(|function| function.insts.len()).sum();
    let useful = (instructions / INSTRUCTIONS_PER_THREAD).min(module.functions.len());
    let (count, tokens) = requested.map_or_else(|| grant(useful), |count| (count, Vec::new()));
    let builder = |count| rayon::ThreadPoolBuilder::new().num_threads(count).stack_size(WORKER_STACK_SIZE);
    let pool = builder(count)
        .use_current_thread()
        .build()
        .map_err(|error| format!("cannot start threads: {error}"))?;
    let result = pool.install(|| work(module));
    drop(tokens);
    result
}

/// How many threads may run, of the `useful` ones, and the jobserver's tokens for them.
fn grant(useful: usize) -> (usize, Vec<Acquired>) {
    if useful <= 1 {
        return (1, Vec::new());
    }
    let wanted = useful.min(thread::available_parallelism().map_or(1, usize::from));
    match JOBSERVER.get() {
        None | Some(Jobserver::Absent) => (wanted, Vec::new()),
        Some(Jobserver::Withheld) => (1, Vec::new()),
        Some(Jobserver::Joined(client)) => {
            // The process itself stands for one token.
            let tokens: Vec<Acquired> =
                (1..wanted).map_while(|_| client.try_acquire().ok().flatten()).collect();
            (1 + tokens.len(), tokens)
        }
    }
}
