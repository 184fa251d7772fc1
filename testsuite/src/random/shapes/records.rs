//! Structures with bit-fields and arrays, perhaps packed: their members, copies, compound literals that read
//! the object to which they are assigned, and passing by value.

use super::Family;
use crate::random::scalar::{REALS, Scalar};
use crate::random::statements::trials;
use crate::random::writer::{Place, Writer, observed};

pub(super) const FAMILY: Family = Family::new("records", 3, write);

/// What follows the name of an object to name a scalar in it.
struct Member {
    path: String,
    ty: Scalar,
    bits: u32,
}

fn write(w: &mut Writer) -> String {
    let (tag, mut members) = (w.global_name("s"), Vec::new());
    let declarations = declare(w, &mut members) + &w.several(1..6, |w| declare(w, &mut members)).concat();
    let attribute = w.pick(&["", "", "", "__attribute__((packed)) "]);
    w.define(format!("typedef struct {attribute}{{ {declarations}}} {tag};"));
    let each = |write: &dyn Fn(&Member) -> String| members.iter().map(write).collect::<String>();
    let results = each(&|member| observed(&format!("s.{}", member.path), member.ty));
    let kind = w.pick(&["OPAQUE", "static"]);
    w.define(format!(
        "{kind} {tag} {tag}_pass({tag} s) {{\n{results}s.{} = 1;\nreturn s;\n}}",
        members[0].path
    ));

    let call = w.function(&format!("{tag} *p, {tag} *q"), "data, data + trial % 2", |w| {
        for object in ["p->", "q->", "own."] {
            for Member { path, ty, bits } in &members {
                w.scope.places.push(Place {
                    text: format!("{object}{path}"),
                    ty: *ty,
                    bits: *bits,
                    is_writable: true,
                });
            }
        }
        let steps = w.several(2..6, |w| step(w, &tag, &members) + "\n").concat();
        format!("{tag} own = *q;\n{steps}{tag}_pass(own);\n")
    });
    let fill = each(&|member| format!("data[trial % 2].{} = ({})input();\n", member.path, whole(member.ty)));
    let trial = format!("{fill}{call}{tag}_pass(data[0]), {tag}_pass(data[1]);\n");
    format!("{tag} data[2] = {{0}};\n{}", trials(4, &trial))
}

fn whole(ty: Scalar) -> Scalar {
    if ty.is_real() { Scalar::I8 } else { ty }
}

fn declare(w: &mut Writer, members: &mut Vec<Member>) -> String {
    let (name, form) = (w.local_name("m"), w.below(8));
    let ty = if form == 1 { w.pick(&REALS) } else { w.integer_type() };
    let bits = if form > 2 { ty.bits() - w.below(ty.bits()) } else { ty.bits() };
    match form {
        2 => {
            members.extend((0..2).map(|index| Member { path: format!("{name}[{index}]"), ty, bits }));
            format!("{ty} {name}[2]; ")
        }
        _ => {
            let width = if form > 2 { format!(" : {bits}") } else { String::new() };
            let gap = if form == 7 { w.pick(&["u32 : 0; ", "u8 : 3; "]) } else { "" };
            members.push(Member { path: name.clone(), ty, bits });
            format!("{gap}{ty} {name}{width}; ")
        }
    }
}

fn step(w: &mut Writer, tag: &str, members: &[Member]) -> String {
    let objects = ["*p", "*q", "own"];
    match w.below(7) {
        0..4 => w.statement(1),
        4 => format!("{} = {};", w.pick(&objects), w.pick(&objects)),
        5 => format!("{} = {tag}_pass({});", w.pick(&objects), w.pick(&objects)),
        _ => {
            let mut values = String::new();
            for member in members {
                if !w.one_in(4) {
                    values += &format!(".{} = {}, ", member.path, w.value(member.ty, 0));
                }
            }
            format!("{} = ({tag}){{{values}}};", w.pick(&objects))
        }
    }
}
