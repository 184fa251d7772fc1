//! Brings selected code into the form that allocation works on.
//!
//! In SSA a copy is only a second name, so copies are propagated away, and with them the φs of blocks with
//! one predecessor. What is then unused goes too. Last, an operand fixed in a register outside allocation
//! is given its place at once, with a copy to or from it, so that no later phase meets such a register.

mod constants;
mod updates;

pub(super) use self::constants::{is_movable_constant, place_constants};
pub(super) use self::updates::sink_updates;
use super::demand::pin_of;
use super::layout::{Layout, is_merge};
use super::registers::Registers;
use crate::mir::collections::Dense;
use crate::mir::{Function, Inst, InstFlags, Opcode, Operand, Place, VReg};

pub(super) fn propagate_copies(function: &mut Function, layout: &Layout) {
    let Function { blocks, vregs, .. } = function;
    let mut source: Dense<VReg> = vregs.keys().collect();
    let mut use_count = Dense::new(vregs.len(), 0u32);
    for &block in &layout.order {
        let mut rename = |source: &mut Dense<VReg>, copy: VReg, original: VReg| {
            source[copy] = source[original];
            vregs[source[copy]].size = vregs[source[copy]].size.max(vregs[copy].size);
        };
        let data = &mut blocks[block];
        if !is_merge(data) {
            data.phis.drain(..).for_each(|phi| rename(&mut source, phi.result, phi.args[0]));
        }
        data.insts.retain_mut(|inst| {
            if inst.is_plain_copy() {
                rename(&mut source, inst.operands[0].vreg, inst.operands[1].vreg);
                return false;
            }
            for operand in inst.operands.iter_mut().filter(|operand| operand.is_open_use()) {
                operand.vreg = source[operand.vreg];
                use_count[operand.vreg] += 1;
            }
            true
        });
    }
    for arg in blocks.values_mut().flat_map(|data| &mut data.phis).flat_map(|phi| &mut phi.args) {
        *arg = source[*arg];
        use_count[*arg] += 1;
    }
    remove_unused(function, layout, use_count);
    widen_phi_arguments(function, layout);
}

/// One sweep from the end finds all dead code but that which feeds a loop.
fn remove_unused(function: &mut Function, layout: &Layout, mut use_count: Dense<u32>) {
    for &block in layout.order.iter().rev() {
        let data = &mut function.blocks[block];
        let mut dead = Vec::new();
        for (index, inst) in data.insts.iter().enumerate().rev() {
            if inst.flags.intersects(InstFlags::PURE | InstFlags::REMAT)
                && inst.defs().next().is_some()
                && inst.defs().all(|def| def.is_open() && use_count[def.vreg] == 0)
            {
                inst.open_uses().for_each(|used| use_count[used.vreg] -= 1);
                dead.push(index);
            }
        }
        if !dead.is_empty() {
            let mut indices = 0..;
            data.insts.retain(|_| {
                let index = indices.next();
                dead.pop_if(|next| Some(*next) == index).is_none()
            });
        }
        data.phis.retain(|phi| {
            let is_used = use_count[phi.result] > 0;
            if !is_used {
                phi.args.iter().for_each(|&arg| use_count[arg] -= 1);
            }
            is_used
        });
    }
}

/// A value must be kept as wide as any φ that it flows into.
fn widen_phi_arguments(function: &mut Function, layout: &Layout) {
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for phi in layout.order.iter().rev().flat_map(|&block| &function.blocks[block].phis) {
            let size = function.vregs[phi.result].size;
            for &arg in &phi.args {
                if function.vregs[arg].size < size {
                    function.vregs[arg].size = size;
                    changed = true;
                }
            }
        }
    }
}

pub(super) fn place_outside_operands(function: &mut Function, registers: &Registers) {
    let outside = |inst: &Inst, index: usize| {
        pin_of(inst, index)
            .filter(|&register| inst.operands[index].is_open() && !registers.all.contains(register))
    };
    for data in function.blocks.values_mut() {
        if !data.insts.iter().any(|inst| (0..inst.operands.len()).any(|index| outside(inst, index).is_some()))
        {
            continue;
        }
        let terminator = data.insts.len() - 1;
        for (position, mut inst) in std::mem::take(&mut data.insts).into_iter().enumerate() {
            let mut after = Vec::new();
            for index in 0..inst.operands.len() {
                let Some(register) = outside(&inst, index) else { continue };
                let (vreg, place) = (inst.operands[index].vreg, Place::Reg(register));
                inst.operands[index].set_place(place);
                let copy = |to, from| Inst::new(Opcode::COPY, [to, from]).with_loc(inst.loc);
                if inst.operands[index].is_use() {
                    data.insts.push(copy(Operand::write(vreg).at(place), Operand::read(vreg)));
                } else if position != terminator {
                    after.push(copy(Operand::write(vreg), Operand::read(vreg).at(place)));
                }
            }
            data.insts.push(inst);
            data.insts.append(&mut after);
        }
    }
}
