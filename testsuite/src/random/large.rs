//! One large function or module, made of a few random statements that repeat.
//!
//! The result is a template for `growth`. Each repetition has a variable of its own and may use those of others.
//! What varies is where the variables live, and how control passes among the repetitions. These programs are only
//! compiled, so they need not end.

use super::choices::Choices;
use super::scalar::Scalar::U32;
use super::writer::Writer;

const PRELUDE: &str = "typedef signed char i8; typedef short i16; typedef int i32; typedef long long i64;
typedef unsigned char u8; typedef unsigned short u16; typedef unsigned u32; typedef unsigned long long u64;
u32 opaque(u32); void mix(u64), drop(u32 *);
";
const PARAMETERS: &str = "u32 *p, u32 x, u32 y";

/// What stands before the repetitions, one of them around its `BODY`, what ends them, and a way to leave one.
const IN_ONE_FUNCTION: [[&str; 4]; 10] = [
    ["", "BODY", "", "goto out;"],
    ["", "if (p[$i] > x) { BODY }", "", "goto out;"],
    ["", "if (x == p[$i]) { BODY } else", ";", "return y;"],
    ["for (; y; y--) {", "BODY", "}", "continue;"],
    ["for (;;) switch (*p++) {", "case $i: { BODY } break;", "default: goto out; }", "return x;"],
    ["switch (y) {", "case $i: { BODY }", "}", "break;"],
    [
        "for (u32 s = 0;;) switch (s) {",
        "case $i: { BODY } s = *p++ > 9 ? $next : $far; break;",
        "}",
        "goto out;",
    ],
    ["", "at$i: { BODY } if (*p++ == $i) goto at$far;", "", "goto at0;"],
    ["", "for (u32 j = 0; j < y; j++) { x += p[j]; BODY }", "", "break;"],
    ["", "__attribute__((cleanup(drop))) u32 held$i = x; BODY", "", "return y;"],
];

/// The calls that end each small function, and those that the one exported function makes.
const IN_MANY_FUNCTIONS: [[&str; 2]; 4] = [
    ["x", "x += f$i(p, x, y);"],
    ["f$next(p, x, y) ^ y", "x = f0(p, x, y);"],
    ["x ? f$next(p, x - 1, y) + f$far(p, y, x) : y", "x = f0(p, x, y);"],
    ["y & 1 ? f$far(p, x, y / 2) : x", "if (p[$i]) x = f$i(p, x, $i);"],
];

/// The declaration of the variables, and the name of the one with the index `#`. The first two suit a module.
const STORAGES: [[&str; 2]; 7] = [
    ["static u32 v$i;\nstatic u32 v$size;", "v#"],
    ["static struct {\nu32 m$i;\nu32 m$size; } v;", "v.m#"],
    ["u32 v$i = 0;\nu32 v$size = 0;", "v#"],
    ["u32 v$i = 0;\nu32 v$size = 0;", "v#"],
    ["u32 v$i = p[$i];\nu32 v$size = 0;", "v#"],
    ["u32 v[$size + 1] = {0};", "v[#]"],
    ["", "p[#]"],
];

pub(crate) fn template(seed: u64) -> String {
    let w = &mut Writer::new(Choices::random(seed));
    w.name_suffix = "_$i";
    let is_module = w.one_in(5);
    let [declarations, variable] = w.pick(&STORAGES[..if is_module { 2 } else { STORAGES.len() }]);
    let own = variable.replace('#', "$i");
    let others = w.several(0..3, |w| variable.replace('#', w.pick(&["$next", "$far", "0"])));
    for place in [&own, &own, "x", "x", "y", "p[$i]"].into_iter().chain(others.iter().map(String::as_str)) {
        w.add_place(place, U32);
    }
    w.add_value("$i", U32, 20);
    w.scope.special = Some(|w, _| format!("x = opaque({});", w.integer(0).text));
    let results = if w.one_in(3) { String::new() } else { format!("mix({own});") };
    let [opening, repetition, closing, exit] = w.pick(&IN_ONE_FUNCTION);
    w.scope.exits.extend(vec![if is_module { "return y;" } else { exit }.to_owned(); 2]);
    let assignment = format!("{own} = {}; ", w.integer(1).text);
    let body = assignment + &w.statements(1..3, 1).replace('\n', " ");
    if is_module {
        let ([calls, entry], kind) = (w.pick(&IN_MANY_FUNCTIONS), w.pick(&["static", "static inline", ""]));
        return format!(
            "{PRELUDE}{declarations}\n{kind} u32 f$i({PARAMETERS});\nu32 f$size({PARAMETERS});\n\
             {kind} u32 f$i({PARAMETERS}) {{ {body}return {calls}; }}\n\
             u32 f({PARAMETERS}) {{\n{entry}\n{results}\nreturn x;\n}}\n"
        );
    }
    // No jump may enter the scope of a cleanup, so the label stands outside the block.
    let repetition = repetition.replace("BODY", &body);
    format!(
        "{PRELUDE}u32 f({PARAMETERS}) {{\n{declarations}\n{{ {opening}\n{repetition}\n{closing} }}\nout:\n{results}\nreturn x;\n}}\n"
    )
}
