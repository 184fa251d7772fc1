//! Sums and differences of several words, with each way of writing a link's carry, alone and as two chains that alternate.

use super::Family;
use crate::random::scalar::Scalar::{self, U32, U64};
use crate::random::statements::trials;
use crate::random::writer::{Writer, observed};

pub(super) const FAMILY: Family = Family::new("carries", 1, write);

const WORDS: u32 = 12;

fn write(w: &mut Writer) -> String {
    let word = w.pick(&[U64, U32]);
    let call = w.function(&format!("{word} *p"), "data", |w| {
        w.add_array("p", word, WORDS);
        // A carry that starts as any number is no chain, and must not become one.
        let starts = ["0", "0", "x & 1", "p[0]"];
        let declarations = format!("{word} c = {}, d = {}, s, t, k;\n", w.pick(&starts), w.pick(&starts));
        let (first, second) = (w.pick(&['+', '-']), w.pick(&['+', '+', '-']));
        let links = w.several(2..7, |w| {
            let (carry, sign) = w.pick(&[("c", first), ("d", second)]);
            let [to, a, b] = [(); 3].map(|()| w.below(WORDS / 2));
            match w.below(7) {
                0..4 => link(w, word, sign, carry, [to, a, b].map(|at| format!("p[{at}]"))),
                4 => {
                    let body = link(w, word, sign, carry, [to, a, b].map(|at| format!("p[i + {at}]")));
                    format!("for (int i = 0; i < (y & 3) + 2; i++) {{ {body} }}\n")
                }
                5 => double_word(w, sign, [to, a, b]),
                _ => w.assignment() + "\n",
            }
        });
        format!("{declarations}{}{}{}", links.concat(), observed("c", word), observed("d", word))
    });
    // Only words of all ones pass a carry on.
    let edges = format!("for (int i = trial % 3; i < {WORDS}; i += 3) data[i] = -({word})(i & 1);\n");
    let trial = format!("fill_{word}(data, {WORDS});\n{edges}{call}mix_{word}(data, {WORDS});\n");
    format!("{word} data[{WORDS}];\n{}", trials(6, &trial))
}

fn link(w: &mut Writer, word: Scalar, sign: char, carry: &str, [to, a, b]: [String; 3]) -> String {
    let (join, name) = (w.pick(&['+', '|', '^']), if sign == '+' { "add" } else { "sub" });
    let (b, last) = if w.one_in(3) { (carry, &*b) } else { (&*b, carry) };
    let steps = match (w.below(3), sign) {
        (0, _) => format!(
            "k = __builtin_{name}_overflow({a}, {b}, &s), k {join}= __builtin_{name}_overflow(s, {last}, &t)"
        ),
        (1, _) if word == U32 => format!(
            "t = ({U64}){a} {sign} {b} {sign} {last}, k = (({U64}){a} {sign} {b} {sign} {last}) >> 32 & 1"
        ),
        (_, '+') => {
            format!("s = {a} + {b}, t = s + {last}, k = (s < {b}) {join} (t < {})", w.pick(&["s", last]))
        }
        _ => format!(
            "s = {a} - {b}, t = s - {last}, k = ({a} < {b}) {join} ({})",
            w.pick(&["t > s".into(), format!("s < {last}")])
        ),
    };
    format!("{steps}, {to} = t, {carry} = k;\n")
}

/// A sum of two words, as `__int128` has it. The result may take the place of an operand.
fn double_word(w: &mut Writer, sign: char, [to, a, b]: [u32; 3]) -> String {
    let carry = if sign == '+' { format!("s < p[{}]", w.pick(&[a, b])) } else { format!("p[{a}] < p[{b}]") };
    let between = w.pick(&["", "", "mix(s), ", "c ^= s, "]);
    format!(
        "s = p[{a}] {sign} p[{b}], {between}t = p[{a} + 1] {sign} p[{b} + 1] {sign} ({carry}), p[{to}] = s, p[{to} + 1] = t;\n"
    )
}
