//! The figures of Wimmer and Franz, and where intervals are split.

use super::liveness::{intervals_of, is_live_in};
use super::notation::{Figure, MOVES, count, runs};
use super::{allocated, counter};
use crate::mir::Opcode;
use crate::regalloc::layout::Span;

/// The factorial of Wimmer and Franz's figure 3.
const FACTORIAL: &str = "
    b1 1 -> b2:; v10 = op; v11 = op; one = op
    b2 10 -> b4 b3:; v12 = phi one v14; v13 = phi v11 v15; cmp v13
    b3 9 -> b2:; v14 = add v12 v13; v15 = add v13
    b4 1:; use v10 v12";

#[test]
fn wimmer_figure_3_a_phi_starts_at_its_block_and_has_a_hole() {
    let figure = Figure::parse(FACTORIAL);
    let function = &figure.function;
    let (layout, intervals) = intervals_of(function);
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
    let (layout, intervals) = intervals_of(&figure.function);
    for block in ["b2", "b3", "b5", "b6", "b7"] {
        assert!(is_live_in(&intervals[figure.value("v10")], layout.points(figure.block(block))), "{block}");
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
    assert!(counter(&function, "-fregalloc=linear-scan-dataflow", "intersection_tests") > 0.0);
    assert_eq!(counter(&function, "-fregalloc=linear-scan-dataflow", "intersection_tests_skipped"), 0.0);
}

fn reloads(text: &str) -> f32 {
    let function = allocated(&Figure::parse(text).function, "-fregalloc=linear-scan -fmax-regs=4").unwrap();
    runs(&function, &[Opcode::RELOAD])
}

#[test]
fn a_value_is_reloaded_before_the_loop_that_uses_it() {
    let text = "
        entry 1 -> loop:; a = op; crowd 4
        loop 10 -> loop exit:; op; use a
        exit 1:";
    assert_eq!(reloads(text), 1.0);
}

#[test]
fn a_value_that_a_loop_does_not_use_gives_up_its_register_before_it() {
    let text = "
        entry 1 -> loop:; a = op; b = op
        loop 10 -> loop exit:; use b; crowd 3
        exit 1:; use a";
    assert_eq!(reloads(text), 1.0);
}
