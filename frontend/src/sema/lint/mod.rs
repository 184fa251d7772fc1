//! Warnings about code that is valid but probably wrong.
//!
//! Nothing here changes the tree. A false warning costs more than a missed one, so each check keeps to the
//! cases that are certain, and stays quiet about what macros expand to where gcc and clang do.

mod arithmetic;
mod bounds;
mod call;
mod comparison;
mod expression;
mod flow;
mod format;
mod sequence;
mod statement;
mod unassigned;
mod unused;
