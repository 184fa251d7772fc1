//! Additions and subtractions that take a carry and give one.
//!
//! Between machine instructions the carry is in a register. Where one link of a chain follows another, the
//! [peepholes](crate::x86_64::peephole) leave it in its flag.

use psicc_middle::ir::{Op as IrOp, Value};

use super::Selector;
use super::integer::PARTNER_DISTANCE;
use crate::mir::{self, VReg};
use crate::x86_64::asm::{Cond, Inst, Op, Size};
use crate::x86_64::recipe::Recipe;
use crate::x86_64::types::size_of;

impl Selector<'_> {
    /// The intrinsics `adc` and `sbb` give the sum, and `adc_carry` and `sbb_carry` the carry. One instruction gives both.
    pub(super) fn carrying(&mut self, value: Value) -> Option<VReg> {
        let inst = self.ir.inst(value);
        let name =
            |value: Value| if let IrOp::Native(row, _) = self.ir.inst(value).op { row.name } else { "" };
        let (own, is_carry) =
            name(value).strip_suffix("_carry").map_or((name(value), false), |stem| (stem, true));
        let is_partner = |&other: &Value| {
            name(other).starts_with(own)
                && name(other) != name(value)
                && self.ir.inst(other).args == inst.args
                && !self.deferred.contains_key(&other)
        };
        let earlier = self.function[inst.block].insts[..self.ir.position].iter().rev().take(PARTNER_DISTANCE);
        if let Some(earlier) =
            earlier.copied().find(is_partner).filter(|_| !self.deferred.contains_key(&value))
        {
            self.vreg_of(earlier);
            self.deferred.insert(earlier, value);
            return None;
        }
        let (own_result, partner) = (self.vreg_of(value), self.deferred.get(&value).copied());
        let partner = partner.map(|later| self.vreg_of(later));
        let (sum, carry) = if is_carry { (partner, Some(own_result)) } else { (Some(own_result), partner) };
        let (sum, size) =
            (sum.unwrap_or_else(|| self.out.new_general()), size_of(self.function.ty(inst.args[0])));

        let (left, right) = (self.reg(inst.args[0]), self.source(inst.args[1]));
        let mut recipe = Recipe::default();
        let register = recipe.update(sum, left);
        let op = if self.ir.immediate(inst.args[2]) == Some(0) {
            if own == "adc" { Op::Add } else { Op::Sub }
        } else {
            let (incoming, spent) = (self.reg(inst.args[2]), self.out.new_general());
            let incoming = recipe.update(spent, incoming);
            recipe.push(Inst::carry_from(incoming));
            if own == "adc" { Op::Adc } else { Op::Sbb }
        };
        let right = recipe.late_source(right);
        recipe.push(Inst::binary(op, size, register, right));
        if let Some(carry) = carry {
            let outgoing = recipe.operand(mir::Operand::write(carry));
            recipe.push(Inst::unary(Op::Set, Size::Byte, outgoing).when(Cond::Below));
        }
        self.out.commit(recipe);
        None
    }
}
