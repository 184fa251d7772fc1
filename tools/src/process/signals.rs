//! The signal handlers, and the few other calls of the C library that have no safe form.

use std::cell::Cell;
use std::ffi::{c_int, c_void};
use std::os::unix::process::CommandExt;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::SeqCst;

use rustix::process::Signal;

use super::{INTERNAL_ERROR_STATUS, exit_now, give_up, pledge};

type Handler = extern "C" fn(c_int, &libc::siginfo_t, *mut c_void);

/// The signals by which a user, `make` or a limit asks a program to stop.
const REQUESTS: [c_int; 6] =
    [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT, libc::SIGALRM, libc::SIGXCPU];

/// How far below a stack's end an overflow may first touch.
const GUARD_SIZE: usize = 1 << 20;

/// The child that gets the signals in this process's place, or zero.
static DELEGATE: AtomicU32 = AtomicU32::new(0);

thread_local! {
    /// About the lowest and the highest address of this thread's stack.
    static STACK: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
}

pub(crate) fn handle_signals() {
    REQUESTS.into_iter().for_each(|signal| install(signal, on_request));
    install(libc::SIGSEGV, on_bad_access);
    // A file that outgrows its limit is then an error to report, not a death.
    install(libc::SIGXFSZ, do_nothing);
}

/// A signal that the parent had ignored, as `nohup` does, stays ignored.
fn install(signal: c_int, handler: Handler) {
    // SAFETY: `sigaction` is plain data, and each handler does only what is async-signal-safe.
    unsafe {
        let [mut action, mut previous]: [libc::sigaction; 2] = std::mem::zeroed();
        action.sa_sigaction = handler as usize;
        // Rust gives every thread a second stack, on which an overflow of the first can be handled.
        action.sa_flags = libc::SA_SIGINFO | libc::SA_RESTART | libc::SA_ONSTACK;
        libc::sigfillset(&mut action.sa_mask);
        libc::sigaction(signal, &action, &mut previous);
        if previous.sa_sigaction == libc::SIG_IGN {
            libc::sigaction(signal, &previous, std::ptr::null_mut());
        }
    }
}

extern "C" fn on_request(signal: c_int, origin: &libc::siginfo_t, _: *mut c_void) {
    match DELEGATE.load(SeqCst) {
        0 => pledge::end_by(signal),
        // The terminal has sent these to the child as well.
        _ if origin.si_code == libc::SI_KERNEL && matches!(signal, libc::SIGINT | libc::SIGQUIT) => {}
        // SAFETY: sending a signal has no preconditions.
        child => _ = unsafe { libc::kill(child as libc::pid_t, signal) },
    }
}

extern "C" fn on_bad_access(_: c_int, fault: &libc::siginfo_t, _: *mut c_void) {
    // SAFETY: the kernel fills in the address for this signal.
    let address = unsafe { fault.si_addr() }.addr();
    let (lowest, highest) = STACK.get();
    if (lowest.saturating_sub(GUARD_SIZE)..highest).contains(&address) {
        give_up("out of memory for the stack: the program is nested too deeply");
    }
    exit_now(&["psicc: internal compiler error: segmentation fault\n"], INTERNAL_ERROR_STATUS)
}

extern "C" fn do_nothing(_: c_int, _: &libc::siginfo_t, _: *mut c_void) {}

/// Records that the thread which has just started has a stack of `size` bytes.
pub(crate) fn note_stack(size: usize) {
    let here = std::ptr::from_ref(&size).addr();
    STACK.set((here.saturating_sub(size), here));
}

/// From now on `child` decides what a request to stop means. With none, this process does again.
pub(crate) fn forward_signals_to(child: Option<u32>) {
    DELEGATE.store(child.unwrap_or(0), SeqCst);
    // The child may have been running for a while, and a request that came meanwhile is its own too.
    if let Some(child) = child
        && let signal @ 1.. = pledge::take_pending()
    {
        // SAFETY: sending a signal has no preconditions.
        unsafe { libc::kill(child as libc::pid_t, signal) };
    }
}

/// Has the kernel kill the child if this process is killed first.
pub(crate) fn die_with_parent(child: &mut std::process::Command) {
    // SAFETY: the closure makes one system call, which is allowed between `fork` and `exec`.
    unsafe { child.pre_exec(|| Ok(rustix::process::set_parent_process_death_signal(Some(Signal::KILL))?)) };
}

/// Keeps glibc from reserving 64 MiB of addresses for each thread, where psicc hardly calls `malloc`.
pub(crate) fn use_one_arena() {
    #[cfg(target_env = "gnu")]
    // SAFETY: it only sets a parameter, before there is a second thread.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1)
    };
}

/// Dying of the signal itself tells `make` and the shell what happened.
pub(super) fn die_of(signal: c_int) -> ! {
    // SAFETY: `sigset_t` is plain data, and all of these calls are async-signal-safe.
    unsafe {
        let mut set = std::mem::zeroed();
        libc::sigaddset(&mut set, signal);
        libc::signal(signal, libc::SIG_DFL);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &set, std::ptr::null_mut());
        libc::raise(signal);
    }
    exit(128 + signal)
}

pub(super) fn exit(status: i32) -> ! {
    // SAFETY: `_exit` has no preconditions. Unlike `exit`, it runs nothing beside the other threads.
    unsafe { libc::_exit(status) }
}
