//! Proves an allocation right, whatever made it. It shares no logic with the allocators.
//!
//! Each use makes a *claim*: this place holds this value of the original function. Claims are followed
//! backwards through the allocated code, as in Rideau and Leroy's validator. A move hands a claim to its
//! source, a φ turns it into one about its argument, and the value's definition in that very place settles
//! it. A claim that meets any other write to its place, or the start of the function, is a fault. The
//! constraints of every instruction are checked on the way.

use cranelift_entity::SecondaryMap;
use psicc_middle::analysis::reverse_post_order;
use rustc_hash::FxHashSet;

use crate::mir::{
    Block, Constraint, Function, Inst, InstFlags, Machine, Opcode, Operand, PReg, Place, Role, VReg,
};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Claim {
    place: Place,
    value: VReg,
    bytes: u8,
}

/// A function as it was before allocation.
pub(super) struct Original {
    function: Function,
    /// The block and index of each instruction, by its serial number less one.
    positions: Vec<(Block, usize)>,
    /// For a copy, the value that it is another name of.
    copied: SecondaryMap<VReg, Option<VReg>>,
    /// The serial number of the instruction that defines a constant.
    constant: SecondaryMap<VReg, u32>,
}

fn is_renaming(inst: &Inst) -> bool {
    inst.opcode == Opcode::COPY && inst.operands.iter().all(|operand| operand.role != Role::Physical)
}

impl Original {
    /// Numbers the instructions of `function`, and remembers it. `into_ssa` is applied to what is
    /// remembered, for a function that is not in that form.
    pub(super) fn record(function: &mut Function, into_ssa: impl FnOnce(&mut Function)) -> Original {
        let mut count = 0;
        for inst in
            function.blocks.values_mut().flat_map(|data| &mut data.insts).filter(|inst| !is_renaming(inst))
        {
            count += 1;
            inst.serial = count;
        }
        let mut function = function.clone();
        into_ssa(&mut function);
        let (mut positions, mut copied, mut constant) =
            (Vec::new(), SecondaryMap::new(), SecondaryMap::new());
        for (block, data) in &function.blocks {
            if data.preds.len() == 1 {
                data.phis.iter().for_each(|phi| copied[phi.result] = Some(phi.args[0]));
            }
            for (index, inst) in data.insts.iter().enumerate() {
                if is_renaming(inst) {
                    copied[inst.operands[0].vreg] = Some(inst.operands[1].vreg);
                    continue;
                }
                positions.push((block, index));
                if inst.is_remat() {
                    constant[inst.operands[0].vreg] = inst.serial;
                }
            }
        }
        Original { function, positions, copied, constant }
    }

    fn inst(&self, serial: u32) -> Option<&Inst> {
        let (block, index) = self.positions[serial.checked_sub(1)? as usize];
        Some(&self.function.blocks[block].insts[index])
    }

    /// `None` if the value is undefined, so that anything will do for it.
    fn claim(&self, place: Place, mut value: VReg, bytes: u8) -> Option<Claim> {
        while let Some(source) = self.copied[value] {
            value = source;
        }
        let is_undefined = self.inst(self.constant[value]).is_some_and(|inst| inst.opcode == Opcode::UNDEF);
        (!is_undefined).then_some(Claim { place, value, bytes })
    }

    pub(super) fn check(&self, allocated: &Function, machine: &dyn Machine) -> Result<(), String> {
        let checker = Checker { original: self, allocated, machine };
        checker.check_nothing_is_lost()?;
        let mut pending: SecondaryMap<Block, Vec<Claim>> = SecondaryMap::new();
        let mut seen = FxHashSet::default();
        let mut work: Vec<(Block, bool)> =
            reverse_post_order(allocated).into_iter().map(|block| (block, true)).collect();
        let mut again = Vec::new();
        while let Some((block, is_first_visit)) = work.pop().or_else(|| again.pop()) {
            let mut claims = std::mem::take(&mut pending[block]);
            if claims.is_empty() && !is_first_visit {
                continue;
            }
            for inst in allocated.blocks[block].insts.iter().rev() {
                let stepped = checker.step(inst, &mut claims, is_first_visit);
                stepped
                    .map_err(|fault| format!("{fault}, at `{}` in {block}", inst.display(machine, None)))?;
            }
            if let Some(claim) = claims.first().filter(|_| block == Block::ENTRY) {
                return Err(format!("nothing puts {}", checker.describe(claim)));
            }
            let phis = self.function.blocks.get(block).map_or(&[][..], |data| &data.phis);
            for claim in claims {
                let phi = phis.iter().find(|phi| phi.result == claim.value);
                for (index, &pred) in allocated.blocks[block].preds.iter().enumerate() {
                    let earlier =
                        phi.map_or(Some(claim), |phi| self.claim(claim.place, phi.args[index], claim.bytes));
                    if let Some(earlier) = earlier.filter(|&earlier| seen.insert((pred, earlier))) {
                        pending[pred].push(earlier);
                        again.push((pred, false));
                    }
                }
            }
        }
        Ok(())
    }
}

struct Checker<'a> {
    original: &'a Original,
    allocated: &'a Function,
    machine: &'a dyn Machine,
}

fn place_of(operand: &Operand) -> Result<Place, String> {
    operand.place().ok_or_else(|| format!("{} has no place", operand.vreg))
}

impl Checker<'_> {
    fn describe(&self, claim: &Claim) -> String {
        match claim.place {
            Place::Reg(register) => format!("{} in {}", claim.value, self.machine.register_name(register)),
            Place::Slot(slot) => format!("{} in {slot}", claim.value),
        }
    }

    fn check_nothing_is_lost(&self) -> Result<(), String> {
        let removable = InstFlags::PURE | InstFlags::REMAT;
        for (block, data) in &self.original.function.blocks {
            let effects = |insts: &'_ [Inst]| -> Vec<u32> {
                insts
                    .iter()
                    .filter(|inst| inst.serial != 0 && !inst.flags.intersects(removable))
                    .map(|inst| inst.serial)
                    .collect()
            };
            if effects(&data.insts) != effects(&self.allocated.blocks[block].insts) {
                return Err(format!("the instructions of {block} have changed"));
            }
        }
        Ok(())
    }

    /// Turns the claims after `inst` into those before it.
    fn step(&self, inst: &Inst, claims: &mut Vec<Claim>, is_first_visit: bool) -> Result<(), String> {
        let Some(original) = self.original.inst(inst.serial) else {
            return self.step_over_move(inst, claims);
        };
        let mut fault = None;
        claims.retain(|claim| {
            let written =
                inst.operands.iter().position(|def| def.is_def() && def.place() == Some(claim.place));
            let is_clobbered =
                matches!(claim.place, Place::Reg(register) if inst.clobbers.contains(register));
            let is_constant = self.original.inst(self.original.constant[claim.value]);
            let is_right = match is_constant {
                Some(constant) => {
                    written.is_some() && (constant.opcode, constant.payload) == (inst.opcode, inst.payload)
                }
                None => written.is_some_and(|index| original.operands[index].vreg == claim.value),
            };
            if !is_right && (written.is_some() || is_clobbered) {
                fault = Some(format!("{} is overwritten", self.describe(claim)));
            } else if !is_right && is_constant.is_none() && original.defs().any(|def| def.vreg == claim.value)
            {
                fault = Some(format!("{} is that of an earlier iteration", self.describe(claim)));
            }
            !is_right
        });
        if is_first_visit {
            self.check_constraints(original, inst)?;
            let swapped = (inst.flags ^ original.flags).contains(InstFlags::SWAPPED);
            let first = original.operands.first().and_then(Operand::partner).filter(|_| swapped);
            for (index, operand) in inst.operands.iter().enumerate().filter(|(_, operand)| operand.is_use()) {
                let was = first
                    .filter(|&first| index == first || index == first + 1)
                    .map_or(index, |first| 2 * first + 1 - index);
                let value = original.operands[was].vreg;
                // A variable is as wide as the widest of its values, so how much a use needs is no longer known.
                let function = &self.original.function;
                let bytes = if function.has_left_ssa { 1 } else { function.vregs[value].size };
                let claim = self.original.claim(place_of(operand)?, value, bytes);
                claims.extend(claim.filter(|claim| !claims.contains(claim)));
            }
        }
        fault.map_or(Ok(()), Err)
    }

    fn step_over_move(&self, inst: &Inst, claims: &mut [Claim]) -> Result<(), String> {
        let [to, from] = match (inst.opcode, &inst.operands[..]) {
            (Opcode::JUMP, []) => return Ok(()),
            (_, [to, from, ..]) => [place_of(to)?, place_of(from)?],
            _ => return Err("an instruction has appeared".into()),
        };
        match (inst.opcode, to, from) {
            (Opcode::COPY | Opcode::SWAP, Place::Reg(_), Place::Reg(_)) => {}
            (Opcode::SPILL, Place::Slot(slot), Place::Reg(_))
            | (Opcode::RELOAD, Place::Reg(_), Place::Slot(slot))
                if self.allocated.slots[slot].size >= inst.payload.width.into() => {}
            _ => return Err("a move is malformed".into()),
        }
        for claim in claims {
            if claim.place == to && inst.opcode != Opcode::SWAP && claim.bytes > inst.payload.width {
                return Err(format!("{} is cut short", self.describe(claim)));
            } else if claim.place == to {
                claim.place = from;
            } else if claim.place == from && inst.opcode == Opcode::SWAP {
                claim.place = to;
            }
        }
        Ok(())
    }

    fn check_constraints(&self, original: &Inst, inst: &Inst) -> Result<(), String> {
        if inst.operands.iter().filter(|operand| operand.slot().is_some()).count() > 1 {
            return Err("two operands are in memory".into());
        }
        for (index, (was, operand)) in original.operands.iter().zip(&inst.operands).enumerate() {
            let place = place_of(operand)?;
            let Place::Reg(register) = place else {
                if was.constraint != Constraint::MayBeMemory {
                    return Err(format!("{} cannot be in memory", was.vreg));
                }
                continue;
            };
            let is_met = match was.constraint {
                _ if was.role == Role::Physical => was.place() == Some(place),
                Constraint::Fixed(fixed) => register == fixed,
                Constraint::Within(subset) => {
                    self.machine.subsets()[usize::from(subset.0)].contains(register)
                        && !self.allocated.reserved.contains(register)
                }
                Constraint::Tied(input) => inst.operands[usize::from(input)].place() == Some(place),
                Constraint::PairHigh => {
                    register.0 % 2 == 1
                        && inst.operands[index - 1].place() == Some(Place::Reg(PReg(register.0 - 1)))
                }
                _ => {
                    self.machine.allocation_order(self.original.function.class(was.vreg)).contains(&register)
                        && !self.allocated.reserved.contains(register)
                }
            };
            let shares_with = |is_rival: &dyn Fn(usize, &Operand) -> bool| {
                let mut others = inst.operands.iter().enumerate();
                others.any(|(other, rival)| {
                    other != index && rival.place() == Some(place) && is_rival(other, rival)
                })
            };
            let is_clobbered =
                inst.clobbers.contains(register) && !matches!(was.constraint, Constraint::Fixed(_));
            let is_apart = match was.role {
                Role::Use | Role::Physical => true,
                Role::Def | Role::LateUse => {
                    !shares_with(&|_, rival| rival.is_def()) && (was.is_def() || !is_clobbered)
                }
                Role::EarlyDef => {
                    !shares_with(&|other, _| was.constraint != Constraint::Tied(other as u8)) && !is_clobbered
                }
            };
            if !is_met || !is_apart {
                return Err(format!("{} cannot be in {}", was.vreg, self.machine.register_name(register)));
            }
        }
        Ok(())
    }
}
