//! Reports the calls that the source wanted gone by now: GNU C's `error` and `warning` attributes.

use crate::diagnostics::Kind;
use crate::ir::{CallDiagnostic, Function};
use crate::pass::{Changed, Context};

pub(crate) fn check_calls(f: &mut Function, context: &mut Context) -> Changed {
    let mut markers = Vec::new();
    for (call, callee) in f.placed().filter_map(|call| Some((call, f.callee(call)?))) {
        if let Some(diagnostic) = &context.symbols[callee].diagnostic {
            let kind = if diagnostic.is_error { Kind::Error } else { Kind::Warning("attribute-warning") };
            context.report(f, f[call].loc, kind, diagnostic.text.clone());
            markers.extend(
                context.symbols[callee].name.ends_with(CallDiagnostic::MARKER_SUFFIX).then_some(call),
            );
        }
    }
    markers.iter().for_each(|&call| f.remove(call));
    Changed::instructions_if(!markers.is_empty())
}
