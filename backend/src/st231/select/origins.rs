//! What selection made of the IR's values, for debug information.
//!
//! A value of two words has no single register, so a debugger finds it only in memory.

use super::words::Word;
use super::{Selector, word_count};
use crate::debug::{Arrival, Origins};
use crate::mir::{Block, Constraint};
use crate::st231::SCRATCH_AREA;
use psicc_middle::ir;

impl Selector<'_> {
    pub(super) fn origins(&self) -> Origins {
        let mut origins = Origins::default();
        for (value, inst) in self.ir.insts.iter().filter(|(_, inst)| word_count(inst.ty) == 1) {
            let pair = match inst.op {
                ir::Op::Param(index) => self.incoming.params.get(index as usize).copied(),
                _ => self.values[value],
            };
            if let Some(Word::Reg(register)) = pair.map(|pair| pair.low) {
                origins.vregs[value] = register.into();
            }
        }
        for (slot, &room) in self.slots.iter() {
            origins.slots[slot] = room.into();
        }
        let entry = &self.out.func.blocks[Block::ENTRY].insts[0];
        for (param, pair) in self.ir.signature.params.iter().zip(&self.incoming.params) {
            let defined = entry.operands.iter().find(|operand| Word::Reg(operand.vreg) == pair.low);
            origins.parameters.push(match (pair.low, defined.map(|operand| operand.constraint)) {
                (Word::Address(home), _) => Arrival::Copy(home.offset - SCRATCH_AREA as i32),
                (_, Some(Constraint::Fixed(register))) if word_count(param.ty) == 1 => {
                    Arrival::Register(register)
                }
                _ => Arrival::Elsewhere,
            });
        }
        origins
    }
}
