//! Errors and warnings, as data.
//!
//! Every stage only records what it found. Whether a warning is shown, hidden or made an error
//! depends on flags, on the `#pragma GCC diagnostic` lines before it and on whether it lies in a
//! system header; all of that is settled in one place, when the messages are rendered.

mod warning;

pub use warning::Warning;

use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Warning(Warning),
    Error,
}

/// One message, with the places that it points at.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    severity: Severity,
    /// Underlined, with the caret at its start.
    span: Span,
    message: String,
    /// Whether the caret stands just past the end of `span` instead.
    points_after: bool,
    ranges: Vec<Span>,
    notes: Vec<(Span, String)>,
}

impl Diagnostic {
    /// Underlines one more run of tokens, such as an operand.
    pub fn range(&mut self, span: impl Into<Span>) -> &mut Diagnostic {
        self.ranges.push(span.into());
        self
    }

    /// Adds a note. With [`Span::NONE`] it shows no source line.
    pub fn note(&mut self, span: impl Into<Span>, message: impl Into<String>) -> &mut Diagnostic {
        self.notes.push((span.into(), message.into()));
        self
    }

    /// Points just past the span's last token, where something is missing.
    pub fn after(&mut self) -> &mut Diagnostic {
        self.points_after = true;
        self
    }
}

/// The messages of one translation unit.
#[derive(Default)]
pub struct Diagnostics {
    recorded: Vec<Diagnostic>,
    error_count: usize,
}

impl Diagnostics {
    pub fn error(&mut self, span: impl Into<Span>, message: impl Into<String>) -> &mut Diagnostic {
        self.error_count += 1;
        self.record(Severity::Error, span.into(), message.into())
    }

    /// Records a warning, which flags, pragmas and system headers may yet hide.
    pub fn warn(
        &mut self,
        warning: Warning,
        span: impl Into<Span>,
        message: impl Into<String>,
    ) -> &mut Diagnostic {
        self.record(Severity::Warning(warning), span.into(), message.into())
    }

    /// Whether `warning` can show anywhere in this unit. Ask before a costly or frequent check.
    pub fn is_enabled(&self, warning: Warning) -> bool {
        warning.group() != warning::Group::Off
    }

    /// How many errors there are so far, not counting warnings that `-Werror` will promote.
    pub fn error_count(&self) -> usize {
        self.error_count
    }

    fn record(&mut self, severity: Severity, span: Span, message: String) -> &mut Diagnostic {
        let diagnostic = Diagnostic {
            severity,
            span,
            message,
            points_after: false,
            ranges: Vec::new(),
            notes: Vec::new(),
        };
        self.recorded.push_mut(diagnostic)
    }
}
