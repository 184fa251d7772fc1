//! Every test file of this crate.

fn main() -> std::process::ExitCode {
    psicc_testsuite::main()
}
