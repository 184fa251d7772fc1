//! The classic allocator, for comparison: out of SSA first, then Chaitin's loop with Briggs' optimistic
//! colouring. It builds the interference graph, simplifies it, and tries to colour it; whatever finds no
//! colour is spilled everywhere, and all begins again.
//!
//! It does not coalesce while it colours, beyond a bias, so the copies that remain show how good the way
//! out of SSA was.

use super::Error;
use super::graph::{Graph, Node, select_colours};
use super::interference::for_each_interference;
use super::isolate::isolate_constraints;
use super::layout::{Layout, insert_before};
use super::liveness::Liveness;
use super::parallel_copy::moves_of;
use super::registers::Registers;
use super::slots::{new_spill_slot, reload, spill};
use crate::mir::collections::{Dense, VRegSet};
use crate::mir::{Constraint, Function, Inst, Opcode, Operand, Place, RegSet, Role, Slot, VReg};

/// The function has left SSA form.
pub(super) fn allocate(function: &mut Function, layout: &Layout, registers: &Registers) -> Result<(), Error> {
    isolate_constraints(function, registers);
    let first_temporary = function.vregs.len();
    loop {
        let graph = build_graph(function, layout, registers);
        let costs = spill_costs(function, first_temporary);
        let colours = select_colours(&graph, &simplify(&graph, &costs), registers);
        let mut slots = Dense::new(function.vregs.len(), None);
        let mut is_coloured = true;
        for variable in function.vregs.keys().filter(|&variable| colours[Node::of(variable)].is_none()) {
            // A temporary cannot be made any shorter, so its cheapest neighbour goes instead.
            let rivals =
                graph.neighbours(Node::of(variable)).filter(|_| costs[Node::of(variable)].is_infinite());
            let victim = rivals
                .chain([Node::of(variable)])
                .min_by(|&left, &right| costs[left].total_cmp(&costs[right]));
            let victim = victim
                .filter(|&victim| costs[victim].is_finite())
                .and_then(Node::vreg)
                .ok_or(Error::Impossible)?;
            slots[victim].get_or_insert_with(|| new_spill_slot(function, function.vregs[victim].size));
            is_coloured = false;
        }
        if is_coloured {
            let operands = function
                .blocks
                .values_mut()
                .flat_map(|data| &mut data.insts)
                .flat_map(|inst| &mut inst.operands);
            for operand in operands.filter(|operand| operand.is_open()) {
                operand
                    .set_place(Place::Reg(colours[Node::of(operand.vreg)].expect("every node has a colour")));
            }
            graph.report_size();
            return Ok(());
        }
        spill_everywhere(function, &slots);
    }
}

fn is_copy(inst: &Inst) -> bool {
    inst.opcode == Opcode::PARALLEL_COPY || inst.is_plain_copy()
}

fn build_graph(function: &Function, layout: &Layout, registers: &Registers) -> Graph {
    let liveness = Liveness::compute(function, layout);
    let mut graph = Graph::new(function, registers);
    for_each_interference(
        function,
        layout,
        &liveness,
        |_| true,
        |first, second| _ = graph.add_edge(Node::of(first), Node::of(second)),
    );
    for (variable, forbidden) in function.vregs.keys().zip(forbidden_registers(function, layout, &liveness)) {
        for register in (forbidden & registers.set(function.class(variable))).iter() {
            graph.add_edge(Node::of(variable), Node::precoloured(register));
        }
    }
    let node = |operand: &Operand| {
        if operand.is_open() { Node::of(operand.vreg) } else { Node::precoloured(operand.reg()) }
    };
    for data in function.blocks.values() {
        let moves = data.insts.iter().filter(|inst| is_copy(inst)).flat_map(moves_of);
        for [to, from] in moves.filter(|ends| ends.iter().all(|end| end.slot().is_none())) {
            graph.prefer([node(to).into(), node(from).into()], data.frequency);
        }
    }
    graph
}

/// For each variable, the registers that something else is put in, or that are destroyed, during its life.
fn forbidden_registers(function: &Function, layout: &Layout, liveness: &Liveness) -> Dense<RegSet> {
    let mut forbidden = Dense::new(function.vregs.len(), RegSet::EMPTY);
    let mut live = VRegSet::new(function.vregs.len());
    for (block, data) in &function.blocks {
        liveness.live_out(function, layout, block, &mut live);
        let mut pinned = RegSet::EMPTY;
        for inst in data.insts.iter().rev() {
            let open = || inst.operands.iter().filter(|operand| operand.is_open());
            let placed =
                || inst.operands.iter().filter(|operand| !operand.is_open() && operand.slot().is_none());
            let written = placed().filter(|operand| operand.is_def()).map(Operand::reg).collect::<RegSet>()
                | inst.clobbers;
            let read: RegSet = placed().filter(|operand| operand.is_use()).map(Operand::reg).collect();
            open()
                .filter(|operand| operand.role != Role::Use)
                .for_each(|operand| _ = live.insert(operand.vreg));
            let named: RegSet =
                placed().filter(|operand| operand.role != Role::Use).map(Operand::reg).collect();
            if !(written | pinned | named).is_empty() {
                live.members().iter().for_each(|&variable| forbidden[variable] |= written | pinned | named);
            }
            let early: RegSet =
                placed().filter(|operand| operand.role == Role::EarlyDef).map(Operand::reg).collect();
            open()
                .filter(|operand| operand.role != Role::Def)
                .for_each(|operand| forbidden[operand.vreg] |= read | early);
            open().filter(|operand| operand.is_def()).for_each(|def| _ = live.remove(def.vreg));
            open().filter(|operand| operand.is_use()).for_each(|used| _ = live.insert(used.vreg));
            pinned = (pinned - written) | read;
        }
    }
    forbidden
}

fn spill_costs(function: &Function, first_temporary: usize) -> Dense<f32> {
    let is_variable = |index: usize| {
        Node::from_u32(index as u32).vreg().is_some_and(|vreg| (vreg.as_u32() as usize) < first_temporary)
    };
    let count = Node::of(function.vregs.next_key()).as_u32() as usize;
    let mut costs: Dense<f32> =
        (0..count).map(|index| if is_variable(index) { 0.0 } else { f32::INFINITY }).collect();
    for data in function.blocks.values() {
        for operand in data.insts.iter().flat_map(|inst| &inst.operands).filter(|operand| operand.is_open()) {
            costs[Node::of(operand.vreg)] += data.frequency;
        }
    }
    costs
}

/// Removes nodes of low degree. When there is none, the one that is cheapest for its degree goes, in the
/// hope that it will find a colour all the same.
fn simplify(graph: &Graph, costs: &Dense<f32>) -> Vec<Node> {
    let colours = |node: Node| graph.nodes[node].capacity;
    let mut degree: Dense<usize> = graph.nodes.values().map(|data| data.neighbours.len()).collect();
    let (mut low, mut high): (Vec<Node>, Vec<Node>) =
        graph.uncoloured().partition(|&node| degree[node] < colours(node));
    high.sort_by(|&left, &right| {
        (costs[right] / degree[right] as f32).total_cmp(&(costs[left] / degree[left] as f32))
    });
    let (mut is_removed, mut order) = (Dense::new(graph.nodes.len(), false), Vec::new());
    while let Some(node) = low.pop().or_else(|| high.pop()) {
        if std::mem::replace(&mut is_removed[node], true) {
            continue;
        }
        order.push(node);
        for other in graph.neighbours(node).filter(|other| other.register().is_none()) {
            degree[other] -= 1;
            if degree[other] + 1 == colours(other) {
                low.push(other);
            }
        }
    }
    order
}

/// A copy reaches a slot directly. Any other instruction gets a temporary for each spilled variable.
fn spill_everywhere(function: &mut Function, slots: &Dense<Option<Slot>>) {
    let mut added = Vec::new();
    for data in function.blocks.values_mut() {
        let terminator = data.insts.len() - 1;
        for (position, inst) in data.insts.iter_mut().enumerate() {
            let mut temporaries: Vec<(VReg, VReg)> = Vec::new();
            for index in (0..inst.operands.len()).rev() {
                let operand = inst.operands[index];
                let Some(slot) = operand.is_open().then(|| slots[operand.vreg]).flatten() else { continue };
                let can_fold = operand.constraint == Constraint::MayBeMemory
                    && inst.operands.iter().all(|other| other.slot().is_none());
                if is_copy(inst) || can_fold {
                    inst.opcode = if inst.is_plain_copy() { Opcode::PARALLEL_COPY } else { inst.opcode };
                    inst.operands[index].set_place(Place::Slot(slot));
                    continue;
                }
                let known = temporaries.iter().find(|pair| pair.0 == operand.vreg).map(|pair| pair.1);
                let temporary = known.unwrap_or_else(|| function.vregs.push(function.vregs[operand.vreg]));
                let is_loaded = inst.operands.iter().any(|other| other.vreg == temporary && other.is_use());
                temporaries.push((operand.vreg, temporary));
                inst.operands[index].vreg = temporary;
                let size = function.vregs[temporary].size;
                if operand.is_use() && !is_loaded {
                    added.push((
                        position,
                        true,
                        reload(Operand::write(temporary), slot, size).with_loc(inst.loc),
                    ));
                } else if operand.is_def() && position != terminator {
                    added.push((
                        position + 1,
                        false,
                        spill(slot, Operand::read(temporary), size).with_loc(inst.loc),
                    ));
                }
            }
        }
        added.sort_by_key(|&(position, is_reload, _)| (position, is_reload));
        insert_before(
            &mut data.insts,
            &mut added.drain(..).map(|(position, _, inst)| (position, inst)).collect(),
        );
    }
}
