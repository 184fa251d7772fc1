//! Functions that stay calls and touch a little memory: by name, through their parameters and through pointers that they
//! keep. Their callers hold values across them. Some are twins, and some take structs, constants and functions.

use super::Family;
use crate::random::statements::trials;
use crate::random::writer::Writer;

pub(super) const FAMILY: Family = Family::new("helpers", 2, write);

/// What a helper may do, with `G` for the prefix of the part's globals.
const STATEMENTS: &[&str] = &[
    "r += *p;",
    "*p += k;",
    "p[1] ^= r;",
    "r ^= s->a * 3 + s->b;",
    "s->b += r;",
    "s->c = r;",
    "r += s->c;",
    "G_plain += r;",
    "r += G_plain;",
    "G_array[r & 3] ^= k;",
    "r += G_array[k & 3];",
    "G_kept = p;",
    "G_kept = &s->a;",
    "*G_kept += 5;",
    "r += *G_kept;",
    "*(u8 *)G_kept ^= 1;",
    "r += *(r & 1 ? &G_shown : p);",
    "r += r & 2 ? G_plain : G_array[1];",
    "G_shown -= k;",
    "r = r / (k | 1) + r % 7;",
    "if (k == 3) return r & 15;",
    "if (__builtin_expect(r & 7, 1)) return G_array[0] += 1;",
    "r += g(r); r ^= g(k);",
    "r += t.a - t.b;",
    "for (u32 i = 0; i < (k & 3); i++) r = r * 5 + p[i & 1];",
    "switch (k) { case 1: r += opaque(r); case 2: r ^= opaque(r + 1); break; case 3: mix(r), mix(k), mix(*p); }",
];

const PARAMETERS: &str = "(u32 *p, G_pair *s, G_pair t, u32 r, u32 k, u32 (*g)(u32))";

fn write(w: &mut Writer) -> String {
    let prefix = w.global_name("h");
    let define = |w: &mut Writer, text: &str| w.define(text.replace("G_", &format!("{prefix}_")));
    define(w, "typedef struct { u32 a, b, two[2]; u16 c; } G_pair;");
    ["plain", "shown", "array[4]"].iter().for_each(|name| define(w, &format!("static u32 G_{name};")));
    define(w, "static u32 *G_kept;");
    define(w, "static u32 G_step(u32 x) {\nreturn x * 3 + G_plain;\n}");
    define(w, "static u32 G_bump(u32 x) {\nreturn G_shown += x;\n}");
    let (mut count, mut body) = (0, String::new());
    w.several(1..5, |w| {
        if count == 0 || !w.one_in(4) {
            let statement = |w: &mut Writer| match w.one_in(5) && count > 0 {
                true => {
                    let pointer = w.pick(&["p", "s->two", "t.two"]);
                    let undo = if pointer == "t.two" { "G_kept = p;" } else { "" };
                    format!("r += G_f{}({pointer}, s, t, r, k, g); {undo}\n", w.below(count))
                }
                false => format!("{}\n", w.pick(STATEMENTS)),
            };
            body =
                w.several(1..6, statement).concat() + w.pick(&["return r;", "return r & 255;", "return 7;"]);
        }
        let kind =
            w.pick(&["static __attribute__((noinline))", "static", "static __attribute__((noinline))"]);
        define(w, &format!("{kind} u32 G_f{count}{PARAMETERS} {{\n{body}\n}}"));
        count += 1;
    });
    let step = |w: &mut Writer| {
        let pointer = w.pick(&["own", "other", "pair.two"]);
        let (number, function) = (w.pick(&["3", "1", "y", "x & 7"]), w.pick(&["G_step", "G_bump"]));
        let call = format!("x += G_f{}({pointer}, &pair, pair, x, {number}, {function});", w.below(count));
        let places = [
            "own[0]",
            "own[1]",
            "other[0]",
            "pair.a",
            "pair.b",
            "pair.c",
            "pair.two[1]",
            "G_plain",
            "G_shown",
            "G_array[1]",
        ];
        let (written, read) = (w.pick(&places), w.pick(&places));
        let text = format!("{written} += y; {call} y = y * 3 + {read} + {written};");
        if w.one_in(3) { format!("for (int i = 0; i < 3; i++) {{ {text} }}\n") } else { text + "\n" }
    };
    let (steps, start) = (w.several(1..6, step).concat(), "u32 own[2] = {x, 1}, other[2] = {2, y};");
    define(
        w,
        &format!(
            "OPAQUE u32 G_main(u32 x, u32 y) {{\n{start}\nG_pair pair = {{y, x}};\nG_kept = &G_shown;\n{steps}\
            return x + y + own[0] + other[1] + pair.b;\n}}"
        ),
    );
    trials(3, &format!("u32 first = input();\nmix({prefix}_main(first, input()));\n"))
}
