//! Lets the tests of `-fspill=ilp` show as ignored where the solver is missing, except in continuous integration.

fn main() {
    println!("cargo::rustc-check-cfg=cfg(lacks_cbc)");
    println!("cargo::rerun-if-env-changed=CI");
    let path = std::env::var_os("PATH").unwrap_or_default();
    let has_solver = std::env::split_paths(&path).any(|folder| folder.join("cbc").is_file());
    if !has_solver && std::env::var_os("CI").is_none() {
        println!("cargo::rustc-cfg=lacks_cbc");
        println!("cargo::rerun-if-env-changed=PATH");
    }
}
