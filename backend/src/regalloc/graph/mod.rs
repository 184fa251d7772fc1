//! Colouring through an interference graph: the graph, two ways to coalesce it, and the choice of colours.

mod brute_force;
mod interference;
mod iterated;
mod select;

pub(super) use brute_force::coalesce_by_brute_force;
pub(super) use interference::{Graph, Node, Part};
pub(super) use iterated::coalesce_iteratively;
pub(super) use select::select_colours;
