//! Liveness, one register at a time: from each use, walk up the graph until a definition stops the way.
//!
//! This is the path exploration of Brandner and others, "Computing liveness sets for SSA-form programs"
//! (2011). There is no fixed point to iterate to, irreducible loops need no care, and the work is the size of
//! the answer. It serves SSA values, variables with many definitions and physical registers alike. The
//! argument of a φ is used at the end of its predecessor, and the result is not live into its own block.

use cranelift_entity::EntityRef;

use super::collections::{Dense, Table};
use super::{Block, Function, Inst, VReg};

/// A way to name the registers whose liveness is wanted.
pub(crate) trait Tracked: EntityRef + Ord + From<VReg> {
    /// How many names there are in `function`.
    fn count(function: &Function) -> usize;

    fn read_by(inst: &Inst) -> impl Iterator<Item = Self>;

    /// What `inst` gives a value or destroys.
    fn written_by(inst: &Inst) -> impl Iterator<Item = Self>;
}

/// The virtual registers of the operands that have no place yet.
impl Tracked for VReg {
    fn count(function: &Function) -> usize {
        function.vregs.len()
    }

    fn read_by(inst: &Inst) -> impl Iterator<Item = VReg> {
        inst.open_uses().map(|operand| operand.vreg)
    }

    fn written_by(inst: &Inst) -> impl Iterator<Item = VReg> {
        inst.open_defs().map(|operand| operand.vreg)
    }
}

/// What is live into each block, in increasing order. `preds` is [`Function::predecessors`].
pub(crate) fn live_in<R: Tracked>(function: &Function, preds: &Table<Block>) -> Table<R> {
    let Mentions { exposed, defined, passed } = Mentions::collect::<R>(function);
    let mut pairs = Vec::with_capacity(exposed.items().len() * 4);
    // The last register whose walk has no need to enter the block: it is defined there, or known to be live.
    let mut closed = Dense::new(function.blocks.len(), u32::MAX);
    let mut work = Vec::new();
    for number in 0..R::count(function) as u32 {
        let register = R::new(number as usize);
        if exposed[register].is_empty() && passed[register].is_empty() {
            continue;
        }
        defined[register].iter().chain(&exposed[register]).for_each(|&block| closed[block] = number);
        work.extend_from_slice(&exposed[register]);
        let mut live_out_of = &passed[register];
        loop {
            for &block in live_out_of {
                if std::mem::replace(&mut closed[block], number) != number {
                    work.push(block);
                }
            }
            let Some(block) = work.pop() else { break };
            pairs.push((block.as_u32(), register));
            live_out_of = &preds[block];
        }
    }
    Table::group(function.blocks.len(), &pairs)
}

/// For each register, the blocks that use it before defining it, define it, and pass it to a φ.
struct Mentions {
    exposed: Table<Block>,
    defined: Table<Block>,
    passed: Table<Block>,
}

impl Mentions {
    fn collect<R: Tracked>(function: &Function) -> Mentions {
        let count = R::count(function);
        let (mut exposed, mut defined, mut passed) = (Vec::new(), Vec::with_capacity(count), Vec::new());
        let mut last_mention = Dense::new(count, None);
        for (block, data) in &function.blocks {
            let mut mention = |register: R, is_def: bool| {
                let is_first = last_mention[register].replace(block) != Some(block);
                if is_def {
                    defined.push((register.index() as u32, block));
                } else if is_first {
                    exposed.push((register.index() as u32, block));
                }
            };
            for phi in &data.phis {
                mention(phi.result.into(), true);
                let edges = phi.args.iter().zip(&data.preds);
                passed.extend(edges.map(|(&arg, &pred)| (R::from(arg).index() as u32, pred)));
            }
            for inst in &data.insts {
                R::read_by(inst).for_each(|register| mention(register, false));
                R::written_by(inst).for_each(|register| mention(register, true));
            }
        }
        let [exposed, defined, passed] = [exposed, defined, passed].map(|pairs| Table::group(count, &pairs));
        Mentions { exposed, defined, passed }
    }
}
