//! Resolves the calls through constant pointers before the inliner runs, so that it sees their callees. The early
//! passes could not, if the pointer has only since been found to be constant or has come from another module.

use crate::analysis::Location;
use crate::ir::{Function, Module, Op, Symbols, Value};
use crate::pass::ModuleContext;

pub(crate) fn devirtualize(module: &mut Module, context: &mut ModuleContext) {
    let (mut functions, clean_up) = (std::mem::take(&mut module.functions), context.clean_up);
    let is_concerned =
        |f: &&mut Function| f.placed().any(|value| calls_through_constant(f, value, &module.symbols));
    let jobs: Vec<_> = functions.iter_mut().filter(is_concerned).map(|f| ((), f)).collect();
    if !jobs.is_empty() {
        context.forget_census();
    }
    context.in_parallel(module, jobs, |(), runner| _ = runner.follow(clean_up(runner.level())));
    module.functions = functions;
}

fn calls_through_constant(f: &Function, call: Value, symbols: &Symbols) -> bool {
    let pointer = matches!(f[call].op, Op::Call(..)).then(|| Location::read_by(f, f[call].args[0])).flatten();
    pointer.is_some_and(|pointer| {
        matches!(f[pointer.base].op, Op::Global(symbol, _) if symbols[symbol].data().is_some_and(|data| data.read_only))
    })
}
