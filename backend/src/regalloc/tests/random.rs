//! Every algorithm must satisfy the checker on random functions. `PSICC_TEST_SCALE` multiplies their number.

use super::generator::random_function;
use super::{METHODS, Toy, allocated, counter};

fn holds_on_random_functions(flags: &str, cases: u64) {
    let scale = std::env::var("PSICC_TEST_SCALE").map_or(1, |scale| scale.parse().unwrap());
    for seed in 0..cases * scale {
        let function = random_function(seed, 2 + seed as usize % 14);
        let flags = format!("{flags} {}", ["", "-fmax-regs=6", "-fmax-regs=4"][seed as usize % 3]);
        let outcome = std::panic::catch_unwind(|| allocated(&function, &flags).map(drop));
        assert!(
            matches!(outcome, Ok(Ok(()))),
            "seed {seed}, {flags}: {outcome:?}\n{}",
            function.display(&Toy, |_, _| None)
        );
    }
}

#[test]
fn the_default_is_right() {
    holds_on_random_functions("", 600);
}

#[test]
fn the_search_is_right_and_gains() {
    holds_on_random_functions("-fspill-search", 400);
    let cost = |flags: &str| -> f64 {
        let flags = format!("-fmax-regs=4 {flags}");
        (0..100).map(|seed| counter(&random_function(seed, 10), &flags, "spill_cost")).sum()
    };
    assert!(cost("-fspill-search") < cost("-fno-spill-search"));
}

#[test]
fn linear_scan_is_right() {
    holds_on_random_functions("-fregalloc=linear-scan", 600);
}

#[test]
fn every_baseline_is_right() {
    for flags in [
        "-fregalloc=linear-scan-dataflow",
        "-fregalloc=linear-scan-dataflow -fssa-exit=none",
        "-fregalloc=linear-scan-dataflow -fout-of-ssa=forest",
        "-fregalloc=preference-guided",
        "-fregalloc=punctual",
        "-fshare-constants",
        "-fregalloc=irc-spilling",
        "-fregalloc=irc-spilling -fspill=belady",
        "-fregalloc=irc -fno-phi-coalescing",
        "-fregalloc=chaitin-briggs -fssa-exit=none",
        "-fregalloc=chaitin-briggs -fssa-exit=preprocessing",
        "-fregalloc=chaitin-briggs -fssa-exit=scheduling",
        "-fspill=braun-hack -fliveness=check",
    ] {
        holds_on_random_functions(flags, 60);
    }
}

#[test]
fn every_bias_is_right() {
    for bias in ["none", "hints", "round-robin", "caller", "move-related", "web", "hints,aggressive,caller"] {
        holds_on_random_functions(&format!("-fbias={bias}"), 60);
    }
}

#[test]
fn every_copy_motion_is_right() {
    for motion in ["none", "edge", "block", "all", "ddg", "ddg-alone"] {
        holds_on_random_functions(&format!("-fbias=none -fcopy-motion={motion}"), 100);
    }
}

#[test]
fn every_way_with_constraints_is_right() {
    holds_on_random_functions("-fconstraints=split -fbias=hints", 60);
    for constraints in ["split", "freeze", "dummy", "conservative"] {
        holds_on_random_functions(&format!("-fregalloc=irc -fconstraints={constraints}"), 60);
    }
    holds_on_random_functions("-fregalloc=brute-force", 60);
}

#[test]
fn every_aliasing_form_is_right() {
    for form in ["elementary", "semi-elementary", "merged"] {
        holds_on_random_functions(&format!("-faliasing-form={form}"), 40);
        holds_on_random_functions(&format!("-faliasing-form={form} -fregalloc=brute-force"), 20);
    }
}

#[test]
fn every_spiller_is_right() {
    holds_on_random_functions("-fspill=local", 100);
    holds_on_random_functions("-fspill=everywhere", 100);
    holds_on_random_functions("-fspill-cost=latency -fhide-latency", 100);
}

#[test]
#[cfg_attr(lacks_cbc, ignore = "cbc is not installed")]
fn every_integer_program_is_right() {
    for model in
        ["pessimistic", "optimistic", "basic", "basic-ssa", "appel-george", "koes-goldstein", "everywhere"]
    {
        holds_on_random_functions(&format!("-fspill=ilp -filp-model={model}"), 6);
    }
    for model in ["basic", "appel-george", "everywhere"] {
        holds_on_random_functions(
            &format!("-fspill=ilp -filp-model={model} -filp-remat -filp-equivalences"),
            4,
        );
    }
    holds_on_random_functions("-fspill=ilp -fno-ilp-remat -fno-ilp-equivalences", 4);
    holds_on_random_functions("-fspill=ilp -filp-restrict=store-at-definition,load-at-use", 6);
}

#[test]
fn every_way_out_of_ssa_is_right() {
    for method in METHODS {
        holds_on_random_functions(
            &format!("-fregalloc=chaitin-briggs -fout-of-ssa={method} -fssa-exit=early"),
            30,
        );
        holds_on_random_functions(&format!("-fregalloc=chaitin-briggs -fout-of-ssa={method}"), 60);
    }
}
