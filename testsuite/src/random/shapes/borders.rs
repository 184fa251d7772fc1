//! Accesses and arithmetic that stop just short of a fault, which the sanitisers' checks must let pass when they are
//! merged, pruned and hoisted: the last bytes of allocations, loops that do not run, and sums at the ends of their range.

use super::{Family, Needs};
use crate::random::scalar::Scalar::{I32, U8, U16, U32, U64};
use crate::random::statements::trials;
use crate::random::writer::{Writer, observed};

pub(super) const FAMILY: Family = Family::new("borders", 1, write).needing(Needs::Machine);

fn write(w: &mut Writer) -> String {
    let (element, length) = (w.pick(&[U8, U16, U32, U64]), w.within(1..14));
    // `q` is null just if `n` is zero.
    let call = w.function(&format!("{element} *p, {element} *q, int n"), "data, trial % 3 ? data : 0, trial % 3", |w| {
        w.add_array("p", element, length);
        let steps = w.several(2..7, |w| {
            let [at, other] = [(); 2].map(|()| w.below(length));
            let last = length - 1;
            match w.below(9) {
                0 => format!("p[{last}] += p[{at}] ^ p[{other}];\n"),
                1 => format!("for (int i = 0; i < n; i++) sum += q[{at}], p[{other}] += i;\n"),
                2 => format!("for (int i = 0; i < 3; i++) {{ if (!n) break; sum ^= q[{at}] + i; }}\n"),
                3 => format!("for (int i = 0; i < 4; i++) if (i < n) q[{at}] += sum;\n"),
                4 => format!("for ({element} *r = p + {length}; r != p + {at};) sum = sum * 3 + *--r;\n"),
                5 => format!("for (int i = 0; i < 20; i++) if (i + {at} < {length}) sum += p[i + {at}];\n"),
                6 => format!("for (int i = 2147483647 - n; i < 2147483647; i++) edge = i + 1 - {at};\n"),
                7 => format!("{{ {element} local[{length}]; memcpy(local, p, sizeof local); sum += local[(unsigned)x % {length}]; }}\n"),
                _ => w.statements(1..3, 1),
            }
        });
        format!("{U32} sum = 0;\n{I32} edge = 0;\n{}{}{}", steps.concat(), observed("sum", U32), observed("edge", I32))
    });
    let trial = format!("fill_{element}(data, {length});\n{call}mix_{element}(data, {length});\n");
    format!("{element} *data = malloc({length} * sizeof *data);\n{}free(data);\n", trials(3, &trial))
}
