//! The C, IR and driver tests of psicc, and their runner.
