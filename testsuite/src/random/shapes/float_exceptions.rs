//! Floating-point exceptions under `-ftrapping-math`: an operation that the program skips raises nothing, and
//! one that it runs raises its flag, even on constants.
//!
//! Compilers may drop an operation whose result is unused, so each result here is stored to a place of its own.
//! Only invalid, division by zero and overflow count, since folding a constant loses the others.

use super::{Family, Needs};
use crate::random::scalar::{INTEGERS, REALS, Scalar};
use crate::random::statements::trials;
use crate::random::writer::Writer;

pub(super) const FAMILY: Family =
    Family::new("float-exceptions", 2, write).needing(Needs::FloatEnvironment).with_prelude(PRELUDE);

const PRELUDE: &str = "int feclearexcept(int), fetestexcept(int), feenableexcept(int), fedisableexcept(int);
enum { SERIOUS = 1 | 4 | 8 };
// The first eight are finite.
OPAQUE f64 awkward(int count) {
    static const f64 values[] = {0, 1, -2.5, 0, 3e38, -1e30, 7, 1e-30, __builtin_inf(), __builtin_nan(\"\")};
    return values[(next() >> 4) % count];
}
";
const RESULTS: usize = 4;

fn write(w: &mut Writer) -> String {
    let (ty, traps, name) = (w.pick(&REALS), w.one_in(2), w.global_name("f"));
    let mut slot = 0;
    let statements = w.several(1..RESULTS, |w| {
        slot += 1;
        let in_loop = w.one_in(2);
        let operands = if in_loop { w.pick(&[["p[i]", "b"], ["a", "b"], ["a", "p[i]"]]) } else { ["a", "b"] };
        let result = format!("r[{}{}]", slot * 8 - 8, if in_loop { " + i" } else { "" });
        let statement = match traps || w.one_in(3) {
            true => guarded(w, ty, &result, operands),
            false => format!("{result} = {};", raising(w, ty, operands)),
        };
        format!("{}{statement}\n", if in_loop { "for (int i = 0; i < n; i++) " } else { "" })
    });
    let parameters = format!("{ty} *restrict r, const {ty} *p, {ty} a, {ty} b, int n");
    w.define(format!("OPAQUE void {name}({parameters}) {{\n{}}}", statements.concat()));
    let (count, length) = (if traps { 8 } else { 10 }, RESULTS * 8);
    let (before, after) =
        if traps { ("feenableexcept(SERIOUS);\n", "fedisableexcept(SERIOUS);\n") } else { ("", "") };
    trials(
        16,
        &format!(
            "{ty} r[{length}] = {{0}}, p[8], a = awkward({count}), b = awkward({count});\n\
             for (int i = 0; i < 8; i++) p[i] = trial & 1 ? awkward({count}) : 1;\n\
             feclearexcept(SERIOUS);\n{before}{name}(r, p, a, b, trial % 9);\n{after}\
             mix(fetestexcept(SERIOUS));\nmix_{ty}(r, {length});\n"
        ),
    )
}

/// A statement that raises nothing on finite operands, but would without its guard.
fn guarded(w: &mut Writer, ty: Scalar, result: &str, [a, b]: [&str; 2]) -> String {
    let small = |x: &str| format!("{x} > -100 && {x} < 100");
    let (guard, value) = match w.below(5) {
        0 => (format!("{b} != 0"), format!("1 / {b}")),
        1 => (format!("{a} >= 0 && {a} < 100"), format!("({}){a}", w.pick(&INTEGERS))),
        2 => (format!("{} && {}", small(a), small(b)), format!("{a} * {b} * ({ty})1e30")),
        3 => (format!("{b} >= 1"), format!("{a} / {b}")),
        _ => (small(a), format!("(f32)({a} * 1e30)")),
    };
    match w.below(3) {
        0 => format!("if ({guard}) {result} = {value};"),
        1 => format!("{result} = {guard} ? {value} : -1;"),
        _ => format!("{{ {ty} t = 2; if ({guard}) t = {value}; {result} = t; }}"),
    }
}

/// A value whose flags are certain.
fn raising(w: &mut Writer, ty: Scalar, [a, b]: [&str; 2]) -> String {
    let huge = if ty == Scalar::F32 { "0x1p100f" } else { "0x1p1000" };
    let quiet =
        w.pick(&["isless", "islessequal", "isgreater", "isgreaterequal", "islessgreater", "isunordered"]);
    match w.below(7) {
        0 => format!("{a} {} {b}", w.pick(&["+", "-", "*", "/"])),
        1 => format!("{a} {} {b}", w.pick(&["<", "<=", ">", ">=", "==", "!="])),
        2 => format!("__builtin_{quiet}({a}, {b})"),
        3 => format!("__builtin_{quiet}({a}, {b}) ? {a} : {b}"),
        4 => format!("{a} {} {b} ? {a} : {b}", w.pick(&["<", ">", "<=", ">="])),
        form => {
            let (left, op, right) = w.pick(&[(huge, "*", huge), ("1.0", "/", "0.0"), ("0.0", "/", "0.0")]);
            // The front end sees the constants of the first form, and only the optimiser those of the second.
            match form {
                5 => format!("{left} {op} {right}"),
                _ => format!("({{ {ty} left = {left}, right = {right}; left {op} right; }})"),
            }
        }
    }
}
