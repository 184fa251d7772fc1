//! Whether a function gets `xmm16` to `xmm31`, which only EVEX can name.
//!
//! The operands of an instruction without an EVEX form are then confined to the lower sixteen. That costs copies, so a
//! function with many such instructions does without the upper ones.

use psicc_middle::machine::x86_64::features::AVX512VL;

use super::emitter::Emitter;
use crate::mir::{Constraint, Inst, RegClass};
use crate::x86_64::asm::{Item, Op};
use crate::x86_64::recipe::{Kind, Recipes};
use crate::x86_64::registers::{LOWER, UPPER};

/// At most one vector instruction in so many may be confined.
const RARITY: usize = 16;

impl Emitter {
    pub(super) fn offer_upper_registers(&mut self, is_wanted: bool) {
        if !is_wanted || !self.has(AVX512VL) || !self.confine() {
            self.machine.reserved |= UPPER;
        }
    }

    fn confine(&mut self) -> bool {
        let (function, recipes, features) = (&mut self.machine, &self.tables.recipes, self.features);
        let vregs = &function.vregs;
        let is_vector = |vreg| vregs.get(vreg).is_some_and(|data| data.class == RegClass::Vector);
        let lacks_evex = |inst: &Inst| {
            let is_lacking = |real: &crate::x86_64::asm::Inst| match real.op {
                Op::Vector(simd) => {
                    simd.for_evex().row().encoding(real.size.width(), features, true).is_err()
                }
                _ => false,
            };
            // Constants have their own ways.
            !inst.is_remat() && Recipes::of(recipes, inst).iter().filter_map(Item::as_inst).any(is_lacking)
        };
        let insts = function.blocks.values_mut().flat_map(|block| &mut block.insts);
        let mut on_vectors: Vec<&mut Inst> = insts
            .filter(|inst| {
                !inst.opcode.is_shared() && inst.operands.iter().any(|operand| is_vector(operand.vreg))
            })
            .collect();
        let total = on_vectors.len();
        if on_vectors.iter().any(|inst| Kind::of(inst) == Kind::Assembly) {
            return false;
        }
        on_vectors.retain(|inst| lacks_evex(inst));
        let is_plain = |inst: &&mut Inst| {
            inst.operands.iter().all(|operand| {
                matches!(operand.constraint, Constraint::Any | Constraint::MayBeMemory)
                    || !is_vector(operand.vreg)
            })
        };
        if on_vectors.len() * RARITY > total || !on_vectors.iter().all(is_plain) {
            return false;
        }
        let operands = on_vectors.into_iter().flat_map(|inst| &mut inst.operands);
        for operand in operands.filter(|operand| is_vector(operand.vreg)) {
            operand.constraint = Constraint::Within(LOWER);
        }
        true
    }
}
