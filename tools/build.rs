//! Links `psicc` so that a short run touches few pages.
//!
//! It lies at a fixed address, as gcc's own compiler does. Relocating a position-independent executable copies forty
//! pages at every start, which is a tenth of the time that a small unit takes. And `rare-code.ld` moves aside the code
//! that an ordinary compilation never runs.

use std::env::var;

fn main() {
    let has = |variable: &str, text: &str| var(variable).is_ok_and(|found| found.contains(text));
    let is_static = has("CARGO_CFG_TARGET_FEATURE", "crt-static");
    if has("CARGO_CFG_TARGET_OS", "linux") && has("CARGO_CFG_TARGET_ENV", "gnu") && !is_static {
        println!("cargo::rustc-link-arg-bin=psicc=-no-pie");
        // Rust's own choice of linker reads such a script. Gold and mold do not.
        let has_own_linker = var("RUSTC_LINKER").is_ok() || has("CARGO_ENCODED_RUSTFLAGS", "link");
        if let (Ok(folder), false) = (var("CARGO_MANIFEST_DIR"), has_own_linker) {
            println!("cargo::rustc-link-arg-bin=psicc=-T{folder}/rare-code.ld");
        }
    }
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-changed=rare-code.ld");
}
