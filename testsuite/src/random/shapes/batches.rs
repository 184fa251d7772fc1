//! Loops that are long enough for every stage of the vectoriser, with one of its special forms each: records, masks,
//! selections, values of the iteration before, reordered statements, gathers and the idioms of narrow lanes.

use super::Family;
use crate::random::expressions::COMPARISONS;
use crate::random::scalar::Scalar::{self, *};
use crate::random::statements::trials;
use crate::random::writer::Writer;

pub(super) const FAMILY: Family = Family::new("batches", 5, write).with_prelude(
    "// A length, and where `b` starts if it shares the memory of `a`.\n\
     static const short spans[][2] = {{67, 560}, {3, 560}, {64, 560}, {47, 0}, {66, 9}, {41, -33}, {16, 560}};\n",
);

/// No subscript is under -3, or over 8 times 68.
const MARGIN: u32 = 40;
const POOL: u32 = 1160;

fn write(w: &mut Writer) -> String {
    let any = |w: &mut Writer| if w.one_in(3) { w.pick(&[F32, F64]) } else { w.integer_type() };
    let a = any(w);
    let b = if w.one_in(2) { any(w) } else { a };
    let (name, promise) = (w.global_name("f"), w.pick(&["", "restrict"]));
    let body = w.several(1..3, |w| w.scoped(|w| batch(w, a, b))).concat();
    let body = if w.one_in(5) { search(w, a, b) + &body } else { body };
    w.define(format!(
        "OPAQUE void {name}({a} *{promise} a, {b} *b, const u8 *restrict index, int n, int k) {{\n\
         {b} kept = b[1], older = b[2];\nint at = -1;\n{body}mix_{b}(({b}[]){{kept, older}}, 2), mix(at);\n}}"
    ));
    let (second, shift) =
        if a == b && promise.is_empty() { ("first", "spans[trial][1]") } else { ("second", "0") };
    let trial = format!(
        "fill_{a}(first, {POOL}), fill_{b}(second, {POOL}), fill_u8(index, 72);\n\
         {name}(first + {MARGIN}, {second} + {MARGIN} + {shift}, index, spans[trial][0], trial % 3);\n\
         mix_{a}(first, {POOL}), mix_{b}(second, 600);\n"
    );
    format!("static {a} first[{POOL}];\nstatic {b} second[{POOL}];\nu8 index[72];\n{}", trials(7, &trial))
}

fn batch(w: &mut Writer, a: Scalar, b: Scalar) -> String {
    w.scope.is_plain = true;
    w.add_value("k", I32, 2);
    let limit = w.pick(&["n", "n", "n", "8", "24", "63"]);
    let header = match w.below(6) {
        0..3 => format!("int i = 0; i < {limit}; i++"),
        3 => format!("u32 i = k; i < {limit}; i++"),
        4 => format!("size_t i = 0; i != {limit}; i++"),
        _ => format!("int i = {limit}; i > 0; i--"),
    };
    let add_elements = |w: &mut Writer, subscripts: &[&str]| {
        for (array, ty) in [("a", a), ("b", b), ("b", b)] {
            let subscript = w.pick(subscripts);
            w.add_place(format!("{array}[{subscript}]"), ty);
        }
    };
    let body = match w.below(8) {
        0 => records(w, a, b),
        1 => {
            add_elements(w, &["i", "i", "i", "i + 1", "70 - i"]);
            let [first, second] = [(); 2].map(|()| w.condition(0));
            let [x, y, z] = [(); 3].map(|()| w.assignment());
            match w.below(3) {
                0 => format!("if ({first}) {x}"),
                1 => format!("if ({first}) {x} else {y}"),
                _ => format!("if ({first}) {{ {x} if ({second}) continue; {y} }} {z}"),
            }
        }
        2 => {
            add_elements(w, &["i"]);
            let (new, order) = (w.value(b, 1), w.pick(&COMPARISONS[..4]));
            let test = if w.one_in(3) { w.condition(0) } else { format!("new {order} kept") };
            let others = w.pick(&[", at = i", "", ", at = i, older = b[i + 1]"]);
            format!("{b} new = {new}; if ({test}) kept = new{others};")
        }
        3 => {
            add_elements(w, &["i", "i + 2"]);
            let new = w.value(b, 1);
            w.scoped(|w| {
                w.add_place("older", b);
                let (stored, next) = (w.value(a, 2), if w.one_in(3) { w.value(b, 1) } else { new });
                format!("a[i] = {stored}; older = kept; kept = {next};")
            })
        }
        4 => {
            for _ in 0..2 {
                add_elements(w, &["i", "i", "i + 1", "(int)i - 1", "i + 4", "i + k", "0", "70 - i"]);
            }
            w.several(2..4, |w| w.assignment()).concat()
        }
        5 => {
            add_elements(w, &["i", "i", "index[i]", "i * k", "i / 2"]);
            w.assignment()
        }
        _ => idiom(w, a, b),
    };
    format!("for ({header}) {{ {body} }}\n")
}

/// A loop over a local array that may be left early, before or after its stores.
fn search(w: &mut Writer, a: Scalar, b: Scalar) -> String {
    let header = w.pick(&["int i = 0; i < 64; i++", "int i = 63; i > 0; i--", "int i = 3; i < 50; i++"]);
    let (order, place) = (w.pick(&["==", "==", ">", "!="]), w.pick(&["i", "i", "i + 1"]));
    let test = format!(
        "if (copy[{place}] {order} key{}) {{ at = i; break; }}",
        w.pick(&["", "", " && i > 20", " || i == n"])
    );
    let store = w.pick(&["", "out[i] = copy[i] > key;", "copy[i] = copy[i + 2];", "copy[i + 1] = key;"]);
    let body = if w.one_in(2) { format!("{test} {store}") } else { format!("{store} {test}") };
    format!(
        "{{\n{b} copy[66], key = b[n - 2];\n{a} out[64] = {{0}};\nfor (int i = 0; i < 66; i++) copy[i] = b[i];\n\
         for ({header}) {{ {body} }}\nmix_{b}(copy, 66), mix_{a}(out, 64), mix(at);\n}}\n"
    )
}

/// Some members of records are read, and all or most are written.
fn records(w: &mut Writer, a: Scalar, b: Scalar) -> String {
    let (read, written) = (w.pick(&[2, 1, 3, 4, 8, 6]), w.pick(&[2, 1, 3, 4, 8]));
    if w.one_in(3) {
        // All members are computed alike, as in a loop that was unrolled by hand.
        w.add_place(format!("b[{written} * i + @]"), b);
        w.add_place(format!("a[{written} * i + $]"), a);
        let (test, [yes, no], mix) = (w.condition(0), [(); 2].map(|()| w.value(a, 1)), w.pick(&[0, 0, 1]));
        let each = format!("a[{written} * i + $] = {test} ? {yes} : {no}; ");
        return (0..written)
            .map(|it: u32| each.replace('$', &it.to_string()).replace('@', &(it ^ mix).to_string()))
            .collect();
    }
    for _ in 0..3 {
        let member = w.below(read + 1);
        w.add_place(format!("b[{read} * i + {member}]"), b);
    }
    let skipped = w.below(4 * written);
    let members = (0..written).filter(|&member| member != skipped);
    let (values, stores): (String, String) = members
        .map(|it| (format!("{a} t{it} = {}; ", w.value(a, 1)), format!("a[{written} * i + {it}] = t{it}; ")))
        .unzip();
    values + &stores
}

fn idiom(w: &mut Writer, a: Scalar, b: Scalar) -> String {
    let (narrow, least, most) =
        w.pick(&[(U8, 0, 255), (I8, -128, 127), (I16, -32768, 32767), (U16, 0, 65535)]);
    let [x, y] = ["b[i]", "b[i + 3]"]
        .map(|it| if b.is_real() { format!("({it} > 1)") } else { format!("({narrow}){it}") });
    let (sign, count) = (w.pick(&["+", "-"]), w.within(1..17));
    let term = match w.below(10) {
        0 => format!("({x} + {y} + 1) >> 1"),
        1 => {
            format!("{x} {sign} {y} < {least} ? {least} : {x} {sign} {y} > {most} ? {most} : {x} {sign} {y}")
        }
        2 => format!("(int)((u32){x} * {y}) >> {}", w.pick(&[16, count])),
        3 => format!("(u32){x} * {y} >> 16"),
        4 => format!("{x} / {}", w.pick(&[3, 4, 7, 255, 9, 1000])),
        5 => format!("__builtin_abs({x} - {y})"),
        6 => format!("(i64)({x} * 4099) * ({y} - 70000) >> {count}"),
        7 | 8 => {
            let (wide, top) = (format!("({x} * 5 - {y} * {count})"), most - i32::from(w.one_in(6)));
            format!("{wide} < {least} ? {least} : {wide} > {top} ? {top} : {wide}")
        }
        _ => format!("{x} >> {count} | (u32){y} << k"),
    };
    if w.one_in(3) { format!("at = (u32)at + (u32)({term});") } else { format!("a[i] = ({a})({term});") }
}
