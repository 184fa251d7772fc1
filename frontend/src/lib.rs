//! The C front end of psicc: C text to IR.
