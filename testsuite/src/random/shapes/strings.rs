//! Comparisons of strings with literals, whose first characters are compared in line.

use super::{Family, Needs};
use crate::random::statements::trials;
use crate::random::writer::Writer;

pub(super) const FAMILY: Family = Family::new("strings", 1, write)
    .needing(Needs::Machine)
    .with_prelude("int strcmp(const char *, const char *), strncmp(const char *, const char *, size_t);\n");

fn write(w: &mut Writer) -> String {
    let name = w.global_name("f");
    let tests = w.several(1..6, |w| {
        let literal = format!("\"{}\"", w.several(0..5, |w| w.pick(&["a", "b", "\\351"])).concat());
        let operands = if w.one_in(4) { format!("{literal}, text") } else { format!("text, {literal}") };
        let call = if w.one_in(2) {
            format!("strncmp({operands}, {})", w.below(6))
        } else {
            format!("strcmp({operands})")
        };
        match w.below(3) {
            0 => format!("if ({call} == 0) return {};\n", w.below(9)),
            1 => format!("mix({call} < 0);\n"),
            _ => format!("text += *text && {call} > 0;\n"),
        }
    });
    w.define(format!("OPAQUE int {name}(const char *text) {{\n{}return *text & 255;\n}}", tests.concat()));
    trials(
        24,
        &format!(
            "char text[5] = \"\";\nfor (int i = 0; i < 4; i++) text[i] = \"aab\\351\"[next() % 5];\nmix({name}(text));\n"
        ),
    )
}
