//! The headers and the ST231 C library that psicc carries inside it.
