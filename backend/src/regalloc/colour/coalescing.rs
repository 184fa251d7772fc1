//! Chooses homes by colouring the interference graph of the spilled function (Colombet, section 5.1).
//!
//! A register constraint is not forced on the graph. It becomes an affinity with the named register, and
//! an antipathy for the values that are in the way; the scan repairs what the colouring leaves unmet.
//! Only after splitting, where a constraint concerns just the short live ranges around its instruction, do
//! antipathies become interferences.
//!
//! The two halves of a pair are one wide node (chapter 6).

use psicc_middle::stats;

use super::pairs::Pairs;
use super::wishes::Wishes;
use super::{Chooser, Request};
use crate::mir::collections::Dense;
use crate::mir::{Constraint, Function, Opcode, PReg, RegSet, Role, VReg};
use crate::options::regalloc::{AliasingForm, Allocator, Constraints, Options};
use crate::regalloc::graph::{
    Graph, Node, Part, coalesce_by_brute_force, coalesce_iteratively, select_colours,
};
use crate::regalloc::interference::for_each_interference;
use crate::regalloc::intervals::outlasts_defs;
use crate::regalloc::layout::Layout;
use crate::regalloc::liveness::Liveness;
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
        let mut graph = Graph::new(function, registers);
        let parts = form_nodes(&mut graph, function, layout, registers, options);
        for_each_interference(
            function,
            layout,
            liveness,
            |_| true,
            |first, second| _ = graph.add_edge(parts[first].node, parts[second].node),
        );
        let wishes = Wishes::new(function, layout, liveness);
        // Those of the φs come first.
        let ignored = if options.coalesces_phis() { 0 } else { webs::phi_affinities(function).len() };
        for &webs::Affinity { ends, weight } in &webs::all_affinities(function, &wishes.ties)[ignored..] {
            graph.prefer(ends.map(|end| parts[end]), weight.max(f32::MIN_POSITIVE));
        }
        add_constraints(&mut graph, &parts, function, &wishes, registers, options.constraints());
        graph.size().report();
        if options.allocator() == Allocator::BruteForce {
            coalesce_by_brute_force(&mut graph);
        }
        let simplified =
            coalesce_iteratively(&mut graph, options.constraints() == Constraints::Conservative, None);
        let colours = select_colours(&graph, &simplified, registers);
        // The scan finds these a home all the same, at the price of copies.
        stats::count(
            "uncoloured_nodes",
            simplified.iter().filter(|&&node| colours[node].is_none()).count() as f64,
        );
        let colour_of = |part: Part| colours[part.node].map(|first| PReg(first.0 + part.offset));
        GraphColours(parts.into_iter().map(colour_of).collect())
    }
}

/// Merges the nodes of the values that are to be coloured as one, and says where that leaves each value.
fn form_nodes(
    graph: &mut Graph,
    function: &Function,
    layout: &Layout,
    registers: &Registers,
    options: &Options,
) -> Dense<Part> {
    let mut parts: Dense<Part> = function.vregs.keys().map(|value| Node::of(value).into()).collect();
    let pairs = if registers.has_pairs { Pairs::find(function, layout) } else { Pairs::none() };
    for &([low, high], _) in &pairs.all {
        graph.widen(Node::of(low), Node::of(high), registers);
        parts[high] = Part { node: Node::of(low), offset: 1 };
    }
    if options.aliasing_form() == Some(AliasingForm::Merged) {
        for [earlier, later] in local_merges(function, &pairs) {
            parts[later] = parts[earlier];
            graph.merge(parts[earlier].node, Node::of(later), |_, _| {});
        }
    }
    parts
}

/// Local merging (section 6.3.2): a result and a use that dies for it share a node, if the use was defined
/// in the same block. That is the choice of a colourer that goes instruction by instruction and moves
/// nothing. One live range just continues the other, so the graph is no harder to colour.
fn local_merges(function: &Function, pairs: &Pairs) -> Vec<[VReg; 2]> {
    let mut merges = Vec::new();
    let mut free_in = Dense::new(function.vregs.len(), None);
    for (block, data) in &function.blocks {
        for inst in &data.insts {
            let is_narrow = |value: VReg| pairs.of(value).is_none();
            let Some(result) = inst.operands.first().filter(|result| result.is_open_def()) else { continue };
            if matches!(result.constraint, Constraint::Fixed(_)) || !is_narrow(result.vreg) {
                continue;
            }
            free_in[result.vreg] = Some(block);
            if inst.opcode == Opcode::PARALLEL_COPY || result.role != Role::Def {
                continue;
            }
            let mut inputs = result.partner().into_iter().chain(1..inst.operands.len());
            let dying = inputs.find(|&index| {
                let used = &inst.operands[index];
                used.is_open_use()
                    && used.dies
                    && free_in[used.vreg] == Some(block)
                    && function.class(used.vreg) == function.class(result.vreg)
                    && !outlasts_defs(inst, index)
            });
            merges.extend(dying.map(|index| [inst.operands[index].vreg, result.vreg]));
        }
    }
    merges
}

fn add_constraints(
    graph: &mut Graph,
    parts: &Dense<Part>,
    function: &Function,
    wishes: &Wishes,
    registers: &Registers,
    strategy: Constraints,
) {
    let mut weights = [0.0f32; PReg::LIMIT];
    for value in function.vregs.keys() {
        let (part, class) = (parts[value], function.class(value));
        let mut named = RegSet::EMPTY;
        for wish in wishes.named.of(value) {
            weights[wish.register.index()] += wish.frequency;
            named.insert(wish.register);
        }
        // Nearly every obstacle is a call, so the weights of a run of like ones are added up first.
        let mut run = (RegSet::EMPTY, 0.0);
        let mut end_run = |(in_the_way, weight): (RegSet, f32)| {
            in_the_way.iter().for_each(|register| weights[register.index()] -= weight);
            named |= in_the_way;
        };
        wishes.antipathies(value, |obstacle, in_the_way, lives_through| {
            if lives_through {
                if run.0 != in_the_way & registers.set(class) {
                    end_run(std::mem::replace(&mut run, (in_the_way & registers.set(class), 0.0)));
                }
                run.1 += 2.0 * obstacle.frequency;
            }
        });
        end_run(run);
        for register in named.iter() {
            let (weight, precoloured) =
                (std::mem::take(&mut weights[register.index()]), Node::precoloured(register));
            match strategy {
                _ if weight == 0.0 => {}
                Constraints::Split if weight < 0.0 => _ = graph.add_edge(part.node, precoloured),
                Constraints::Dummy if weight < 0.0 => {
                    let dummy = graph.add_node(class, registers);
                    graph.add_edge(dummy, precoloured);
                    graph.prefer([dummy.into(), part], -weight);
                }
                _ => graph.prefer([part, precoloured.into()], weight),
            }
        }
    }
}

impl Chooser for GraphColours {
    fn home(&mut self, Request { value, vacant, writable, hint }: Request) -> PReg {
        let mut wanted = [self.intended_home(value), hint].into_iter().flatten();
        let colour = wanted.find(|&colour| vacant.contains(colour));
        colour.or_else(|| vacant.preferring(writable).first()).expect("a register is vacant")
    }

    fn intended_home(&self, value: VReg) -> Option<PReg> {
        self.0[value]
    }
}
