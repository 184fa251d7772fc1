//! Shows a function between the stages of the back end: `-fdump-after` and `-fview`.

use psicc_middle::ir::Loc;
use psicc_middle::view::{Line, View};

use crate::emit::{Body, CompiledFunction};
use crate::mir::{Function, Machine};
use crate::regalloc;
use crate::target::Context;

/// The names that `-fdump-after` takes for the back end.
pub const STAGE_NAMES: [&str; 3] = ["select", "schedule", "regalloc"];

/// The page is filled by the run that ends in text, since it has to show the final instructions.
fn view<'c>(context: &'c Context) -> Option<&'c View> {
    let name = &context.symbols[context.function.symbol].name;
    context.options.inspection.view_of(name).filter(|_| context.wants_text)
}

pub(crate) fn after(stage: &str, function: &Function, machine: &dyn Machine, context: &Context) {
    if context.options.inspection.dumps_after(stage) {
        let name = &context.symbols[context.function.symbol].name;
        eprintln!("; after {stage}\nfunction {name}\n{}", function.display(machine));
    }
    let Some(view) = view(context) else { return };
    // Pressure is what the allocator is about to face.
    let mut pressures = (stage != "regalloc").then(|| regalloc::pressures(function).into_iter());
    let mut locs = function.blocks.values().flat_map(|data| {
        let heading = std::iter::repeat_n(None, 1 + data.phis.len());
        heading.chain(data.insts.iter().map(|inst| Some(inst.loc)))
    });
    let text = function.display(machine).to_string();
    let line = |text: &str| match locs.next().flatten() {
        Some(loc) => Line { pressure: pressures.as_mut().and_then(Iterator::next), ..Line::new(text, loc) },
        None => Line::new(text, Loc::NONE),
    };
    view.add(stage, "machine", text.lines().skip(function.slots.len()).map(line).collect());
}

pub(crate) fn finished(function: &CompiledFunction, context: &Context) {
    if let (Some(view), Body::Text(text)) = (view(context), &function.body) {
        let lines = text.lines().filter(|line| !line.trim_start().starts_with(".cfi"));
        view.add(
            "instructions",
            "final",
            lines.map(|line| Line::new(line.replace('\t', "  "), Loc::NONE)).collect(),
        );
    }
}
