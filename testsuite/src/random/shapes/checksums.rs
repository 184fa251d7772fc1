//! Shift registers with feedback, a bit at a time: cyclic redundancy checks as people write them, and loops that only look so.

use super::Family;
use crate::random::scalar::Scalar::*;
use crate::random::statements::trials;
use crate::random::writer::Writer;

pub(super) const FAMILY: Family = Family::new("checksums", 1, write);

fn write(w: &mut Writer) -> String {
    let (ty, width) = w.pick(&[(U32, 32), (U16, 16), (U8, 8), (U64, 64), (U32, 24), (U64, 16)]);
    let (name, count) = (w.global_name("f"), w.pick(&[8, 8, 8, 4, 5, 7, 9]));
    let polynomial = w.pick(&[0xedb8_8320u64, 0x1021, 0xa001, 0x07, 0xc96c_5795_d787_0f42, 0x86_4cfb, 3]);
    let polynomial = format!("({ty}){polynomial:#x}u");
    let (place, fed, step) = if w.one_in(2) { (width - 1, 7, "<<") } else { (0, 0, ">>") };
    let is_fed = w.one_in(2);
    let bit = match is_fed {
        true => format!("((crc >> {place} ^ data >> {}) & 1)", w.pick(&[fed, fed, fed, 3])),
        false => format!("(crc >> {} & 1)", w.pick(&[place, place, place, 1])),
    };
    let join = w.pick(&["^", "^", "^", "^", "|", "+"]);
    let update = match w.below(5) {
        0 => format!("if ({bit}) crc = (crc {step} 1) {join} {polynomial}; else crc {step}= 1;"),
        1 => format!("crc = (crc {step} 1) {join} ({bit} ? {polynomial} : 0);"),
        2 => format!("crc = (crc {step} 1) {join} ({polynomial} & -({ty}){bit});"),
        3 => format!("crc = (crc {step} 1) {join} {polynomial} * ({ty}){bit};"),
        _ => format!("int carry = {bit}; crc {step}= 1; if (carry) crc {join}= {polynomial};"),
    };
    let (before, after) = if is_fed {
        (String::new(), format!("data {step}= 1;"))
    } else {
        ("crc ^= data;".into(), String::new())
    };
    let (header, extra) = (
        w.pick(&["for (int i = 0; i < @; i++)", "for (u8 i = @; i; i--)", "for (int i = @; i--;)"])
            .replace('@', &count.to_string()),
        w.pick(&["", "", "", "crc ^= 5;", "if (crc == 77) break;", "ones += crc & 1;"]),
    );
    let data = w.pick(&[U8, U32]);
    w.define(format!(
        "OPAQUE {ty} {name}({ty} crc, {data} data) {{\nu32 ones = 0;\n{before}\n{header} {{ {update} {after} {extra} }}\n\
         mix(ones), mix(data);\nreturn crc;\n}}"
    ));
    let trial = format!("fill_u32(input, 2), crc = {name}(crc ^ input[0], input[1]), mix(crc);\n");
    format!("u32 input[2];\n{ty} crc = ({ty})0xfedcba9876543210u;\n{}", trials(12, &trial))
}
