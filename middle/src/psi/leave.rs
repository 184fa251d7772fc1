//! The ways out of ψ-SSA.
//!
//! On a machine with conditional moves a ψ becomes a chain of `select`s, in which each operand overrides
//! those before it. Where loads can be guarded, a ψ that merges one stays, and the back end puts the load
//! in the ψ's congruence class: it writes the register that holds the operands before it. For that the ψ
//! has to be *normal* (de Ferrière, 2007): its operands are defined in the order in which it lists them.

use super::predicates::Relations;
use crate::analysis::use_counts;
use crate::ir::{Block, Builder, Effects, Function, Op, Value};
use crate::stats;

/// With `keeps_guarded`, a ψ stays if it merges a guarded definition.
pub(super) fn run(f: &mut Function, keeps_guarded: bool) -> bool {
    let uses = keeps_guarded.then(|| use_counts(f));
    let mut changed = false;
    for block in f.blocks.keys() {
        if !f[block].insts.iter().any(|&value| f[value].op == Op::Psi) {
            continue;
        }
        changed = true;
        for value in std::mem::take(&mut f[block].insts) {
            if f[value].op != Op::Psi {
                f[block].insts.push(value);
                continue;
            }
            stats::count("psis", 1);
            f.resolve_operands(value);
            match &uses {
                Some(uses) if f[value].args.chunks(2).any(|pair| is_guarded_by_its_predicate(f, pair)) => {
                    normalize(f, value, |operand| uses[operand] == 1);
                    f[block].insts.push(value);
                }
                _ => replace_by_selects(f, value),
            }
        }
    }
    changed
}

fn is_guarded_by_its_predicate(f: &Function, pair: &[Value]) -> bool {
    f[pair[1]].guard.expand().is_some_and(|guard| f.resolve(guard) == pair[0])
}

/// Appends the chain to the ψ's block.
fn replace_by_selects(f: &mut Function, psi: Value) {
    let (args, block, loc) = (f[psi].args.clone(), f[psi].block, f[psi].loc);
    let mut b = Builder { func: f, block, loc };
    let chain = args[2..].chunks(2).fold(args[1], |otherwise, pair| match b.func[pair[0]].op {
        Op::Not => b.select(b.func[pair[0]].args[0], otherwise, pair[1]),
        _ => b.select(pair[0], pair[1], otherwise),
    });
    f.replace(psi, chain);
}

/// Puts the guarded operands last, in the ψ and in its block, which so far lists what precedes the ψ.
fn normalize(f: &mut Function, psi: Value, is_used_once: impl Fn(Value) -> bool) {
    let mut pairs: Vec<[Value; 2]> = f[psi].args.as_chunks().0.to_vec();
    // Pairs whose predicates are disjoint may change places.
    for start in (0..pairs.len()).rev() {
        for at in start..pairs.len() - 1 {
            let (this, next) = (pairs[at], pairs[at + 1]);
            if !is_guarded_by_its_predicate(f, &this)
                || is_guarded_by_its_predicate(f, &next)
                || !Relations::default().are_disjoint(f, this[0], next[0])
            {
                break;
            }
            pairs.swap(at, at + 1);
        }
    }
    f[psi].args = pairs.concat().into();

    for &[_, operand] in &pairs[1..] {
        if let Some(load) = super::guarded_load_behind(f, operand)
            && is_used_once(load)
            && is_used_once(operand)
        {
            sink(f, f[psi].block, load, operand);
        }
    }
}

/// Moves a load to the end of the block if it passes no write on the way, and its extension with it.
fn sink(f: &mut Function, block: Block, load: Value, extension: Value) {
    let writes = |value: Value| f[value].effects().contains(Effects::WRITES);
    let last = f[block].insts.iter().rposition(|&value| value == load || writes(value));
    if let Some(position) =
        last.filter(|&position| f[block].insts[position] == load && !f[load].is_volatile())
    {
        f[block].insts[position..].sort_by_key(|&value| value == load || value == extension);
    }
}
