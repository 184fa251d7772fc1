//! The figures of Colombet's chapters 5 and 6.

use super::notation::{Figure, MOVES, runs};
use super::{allocated, counter};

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
    assert_eq!(copies(text, "-fbias=hints"), 9.0);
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

#[test]
fn a_web_keeps_its_colour_free_for_the_members_that_are_to_come() {
    let text = "
        entry 1 -> loop:; b = op
        loop 10 -> latch exit:; c = phi b a; use c
        latch 9 -> loop:; d = op; a = op; use d
        exit 1:";
    assert_eq!((copies(text, "-fbias=hints"), copies(text, "-fbias=hints,aggressive")), (9.0, 0.0));
}

/// `a` is born in `r1`. Moving it once costs less than the copy that `b` would need in the loop.
#[test]
fn preference_guided_assignment_moves_a_value_out_of_a_wanted_register() {
    let text = "
        entry 1 -> loop:; a:r1 = op; b = op
        loop 10 -> loop exit:; use b:r1
        exit 1:; use a";
    assert_eq!(copies(text, "-fregalloc=preference-guided"), 1.0);
}

#[test]
fn preference_guided_assignment_seats_the_phis_of_a_block_together() {
    let text = "
        entry 1 -> hot cold:
        hot 0.875 -> join:; a:r2 b:r1 = op
        cold 0.125 -> join:; c:r1 d:r3 = op
        join 1:; x = phi a c; y = phi b d; use x y";
    assert_eq!(copies(text, "-fregalloc=preference-guided"), 0.25);
}

#[test]
fn a_copy_between_two_named_registers_is_anchored() {
    let anchored = |text: &str| {
        counter(&Figure::parse(text).function, "-fbias=none -fcopy-motion=edge", "anchored_copies")
    };
    assert_eq!(anchored("entry 1:; a:r1 = op; use a:r2"), 1.0);
    assert_eq!(anchored("entry 1:; a = op; use a:r2"), 0.0);
}
