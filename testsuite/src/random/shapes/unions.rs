//! Type punning through a union, whose members are named at each access. All members have the same size.

use super::Family;
use crate::random::scalar::Scalar::*;
use crate::random::statements::trials;
use crate::random::writer::{Place, Writer};

pub(super) const FAMILY: Family = Family::new("unions", 2, write).with_prelude(
    "typedef union {
    u64 whole[2]; i32 words[4]; u16 halves[8]; i8 bytes[16]; f32 reals[4];
    struct { u32 low : 5; i32 middle : 16; u32 high : 11; u32 second; u64 rest; } parts;
} Punned;
",
);

fn write(w: &mut Writer) -> String {
    let call = w.function("Punned *p, Punned *q", "data, data + trial % 2", |w| {
        w.several(2..6, |w| {
            let object = w.pick(&["own.", "p->", "q->"]);
            let arrays = [("words", I32, 4), ("whole", U64, 2), ("halves", U16, 8), ("bytes", I8, 16)];
            if w.one_in(4) {
                let (name, ty, bits) = w.pick(&[("low", U32, 5), ("middle", I32, 16), ("high", U32, 11)]);
                w.scope.places.push(Place {
                    text: format!("{object}parts.{name}"),
                    ty,
                    bits,
                    is_writable: true,
                });
            } else {
                let (name, ty, length) = w.pick(&arrays);
                w.add_place(format!("{object}{name}[0]"), ty);
                w.add_array(format!("{object}{name}"), ty, length);
            }
        });
        w.scope.special = Some(|w, _| match w.below(3) {
            0 => format!("{}reals[{}] = (i16){};", w.pick(&["own.", "p->"]), w.below(4), w.integer(0).text),
            1 => w.pick(&["own = *p;", "*q = own;", "*p = *q;"]).to_owned(),
            _ => w.assignment(),
        });
        format!("Punned own = *q;\n{}mix(own.whole[0]), mix(own.whole[1]);\n", w.statements(3..7, 1))
    });
    let fill = "Punned data[2];\nfill_u64(data[0].whole, 2), fill_u64(data[1].whole, 2);\n";
    format!("{fill}{}", trials(4, &format!("{call}mix_bytes(data, sizeof data);\n")))
}
