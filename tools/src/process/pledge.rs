//! What must be done however the process ends: files to remove, children to stop, tokens to return.
//!
//! The pledges form a list that only grows, so a signal handler can walk it at any moment. Taking a
//! thing and pledging to give it back are two steps, and [`uninterrupted`] makes them one: a signal
//! that comes between them waits.

use std::ffi::CString;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

use rustix::io::Errno;
use rustix::process::{Pid, Signal, WaitOptions, kill_process, waitpid};

use super::signals;

pub(crate) enum Duty {
    /// Remove this file, or this folder once it is empty.
    Remove(CString),
    /// End this child process.
    Stop(u32),
    /// Give a token back to make's jobserver.
    Release(&'static jobserver::Client),
}

/// How many milliseconds a child has to clean up after itself before it is killed.
const GRACE: u32 = 1000;

impl Duty {
    /// False if it is too early, as for a folder that still holds files.
    fn perform(&self) -> bool {
        match self {
            Duty::Remove(path) => {
                return rustix::fs::unlink(&**path).or_else(|_| rustix::fs::rmdir(&**path))
                    != Err(Errno::NOTEMPTY);
            }
            Duty::Stop(child) => Pid::from_raw(*child as i32).into_iter().for_each(stop),
            Duty::Release(client) => _ = client.release_raw(),
        }
        true
    }
}

fn stop(child: Pid) {
    _ = kill_process(child, Signal::TERM);
    for _ in 0..GRACE {
        if !matches!(waitpid(Some(child), WaitOptions::NOHANG), Ok(None)) {
            return;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    _ = kill_process(child, Signal::KILL);
}

struct Entry {
    duty: Duty,
    is_open: AtomicBool,
    next: Link,
}

type Link = OnceLock<&'static Entry>;

static FIRST: Link = OnceLock::new();
/// The empty link at the end of the list.
static LAST: Mutex<&Link> = Mutex::new(&FIRST);

impl Entry {
    /// True if this call did the duty.
    fn keep(&self) -> bool {
        let is_done = self.is_open.load(SeqCst) && self.duty.perform();
        self.is_open.fetch_and(!is_done, SeqCst);
        is_done
    }
}

/// A duty that is done when this is dropped or the process ends, unless it is withdrawn first.
pub(crate) struct Pledge(&'static Entry);

impl Pledge {
    pub(crate) fn new(duty: Duty) -> Pledge {
        let entry: &Entry =
            Box::leak(Box::new(Entry { duty, is_open: AtomicBool::new(true), next: OnceLock::new() }));
        let mut last = LAST.lock().unwrap_or_else(PoisonError::into_inner);
        last.get_or_init(|| entry);
        *last = &entry.next;
        Pledge(entry)
    }

    pub(crate) fn withdraw(self) {
        self.0.is_open.store(false, SeqCst);
    }
}

impl Drop for Pledge {
    fn drop(&mut self) {
        uninterrupted(|| self.0.keep());
    }
}

/// A child that is stopped if the process ends. Drop this once the child has been waited for.
pub(crate) struct RunningChild(Option<Pledge>);

impl RunningChild {
    pub(crate) fn new(id: u32) -> RunningChild {
        RunningChild(Some(Pledge::new(Duty::Stop(id))))
    }
}

impl Drop for RunningChild {
    fn drop(&mut self) {
        self.0.take().into_iter().for_each(Pledge::withdraw);
    }
}

/// Keeps every open pledge. Children stop first, since they may still be writing the files.
pub(super) fn keep_all() {
    let entries = || std::iter::successors(FIRST.get(), |entry| entry.next.get());
    entries().filter(|entry| matches!(entry.duty, Duty::Stop(_))).for_each(|entry| _ = entry.keep());
    while entries().filter(|entry| entry.keep()).count() > 0 {}
}

/// How many calls of [`uninterrupted`] are under way. Negative once the process is ending.
static SECTIONS: AtomicI32 = AtomicI32::new(0);
const ENDING: i32 = i32::MIN / 2;
/// The signal that is to end the process, or zero.
static PENDING: AtomicI32 = AtomicI32::new(0);

/// Runs `work`, which must be short, so that a signal ends the process before it or after it.
pub(crate) fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    if SECTIONS.fetch_add(1, SeqCst) < 0 {
        await_the_end();
    }
    let result = work();
    SECTIONS.fetch_sub(1, SeqCst);
    end_if_signalled();
    result
}

/// Has `signal` end the process, as soon as no section forbids it.
pub(super) fn end_by(signal: i32) {
    PENDING.store(signal, SeqCst);
    end_if_signalled();
}

/// Withdraws the signal that waits for a section to end, and gives it, or zero.
pub(super) fn take_pending() -> i32 {
    PENDING.swap(0, SeqCst)
}

fn end_if_signalled() {
    let signal = PENDING.load(SeqCst);
    if signal != 0 && SECTIONS.compare_exchange(0, ENDING, SeqCst, SeqCst).is_ok() {
        keep_all();
        signals::die_of(signal);
    }
}

/// Makes this thread the one that ends the process. If another is that already, it never returns.
pub(super) fn begin_ending() {
    if SECTIONS.swap(ENDING, SeqCst) < 0 {
        await_the_end();
    }
}

fn await_the_end() -> ! {
    loop {
        std::thread::sleep(Duration::from_secs(1));
    }
}
