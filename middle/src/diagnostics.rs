//! Errors, warnings and remarks from the stages after the front end, as data.
//!
//! Any stage, on any thread, reports to one [`Sink`]. Whoever drives the compiler takes the messages, decides
//! by their names which to show, and renders them as it does the front end's.

use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::ir::SourceLocation;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum Kind {
    Error,
    /// With its name after `-W`.
    Warning(&'static str),
    /// A pass says what it did, for `-Rpass=` and this name.
    Remark(&'static str),
    /// A pass says what stopped it, for `-Rpass-missed=` and this name.
    Missed(&'static str),
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub struct Diagnostic {
    pub location: Option<SourceLocation>,
    pub function: Option<String>,
    pub kind: Kind,
    pub message: String,
}

/// The message in one line, for tools that have no source to show.
impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(SourceLocation { path, line, column }) = &self.location {
            write!(out, "{path}:{line}:{column}: ")?;
        }
        let message = &self.message;
        match self.kind {
            Kind::Error => write!(out, "error: {message}"),
            Kind::Warning(name) => write!(out, "warning: {message} [-W{name}]"),
            Kind::Remark(name) => write!(out, "remark: {message} [-Rpass={name}]"),
            Kind::Missed(name) => write!(out, "remark: {message} [-Rpass-missed={name}]"),
        }
    }
}

#[derive(Debug, Default)]
pub struct Sink {
    reported: Mutex<Vec<Diagnostic>>,
}

impl Sink {
    fn reported(&self) -> MutexGuard<'_, Vec<Diagnostic>> {
        self.reported.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn report(&self, diagnostic: Diagnostic) {
        self.reported().push(diagnostic);
    }

    pub fn has_errors(&self) -> bool {
        self.reported().iter().any(|diagnostic| diagnostic.kind == Kind::Error)
    }

    /// Takes all that has been reported, each message once and in the order of the source, so that threads
    /// change nothing.
    pub fn take(&self) -> Vec<Diagnostic> {
        let mut all = std::mem::take(&mut *self.reported());
        all.sort();
        all.dedup();
        all
    }
}
