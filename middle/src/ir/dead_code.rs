//! Removes what no instruction with an effect needs, and tells the debug information. Marking starts from nothing, so cycles
//! of φs that only feed each other go too.

use cranelift_entity::EntityRef;

use super::{Effects, Function, Op};

impl Function {
    /// Says whether there was any.
    pub fn remove_dead_code(&mut self) -> bool {
        let mut live = vec![false; self.insts.len()];
        // Walking backwards meets most uses before their definitions. The rest wait here.
        let mut passed = vec![false; self.insts.len()];
        let mut late = Vec::new();
        for &value in self.blocks.values().rev().flat_map(|block| block.insts.iter().rev()) {
            passed[value.index()] = true;
            if live[value.index()] || self[value].effects().contains(Effects::KEPT) {
                live[value.index()] = true;
                late.push(value);
            }
            while let Some(user) = late.pop() {
                for operand in self[user].operands() {
                    if !std::mem::replace(&mut live[operand.index()], true) && passed[operand.index()] {
                        late.push(operand);
                    }
                }
            }
        }
        self.salvage_bindings(|value| live[value.index()]);
        let mut changed = false;
        for block in self.blocks.keys() {
            let mut insts = std::mem::take(&mut self[block].insts);
            insts.retain(|&value| {
                if !live[value.index()] {
                    self[value].op = Op::Removed;
                    changed = true;
                }
                live[value.index()]
            });
            self[block].insts = insts;
        }
        changed
    }
}
