//! The actions for expressions (C17 6.5).
//!
//! An action takes its operands as the parser got them, places or values, and applies the conversions that
//! its operator calls for.

mod access;
mod assign;
mod binary;
mod call;
mod cast;
mod choice;
mod complex;
mod convert;
mod number;
mod text;
mod unary;
mod vector;

pub(super) use assign::Purpose;

pub(crate) use choice::Association;
