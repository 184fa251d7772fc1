//! Clean-up of the control-flow graph: decided branches become jumps, blocks that only pass control on are
//! bypassed, and straight lines of blocks are joined.

use cranelift_entity::SecondaryMap;

use crate::analysis::use_counts;
use crate::ir::{Block, Function, Inst, IntCond, Odds, Op, Type, Value};
use crate::pass::{Changed, Context};

/// Each round exposes a little for the next. More than these few find next to nothing.
const ROUNDS: usize = 3;
/// A chain of joins hands all its edges on from each link to the next, so a round moves only so many for each block.
/// After that it bypasses only the blocks that few edges lead to.
const MOVES_PER_BLOCK: usize = 4;
const FEW_EDGES: usize = 4;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    clean(f, context, false)
}

/// Also gives up what only other passes need: the blocks that lead into loops, and the knowledge in
/// branches to `unreachable`.
pub(crate) fn run_last(f: &mut Function, context: &mut Context) -> Changed {
    clean(f, context, true)
}

fn clean(f: &mut Function, context: &mut Context, is_last: bool) -> Changed {
    let mut changed = false;
    for _ in 0..ROUNDS {
        let mut cleaner = Cleaner {
            moves_left: 256 + MOVES_PER_BLOCK * f.blocks.len(),
            f,
            is_last,
            uses: None,
            changed: Changed::Nothing,
        };
        for block in cleaner.f.blocks.keys() {
            cleaner.visit(block);
        }
        let round = cleaner.changed;
        changed |= round != Changed::Nothing;
        context.finish(f, round);
        if round != Changed::Graph {
            break;
        }
    }
    // The context knows already what became of the graph.
    Changed::instructions_if(changed)
}

struct Cleaner<'f> {
    f: &'f mut Function,
    is_last: bool,
    moves_left: usize,
    /// Counted when first needed, and never too low from then on.
    uses: Option<SecondaryMap<Value, u32>>,
    changed: Changed,
}

impl Cleaner<'_> {
    fn visit(&mut self, block: Block) {
        if self.f.is_cut_off(block) {
            if !self.f[block].succs.is_empty() {
                self.f.fold_to_unreachable(block);
            }
            return;
        }
        self.drop_trivial_phis(block);
        loop {
            self.fold_terminator(block);
            match self.f[block].succs[..] {
                [next] if next > block && self.f[next].preds.len() == 1 && !self.f.has_fixed_edges(block) => {
                    self.join(block, next);
                }
                [next] if next != block && block != Block::ENTRY => return self.bypass(block, next),
                _ => return,
            }
        }
    }

    fn drop_trivial_phis(&mut self, block: Block) {
        let mut changed = false;
        self.f.for_each_phi(block, |f, phi| {
            f.resolve_operands(phi);
            // In a cycle that has just become unreachable, the one operand may come after the φ.
            if let Some(same) = f.sole_operand(phi).filter(|&same| f[same].block < block) {
                if let Some(uses) = &mut self.uses {
                    uses[same] += uses[phi];
                }
                f.replace(phi, same);
                changed = true;
            }
        });
        self.changed = self.changed.max(Changed::instructions_if(changed));
    }

    fn fold_terminator(&mut self, block: Block) {
        let f = &mut *self.f;
        let terminator = f.terminator(block);
        f.resolve_operands(terminator);
        let decided =
            f[terminator].args.first().and_then(|&tested| f.successor_on(block, f.as_const(tested)?));
        let is_dead_end = |succ: Block| f[f[succ].insts[0]].op == Op::Unreachable;
        let target = match (f[terminator].op, decided, &f[block].succs[..]) {
            (_, Some(decided), _) => decided,
            (Op::Branch(_), _, &[dead, other] | &[other, dead]) if self.is_last && is_dead_end(dead) => other,
            (Op::Switch(_), ..) if let Some(choice) = two_way_choice(f, f[terminator].args[0]) => {
                return self.switch_on_choice(block, choice);
            }
            (Op::Switch(_), _, [_, _]) => return self.switch_to_branch(block, terminator),
            _ => return,
        };
        f.fold_to_jump(block, target);
        self.changed = Changed::Graph;
    }

    fn switch_on_choice(&mut self, block: Block, (test, constants): (Value, [i64; 2])) {
        let f = &mut *self.f;
        let [yes, no] =
            constants.map(|bits| f.successor_on(block, bits).expect("the block ends in a switch"));
        self.changed = Changed::Graph;
        if yes == no {
            return f.fold_to_jump(block, yes);
        }
        for succ in std::mem::replace(&mut f[block].succs, [yes, no].into_iter().collect()) {
            if succ != yes && succ != no {
                f.remove_pred(succ, block);
            }
        }
        f.rewrite(f.terminator(block), Op::Branch(Odds::UNKNOWN), &[test]);
    }

    /// A switch whose only cases are consecutive and go one way tests for a range.
    fn switch_to_branch(&mut self, block: Block, switch: Value) {
        let f = &mut *self.f;
        let Op::Switch(table) = f[switch].op else { return };
        let cases = &f.switches[table].cases;
        let (Some(&(first, _)), Some(&(last, _))) = (cases.first(), cases.last()) else { return };
        if last.wrapping_sub(first) as u64 != cases.len() as u64 - 1 {
            return;
        }
        let odds = f.switches[table].default_odds();
        let (mut tested, loc) = (f[switch].args[0], f[switch].loc);
        let ty = f.ty(tested);
        let (mut cond, mut limit) = (IntCond::Ne, first);
        if first != last {
            let start = f.constant(ty, first.wrapping_neg());
            tested = f.insert_before_terminator(block, Inst::new(Op::Add, ty, &[tested, start]).at(loc));
            (cond, limit) = (IntCond::Ugt, last.wrapping_sub(first));
        }
        let limit = f.constant(ty, limit);
        let outside = f
            .insert_before_terminator(block, Inst::new(Op::ICmp(cond), Type::Pred, &[tested, limit]).at(loc));
        f.rewrite(switch, Op::Branch(odds), &[outside]);
        self.changed = Changed::Graph;
    }

    /// Appends to `block` the successor that only it leads to.
    fn join(&mut self, block: Block, next: Block) {
        let f = &mut *self.f;
        f.for_each_phi(next, |f, phi| {
            let same = f.resolve(f[phi].args[0]);
            if let Some(uses) = &mut self.uses {
                uses[same] += uses[phi];
            }
            f.replace(phi, same);
        });
        f.pop_jump(block);
        let joined = std::mem::take(&mut f[next]);
        for &value in &joined.insts {
            f[value].block = block;
        }
        for &succ in &joined.succs {
            f.rename_pred(succ, next, block);
        }
        f[block].insts.extend(joined.insts);
        f[block].succs = joined.succs;
        self.changed = Changed::Graph;
    }

    /// If the block holds nothing but φs for `next` and a jump there, sends its predecessors straight on.
    fn bypass(&mut self, block: Block, next: Block) {
        let f = &mut *self.f;
        if !f[block]
            .insts
            .iter()
            .all(|&value| matches!(f[value].op, Op::Phi | Op::Jump | Op::Replaced | Op::Removed))
        {
            return;
        }
        if f[block].preds.len() > self.moves_left.max(FEW_EDGES) {
            return;
        }
        // Loops keep one way in and one way round, or nested ones would merge.
        let is_header = |block: Block| f[block].preds.iter().any(|&pred| pred >= block);
        if is_header(block) || (!self.is_last && f[block].preds.len() > 1 && is_header(next)) {
            return;
        }
        let from_block = f.pred_index(next, block);
        let has_phis = f.phis(block).next().is_some();
        if has_phis {
            let uses = self.uses.get_or_insert_with(|| {
                f.sweep();
                use_counts(f)
            });
            let uses_in_next =
                |phi| f.phis(next).filter(|&user| f.resolve(f[user].args[from_block]) == phi).count();
            if f.phis(block).count() * f.phis(next).count() > 4096
                || f.phis(block).any(|phi| uses_in_next(phi) != uses[phi] as usize)
            {
                return;
            }
        }
        self.moves_left = self.moves_left.saturating_sub(self.f[block].preds.len());
        for index in (0..self.f[block].preds.len()).rev() {
            self.redirect(block, index, next, from_block);
        }
        if self.f[block].preds.is_empty() {
            self.f.fold_to_unreachable(block);
        }
    }

    /// Sends the predecessor number `index` of the empty `block` to `next`, if the φs there allow. Among the
    /// predecessors of `next`, `block` has the number `from_block`.
    fn redirect(&mut self, block: Block, index: usize, next: Block, from_block: usize) {
        let f = &mut *self.f;
        let pred = f[block].preds[index];
        if f.has_fixed_edges(pred) {
            return;
        }
        let brought = |f: &Function, phi: Value| {
            let arg = f.resolve(f[phi].args[from_block]);
            if f[arg].is_phi() && f[arg].block == block { f.resolve(f[arg].args[index]) } else { arg }
        };
        let position = f.succ_index(pred, block);
        if let Some(existing) = f[pred].succs.iter().position(|&succ| succ == next) {
            let from_pred = f.pred_index(next, pred);
            if f.phis(next).any(|phi| f.resolve(f[phi].args[from_pred]) != brought(f, phi)) {
                return;
            }
            merge_successors(f, pred, position, existing);
        } else {
            f[pred].succs[position] = next;
            f[next].preds.push(pred);
            f.for_each_phi(next, |f, phi| {
                let arg = brought(f, phi);
                f[phi].args.push(arg);
                if let Some(uses) = &mut self.uses {
                    uses[arg] += 1;
                }
            });
        }
        f.remove_pred_at(block, index);
        self.changed = Changed::Graph;
    }
}

/// A predicate, and the constants that the value is when it is true and when it is false.
fn two_way_choice(f: &Function, value: Value) -> Option<(Value, [i64; 2])> {
    let constant = |value: Value| f.as_const(f.resolve(value));
    match (f[value].op, &f[value].args[..]) {
        (Op::ZExt, &[test]) if f.ty(test) == Type::Pred => Some((f.resolve(test), [1, 0])),
        (Op::Select, &[test, yes, no]) => Some((f.resolve(test), [constant(yes)?, constant(no)?])),
        _ => None,
    }
}

/// Makes what went to the successor number `dropped` go to number `kept`, and takes the former off the list.
fn merge_successors(f: &mut Function, block: Block, dropped: usize, kept: usize) {
    let target = f[block].succs[kept];
    let (low, high) = (dropped.min(kept), dropped.max(kept));
    f[block].succs[low] = target;
    f[block].succs.swap_remove(high);
    let (terminator, moved) = (f.terminator(block), f[block].succs.len() as u32);
    if let Op::Switch(table) = f[terminator].op {
        f.switches[table].cases.retain_mut(|(_, index)| {
            if *index == high as u32 {
                *index = low as u32;
            } else if *index == moved {
                *index = high as u32;
            }
            *index != 0
        });
    }
    if moved == 1 {
        f.rewrite(terminator, Op::Jump, &[]);
    }
}
