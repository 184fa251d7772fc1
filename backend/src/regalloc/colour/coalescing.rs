//! Chooses homes by colouring the interference graph of the spilled function (Colombet, section 5.1).
//!
//! A register constraint is not forced on the graph. It becomes an affinity with the named register, and
//! an antipathy for the values that are in the way; the scan repairs what the colouring leaves unmet.
//! Only after splitting, where a constraint concerns just the short live ranges around its instruction, do
//! antipathies become interferences.

use super::wishes::Wishes;
use super::{Chooser, Request};
use crate::mir::{Function, PReg, VReg};
use crate::regalloc::collections::Dense;
use crate::regalloc::graph::{
    Graph, Node, coalesce_by_brute_force, coalesce_iteratively, for_each_interference, select_colours,
};
use crate::regalloc::intervals::build_intervals;
use crate::regalloc::layout::Layout;
use crate::regalloc::liveness::Liveness;
use crate::regalloc::options::{Allocator, Constraints, Options};
use crate::regalloc::registers::Registers;
use crate::regalloc::webs;

pub(super) struct GraphColours(Dense<Option<PReg>>);

impl GraphColours {
    pub(super) fn new(
        function: &Function,
        layout: &Layout,
        liveness: &Liveness,
        registers: &Registers,
        options: &Options,
    ) -> GraphColours {
        let mut graph = Graph::new(function);
        for_each_interference(
            function,
            layout,
            liveness,
            |_| true,
            |first, second| _ = graph.add_edge(Node::of(first), Node::of(second)),
        );
        for webs::Affinity { ends: [first, second], weight } in webs::all_affinities(function, layout) {
            graph.prefer(Node::of(first), Node::of(second), weight.max(f32::MIN_POSITIVE));
        }
        add_constraints(&mut graph, function, layout, liveness, registers, options.constraints());
        graph.report_size();
        if options.allocator == Allocator::BruteForce {
            coalesce_by_brute_force(&mut graph, registers);
        }
        let simplified =
            coalesce_iteratively(&mut graph, registers, options.constraints() == Constraints::Conservative);
        GraphColours(select_colours(&graph, &simplified, registers))
    }
}

fn add_constraints(
    graph: &mut Graph,
    function: &Function,
    layout: &Layout,
    liveness: &Liveness,
    registers: &Registers,
    strategy: Constraints,
) {
    let (wishes, intervals) = (Wishes::new(function, layout), build_intervals(function, layout, liveness));
    let mut weights = [0.0f32; PReg::LIMIT];
    for value in function.vregs.keys() {
        let (node, class) = (Node::of(value), function.class(value));
        wishes.named[value].iter().for_each(|wish| weights[wish.register.index()] += wish.frequency);
        for &span in &intervals[value] {
            wishes.antipathies(value, span, |obstacle, in_the_way, lives_through| {
                for register in (in_the_way & registers.set(class)).iter().filter(|_| lives_through) {
                    weights[register.index()] -= 2.0 * obstacle.frequency;
                }
            });
        }
        for &register in registers.order(class) {
            let (weight, precoloured) =
                (std::mem::take(&mut weights[register.index()]), Node::precoloured(register));
            match strategy {
                _ if weight == 0.0 => {}
                Constraints::Split if weight < 0.0 => _ = graph.add_edge(node, precoloured),
                Constraints::Dummy if weight < 0.0 => {
                    let dummy = graph.add_node(class);
                    graph.add_edge(dummy, precoloured);
                    graph.prefer(dummy, node, -weight);
                }
                _ => graph.prefer(node, precoloured, weight),
            }
        }
    }
}

impl Chooser for GraphColours {
    fn home(&mut self, Request { value, vacant, writable, .. }: Request) -> PReg {
        let colour = self.intended_home(value).filter(|&colour| vacant.contains(colour));
        colour.or_else(|| vacant.preferring(writable).first()).expect("a register is vacant")
    }

    fn intended_home(&self, value: VReg) -> Option<PReg> {
        self.0[Node::of(value)]
    }
}
