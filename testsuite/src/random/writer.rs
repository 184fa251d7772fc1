//! What every family of shapes writes with: choices, fresh names, and the things that code may use.

use std::ops::Range;

use super::choices::{Choices, Record};
use super::scalar::{INTEGERS, Scalar};

/// An lvalue that is initialised, and that may be evaluated any number of times.
#[derive(Clone)]
pub(crate) struct Place {
    pub(crate) text: String,
    pub(crate) ty: Scalar,
    /// Less than the type's for a bit-field, and for a value that is known to be small.
    pub(crate) bits: u32,
    pub(crate) is_writable: bool,
}

/// So many initialised elements behind a name.
#[derive(Clone)]
pub(crate) struct Array {
    pub(crate) name: String,
    pub(crate) ty: Scalar,
    pub(crate) length: u32,
    pub(crate) is_writable: bool,
}

/// Writes a statement of a family's own, in which others may nest to the given depth.
pub(crate) type Special = fn(&mut Writer, u32) -> String;

/// What the code at hand may do.
#[derive(Clone, Default)]
pub(crate) struct Scope {
    pub(crate) places: Vec<Place>,
    pub(crate) arrays: Vec<Array>,
    pub(crate) special: Option<Special>,
    /// Statements that leave the code at hand, such as `break;`.
    pub(crate) exits: Vec<String>,
    /// Keep to what a vectoriser hopes for: no calls, no `&&` and no division by a variable.
    pub(crate) is_plain: bool,
}

pub(crate) struct Writer {
    choices: Choices,
    pub(crate) scope: Scope,
    /// The name of the part at hand, which starts each name that it defines at file scope.
    pub(crate) part: String,
    /// What the part has put at file scope.
    pub(crate) definitions: String,
    /// Ends each name, so that code with names in it can be repeated.
    pub(crate) name_suffix: &'static str,
    names: u32,
}

impl Writer {
    pub(crate) fn new(choices: Choices) -> Writer {
        Writer {
            choices,
            scope: Scope::default(),
            part: String::new(),
            definitions: String::new(),
            name_suffix: "",
            names: 0,
        }
    }

    pub(crate) fn into_record(self) -> Record {
        self.choices.into_record()
    }

    pub(crate) fn below(&mut self, bound: u32) -> u32 {
        self.choices.number(bound, |random| random.u32(..bound))
    }

    pub(crate) fn within(&mut self, range: Range<u32>) -> u32 {
        range.start + self.below(range.end - range.start)
    }

    /// True once in so many times. False must be the simpler case.
    pub(crate) fn one_in(&mut self, times: u32) -> bool {
        self.choices.number(2, |random| (random.u32(..times) == 0).into()) == 1
    }

    pub(crate) fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len() as u32) as usize].clone()
    }

    pub(crate) fn integer_type(&mut self) -> Scalar {
        self.pick(&INTEGERS)
    }

    /// Writes something that the reducer may simplify on its own.
    pub(crate) fn piece<T>(&mut self, kind: &'static str, write: impl FnOnce(&mut Writer) -> T) -> T {
        self.choices.open(kind);
        let piece = write(self);
        self.choices.close();
        piece
    }

    /// Writes several things, of which the reducer may delete any, even all.
    pub(crate) fn several<T>(
        &mut self,
        counts: Range<usize>,
        mut write: impl FnMut(&mut Writer) -> T,
    ) -> Vec<T> {
        self.piece("list", |w| (0..w.choices.length(counts)).map(|_| w.piece("item", &mut write)).collect())
    }

    /// Writes in a scope of its own, which starts as the present one.
    pub(crate) fn scoped<T>(&mut self, write: impl FnOnce(&mut Writer) -> T) -> T {
        let outer = self.scope.clone();
        let inner = write(self);
        self.scope = outer;
        inner
    }

    /// Writes in an empty scope, as for another function.
    pub(crate) fn isolated<T>(&mut self, write: impl FnOnce(&mut Writer) -> T) -> T {
        self.scoped(|w| {
            w.scope = Scope::default();
            write(w)
        })
    }

    /// A name that no function of the part has used.
    pub(crate) fn local_name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}{}", self.names, self.name_suffix)
    }

    pub(crate) fn global_name(&mut self, stem: &str) -> String {
        let name = self.local_name(stem);
        format!("{}_{name}", self.part)
    }

    pub(crate) fn define(&mut self, definition: String) {
        self.definitions += &(definition + "\n");
    }

    pub(crate) fn add_place(&mut self, text: impl Into<String>, ty: Scalar) {
        self.scope.places.push(Place { text: text.into(), ty, bits: ty.bits(), is_writable: true });
    }

    /// Adds something to read, whose magnitude is at most 2 to the power of `bits`.
    pub(crate) fn add_value(&mut self, text: impl Into<String>, ty: Scalar, bits: u32) {
        self.scope.places.push(Place { text: text.into(), ty, bits, is_writable: false });
    }

    pub(crate) fn add_array(&mut self, name: impl Into<String>, ty: Scalar, length: u32) {
        self.scope.arrays.push(Array { name: name.into(), ty, length, is_writable: true });
    }
}

/// The statement that puts a value into the digest.
pub(crate) fn observed(text: &str, ty: Scalar) -> String {
    format!("{}({text});\n", if ty.is_real() { "mix_real" } else { "mix" })
}
