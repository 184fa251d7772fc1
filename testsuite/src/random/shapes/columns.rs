//! Nests whose outer loop is wide enough to be vectorised: products, sweeps down columns and recurrences along rows, over
//! matrices that may overlap.

use super::Family;
use crate::random::scalar::Scalar::*;
use crate::random::statements::trials;
use crate::random::writer::Writer;

pub(super) const FAMILY: Family = Family::new("columns", 3, write);

/// Counters run from 1 to at most 21, and a subscript is at most one away.
const SIDE: u32 = 23;

fn write(w: &mut Writer) -> String {
    let (ty, name, form) = (w.pick(&[F64, F32, U32, U64]), w.global_name("f"), w.below(3));
    let matrix = |name: &str| match form {
        0 => format!("{ty} (*{name})[{SIDE}]"),
        1 => format!("{ty} (*{name})[side]"),
        _ => format!("{ty} *{name}"),
    };
    let element = |w: &mut Writer, matrices: &[&str], places: &[[&str; 2]]| {
        let (matrix, place) = (w.pick(matrices), w.pick(places));
        let [row, column] =
            place.map(|it| format!("{it}{}", if w.one_in(8) { w.pick(&[" - 1", " + 1"]) } else { "" }));
        if form == 2 {
            format!("{matrix}[({row}) * side + {column}]")
        } else {
            format!("{matrix}[{row}][{column}]")
        }
    };
    let inside = [["j", "i"], ["j", "i"], ["k", "j"], ["i", "j"], ["j", "k"], ["k", "i"]];
    let outside = [["k", "i"], ["k", "i"], ["i", "k"]];
    let inner = |w: &mut Writer| {
        let header = w.pick(&[
            "int j = 1; j < m; j++",
            "int j = m - 1; j > 0; j--",
            "int j = k; j < 6; j++",
            "int j = 1; j < i; j++",
        ]);
        let [x, y] = [(); 2].map(|()| element(w, &["b", "b", "b", "a"], &inside));
        let work = match w.below(4) {
            0 => format!("sum += {x} * {y};"),
            1 => format!("{} += {x} * {y};", element(w, &["a"], &outside)),
            2 => format!("{} = sum = sum / 2 + {x};", element(w, &["a"], &inside[..4])),
            _ => format!("{} += {x} > {y} ? {x} : sum;", element(w, &["a"], &inside)),
        };
        format!("for ({header}) {work}\n")
    };
    let header = w.pick(&[
        "int i = 1; i < n; i++",
        "int i = k; i < n; i++",
        "int i = 1; i < 18; i++",
        "int i = n - 1; i > 0; i--",
    ]);
    let perfect = w.one_in(3).then(|| {
        // Nothing stands beside the inner loop, so the two can change places.
        let [x, y] = [(); 2].map(|()| element(w, &["b", "b", "b", "b", "a"], &inside));
        let target = element(w, &["a"], &[["j", "i"], ["j", "i"], ["k", "j"], ["k", "i"]]);
        let header =
            w.pick(&["int j = 1; j < n; j++", "int j = 20; j > 0; j--", "int j = k; j < m + 13; j++"]);
        format!("for ({header}) {target} = {target} / 2 + {x} * {y};\n")
    });
    let (first, loops) = (element(w, &["a", "b"], &outside), w.several(1..3, inner).concat());
    let results = w.several(1..3, |w| format!("{} = sum;", element(w, &["a"], &outside))).concat();
    let body = perfect.unwrap_or(format!("{ty} sum = {first};\n{loops}{results}"));
    w.define(format!(
        "OPAQUE void {name}(int side, {}, {}, int n, int m) {{\n\
         for (int k = 1; k < 3; k++) for ({header}) {{\n{body}\n}}\n}}",
        matrix("a"),
        matrix("b")
    ));
    let length = 2 * SIDE * SIDE;
    let trial = format!(
        "fill_{ty}(pool, {length});\nvoid *first = pool, *second = pool + {SIDE} * (int[]){{{SIDE}, 0, {SIDE}, 2}}[trial];\n\
         {name}({SIDE}, first, second, 22 - trial * 3, trial == 2 ? 1 : 5 + trial);\nmix_{ty}(pool, {length});\n"
    );
    format!("{ty} *pool = malloc({length} * sizeof *pool);\n{}free(pool);\n", trials(4, &trial))
}
