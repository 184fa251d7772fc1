//! Random programs of loops over arrays print the same at every level as at `-O0`.
//!
//! They aim at what general generators seldom reach: induction variables, vectorisation, overlap checks and
//! state machines. `PSICC_SEEDS=FROM:TO` tries other programs than the usual few, and `PSICC_FLAGS` adds
//! flags. A failure leaves its program in a file.

mod generator;

use std::path::Path;
use std::process::Command;

const LEVELS: [&str; 6] = ["-O2", "-O3", "-O2", "-O1", "-O2", "-Os"];

fn output(psicc: &Path, source: &Path, level: &str) -> String {
    let flags = std::env::var("PSICC_FLAGS").unwrap_or_default();
    let mut command = Command::new(psicc);
    command.args([level, "-fverify", "-w"]).args(flags.split_whitespace()).arg("--run").arg(source);
    let output = command.output().expect("psicc runs");
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{} at {level}: {}\n{errors}", source.display(), output.status);
    String::from_utf8_lossy(&output.stdout).into_owned()
}

#[test]
fn optimised_loops_compute_the_same() {
    let psicc = psicc_testsuite::programs().join("psicc");
    let range = std::env::var("PSICC_SEEDS").unwrap_or("0:12".into());
    let (from, to) = range.split_once(':').expect("FROM:TO");
    for seed in from.parse::<u64>().unwrap()..to.parse().unwrap() {
        let source = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("loops-{seed}.c"));
        std::fs::write(&source, generator::program(seed)).unwrap();
        let level = LEVELS[seed as usize % LEVELS.len()];
        let (expected, found) = (output(&psicc, &source, "-O0"), output(&psicc, &source, level));
        assert_eq!(expected.lines().count(), generator::FUNCTIONS);
        let difference = expected.lines().zip(found.lines()).find(|pair| pair.0 != pair.1);
        assert!(expected == found, "{} at {level}: {difference:?}", source.display());
        std::fs::remove_file(source).unwrap();
    }
}
