//! The checker must catch faults that are planted in allocated code.

use super::generator::random_function;
use super::{Toy, machine, options};
use crate::mir::{Inst, Opcode, Place};
use crate::regalloc::allocate;
use crate::regalloc::checker::Original;

/// Applies `plant` to each block of some allocated functions. Wherever it finds something to spoil, the
/// checker must object.
fn assert_caught(plant: impl Fn(&mut Vec<Inst>) -> Option<()>) {
    let (mut planted, mut caught) = (0, 0);
    for seed in 0..200 {
        let mut function = random_function(seed, 8);
        // Moving an undefined value wrongly is no fault.
        for inst in function
            .blocks
            .values_mut()
            .flat_map(|block| &mut block.insts)
            .filter(|inst| inst.opcode == Opcode::UNDEF)
        {
            (inst.opcode, inst.flags) = (machine::WORK, Default::default());
        }
        let original = Original::record(&mut function, |_| {});
        allocate(&mut function, &Toy, &options("-fmax-regs=6")).unwrap();
        for block in function.blocks.keys() {
            let mut spoilt = function.clone();
            if plant(&mut spoilt.blocks[block].insts).is_some() {
                planted += 1;
                caught += usize::from(original.check(&spoilt, &Toy).is_err());
            }
        }
    }
    assert!(planted > 10);
    assert_eq!(caught, planted);
}

/// The first instruction with this opcode whose result the next one, which is no move, reads.
fn feeding(insts: &[Inst], opcode: Opcode) -> Option<usize> {
    insts.windows(2).position(|pair| {
        let written = pair[0].operands.first().and_then(|operand| operand.place());
        pair[0].opcode == opcode
            && !pair[1].opcode.is_shared()
            && pair[1].uses().any(|used| used.place() == written)
    })
}

#[test]
fn the_checker_catches_a_clobbered_register() {
    assert_caught(|insts| {
        let index = insts.iter().skip(1).position(|inst| inst.opcode == machine::BRANCH)?;
        let Some(Place::Reg(register)) = insts[index + 1].uses().next()?.place() else { return None };
        let before = Some(&mut insts[index]).filter(|inst| inst.opcode == machine::WORK)?;
        let is_untouched = before.defs().all(|def| def.reg() != register);
        is_untouched.then(|| before.clobbers.insert(register))
    });
}

#[test]
fn the_checker_catches_a_lost_reload() {
    assert_caught(|insts| {
        let index = feeding(insts, Opcode::RELOAD)?;
        insts[..index].iter().any(Inst::is_call).then(|| drop(insts.remove(index)))
    });
}

#[test]
fn the_checker_catches_a_swapped_copy() {
    assert_caught(|insts| {
        let index = feeding(insts, Opcode::COPY)?;
        let (to, from) = (insts[index].operands[0].place()?, insts[index].operands[1].place()?);
        // Unless the source has just been computed, the destination may hold the value already.
        insts[..index].last().filter(|inst| {
            inst.opcode == machine::WORK && inst.defs().any(|def| def.place() == Some(from))
        })?;
        insts[index].operands[0].set_place(from);
        insts[index].operands[1].set_place(to);
        Some(())
    });
}
