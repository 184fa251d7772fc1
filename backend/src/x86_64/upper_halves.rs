//! Where `vzeroupper` goes.
//!
//! While the upper halves of the vector registers are *dirty*, code with legacy encodings runs slowly. So a function that
//! dirties them clears them before it calls or returns, unless it passes a wide vector there. No vector outlives a call
//! in a register, so nothing is lost. Whether they may be dirty is a forward data-flow problem.

use cranelift_entity::SecondaryMap;
use psicc_middle::ir::Convention;
use psicc_middle::machine::x86_64::features::AVX;

use super::asm::Op;
use super::recipe::{Kind, Recipes};
use super::registers::VECTOR;
use crate::mir::{Block, Function, Inst};
use crate::target::Context;

pub(super) struct UpperHalves<'a> {
    function: &'a Function,
    is_dirty_at: SecondaryMap<Block, bool>,
    is_dirty: bool,
}

impl<'a> UpperHalves<'a> {
    /// `None` if there is never anything to clear.
    pub(super) fn of(function: &'a Function, context: &Context) -> Option<UpperHalves<'a>> {
        let may_clear = context.options.features.contains(AVX)
            && context.function.signature.convention != Convention::PreserveAll;
        (may_clear && function.vregs.values().any(|vreg| vreg.size > 16)).then_some(())?;
        let mut halves = UpperHalves { function, is_dirty_at: SecondaryMap::new(), is_dirty: false };
        let mut pending: Vec<Block> = function.blocks.keys().collect();
        while let Some(block) = pending.pop() {
            halves.enter(block);
            function.blocks[block].insts.iter().for_each(|inst| _ = halves.are_cleared_before(inst));
            for &succ in function.blocks[block].succs.iter().filter(|_| halves.is_dirty) {
                if !std::mem::replace(&mut halves.is_dirty_at[succ], true) {
                    pending.push(succ);
                }
            }
        }
        Some(halves)
    }

    pub(super) fn enter(&mut self, block: Block) {
        self.is_dirty = self.is_dirty_at[block];
    }

    /// Steps over the next instruction of the block.
    pub(super) fn are_cleared_before(&mut self, inst: &Inst) -> bool {
        let is_wide = |vreg| self.function.vregs.get(vreg).is_some_and(|data| data.size > 16);
        let is_own = !inst.opcode.is_shared();
        let leaves = is_own
            && (Kind::of(inst) == Kind::Exit || (inst.is_call() && (VECTOR - inst.clobbers).is_empty()))
            && !Recipes::passes_wide_vector(inst);
        let clears = leaves && self.is_dirty;
        self.is_dirty = match leaves || [Op::Vzeroupper, Op::Vzeroall].map(Op::opcode).contains(&inst.opcode)
        {
            true => inst.defs().any(|def| is_wide(def.vreg)),
            false => self.is_dirty || inst.operands.iter().any(|operand| is_wide(operand.vreg)),
        };
        clears
    }
}
