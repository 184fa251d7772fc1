//! Bounds the work of scheduling and allocation, by keeping in memory what would make it quadratic.
//!
//! Liveness takes as long as its answer is large, and thousands of values that each live through thousands of
//! blocks make a large answer. Likewise thousands of φs in one block may all interfere. Hardly any of those values
//! could have a register. So past a budget, the ones that are used least for their length are stored where they are
//! defined and loaded in each block that uses them. Functions that people write stay far below both budgets.

use cranelift_entity::{EntityRef, SecondaryMap};
use psicc_middle::ir::{Access, Block, Builder, Function, Op, Type, Value};
use psicc_middle::stats;
use rustc_hash::FxHashMap;

/// The blocks that all values may live through, for each instruction and besides.
const BLOCKS_PER_INSTRUCTION: usize = 48;
const FREE_BLOCKS: usize = 200_000;
const MOST_PHIS: usize = 512;

pub(crate) fn demote(function: &mut Function) {
    let is_crowded =
        |block: Block| function[block].insts.get(MOST_PHIS).is_some_and(|&it| function[it].is_phi());
    if function.blocks.keys().any(is_crowded) {
        stats::count("phi_budget_exhausted", 1.0);
        demote_phis(function);
    }
    let size = function.size();
    let budget = FREE_BLOCKS + BLOCKS_PER_INSTRUCTION * size;
    if size * function.blocks.len() > budget {
        let chosen = longest_lived(function, budget);
        if !chosen.is_empty() {
            stats::count("liveness_budget_exhausted", 1.0);
            demote_values(function, &chosen);
        }
    }
}

/// The address of a new slot for `value`, and the way to reach it.
fn new_home(function: &mut Function, value: Value) -> (Value, Access) {
    let size = function.ty(value).bytes().next_power_of_two();
    let slot = function.add_slot(size.into(), size.min(8));
    (function.slot_address(slot), Access::aligned(size.min(8).into()))
}

fn builder_at(function: &mut Function, value: Value) -> Builder<'_> {
    Builder { block: function[value].block, loc: function[value].loc, func: function }
}

/// Each φ past the budget gets a slot, which its predecessors write and only its own block reads.
fn demote_phis(function: &mut Function) {
    for block in function.blocks.keys() {
        let excess: Vec<Value> =
            function.phis(block).skip(MOST_PHIS).filter(|&phi| function.ty(phi) != Type::Pred).collect();
        if excess.is_empty() {
            continue;
        }
        let homes: Vec<_> = excess.iter().map(|&phi| new_home(function, phi)).collect();
        for (index, pred) in function[block].preds.clone().into_iter().enumerate() {
            let terminator = function[pred].insts.pop().expect("a block has a terminator");
            for (&phi, &(home, access)) in excess.iter().zip(&homes) {
                let argument = function[phi].args[index];
                builder_at(function, terminator).store(home, argument, access);
            }
            function[pred].insts.push(terminator);
        }
        let phi_count = function.phis(block).count();
        let body = function[block].insts.split_off(phi_count);
        for (phi, (home, access)) in excess.into_iter().zip(homes) {
            let ty = function.ty(phi);
            let loaded = builder_at(function, phi).load(ty, home, access);
            function.replace(phi, loaded);
        }
        function[block].insts.extend(body);
    }
    function.sweep();
}

#[derive(Clone, Copy, Default)]
struct Life {
    /// How many blocks it may live through, judged by their order.
    length: usize,
    uses: usize,
    /// It has to be seen by its user as it is.
    is_exempt: bool,
}

/// The values without which the lengths of all lives fit the budget.
fn longest_lived(function: &Function, budget: usize) -> Vec<Value> {
    let cycles = outermost_cycles(function);
    let mut lives = SecondaryMap::<Value, Life>::new();
    for user in function.placed().map(|value| &function[value]) {
        for (index, &value) in user.args.iter().enumerate().filter(|arg| !function[*arg.1].op.is_floating()) {
            let used_in = if user.is_phi() { function[user.block].preds[index] } else { user.block }.index();
            let (defined_in, (first, last)) = (function[value].block.index(), cycles[used_in]);
            let end = if defined_in < first { last } else { used_in };
            let life = &mut lives[value];
            life.length = life.length.max(end.abs_diff(defined_in));
            life.uses += 1;
            life.is_exempt |= matches!(user.op, Op::Psi | Op::Result(_));
        }
    }
    let mut total: usize = lives.values().map(|life| life.length).sum();
    let can_be_stored = |&value: &Value| {
        total > budget
            && lives[value].length > 1
            && !lives[value].is_exempt
            && function.ty(value) != Type::Pred
            && function[value].guard.is_none()
    };
    let mut candidates: Vec<Value> = lives.keys().filter(can_be_stored).collect();
    candidates.sort_by_key(|&value| std::cmp::Reverse(lives[value].length / lives[value].uses));
    candidates.retain(|&value| {
        let is_over = total > budget;
        total -= lives[value].length;
        is_over
    });
    candidates
}

/// For each block, the first and the last of the run that backward edges tie it to.
fn outermost_cycles(function: &Function) -> Vec<(usize, usize)> {
    let mut cycles = Vec::with_capacity(function.blocks.len());
    let mut last = 0;
    for (block, data) in &function.blocks {
        last = data.preds.iter().map(|pred| pred.index()).fold(last.max(block.index()), usize::max);
        if last == block.index() {
            cycles.resize(last + 1, (cycles.len(), last));
        }
    }
    cycles
}

fn demote_values(function: &mut Function, chosen: &[Value]) {
    let homes: FxHashMap<Value, _> = chosen.iter().map(|&value| (value, new_home(function, value))).collect();
    // What each block passes to φs: the φ, and which of its arguments.
    let mut passed = SecondaryMap::<Block, Vec<(Value, usize)>>::new();
    for phi in function.placed().filter(|&value| function[value].is_phi()) {
        for (index, &pred) in function[function[phi].block].preds.iter().enumerate() {
            passed[pred].extend(homes.contains_key(&function[phi].args[index]).then_some((phi, index)));
        }
    }
    for block in function.blocks.keys() {
        let (mut loaded, mut unstored) = (FxHashMap::default(), Vec::new());
        for value in std::mem::take(&mut function[block].insts) {
            let op = function[value].op;
            if !matches!(op, Op::Phi | Op::Result(_)) {
                for defined in unstored.drain(..) {
                    let (home, access) = homes[&defined];
                    builder_at(function, defined).store(home, defined, access);
                }
                let own = (0..function[value].args.len()).map(|index| (value, index));
                for (user, index) in
                    own.chain(passed[block].iter().copied().take_while(|_| op.is_terminator()))
                {
                    let old = function[user].args[index];
                    let Some(&(home, access)) = homes.get(&old).filter(|_| function[old].block != block)
                    else {
                        continue;
                    };
                    let ty = function.ty(old);
                    function[user].args[index] = *loaded
                        .entry(old)
                        .or_insert_with(|| builder_at(function, value).load(ty, home, access));
                }
            }
            function[block].insts.push(value);
            unstored.extend(homes.contains_key(&value).then_some(value));
        }
    }
}
