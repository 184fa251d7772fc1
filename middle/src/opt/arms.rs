//! What all the arms of a choice do is done once: a computation or a load before the branch, and a store after the join.
//!
//! The code shrinks, and the arms that are left are more often free of memory, so that they can be if-converted or
//! vectorised without masks.

use crate::ir::{Args, Block, Effects, Function, Inst, InstFlags, Op, Type, Value};
use crate::pass::{Changed, Context};

/// How many instructions at either end of an arm are looked at.
const REACH: usize = 24;

pub(crate) fn run(f: &mut Function, _: &mut Context) -> Changed {
    let mut changed = false;
    // Inner choices first, since what leaves their arms may leave the outer ones too.
    for block in f.blocks.keys().rev() {
        changed |= hoist(f, block);
    }
    for block in f.blocks.keys() {
        changed |= (0..REACH).take_while(|_| sink_store(f, block).is_some()).count() > 0;
    }
    Changed::instructions_if(changed)
}

/// The instructions that the arm is sure to run, and that nothing before them in it could change.
fn leading(f: &Function, arm: Block) -> Args {
    let mut is_first_effect = true;
    let is_leading = |&value: &Value| {
        let inst = &f[value];
        is_first_effect &= !inst.effects().intersects(Effects::WRITES | Effects::KEPT);
        // A predicate is cheapest right beside its use.
        let is_plain =
            inst.guard.is_none() && inst.ty != Type::Pred && !inst.flags.contains(InstFlags::STRICT);
        let is_load = matches!(inst.op, Op::Load(_)) && !inst.is_volatile();
        is_plain && (is_load || f.is_arithmetic(value)) && (is_first_effect || f.is_speculable(value))
    };
    f[arm]
        .insts
        .iter()
        .copied()
        .filter(|&value| !f[value].op.is_gone())
        .take(REACH)
        .filter(is_leading)
        .collect()
}

fn hoist(f: &mut Function, head: Block) -> bool {
    let (Op::Branch(_), &[yes, no]) = (f[f.terminator(head)].op, &f[head].succs[..]) else { return false };
    if f[yes].preds.len() > 1 || f[no].preds.len() > 1 {
        return false;
    }
    let (others, mut changed) = (leading(f, no), false);
    for value in leading(f, yes) {
        f.resolve_operands(value);
        let inst = &f[value];
        let is_same = |&&other: &&Value| {
            let other = &f[other];
            (other.op, other.ty, other.flags) == (inst.op, inst.ty, inst.flags)
                && other.args.iter().map(|&arg| f.resolve(arg)).eq(inst.args.iter().copied())
        };
        if let Some(&other) = others.iter().find(is_same) {
            let position = f[yes].insts.iter().position(|&it| it == value).expect("its block lists it");
            f[yes].insts.remove(position);
            f.place_before_terminator(head, value);
            f.replace(other, value);
            changed = true;
        }
    }
    changed
}

/// The store after which the block only computes, and goes on to `join`.
fn last_store(f: &Function, arm: Block, join: Block) -> Option<Value> {
    (arm < join && f[f.terminator(arm)].op == Op::Jump).then_some(())?;
    let backwards = f[arm].insts.iter().copied().rev().skip(1).take(REACH);
    let last = backwards.filter(|&value| !f[value].op.is_gone()).find(|&value| !f.is_speculable(value))?;
    (matches!(f[last].op, Op::Store(_)) && !f[last].is_volatile() && f[last].guard.is_none()).then_some(last)
}

fn sink_store(f: &mut Function, join: Block) -> Option<()> {
    (f[join].preds.len() > 1).then_some(())?;
    let stores: Args = f[join].preds.iter().map(|&arm| last_store(f, arm, join)).collect::<Option<_>>()?;
    let place = |store: Value| (f[store].op, f.resolve(f[store].args[0]), f.ty(f[store].args[1]));
    let (op, address, ty) = place(stores[0]);
    stores.iter().all(|&store| place(store) == (op, address, ty)).then_some(())?;
    let stored: Args = stores.iter().map(|&store| f[store].args[1]).collect();
    let merged = f.add_phi(join, ty, &stored);
    let start = f[join].insts.iter().position(|&value| !f[value].is_phi() && !f[value].op.is_gone())?;
    let store = Inst::new(op, Type::Void, &[address, merged]).at(f[stores[0]].loc.displaced());
    let store = f.insert(join, start, store);
    stores.iter().for_each(|&old| f.replace(old, store));
    Some(())
}
