//! Keeps a location that a loop writes in a register: loaded before the loop, and stored on the way out.
//!
//! Nothing else in the loop may touch it. No store is invented where another thread could see it: either
//! the loop stores before every exit, or the object is private. The accesses are pointed at a new slot, and
//! SSA construction does the rest.

use rustc_hash::{FxHashMap, FxHashSet};

use super::licm::may_stop;
use super::with_loops;
use crate::analysis::{Aliases, Shaped};
use crate::ir::{Access, Block, Effects, Function, FunctionFlags, Op, Value};
use crate::pass::{Changed, Context};

const MAX_ACCESSES: usize = 128;
const MAX_EXITS: usize = 8;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if f.flags.contains(FunctionFlags::REENTERED) {
        return Changed::Nothing;
    }
    with_loops(f, context, |f, context, loops| {
        let stays = |body: &Shaped, value: Value| {
            matches!(f[value].op, Op::Store(_)) && body.is_invariant(f, f[value].args[0])
        };
        if !loops.iter().any(|body| body.insts(f).any(|value| stays(body, value))) {
            return Changed::Nothing;
        }
        let aliases = Aliases::compute(f, context.symbols);
        // Outer loops go first, and an access is promoted once.
        let mut plans: Vec<(Shaped, Vec<Value>)> = Vec::new();
        let mut taken = FxHashSet::default();
        for body in loops.iter().rev() {
            for group in promotable(f, context, &aliases, body) {
                if group.iter().all(|&access| taken.insert(access)) {
                    plans.push((*body, group));
                }
            }
        }
        let exits: Vec<_> = plans.iter().map(|(body, _)| body.exits(f)).collect();
        let mut landings = FxHashMap::default();
        for ((body, group), exits) in plans.iter().zip(exits) {
            let mut landing = |&(from, to): &(Block, Block)| {
                *landings.entry((from, to)).or_insert_with(|| f.split_edge(from, to))
            };
            let exits: Vec<Block> = exits.iter().map(&mut landing).collect();
            promote(f, body, group, &exits);
        }
        Changed::graph_if(!plans.is_empty())
    })
}

/// For each location that can be promoted, all its accesses, starting with a store.
fn promotable(f: &Function, context: &Context, aliases: &Aliases, body: &Shaped) -> Vec<Vec<Value>> {
    let touches = |&value: &Value| f[value].effects().intersects(Effects::READS | Effects::WRITES);
    let accesses: Vec<Value> = body.insts(f).filter(touches).take(MAX_ACCESSES + 1).collect();
    if accesses.len() > MAX_ACCESSES {
        return Vec::new();
    }
    let exits = body.exits(f);
    if exits.is_empty() || exits.len() > MAX_EXITS || exits.iter().any(|exit| f.has_fixed_edges(exit.0)) {
        return Vec::new();
    }
    let may_be_cut_short = accesses.iter().any(|&access| may_stop(f, access));
    let stored_type = |access: Value| f.ty(f[access].args.get(1).copied().unwrap_or(access));
    let mut groups: Vec<Vec<Value>> = Vec::new();
    for &store in accesses.iter().filter(|&&access| matches!(f[access].op, Op::Store(_))) {
        let Some(place) = body.location(f, store).filter(|_| body.is_invariant(f, f[store].args[0])) else {
            continue;
        };
        let is_certain = !may_be_cut_short
            && exits.iter().all(|exit| context.dominators(f).dominates(f[store].block, exit.0));
        let is_private =
            aliases.private_object(f, place.base).is_some() && place.is_dereferenceable(f, context.symbols);
        if !(is_certain || is_private) || groups.iter().any(|group| group.contains(&store)) {
            continue;
        }
        let is_member = |access: Value| {
            let is_plain = !f[access].is_volatile() && f[access].guard.is_none();
            is_plain
                && matches!(f[access].op, Op::Load(_) | Op::Store(_))
                && body.location(f, access) == Some(place)
                && stored_type(access) == stored_type(store)
        };
        let is_overwritten = |write: Value| {
            let (block, last) = (f[write].block, f[store].block);
            is_certain
                && if block == last {
                    f.position(write) < f.position(store)
                } else {
                    !context.dominators(f).dominates(last, block)
                }
        };
        // A store of another type may go to the same bytes, and ours must not land on top of it in the end.
        let interferes = |access: Value| {
            aliases.may_read(f, access, &place)
                || (aliases.may_write(f, access, &place.untyped())
                    && (aliases.may_write(f, access, &place) || !is_overwritten(access)))
        };
        if accesses.iter().all(|&access| is_member(access) || !interferes(access)) {
            let others = accesses.iter().copied().filter(|&access| access != store && is_member(access));
            groups.push([store].into_iter().chain(others).collect());
        }
    }
    groups
}

fn promote(f: &mut Function, body: &Shaped, group: &[Value], exits: &[Block]) {
    let (Op::Store(access), &[address, stored]) = (f[group[0]].op, &f[group[0]].args[..]) else { return };
    f.note_stale_memory(address);
    let ty = f.ty(stored);
    let size = ty.bytes().next_power_of_two();
    let slot = f.add_slot(size.into(), size);
    let (slot, whole) = (f.slot_address(slot), Access::aligned(size.into()));
    body.before(f, |b| {
        let value = b.load(ty, address, access);
        b.store(slot, value, whole);
    });
    for &exit in exits {
        f.build_at(exit, 0, |b| {
            let value = b.load(ty, slot, whole);
            b.store(address, value, access);
        });
    }
    for &member in group {
        f[member].op = if f[member].args.len() == 1 { Op::Load(whole) } else { Op::Store(whole) };
        f[member].args[0] = slot;
    }
}
