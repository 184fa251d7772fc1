//! Why a function could not be compiled.

use std::fmt;

use psicc_middle::ir::Loc;

/// Why a function could not be compiled.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub function: String,
    /// The instruction at fault, if one is.
    pub loc: Loc,
    pub message: String,
    /// The fault is psicc's and not the program's.
    pub is_internal: bool,
}

impl Error {
    /// An error in the program that is no one function's.
    pub(crate) fn in_module(message: String) -> Error {
        Error { function: String::new(), loc: Loc::NONE, message, is_internal: false }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.function.is_empty() {
            return out.write_str(&self.message);
        }
        write!(out, "in function '{}': {}", self.function, self.message)
    }
}

impl std::error::Error for Error {}
