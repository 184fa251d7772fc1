//! Small functions that call each other: inlining, constant and unused arguments, more arguments than
//! registers, recursion, tail calls, calls through pointers and functions with their own optimisation level.

use super::Family;
use crate::random::scalar::{INTEGERS, REALS, Scalar};
use crate::random::statements::trials;
use crate::random::writer::Writer;

pub(super) const FAMILY: Family = Family::new("calls", 2, write);

/// A function whose first parameter bounds the depth of its recursion.
#[derive(Clone)]
struct Callee {
    name: String,
    parameters: Vec<Scalar>,
}

fn write(w: &mut Writer) -> String {
    let (shared, ty) = (w.global_name("g"), w.integer_type());
    w.define(format!("static {ty} {shared} = 1;"));
    w.add_place(&shared, ty);
    let mut callees = Vec::new();
    w.several(1..4, |w| {
        let callee = w.scoped(|w| define(w, &callees));
        callees.push(callee);
    });
    let main = w.function("", "", |w| w.several(1..4, |w| call_in_context(w, &callees)).concat());
    trials(4, &format!("{main}mix({shared});\n"))
}

fn define(w: &mut Writer, earlier: &[Callee]) -> Callee {
    let (name, result) = (w.global_name("f"), w.integer_type());
    let most = if w.one_in(4) { 14 } else { 4 };
    let parameters = w.several(0..most, |w| if w.one_in(4) { w.pick(&REALS) } else { w.pick(&INTEGERS) });
    let mut list = String::from("int depth");
    for (index, &ty) in parameters.iter().enumerate() {
        list += &format!(", {ty} p{index}");
        w.add_place(format!("p{index}"), ty);
    }
    let (callee, early) = (Callee { name: name.clone(), parameters }, w.integer(1).text);
    w.scope.exits.push(format!("return {early};"));
    let (statements, form) = (w.statements(0..3, 1), w.below(5));
    let ending = match form {
        1 | 2 if !earlier.is_empty() => {
            let other = w.pick(earlier);
            format!("return {};", call(w, &other, "depth"))
        }
        3 => format!("return depth > 0 ? {} : {early};", call(w, &callee, "depth - 1")),
        4 => {
            let (inner, op) = (call(w, &callee, "depth - 1"), w.pick(&["+", "*", "^", "-"]));
            format!("u64 kept = {early};\nreturn depth > 0 ? {inner} {op} kept : 1;")
        }
        _ => format!("return {};", w.integer(2).text),
    };
    let kind = w.pick(&["static", "static", "static inline", "OPAQUE", "static __attribute__((noinline))"]);
    let setting = w.pick(&["", "", "", "", "", "", "O0", "O3", "Os", "wrapv"]);
    let setting =
        if setting.is_empty() { String::new() } else { format!(" __attribute__((optimize(\"{setting}\")))") };
    w.define(format!("{kind}{setting} {result} {name}({list}) {{\n{statements}{ending}\n}}"));
    callee
}

fn call(w: &mut Writer, callee: &Callee, depth: &str) -> String {
    let Callee { name, parameters } = callee;
    let arguments: String = parameters.iter().map(|&ty| format!(", {}", w.value(ty, 0))).collect();
    match w.one_in(8) {
        true => format!("((__typeof__({name}) *)hidden({name}))({depth}{arguments})"),
        false => format!("{name}({depth}{arguments})"),
    }
}

fn call_in_context(w: &mut Writer, callees: &[Callee]) -> String {
    if callees.is_empty() {
        return String::new();
    }
    let (callee, depth) = (w.pick(callees), w.pick(&["0", "2", "y & 3"]));
    let statement = format!("{} = {};", w.pick(&["x", "y", "z"]), call(w, &callee, depth));
    match w.below(3) {
        0 => format!("{statement}\n"),
        1 => format!("if ({}) {statement}\n", w.condition(0)),
        _ => format!("for (int i = 0; i < 3; i++) {{ {statement} {} }}\n", w.assignment()),
    }
}
