//! Fills the slots that a trace leaves empty with the first steps of the blocks beside and below it.
//!
//! A trace cannot reach the unlikely side of a branch, or a block where paths join, and each of those
//! would begin by waiting for a load or for its own branch's condition. In SSA form an instruction may go
//! to any dominator of its block in which its operands are known. So the traces are scheduled from the last to
//! the first, and each takes such instructions if they fit in what it left free. They come from the blocks whose
//! nearest dominator in their own loop it has, which lets an outer loop's test rise above an inner loop.

use cranelift_entity::SecondaryMap;
use psicc_middle::analysis::{Dominators, Loops};
use rustc_hash::{FxHashMap, FxHashSet};

use super::traces::{Issue, Trace};
use super::{Behaviour, Bundles, Limits, Model, Resources, Scheduler};
use crate::mir::{Block, Constraint, Function, Inst, InstFlags, RegClass, VReg};

/// A block gives up instructions if it runs at least this often for each run of its dominator.
const LEAST_SHARE: f32 = 0.15;
/// How many blocks may lie between a join and its dominator.
const MOST_BLOCKS_BETWEEN: usize = 48;
/// How far into a block to look.
const WINDOW: usize = 32;
/// What moves to one block may take one in so many of the registers of each class.
const REGISTER_SHARE: [usize; RegClass::COUNT] = [6, 6, 3];

/// Later traces go first, so that what they take can move on upwards. A move changes what is live only in traces
/// that are done.
pub(super) fn fill<M: Model>(
    func: &mut Function,
    traces: &[Vec<Block>],
    crowded: &SecondaryMap<Block, Limits>,
    may_grow: bool,
    scheduler: &Scheduler<M>,
) {
    let dominators = Dominators::compute(func);
    let mut donors = donors(func, &dominators);
    let limits = scheduler.limits.unwrap_or_default();
    let mut mover = Mover {
        dominators: &dominators,
        homes: homes(func),
        room: SecondaryMap::with_default(limits),
        pinned: FxHashSet::default(),
    };
    if !may_grow {
        mover.pinned.extend(
            func.blocks.values().flat_map(|data| &data.phis).flat_map(|phi| phi.args.iter().copied()),
        );
    }
    for (block, taken) in crowded.iter() {
        mover.room[block] = std::array::from_fn(|class| (limits[class] + 1).saturating_sub(taken[class]));
    }
    let mut bundles = Bundles::new();
    for blocks in traces.iter().rev() {
        let mut free = FreeSlots::schedule(func, blocks, scheduler, &mut bundles);
        for &block in blocks {
            func.blocks[block]
                .insts
                .iter()
                .flat_map(Inst::defs)
                .for_each(|def| mover.homes[def.vreg] = Some(block));
        }
        for (position, &block) in blocks.iter().enumerate().rev() {
            let mut budget = std::array::from_fn(|class| limits[class] / REGISTER_SHARE[class]);
            for donor in std::mem::take(&mut donors[block]) {
                if blocks.get(position + 1) != Some(&donor) {
                    mover.take(func, donor, position, &mut free, &mut budget);
                }
            }
        }
    }
}

/// For each block, those that may give it instructions, the most frequent first.
fn donors(func: &Function, dominators: &Dominators) -> SecondaryMap<Block, Vec<Block>> {
    let loops = Loops::compute(func, dominators);
    let mut donors = SecondaryMap::<Block, Vec<Block>>::new();
    for &donor in dominators.rpo() {
        let above = std::iter::successors(dominators.idom(donor), |&block| dominators.idom(block));
        let mut above =
            above.take(MOST_BLOCKS_BETWEEN).take_while(|&block| loops.depth(block) >= loops.depth(donor));
        if let Some(taker) = above.find(|&block| loops.innermost(block) == loops.innermost(donor))
            && func.blocks[donor].frequency >= LEAST_SHARE * func.blocks[taker].frequency
        {
            donors[taker].push(donor);
        }
    }
    for donors in donors.values_mut() {
        donors.sort_by(|&a, &b| func.blocks[b].frequency.total_cmp(&func.blocks[a].frequency));
    }
    donors
}

fn homes(func: &Function) -> SecondaryMap<VReg, Option<Block>> {
    let mut homes = SecondaryMap::new();
    for (block, data) in &func.blocks {
        let results = data.insts.iter().flat_map(Inst::defs).map(|def| def.vreg);
        results.chain(data.phis.iter().map(|phi| phi.result)).for_each(|name| homes[name] = Some(block));
    }
    homes
}

/// The blocks on the ways from `top` to `bottom`. `None` if there is a barrier in one, or if they are too many to
/// look at.
fn blocks_between(func: &Function, top: Block, bottom: Block, model: &impl Model) -> Option<Vec<Block>> {
    let mut between: Vec<Block> = Vec::new();
    let mut next = 0;
    let mut below = bottom;
    loop {
        for &block in &func.blocks[below].preds {
            if block == bottom || between.len() > MOST_BLOCKS_BETWEEN {
                return None;
            }
            between.extend((block != top && !between.contains(&block)).then_some(block));
        }
        let Some(&block) = between.get(next) else { return Some(between) };
        let insts = &func.blocks[block].insts;
        if insts[..insts.len() - 1].iter().any(|inst| model.behaviour(inst) == Behaviour::Barrier) {
            return None;
        }
        (below, next) = (block, next + 1);
    }
}

struct Mover<'a> {
    dominators: &'a Dominators,
    /// The block that defines each value.
    homes: SecondaryMap<VReg, Option<Block>>,
    /// How many more values may pass through each block.
    room: SecondaryMap<Block, Limits>,
    /// The operands of φs that stay, since one that is made early cannot share its φ's register.
    pinned: FxHashSet<VReg>,
}

impl Mover<'_> {
    /// Moves instructions of `donor` to the block with this index in the trace that has the `free` slots.
    fn take<M: Model>(
        &mut self,
        func: &mut Function,
        donor: Block,
        exit: usize,
        free: &mut FreeSlots<M>,
        budget: &mut Limits,
    ) {
        let (model, taker) = (free.model, free.ends[exit].0);
        let insts = &func.blocks[donor].insts;
        let length = insts.iter().take_while(|inst| model.behaviour(inst) != Behaviour::Barrier).count();
        let is_urgent = urgent(func, &insts[..length], &insts[length], model);
        let Some(between) =
            is_urgent.contains(&true).then(|| blocks_between(func, taker, donor, model)).flatten()
        else {
            return;
        };
        let passed = between.iter().flat_map(|&block| &func.blocks[block].insts);
        let mut stores: Vec<&Inst> =
            passed.filter(|inst| model.behaviour(inst) == Behaviour::Writes).collect();
        let mut chosen = Vec::new();
        for (index, inst) in insts[..length].iter().enumerate().take(WINDOW) {
            let behaviour = model.behaviour(inst);
            let classes = || inst.defs().map(|def| func.class(def.vreg).index());
            let may_move = is_urgent[index]
                && inst.flags.contains(InstFlags::PURE)
                && inst.defs().all(|def| !self.pinned.contains(&def.vreg))
                && inst.operands.iter().all(|operand| operand.constraint == Constraint::Any)
                && inst.uses().all(|used| {
                    self.homes[used.vreg].is_some_and(|home| self.dominators.dominates(home, taker))
                })
                && classes().all(|class| {
                    budget[class] > 0 && between.iter().all(|&block| self.room[block][class] > 0)
                })
                && match behaviour {
                    Behaviour::Reads => stores.iter().all(|store| !model.may_conflict(store, inst)),
                    other => other == Behaviour::Computes,
                };
            if may_move && free.reserve(exit, inst) {
                for class in classes() {
                    budget[class] = budget[class].saturating_sub(1);
                    between.iter().for_each(|&block| {
                        self.room[block][class] = self.room[block][class].saturating_sub(1)
                    });
                }
                inst.defs().for_each(|def| self.homes[def.vreg] = Some(taker));
                chosen.push(index);
            } else {
                stores.extend((behaviour == Behaviour::Writes).then_some(inst));
            }
        }
        move_up(func, donor, &chosen, taker, model);
    }
}

/// Which of these first instructions of a block lead to a condition, or to a result that is slow to come.
fn urgent(func: &Function, insts: &[Inst], terminator: &Inst, model: &impl Model) -> Vec<bool> {
    let mut awaited: FxHashSet<VReg> = terminator.uses().map(|used| used.vreg).collect();
    let mut is_urgent = vec![false; insts.len()];
    for (index, inst) in insts.iter().enumerate().rev() {
        if model.latency(inst) > 1
            || inst.defs().any(|def| awaited.contains(&def.vreg) || func.class(def.vreg) == RegClass::Branch)
        {
            is_urgent[index] = true;
            awaited.extend(inst.uses().map(|used| used.vreg));
        }
    }
    is_urgent
}

fn move_up(func: &mut Function, from: Block, chosen: &[usize], to: Block, model: &impl Model) {
    let mut indices = 0..;
    let is_chosen = |_: &mut Inst| indices.next().is_some_and(|index| chosen.contains(&index));
    let mut moved: Vec<Inst> = func.blocks[from].insts.extract_if(.., is_chosen).collect();
    moved.iter_mut().for_each(|inst| model.speculate(inst));
    let insts = &mut func.blocks[to].insts;
    insts.splice(insts.len() - 1..insts.len() - 1, moved);
}

/// What the schedule of a trace leaves free.
struct FreeSlots<'m, M> {
    model: &'m M,
    /// Each block, and the cycle of its terminator.
    ends: Vec<(Block, u32)>,
    /// The stores and the barriers, each with its cycle and the index of its block.
    effects: Vec<(Inst, u32, usize)>,
    /// What is taken of each cycle.
    taken: Vec<Resources>,
    /// When each value that the trace computes can be read.
    ready: FxHashMap<VReg, u32>,
}

impl<'m, M: Model> FreeSlots<'m, M> {
    fn schedule(
        func: &mut Function,
        blocks: &[Block],
        scheduler: &'m Scheduler<M>,
        bundles: &mut Bundles,
    ) -> FreeSlots<'m, M> {
        let model = &*scheduler.model;
        let trace = Trace::copy(func, blocks, &scheduler.liveness);
        let (graph, order) = scheduler.order(func, &trace);
        let taken = vec![Resources::NONE; order[order.len() - 1].cycle as usize + 1];
        let mut free = FreeSlots { model, ends: vec![], effects: vec![], taken, ready: FxHashMap::default() };
        for &Issue { node, cycle } in &order {
            let inst = &trace.insts[node];
            free.taken[cycle as usize] = free.taken[cycle as usize] + graph.nodes[node].demand;
            free.ready.extend(inst.defs().map(|def| (def.vreg, cycle + graph.nodes[node].latency)));
            match (trace.exit_at(node), model.behaviour(inst)) {
                (Some(exit), _) => free.ends.push((exit.block, cycle)),
                (_, Behaviour::Writes | Behaviour::Barrier) => {
                    free.effects.push((inst.clone(), cycle, free.ends.len()))
                }
                _ => {}
            }
        }
        scheduler.commit(func, trace, &order, bundles);
        free
    }

    /// Takes the first cycle in which `inst` can issue, if there is one no later than the exit.
    fn reserve(&mut self, exit: usize, inst: &Inst) -> bool {
        let reads_memory = self.model.behaviour(inst) == Behaviour::Reads;
        let holds_back = |(effect, _, block): &&(Inst, u32, usize)| match self.model.behaviour(effect) {
            _ if *block > exit => false,
            Behaviour::Barrier => true,
            _ => reads_memory && self.model.may_conflict(effect, inst),
        };
        let after_effects = self
            .effects
            .iter()
            .filter(holds_back)
            .map(|(effect, cycle, _)| cycle + self.model.latency(effect).min(1));
        let after_operands = inst.uses().filter_map(|used| self.ready.get(&used.vreg).copied());
        let earliest = after_effects.chain(after_operands).max().unwrap_or(0);
        let demand = self.model.demand(inst);
        let fits = |&cycle: &u32| (self.taken[cycle as usize] + demand).fits(self.model.capacity());
        let Some(cycle) = (earliest..=self.ends[exit].1).find(fits) else { return false };
        self.taken[cycle as usize] = self.taken[cycle as usize] + demand;
        self.ready.extend(inst.defs().map(|def| (def.vreg, cycle + self.model.latency(inst))));
        true
    }
}
