//! The messages of the optimiser and the back end, brought under the same flags and pragmas.

use psicc_middle::diagnostics::{Diagnostic as Late, Kind};
use psicc_middle::ir::SourceLocation;

use super::{Diagnostics, Severity, Warning};
use crate::source::{Pos, SourceMap};

impl Diagnostics {
    /// Forgets what was recorded, but not the pragmas, and records `messages` in its place.
    pub(crate) fn replace_by_late(&mut self, messages: Vec<Late>, sources: &SourceMap, unit_name: &str) {
        (self.recorded, self.closed_at) = (Vec::new(), None);
        for Late { location, function, kind, mut message } in messages {
            let severity = match kind {
                Kind::Error => Severity::Error,
                Kind::Warning(name) => Warning::of_late_stage(name).map_or(Severity::Note, Severity::Warning),
                Kind::Remark(pass) => Severity::Remark("-Rpass", pass),
                Kind::Missed(pass) => Severity::Remark("-Rpass-missed", pass),
            };
            let pos = location.as_ref().and_then(|it| sources.find(&it.path, it.line, it.column));
            if let Some(function) = function.filter(|name| pos.is_none() && !message.contains(name)) {
                message = format!("in function '{function}': {message}");
            }
            let diagnostic = self.record(severity, pos.unwrap_or(Pos::NONE).into(), message);
            diagnostic.is_late = true;
            diagnostic.named_place = pos.is_none().then(|| match location {
                Some(SourceLocation { path, line, column }) => format!("{path}:{line}:{column}").into(),
                None => unit_name.into(),
            });
        }
    }
}
