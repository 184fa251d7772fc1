//! Attributes that say where a result points, and what a call reads or writes. `malloc(deallocator)` only
//! names the function that releases the result, which may be an object that the caller already has.

use super::Family;
use crate::random::statements::trials;
use crate::random::writer::Writer;

pub(super) const FAMILY: Family = Family::new("allocators", 2, write);

fn write(w: &mut Writer) -> String {
    let (ty, part) = (w.integer_type(), w.part.clone());
    let copy = format!("{ty} *q = malloc(8 * sizeof *q); return memcpy(q, p, 8 * sizeof *q);");
    let (attribute, obtain, release) = match w.below(4) {
        0 => (format!("malloc({part}_release, 1)"), "p[7] ^= 1; return p;", "p[7] ^= 2;"),
        1 => (format!("malloc({part}_release)"), "return p;", ""),
        2 => ("malloc".into(), copy.as_str(), "free(p);"),
        _ => ("returns_nonnull, pure".into(), "return p + (p[0] & 1);", ""),
    };
    w.define(format!("__attribute__((noipa)) void {part}_release(void *q) {{ {ty} *p = q; {release} }}"));
    w.define(format!("OPAQUE __attribute__(({attribute})) {ty} *{part}_obtain({ty} *p) {{ {obtain} }}"));
    w.define(format!(
        "OPAQUE __attribute__((pure)) {ty} {part}_peek(const {ty} *p) {{ return p[0] ^ p[1]; }}"
    ));
    let call = w.function(&format!("{ty} *old"), "data", |w| {
        w.scope.exits.clear();
        w.add_array("old", ty, 4);
        w.add_array("new", ty, 4);
        for name in ["old", "new"] {
            w.add_place(format!("{name}[0]"), ty);
        }
        if w.one_in(2) {
            w.add_value(format!("{part}_peek(new)"), ty, ty.bits());
        }
        let statements = w.statements(3..7, 1);
        format!("{ty} *new = {part}_obtain(old);\n{statements}mix(*old), mix(*new);\n{part}_release(new);\n")
    });
    format!("{ty} data[8];\nfill_{ty}(data, 8);\n{}", trials(4, &format!("{call}mix_{ty}(data, 8);\n")))
}
