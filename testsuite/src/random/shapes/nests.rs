//! Nests of loops over two matrices that may overlap, with affine subscripts: stencils, transposes, triangles
//! and products, whose dependences have every direction.

use super::Family;
use crate::random::scalar::Scalar::{self, *};
use crate::random::statements::trials;
use crate::random::writer::Writer;

pub(super) const FAMILY: Family = Family::new("nests", 3, write);

/// Counters run from 1 to at most 8, and a subscript is at most one away.
const SIDE: u32 = 10;

fn write(w: &mut Writer) -> String {
    let (ty, name) = (if w.one_in(4) { w.pick(&[F32, F64]) } else { w.integer_type() }, w.global_name("f"));
    let form = w.below(3);
    let parameters = match form {
        0 => format!("{ty} *a, {ty} *b"),
        1 => format!("{ty} (*a)[{SIDE}], {ty} (*b)[{SIDE}]"),
        _ => format!("{ty} (*a)[side], {ty} (*b)[side]"),
    };
    let body = w.several(1..3, |w| w.scoped(|w| nest(w, ty, form == 0, &[]))).concat();
    w.define(format!("OPAQUE void {name}(int side, {parameters}, int n, int m) {{\n{body}}}"));
    let length = 2 * SIDE * SIDE + 4;
    // Rows of two-dimensional arrays may only overlap whole.
    let distances = if form == 0 { "100, 0, 1, 11, 9" } else { "100, 0, 10, 20, 100" };
    let trial = format!(
        "void *first = pool, *second = pool + (int[]){{{distances}}}[trial];\n\
         {name}({SIDE}, trial == 3 ? second : first, trial == 3 ? first : second, 9 - trial % 3 * 2, 9 - trial);\n"
    );
    let (fill, check) = (format!("fill_{ty}(pool, {length});"), format!("mix_{ty}(pool, {length});"));
    format!(
        "{ty} *pool = malloc({length} * sizeof *pool);\n{fill}\n{}{check}\nfree(pool);\n",
        trials(5, &trial)
    )
}

fn nest(w: &mut Writer, ty: Scalar, is_flat: bool, outer: &[&str]) -> String {
    let counter = ["i", "j", "k"][outer.len()];
    let limits = [&["n", "m", "9", "5"], outer].concat();
    let limit = w.pick(&limits);
    let header = match w.below(6) {
        0..4 => format!("int {counter} = 1; {counter} < {limit}; {counter}++"),
        4 => format!("int {counter} = {limit} - 1; {counter} > 0; {counter}--"),
        _ => format!(
            "int {counter} = {}; {counter} < n; {counter} += {}",
            outer.last().unwrap_or(&"1"),
            w.within(1..3)
        ),
    };
    let counters = [outer, &[counter]].concat();
    w.add_value(counter, I32, 4);
    let is_innermost = counters.len() == 3 || (counters.len() == 2 && !w.one_in(4));
    let own = w
        .several(if is_innermost { 1..3 } else { 0..2 }, |w| w.scoped(|w| update(w, ty, is_flat, &counters)));
    let inner =
        if is_innermost { String::new() } else { w.piece("nest", |w| nest(w, ty, is_flat, &counters)) };
    format!("for ({header}) {{\n{}{inner}}}\n", own.concat())
}

fn update(w: &mut Writer, ty: Scalar, is_flat: bool, counters: &[&str]) -> String {
    let [target, first, second] = [(); 3].map(|()| {
        let (matrix, usual) = (w.pick(&["a", "b"]), [counters[0], counters[counters.len() - 1]]);
        let [row, column] = usual.map(|usual| {
            let counter = if w.one_in(4) { w.pick(counters) } else { usual };
            format!("{counter}{}", w.pick(&["", "", "", " + 1", " - 1"]))
        });
        match is_flat {
            true => format!("{matrix}[({row}) * side + {column}]"),
            false => format!("{matrix}[{row}][{column}]"),
        }
    });
    let cast = if ty.is_real() { String::new() } else { format!("({})", ty.wrapping()) };
    match w.below(3) {
        0 => format!("{target} = {cast}{first} + {second};\n"),
        1 => format!("{target} += {cast}{first} * {second};\n"),
        _ => {
            w.scope.is_plain = true;
            [first, second].into_iter().for_each(|element| w.add_place(element, ty));
            format!("{target} = {};\n", w.value(ty, 2))
        }
    }
}
