//! `psi-random`: tests psicc with random C programs.

fn main() -> std::process::ExitCode {
    psicc_testsuite::random::main()
}
