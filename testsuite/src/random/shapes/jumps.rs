//! `setjmp` and `longjmp`. After a jump the code reads only what C keeps: volatile locals, locals that have not
//! changed since `setjmp`, and statics.

use super::{Family, Needs};
use crate::random::statements::trials;
use crate::random::writer::{Writer, observed};

pub(super) const FAMILY: Family = Family::new("jumps", 1, write).needing(Needs::Machine).with_prelude(
    "#include <setjmp.h>\nstatic jmp_buf landing;\nstatic int jumps;\n\
     OPAQUE void leave(int code) { if (jumps++ < 3) longjmp(landing, code); }\n",
);

fn write(w: &mut Writer) -> String {
    let (shared, ty) = (w.global_name("g"), w.integer_type());
    w.define(format!("static {ty} {shared};"));
    let call = w.function("", "", |w| {
        let before = w.statements(0..2, 1);
        w.scope.places.iter_mut().for_each(|place| place.is_writable = false);
        w.add_place(&shared, ty);
        let mut results = String::new();
        let kept = w.several(1..4, |w| {
            let ty = w.integer_type();
            let (name, declaration) = w.variable(ty);
            results += &observed(&name, ty);
            format!("volatile {declaration}")
        });
        let [first, second] = [(); 2].map(|()| w.statements(0..2, 0));
        let landing = format!("switch (setjmp(landing)) {{\ncase 1: {first}break;\ncase 2: {second};\n}}\n");
        // These are set anew after each jump, and compete for the places of those that must last.
        let fresh = w.several(0..6, |w| {
            let ty = w.integer_type();
            let (name, declaration) = w.variable(ty);
            results += &observed(&name, ty);
            declaration
        });
        w.scope.special = Some(|w, _| match w.one_in(2) {
            true => format!("if ({} && jumps++ < 3) longjmp(landing, 2);", w.condition(0)),
            false => format!("if ({}) leave(1);", w.condition(0)),
        });
        let (kept, fresh, statements) = (kept.concat(), fresh.concat(), w.statements(2..5, 1));
        format!("{before}{kept}{landing}{fresh}{statements}{results}leave(1);\n")
    });
    trials(4, &format!("jumps = trial;\n{call}mix({shared});\n"))
}
