//! Floating-point values of both widths among integers, with infinities, NaNs and signed zeros. Every machine
//! must compute the same bits.

use super::Family;
use crate::random::scalar::REALS;
use crate::random::statements::trials;
use crate::random::writer::{Writer, observed};

pub(super) const FAMILY: Family = Family::new("floats", 2, write);

fn write(w: &mut Writer) -> String {
    let [element, first, second] = [(); 3].map(|()| w.pick(&REALS));
    let parameters = format!("{element} *p, {first} a, {second} b");
    let call = w.function(&parameters, "data, data[trial], 1 / data[trial + 1]", |w| {
        w.add_array("p", element, 12);
        w.add_place("a", first);
        w.add_place("b", second);
        let ty = w.pick(&REALS);
        let (name, declaration) = w.variable(ty);
        let results = observed("a", first) + &observed("b", second) + &observed(&name, ty);
        format!("{declaration}{}{results}", w.statements(2..5, 2))
    });
    let trial = format!("fill_{element}(data, 12);\n{call}mix_{element}(data, 12);\n");
    format!("{element} data[12];\n{}", trials(5, &trial))
}
