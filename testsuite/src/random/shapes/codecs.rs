//! The inner loops of codecs and hashes: heaps and searches whose next load depends on a choice, saturating filters, rounds
//! that rotate and add, short walks of a pointer, and counters that are used after their loop.

use super::Family;
use crate::random::scalar::Scalar::*;
use crate::random::statements::trials;
use crate::random::writer::{Writer, observed};

pub(super) const FAMILY: Family = Family::new("codecs", 2, write);

const LENGTH: u32 = 40;

fn write(w: &mut Writer) -> String {
    let (name, ty) = (w.global_name("f"), w.pick(&[I32, U8, I16, U32, I64, U16]));
    let shapes = [heap, search, bisection, filter, rounds, walk, copy, widths];
    let body = w
        .several(1..3, |w| format!("{{\n{}}}\n", w.pick(&shapes)(w).replace("TYPE", &ty.to_string())))
        .concat();
    w.define(format!("OPAQUE void {name}({ty} *p, u8 *order, int n) {{\n{body}}}"));
    let trial = format!(
        "fill_{ty}(data, {LENGTH}), fill_u8(order, {LENGTH});\nfor (int i = 0; i < {LENGTH}; i++) order[i] %= {LENGTH};\n\
         {name}(data, order, 1 + next() % 30);\nmix_{ty}(data, {LENGTH}), mix_u8(order, {LENGTH});\n"
    );
    format!("{ty} data[{LENGTH}];\nu8 order[{LENGTH}];\n{}", trials(6, &trial))
}

/// A store that may or may not change what was just compared.
fn disturbance(w: &mut Writer) -> &'static str {
    w.pick(&["", "", "", "p[n] ^= 1;", "order[2] = 1;", "mix(n);"])
}

fn heap(w: &mut Writer) -> String {
    let (index, key) = (w.pick(&[I32, U32, I64, U8]), w.pick(&["p[@]", "p[order[@]]", "p[@ + 2]"]));
    let [left, right] = ["child", "child + 1"].map(|at| key.replace('@', at));
    let choice = match w.below(3) {
        0 => format!("if (child + 1 < n && {right} < {left}) child++;"),
        1 => format!("child += {right} > {left};"),
        _ => format!("child = {left} <= {right} ? child : child + {};", w.pick(&[1, 1, 2])),
    };
    format!(
        "for ({index} at = 0, child = 1; child < n; child = 2 * at + 1) {{\n{choice} {}\nTYPE key = {left};\n\
         if (key == p[39]) break;\np[at] = key, at = child;\n}}\n",
        disturbance(w)
    )
}

fn search(w: &mut Writer) -> String {
    let (index, test) = (w.pick(&[I64, I32, U32]), w.pick(&["<", ">=", "!="]));
    let (step, after) = (w.pick(&["i", "i", "order[i]"]), disturbance(w));
    format!(
        "{index} best = n & 3;\nfor ({index} i = 0; i < n; i++) {{ {index} at = {step}; best = p[at] {test} p[best] ? at : best; {after} }}\n\
         mix(best);\n"
    )
}

fn bisection(w: &mut Writer) -> String {
    let (compare, index) = (w.global_name("g"), w.pick(&[I32, I64]));
    w.define(format!("OPAQUE int {compare}(u8 *order, int at) {{ return order[at] - order[39]; }}"));
    let (exit, high) = (w.pick(&["", "if (!sign) break;"]), w.pick(&["middle - 1", "middle - 2"]));
    format!(
        "{index} low = 0, high = n;\nwhile (low <= high) {{\n{index} middle = (low + high) >> 1, sign = {compare}(order, middle);\n\
         {exit} if (sign > 0) low = middle + 1; else high = {high};\n}}\nmix(low), mix(high);\n"
    )
}

fn filter(w: &mut Writer) -> String {
    let (ty, high) = w.pick(&[(I32, 32767i64), (I64, 0x7fff_ffff), (I32, 0x7f_ffff), (I32, 32766)]);
    let (low, gain) = (-high - w.pick(&[1, 0, 2]), w.pick(&[3, -5, 100]));
    let clamp = match w.one_in(2) {
        true => format!("if (y > {high}) y = {high}; else if (y < {low}) y = {low};"),
        false => format!("y = y < {low} ? {low} : y; y = y > {high} ? {high} : y;"),
    };
    let step = format!("y = y * {gain} / 4 + (i16)p[i] * {}; {clamp}", w.pick(&[1, 300]));
    let steps = step.repeat(w.within(1..3) as usize);
    format!("{ty} y = 0;\nfor (int i = 0; i < n; i++) {{ {steps} p[i] = y; }}\n{}", observed("y", ty))
}

fn rounds(w: &mut Writer) -> String {
    let (word, bits) = w.pick(&[(U32, 32), (U64, 64)]);
    let mixing = w.pick(&[
        "(b & c) | (~b & d)",
        "(b & c) ^ (b & d) ^ (c & d)",
        "(d & ~c) ^ (c & b)",
        "(b & c) | (~c & ~d)",
    ]);
    let [first, second] = [(); 2].map(|()| w.pick(&['+', '+', '-']));
    let turn = w.within(1..bits);
    format!(
        "{word} a = 1, b = n, c = p[0], d = -7;\nfor (int i = 0; i < n; i++) {{\n\
         {word} t = (a << {turn} | a >> {}) {first} ({mixing}) + d {second} p[i] + 0x5a82;\nd = c, c = b, b = a, a = t;\n}}\n\
         mix(a), mix(d);\n",
        bits - turn
    )
}

fn walk(w: &mut Writer) -> String {
    let (start, count, step) = (w.pick(&["p", "p + 3", "p + n"]), w.within(0..7), w.pick(&[1, 1, 2]));
    let test = if step == 1 { w.pick(&["<", "<=", "!="]) } else { w.pick(&["<", "<="]) };
    format!(
        "u32 sum = 0;\nfor (TYPE *q = {start}; q {test} {start} + {count}; q += {step}) sum = sum * 3 + *q, *q ^= 1;\nmix(sum);\n"
    )
}

fn copy(w: &mut Writer) -> String {
    let (count, extra) = (w.within(1..4), w.pick(&["", "", "if (*from == 12) break;"]));
    let moves = "*to++ = *from++; ".repeat(count as usize);
    format!(
        "TYPE *to = p + {}, *from = p;\nint left = n;\ndo {{ {moves} left -= {count}; {extra} }} while (left > 2);\n\
         if (left > 0) {{ *to++ = *from++; if (left > 1) *to++ = *from++; }}\nmix(to - p), mix(left + {count});\n",
        w.within(0..4)
    )
}

/// One test is made again, a block or two after the ways that it took have joined.
fn widths(w: &mut Writer) -> String {
    let width = "(c < 128 ? 1 : c < 224 ? 2 + (p[c & 7] & 1) : 4)";
    let checks = w.several(2..5, |w| {
        format!("if (order[i + {width}] == {}) hits += {}; else ", w.below(12), w.within(1..9))
    });
    format!(
        "u32 hits = 0;\nfor (int i = 0; i < n; i++) {{\nu8 c = p[i];\n{}hits = hits * 3 + {width};\n}}\nmix(hits);\n",
        checks.concat()
    )
}
