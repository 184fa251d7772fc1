//! One object behind a plain pointer and behind a pointer to a `may_alias` type of each kind.

use super::Family;
use crate::random::scalar::Scalar::*;
use crate::random::statements::trials;
use crate::random::writer::Writer;

pub(super) const FAMILY: Family = Family::new("may-alias", 2, write);

/// The declaration of a type `$`, in which `MAY` is the attribute, and its 32-bit places behind `q`.
const KINDS: [(&str, &[&str]); 9] = [
    ("typedef u32 MAY $;", &["q[0]", "q[1]"]),
    ("typedef enum MAY { $_low, $_high = 0xffffffff } $;", &["q[0]", "q[1]"]),
    ("typedef enum { $_low, $_high = 0xffffffff } MAY $;", &["q[0]", "q[1]"]),
    ("typedef u32 MAY $[2];", &["q[0][0]", "q[0][1]"]),
    ("typedef u32 $[2] MAY;", &["q[0][0]", "q[0][1]"]),
    ("typedef u32 MAY $_word; typedef $_word $[2];", &["(*q)[0]", "q[1][0]"]),
    ("typedef struct MAY { u32 low, high; } $;", &["q->low", "q->high"]),
    ("typedef u32 MAY __attribute__((vector_size(8))) $;", &["(*q)[0]", "(*q)[1]"]),
    ("typedef _Complex float MAY $;", &[]),
];

fn write(w: &mut Writer) -> String {
    let (name, plain, (declaration, places)) =
        (w.global_name("t"), w.pick(&[U64, I16, I64, U16]), w.pick(&KINDS));
    w.define(declaration.replace("MAY", "__attribute__((may_alias))").replace('$', &name));
    let call = w.function(&format!("{plain} *p, {name} *q"), "data, hidden(data)", |w| {
        w.add_place("p[0]", plain);
        w.add_array("p", plain, 4);
        places.iter().for_each(|&place| w.add_place(place, U32));
        let store = match places {
            [] => w.pick(&["*q = (i16)y + 2.0if;", "__real__ *q = (i16)y;"]).to_owned(),
            _ => format!("{} = y;", w.pick(places)),
        };
        let [before, after] = [(); 2].map(|()| w.statements(0..3, 1));
        format!("{before}p[0] = x;\n{store}\nz ^= p[0];\n{after}")
    });
    let trial = format!("{call}mix_{plain}(data, 8);\n");
    format!("_Alignas(8) {plain} data[8];\nfill_{plain}(data, 8);\n{}", trials(4, &trial))
}
