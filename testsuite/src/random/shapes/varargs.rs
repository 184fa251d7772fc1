//! Variable arguments of every class, in registers and past them, with `va_copy` and a `va_list` that is handed on.

use super::{Family, Needs};
use crate::random::scalar::Scalar::*;
use crate::random::statements::trials;
use crate::random::writer::Writer;

pub(super) const FAMILY: Family = Family::new("varargs", 1, write).needing(Needs::Machine).with_prelude(
    "#include <stdarg.h>
typedef struct { i16 first; u8 second; } Small;
typedef struct { f64 first; i32 second; } Mixed;
typedef struct { f32 first; f32 second; } Reals;
typedef struct { i64 first; u32 gap[3]; u64 second; } Large;
",
);

fn write(w: &mut Writer) -> String {
    let name = w.global_name("v");
    let call = w.function("", "", |w| {
        let named = w.several(0..7, |w| w.pick(&[I32, F64, U64]));
        let parameters: String = named.iter().zip(0..).map(|(ty, index)| format!("{ty} p{index}, ")).collect();
        let fixed: String = named.iter().map(|&ty| w.value(ty, 0) + ", ").collect();
        let (arguments, reads): (String, String) = w.several(1..13, argument).into_iter().unzip();
        let kind = w.pick(&["static", "OPAQUE"]);
        w.define(format!("{kind} void {name}_read(va_list list) {{\n{reads}}}"));
        let body = match w.below(3) {
            0 => reads,
            1 => format!("{name}_read(list);\n"),
            _ => format!("while (count--) {{ va_list copy; va_copy(copy, list); {name}_read(copy); va_end(copy); }}\n"),
        };
        w.define(format!(
            "{kind} void {name}({parameters}int count, ...) {{\nva_list list;\nva_start(list, count);\n{body}va_end(list);\n}}"
        ));
        format!("{name}({fixed}2{arguments});\n")
    });
    trials(2, &call)
}

/// An argument, and the statement that reads it.
fn argument(w: &mut Writer) -> (String, String) {
    let value = w.integer(0).text;
    let (given, taken) =
        w.pick(&[(I32, I32), (U8, I32), (U32, U32), (I64, I64), (F64, F64), (F32, F64), (F64, F64)]);
    match w.one_in(4) {
        true => {
            let record = w.pick(&["Small", "Mixed", "Reals", "Large"]);
            let read = format!(
                "{{ {record} r = va_arg(list, {record}); mix_real(r.first), mix_real(r.second); }}\n"
            );
            (format!(", ({record}){{.first = (i8){value}, .second = 7}}"), read)
        }
        false if taken.is_real() => {
            (format!(", ({given}){value}"), format!("mix_real(va_arg(list, {taken}));\n"))
        }
        false => (format!(", ({given}){value}"), format!("mix(va_arg(list, {taken}));\n")),
    }
}
