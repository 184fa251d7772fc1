//! Reports the calls that the source wanted gone by now: GNU C's `error` and `warning` attributes.

use crate::diagnostics::Kind;
use crate::ir::Function;
use crate::pass::{Changed, Context};

pub(crate) fn check_calls(f: &mut Function, context: &mut Context) -> Changed {
    for (call, callee) in f.placed().filter_map(|call| Some((call, f.callee(call)?))) {
        if let Some(diagnostic) = &context.symbols[callee].diagnostic {
            let kind = if diagnostic.is_error { Kind::Error } else { Kind::Warning("attribute-warning") };
            context.report(f, f[call].loc, kind, diagnostic.text.clone());
        }
    }
    Changed::Nothing
}
