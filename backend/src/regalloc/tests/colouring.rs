//! The figures of Colombet's chapters 5 and 6, and of Wimmer and Franz.

use super::notation::{Figure, MOVES, count, runs};
use super::{allocated, counter};
use crate::regalloc::intervals::build_intervals;
use crate::regalloc::layout::{Layout, Span};
use crate::regalloc::liveness::Liveness;

fn copies(text: &str, flags: &str) -> f32 {
    runs(&allocated(&Figure::parse(text).function, &format!("-fcopy-motion=none {flags}")).unwrap(), MOVES)
}

#[test]
fn figure_5_1_splitting_makes_a_larger_graph_for_the_same_code() {
    let text = "entry 1:; a = op; c = op; use c:r1; use a c";
    let size = |constraints: &str| {
        let flags = format!("-fregalloc=irc -fconstraints={constraints}");
        assert_eq!(copies(text, &flags), 0.0, "{constraints}");
        counter(&Figure::parse(text).function, &flags, "graph_nodes")
    };
    assert_eq!([size("freeze"), size("conservative"), size("split")], [2.0, 2.0, 4.0]);
}

#[test]
fn figure_5_2_a_value_in_the_wrong_register_is_repaired_locally() {
    let text = "entry 1:; a = op; b = op; use b:r2; use a b";
    assert_eq!(copies(text, "-fbias=none"), 1.0);
    assert_eq!(copies(text, "-fbias=hints"), 0.0);
}

#[test]
fn figure_5_3_each_way_with_antipathies_keeps_a_value_out_of_the_way() {
    let text = "entry 1:; a = op; x:r0 = op; use x; y:r1 = op; use y; use a";
    assert!(copies(text, "-fbias=none") > 0.0);
    for constraints in ["freeze", "dummy", "conservative"] {
        assert_eq!(
            copies(text, &format!("-fregalloc=irc -fconstraints={constraints}")),
            0.0,
            "{constraints}"
        );
    }
}

/// `d` takes the register that `c` has just left, which `a`, the other source of the φ, would need.
#[test]
fn figure_5_5_round_robin_keeps_a_freed_register_free() {
    let text = "
        entry 1 -> loop:; b = op
        loop 10 -> latch exit:; c = phi b a; use c
        latch 9 -> loop:; d = op; a = op; use d
        exit 1:";
    assert_eq!(copies(text, "-fbias=web"), 9.0);
    assert_eq!(copies(text, "-fbias=web,round-robin"), 0.0);
    assert_eq!(copies(text, "-fbias=web,move-related"), 0.0);
    assert_eq!(copies(text, ""), 0.0);
}

#[test]
fn the_caller_bias_keeps_a_value_from_being_moved_round_a_call() {
    let text = "entry 1:; a = op; call; use a";
    assert_eq!((copies(text, "-fbias=hints"), copies(text, "-fbias=hints,caller")), (1.0, 0.0));
}

/// The shape of figure 6.1: narrow values leave two registers free, but no pair.
const PAIRS: &str = "
    entry 1:; a = op; b = op; c = op; d = op; use b; use c
    e f = pair; use a; g = op d; h = op g; unpair e f; use h";

#[test]
fn figure_6_1_pairs_need_no_more_registers_than_are_live() {
    for allocator in ["irc", "brute-force"] {
        for form in ["elementary", "semi-elementary", "merged"] {
            let flags = format!("-fmax-regs=4 -fregalloc={allocator} -faliasing-form={form}");
            assert_eq!(counter(&Figure::parse(PAIRS).function, &flags, "spills"), 0.0, "{flags}");
        }
    }
}

#[test]
fn figures_6_2_6_9_and_6_10_each_form_has_a_smaller_graph() {
    let nodes = |form: &str| {
        counter(
            &Figure::parse(PAIRS).function,
            &format!("-fmax-regs=4 -faliasing-form={form}"),
            "graph_nodes",
        )
    };
    assert!(nodes("elementary") > 2.0 * nodes("semi-elementary"));
    assert!(nodes("semi-elementary") > nodes("merged"));
}

#[test]
fn the_halves_of_a_pair_are_born_side_by_side() {
    let text = "entry 1:; z = op; a = op; b = op; unpair b a; c d = pair; use z; unpair c d";
    for flags in ["", "-faliasing-form=semi-elementary", "-faliasing-form=merged"] {
        assert_eq!(copies(text, flags), 0.0, "{flags}");
    }
}

#[test]
fn an_update_waits_for_the_last_use_of_the_old_value() {
    let text = "
        entry 1 -> loop:; start = op
        loop 10 -> loop exit:; p = phi start next; next = add p; use p
        exit 1:";
    assert_eq!(copies(text, ""), 0.0);
}

/// The factorial of Wimmer and Franz's figure 3.
const FACTORIAL: &str = "
    b1 1 -> b2:; v10 = op; v11 = op; one = op
    b2 10 -> b4 b3:; v12 = phi one v14; v13 = phi v11 v15; cmp v13
    b3 9 -> b2:; v14 = add v12 v13; v15 = add v13
    b4 1:; use v10 v12";

#[test]
fn wimmer_figure_3_a_phi_starts_at_its_block_and_has_a_hole() {
    let figure = Figure::parse(FACTORIAL);
    let (function, layout) = (&figure.function, Layout::new(&figure.function));
    let intervals = build_intervals(function, &layout, &Liveness::compute(function, &layout));
    let points = |name: &str| layout.points(figure.block(name));
    let is_live = |name: &str, point: u32| {
        intervals[figure.value(name)].iter().any(|&Span { from, to }| (from..to).contains(&point))
    };
    assert_eq!(intervals[figure.value("v12")][0].from, points("b2").from);
    assert_eq!(intervals[figure.value("v13")][0].from, points("b2").from);
    assert!(!is_live("v12", points("b3").to - 1) && is_live("v12", points("b4").from));
    assert!((points("b3").from..points("b3").to).all(|point| is_live("v10", point)));
    assert_eq!(count(&allocated(function, "-fregalloc=linear-scan").unwrap(), MOVES), 0);
}

#[test]
fn wimmer_figure_5_a_value_is_live_throughout_an_irreducible_loop() {
    let figure = Figure::parse(
        "b1 1 -> b2 b3:; v10 = op
         b2 0.5 -> b4:
         b3 0.5 -> b5:
         b4 5 -> b5:; use v10
         b5 5 -> b6:
         b6 5 -> b7 b8:
         b7 4 -> b4:
         b8 1:",
    );
    let liveness = Liveness::compute(&figure.function, &Layout::new(&figure.function));
    for block in ["b3", "b5", "b6", "b7"] {
        assert!(liveness.is_live_in(figure.block(block), figure.value("v10")), "{block}");
    }
}

#[test]
fn wimmer_section_5_only_split_intervals_are_tested_for_intersection() {
    let text = "
        entry 1 -> left right:; a = op
        left 0.5 -> join:; use a; x = op; use x
        right 0.5 -> join:; y = op; use y; use a; z = op; use z; w = op; use w
        join 1:";
    let function = Figure::parse(text).function;
    assert_eq!(counter(&function, "-fregalloc=linear-scan", "intersection_tests"), 0.0);
    assert!(counter(&function, "-fregalloc=linear-scan", "intersection_tests_skipped") > 0.0);
}
