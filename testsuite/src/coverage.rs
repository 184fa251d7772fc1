//! Every pass of the optimiser has a test that fails without it.
//!
//! A case names such passes in `tests-pass:`, and `case` proves the claim by disabling each. Here the names
//! are compared with the table of passes.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use crate::sandbox::Sandbox;
use crate::script::Script;

pub(crate) fn every_pass_has_a_test(files: &[PathBuf], programs: &Path) -> Result<(), String> {
    let table = Sandbox::new(programs)?.execute("psi-opt", ["--list-passes"])?.expect_status(0)?.stdout;
    let texts = files.iter().filter_map(|file| std::fs::read_to_string(file).ok());
    let scripts =
        texts.filter(|text| text.contains("tests-pass:")).filter_map(|text| Script::parse(&text).ok());
    let tested: BTreeSet<String> =
        scripts.flat_map(|script| script.cases).flat_map(|case| case.tested_passes).collect();
    let untested: Vec<&str> = table.lines().filter(|&pass| !tested.contains(pass)).collect();
    match untested[..] {
        [] => Ok(()),
        _ => Err(format!("no test has a line '// tests-pass:' that names {}", untested.join(", "))),
    }
}
