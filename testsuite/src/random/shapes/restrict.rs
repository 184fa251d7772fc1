//! `restrict` on parameters, on locals, and on the parameters of a function that is inlined in a loop.
//!
//! The promise holds for one execution of a block. So the two windows into the array are disjoint each time,
//! but swap or slide from one time to the next, and the array is also used plainly in between.

use super::Family;
use crate::random::scalar::Scalar;
use crate::random::statements::trials;
use crate::random::writer::Writer;

pub(super) const FAMILY: Family = Family::new("restrict", 4, write);

fn write(w: &mut Writer) -> String {
    let (ty, window) = (w.integer_type(), w.pick(&[1, 1, 2, 4, 16]));
    let length = 2 * window + 12;
    let call = w.function(&format!("{ty} *a, int n"), "data, 2 + trial * 3", |w| {
        w.scope.exits.clear();
        let callee = w.isolated(|w| callee(w, ty, window));
        w.several(1..4, |w| visit(w, ty, window, &callee)).concat()
    });
    let trial = format!("{call}mix_{ty}(data, {length});\n");
    format!("{ty} data[{length}];\nfill_{ty}(data, {length});\n{}", trials(4, &trial))
}

fn callee(w: &mut Writer, ty: Scalar, window: u32) -> String {
    let (name, kind) = (w.global_name("f"), w.pick(&["INLINED", "static inline", "static", "OPAQUE"]));
    w.add_place("t", Scalar::U32);
    let body = restricted_body(w, ty, window);
    w.define(format!(
        "{kind} u32 {name}({ty} *restrict p, {ty} *restrict q, u32 t) {{\n{body}return t + (u32)*q;\n}}"
    ));
    name
}

/// Code that reaches the array only through `p`, `q` and pointers that are based on them.
fn restricted_body(w: &mut Writer, ty: Scalar, window: u32) -> String {
    w.scoped(|w| {
        for pointer in ["p", "q"] {
            w.add_array(pointer, ty, window);
            w.add_place(format!("{pointer}[0]"), ty);
        }
        let derived = match w.below(6) {
            0..3 => None,
            3 => Some("hidden(p)".to_owned()),
            4 => Some(format!("{} ? p : q", w.condition(0))),
            _ => Some(format!("q + (u32){} % {window}", w.integer(0).text)),
        };
        let opening = derived.map_or(String::new(), |address| {
            w.add_place("r[0]", ty);
            format!("{ty} *r = {address};\n")
        });
        w.scope.is_plain = !w.one_in(3);
        let copy = format!("*p = ({})*q + {};\n", ty.wrapping(), w.within(1..4));
        opening + &w.statements(0..3, 1) + &copy + &w.statements(0..2, 0)
    })
}

/// One execution of a block with restricted pointers, or a loop of them.
fn visit(w: &mut Writer, ty: Scalar, window: u32, callee: &str) -> String {
    let (p, q) = match w.below(5) {
        0 => ("a".to_owned(), format!("a + {window}")),
        1 => (format!("a + {window}"), "a".to_owned()),
        2 => (format!("a + i + {window}"), "a + i".to_owned()),
        3 => ("a + i".to_owned(), format!("a + i + {window}")),
        _ => (format!("a + (i & 1) * {window}"), format!("a + (~i & 1) * {window}")),
    };
    let (p, q) = if w.one_in(2) { (format!("hidden({p})"), format!("hidden({q})")) } else { (p, q) };
    let block = match w.one_in(2) {
        true => {
            format!("{{ {ty} *restrict p = {p}, *restrict q = {q};\n{}}}\n", restricted_body(w, ty, window))
        }
        false => format!("x = {callee}({p}, {q}, x);\n"),
    };
    let between = w.scoped(|w| {
        w.add_array("a", ty, 2 * window);
        w.statements(0..2, 0)
    });
    let limit = w.pick(&["1", "2", "4", "n", "n"]);
    format!("for (int i = 0; i < {limit}; i++) {{\n{block}{between}}}\n")
}
