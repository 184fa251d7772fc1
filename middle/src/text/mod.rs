//! The IR as text, for people and tests to read and write. `docs/ir.md` describes the form.
//!
//! Nothing is lost on the way: printing a module, parsing the text and printing again gives the same text.
//! Each declaration and each instruction is one line. Floating values are written where they are used.

mod attributes;
mod debug;
mod field;
mod lexer;
mod names;
mod parse_function;
mod parse_module;
mod print_function;
mod print_module;
mod words;

pub use lexer::ParseError;
pub use parse_module::parse;
pub(crate) use print_function::print_function;
pub use print_function::print_inst;
pub use print_module::print;

/// The first line of a module names this version of the form. Each version only adds to the one before.
const VERSION: u32 = 2;

#[cfg(test)]
mod tests;
