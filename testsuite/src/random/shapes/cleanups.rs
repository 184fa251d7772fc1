//! Variables with the attribute `cleanup`, in blocks that are left in every way.

use super::Family;
use crate::random::scalar::Scalar::U32;
use crate::random::statements::trials;
use crate::random::writer::Writer;

pub(super) const FAMILY: Family = Family::new("cleanups", 1, write).with_prelude(
    "OPAQUE void drop(u32 *p) { mix(*p); }\nstatic inline void drop_inline(u32 *p) { digest = digest * 5 + *p; }\n",
);

fn write(w: &mut Writer) -> String {
    let call = w.function("", "", |w| {
        w.scope.special = Some(guarded_block);
        guarded_block(w, 2) + "\n"
    });
    trials(8, &call)
}

fn guarded_block(w: &mut Writer, depth: u32) -> String {
    w.scoped(|w| {
        let steps = w.several(1..4, |w| {
            let (cleanup, (name, declaration)) = (w.pick(&["drop", "drop_inline"]), w.variable(U32));
            w.scope.exits.push(format!("return {name};"));
            w.scope.special.take_if(|_| depth == 0);
            let exits = w.scope.exits.clone();
            let (test, exit, rest) = (w.condition(0), w.pick(&exits), w.statements(0..2, depth));
            format!("__attribute__((cleanup({cleanup}))) {declaration}if ({test}) {{ {exit} }}\n{rest}")
        });
        format!("{{\n{}}}", steps.concat())
    })
}
