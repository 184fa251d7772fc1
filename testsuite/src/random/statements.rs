//! Statements over the places of the scope, and the functions that hold them. Every loop ends soon.

use std::ops::Range;

use super::scalar::Scalar;
use super::writer::{Place, Writer, observed};

/// The parameters that every function has.
const INPUTS: [&str; 3] = ["x", "y", "z"];

impl Writer {
    pub(crate) fn statements(&mut self, counts: Range<usize>, depth: u32) -> String {
        self.several(counts, |w| w.statement(depth) + "\n").concat()
    }

    pub(crate) fn block(&mut self, depth: u32) -> String {
        format!("{{\n{}}}", self.statements(1..3, depth))
    }

    pub(crate) fn statement(&mut self, depth: u32) -> String {
        self.piece("statement", |w| match w.below(if depth == 0 { 9 } else { 17 }) {
            5..8 if let Some(special) = w.scope.special => w.scoped(|w| special(w, depth.saturating_sub(1))),
            8 if !w.scope.exits.is_empty() => {
                let exits = w.scope.exits.clone();
                format!("if ({}) {{ {} }}", w.condition(0), w.pick(&exits))
            }
            4 if !w.scope.is_plain => format!("mix({});", w.integer(1).text),
            0..9 => w.assignment(),
            9 | 10 => format!("if ({}) {}", w.condition(1), w.block(depth - 1)),
            11 => format!("if ({}) {} else {}", w.condition(1), w.block(depth - 1), w.block(0)),
            12..15 => w.scoped(|w| w.counted_loop(depth - 1)),
            15 => w.switch(depth - 1),
            _ => w.scoped(|w| {
                let label = w.local_name("out");
                w.scope.exits.push(format!("goto {label};"));
                format!("{{ {} {label}:; }}", w.block(depth - 1))
            }),
        })
    }

    pub(crate) fn assignment(&mut self) -> String {
        let Some(Place { text, ty, bits, .. }) = self.place_where(|_, is_writable| is_writable) else {
            return ";".into();
        };
        let (form, depth) = (self.below(6), self.below(3));
        let value = self.value(ty, depth);
        let wraps = !ty.is_signed() && bits == ty.bits() && bits >= 32;
        match form {
            0..3 => format!("{text} = {value};"),
            _ if ty.is_real() => format!("{text} {}= {value};", self.pick(&["+", "-", "*"])),
            3 => format!("{text} {}= {value};", self.pick(&["^", "|", "&"])),
            4 if wraps || (bits < 31 && ty.bits() <= 32) => format!("{text}{};", self.pick(&["++", "--"])),
            _ => format!("{text} {}= ({}){value};", self.pick(&["+", "-"]), ty.wrapping()),
        }
    }

    /// A loop in which the counter, and the elements that it indexes, can be used.
    fn counted_loop(&mut self, depth: u32) -> String {
        let i = self.local_name("i_");
        let shortest = self.scope.arrays.iter().map(|array| array.length).min().unwrap_or(9);
        let most = shortest.min(if depth == 0 { 24 } else { 5 });
        let limit = match self.one_in(2) {
            true => format!("(int)((u32){} % {})", self.integer(0).text, most + 1),
            false => (most - self.below(most)).to_string(),
        };
        for array in self.scope.arrays.clone() {
            let offset = self.below((array.length - most + 1).min(3));
            let text = format!("{}[{i} + {offset}]", array.name);
            let place = Place { text, ty: array.ty, bits: array.ty.bits(), is_writable: array.is_writable };
            self.scope.places.extend([place.clone(), place]);
        }
        self.add_value(&i, Scalar::I32, 5);
        self.scope.exits.extend(["break;".into(), "continue;".into()]);
        let header = match self.below(4) {
            0 | 1 => format!("int {i} = 0, {i}_end = {limit}; {i} < {i}_end; {i}++"),
            2 => format!("int {i} = {limit}; {i}-- > 0;"),
            _ => format!("int {i} = 0; {i} < {limit}; {i} += {}", self.within(1..4)),
        };
        format!("for ({header}) {}", self.block(depth))
    }

    fn switch(&mut self, depth: u32) -> String {
        let (key, mut value) = (self.integer(1).text, -2);
        let cases = self.several(1..7, |w| {
            let first = value + w.pick(&[1, 1, 1, 2, 3]);
            value = first + w.pick(&[0, 0, 0, 0, 2]);
            let label = if value == first { first.to_string() } else { format!("{first} ... {value}") };
            let inner = if w.one_in(4) { depth } else { 0 };
            format!("case {label}: {} {}\n", w.statement(inner), w.pick(&["break;", "break;", "break;", ""]))
        });
        let otherwise =
            if self.one_in(2) { format!("default: {}\n", self.statement(0)) } else { String::new() };
        // A narrow mask makes cases impossible, or the default.
        let mask = self.pick(&[15, 15, 3, 1, 6]);
        format!("switch ((int)({key} & {mask}) - 1) {{\n{}{otherwise}}}", cases.concat())
    }

    /// Declares a local variable, and adds it to the scope.
    pub(crate) fn variable(&mut self, ty: Scalar) -> (String, String) {
        let name = self.local_name("v");
        let declaration = format!("{ty} {name} = {};\n", self.value(ty, 0));
        self.add_place(&name, ty);
        (name, declaration)
    }

    /// Defines a function that is never inlined, and gives a call of it.
    ///
    /// Besides `parameters`, for which the call has `arguments`, it has three integers. `body` writes its
    /// statements, which may use those and a few locals, and may return early.
    pub(crate) fn function(
        &mut self,
        parameters: &str,
        arguments: &str,
        body: impl FnOnce(&mut Writer) -> String,
    ) -> String {
        let name = self.global_name("f");
        let comma = if parameters.is_empty() { "" } else { ", " };
        let definition = self.scoped(|w| {
            let inputs = INPUTS.map(|input| {
                let ty = w.integer_type();
                w.add_place(input, ty);
                format!("{ty} {input}")
            });
            let mut results = String::new();
            let locals = w.several(0..3, |w| {
                let ty = w.integer_type();
                let (name, declaration) = w.variable(ty);
                results += &observed(&name, ty);
                declaration
            });
            w.scope.exits.push("return (u64)y + 1;".into());
            let (inputs, locals, body) = (inputs.join(", "), locals.concat(), w.piece("body", body));
            let result = "return (u64)x * 961 + (u64)y * 31 + (u64)z;";
            format!("OPAQUE u64 {name}({parameters}{comma}{inputs}) {{\n{locals}{body}{results}{result}\n}}")
        });
        self.define(definition);
        format!("{{ u64 x = input(), y = input(); mix({name}({arguments}{comma}x, y, input())); }}\n")
    }
}

/// Runs the statements a few times, with the number of each time in `trial`.
pub(crate) fn trials(count: u32, statements: &str) -> String {
    format!("for (int trial = 0; trial < {count}; trial++) {{\n{statements}}}\n")
}
