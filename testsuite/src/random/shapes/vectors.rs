//! GNU C's vector types, narrower and wider than the machine's: arithmetic, comparisons, lanes, shuffles and
//! conversions.

use super::Family;
use crate::random::expressions::COMPARISONS;
use crate::random::scalar::Scalar::{self, *};
use crate::random::statements::trials;
use crate::random::writer::Writer;

pub(super) const FAMILY: Family = Family::new("vectors", 2, write);

/// A vector type of unsigned lanes. Its name with `_signed` after it has signed ones.
struct Vector {
    name: String,
    lane: Scalar,
    count: u32,
}

fn write(w: &mut Writer) -> String {
    let (name, (lane, signed)) =
        (w.global_name("v"), w.pick(&[(U32, I32), (U8, I8), (U16, I16), (U64, I64)]));
    let count = w.pick(&[16, 32, 64, 16, 8, 32, 64]) / lane.bytes();
    for (suffix, ty) in [("", lane), ("_signed", signed), ("_other", w.pick(&[I16, U32, U8, I64]))] {
        w.define(format!(
            "typedef {ty} {name}{suffix} __attribute__((vector_size({})));",
            count * ty.bytes()
        ));
    }
    // Vectors of every width also pass through a call, where their registers are not kept.
    let attribute = w.pick(&["", "__attribute__((noinline)) "]);
    w.define(format!(
        "static {attribute}{name} {name}_mix({name} a, {name} b) {{ return a + (b ^ a >> 1); }}"
    ));
    let (vector, length) = (Vector { name: name.clone(), lane, count }, 2 * count);
    let call = w.function(&format!("{lane} *p"), "data", |w| {
        w.add_array("a", lane, count);
        w.add_array("b", lane, count);
        let steps = w.several(2..6, |w| {
            let assignment = format!("{} = {};", w.pick(&["a", "b"]), vector.value(w, 2));
            match w.below(6) {
                0..3 => format!("{assignment}\n"),
                3 => format!("if ({}) {assignment}\n", w.condition(0)),
                4 => format!("for (int i = 0; i < (y & 3); i++) {assignment}\n"),
                _ => w.assignment() + "\n",
            }
        });
        let load = format!("memcpy(&a, p, sizeof a), memcpy(&b, p + {count}, sizeof b);");
        let store = format!("memcpy(p, &a, sizeof a), memcpy(p + {count}, &b, sizeof b);");
        format!("{name} a, b;\n{load}\n{}{store}\n", steps.concat())
    });
    let trial = format!("fill_{lane}(data, {length});\n{call}mix_{lane}(data, {length});\n");
    format!("{lane} data[{length}];\n{}", trials(3, &trial))
}

impl Vector {
    fn value(&self, w: &mut Writer, depth: u32) -> String {
        let Vector { name, lane, count } = self;
        w.piece("vector", |w| {
            let form = w.below(if depth == 0 { 1 } else { 17 });
            if form == 0 {
                return w.pick(&["a", "b"]).to_owned();
            }
            let (a, b) = (self.value(w, depth - 1), self.value(w, 0));
            let sign = w.pick(&["", "_signed"]);
            match form {
                1..4 => format!("({a} {} {b})", w.pick(&["+", "-", "*", "&", "|", "^"])),
                4 => format!("({a} {} ({lane}){})", w.pick(&["+", "*", "^"]), w.integer(0).text),
                5 => format!("({name})(({name}{sign}){a} {} ({name}{sign}){b})", w.pick(&COMPARISONS)),
                6 => format!("({name})(({name}{sign}){a} >> {})", w.below(lane.bits())),
                7 => format!("({a} {} ({b} & {}))", w.pick(&["<<", ">>"]), lane.bits() - 1),
                8 => format!("({name})(({name}{sign}){a} {} {})", w.pick(&["/", "%"]), w.pick(&[2, 3, 10])),
                9 => format!("__builtin_convertvector(__builtin_convertvector(({name}{sign}){a}, {name}_other), {name})"),
                10 => format!("__builtin_shuffle({a}, {b})"),
11 => format!("({a} {} p[{}])", w.pick(&["+", "*", "^", "&", "|", "-"]), w.below(*count)),
12 => format!("({a} {} {})", w.pick(&["+", "*", "^", "&", "|"]), w.pick(&[1, 15, 127])),
13 => format!("{name}_mix({a}, {b})"),
14 => format!("(({a} & {b}) {} (~{b} {} p[{}]))", w.pick(&["|", "^"]), w.pick(&["&", "|"]), w.below(*count)),
15 => { let by = w.within(1..lane.bits()); format!("({b} << {by} | {b} >> {})", lane.bits() - by) }
                _ => {
                    let lanes: String = (0..*count).map(|_| format!(", {}", w.below(2 * count))).collect();
                    format!("__builtin_shufflevector({a}, {b}{lanes})")
                }
            }
        })
    }
}
