//! The way out of ψ-SSA for a machine with conditional moves: a ψ becomes a chain of `select`s, in which
//! each operand overrides those before it.

use crate::ir::{Builder, Function, Op, Value};
use crate::stats;

/// With `keeps_guarded`, a ψ stays if it merges a guarded definition, which can then write the ψ's own
/// register and needs no `select`.
pub(super) fn run(f: &mut Function, keeps_guarded: bool) -> bool {
    let merges_guarded =
        |f: &Function, psi: Value| f[psi].args.chunks(2).any(|pair| f[pair[1]].guard.is_some());
    let mut changed = false;
    for block in f.blocks.keys() {
        if !f[block].insts.iter().any(|&value| f[value].op == Op::Psi) {
            continue;
        }
        for value in std::mem::take(&mut f[block].insts) {
            if f[value].op != Op::Psi {
                f[block].insts.push(value);
                continue;
            }
            stats::count("psis", 1);
            f.resolve_operands(value);
            if keeps_guarded && merges_guarded(f, value) {
                f[block].insts.push(value);
                continue;
            }
            let (args, loc) = (f[value].args.clone(), f[value].loc);
            let mut b = Builder { func: f, block, loc };
            let chain = args[2..].chunks(2).fold(args[1], |otherwise, pair| match b.func[pair[0]].op {
                Op::Not => b.select(b.func[pair[0]].args[0], otherwise, pair[1]),
                _ => b.select(pair[0], pair[1], otherwise),
            });
            f.replace(value, chain);
            changed = true;
        }
    }
    changed
}
