//! The instructions that end a block.
//!
//! A branch's recipe ends with a conditional jump to the first successor and says nothing of the second;
//! expansion turns it round or adds a jump once the layout is known.

use cranelift_entity::EntityRef;
use psicc_middle::ir::{Block, Op as IrOp, SwitchId, Value};

use super::Selector;
use crate::Position;
use crate::emit::{Label, Literal, Referent};
use crate::mir;
use crate::options::CodeModel;
use crate::x86_64::asm::{Access, Address, Cond, Inst, Op, Size};
use crate::x86_64::recipe::{Kind, Recipe, Source};

fn successor(index: usize) -> Label {
    Label::block(Block::new(index))
}

impl Selector<'_> {
    pub(super) fn terminator(&mut self, block: Block, value: Value) {
        let inst = self.ir.inst(value);
        match inst.op {
            IrOp::Jump => self.out.code.push(mir::Inst::jump().with_loc(inst.loc)),
            IrOp::Branch(_) => self.branch(block, inst.args[0]),
            IrOp::Switch(table) => self.jump_table(inst.args[0], table),
            IrOp::IndirectJump => {
                let target = match self.options.branches_through_registers() {
                    false => self.reg_or_memory(inst.args[0]),
                    true => Source::Reg(self.reg(inst.args[0])),
                };
                self.out.perform(Op::Jmp, Size::Quad, target, Source::None);
                for &landing in &self.function[block].succs {
                    self.out.machine.blocks[landing].address_taken = true;
                }
            }
            IrOp::Return => self.return_from_function(&inst.args),
            IrOp::Call(..) => self.jump_to_sibling(value),
            // A trap keeps the return address of a call that never returns inside this function.
            _ => self.out.perform(Op::Ud2, Size::Long, Source::None, Source::None),
        }
    }

    fn branch(&mut self, block: Block, predicate: Value) {
        let mut test = self.test(predicate);
        // Two jumps can say "unequal or unordered", but not its opposite.
        if test.with_parity && test.cond == Cond::Equal {
            test = test.negated();
            self.out.machine.blocks[block].succs.swap(0, 1);
            self.out.machine.blocks[block].probabilities.swap(0, 1);
        }
        let mut recipe = Recipe::default();
        let cond = test.write(&mut recipe);
        if test.with_parity {
            recipe.push(Inst::branch(Cond::Parity, successor(0)));
        }
        recipe.push(Inst::branch(cond, successor(0)));
        self.out.commit(recipe);
    }

    /// A table of addresses saves two instructions, but in position-independent code the loader has to
    /// fill it in. So only a switch in a loop gets one; the others hold distances.
    fn jump_table(&mut self, index: Value, table: SwitchId) {
        let cases = &self.function.switches[table].cases;
        let mut entries = vec![successor(0); cases[cases.len() - 1].0 as usize + 1];
        for &(value, succ) in cases {
            entries[value as usize] = successor(succ as usize);
        }
        let is_near = self.options.module.code_model != CodeModel::Large;
        let is_fixed = is_near && self.options.module.position == Position::Fixed;
        let holds_addresses = is_fixed || (is_near && self.ir.frequency() > 2.0 && !self.options.for_size());
        let literal = self.out.tables.pool.add(if holds_addresses {
            Literal::Addresses(entries)
        } else {
            Literal::Distances(entries)
        });
        let start = Address::linked(Referent::Literal(literal), Access::Direct);
        let index = self.reg(index);
        let target = if is_fixed {
            Source::Mem(Address { index: Some(index), shift: 3, ..start })
        } else {
            let start = self.out.effective_address(start, Size::Quad);
            if holds_addresses {
                Source::Mem(Address::indexed(start, index, 3))
            } else {
                let distance =
                    self.out.compute(Op::Movsl, Size::Quad, Source::Mem(Address::indexed(start, index, 2)));
                Source::Reg(self.out.add(Size::Quad, distance, Source::Reg(start)))
            }
        };
        let mut recipe = Recipe::default();
        recipe.kind = (Kind::Table, literal);
        if self.options.protect_branches {
            recipe.push(Inst::bare(Op::Notrack));
        }
        let jump = Inst::jump(recipe.source(target));
        recipe.push(jump);
        self.out.commit(recipe);
    }
}
