//! Calls whose arguments do not fit the ABI's registers: small structs that go to the stack, and large local functions that
//! are called from loops.

use super::Family;
use crate::random::scalar::Scalar::*;
use crate::random::statements::trials;
use crate::random::writer::{Writer, observed};

pub(super) const FAMILY: Family = Family::new("conventions", 1, write);

fn write(w: &mut Writer) -> String {
    let (tag, callee) = (w.global_name("s"), w.global_name("f"));
    let members = w.several(1..6, |w| w.pick(&[I64, I32, F64, U8, F32, I16]));
    let fields: String = (0..).zip(&members).map(|(index, ty)| format!("{ty} m{index}; ")).collect();
    let count = w.below(10);
    let parameters: String = (0..count).map(|index| format!("u64 a{index}, ")).collect();
    let seen: String = (0..).zip(&members).map(|(index, &ty)| observed(&format!("s.m{index}"), ty)).collect();
    let round: String =
        (0..count).map(|index| format!("last = last * 33 + a{index}; mix(last);\n")).collect();
    let arguments = |stem: &str| (0..count).map(|index| format!("{stem} + {index}, ")).collect::<String>();
    let again = if w.one_in(3) {
        format!("if (depth) last += {callee}({}s, last, 0);\n", arguments("last"))
    } else {
        String::new()
    };
    let kind =
        w.pick(&["static __attribute__((noinline))", "static __attribute__((noinline))", "OPAQUE", "static"]);
    let ending = w.pick(&["last", "opaque(last)", "last + *(u8 *)hidden(&s.m0) * 0"]);
    let rounds = round.repeat(w.within(1..5) as usize);
    w.define(format!(
        "struct {tag} {{ {fields}}};\n{kind} u32 {callee}({parameters}struct {tag} s, u64 last, int depth) {{\n\
         {seen}s.m0 = 1;\n{rounds}{again}return {ending};\n}}"
    ));
    let values: String = members.iter().map(|ty| format!("({ty})(next() & 127), ")).collect();
    let trial = format!(
        "struct {tag} s = {{{values}}};\nkept += {callee}({}s, other, trial & 1);\nother ^= kept;\n{}",
        arguments("kept"),
        observed("s.m0", members[0])
    );
    format!("u64 kept = input(), other = input();\n{}mix(kept), mix(other);\n", trials(5, &trial))
}
