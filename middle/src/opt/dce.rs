//! Dead code elimination: marks what the instructions with effects need, and removes the rest. Starting
//! from nothing, it also removes cycles of φs that only feed each other.

use cranelift_entity::EntityRef;

use crate::ir::{Effects, Function, Op};
use crate::pass::{Changed, Context};

pub(crate) fn run(f: &mut Function, _: &mut Context) -> Changed {
    let mut live = vec![false; f.insts.len()];
    // Walking backwards meets most uses before their definitions. The rest wait here.
    let mut passed = vec![false; f.insts.len()];
    let mut late = Vec::new();
    for &value in f.blocks.values().rev().flat_map(|block| block.insts.iter().rev()) {
        passed[value.index()] = true;
        if live[value.index()] || f[value].effects().contains(Effects::KEPT) {
            live[value.index()] = true;
            late.push(value);
        }
        while let Some(user) = late.pop() {
            for operand in f[user].operands() {
                if !std::mem::replace(&mut live[operand.index()], true) && passed[operand.index()] {
                    late.push(operand);
                }
            }
        }
    }
    f.salvage_bindings(|value| live[value.index()]);
    let mut changed = false;
    for block in f.blocks.keys() {
        let mut insts = std::mem::take(&mut f[block].insts);
        insts.retain(|&value| {
            if !live[value.index()] {
                f[value].op = Op::Removed;
                changed = true;
            }
            live[value.index()]
        });
        f[block].insts = insts;
    }
    Changed::instructions_if(changed)
}
