//! The figures of Colombet's chapters 7 and 8, on code that has its registers already.

use super::notation::{Figure, MOVES, count};
use super::{Toy, options};
use crate::mir::Function;
use crate::regalloc::layout::{Layout, rejoin_empty_edges};
use crate::regalloc::motion::move_copies;
use crate::regalloc::parallel_copy::sequentialise;
use crate::regalloc::registers::Registers;

/// The last `edges` blocks stand for critical edges.
fn moved(text: &str, edges: usize, motion: &str) -> Function {
    let mut function = Figure::parse(text).function;
    let first_edge = function.blocks.len() - edges;
    let (layout, registers) =
        (Layout::new(&function), Registers::for_function(&function, &Toy, None).unwrap());
    if motion != "none" {
        let options = options(&format!("-fcopy-motion={motion}"));
        move_copies(&mut function, &layout, &registers, first_edge as u32, &options);
    }
    sequentialise(&mut function, &registers);
    rejoin_empty_edges(&mut function, first_edge);
    function
}

fn moves(text: &str, edges: usize, motion: &str) -> usize {
    count(&moved(text, edges, motion), MOVES)
}

#[test]
fn figure_7_2_a_copy_leaves_a_critical_edge_and_is_compensated() {
    let text = "
        top 1 -> edge other:; r1 = op; r2 = op
        other 0.125 -> join:; use r1 r2; r2 = op; r3 = op
        join 1:; use r2:r2 r3:r3
        edge 0.875 -> join:; r2 r3 = parallel r1 r2";
    assert_eq!(moved(text, 1, "none").blocks.len(), 4);
    let function = moved(text, 1, "edge");
    assert_eq!(function.blocks.len(), 3, "the edge needs no block");
    assert_eq!(moves(text, 1, "all"), 0);
}

#[test]
fn a_copy_before_a_branch_cancels_against_one_after_it() {
    let text = "
        top 1 -> hot cold:; r1:r1 = op; r2 = parallel r1
        hot 0.875:; use r2; r1 = parallel r2; use r1:r1
        cold 0.125:";
    assert_eq!((moves(text, 0, "none"), moves(text, 0, "all")), (2, 0));
}

#[test]
fn figure_7_3_recolouring_a_region_removes_a_swap() {
    let text = "entry 1:; r1 = op; r2 = op; use r1 r2; r1 r2 = parallel r2 r1; use r1:r1 r2:r2";
    assert_eq!((moves(text, 0, "edge"), moves(text, 0, "block")), (1, 0));
}

#[test]
fn a_permutation_does_not_cross_an_instruction_that_names_its_registers() {
    let text = "entry 1:; r1:r1 = op; r2:r2 = op; r1 r2 = parallel r2 r1; use r1:r1 r2:r2";
    assert_eq!(moves(text, 0, "ddg"), 1);
}

/// `r2` is busy until the copy, so no renaming helps; the definition has to come after that.
#[test]
fn figure_8_3_a_definition_moves_down_past_the_copy() {
    let text = "
        entry 1:; r2:r2 = op; r1 = pure; use r2:r2
        r2 = parallel r1; use r2:r2";
    assert_eq!((moves(text, 0, "all"), moves(text, 0, "ddg")), (1, 0));
}

#[test]
fn figure_8_5_a_definition_stays_where_moving_it_would_make_a_cycle() {
    let text = "
        entry 1:; r2:r2 = op; r1 = pure; use r1 r2:r2
        r2 = parallel r1; use r2:r2";
    assert_eq!(moves(text, 0, "ddg"), 1);
}

#[test]
fn figure_8_8_the_uses_move_up_past_the_copy() {
    let text = "
        entry 1:; r1:r1 = op
        r3 = parallel r1; r1:r1 = op; r4 = pure r3; use r1:r1 r4";
    assert_eq!((moves(text, 0, "all"), moves(text, 0, "ddg")), (1, 0));
}

/// The definition reads `r4`, which the copy overwrites, so only a part of the copy can go above it.
#[test]
fn algorithm_15_the_copy_is_split_around_the_definition() {
    let text = "
        entry 1:; r2:r2 r4:r4 r5:r5 = op; r1 = pure r4; use r2:r2
        r2 r4 = parallel r1 r5; use r2:r2 r4:r4 r5:r5";
    assert_eq!((moves(text, 0, "edge"), moves(text, 0, "ddg-alone")), (2, 1));
}

/// Each of the two swaps costs less than the edge, which is saved only if both go.
#[test]
fn a_copy_of_several_cycles_leaves_an_edge_as_a_whole() {
    let text = "
        top 1 -> edge other:; r1:r1 r2:r2 r3:r3 r4:r4 = op
        other 0.5 -> join:; r1:r1 r2:r2 r3:r3 r4:r4 = op
        join 1:; use r1:r1 r2:r2 r3:r3 r4:r4
        edge 0.5 -> join:; r1 r2 r3 r4 = parallel r2 r1 r4 r3";
    assert_eq!((moved(text, 1, "none").blocks.len(), moved(text, 1, "edge").blocks.len()), (4, 3));
}
