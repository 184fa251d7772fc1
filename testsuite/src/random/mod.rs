//! Random C programs without undefined behaviour, and the program `psi-random` that tests psicc with them.
//!
//! `shapes` holds a file for each family of programs, written with `writer`, `expressions` and `statements`.
//! `compare` builds and runs them in each `configuration`, and `reduce` makes a failing one small. `large`
//! writes programs of any size, to test growth, and `mutate` damages valid files, to test their readers.

mod choices;
mod command;
mod compare;
mod configuration;
mod expressions;
mod large;
mod mutate;
mod program;
mod reduce;
mod scalar;
mod shapes;
mod split;
mod statements;
mod writer;

pub use command::main;
