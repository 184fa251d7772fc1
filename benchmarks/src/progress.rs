//! How far a session has come: a bar on a terminal, and elsewhere a line for each step.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::report::escape_controls;

pub(crate) struct Progress(ProgressBar);

impl Progress {
    pub(crate) fn new(steps: usize) -> Self {
        let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {wide_msg}")
            .expect("the template is valid");
        Self(ProgressBar::new(steps as u64).with_style(style).with_finish(ProgressFinish::AndClear))
    }

    pub(crate) fn begin(&self, step: &str) {
        self.0.set_message(escape_controls(step));
        self.0.inc(1);
        if self.0.is_hidden() {
            eprintln!("[{}/{}] {}", self.0.position(), self.0.length().unwrap_or(0), self.0.message());
        }
    }
}
