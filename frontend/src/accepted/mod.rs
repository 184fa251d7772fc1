//! The table of all that psicc accepts: flags, pragmas, attributes and builtins.
//!
//! psicc tells headers and build scripts that it is gcc, so each name that it takes is a promise.
//! Every such name is in one [`Row`], whose [`Status`] says how the promise is kept. The driver, the
//! preprocessor's `__has_*` operators and the manual all read these rows, and a name that is in no
//! row is unknown. The table is plain data and imports nothing from the other folders.

pub mod attributes;
pub mod builtins;
pub mod flags;
pub mod language_pragmas;
mod manual;
pub mod pragmas;
pub mod warnings;

pub use manual::{manual, sections};

/// What psicc does about a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It has its documented effect. `test` is a file under `testsuite/` that mentions it and shows so.
    Honoured { test: &'static str },
    /// It has no effect, and `because` says why no program or build can tell. Nothing whose absence
    /// could change behaviour, ABI, layout, hardening or a promised diagnostic is harmless.
    Harmless { because: &'static str },
    /// An earlier release took it, so it stays taken, with a warning that it has no effect.
    Idle { because: &'static str },
    /// It is an error.
    Refused { because: &'static str },
}

/// Some names with one status.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    /// Separated by white space. One that ends in `*` stands for all that begin so, and `-f[no-]x`
    /// for `-fx` and `-fno-x`.
    names: &'static str,
    pub status: Status,
}

const fn honoured(names: &'static str, test: &'static str) -> Row {
    Row { names, status: Status::Honoured { test } }
}

/// Here and below, `because` is a clause that can follow "because", with no full stop.
const fn harmless(names: &'static str, because: &'static str) -> Row {
    Row { names, status: Status::Harmless { because } }
}

const fn idle(names: &'static str, because: &'static str) -> Row {
    Row { names, status: Status::Idle { because } }
}

const fn refused(names: &'static str, because: &'static str) -> Row {
    Row { names, status: Status::Refused { because } }
}

impl Row {
    pub fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.names.split_ascii_whitespace()
    }

    fn covers(&self, name: &str) -> bool {
        let matches =
            |own: &str, name: &str| own.strip_suffix('*').map_or(own == name, |it| name.starts_with(it));
        // One search of the text rules out most rows, and is much faster than splitting it.
        let is_near = name.get(..2).is_none_or(|start| self.names.contains(start));
        is_near
            && self.names().any(|own| match own.get(2..).and_then(|rest| rest.strip_prefix("[no-]")) {
                Some(own_rest) => name
                    .strip_prefix(&own[..2])
                    .is_some_and(|rest| matches(own_rest, rest.strip_prefix("no-").unwrap_or(rest))),
                None => matches(own, name),
            })
    }
}

impl Status {
    /// Whether a program that asks for the name, as with `__has_attribute`, may go on to rely on it.
    pub fn is_kept(self) -> bool {
        matches!(self, Status::Honoured { .. } | Status::Harmless { .. })
    }

    /// The warning for an idle name or the error for a refused one. `subject` is what the user wrote.
    pub fn complaint(self, subject: &str) -> Option<String> {
        match self {
            Status::Honoured { .. } | Status::Harmless { .. } => None,
            Status::Idle { because } => Some(format!("{subject} has no effect, because {because}")),
            Status::Refused { because } => Some(format!("{subject} is not supported, because {because}")),
        }
    }
}

/// The status in the first of `rows` that covers `name`, so an exception stands before its family.
pub fn status_in(rows: &[Row], name: &str) -> Option<Status> {
    rows.iter().find(|row| row.covers(name)).map(|row| row.status)
}
