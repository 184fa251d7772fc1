//! Deciding which of a unit's diagnostics show, as what, and in which order.

use super::message::{Label, Scene};
use super::policy::Timeline;
use super::text::TextWriter;
use super::{Diagnostic, Diagnostics, Severity, Warning, json, sarif};
use crate::accepted::warnings::Group;
use crate::options::{Appearance, Level};
use crate::source::{SourceMap, Span};

/// After this many messages only the first error is still shown. The errors are all counted.
const MAX_SHOWN: usize = 10_000;

/// The messages of a unit, ready for standard error.
#[derive(Debug, Default)]
pub struct Report {
    pub text: String,
    /// Counting warnings that were made errors.
    pub error_count: usize,
}

impl Diagnostics {
    pub(crate) fn render(&self, scene: Scene, appearance: Appearance) -> Report {
        let recorded = &self.recorded[..self.closed_at.unwrap_or(self.recorded.len())];
        if recorded.is_empty() {
            return Report::default();
        }
        let sources = scene.sources;
        let timeline = Timeline::new(&self.options, &self.pragmas, sources);
        let mut candidates: Vec<_> =
            recorded.iter().enumerate().filter(|(_, it)| !self.is_excused(it, sources)).collect();
        // The stages report one after the other, and a reader goes down the file. A fatal error stays last.
        let is_fatal = |index: usize| self.closed_at == Some(index + 1);
        candidates.sort_by_cached_key(|&(index, it)| {
            (is_fatal(index), sources.reading_order(sources.outside_macros(it.span.first)))
        });
        candidates.dedup_by(|(_, one), (_, other)| {
            (one.span, &one.message, &one.named_place) == (other.span, &other.message, &other.named_place)
        });
        let mut writer = TextWriter::new(sources, appearance);
        let (mut shown_count, mut error_count) = (0, 0);
        for (index, diagnostic) in candidates {
            let (label, flag) = match diagnostic.severity {
                Severity::Note => (Label::Note, None),
                Severity::Remark(flag, pass) => (Label::Remark, Some(format!("{flag}={pass}"))),
                Severity::Error => (if is_fatal(index) { Label::Fatal } else { Label::Error }, None),
                Severity::Warning(warning) => match timeline.level(warning, diagnostic.span.first, sources) {
                    Level::Ignored => continue,
                    Level::Warning => (Label::Warning, Some(format!("-W{}", warning.name()))),
                    Level::Error => (Label::Error, Some(format!("-Werror={}", warning.name()))),
                },
            };
            let is_error = matches!(label, Label::Error | Label::Fatal);
            if shown_count < MAX_SHOWN || is_error && error_count == 0 || label == Label::Fatal {
                let message = scene.message(diagnostic, label, flag);
                match appearance.is_json {
                    true if appearance.is_sarif => {
                        writer.text += &format!("{}\n", sarif::result(&message, sources))
                    }
                    true => writer.text += &format!("{}\n", json::object(&message, sources, appearance)),
                    false => writer.write(&message),
                }
            }
            shown_count += 1;
            error_count += usize::from(is_error);
            if is_error && error_count == appearance.max_errors {
                break;
            }
        }
        if shown_count > MAX_SHOWN && !appearance.is_json {
            writer.text += &format!("psicc: note: messages after the first {MAX_SHOWN} were left out\n");
        }
        Report { text: writer.text, error_count }
    }

    /// Whether this is a warning that a system header or a macro excuses. `#warning` is meant for the
    /// header's user, so it shows wherever it stands.
    fn is_excused(&self, diagnostic: &Diagnostic, sources: &SourceMap) -> bool {
        let Severity::Warning(warning) = diagnostic.severity else { return false };
        if diagnostic.is_late {
            return false;
        }
        if warning.spares_macros() && sources.has_passed_through_macro(diagnostic.span.first) {
            return true;
        }
        let Span { first, last } = diagnostic.span;
        // A conversion that is wrong is wrong in the user's line, even if its operand is `NULL` or `stdin`.
        let is_users_fault =
            warning.group() == Group::Required || matches!(warning, Warning::Format | Warning::Nonnull);
        let is_system =
            |pos| sources.is_in_system_header(if is_users_fault { sources.outside_macros(pos) } else { pos });
        !self.options.in_system_headers && warning != Warning::Cpp && is_system(first) && is_system(last)
    }
}
