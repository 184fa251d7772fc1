//! Fills the slots that a trace leaves empty with the first steps of the blocks beside and below it.
//!
//! A trace cannot reach the unlikely side of a branch, or a block where paths join, and each of those
//! would begin by waiting for a load or for its own branch's condition. In SSA form an instruction may go
//! to its block's immediate dominator as soon as its operands do not come from the block itself. So each
//! trace is scheduled once on trial, and such instructions move up if they fit in what it left free.

use psicc_middle::analysis::{Dominators, Loops};
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::Graph;
use super::traces::{Exit, Issue, Trace};
use super::{Behaviour, Model, Resources, Scheduler};
use crate::mir::{Block, Constraint, Function, Inst, InstFlags, RegClass, VReg};

/// A block gives up instructions if it runs at least this often for each run of its dominator.
const LEAST_SHARE: f32 = 0.15;
/// How many blocks may lie between a join and its dominator.
const MOST_BLOCKS_BETWEEN: usize = 12;
/// How far into a block to look.
const WINDOW: usize = 32;
/// What moves to one block may take one in so many of the registers of each class.
const REGISTER_SHARE: [usize; RegClass::COUNT] = [6, 6, 3];

/// Later traces go first, so that what they take can move on upwards.
pub(super) fn fill<M: Model>(func: &mut Function, traces: &[Vec<Block>], scheduler: &Scheduler<M>) {
    let dominators = Dominators::compute(func);
    let loops = Loops::compute(func, &dominators);
    let limits = scheduler.limits.unwrap_or_default();
    for blocks in traces.iter().rev() {
        let mut free: Option<FreeSlots<M>> = None;
        for (position, &block) in blocks.iter().enumerate().rev() {
            let mut donors: Vec<Block> = dominators.children(block).collect();
            donors.retain(|&donor| {
                blocks.get(position + 1) != Some(&donor)
                    && loops.innermost(donor) == loops.innermost(block)
                    && func.blocks[donor].frequency >= LEAST_SHARE * func.blocks[block].frequency
            });
            donors.sort_by(|&a, &b| func.blocks[b].frequency.total_cmp(&func.blocks[a].frequency));
            let mut budget = std::array::from_fn(|class| limits[class] / REGISTER_SHARE[class]);
            for donor in donors {
                let Some(stores) = stores_between(func, block, donor, scheduler.model) else { continue };
                let free = free.get_or_insert_with(|| FreeSlots::of(func, blocks, scheduler));
                let chosen = free.place(func, position, donor, stores, &mut budget);
                move_up(func, donor, &chosen, block, scheduler.model);
            }
        }
    }
}

/// The instructions that write memory on the ways from `top` to `bottom`. `None` if there is a barrier
/// on one, or if they are too many to look at.
fn stores_between(func: &Function, top: Block, bottom: Block, model: &impl Model) -> Option<Vec<Inst>> {
    let mut between: Vec<Block> = Vec::new();
    let mut pending = func.blocks[bottom].preds.to_vec();
    while let Some(block) = pending.pop() {
        if block == bottom || between.len() > MOST_BLOCKS_BETWEEN {
            return None;
        }
        if block != top && !between.contains(&block) {
            between.push(block);
            pending.extend(&func.blocks[block].preds);
        }
    }
    let mut stores = Vec::new();
    for insts in between.iter().map(|&block| &func.blocks[block].insts) {
        for inst in &insts[..insts.len() - 1] {
            match model.behaviour(inst) {
                Behaviour::Barrier => return None,
                Behaviour::Writes => stores.push(inst.clone()),
                _ => {}
            }
        }
    }
    Some(stores)
}

/// Which of these first instructions of a block lead to its branch, or to a result that is slow to come.
fn urgent(insts: &[Inst], terminator: &Inst, model: &impl Model) -> Vec<bool> {
    let mut awaited: FxHashSet<VReg> = terminator.uses().map(|used| used.vreg).collect();
    let mut is_urgent = vec![false; insts.len()];
    for (index, inst) in insts.iter().enumerate().rev() {
        if model.latency(inst) > 1 || inst.defs().any(|def| awaited.contains(&def.vreg)) {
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

/// The trial schedule of a trace.
struct FreeSlots<'m, M> {
    model: &'m M,
    trace: Trace,
    /// The cycle of each node.
    cycles: Vec<u32>,
    /// What is taken of each cycle.
    taken: Vec<Resources>,
    /// When each value that the trace computes can be read.
    ready: FxHashMap<VReg, u32>,
}

impl<'m, M: Model> FreeSlots<'m, M> {
    fn of(func: &Function, blocks: &[Block], scheduler: &'m Scheduler<M>) -> FreeSlots<'m, M> {
        let trace = Trace::copy(func, blocks, &scheduler.liveness);
        let graph = Graph::build(&trace, scheduler.model, &scheduler.rotated);
        let order = super::list::schedule(&trace, &graph, None);
        let mut cycles = vec![0; order.len()];
        let mut taken = vec![Resources::NONE; order[order.len() - 1].cycle as usize + 1];
        let mut ready = FxHashMap::default();
        for Issue { node, cycle } in order {
            cycles[node] = cycle;
            taken[cycle as usize] = taken[cycle as usize] + graph.nodes[node].demand;
            ready.extend(trace.insts[node].defs().map(|def| (def.vreg, cycle + graph.nodes[node].latency)));
        }
        FreeSlots { model: scheduler.model, trace, cycles, taken, ready }
    }

    /// Finds room, by the exit with this index, for instructions of `donor`, and gives their indices.
    /// `stores` are those that they would rise above on the way.
    fn place(
        &mut self,
        func: &Function,
        exit: usize,
        donor: Block,
        mut stores: Vec<Inst>,
        budget: &mut super::Limits,
    ) -> Vec<usize> {
        let data = &func.blocks[donor];
        let length =
            data.insts.iter().take_while(|inst| self.model.behaviour(inst) != Behaviour::Barrier).count();
        let is_urgent = urgent(&data.insts[..length], &data.insts[length], self.model);
        let mut stays: FxHashSet<VReg> = data.phis.iter().map(|phi| phi.result).collect();
        let mut chosen = Vec::new();
        for (index, inst) in data.insts[..length].iter().enumerate().take(WINDOW) {
            let behaviour = self.model.behaviour(inst);
            let may_move = is_urgent[index]
                && inst.flags.contains(InstFlags::PURE)
                && inst.operands.iter().all(|operand| operand.constraint == Constraint::Any)
                && inst.uses().all(|used| !stays.contains(&used.vreg))
                && inst.defs().all(|def| budget[func.class(def.vreg).index()] > 0)
                && match behaviour {
                    Behaviour::Reads => stores.iter().all(|store| !self.model.may_conflict(store, inst)),
                    other => other == Behaviour::Computes,
                };
            if may_move && self.reserve(exit, inst) {
                for class in inst.defs().map(|def| func.class(def.vreg).index()) {
                    budget[class] = budget[class].saturating_sub(1);
                }
                chosen.push(index);
            } else {
                stays.extend(inst.defs().map(|def| def.vreg));
                stores.extend((behaviour == Behaviour::Writes).then(|| inst.clone()));
            }
        }
        chosen
    }

    /// Takes the first cycle in which `inst` can issue, if there is one no later than the exit.
    fn reserve(&mut self, exit: usize, inst: &Inst) -> bool {
        let Exit { node: end, .. } = self.trace.exits[exit];
        let reads_memory = self.model.behaviour(inst) == Behaviour::Reads;
        let holds_back = |&node: &usize| match self.model.behaviour(&self.trace.insts[node]) {
            Behaviour::Barrier => self.trace.exit_at(node).is_none(),
            Behaviour::Writes => reads_memory && self.model.may_conflict(&self.trace.insts[node], inst),
            _ => false,
        };
        let after_effects = (0..end).filter(holds_back).map(|node| self.cycles[node] + 1);
        let after_operands = inst.uses().filter_map(|used| self.ready.get(&used.vreg).copied());
        let earliest = after_effects.chain(after_operands).max().unwrap_or(0);
        let demand = self.model.demand(inst);
        let fits = |&cycle: &u32| (self.taken[cycle as usize] + demand).fits(self.model.capacity());
        let Some(cycle) = (earliest..=self.cycles[end]).find(fits) else { return false };
        self.taken[cycle as usize] = self.taken[cycle as usize] + demand;
        self.ready.extend(inst.defs().map(|def| (def.vreg, cycle + self.model.latency(inst))));
        true
    }
}
