//! Between spilling and colouring: reloads move up and spill stores move down (Colombet, "Decoupled
//! (SSA-based) register allocators", 2012, section 3.3.4).
//!
//! A spiller puts a reload just before its use and a store just after its definition. Once registers are
//! assigned it is too late to part them, because the register is taken until the last moment. Here they
//! move within their block, only as far as their latency asks and only where a register is free, so the
//! function can still be coloured.

use rustc_hash::FxHashSet;

use super::Limits;
use super::liveness::{Liveness, Name};
use crate::mir::{Block, Constraint, Function, Inst, Opcode, Operand, RegClass, Role, VReg};

/// How many instructions it takes to hide a load: three cycles, if bundles are dense.
const DISTANCE: usize = 12;

/// `limits` are the registers that colouring has.
pub(crate) fn hide_latency(func: &mut Function, limits: Limits) {
    let is_spill_code = |inst: &Inst| inst.opcode == Opcode::RELOAD || inst.opcode == Opcode::SPILL;
    if !func.blocks.values().flat_map(|data| &data.insts).any(is_spill_code) {
        return;
    }
    let liveness = Liveness::compute(func);
    for block in func.blocks.keys() {
        if !func.blocks[block].insts.iter().any(is_spill_code) {
            continue;
        }
        let room = room_at_each(func, block, &liveness, limits);
        let mut code: Vec<Placed> = func.blocks[block].insts.drain(..).zip(room).collect();
        for position in 0..code.len() {
            if code[position].0.opcode == Opcode::RELOAD {
                raise(func, &mut code, position);
            }
        }
        for position in (0..code.len()).rev() {
            if code[position].0.opcode == Opcode::SPILL {
                lower(func, &mut code, position);
            }
        }
        func.blocks[block].insts.extend(code.into_iter().map(|placed| placed.0));
    }
}

/// An instruction, and how many more values of each class could be live across it.
type Placed = (Inst, Limits);

/// The virtual registers that are live, and how many of them each class has.
#[derive(Default)]
struct Live {
    registers: FxHashSet<VReg>,
    counts: Limits,
}

impl Live {
    fn add(&mut self, func: &Function, names: impl Iterator<Item = Name>) {
        for register in names.filter_map(Name::as_virtual) {
            self.counts[func.class(register).index()] += usize::from(self.registers.insert(register));
        }
    }

    fn remove(&mut self, func: &Function, names: impl Iterator<Item = Name>) {
        for register in names.filter_map(Name::as_virtual) {
            self.counts[func.class(register).index()] -= usize::from(self.registers.remove(&register));
        }
    }
}

fn room_at_each(func: &Function, block: Block, liveness: &Liveness, limits: Limits) -> Vec<Limits> {
    let data = &func.blocks[block];
    let mut live = Live::default();
    live.add(func, data.succs.iter().flat_map(|&succ| liveness.on_edge(func, block, succ)));
    let mut room = vec![Limits::default(); data.insts.len()];
    for (inst, room) in data.insts.iter().zip(&mut room).rev() {
        live.add(func, Name::written_by(inst));
        let after = live.counts;
        live.remove(func, Name::written_by(inst));
        live.add(func, Name::read_by(inst));
        // What a constrained instruction needs is not told by counting, so nothing crosses one.
        let is_free = |operand: &Operand| {
            operand.constraint == Constraint::Any && !matches!(operand.role, Role::EarlyDef | Role::LateUse)
        };
        if inst.clobbers.is_empty() && inst.opcode != Opcode::ENTRY && inst.operands.iter().all(is_free) {
            *room = std::array::from_fn(|class| {
                limits[class].saturating_sub(after[class].max(live.counts[class]))
            });
        }
    }
    room
}

/// Whether the two touch one slot.
fn share_slot(a: &Inst, b: &Inst) -> bool {
    let slots = |inst: &Inst| inst.operands.iter().find_map(Operand::slot);
    slots(a).is_some() && slots(a) == slots(b)
}

/// Exchanges the spill code at `from` with its neighbour `to`, across which its register is then live.
fn cross(code: &mut [Placed], from: usize, to: usize, class: RegClass) -> bool {
    if code[to].1[class.index()] == 0 || share_slot(&code[from].0, &code[to].0) {
        return false;
    }
    code[to].1[class.index()] -= 1;
    code[from].1 = code[to].1;
    code.swap(from, to);
    true
}

fn raise(func: &Function, code: &mut [Placed], start: usize) {
    let value = code[start].0.operands[0].vreg;
    let hidden = code[start + 1..]
        .iter()
        .take(DISTANCE)
        .take_while(|next| next.0.uses().all(|used| used.vreg != value));
    let highest = start.saturating_sub(DISTANCE - hidden.count());
    let mut position = start;
    while position > highest && cross(code, position, position - 1, func.class(value)) {
        position -= 1;
    }
}

fn lower(func: &Function, code: &mut [Placed], start: usize) {
    let class = func.class(code[start].0.operands[1].vreg);
    // The terminator stays last.
    let lowest = (start + DISTANCE).min(code.len() - 2);
    let mut position = start;
    while position < lowest && cross(code, position, position + 1, class) {
        position += 1;
    }
}
