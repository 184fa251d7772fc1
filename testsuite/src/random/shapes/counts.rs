//! Loops whose count is hard to see: tests that look ahead or lag behind, counters that may wrap, and limits and pointers in
//! memory that the loop's own stores sometimes hit. Also blocks of rows, with sums over them and given strides.

use super::Family;
use crate::random::scalar::Scalar::{self, *};
use crate::random::statements::trials;
use crate::random::writer::Writer;

pub(super) const FAMILY: Family = Family::new("counts", 4, write).with_prelude(
    "// A count, and how far `b` is from `a`.\n\
     static const short extents[][2] = {{70, 300}, {0, 300}, {9, 300}, {45, 0}, {64, 5}, {3, 300}, {27, -20}};\n",
);

const POOL: u32 = 700;

fn write(w: &mut Writer) -> String {
    let ty = w.pick(&[U8, U8, I16, I32, U32, F32, U64]);
    let name = w.global_name("f");
    let body = w.several(1..3, |w| {
        w.scoped(|w| {
            w.scope.is_plain = true;
            w.add_value("k", I32, 3);
            match w.below(4) {
                0 => odd_test(w, ty),
                1 => limit_in_memory(w, ty),
                2 => rows(w, ty),
                _ => strided(w, ty),
            }
        })
    });
    w.define(format!("OPAQUE void {name}({ty} *a, {ty} *b, int n, int k) {{\n{}}}", body.concat()));
    let trial = format!(
        "fill_{ty}(pool, {POOL});\n{name}(pool + 24, pool + 24 + extents[trial][1], extents[trial][0], 4 - trial % 4);\n\
         mix_{ty}(pool, {POOL});\n"
    );
    format!("static {ty} pool[{POOL}];\n{}", trials(7, &trial))
}

/// A statement that stores to one element, in one arm of a choice or in all.
fn update(w: &mut Writer, ty: Scalar, to: &str, from: &str) -> String {
    w.scoped(|w| {
        w.add_place(from, ty);
        w.add_place(to, ty);
        let [x, y, z] = [(); 3].map(|()| w.value(ty, 1));
        let whole = if ty.is_real() { format!("({from} > 2)") } else { format!("(i32){from}") };
        match w.below(7) {
            0 => format!("if ({}) {to} = {x}; else {to} = {y};", w.condition(0)),
            1 => format!(
                "if ({}) {to} = {x}; else if ({}) {to} = {y}; else {to} = {z};",
                w.condition(0),
                w.condition(0)
            ),
            2 => format!(
                "{{ int x = {whole} / {} - 90; {to} = ({ty})({}); }}",
                w.pick(&[2, 64, 1 << 22]),
                clamp(w)
            ),
            3 => {
                let (cast, op) = (w.pick(&["", "(u32)"]), w.pick(&["/", "%"]));
                format!(
                    "{to} = ({ty})({cast}{whole} {op} {});",
                    w.pick(&[7, 3, 10, 16, 641, 100_000, i32::MAX])
                )
            }
            _ => format!("{to} = {x};"),
        }
    })
}

/// Clamps of `x` with one test, and near misses.
fn clamp(w: &mut Writer) -> String {
    let top = w.pick(&[255, 255, 255, 127]);
    match w.below(5) {
        0 => format!("(u32)x > 255 ? x < {} ? 0 : {top} : x", w.pick(&[0, 0, 1, -1])),
        1 => format!("x & ~255 ? ~x >> 31 & {top} : x"),
        2 => format!("x & ~{top} ? (u8)(-x >> 31) : (u8)x"),
        3 => format!("(u32)x + 128 > 255 ? x >> 31 ^ {} : x", top >> 1),
        _ => format!("(x + 0x8000u) & ~0xffff ? x >> {} ^ 0x7fff : x", w.pick(&[31, 31, 30])),
    }
}

fn odd_test(w: &mut Writer, ty: Scalar) -> String {
    let (counter, limit) =
        (w.pick(&["size_t", "u32", "int", "u8", "i16", "u16"]), w.pick(&["size_t", "u32", "int"]));
    let (step, order) = (w.pick(&[1, 1, 2, 4]), w.pick(&["<", "<", "<="]));
    let body: String =
        (0..step).map(|at| update(w, ty, &format!("a[i + {at}]"), &format!("b[i + {at}]"))).collect();
    let ahead = w.pick(&[0, 0, step - 1, step, 5]);
    match w.below(6) {
        0 => format!("for ({counter} i = n; i-- > 0;) {{ {body} }}\n"),
        1 => format!("for ({counter} left = n, i = 0; left--; i++) {{ {body} }}\n"),
        // The counter wraps on its way to the limit, or the sum does.
        2 => format!("for (u8 i = 250 + k; (u8)(i + 9) {order} n; i += {step}) {{ {body} }}\n"),
        _ => format!(
            "for ({counter} i = {}; i + {ahead} {order} ({limit})n; i += {step}) {{ {body} }}\n",
            w.pick(&["0", "0", "k"])
        ),
    }
}

/// The limit follows the array that is written, and the second loop runs into it.
fn limit_in_memory(w: &mut Writer, ty: Scalar) -> String {
    let (view, tag) = (w.global_name("view"), w.global_name("s"));
    w.define(format!("struct {tag} {{ {ty} *to, *from; u8 *bytes; int n; u8 room[40], count; }};"));
    w.define(format!("static struct {tag} {view};"));
    let byte = w.pick(&["i & 7", "1", "p->room[0] & 3"]);
    let (body, name) = (update(w, ty, "p->to[i]", "p->from[i]"), w.global_name("g"));
    w.define(format!(
        "OPAQUE void {name}(struct {tag} *p, int k) {{\nfor (int i = 0; i < p->n; i++) {{ {body} }}\n\
         for (int i = 0; i < p->count; i++) p->bytes[i] = {byte};\n}}"
    ));
    format!(
        "{view} = (struct {tag}){{a, b, (u8 *)&{view} + __builtin_offsetof(struct {tag}, room) + 4 * k, n, {{0}}, 33}};\n\
         {name}(&{view}, k), mix_u8({view}.room, 40), mix({view}.count);\n"
    )
}

fn rows(w: &mut Writer, ty: Scalar) -> String {
    let (width, height) = (w.pick(&["8", "16", "4", "n / 3"]), w.pick(&["8", "4", "k", "2 * k"]));
    let [x, y] = ["a", "b"].map(|it| {
        if ty.is_real() { format!("({it}[20 * y + x] > 1)") } else { format!("(u8){it}[20 * y + x]") }
    });
    let term = w.pick(&["__builtin_abs(@ - $)", "__builtin_abs(@ - $)", "@ * $", "@", "(@ - $) * (@ - $)"]);
    let after = w.pick(&["", "", "", "if (sum > 900) break;", "other ^= sum;"]);
    format!(
        "{{ {} sum = k, other = 0;\nfor (int y = 0; y < {height}; y++) {{ for (int x = 0; x < {width}; x++) sum += {}; {after} }}\n\
         mix(sum), mix(other); }}\n",
        w.pick(&[I32, U32, U64, U16]),
        term.replace('@', &x).replace('$', &y)
    )
}

fn strided(w: &mut Writer, ty: Scalar) -> String {
    let (members, from) = (w.within(1..5), w.pick(&["b[i]", "b[i * k]", "b[i * k + 1]"]));
    let body: String = (0..members).map(|at| update(w, ty, &format!("out[{at}]"), from)).collect();
    format!("{{ {ty} *out = a; for (int i = 0; i < n; i++, out += k) {{ {body} }} }}\n")
}
