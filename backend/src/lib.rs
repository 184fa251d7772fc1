//! The back end of psicc: IR to ELF.

pub mod mir;
