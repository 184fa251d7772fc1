//! Long loops for software pipelining and what prepares for it: windows over an array, delay lines, recurrences
//! through memory at several distances, long sums, side exits, and trip counts around every unrolling factor.

use super::Family;
use crate::random::scalar::Scalar::*;
use crate::random::statements::trials;
use crate::random::writer::Writer;

pub(super) const FAMILY: Family = Family::new("pipelines", 4, write);

/// No subscript is below -8, or over 2 times 80 plus 8.
const POOL: u32 = 400;

fn write(w: &mut Writer) -> String {
    let (name, element) = (w.global_name("f"), w.pick(&[U8, I16, U16, U32, I32]));
    let is_restricted = w.one_in(2);
    let (qualifier, output) =
        if is_restricted { ("restrict", "210") } else { ("", "(trial & 1 ? 210 : 8 + trial)") };
    let loops = w.several(1..3, one_loop).concat();
    w.define(format!(
        "OPAQUE u32 {name}({element} *{qualifier} a, {element} *{qualifier} b, int n, u32 k) {{\n\
         u32 s = k, t = 1, u = 2, v = 3;\nint i = 0;\n{loops}return ((s * 31 + t) * 31 + u) * 31 + v + i;\n}}"
    ));
    let trial = format!(
        "fill_{element}(pool, {POOL});\n\
         mix({name}(pool + 12, pool + {output}, (trial * trial + {}) % 81, trial * 37));\nmix_{element}(pool, {POOL});\n",
        w.below(4)
    );
    format!("{element} pool[{POOL}];\n") + &trials(9, &trial)
}

fn one_loop(w: &mut Writer) -> String {
    let constant = w.within(17..81).to_string();
    let limit = w.pick(&["n", "n", &constant]).to_owned();
    let pragma = w.pick(&["", "", "", "", "", "", "#pragma GCC unroll 4\n", "#pragma GCC unroll 3\n"]);
    let (header, first) = match w.below(7) {
        0..3 => (format!("i = 0; i < {limit}; i++"), ""),
        3 => (format!("i = {limit}; i >= 0; i -= {}", w.within(1..4)), ""),
        4 => (format!("i = 1; i <= {limit}; i += {}", w.within(1..4)), ""),
        5 => (format!("i = 0; i != {limit}; i++"), ""),
        _ => (format!("__typeof__(&*a) p = a; p < a + {}; p++", w.within(2..40)), "i = p - a;\n"),
    };
    let body = w.several(1..5, statement).concat();
    format!("{pragma}for ({header}) {{\n{first}{body}}}\n")
}

fn statement(w: &mut Writer) -> String {
    let (variable, subscript) = (w.pick(&["s", "s", "t", "u"]), subscript(w));
    match w.below(10) {
        0..3 => format!("{variable} = {};\n", sum(w)),
        3..5 => format!("{}[{subscript}] = {};\n", w.pick(&["b", "b", "a"]), sum(w)),
        5 => format!("v = u, u = t, t = {};\n", term(w)),
        6 => format!(
            "if ({} > {}) {variable} {}= {};\n",
            term(w),
            term(w),
            w.pick(&["+", "-", "^", "|"]),
            term(w)
        ),
        7 => format!("if ({} & 2) b[{subscript}] = {};\n", term(w), term(w)),
        8 => format!("if (({} & 63) == 5) {};\n", term(w), w.pick(&["break", "return s + t + i"])),
        _ => "{ u32 old = s; s = t, t = old; }\n".into(),
    }
}

fn subscript(w: &mut Writer) -> &'static str {
    w.pick(&["i", "i", "i + 1", "i + 1", "i + 2", "i - 1", "i + 5", "2 * i", "80 - i", "3", "s & 7"])
}

fn sum(w: &mut Writer) -> String {
    let operators = w.pick(&[["+", "-"], ["+", "+"], ["^", "^"], ["|", "+"]]);
    w.several(0..5, |w| format!("{} {} ", term(w), w.pick(&operators))).concat() + &term(w)
}

fn term(w: &mut Writer) -> String {
    let value = match w.below(8) {
        0..5 => format!("(u32){}[{}]", w.pick(&["a", "a", "a", "b"]), subscript(w)),
        _ => w.pick(&["s", "s", "t", "u", "v", "k", "(u32)i", "1u"]).into(),
    };
    format!("({value}{})", w.pick(&["", "", "", " * 77", " >> 3", " * k", " << 2"]))
}
