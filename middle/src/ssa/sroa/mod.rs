//! Scalar replacement of aggregates: a slot that is only reached at constant offsets becomes values.
//!
//! A [survey] finds those slots and how they are accessed. Each gets a [layout]: pieces that are cut where
//! the accesses start and end, with a new slot for each. The accesses are [rewritten](rewrite) in terms of
//! whole pieces, whatever their own width and type, and SSA construction then promotes the pieces.
//!
//! A copy or a fill of one scalar's size becomes plain loads and stores wherever it points, because that is
//! how portable C reads and writes unaligned words.

mod layout;
mod rewrite;
mod survey;

use super::promote_slots;
use crate::ir::{Access, Function, FunctionFlags, Inst, Op, Type, Value};
use crate::pass::{Changed, Context};

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    let mut changed = scalarize_small_copies(f);
    // A slot's address may be held in another slot, and so come to light only when that one is promoted.
    const ROUNDS: usize = 3;
    for _ in 0..ROUNDS {
        if f.flags.contains(FunctionFlags::REENTERED) || f.slots.values().all(|slot| slot.size == 0) {
            break;
        }
        let survey = survey::Survey::take(f);
        let layouts = layout::choose(f, &survey, layout::Moves::of(f, context));
        if layouts.iter().all(Option::is_none) {
            break;
        }
        rewrite::split_slots(f, &survey, &layouts);
        promote_slots(f, context);
        f.sweep();
        changed = true;
    }
    Changed::instructions_if(changed)
}

/// The constant of this type with `byte` in every byte.
fn filled(f: &mut Function, ty: Type, byte: i64) -> Value {
    f.constant_from(ty, |_| byte as u8)
}

fn scalarize_small_copies(f: &mut Function) -> bool {
    let scalar_type = |f: &Function, value: Value| {
        let inst = &f[value];
        let bulk = match inst.op {
            Op::MemCopy(bulk) | Op::MemMove(bulk) => bulk,
            Op::MemFill(bulk) if f.as_const(inst.args[1]).is_some() => bulk,
            _ => return None,
        };
        let ty = Type::int_of_bytes(f.as_const(inst.args[2])? as u64)?;
        let access = Access { align_log2: bulk.align_log2, ..Access::default() };
        (!bulk.volatile && inst.guard.is_none()).then_some((ty, access))
    };
    let mut changed = false;
    for block in f.blocks.keys() {
        if !f[block].insts.iter().any(|&value| scalar_type(f, value).is_some()) {
            continue;
        }
        changed = true;
        for value in std::mem::take(&mut f[block].insts) {
            if let Some((ty, access)) = scalar_type(f, value) {
                let (destination, source) = (f[value].args[0], f[value].args[1]);
                let contents = match (f[value].op, f.as_const(source)) {
                    (Op::MemFill(_), Some(byte)) => filled(f, ty, byte),
                    _ => f.append(block, Inst::new(Op::Load(access), ty, &[source]).at(f[value].loc)),
                };
                f.rewrite(value, Op::Store(access), &[destination, contents]);
            }
            f[block].insts.push(value);
        }
    }
    changed
}
