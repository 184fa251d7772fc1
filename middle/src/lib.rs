//! The SSA IR of psicc and its optimiser.
