//! The benchmark harness of psicc.
