//! The classic allocator, for comparison: out of SSA first, then Chaitin's loop with Briggs' optimistic
//! colouring. It builds the interference graph, simplifies it, and tries to colour it; whatever finds no
//! colour is spilled everywhere, and all begins again.
//!
//! By itself it does not coalesce while it colours, beyond a bias, so the copies that remain show how good the way
//! out of SSA was. With iterated coalescing in place of plain simplification it is George and Appel's allocator
//! (1996), which forgets its merges whenever it has to spill.

use psicc_middle::stats;

use super::Error;
use super::graph::{Graph, Node, coalesce_iteratively, select_colours};
use super::interference::for_each_interference;
use super::isolate::isolate_constraints;
use super::layout::{Layout, insert_before};
use super::liveness::Liveness;
use super::parallel_copy::moves_of;
use super::registers::Registers;
use super::slots::{new_spill_slot, reload, spill};
use crate::mir::collections::{Dense, VRegSet};
use crate::mir::{Constraint, Function, Inst, Opcode, Operand, PReg, Place, RegSet, Role, Slot, VReg};

/// The function has left SSA form.
pub(super) fn allocate(
    function: &mut Function,
    layout: &Layout,
    registers: &Registers,
    coalesces: bool,
) -> Result<(), Error> {
    isolate_constraints(function, registers);
    let first_temporary = function.vregs.len();
    // Merged temporaries can fail with nothing around them to spill. One round then does without merging.
    let mut is_stuck = false;
    loop {
        let mut graph = build_graph(function, layout, registers);
        let (costs, size) = (spill_costs(function, first_temporary), graph.size());
        let merges = coalesces && !std::mem::take(&mut is_stuck);
        let order = if merges {
            coalesce_iteratively(&mut graph, false, Some(&costs))
        } else {
            simplify(&graph, &costs)
        };
        let colours = select_colours(&graph, &order, registers);
        if order.iter().all(|&node| colours[node].is_some()) {
            let insts = function.blocks.values_mut().flat_map(|data| &mut data.insts);
            for operand in insts.flat_map(|inst| &mut inst.operands).filter(|operand| operand.is_open()) {
                operand
                    .set_place(Place::Reg(colours[Node::of(operand.vreg)].expect("every node has a colour")));
            }
            size.report();
            return Ok(());
        }
        match choose_slots(function, &graph, &colours, &costs) {
            Some(slots) => spill_everywhere(function, &slots),
            None if merges => is_stuck = true,
            None => return Err(Error::Impossible),
        }
    }
}

/// A slot for each variable of the nodes that found no colour. `None` if nothing can be spilled for them.
fn choose_slots(
    function: &mut Function,
    graph: &Graph,
    colours: &Dense<Option<PReg>>,
    costs: &Dense<f32>,
) -> Option<Dense<Option<Slot>>> {
    let node_of = |variable: VReg| graph.leader(Node::of(variable));
    let variables: Vec<VReg> =
        function.vregs.keys().filter(|&variable| costs[Node::of(variable)].is_finite()).collect();
    // For each node that holds more than temporaries: what spilling it costs, and the size of its slot.
    let mut spillable: Dense<Option<(f32, u8)>> = Dense::new(graph.nodes.len(), None);
    for &variable in variables.iter().filter(|&&variable| node_of(variable).register().is_none()) {
        let (cost, size) = spillable[node_of(variable)].get_or_insert_default();
        (*cost, *size) = (*cost + costs[Node::of(variable)], function.vregs[variable].size.max(*size));
    }
    let mut is_victim = Dense::new(graph.nodes.len(), false);
    for node in graph.uncoloured().filter(|&node| colours[node].is_none()) {
        // A temporary cannot be made any shorter, so its cheapest neighbour goes instead.
        let rivals = graph.neighbours(node).filter(|_| spillable[node].is_none());
        let candidates = rivals.chain([node]).filter_map(|node| Some((spillable[node]?.0, node)));
        is_victim[candidates.min_by(|left, right| left.0.total_cmp(&right.0))?.1] = true;
    }
    let (mut slots, mut shared) =
        (Dense::new(function.vregs.len(), None), Dense::new(graph.nodes.len(), None));
    for variable in variables.into_iter().filter(|&variable| is_victim[node_of(variable)]) {
        let node = node_of(variable);
        let known = shared[node].filter(|_| !function.calls_setjmp);
        shared[node] = known.or_else(|| Some(new_spill_slot(function, spillable[node]?.1)));
        slots[variable] = shared[node];
        stats::count("variables_spilled_everywhere", 1);
    }
    Some(slots)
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
    let may_share =
        |end: &Operand| end.is_open() || (end.slot().is_none() && registers.all.contains(end.reg()));
    for data in function.blocks.values() {
        let moves = data.insts.iter().filter(|inst| is_copy(inst)).flat_map(moves_of);
        for [to, from] in moves.filter(|ends| ends.iter().all(may_share)) {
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
