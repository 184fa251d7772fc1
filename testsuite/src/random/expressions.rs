//! Expressions without effects and without undefined behaviour.
//!
//! Each integer term carries a bound on its magnitude. Arithmetic is left signed, which is what the optimiser
//! reasons most about, wherever the bounds rule out an overflow. Elsewhere it is done in an unsigned type.

use super::scalar::{INTEGERS, REALS, Scalar};
use super::writer::{Place, Writer};

pub(crate) const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];
const CONSTANTS: [i64; 20] = [
    0,
    1,
    2,
    3,
    -1,
    7,
    8,
    31,
    100,
    127,
    128,
    255,
    -128,
    1000,
    32767,
    65535,
    0xff00,
    0x7fff_ffff,
    0xffff_ffff,
    0x1_0000_0001,
];
const REAL_CONSTANTS: [&str; 8] = ["1.0", "0.0", "2.0", "0.5", "-1.0", "-0.0", "3.0", "0.1"];

/// An integer whose magnitude is at most 2 to the power of `bits`. Below 32 bits it is promoted to `int`.
#[derive(Clone)]
pub(crate) struct Term {
    pub(crate) text: String,
    pub(crate) bits: u32,
}

fn term(text: String, bits: u32) -> Term {
    Term { text, bits }
}

impl Writer {
    /// A place of the scope that suits, which may be an element of one of its arrays.
    pub(crate) fn place_where(&mut self, suits: impl Fn(Scalar, bool) -> bool) -> Option<Place> {
        self.piece("place", |w| {
            let places = w.scope.places.iter().filter(|place| suits(place.ty, place.is_writable));
            let arrays = w.scope.arrays.iter().filter(|array| suits(array.ty, array.is_writable));
            let (places, arrays): (Vec<_>, Vec<_>) = (places.cloned().collect(), arrays.cloned().collect());
            if arrays.is_empty() || (!places.is_empty() && !w.one_in(3)) {
                return (!places.is_empty()).then(|| w.pick(&places));
            }
            let array = w.pick(&arrays);
            let keys: Vec<Place> = w.scope.places.iter().filter(|key| !key.ty.is_real()).cloned().collect();
            let index = match !keys.is_empty() && !w.scope.is_plain && w.one_in(4) {
                true => format!("(u32){} % {}", w.pick(&keys).text, array.length),
                false if w.one_in(3) => w.below(array.length).to_string(),
                false => w.below(array.length.min(3)).to_string(),
            };
            let text = format!("{}[{index}]", array.name);
            Some(Place { text, ty: array.ty, bits: array.ty.bits(), is_writable: array.is_writable })
        })
    }

    /// Something to assign to a place of this type.
    pub(crate) fn value(&mut self, ty: Scalar, depth: u32) -> String {
        if ty.is_real() { self.real(ty, depth) } else { self.integer(depth).text }
    }

    pub(crate) fn integer(&mut self, depth: u32) -> Term {
        self.piece("integer", |w| match w.below(if depth == 0 { 1 } else { 6 }) {
            0 => w.leaf(),
            1 | 2 => w.arithmetic(depth - 1),
            3 => w.selection(depth - 1),
            4 => w.bitwise(depth - 1),
            _ if w.scope.is_plain => w.bitwise(depth - 1),
            _ => w.uncommon(depth - 1),
        })
    }

    fn leaf(&mut self) -> Term {
        let place = if self.below(5) == 0 { None } else { self.place_where(|_, _| true) };
        match place {
            Some(Place { text, ty, .. }) if ty.is_real() => {
                term(format!("({text} > -1e6 && {text} < 1e6 ? (i32){text} : 0)"), 20)
            }
            // Compilers disagree on the type of a bit-field that is wider than `int`.
            Some(Place { text, ty, bits, .. }) if ty.bits() == 64 && bits < 64 => {
                term(format!("({ty}){text}"), 64)
            }
            Some(place) => term(place.text, place.bits),
            None => match self.pick(&CONSTANTS[..if self.scope.is_plain { 14 } else { 20 }]) {
                0xffff_ffff => term("0xffffffff".into(), 32),
                large @ 0x1_0000_0000.. => term(format!("{large}LL"), 64),
                negative @ ..0 => term(format!("({negative})"), 7),
                number => term(number.to_string(), 64 - number.leading_zeros()),
            },
        }
    }

    fn arithmetic(&mut self, depth: u32) -> Term {
        let (op, a, b) = (self.pick(&["+", "-", "*", "+"]), self.integer(depth), self.integer(depth));
        let widest = a.bits.max(b.bits);
        let (bits, a, b) = (if op == "*" { a.bits + b.bits } else { widest + 1 }, a.text, b.text);
        match bits {
            ..31 if widest < 32 => term(format!("({a} {op} {b})"), bits),
            _ if widest > 32 => term(format!("((u64){a} {op} (u64){b})"), 64),
            _ if self.one_in(5) => term(format!("((i64)(i32){a} {op} (i32){b})"), 64),
            _ => term(format!("((u32){a} {op} (u32){b})"), 32),
        }
    }

    fn selection(&mut self, depth: u32) -> Term {
        let (form, a, b) = (self.below(5), self.integer(depth), self.integer(depth));
        let (widest, a_bits, a, b) = (a.bits.max(b.bits), a.bits, a.text, b.text);
        match form {
            0 => term(format!("({a} {} {b} ? {a} : {b})", self.pick(&COMPARISONS[..4])), widest),
            1 => term(format!("({} ? {a} : {b})", self.condition(0)), widest),
            2 if widest < 30 => term(format!("({a} - {b} < 0 ? -({a} - {b}) : {a} - {b})"), widest + 1),
            3 => term(format!("({a} < 0 ? 0 : {a} > 255 ? 255 : {a})"), a_bits.max(8)),
            _ => term(self.condition(depth), 1),
        }
    }

    fn bitwise(&mut self, depth: u32) -> Term {
        let (form, Term { text: a, bits }) = (self.below(7), self.integer(depth));
        let width = if bits > 32 { 64 } else { 32 };
        match form {
            0 | 1 => {
                let (op, b) = (self.pick(&["&", "|", "^"]), self.integer(depth));
                let widest = bits.max(b.bits);
                term(format!("({a} {op} {})", b.text), widest + u32::from(widest < 32))
            }
            2 => term(format!("({a} >> {})", self.shift_count(width)), bits),
            3 => term(format!("((u{width}){a} << {})", self.shift_count(width)), width),
            4 => {
                term(format!("({a} {} {})", self.pick(&["/", "%"]), self.pick(&[2, 3, 7, 8, 10, 255])), bits)
            }
            _ => {
                let ty = self.pick(&INTEGERS);
                term(format!("(({ty}){a})"), ty.bits())
            }
        }
    }

    fn shift_count(&mut self, width: u32) -> String {
        match self.one_in(5) {
            true => format!("({} & {})", self.integer(0).text, width - 1),
            false => (self.pick(&[1, 2, 4, 7, 8, 15, 16, 17, 31, 32, 63]) % width).to_string(),
        }
    }

    fn uncommon(&mut self, depth: u32) -> Term {
        let (form, a, b) = (self.below(9), self.integer(depth), self.integer(0));
        let (widest, a_bits, a, b) = (a.bits.max(b.bits), a.bits, a.text, b.text);
        let (width, suffix) = if widest > 32 { (64, "ll") } else { (32, "") };
        let unsigned = format!("(u{width}){a}");
        match form {
            0 => term(format!("opaque({a})"), 32),
            1 => term(format!("({b} > 0 ? {a} {} {b} : {a})", self.pick(&["/", "%"])), widest),
            2 if a_bits < 30 => term(format!("({}{a})", self.pick(&["-", "~", "!"])), a_bits + 1),
            2 => term(format!("({}{unsigned})", self.pick(&["-", "~"])), width),
            3 => term(
                format!("({unsigned} << ({b} & {0}) | {unsigned} >> (-(u32){b} & {0}))", width - 1),
                width,
            ),
            4 => {
                let count = self.pick(&["clz", "ctz", "popcount", "ffs", "parity"]);
                term(format!("({unsigned} ? __builtin_{count}{suffix}({a}) : {width})"), 7)
            }
            5 => term(format!("(u{width})__builtin_bswap{width}({a})"), width),
            6 => {
                let (op, ty) = (self.pick(&["add", "sub", "mul"]), self.pick(&INTEGERS));
                let text = format!(
                    "({{ {ty} exact; __builtin_{op}_overflow({a}, {b}, &exact) ? ({ty})1 : exact; }})"
                );
                term(text, ty.bits())
            }
            7 => term(format!("(u32)((u64)(u32){a} * (u32){b} >> 32)"), 32),
            _ => term(format!("(int)__builtin_expect({}, {})", self.condition(0), self.below(2)), 1),
        }
    }

    /// An `int` that is 0 or 1, in parentheses.
    pub(crate) fn condition(&mut self, depth: u32) -> String {
        self.piece("condition", |w| {
            let form = w.below(if w.scope.is_plain { 5 } else { 10 });
            let (left, right) = match w.place_where(|_, _| true) {
                Some(place) if place.ty.is_real() => (place.text, w.real(place.ty, 0)),
                _ => (w.integer(depth).text, w.integer(0).text),
            };
            if form < 4 {
                return format!("({left} {} {right})", w.pick(&COMPARISONS));
            }
            let (low, length, gap) = (w.pick(&[0, 1, 2, 12, 48, 65]), w.below(30), w.pick(&[8, 16, 32, 64]));
            let range = |low: u32| format!("{left} >= {low} && {left} <= {}", low + length);
            match form {
                4 => format!("({})", range(low)),
                5 => format!("({} || {})", range(low), range(low + gap)),
                6 => format!("({left} != {low} && {left} != {})", low + gap),
                7 => format!("(({} & {}) != 0)", w.integer(0).text, w.pick(&[1, 2, 3, 128])),
                _ => format!("({left} > {right} {} {})", w.pick(&["&&", "||", "&", "|"]), w.condition(0)),
            }
        })
    }

    /// A floating value. It may be infinite or a NaN, whose sign nothing observes.
    pub(crate) fn real(&mut self, ty: Scalar, depth: u32) -> String {
        self.piece("real", |w| {
            let suffix = if ty == Scalar::F32 { "f" } else { "" };
            let form = w.below(if depth == 0 { 5 } else { 16 });
            match form {
                1..5 if let Some(place) = w.place_where(|ty, _| ty.is_real()) => return place.text,
                1 | 2 => return format!("({ty}){}", w.integer(0).text),
                0..5 => return format!("({}{suffix})", w.pick(&REAL_CONSTANTS)),
                _ => {}
            }
            let (a, b) = (w.real(ty, depth - 1), w.real(ty, depth - 1));
            match form {
                5..11 => format!("({a} {} {b})", w.pick(&["+", "-", "*", "+", "*", "/"])),
                11 => format!("({a} {} {b} ? {a} : {b})", w.pick(&COMPARISONS[..4])),
                12 => format!("({} ? {a} : {b})", w.condition(0)),
                13 => format!("({}({a}))", w.pick(&["-", "__builtin_fabs"])),
                14 => format!("({ty}){}", w.integer(depth - 1).text),
                _ => format!("({}){a}", w.pick(&REALS)),
            }
        })
    }
}
