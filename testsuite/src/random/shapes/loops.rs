//! Loops over three arrays that may overlap: induction variables, vectorisation and its overlap checks,
//! reductions, idioms, recurrences and straight-line vectors.

use super::Family;
use crate::random::expressions::COMPARISONS;
use crate::random::scalar::Scalar::{self, *};
use crate::random::statements::trials;
use crate::random::writer::Writer;

pub(super) const FAMILY: Family = Family::new("loops", 8, write).with_prelude(
    "// A length, and where `b` and `c` start if they share the memory of `a`.\n\
     static const short layouts[][3] = {\n\
     {0, 40, 80}, {1, 40, 80}, {7, 40, 80}, {37, 40, 80}, {32, 0, 0}, {33, 1, -1}, {35, -1, 3}, {19, 15, -4}, {25, -8, 16},\n\
     };\n",
);

const ARRAYS: [&str; 3] = ["a", "b", "c"];
/// Each array starts at this index of its pool or near it, and no subscript is over 3 times 41.
const MARGIN: u32 = 16;
const POOL: u32 = 232;

fn write(w: &mut Writer) -> String {
    let [first, second, third, sum, last] = [(); 5].map(|()| w.integer_type());
    let elements = match w.below(10) {
        0..4 => [first; 3],
        4 | 5 => [first, second, second],
        6 | 7 => [first, second, third],
        8 => [F32; 3],
        _ => [F64; 3],
    };
    let name = w.global_name("f");
    let body = w.several(1..3, |w| w.scoped(|w| Loop { elements, sum, last }.write(w))).concat();
    let [a, b, c] = elements;
    w.define(format!(
        "OPAQUE u64 {name}({a} *a, {b} *b, {c} *c, int n, int k) {{\n\
         {sum} sum = k;\n{last} last = 3;\n{body}return (u64)sum * 31 + last;\n}}"
    ));
    let mut pools = elements.to_vec();
    pools.sort_by_key(|&ty| ty as u8);
    pools.dedup();
    let each = |write: &dyn Fn(Scalar) -> String| pools.iter().map(|&ty| write(ty)).collect::<String>();
    let trial = format!(
        "const short *at = layouts[trial];\nif (trial % 5 == 0) {{ {} }}\n\
         mix({name}(pool_{a} + {MARGIN}, pool_{b} + {MARGIN} + at[1], pool_{c} + {MARGIN} + at[2], at[0], trial * 5 % 7));\n\
         if (trial % 4 == 0 && trial) {{ {} }}\n",
        each(&|ty| format!("fill_{ty}(pool_{ty}, {POOL}); ")),
        each(&|ty| format!("mix_{ty}(pool_{ty}, {POOL}); ")),
    );
    each(&|ty| format!("{ty} pool_{ty}[{POOL}];\n")) + &trials(9, &trial)
}

struct Loop {
    elements: [Scalar; 3],
    sum: Scalar,
    last: Scalar,
}

impl Loop {
    fn write(&self, w: &mut Writer) -> String {
        w.add_value("k", I32, 3);
        match w.below(10) {
            0..6 => self.general(w),
            6 | 7 => self.row(w),
            8 => self.recurrence(w),
            _ => {
                let header =
                    w.pick(&["int i = 0; i < n; i++", "i64 i = n; i > k; i--", "size_t i = n; i--;"]);
                let source = w.pick(&["0", "-1", "k", "257", "a[i + 1]", "a[(int)i - 2]", "b[i]"]);
                format!("for ({header}) a[i] = {source};\n")
            }
        }
    }

    /// Lets the code use the counter, and a few elements with these subscripts.
    fn enter(&self, w: &mut Writer, subscripts: &[&str]) {
        w.add_value("(int)i", I32, 6);
        for array in [0, 1, 2, w.below(3) as usize, w.below(3) as usize] {
            let subscript = w.pick(subscripts);
            w.add_place(format!("{}[{subscript}]", ARRAYS[array]), self.elements[array]);
        }
    }

    fn general(&self, w: &mut Writer) -> String {
        let (is_plain, walks) = (w.below(5) < 3, w.one_in(5));
        w.scope.is_plain = is_plain;
        let counter = w.pick(&["int", "int", "int", "u32", "i64", "size_t", "i16", "u8"]);
        let limit = w.pick(&["n", "n", "n", "n", "n / 2", "(n & ~7)", "4", "4", "8", "16", "19", "32"]);
        let header = match w.below(if is_plain { 8 } else { 12 }) {
            _ if walks => format!("{counter} left = {limit}, i = 0; left--; i++, a++, b++, c++"),
            0..4 => format!("{counter} i = 0; i < {limit}; i++"),
            4 => format!("{counter} i = k; i <= {limit}; i++"),
            5 => format!("{counter} i = 0; i != {limit}; ++i"),
            6 => format!("{counter} i = {limit}; i > k; i--"),
            7 => format!("{counter} i = {limit}; i-- > 0;"),
            8 => format!("int i = {limit} - 1; i >= 0; i -= {}", w.within(1..4)),
            9 => format!("{counter} i = 1; i < {limit}; i += k + 1"),
            _ => format!("{counter} i = 0; i < {limit}; i += {}", w.within(2..5)),
        };
        self.enter(
            w,
            match (walks, is_plain) {
                (true, _) => &["0", "0", "0", "1", "-1", "4"],
                (_, true) => &["i", "i", "i", "i", "i", "i + 1", "i + 8", "i + k", "(int)i - 2", "k"],
                _ => {
                    &["i", "i", "i + 1", "2 * i", "2 * i + 1", "3 * i", "70 - i", "i / 2", "i * (k & 3)", "5"]
                }
            },
        );
        if !is_plain {
            w.scope.exits.extend(["break;", "continue;", "return sum;"].map(String::from));
        }
        let body = w.several(1..4, |w| self.statement(w) + "\n").concat();
        if walks {
            let [a, b, c] = self.elements;
            let (save, restore) =
                (format!("{a} *a0 = a; {b} *b0 = b; {c} *c0 = c;"), "a = a0, b = b0, c = c0;");
            return format!("{{ {save}\nfor ({header}) {{\n{body}}}\nlast ^= a - a0, {restore} }}\n");
        }
        let outer = if w.one_in(6) { "for (int j = 0; j < k / 2; j++) " } else { "" };
        let hint =
            if w.one_in(8) { format!("_Pragma(\"GCC unroll {}\") ", w.within(1..6)) } else { String::new() };
        format!("{outer}{hint}for ({header}) {{\n{body}}}\n")
    }

    fn statement(&self, w: &mut Writer) -> String {
        let (sum, wide, form) =
            (self.sum, self.sum.wrapping(), w.below(if w.scope.is_plain { 11 } else { 16 }));
        match form {
            0..5 => return w.assignment(),
            5 => return format!("if ({}) {}", w.condition(0), w.assignment()),
            11.. => {
                return w.scoped(|w| {
                    w.add_place("last", self.last);
                    w.statement(1)
                });
            }
            _ => {}
        }
        let term = if self.elements[0].is_real() { w.condition(0) } else { w.integer(2).text };
        match form {
            6 | 7 => format!("sum = ({wide})sum {} ({wide}){term};", w.pick(&["+", "+", "-", "^", "|", "&"])),
            8 => format!("{{ {sum} t = {term}; if (t {} sum) sum = t; }}", w.pick(&COMPARISONS[..4])),
            9 => format!("if ({}) sum = ({wide})sum + ({wide}){term};", w.condition(0)),
            _ => format!("last = {term};"),
        }
    }

    /// A few neighbours that are all computed, perhaps round a loop, before any is stored.
    fn row(&self, w: &mut Writer) -> String {
        w.scope.is_plain = true;
        self.enter(w, &["i", "i", "i", "i + 1", "i + 8", "k"]);
        let (ty, length) = (self.elements[0], w.pick(&[2, 4, 4, 4, 8, 16]));
        let (each, term) = (format!("for (int i = 0; i < {length}; i++)"), w.value(ty, 2));
        let work = match (w.one_in(2), ty.is_real()) {
            (false, _) => format!("{each} t[i] = {term};"),
            (_, true) => format!("for (int j = 0; j < n / 4; j++) {each} t[i] += {term} * b[j];"),
            _ => {
                format!("for (int j = 0; j < n / 4; j++) {each} t[i] = (u64)t[i] + (u64){term} - (u64)b[j];")
            }
        };
        format!("{{ {ty} t[{length}] = {{0}};\n{work}\n{each} a[i + {}] = t[i]; }}\n", w.below(3))
    }

    /// A loop that reads what its last iterations wrote, unless another statement gets in the way.
    fn recurrence(&self, w: &mut Writer) -> String {
        w.scope.is_plain = !w.one_in(2);
        self.enter(w, &["i", "i", "i + 1", "i - 1", "k"]);
        let (header, sign) = w.pick(&[("int i = 0; i < n; i++", '-'), ("int i = n; i > 0; i--", '+')]);
        let [before, after] = [(); 2].map(|()| w.several(0..2, |w| self.statement(w) + "\n").concat());
        let (wide, term) =
            (if self.elements[0].is_real() { "" } else { "(u64)" }, w.value(self.elements[0], 1));
        let step = format!("a[i] = {wide}a[i {sign} 1] / 2 - a[i {sign} {}] / 4 + {term};", w.within(1..4));
        format!("for ({header}) {{\n{before}{step}\n{after}}}\n")
    }
}
