//! Errors and warnings, as data.
//!
//! Every stage only records what it found. Whether a warning is shown, hidden or made an error
//! depends on flags, on the `#pragma GCC diagnostic` lines before it and on whether it lies in a
//! system header; all of that is settled in one place, when the messages are rendered.

mod columns;
mod json;
mod late;
mod message;
mod policy;
mod render;
mod sarif;
mod suggestion;
mod text;

pub(crate) use message::Scene;
pub(crate) use policy::DiagnosticPragma;
pub use render::Report;
pub use sarif::sarif_log;
pub(crate) use suggestion::Hint;

pub(crate) use crate::accepted::warnings::Warning;
pub(crate) use crate::options::Level;
pub use crate::options::{Appearance, WarningOptions};

use crate::accepted::Status;
use crate::accepted::warnings::WARNINGS;
use crate::source::{Pos, Span};

/// How many messages a unit may have, shown or not.
const MAX_RECORDED: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Severity {
    /// What the program asked to have printed.
    Note,
    /// What a pass did or missed, with the flag that asks for it and the name of the pass.
    Remark(&'static str, &'static str),
    Warning(Warning),
    Error,
}

/// One message, with the places that it points at.
#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    severity: Severity,
    /// Underlined, with the caret at its start.
    span: Span,
    message: String,
    /// Whether the caret stands just past the end of `span` instead.
    points_after: bool,
    /// It comes from a stage after the front end, where inlining brings system headers into the user's code.
    is_late: bool,
    /// What to show in place of a `span` that is unknown.
    named_place: Option<Box<str>>,
    ranges: Vec<Span>,
    notes: Vec<(Span, String)>,
    /// The notes are the steps of a path that leads to it.
    has_path: bool,
    /// Edits that together would mend it.
    fixes: Vec<(Edit, String)>,
}

/// Where the text of a fix goes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Edit {
    Before(Pos),
    /// After the token that starts here.
    After(Pos),
    Replace(Span),
    /// In the place of so many bytes within a token.
    Bytes(Pos, usize),
}

impl Diagnostic {
    fn new(severity: Severity, span: Span, message: String) -> Diagnostic {
        Diagnostic {
            severity,
            span,
            message,
            points_after: false,
            is_late: false,
            named_place: None,
            ranges: Vec::new(),
            notes: Vec::new(),
            has_path: false,
            fixes: Vec::new(),
        }
    }

    /// Underlines one more run of tokens, such as an operand.
    pub(crate) fn range(&mut self, span: impl Into<Span>) -> &mut Diagnostic {
        self.ranges.push(span.into());
        self
    }

    /// Adds a note. With [`Span::NONE`] it shows no source line.
    pub(crate) fn note(&mut self, span: impl Into<Span>, message: impl Into<String>) -> &mut Diagnostic {
        self.notes.push((span.into(), message.into()));
        self
    }

    /// Adds a note that is a step on the path to the fault.
    pub(crate) fn step(&mut self, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.has_path = true;
        self.note(span, message)
    }

    pub(crate) fn fix(&mut self, edit: Edit, text: impl Into<String>) -> &mut Diagnostic {
        self.fixes.push((edit, text.into()));
        self
    }

    /// Offers to put parentheses around what it is about.
    pub(crate) fn parenthesize(&mut self) -> &mut Diagnostic {
        let Span { first, last } = self.span;
        self.fix(Edit::Before(first), "(").fix(Edit::After(last), ")")
    }

    /// Offers the word that was probably meant in the place of the last token that it is about.
    pub(crate) fn offer(&mut self, hint: Hint) -> &mut Diagnostic {
        self.fixes.extend(hint.word.map(|word| (Edit::Replace(self.span.last.into()), word)));
        self
    }

    /// Points just past the span's last token, where something is missing.
    pub(crate) fn after(&mut self) -> &mut Diagnostic {
        self.points_after = true;
        self
    }
}

/// The messages of one translation unit.
#[derive(Default)]
pub(crate) struct Diagnostics {
    options: WarningOptions,
    /// Each acts from the later of its two positions.
    pragmas: Vec<([Pos; 2], DiagnosticPragma)>,
    /// For each warning, whether the flags turn it on, or a pragma does somewhere.
    enabled: Vec<bool>,
    recorded: Vec<Diagnostic>,
    /// Takes the notes of a warning that cannot show.
    discarded: Option<Diagnostic>,
    /// How many messages there were when a fatal error ended the unit.
    closed_at: Option<usize>,
    error_count: usize,
}

impl Diagnostics {
    pub(crate) fn new(options: WarningOptions) -> Diagnostics {
        let enabled = WARNINGS.iter().map(|row| options.level(row.0) != Level::Ignored).collect();
        Diagnostics { options, enabled, ..Diagnostics::default() }
    }

    pub(crate) fn error(&mut self, span: impl Into<Span>, message: impl Into<String>) -> &mut Diagnostic {
        self.error_count += 1;
        self.record(Severity::Error, span.into(), message.into())
    }

    /// Records a warning, which flags, pragmas and system headers may yet hide.
    pub(crate) fn warn(
        &mut self,
        warning: Warning,
        span: impl Into<Span>,
        message: impl Into<String>,
    ) -> &mut Diagnostic {
        if !self.is_enabled(warning) {
            return self.discarded.insert(Diagnostic::new(
                Severity::Warning(warning),
                span.into(),
                String::new(),
            ));
        }
        self.record(Severity::Warning(warning), span.into(), message.into())
    }

    /// Reports the use of an idle or refused name. `subject` is what the user wrote, in quotes.
    pub(crate) fn complain(&mut self, status: Status, span: impl Into<Span>, subject: &str) {
        match (status, status.complaint(subject)) {
            (Status::Refused { .. }, Some(message)) => _ = self.error(span, message),
            (_, Some(message)) => _ = self.warn(Warning::NoEffect, span, message),
            (_, None) => {}
        }
    }

    /// Whether `warning` can show anywhere in this unit. Ask before a costly or frequent check.
    pub(crate) fn is_enabled(&self, warning: Warning) -> bool {
        self.enabled[warning as usize]
    }

    /// How many errors there are so far, not counting warnings that `-Werror` will promote.
    pub(crate) fn error_count(&self) -> usize {
        self.error_count
    }

    /// How many messages there are so far, for [`Diagnostics::since`].
    pub(crate) fn mark(&self) -> usize {
        self.recorded.len()
    }

    pub(crate) fn since(&mut self, mark: usize) -> &mut [Diagnostic] {
        &mut self.recorded[mark..]
    }

    pub(crate) fn remark(&mut self, span: impl Into<Span>, message: String) {
        self.record(Severity::Note, span.into(), message);
    }

    /// Makes the last error fatal: whatever is reported after it is only its consequence.
    pub(crate) fn close(&mut self) {
        self.closed_at.get_or_insert(self.recorded.len());
    }

    pub(crate) fn is_closed(&self) -> bool {
        self.closed_at.is_some()
    }

    pub(crate) fn add_pragma(&mut self, positions: [Pos; 2], pragma: DiagnosticPragma) {
        if let DiagnosticPragma::Set(name, Level::Warning | Level::Error) = &pragma {
            Warning::named(name).for_each(|warning| self.enabled[warning as usize] = true);
        }
        self.pragmas.push((positions, pragma));
    }

    fn record(&mut self, severity: Severity, span: Span, message: String) -> &mut Diagnostic {
        let diagnostic = Diagnostic::new(severity, span, message);
        if self.recorded.len() == MAX_RECORDED {
            let message = format!("the translation unit has more than {MAX_RECORDED} errors and warnings");
            self.recorded.push(Diagnostic::new(Severity::Error, span, message));
            self.error_count += 1;
            self.close();
        }
        match self.closed_at {
            Some(_) => self.discarded.insert(diagnostic),
            None => self.recorded.push_mut(diagnostic),
        }
    }
}

/// The system's words for `error`, without the number that Rust adds.
pub fn describe_io_error(error: &std::io::Error) -> String {
    error.to_string().split(" (os error").next().unwrap_or_default().to_owned()
}
