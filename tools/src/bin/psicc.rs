//! The C compiler. See `docs/usage.md`.

#[global_allocator]
static ALLOCATOR: psicc::OrExit<psicc::Allocator> = psicc::OrExit(psicc::Allocator);

fn main() -> std::process::ExitCode {
    psicc::driver::main()
}
