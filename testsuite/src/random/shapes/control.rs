//! Control flow over locals, statics and an array: early returns, switches, state machines, loops with two
//! entries and computed gotos.

use super::Family;
use crate::random::statements::trials;
use crate::random::writer::{Writer, observed};

pub(super) const FAMILY: Family = Family::new("control", 4, write);

fn write(w: &mut Writer) -> String {
    let results = w.several(0..3, |w| {
        let (name, ty) = (w.global_name("g"), w.integer_type());
        let (qualifier, start) = (w.pick(&["", "", "", "volatile "]), w.below(4));
        w.define(format!("static {qualifier}{ty} {name} = {start};"));
        w.add_place(&name, ty);
        observed(&name, ty)
    });
    let ty = w.integer_type();
    let call = w.function(&format!("{ty} *p"), "data", |w| {
        w.add_array("p", ty, 16);
        w.scope.special = Some(tangle);
        w.statements(2..5, 2)
    });
    let trial = format!("{call}{}", results.concat());
    format!("{ty} data[16];\nfill_{ty}(data, 16);\n{}mix_{ty}(data, 16);\n", trials(6, &trial))
}

/// A few states that pass control among themselves until their fuel runs out.
fn tangle(w: &mut Writer, _: u32) -> String {
    w.scope.special = None;
    // In a switch they would mean something else, and `continue` would skip the count of the fuel.
    w.scope.exits.retain(|exit| exit != "break;" && exit != "continue;");
    let (name, form, count) = (w.local_name("s"), w.below(3), w.within(2..5));
    let go = |state: &str| match form {
        0 => format!("{name} = {state};"),
        1 => format!("goto {name}_{state};"),
        _ => format!("goto *{name}_labels[{state}];"),
    };
    let mut states = String::new();
    for state in 0..count {
        let (work, test, target) = (w.statements(0..2, 0), w.condition(0), w.below(count).to_string());
        let next = go(&target);
        states += &match form {
            0 => format!(
                "case {state}: {work} if ({test}) {next} else {name} = {}; break;\n",
                (state + 1) % count
            ),
            _ => format!("{name}_{state}: {work} if ({name}_fuel-- > 0 && {test}) {next}\n"),
        };
    }
    let (fuel, entry) = (w.within(2..9), w.condition(0));
    let labels: Vec<String> = (0..count).map(|state| format!("&&{name}_{state}")).collect();
    let table = format!("static void *const {name}_labels[] = {{{}}};\n", labels.join(", "));
    match form {
        0 => format!("for (int {name} = {entry}, fuel = {fuel}; fuel--;) switch ({name}) {{\n{states}}}"),
        1 => format!("{{ int {name}_fuel = {fuel};\nif ({entry}) {}\n{states}}}", go("1")),
        _ => format!("{{ {table}int {name}_fuel = {fuel};\n{}\n{states}}}", go(&entry)),
    }
}
