//! One round of the coalescing loop of Chaitin and Briggs: build the interference graph, then merge the
//! two ends of each copy that do not interfere, the most frequent copies first.
//!
//! Budimlić and others (2002, section 4.1) saw that only the names in copies matter to this. Their
//! Briggs* builds the graph over those alone, and gets the same result.

use crate::mir::collections::{Dense, Partition};
use crate::mir::{Function, VReg};
use crate::regalloc::graph::{Graph, Node};
use crate::regalloc::interference::for_each_interference;
use crate::regalloc::layout::Layout;
use crate::regalloc::liveness::Liveness;
use crate::regalloc::registers::Registers;

/// `None` if nothing more can be merged.
pub(in crate::regalloc) fn coalesce(
    function: &Function,
    layout: &Layout,
    registers: &Registers,
    only_copied_names: bool,
) -> Option<Partition> {
    let mut copies: Vec<([VReg; 2], f32)> = Vec::new();
    let mut is_wanted = Dense::new(function.vregs.len(), !only_copied_names);
    for data in function.blocks.values() {
        for inst in data.insts.iter().filter(|inst| inst.is_plain_copy()) {
            inst.operands.iter().for_each(|end| is_wanted[end.vreg] = true);
            copies.push(([inst.operands[0].vreg, inst.operands[1].vreg], data.frequency));
        }
    }
    copies.first()?;
    copies.sort_by(|left, right| right.1.total_cmp(&left.1));
    let (mut graph, liveness) = (Graph::new(function, registers), Liveness::compute(function, layout));
    for_each_interference(
        function,
        layout,
        &liveness,
        |vreg| is_wanted[vreg],
        |first, second| _ = graph.add_edge(Node::of(first), Node::of(second)),
    );
    let (mut names, mut has_merged) = (Partition::new(function.vregs.len()), false);
    for (ends, _) in copies {
        let [leader, absorbed] = graph.merge_order(ends.map(Node::of));
        if leader != absorbed && !graph.interfere(leader, absorbed) {
            graph.merge(leader, absorbed, |_, _| {});
            names.join(ends[0], ends[1]);
            has_merged = true;
        }
    }
    has_merged.then_some(names)
}
