//! φs and the ends of blocks.

use cranelift_entity::packed_option::ReservedValue;
use psicc_middle::ir::{self, SwitchTable, Type, Value};
use smallvec::{SmallVec, smallvec};

use super::bits::Bits;
use super::words::{Condition, Word};
use super::{Pair, Selector, word_count};
use crate::lower::phi_edges::PhiEdge;
use crate::mir::{Block, Inst, Operand, Phi, VReg};
use crate::st231::isa::{Op, Operation};
use crate::st231::tables::Entry;

impl Selector<'_> {
    /// Makes a φ for each word of each φ of the IR. A narrow one whose users extend it is kept extended,
    /// because that is often free where its operands are made.
    pub(super) fn declare_phis(&mut self) {
        for block in self.ir.blocks.keys().filter(|&block| self.ir[block].preds.len() > 1) {
            for phi in self.ir.phis(block) {
                let ty = self.ir.ty(phi);
                let bits = match self.wanted_extension(phi).or((ty == Type::Pred).then_some(false)) {
                    Some(signed) => Bits::extended(ty.bits(), signed),
                    None => Bits::UNKNOWN,
                };
                let mut words = SmallVec::<[Word; 2]>::new();
                for _ in 0..word_count(ty) {
                    let result = self.out.fresh(bits);
                    let args = smallvec![VReg::reserved_value(); self.ir[block].preds.len()];
                    self.out.func.blocks[block].phis.push(Phi { result, args });
                    words.push(Word::Reg(result));
                }
                self.values[phi] = Some(Pair::from_words(&words));
            }
        }
    }

    /// Gives the φs at the ends of a block's edges their operands from it.
    pub(super) fn feed_phis(&mut self, edges: &[PhiEdge]) {
        for &PhiEdge { to: succ, pred_index: edge, .. } in edges {
            if self.ir[succ].preds.len() == 1 {
                continue;
            }
            let mut position = 0;
            for phi in self.ir.phis(succ) {
                let arg = self.ir[phi].args[edge];
                let value = match self.wanted_extension(phi) {
                    Some(signed) => self.extended(arg, signed).into(),
                    None => self.pair(arg),
                };
                for word in value.words(self.ir.ty(phi)) {
                    self.out.func.blocks[succ].phis[position].args[edge] = self.out.register_here(word);
                    position += 1;
                }
            }
        }
    }

    pub(super) fn terminator(&mut self, value: Value) {
        let inst = &self.ir[value];
        let end = match inst.op {
            ir::Op::Return => return self.give_results(&inst.args),
            ir::Op::Jump => Inst::jump(),
            ir::Op::Branch(_) => {
                let truth = self.word(inst.args[0]);
                let Condition { register, sense } = self.out.condition(truth);
                Inst::of(if sense { Op::Br } else { Op::Brf }, [Operand::read(register)])
            }
            ir::Op::Switch(table) => self.switch(inst.block, inst.args[0], &self.ir.switches[table]),
            ir::Op::IndirectJump => {
                let address = self.word(inst.args[0]);
                Inst::of(Op::GotoIndirect, [self.out.source(address)])
            }
            _ => Inst::of(Op::Fall, []),
        };
        self.out.push(end);
    }

    /// A jump through a table. The index is known to be in range.
    fn switch(&mut self, block: Block, index: Value, table: &SwitchTable) -> Inst {
        let last = table.cases.last().map_or(0, |case| case.0);
        let successors = (0..=last).map(|case| table.successor(case) as u32).collect();
        let index = self.word(index);
        let offset = self.out.apply_constant(Op::Shl, index, 2);
        let mut jump = Inst::of(Op::GotoTable, [self.out.source(offset)]);
        jump.payload.anchor = self.tables.anchor(Entry::Jumps { block, successors });
        jump
    }

    /// Emits an operation that has no operands and no value.
    pub(super) fn bare(&mut self, op: Op) -> Option<Pair> {
        self.out.push(Inst::of(op, []));
        None
    }
}
