//! The rows of the machine's table of intrinsics, each of which has the name of an operation.

use psicc_middle::ir::{self, Value};

use super::bits::Bits;
use super::words::Word;
use super::{Pair, Selector};
use crate::mir::{Inst, InstFlags, Operand, RegClass, VReg};
use crate::st231::isa::{Immediate, Op, Operation};
use crate::st231::registers::ZERO;

/// How far back to look for the operation that gave a carry.
const CARRY_WINDOW: usize = 16;

impl Selector<'_> {
    pub(super) fn intrinsic(&mut self, value: Value, intrinsic: ir::Intrinsic) -> Pair {
        let inst = &self.ir[value];
        let op = Op::all().find(|op| op.info().name == intrinsic.name).expect("it is one of this machine's");
        let (a, b) = (self.word(inst.args[0]), self.word(inst.args[1]));
        if op != Op::Addcg {
            return self.out.emit(op, a, b).into();
        }
        let carry = Some(self.word(inst.args[2])).filter(|&carry| carry != Word::ZERO);
        let carry =
            carry.map(|carry| self.recent_bit(inst.block, carry).unwrap_or_else(|| self.bit_of(carry)));
        let (low, carry) = self.out.add_with_carry(a, b, carry);
        Pair { low, high: self.word_of(carry) }
    }

    /// A branch register that is one unless `word` is zero.
    pub(super) fn bit_of(&mut self, word: Word) -> VReg {
        let bit = self.out.func.new_vreg(RegClass::Branch, 4);
        let test = Inst::of(Op::Cmpne, [Operand::write(bit), self.out.source(word)]);
        self.out.push(test.with_immediate(Immediate::constant(0)).with_flags(InstFlags::PURE));
        bit
    }

    pub(super) fn word_of(&mut self, bit: VReg) -> Word {
        let word = self.out.fresh(Bits::extended(1, false));
        let widen = Inst::of(Op::Slctf, [Operand::write(word), Operand::read(bit), Operand::physical(ZERO)]);
        self.out.push(widen.with_immediate(Immediate::constant(1)).with_flags(InstFlags::PURE));
        Word::Reg(word)
    }

    /// The branch register that `word` was just made from, so that a chain of carries never leaves those.
    fn recent_bit(&self, block: ir::Block, word: Word) -> Option<VReg> {
        let recent = self.out.func.blocks[block].insts.iter().rev().take(CARRY_WINDOW);
        recent.take_while(|inst| !inst.is_call()).find_map(|inst| match inst.operands[..] {
            [result, bit, zero] if inst.op() == Some(Op::Slctf) && zero == Operand::physical(ZERO) => {
                (Word::Reg(result.vreg) == word && inst.immediate() == Some(Immediate::constant(1)))
                    .then_some(bit.vreg)
            }
            _ => None,
        })
    }
}
