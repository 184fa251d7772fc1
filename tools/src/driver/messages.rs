//! The way from any stage to the standard error, for the messages about one input.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use psicc_frontend::diagnostics::{Appearance, Report, sarif_log};
use psicc_frontend::options::Options;
use psicc_frontend::preprocess::Source;
use psicc_middle::diagnostics::Kind;

use super::command::Settings;
use super::{Failure, Outcome, tell};

pub(super) struct Messages<'a> {
    input: &'a Path,
    settings: &'a Settings,
    /// The objects of `-fdiagnostics-format=json`, which go out as one array when this is dropped.
    objects: Mutex<Vec<String>>,
    has_spoken: AtomicBool,
}

impl<'a> Messages<'a> {
    pub(super) fn new(settings: &'a Settings, input: &'a Path) -> Messages<'a> {
        Messages { input, settings, objects: Mutex::default(), has_spoken: AtomicBool::new(false) }
    }

    pub(super) fn has_spoken(&self) -> bool {
        self.has_spoken.load(Ordering::Relaxed)
    }

    /// Shows a report, and fails if it has an error.
    pub(super) fn show(&self, report: &Report) -> Outcome {
        self.has_spoken.fetch_or(!report.text.is_empty(), Ordering::Relaxed);
        if self.settings.frontend.appearance.is_json {
            let mut objects = self.objects.lock().unwrap_or_else(PoisonError::into_inner);
            // The tree of `-H` stays text.
            let (json, other): (Vec<_>, Vec<_>) =
                report.text.split_inclusive('\n').partition(|it| it.starts_with('{'));
            objects.extend(json.into_iter().map(|line| line.trim_end().to_owned()));
            tell(&other.concat());
        } else {
            tell(&report.text);
        }
        if report.error_count == 0 { Ok(()) } else { Err(Failure::Reported) }
    }

    /// Shows what the optimiser or the back end has reported about the module made of `source`.
    pub(super) fn show_late(&self, options: &Options, source: impl FnOnce() -> Source) -> Outcome {
        let mut reported = self.settings.middle.inspection.diagnostics.take();
        reported.retain(|message| match message.kind {
            Kind::Error | Kind::Warning(_) => true,
            Kind::Remark(pass) => is_named(&self.settings.remarks, pass),
            Kind::Missed(pass) => is_named(&self.settings.missed_remarks, pass),
        });
        if reported.is_empty() {
            return Ok(());
        }
        self.show(&psicc_frontend::render_late(source(), options, reported))
    }
}

/// Whether `pass` is among the `patterns` of `-Rpass=`.
fn is_named(patterns: &[String], pass: &str) -> bool {
    patterns.iter().any(|pattern| pass.contains(pattern.trim_start_matches(".*").trim_end_matches(".*")))
}

impl Drop for Messages<'_> {
    fn drop(&mut self) {
        let Appearance { is_json, is_sarif, is_filed, .. } = self.settings.frontend.appearance;
        if !is_json {
            return;
        }
        let objects = self.objects.get_mut().unwrap_or_else(PoisonError::into_inner);
        let (text, extension) = match is_sarif {
            true => (sarif_log(objects), "sarif"),
            false => (format!("[{}]\n", objects.join(", ")), "gcc.json"),
        };
        let file = Path::new(self.input.file_name().unwrap_or_default()).with_added_extension(extension);
        // Messages that cannot be filed are still not lost.
        if !is_filed || super::files::write_output(&file, text.as_bytes()).is_err() {
            tell(&text);
        }
    }
}
