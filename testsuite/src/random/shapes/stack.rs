//! Variable-length arrays, `alloca` and over-aligned locals in nested blocks and loops. The end of a block frees
//! its arrays, but what `alloca` gave lasts until the function returns.

use super::Family;
use crate::random::statements::trials;
use crate::random::writer::Writer;

pub(super) const FAMILY: Family = Family::new("stack", 2, write).with_prelude(
    "struct node { struct node *next; u32 value; };
// Overwrites the free stack first. It follows no more links than were made, whatever they hold by now.
OPAQUE void walk(const struct node *list, int count) {
    volatile u32 scratch[96];
    for (int i = 0; i < 96; i++) scratch[i] = 0;
    for (; list && count--; list = list->next) mix(list->value);
}
",
);

fn write(w: &mut Writer) -> String {
    let call = w.function("", "", |w| {
        w.scope.special = Some(|w, depth| if w.one_in(2) { allocation(w) } else { array_block(w, depth) });
        let (first, rest) = (w.scoped(|w| array_block(w, 1)), w.statements(1..4, 2));
        format!("struct node *list = 0;\nint nodes = 0;\n{first}\n{rest}walk(list, nodes);\n")
    });
    trials(4, &call)
}

fn allocation(w: &mut Writer) -> String {
    let (extra, value) = (w.integer(0).text, w.integer(0).text);
    format!(
        "if (nodes < 20) {{ struct node *fresh = __builtin_alloca(sizeof *fresh + ({extra} & 24));\n\
         *fresh = (struct node){{list, {value}}}, list = fresh, nodes++; }}"
    )
}

fn array_block(w: &mut Writer, depth: u32) -> String {
    let (name, ty) = (w.local_name("row"), w.integer_type());
    let declaration = match w.one_in(4) {
        true => format!("_Alignas(64) {ty} {name}[5];\nmix((size_t)hidden({name}) % 64);"),
        false => format!("{ty} {name}[4 + ({} & 7)];", w.integer(0).text),
    };
    w.add_array(&name, ty, 4);
    if depth == 0 {
        w.scope.special = Some(|w, _| allocation(w));
    }
    let (length, statements) = (format!("sizeof {name} / sizeof *{name}"), w.statements(1..4, depth));
    format!("{{ {declaration}\nfill_{ty}({name}, {length});\n{statements}mix_{ty}({name}, {length}); }}")
}
