//! The text of plain data, such as attributes and debug information. Each type states its form once, and that both
//! writes and reads it.
//!
//! A record is its fields in order, a variant a word and then its fields, a list `[a, b]`, and nothing `-`.

use std::num::NonZeroU16;

use cranelift_entity::packed_option::{PackedOption, ReservedValue};

use super::lexer::{Line, Parsed, quoted};
use super::names::{Names, name};
use crate::ir::{Symbol, Symbols};
use crate::machine::Machine;

/// Text in the making.
pub(super) struct Writer<'a> {
    pub(super) text: String,
    pub(super) symbols: &'a Symbols,
    pub(super) machine: &'static Machine,
}

impl Writer<'_> {
    pub(super) fn word(&mut self, word: impl std::fmt::Display) {
        if !self.text.ends_with(['[', ' ', '\n']) && !self.text.is_empty() {
            self.text.push(' ');
        }
        self.text += &word.to_string();
    }

    pub(super) fn start(&mut self, start: &str, field: &impl Field) {
        self.text += start;
        field.write(self);
    }

    pub(super) fn line(&mut self, start: &str, field: &impl Field) {
        self.start(start, field);
        self.text.push('\n');
    }
}

pub(super) trait Field: Sized {
    fn write(&self, out: &mut Writer);
    fn read(line: &mut Line, names: &Names) -> Parsed<Self>;
}

macro_rules! numbers {
    ($($ty:ty),*) => {$(
        impl Field for $ty {
            fn write(&self, out: &mut Writer) {
                out.word(self);
            }

            fn read(line: &mut Line, _: &Names) -> Parsed<Self> {
                line.number()
            }
        }
    )*};
}

numbers!(bool, u8, u16, u32, u64, i32, i64, i128, NonZeroU16);

/// Structs, by their fields.
macro_rules! records {
    ($($ty:ty { $($field:ident),* })*) => {$(
        impl Field for $ty {
            fn write(&self, out: &mut Writer) {
                let Self { $($field),* } = self;
                $($field.write(out);)*
            }

            fn read(line: &mut Line, names: &Names) -> Parsed<Self> {
                Ok(Self { $($field: Field::read(line, names)?),* })
            }
        }
    )*};
}

/// Enumerations, by a word for each variant and names for its fields.
macro_rules! variants {
    ($($ty:ty { $($word:literal: $variant:ident $(($($item:ident),*))? $({ $($field:ident),* })?),* $(,)? })*) => {$(
        impl Field for $ty {
            fn write(&self, out: &mut Writer) {
                match self {
                    $(Self::$variant $(($($item),*))? $({ $($field),* })? => {
                        out.word($word);
                        $($($item.write(out);)*)?
                        $($($field.write(out);)*)?
                    })*
                }
            }

            fn read(line: &mut Line, _names: &Names) -> Parsed<Self> {
                $(if line.eat($word) {
                    $($(let $item = Field::read(line, _names)?;)*)?
                    $($(let $field = Field::read(line, _names)?;)*)?
                    return Ok(Self::$variant $(($($item),*))? $({ $($field),* })?);
                })*
                line.expected(&[$($word),*].join(" or "))
            }
        }
    )*};
}

/// Structs that are mostly as by default: a word and the value for each field that is not, in any order.
macro_rules! settings {
    ($($ty:ty { $($word:literal: $($path:ident).+),* $(,)? })*) => {$(
        impl Field for $ty {
            fn write(&self, out: &mut Writer) {
                let usual = Self::default();
                $(if self.$($path).+ != usual.$($path).+ {
                    out.word($word);
                    self.$($path).+.write(out);
                })*
            }

            fn read(line: &mut Line, names: &Names) -> Parsed<Self> {
                let mut settings = Self::default();
                loop {
                    $(if line.eat($word) {
                        settings.$($path).+ = Field::read(line, names)?;
                        continue;
                    })*
                    return Ok(settings);
                }
            }
        }
    )*};
}

pub(super) use {records, settings, variants};

impl Field for String {
    fn write(&self, out: &mut Writer) {
        out.word(quoted(self));
    }

    fn read(line: &mut Line, _: &Names) -> Parsed<Self> {
        line.string()
    }
}

impl Field for Symbol {
    fn write(&self, out: &mut Writer) {
        out.word(name(out.symbols, *self));
    }

    fn read(line: &mut Line, names: &Names) -> Parsed<Self> {
        names.symbol(line)
    }
}

/// What it holds must not itself start with an option.
impl<T: Field> Field for Option<T> {
    fn write(&self, out: &mut Writer) {
        match self {
            Some(field) => field.write(out),
            None => out.word("-"),
        }
    }

    fn read(line: &mut Line, names: &Names) -> Parsed<Self> {
        (!line.eat("-")).then(|| T::read(line, names)).transpose()
    }
}

impl<T: Field + ReservedValue + Copy> Field for PackedOption<T> {
    fn write(&self, out: &mut Writer) {
        self.expand().write(out);
    }

    fn read(line: &mut Line, names: &Names) -> Parsed<Self> {
        Option::read(line, names).map(Self::from)
    }
}

impl<T: Field> Field for Box<T> {
    fn write(&self, out: &mut Writer) {
        (**self).write(out);
    }

    fn read(line: &mut Line, names: &Names) -> Parsed<Self> {
        T::read(line, names).map(Box::new)
    }
}

impl<A: Field, B: Field> Field for (A, B) {
    fn write(&self, out: &mut Writer) {
        self.0.write(out);
        self.1.write(out);
    }

    fn read(line: &mut Line, names: &Names) -> Parsed<Self> {
        Ok((A::read(line, names)?, B::read(line, names)?))
    }
}

impl<T: Field> Field for Vec<T> {
    fn write(&self, out: &mut Writer) {
        write_list(out, self, |out, item| item.write(out));
    }

    fn read(line: &mut Line, names: &Names) -> Parsed<Self> {
        let mut items = Vec::new();
        line.list("[]", |line| T::read(line, names).map(|item| items.push(item)))?;
        Ok(items)
    }
}

pub(super) fn write_list<T>(
    out: &mut Writer,
    items: impl IntoIterator<Item = T>,
    write: impl Fn(&mut Writer, T),
) {
    out.word("[");
    for (index, item) in items.into_iter().enumerate() {
        out.text += if index > 0 { "," } else { "" };
        write(out, item);
    }
    out.text.push(']');
}
