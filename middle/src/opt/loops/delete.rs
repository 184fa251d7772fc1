//! A loop that is sure to end and has no effect is cut down to one iteration. If it leaves no value behind, that
//! iteration is dead code. If it does, and carries nothing but induction variables, they start as the last
//! iteration would find them.

use super::with_loops;
use crate::analysis::{Counted, Induction, Shaped};
use crate::ir::{Block, Effects, Function, Op, Value};
use crate::pass::{Changed, Context};

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    with_loops(f, context, |f, context, mut loops| {
        loops.retain(|body| is_idle(f, body));
        if loops.is_empty() {
            return Changed::Nothing;
        }
        let forest = context.loops(f);
        let mut leaves_value = vec![false; forest.iter().len()];
        for user in f.placed() {
            for home in f[user].operands().filter_map(|operand| forest.innermost(f[operand].block)) {
                leaves_value[home.as_u32() as usize] |= !forest.contains(home, f[user].block);
            }
        }
        loops.retain(|body| {
            !leaves_value[body.id.as_u32() as usize] || skip_to_last_iteration(f, body).is_some()
        });
        for body in &loops {
            let exit = f[body.latch].succs[usize::from(f[body.latch].succs[0] == body.header)];
            f.fold_to_jump(body.latch, exit);
        }
        Changed::graph_if(!loops.is_empty())
    })
}

fn skip_to_last_iteration(f: &mut Function, body: &Shaped) -> Option<()> {
    let counted = Counted::of(f, body)?;
    let all: Vec<Induction> =
        f.phis(body.header).map(|phi| Induction::of(f, body, phi)).collect::<Option<_>>()?;
    let from_preheader = f.pred_index(body.header, body.preheader);
    for iv in all {
        f[iv.phi].args[from_preheader] = body.before(f, |b| {
            let repeats = counted.repeats(b, b.func.ty(iv.phi));
            let distance = b.binary(Op::Mul, repeats, iv.step);
            b.binary(b.func[iv.next].op, iv.initial, distance)
        });
    }
    Some(())
}

fn is_idle(f: &Function, body: &Shaped) -> bool {
    let has_effect =
        |value: Value| f[value].effects().contains(Effects::KEPT) && !f[value].op.is_terminator();
    let has_other_cycle =
        |&block: &Block| f[block].succs.iter().any(|&succ| succ <= block && succ != body.header);
    body.is_innermost()
        && !body.insts(f).any(has_effect)
        && !body.blocks().iter().any(has_other_cycle)
        && body.exits(f).len() == 1
        && Counted::of(f, body).is_some()
}
