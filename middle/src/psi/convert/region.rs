//! Finds the region that a branch heads, and checks that all of it can run under guards.

use smallvec::SmallVec;

use crate::analysis::Location;
use crate::ir::{Block, Effects, Function, InstFlags, Op, Symbols, Value};
use crate::psi::predicates::Truth;
use crate::psi::{CostModel, RiskyLoads};

/// How far back from the branch an access is sought that shows an address to be good.
const LOOK_BACK: usize = 32;
/// Through how many operations two values are compared.
const LIKENESS_DEPTH: u32 = 6;

/// Blocks without a cycle that are entered at the head alone, and left for the join alone.
pub(super) struct Region {
    /// The head, then each block after its predecessors.
    pub(super) blocks: SmallVec<[Block; 8]>,
    pub(super) join: Block,
    /// The loads that cannot fault wherever in the region they run.
    pub(super) safe_loads: SmallVec<[Value; 4]>,
    /// The stores with which all paths end, if they go to one place. They become one store, with no guard.
    pub(super) final_stores: SmallVec<[Value; 2]>,
}

impl Region {
    pub(super) fn find(
        f: &mut Function,
        head: Block,
        model: &CostModel,
        symbols: &Symbols,
    ) -> Option<Region> {
        let (blocks, join) = extent(f, head, model)?;
        let mut region = Region { blocks, join, safe_loads: SmallVec::new(), final_stores: SmallVec::new() };
        let body: SmallVec<[Value; 16]> =
            region.blocks[1..].iter().flat_map(|&block| work(f, block)).collect();
        body.iter().for_each(|&value| f.resolve_operands(value));
        region.final_stores = region.find_final_stores(f).unwrap_or_default();
        for value in body {
            let inst = &f[value];
            let can_run = match inst.op {
                _ if inst.is_volatile() || inst.guard.expand().is_some_and(|guard| f.ty(guard).is_mask()) => {
                    false
                }
                Op::Load(_) if inst.flags.contains(InstFlags::DISMISSIBLE) => true,
                Op::Load(_) if region.is_safe_load(f, value, symbols) => {
                    region.safe_loads.push(value);
                    true
                }
                Op::Load(_) => model.risky_loads != RiskyLoads::Refused,
                Op::Store(_) => model.guarded_store.is_some() || region.final_stores.contains(&value),
                _ => f.is_speculable(value),
            };
            can_run.then_some(())?;
        }
        Some(region)
    }

    /// Makes loads dismissible where a guard would hold them up: in a loop, whose loads run iterations ahead, and
    /// where the condition itself waits for a load.
    pub(super) fn dismiss_urgent_loads(&self, f: &mut Function, is_in_loop: bool) {
        let is_load = |&value: &Value| matches!(f[value].op, Op::Load(_));
        let loads: SmallVec<[Value; 8]> =
            self.blocks[1..].iter().flat_map(|&block| work(f, block)).filter(is_load).collect();
        let has_inner_condition = self.blocks[1..].iter().any(|&block| f[block].succs.len() > 1);
        if is_in_loop || has_inner_condition || f[self.head()].insts.iter().any(is_load) {
            loads
                .into_iter()
                .filter(|load| !self.safe_loads.contains(load))
                .for_each(|load| f[load].flags |= InstFlags::DISMISSIBLE);
        }
    }

    pub(super) fn head(&self) -> Block {
        self.blocks[0]
    }

    /// The blocks of the region that lead to `block`, in the region's order, each with its index among
    /// the predecessors.
    pub(super) fn sources(&self, f: &Function, block: Block) -> SmallVec<[(Block, usize); 4]> {
        let sources = self.blocks.iter().filter(|&&source| f[source].succs.contains(&block));
        sources.map(|&source| (source, f.pred_index(block, source))).collect()
    }

    /// Whether the bytes are known to be there: they are a variable, or the head has just touched them, or
    /// both of its successors start by doing so.
    fn is_safe_load(&self, f: &Function, load: Value, symbols: &Symbols) -> bool {
        let Some(wanted) = Location::read_by(f, load) else { return false };
        let touches = |value: Value| {
            let touched = Location::read_by(f, value).or_else(|| Location::written_by(f, value));
            let is_sure = f[value].guard.is_none() && !f[value].flags.contains(InstFlags::DISMISSIBLE);
            is_sure && touched.is_some_and(|touched| touched.covers(&wanted))
        };
        // A call may have freed what was there before it.
        let is_transparent = |&value: &Value| {
            !f[value].effects().contains(Effects::WRITES) || matches!(f[value].op, Op::Store(_))
        };
        let recent = f[self.head()].insts.iter().copied().rev().take(LOOK_BACK);
        let starts_with_it = |succ: &Block| self.blocks.contains(succ) && work(f, *succ).any(touches);
        // An address that is computed in the region may be poison outside its block.
        let is_outside = f[wanted.base].op.is_floating() || !self.blocks[1..].contains(&f[wanted.base].block);
        is_outside
            && (wanted.is_dereferenceable(f, symbols)
                || recent.take_while(is_transparent).any(touches)
                || f[self.head()].succs.iter().all(starts_with_it))
    }

    fn find_final_stores(&self, f: &Function) -> Option<SmallVec<[Value; 2]>> {
        let last_store = |&(source, _): &(Block, usize)| {
            let last = work(f, source).filter(|&value| !f[value].effects().is_empty()).last()?;
            let is_plain = matches!(f[last].op, Op::Store(_)) && f[last].guard.is_none();
            (is_plain && f[source].succs.len() == 1).then_some(last)
        };
        let stores: SmallVec<[Value; 2]> =
            self.sources(f, self.join).iter().map(last_store).collect::<Option<_>>()?;
        let kind = |store: Value| (f[store].op, f.ty(f[store].args[1]));
        let is_like_the_first = |&store: &Value| {
            kind(store) == kind(stores[0]) && are_alike(f, f[store].args[0], f[stores[0]].args[0])
        };
        stores.iter().all(is_like_the_first).then_some(stores)
    }
}

/// Whether two values are the same arithmetic on the same operands. Each arm of a branch computes its own
/// addresses, and value numbering can merge them only once they are in one block.
pub(super) fn are_alike(f: &Function, a: Value, b: Value) -> bool {
    fn within(f: &Function, a: Value, b: Value, depth: u32) -> bool {
        let (a, b) = (f.resolve(a), f.resolve(b));
        let is_arithmetic = matches!(
            f[a].op,
            Op::PtrAdd | Op::Add | Op::Sub | Op::Mul | Op::Shl | Op::And | Op::SExt | Op::ZExt
        );
        a == b
            || (depth > 0
                && is_arithmetic
                && (f[a].op, f[a].ty) == (f[b].op, f[b].ty)
                && f[a].args.iter().zip(&f[b].args).all(|(&a, &b)| within(f, a, b, depth - 1)))
    }
    within(f, a, b, LIKENESS_DEPTH)
}

/// The instructions of a block that compute or touch memory: all but φs and the terminator.
pub(super) fn work(f: &Function, block: Block) -> impl Iterator<Item = Value> + '_ {
    let is_work = |op: Op| op != Op::Phi && !op.is_terminator() && !op.is_gone();
    f[block].insts.iter().copied().filter(move |&value| is_work(f[value].op))
}

/// The blocks and the join. A block is taken in once all its predecessors are, until one is left to go to.
fn extent(f: &Function, head: Block, model: &CostModel) -> Option<(SmallVec<[Block; 8]>, Block)> {
    let mut blocks = SmallVec::from_slice(&[head]);
    let mut frontier = f[head].succs.clone();
    let (mut size, mut branches) = (0, 1);
    while frontier.len() > 1 {
        let is_ready = |block: Block| {
            let data = &f[block];
            !blocks.contains(&block)
                && data.preds.len() <= blocks.len()
                && data.preds.iter().all(|pred| blocks.contains(pred))
                && matches!(f[f.terminator(block)].op, Op::Jump | Op::Branch(_))
        };
        let block = frontier.iter().copied().filter(|&block| is_ready(block)).min()?;
        size += f[block].insts.len();
        branches += f[block].succs.len() - 1;
        // Dead instructions and jumps count too, hence the slack.
        if size > 2 * model.largest_region || branches > Truth::ATOMS.len() {
            return None;
        }
        blocks.push(block);
        frontier.retain(|other| *other != block);
        for succ in &f[block].succs {
            if !frontier.contains(succ) {
                frontier.push(*succ);
            }
        }
    }
    let size: usize = blocks[1..].iter().map(|&block| work(f, block).count()).sum();
    (frontier[0] != head && size <= model.largest_region).then(|| (blocks, frontier[0]))
}
