//! What earlier releases exported under other names or in other shapes.

use crate::diagnostics::{Diagnostic, Kind};
use crate::ir::Module;
use crate::pipeline::{self, Options};

/// As [`pipeline::run`], but gives the errors and warnings as text.
pub fn optimize(module: &mut Module, options: &Options) -> Vec<String> {
    pipeline::run(module, options);
    let text = |Diagnostic { kind, message, .. }| match kind {
        Kind::Error => Some(message),
        Kind::Warning(name) => Some(format!("{message} [-W{name}]")),
        Kind::Remark(_) | Kind::Missed(_) => None,
    };
    options.inspection.diagnostics.take().into_iter().filter_map(text).collect()
}
