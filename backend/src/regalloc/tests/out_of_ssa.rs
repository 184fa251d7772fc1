//! The known traps on the way out of SSA, and what sets the methods apart.

use super::notation::Figure;
use super::{METHODS, allocated, counter};

fn flags(method: &str) -> String {
    format!("-fregalloc=chaitin-briggs -fout-of-ssa={method}")
}

fn inserted(text: &str, method: &str) -> f64 {
    counter(&Figure::parse(text).function, &flags(method), "phi_copies")
}

/// The checker passes every method, and each inserts at least the copies that cannot be avoided.
fn assert_survived(text: &str, needed: f64) {
    for method in METHODS {
        assert!(inserted(text, method) >= needed, "{method}");
        allocated(&Figure::parse(text).function, &format!("{} -fssa-exit=early", flags(method))).unwrap();
    }
}

#[test]
fn the_lost_copy_is_not_lost() {
    let text = "
        entry 1 -> loop:; x1 = op
        loop 10 -> loop exit:; x2 = phi x1 x3; x3 = op x2
        exit 1:; use x2";
    assert_survived(text, 1.0);
    assert_eq!(["sreedhar3", "forest", "briggs"].map(|method| inserted(text, method)), [1.0; 3]);
}

#[test]
fn the_swap_is_a_swap() {
    let text = "
        entry 1 -> loop:; a1 = op; b1 = op
        loop 10 -> loop exit:; a2 = phi a1 b2; b2 = phi b1 a2; use a2
        exit 1:; use a2 b2";
    assert_survived(text, 3.0);
}

/// Budimlić's figure 4.
#[test]
fn the_virtual_swap_takes_fewer_copies_than_the_standard_way() {
    let text = "
        entry 1 -> left right:; a1 = op; b1 = op
        left 0.5 -> join:
        right 0.5 -> join:
        join 1:; x2 = phi a1 b1; y2 = phi b1 a1; use x2 y2";
    assert_survived(text, 2.0);
    assert_eq!(inserted(text, "standard"), 4.0);
    assert!(inserted(text, "forest") < 4.0);
}

/// French's figures 4.8 to 4.11: `x2` is live where `x3` leaves its block, but not the reverse.
#[test]
fn each_of_sreedhars_methods_needs_fewer_copies() {
    let text = "
        b1 1 -> b2 b3:
        b2 0.5 -> join:; x1 = op
        b3 0.5 -> b4 b5:; x2 = op; x3 = op
        b4 0.25 -> join:
        b5 0.25 -> join:
        join 1:; x4 = phi x1 x2 x3; use x4";
    assert_eq!(["sreedhar1", "sreedhar2", "sreedhar3"].map(|method| inserted(text, method)), [4.0, 2.0, 1.0]);
}

/// French's section 5.2.
#[test]
fn a_psi_congruence_class_has_one_name_unless_its_members_interfere() {
    let names =
        |text: &str, method: &str| counter(&Figure::parse(text).function, &flags(method), "graph_nodes");
    let chain = "entry 1:; p = op; x1 = op; x2 = guarded x1 p; x3 = guarded x2 p; use x3 p";
    assert_eq!((names(chain, "sreedhar1"), names(chain, "sreedhar3")), (4.0, 2.0));
    assert_eq!(names(&format!("{chain}; use x1"), "sreedhar3"), 3.0);
}

/// The fourth test of Budimlić's section 3.1. Without it both φs would be one set, and one would leave it.
#[test]
fn two_phis_with_one_initial_value_cost_one_copy_before_their_loop() {
    let text = "
        entry 1 -> loop:; x0 = op
        loop 10 -> loop exit:; x1 = phi x0 x2; y1 = phi x0 y2; x2 = op x1; y2 = op y1
        exit 1:; use x2 y2";
    assert_eq!(counter(&Figure::parse(text).function, &flags("forest"), "weighted_phi_copies"), 1.0);
}

/// `x1` and `x2` both interfere with `a`, but not with each other.
#[test]
fn the_values_that_leave_a_forest_still_share_a_name() {
    let text = "
        entry 1 -> first:; a = op
        first 10 -> first between:; x1 = phi a x2; x2 = op x1 a
        between 1:; use x2 a";
    assert_eq!(counter(&Figure::parse(text).function, &flags("forest"), "weighted_phi_copies"), 1.0);
}
