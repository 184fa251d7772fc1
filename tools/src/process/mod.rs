//! How the programs end early: by a signal, by a fault, or for want of memory or stack.
//!
//! Each of these can come at any moment and on any thread. So what runs then allocates nothing and
//! takes no lock: it keeps the [`Pledge`]s that are still open, says what happened, and exits.

mod memory;
mod pledge;
#[allow(unsafe_code)]
mod signals;

use std::sync::Mutex;

pub use memory::OrExit;
pub(crate) use pledge::{Duty, Pledge, RunningChild, uninterrupted};
pub(crate) use signals::{die_with_parent, forward_signals_to, handle_signals, note_stack, use_one_arena};

pub(crate) const ERROR_STATUS: i32 = 1;
pub(crate) const INTERNAL_ERROR_STATUS: i32 = 4;

/// The start of a last message, such as `psicc: error: big.c: `.
static SUBJECT: Mutex<String> = Mutex::new(String::new());

/// Names the program, and the file that it works on, for the message about a lack of memory or stack.
pub fn set_subject(program: &str, file: Option<&std::path::Path>) {
    let file = file.map(|file| format!("{}: ", file.display())).unwrap_or_default();
    let subject = format!("{program}: error: {file}");
    if let Ok(mut current) = SUBJECT.lock() {
        *current = subject;
    }
}

/// Reports the lack of a resource as an ordinary error, and exits.
fn give_up(message: &str) -> ! {
    let subject = SUBJECT.try_lock();
    let subject = subject.as_ref().ok().filter(|subject| !subject.is_empty());
    exit_now(&[subject.map_or("error: ", |subject| subject), message, "\n"], ERROR_STATUS)
}

/// Writes `last_words`, keeps the open pledges and exits, without waiting for the other threads.
/// Of several threads that fail together, only the first is heard.
pub(crate) fn exit_now(last_words: &[&str], status: i32) -> ! {
    pledge::begin_ending();
    for words in last_words {
        // There is nowhere left to complain if this fails.
        _ = rustix::io::write(rustix::stdio::stderr(), words.as_bytes());
    }
    pledge::keep_all();
    signals::exit(status)
}
