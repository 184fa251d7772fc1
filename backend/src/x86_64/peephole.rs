//! The last improvements, on real instructions: above all, comparisons that the flags already answer.
//!
//! One pass remembers the instruction that last set the flags, for as long as its operands keep their
//! values and no jump can arrive. The flags are otherwise never live past the instructions that read
//! them, which directly follow the comparison.

use psicc_middle::machine::x86_64::features::SLOW_INC;
use rustc_hash::FxHashSet;

use super::asm::{Cond, Flags, Inst, Item, Op, Operand, Role, Size};
use crate::emit::{Label, Referent};
use crate::options::FunctionOptions;

pub(super) fn improve(
    items: &mut Vec<Item>,
    is_named_elsewhere: impl Fn(Label) -> bool,
    options: &FunctionOptions,
) {
    let jumped_to: FxHashSet<Label> = (items.iter().filter_map(Item::as_inst))
        .filter_map(|inst| match inst.operands[0] {
            Operand::Target(Referent::Label(label)) if options.is_optimising() => Some(label),
            _ => None,
        })
        .collect();
    let mut setter: Option<Inst> = None;
    let mut is_opaque = false;
    let mut kept = 0;
    for index in 0..items.len() {
        let (current, following) = items[index..].split_first_mut().expect("the index is in range");
        let mut keeps = true;
        match current {
            Item::Opaque(begins) => (is_opaque, setter) = (*begins, None),
            Item::Inst(inst) if !is_opaque => {
                shorten(inst, following, options);
                keeps = !options.is_optimising()
                    || !(setter.is_some_and(|setter| answers(&setter, inst, following))
                        || stays_in_carry(inst, following));
                if keeps {
                    zero_before_set(inst, following);
                    setter = setter_after(setter, inst);
                }
            }
            Item::Label(label)
                if !options.is_optimising() || jumped_to.contains(label) || is_named_elsewhere(*label) =>
            {
                setter = None
            }
            Item::Label(_) => keeps = false,
            _ => {}
        }
        if keeps {
            items.swap(kept, index);
            kept += 1;
        }
    }
    items.truncate(kept);
}

/// Whether `set` only saves the carry for the next link of a chain, which then need not put it back.
fn stays_in_carry(set: &Inst, following: &mut [Item]) -> bool {
    const DISTANCE: usize = 8;
    let (Op::Set, Cond::Below, Operand::Reg(register)) = (set.op, set.cond, set.operands[0]) else {
        return false;
    };
    let is_passed = |item: &Item| match item {
        Item::Inst(inst) => {
            inst.op.row().flags == Flags::Keeps
                && (matches!(inst.op.row().role, Role::Writes | Role::Updates) || inst.op == Op::Mulx)
                && !inst.operands.iter().any(|operand| operand.mentions(register))
        }
        other => matches!(other, Item::Source(_)),
    };
    let next = following.iter().take(DISTANCE).take_while(|item| is_passed(item)).count();
    let is_link = matches!(&following[next..], [Item::Inst(restore), Item::Inst(link), ..]
        if *restore == Inst::carry_from(register) && matches!(link.op, Op::Adc | Op::Sbb));
    if is_link {
        following[next] = Item::Bytes(&[]);
    }
    is_link
}

fn shorten(inst: &mut Inst, following: &[Item], options: &FunctionOptions) {
    let saves_carry =
        || matches!(following, [Item::Inst(next), ..] if (next.op, next.cond) == (Op::Set, Cond::Below));
    match (inst.op, inst.operands) {
        (Op::Add, _) if saves_carry() => {}
        (Op::Cmp, [register @ Operand::Reg(_), Operand::Imm(0), _]) => {
            *inst = Inst::binary(Op::Test, inst.size, register, register);
        }
        (Op::Add, [operand, Operand::Imm(step @ (1 | -1)), _])
            if options.is_optimising()
                && !operand.is_memory()
                && !(options.for_speed() && options.features.contains(SLOW_INC)) =>
        {
            *inst = Inst::unary(if step == 1 { Op::Inc } else { Op::Dec }, inst.size, operand);
        }
        (Op::Add, [operand, Operand::Imm(128), _]) => *inst = Inst::binary(Op::Sub, inst.size, operand, -128),
        _ => {}
    }
}

/// Whether the flags that `setter` left serve the readers of `comparison` just as well.
fn answers(setter: &Inst, comparison: &Inst, following: &[Item]) -> bool {
    if comparison.op.row().role != Role::Reads || comparison.op.row().flags != Flags::Clobbers {
        return false;
    }
    let [tested, again, _] = comparison.operands;
    let tests_result = comparison.op == Op::Test
        && tested == again
        && setter.operands[0] == tested
        && setter.size == comparison.size;
    let reads_zero_or_sign = |next: &Inst| {
        next.op.row().flags == Flags::Tests
            && matches!(next.cond, Cond::Equal | Cond::NotEqual | Cond::Sign | Cond::NoSign)
    };
    // A sum is below one of its terms just if it carried.
    let reads_carry = |next: &Inst| match next.op.row().flags {
        Flags::Tests => matches!(next.cond, Cond::Below | Cond::AboveEqual),
        flags => flags == Flags::Carries,
    };
    let compares_sum = setter.op == Op::Add
        && *comparison == Inst::binary(Op::Cmp, setter.size, setter.operands[0], setter.operands[1])
        && matches!((tested, again), (Operand::Reg(sum), Operand::Reg(term)) if sum != term);
    match setter.op.row().flags {
        _ if compares_sum => following.first().and_then(Item::as_inst).is_some_and(reads_carry),
        Flags::Logical => tests_result,
        Flags::Arithmetic => {
            tests_result && following.first().and_then(Item::as_inst).is_some_and(reads_zero_or_sign)
        }
        // Memory is read again, in case it is volatile.
        _ => setter == comparison && !tested.is_memory() && !again.is_memory(),
    }
}

/// What is known of the flags after `inst`.
fn setter_after(setter: Option<Inst>, inst: &Inst) -> Option<Inst> {
    let row = inst.op.row();
    match (row.flags, row.role, inst.operands[0]) {
        (_, Role::Special, _) | (Flags::Carries, ..) => None,
        (Flags::Logical | Flags::Arithmetic, ..) | (Flags::Clobbers, Role::Reads, _) => Some(*inst),
        (Flags::Clobbers, ..) => None,
        (_, Role::Reads, _) => setter,
        (.., Operand::Reg(written)) => setter.filter(|setter| {
            let relied_on = if setter.op.row().role == Role::Reads || setter.op == Op::Add { 2 } else { 1 };
            !setter.operands[..relied_on].iter().any(|operand| operand.mentions(written))
        }),
        _ => setter,
    }
}

/// Turns `cmp; setcc r; movzb r` into `xor r; cmp; setcc r`, which is a cycle quicker and does not wait
/// for the old value of `r`. `first` becomes the `xor`, and the comparison is looked at again next.
fn zero_before_set(first: &mut Inst, following: &mut [Item]) {
    let [Item::Inst(set), Item::Inst(extend), ..] = following else { return };
    let Operand::Reg(register) = set.operands[0] else { return };
    if set.op == Op::Set
        && first.op.row().role == Role::Reads
        && first.op.row().flags == Flags::Clobbers
        && *extend == Inst::binary(Op::Movzb, Size::Long, register, register)
        && !first.operands.iter().any(|operand| operand.mentions(register))
    {
        (*first, *set, *extend) = (Inst::binary(Op::Xor, Size::Long, register, register), *first, *set);
    }
}
