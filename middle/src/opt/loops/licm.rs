//! Loop-invariant code motion (LICM).
//!
//! An instruction whose operands come from outside the loop moves to the preheader if it would run less
//! often there. One that may fault has to be sure to run on the first iteration, and one that reads memory needs
//! the loop to leave that memory alone. Sums are regrouped first where that sets an invariant part free.

use cranelift_entity::SecondaryMap;

use super::with_loops;
use crate::analysis::{Aliases, Location, Shaped, use_counts};
use crate::ir::{Block, Effects, Function, Inst, InstFlags, Op, Type, Value};
use crate::pass::{Changed, Context};

/// In a loop with more writes than this, only loads of read-only memory move.
const MAX_WRITES: usize = 96;
/// What is hoisted holds a register for the whole loop, so it has to be needed on this share of the iterations.
const MIN_SHARE: f32 = 0.2;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    with_loops(f, context, |f, context, loops| {
        let mut hoister = Hoister {
            context,
            aliases: Aliases::compute(f, context.symbols),
            uses: use_counts(f),
            changed: false,
        };
        loops.iter().for_each(|body| hoister.visit(f, body));
        Changed::instructions_if(hoister.changed)
    })
}

/// Whether control might not get past the instruction, or the world might notice that it ran.
pub(super) fn may_stop(f: &Function, value: Value) -> bool {
    let inst = &f[value];
    inst.is_volatile()
        || inst.op.is_protective()
        || (inst.effects().contains(Effects::WRITES) && Location::written_by(f, value).is_none())
}

struct Hoister<'a> {
    context: &'a Context<'a>,
    aliases: Aliases<'a>,
    uses: SecondaryMap<Value, u32>,
    changed: bool,
}

impl Hoister<'_> {
    fn visit(&mut self, f: &mut Function, body: &Shaped) {
        let (dominators, frequencies) = (self.context.dominators(f), self.context.frequencies(f));
        let writes = body.insts(f).filter(|&value| f[value].effects().contains(Effects::WRITES));
        let writes: Vec<Value> = writes.take(MAX_WRITES + 1).collect();
        let worthwhile = frequencies.block(body.preheader).max(MIN_SHARE * frequencies.block(body.header));
        let mut may_have_left = false;
        for &block in body.blocks() {
            let is_own = body.loops.innermost(block) == Some(body.id);
            if is_own && frequencies.block(block) >= worthwhile {
                let is_certain = !may_have_left && dominators.dominates(block, body.latch);
                self.hoist_from(f, body, block, &writes, is_certain);
            }
            may_have_left = may_have_left
                || f[block].succs.iter().any(|&succ| !body.contains(succ))
                || f[block].insts.iter().any(|&value| may_stop(f, value));
        }
    }

    fn hoist_from(
        &mut self,
        f: &mut Function,
        body: &Shaped,
        block: Block,
        writes: &[Value],
        mut is_certain: bool,
    ) {
        let mut insts = std::mem::take(&mut f[block].insts);
        insts.retain(|&value| {
            self.regroup(f, body, value);
            self.regroup_floats(f, body, value);
            let is_free = f[value].operands().all(|operand| body.is_invariant(f, operand));
            let moves = is_free && self.may_move(f, body, value, writes, is_certain);
            is_certain &= !may_stop(f, value);
            if moves {
                f.place_before_terminator(body.preheader, value);
                self.changed = true;
            }
            !moves
        });
        f[block].insts = insts;
    }

    fn may_move(
        &self,
        f: &Function,
        body: &Shaped,
        value: Value,
        writes: &[Value],
        is_certain: bool,
    ) -> bool {
        let effects = f[value].effects();
        if effects.intersects(Effects::KEPT | Effects::PINNED) || f[value].ty == Type::Void {
            return false;
        }
        match body.location(f, value) {
            Some(read) => {
                let is_unchanged = || {
                    writes.len() <= MAX_WRITES
                        && !writes.iter().any(|&write| self.aliases.may_write(f, write, &read))
                };
                (is_certain || read.is_dereferenceable(f, self.context.symbols))
                    && (self.aliases.is_read_only(f, &read) || is_unchanged())
            }
            None => {
                f.is_speculable(value)
                    || (is_certain && (writes.is_empty() || !effects.contains(Effects::READS)))
            }
        }
    }

    /// Turns `(x + a) + b`, with `a` and `b` invariant, into `x + (a + b)`, and `p + (x + a)` into
    /// `(p + a) + x`.
    fn regroup(&mut self, f: &mut Function, body: &Shaped, value: Value) {
        let (op, ty) = (f[value].op, f.ty(value));
        let (Op::Add | Op::PtrAdd | Op::And | Op::Or | Op::Xor | Op::Mul, &[a, b]) = (op, &f[value].args[..])
        else {
            return;
        };
        let split = |a: Value, b: Value| match (body.is_invariant(f, a), body.is_invariant(f, b)) {
            (false, true) => Some((a, b)),
            (true, false) => Some((b, a)),
            _ => None,
        };
        let Some((inner, outer)) = split(a, b).filter(|&(inner, _)| self.uses[inner] == 1) else { return };
        let inner_op = if op == Op::PtrAdd && inner == b { Op::Add } else { op };
        let &[x, y] = &f[inner].args[..] else { return };
        let Some((varying, fixed)) = split(x, y).filter(|_| f[inner].op == inner_op) else { return };
        // Constants are better off outermost, and a narrow index needs its promise not to wrap.
        let is_index = ty != f.pointer && f[value].flags.contains(InstFlags::NO_SIGNED_WRAP);
        if is_index || f.as_const(outer).is_some() || f.as_const(fixed).is_some() || f[value].guard.is_some()
        {
            return;
        }
        let base_varies = inner_op == Op::PtrAdd && varying == x;
        let invariant = match inner_op {
            Op::PtrAdd if base_varies => Inst::new(Op::Add, ty, &[fixed, outer]),
            Op::PtrAdd => Inst::new(op, ty, &[fixed, outer]),
            _ => Inst::new(op, ty, &[outer, fixed]),
        };
        let invariant = f.insert_before_terminator(body.preheader, invariant.at(f[value].loc.displaced()));
        f.rewrite(
            value,
            op,
            &if op == Op::PtrAdd && !base_varies { [invariant, varying] } else { [varying, invariant] },
        );
        self.changed = true;
    }

    /// Where the flags allow it, does the same for floating-point sums and products, and turns `x / a` into `x * (1 / a)`.
    fn regroup_floats(&mut self, f: &mut Function, body: &Shaped, value: Value) {
        let Inst {
            op: op @ (Op::FAdd | Op::FMul | Op::FDiv), ty: ty @ (Type::F32 | Type::F64), flags, ..
        } = f[value]
        else {
            return;
        };
        let allowed =
            InstFlags::NO_TRAP | if op == Op::FDiv { InstFlags::RECIPROCAL } else { InstFlags::REASSOCIATE };
        let split = |value: Value| {
            (f[value].op == op && f[value].flags.contains(allowed)).then_some(())?;
            let (a, b) = (f[value].args[0], f[value].args[1]);
            match (body.is_invariant(f, a), body.is_invariant(f, b)) {
                (false, true) => Some((a, b)),
                (true, false) if op != Op::FDiv => Some((b, a)),
                _ => None,
            }
        };
        let Some((inner, outer)) = split(value) else { return };
        let (varying, fixed) = match split(inner) {
            _ if op == Op::FDiv => (inner, f.real(ty, 1.0)),
            Some(sides) if self.uses[inner] == 1 => sides,
            _ => return,
        };
        let invariant = Inst::new(op, ty, &[fixed, outer]).with_flags(flags).at(f[value].loc.displaced());
        let invariant = f.insert_before_terminator(body.preheader, invariant);
        f.rewrite(value, if op == Op::FDiv { Op::FMul } else { op }, &[varying, invariant]);
        f[value].flags = flags;
        self.changed = true;
    }
}
