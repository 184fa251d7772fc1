//! Allocated memory that changes its effective type (C11 6.5p6).
//!
//! Two pointers of different types point to the same cells, or to near ones. Any store is allowed, and gives
//! the cell its type. A load is allowed only if no store of the other type has come since one to that place.

use super::Family;
use crate::random::scalar::Scalar::{self, *};
use crate::random::statements::trials;
use crate::random::writer::Writer;

pub(super) const FAMILY: Family = Family::new("effective-types", 4, write);

const PAIRS: [[Scalar; 2]; 8] =
    [[I32, F32], [F32, U32], [I64, F64], [F64, U64], [U16, I32], [I32, I16], [U32, U64], [F64, F32]];
const POINTERS: [&str; 2] = ["a", "b"];

struct Cells {
    types: [Scalar; 2],
    /// The places that may be loaded, all behind the pointer of this index.
    readable: (usize, Vec<String>),
    /// Locals that hold what was loaded, by pointer.
    saved: [Vec<String>; 2],
}

fn write(w: &mut Writer) -> String {
    let types @ [first, second] = w.pick(&PAIRS);
    let converts = w.one_in(5);
    let arguments = match converts {
        true => "cells, cells, 3 + trial * 5".to_owned(),
        false => {
            format!("({first} *)cells + 4, ({second} *)(({first} *)cells + 4) + trial % 3 - 1, 2 + trial * 3")
        }
    };
    let call = w.function(&format!("{first} *a, {second} *b, int n"), &arguments, |w| {
        if converts {
            return conversion(w, types);
        }
        let readable = (0, vec!["a[0]".into(), "a[1]".into()]);
        let mut cells = Cells { types, readable, saved: Default::default() };
        w.several(1..5, |w| cells.statement(w)).concat()
    });
    let trial = format!("fill_{first}(cells, {});\n{call}mix_bytes(cells, 320);\n", 320 / first.bytes());
    format!("void *cells = hidden(malloc(320));\n{}free(cells);\n", trials(7, &trial))
}

/// Converts an array in place, in the direction that reads each element before it is overwritten.
fn conversion(w: &mut Writer, [from, to]: [Scalar; 2]) -> String {
    let backwards = to.bytes() > from.bytes() || (to.bytes() == from.bytes() && w.one_in(3));
    let header = if backwards { "int i = n; i-- > 0;" } else { "int i = 0; i < n; i++" };
    let value = if from.is_real() { "(i32)a[i]" } else { "(i16)a[i]" };
    match w.one_in(2) {
        true => format!("for ({header}) {{ i32 old = {value}; b[i] = 1; x = (u32)x + old; }}\n"),
        false => format!("for ({header}) b[i] = {value} + {};\n", w.below(3)),
    }
}

impl Cells {
    fn statement(&mut self, w: &mut Writer) -> String {
        match w.below(6) {
            0 => self.store(w, &["0", "0", "1"], &[]),
            1 => self.save(w),
            2 => self.restore(w),
            3 => {
                let text = format!("if ({}) {}", w.condition(0), self.store(w, &["0", "1"], &[]));
                self.readable.1.clear();
                text
            }
            _ => {
                self.readable.1.clear();
                let indices = w.pick(&[&["0", "0", "1", "i & 1", "i"][..], &["i", "i", "i + 1"]]);
                let body = w.several(2..4, |w| self.store(w, indices, &["i"])).concat();
                self.readable.1.clear();
                format!("for (int i = 0; i < n; i++) {{\n{body}}}\n")
            }
        }
    }

    fn store(&mut self, w: &mut Writer, indices: &[&str], counters: &[&str]) -> String {
        let side = w.below(2) as usize;
        let place = format!("{}[{}]", POINTERS[side], w.pick(indices));
        let value = self.value(w, side, counters);
        self.assign(side, place, &value)
    }

    /// No value is a NaN, whose bits would differ among machines.
    fn value(&self, w: &mut Writer, side: usize, counters: &[&str]) -> String {
        let mut values: Vec<String> =
            ["11", "3", "(i16)x", "(i8)y"].iter().chain(counters).map(|&value| value.into()).collect();
        values.extend(self.saved[side].iter().cloned());
        if self.readable.0 == side {
            values.extend(self.readable.1.iter().map(|place| format!("{place} / 2")));
        }
        w.pick(&values)
    }

    fn assign(&mut self, side: usize, place: String, value: &str) -> String {
        if self.readable.0 != side {
            self.readable = (side, Vec::new());
        }
        let text = format!("{place} = {value};\n");
        self.readable.1.push(place);
        text
    }

    fn save(&mut self, w: &mut Writer) -> String {
        let (side, places) = &self.readable;
        if places.is_empty() {
            return String::new();
        }
        let (name, place) = (w.local_name("old"), w.pick(places));
        self.saved[*side].push(name.clone());
        format!("{} {name} = {place};\nz ^= {name} > 0;\n", self.types[*side])
    }

    /// Stores what a place held before a store of the other type.
    fn restore(&mut self, w: &mut Writer) -> String {
        let (side, name) = (self.readable.0, w.local_name("old"));
        let (place, other) = (format!("{}[0]", POINTERS[side]), format!("{}[0]", POINTERS[1 - side]));
        let opening = match self.readable.1.contains(&place) && w.one_in(2) {
            true => format!("{} {name} = {place};\n", self.types[side]),
            false => {
                format!("{} {name} = {};\n{place} = {name};\n", self.types[side], self.value(w, side, &[]))
            }
        };
        opening + &self.assign(1 - side, other, "5") + &self.assign(side, place, &name)
    }
}
