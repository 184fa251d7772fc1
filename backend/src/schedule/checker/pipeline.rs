//! Checks a pipelined loop against its original by random interpretation (Gulwani and Necula, 2003).
//!
//! Both loops are run from the same random start, for various trip counts and ways out. Arithmetic on counters is
//! real. Any other result is a hash of its operation and its operands, and a load's includes every store so far
//! that may feed it. The two runs must have the same effects, leave by the same exit and agree on all that is live
//! there. So a dependence that was broken shows, whatever number of iterations it spans.

use std::hash::{BuildHasher, Hash};

use psicc_middle::analysis::Distances;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::mir::{Anchor, Block, BlockData, Function, Inst, InstFlags, Opcode, VReg};
use crate::schedule::{Behaviour, LoopModel};

/// The inputs of a run are small multiples of one of these, so that a counter with such a step meets its limit.
const SCALES: [i32; 5] = [1, 1, 2, 4, 12];
const LARGEST_INPUT: u64 = 90;
/// A longer run is compared only as far as this many instructions.
const MOST_STEPS: usize = 1500;

/// A loop as it was before pipelining.
pub(in crate::schedule) struct Original {
    blocks: Vec<(Block, BlockData)>,
    /// For the accesses with these serial numbers, when the second has to stay after the first.
    facts: FxHashMap<(u32, u32), Distances>,
}

/// The instructions that make constants and add them, throughout the function.
pub(in crate::schedule) struct Sums(FxHashMap<VReg, Inst>);

impl Sums {
    pub(in crate::schedule) fn find(func: &Function, model: &impl LoopModel) -> Sums {
        let sums =
            func.blocks.values().flat_map(|data| &data.insts).filter(|inst| model.as_sum(inst).is_some());
        Sums(sums.map(|inst| (inst.operands[0].vreg, inst.clone())).collect())
    }
}

/// Gives each instruction a number that its copies keep.
pub(in crate::schedule) fn number(func: &mut Function) {
    func.blocks
        .values_mut()
        .flat_map(|data| &mut data.insts)
        .zip(1..)
        .for_each(|(inst, serial)| inst.serial = serial);
}

pub(in crate::schedule) fn forget_numbers(func: &mut Function) {
    func.blocks.values_mut().flat_map(|data| &mut data.insts).for_each(|inst| inst.serial = 0);
}

/// For each block that the loop leaves for, the values that are live there, by their old and their new names.
pub(in crate::schedule) type Outlets = FxHashMap<Block, Vec<(VReg, VReg)>>;

impl Original {
    pub(in crate::schedule) fn record(func: &Function, blocks: &[Block], model: &impl LoopModel) -> Original {
        let insts = blocks.iter().flat_map(|&block| &func.blocks[block].insts);
        let accesses: Vec<&Inst> = insts.filter(|inst| model.footprint(inst).is_some()).collect();
        let facts = model.dependences(blocks, &accesses).into_iter();
        Original {
            facts: facts
                .map(|(first, second, distances)| {
                    ((accesses[first].serial, accesses[second].serial), distances)
                })
                .collect(),
            blocks: blocks.iter().map(|&block| (block, func.blocks[block].clone())).collect(),
        }
    }

    pub(in crate::schedule) fn check(
        &self,
        func: &Function,
        outlets: &Outlets,
        iterations_per_pass: u32,
        sums: &Sums,
        model: &impl LoopModel,
    ) -> Result<(), String> {
        let (header, entry) = (self.blocks[0].0, func.blocks[self.blocks[0].0].preds[0]);
        for (seed, scale) in SCALES.into_iter().enumerate() {
            let world = World { original: self, sums, model, seed: hash((seed, header)), scale };
            let mut old = Run::new(&world, FxHashMap::default());
            let old_exit = old.go(entry, header, MOST_STEPS, |block| self.block(block), true)?;
            let mut new = Run::new(&world, std::mem::take(&mut old.choices));
            if old_exit.is_none() {
                new.most_visits = (old.visits[&header] / iterations_per_pass).saturating_sub(2);
            }
            let new_exit = new.go(
                entry,
                header,
                8 * MOST_STEPS,
                |block| (!outlets.contains_key(&block)).then(|| &func.blocks[block]),
                false,
            )?;
            if old_exit != new_exit {
                return Err(format!("the loop at {header} leaves for {new_exit:?} and not for {old_exit:?}"));
            }
            let live = old_exit.map_or(&[][..], |exit| &outlets[&exit]);
            if let Some((name, _)) =
                live.iter().find(|&&(before, after)| old.read(before).bits != new.read(after).bits)
            {
                return Err(format!("the loop at {header} leaves another value in {name}"));
            }
            compare_events(&old, &new, old_exit.is_some())
                .map_err(|fault| format!("the loop at {header} {fault}"))?;
        }
        Ok(())
    }

    fn block(&self, block: Block) -> Option<&BlockData> {
        self.blocks.iter().find(|entry| entry.0 == block).map(|entry| &entry.1)
    }
}

fn hash(what: impl Hash) -> u64 {
    let bits = FxBuildHasher.hash_one(what);
    (bits ^ bits >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_right(29)
}

#[derive(Clone, Copy)]
struct Word {
    bits: i32,
    /// It follows from the loop's inputs by real arithmetic.
    is_exact: bool,
}

/// An access to memory, or another effect.
#[derive(Clone, Copy)]
struct Event {
    /// A hash of what it does and of the stores before it that matter to it.
    identity: u64,
    serial: u32,
    address: i32,
    size: u32,
    is_effect: bool,
    may_fault: bool,
}

struct World<'a, M> {
    original: &'a Original,
    sums: &'a Sums,
    model: &'a M,
    seed: u64,
    scale: i32,
}

impl<M> World<'_, M> {
    /// Whether `second` has to stay after `first`. Where the facts give distances, the addresses tell.
    fn is_ordered(&self, first: &Event, second: &Event) -> bool {
        let gap = second.address.wrapping_sub(first.address);
        let overlaps = (gap as u32) < first.size || (gap.wrapping_neg() as u32) < second.size;
        match self.original.facts.get(&(first.serial, second.serial)) {
            Some(&Distances::ANY) => true,
            Some(distances) => overlaps && (distances.later.is_some() || distances.is_by_addresses),
            None => false,
        }
    }
}

struct Run<'a, M> {
    world: &'a World<'a, M>,
    values: FxHashMap<VReg, Word>,
    /// Whether each condition that is only a hash holds.
    choices: FxHashMap<i32, bool>,
    events: Vec<Event>,
    effects: Vec<Event>,
    visits: FxHashMap<Block, u32>,
    /// It stops before it enters a block more often, to stay behind a run that was cut short.
    most_visits: u32,
}

impl<'a, M: LoopModel> Run<'a, M> {
    fn new(world: &'a World<'a, M>, choices: FxHashMap<i32, bool>) -> Run<'a, M> {
        Run {
            world,
            values: FxHashMap::default(),
            choices,
            events: Vec::new(),
            effects: Vec::new(),
            visits: FxHashMap::default(),
            most_visits: u32::MAX,
        }
    }

    /// A value from before the loop is made when it is first read.
    fn read(&mut self, name: VReg) -> Word {
        let mut pending = vec![name];
        while let Some(&wanted) = pending.last().filter(|_| !self.values.contains_key(&name)) {
            let sum = self.world.sums.0.get(&wanted);
            match (sum, sum.and_then(|sum| sum.uses().find(|used| !self.values.contains_key(&used.vreg)))) {
                (_, Some(missing)) => pending.push(missing.vreg),
                (Some(sum), None) => _ = pending.pop().map(|_| self.execute(sum)),
                (None, None) => {
                    let bits = (hash((self.world.seed, wanted)) % LARGEST_INPUT) as i32 * self.world.scale;
                    self.values.insert(wanted, Word { bits, is_exact: true });
                    pending.pop();
                }
            }
        }
        self.values[&name]
    }

    /// Runs from an edge until a block that `inside` does not know, and gives that, or `None` after so many steps.
    fn go<'f>(
        &mut self,
        mut from: Block,
        mut block: Block,
        mut steps: usize,
        inside: impl Fn(Block) -> Option<&'f BlockData>,
        chooses: bool,
    ) -> Result<Option<Block>, String> {
        while let Some(data) = inside(block) {
            let visits = *self.visits.entry(block).and_modify(|visits| *visits += 1).or_insert(1);
            let Some(left) = steps.checked_sub(data.insts.len()).filter(|_| visits <= self.most_visits)
            else {
                return Ok(None);
            };
            let edge = data.pred_index(from);
            let passed: Vec<Word> = data.phis.iter().map(|phi| self.read(phi.args[edge])).collect();
            self.values.extend(data.phis.iter().map(|phi| phi.result).zip(passed));
            let (end, work) = data.insts.split_last().expect("a block has a terminator");
            work.iter().for_each(|inst| self.execute(inst));
            let mut side = 0;
            if end.opcode != Opcode::JUMP {
                let (condition, first_when) =
                    (self.read(end.operands[0].vreg), self.world.model.branch_sense(end));
                if chooses && !condition.is_exact {
                    let stays = !hash((self.world.seed, condition.bits)).is_multiple_of(40);
                    let to_first = stays == inside(data.succs[0]).is_some();
                    self.choices.entry(condition.bits).or_insert(Some(to_first) == first_when);
                }
                let holds = if condition.is_exact {
                    Some(condition.bits != 0)
                } else {
                    self.choices.get(&condition.bits).copied()
                };
                side = usize::from(
                    Some(holds.ok_or(format!("{block} tests what the original did not"))?) != first_when,
                );
            }
            (from, block, steps) = (block, data.succs[side], left);
        }
        Ok(Some(block))
    }

    fn execute(&mut self, inst: &Inst) {
        let model = self.world.model;
        let inputs: Vec<Word> = inst.uses().map(|used| self.read(used.vreg)).collect();
        let mut bits: Vec<i32> = inputs.iter().map(|input| input.bits).collect();
        let is_exact = inputs.iter().all(|input| input.is_exact);
        let linked = |anchor| if anchor == Anchor::None { 0 } else { hash(anchor) as i32 & !0xffff };
        let real = match model.as_sum(inst) {
            Some((anchor, offset)) => Some(
                bits.iter().fold(offset.wrapping_add(linked(anchor)), |sum, &term| sum.wrapping_add(term)),
            ),
            None => model.evaluate(inst, &bits).filter(|_| is_exact),
        };
        if let Some(bits) = real {
            self.values.insert(inst.operands[0].vreg, Word { bits, is_exact });
            return;
        }
        let is_effect = !inst.flags.contains(InstFlags::PURE) || model.behaviour(inst) == Behaviour::Writes;
        let mut event =
            Event { identity: 0, serial: inst.serial, address: 0, size: 0, is_effect, may_fault: false };
        if let Some(footprint) = model.footprint(inst) {
            let base = if footprint.has_base { bits.remove(0) } else { 0 };
            let address = base.wrapping_add(footprint.offset).wrapping_add(linked(inst.payload.anchor));
            event = Event { address, size: footprint.size, may_fault: footprint.may_fault, ..event };
            // A load that runs ahead loses its guard.
            bits.retain(|_| model.behaviour(inst) != Behaviour::Reads);
        }
        let before =
            self.effects.iter().filter(|earlier| event.size > 0 && self.world.is_ordered(earlier, &event));
        let history = before.fold(0u64, |sum, earlier| sum.wrapping_add(earlier.identity));
        event.identity = match inst.serial {
            0 => hash((inst.opcode, inst.payload.immediate, bits)),
            serial => hash((serial, bits, event.address, history)),
        };
        for (index, def) in inst.defs().enumerate() {
            self.values
                .insert(def.vreg, Word { bits: hash((event.identity, index)) as i32, is_exact: false });
        }
        self.events.extend((event.size > 0 || is_effect).then_some(event));
        self.effects.extend(is_effect.then_some(event));
    }
}

/// If the runs are not `whole`, the new one is the shorter.
fn compare_events<M: LoopModel>(old: &Run<M>, new: &Run<M>, whole: bool) -> Result<(), &'static str> {
    let mut first_place = FxHashMap::default();
    new.events
        .iter()
        .enumerate()
        .rev()
        .for_each(|(place, event)| _ = first_place.insert(event.identity, place));
    let known: FxHashSet<u64> = old.events.iter().map(|event| event.identity).collect();
    if new.events.iter().any(|event| (event.is_effect || event.may_fault) && !known.contains(&event.identity))
    {
        return Err("has an effect or a load that may fault, which the original has not");
    }
    let sum = |run: &Run<M>| run.effects.iter().fold(0u64, |sum, event| sum.wrapping_add(event.identity));
    if whole && sum(old) != sum(new) {
        return Err("lacks an effect");
    }
    for (position, load) in old.events.iter().enumerate().filter(|(_, event)| !event.is_effect) {
        let Some(place) = first_place.get(&load.identity) else { continue };
        let mut overtakers = old.events[position..].iter().filter(|store| {
            store.is_effect && first_place.get(&store.identity).is_some_and(|other| other < place)
        });
        if overtakers.any(|store| old.world.is_ordered(load, store)) {
            return Err("stores before a load that came first");
        }
    }
    Ok(())
}
