//! Shows a function between the stages of the back end: `-fdump-after` and `-fview`.

use std::io::Write;

use psicc_middle::ir::Loc;
use psicc_middle::view::{Kind, Line, View};

use crate::debug::Moments;
use crate::emit::{Body, CompiledFunction};
use crate::mir::Function;
use crate::regalloc;
use crate::target::{Context, Target};

/// The names that `-fdump-after` takes for the back end.
pub const STAGE_NAMES: [&str; 3] = ["select", "schedule", "regalloc"];

/// After allocation, locations are `moments`.
fn line(view: &View, text: &str, loc: Loc, moments: Option<&Moments>, context: &Context) -> Line {
    view.line(text, context.function, moments.map_or(loc, |moments| moments.origin(loc)))
}

pub(super) fn listing<T: Target>(
    function: &Function,
    tables: &T::Tables,
    target: &T,
    context: &Context,
) -> String {
    function.display(target, |inst, succs| target.explain(inst, succs, tables, context)).to_string()
}

pub(super) fn after<T: Target>(
    stage: &str,
    function: &Function,
    tables: &T::Tables,
    moments: Option<&Moments>,
    target: &T,
    context: &Context,
) {
    let Some(view) = context.view else {
        if context.options.module.inspection.dumps_after(stage) {
            let (name, listing) = (context.name(), listing(function, tables, target, context));
            // A reader who has gone away is no fault.
            _ = writeln!(std::io::stderr(), "; after {stage}\nfunction {name}\n{listing}");
        }
        return;
    };
    // Pressure is what the allocator is about to face.
    let mut pressures = (stage != "regalloc").then(|| regalloc::pressures(function).into_iter());
    let mut locs = function.blocks.values().flat_map(|data| {
        let heading = std::iter::repeat_n(None, 1 + data.phis.len());
        heading.chain(data.insts.iter().map(|inst| Some(inst.loc)))
    });
    let text = listing(function, tables, target, context);
    let line = |text: &str| {
        let loc = locs.next().flatten();
        let mut line = line(view, &text.replace("    ", "  "), loc.unwrap_or_default(), moments, context);
        line.pressure = loc.and_then(|_| pressures.as_mut()?.next());
        line
    };
    view.add(stage, Kind::Machine, text.lines().skip(function.slots.len()).map(line).collect());
}

pub(crate) fn finished(function: &CompiledFunction, moments: Option<&Moments>, context: &Context) {
    let (Some(view), Body::Text(body)) = (context.view, &function.body) else { return };
    let (mut lines, mut offset) = (Vec::new(), 0);
    for text in body.text.lines() {
        let source = body.sources[..body.sources.partition_point(|source| source.0 <= offset)].last();
        let is_instruction = !text.ends_with([':', ';']);
        let loc = source.filter(|_| is_instruction).map_or(Loc::NONE, |source| source.1);
        if !text.trim_start().starts_with(".cfi") {
            lines.push(line(view, &text.replace('\t', "  "), loc, moments, context));
        }
        offset += text.len() as u32 + 1;
    }
    view.add("instructions", Kind::Assembly, lines);
}
