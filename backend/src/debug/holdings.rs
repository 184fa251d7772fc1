//! Which places hold which values, at each instruction of an allocated function.
//!
//! This is the analysis of available expressions, on pairs of a name and a place: a definition makes a pair,
//! a move copies pairs, and any other write ends them. A pair holds at a merge if it does on every way in,
//! where a φ's argument counts as its result. Since each name has one definition, what holds on all paths
//! is the value of the latest iteration.

use cranelift_entity::{EntityRef, SecondaryMap};
use psicc_middle::analysis::reverse_post_order;
use smallvec::SmallVec;

use super::Names;
use crate::mir::{Block, Function, Inst, Opcode, Phi, Place, VReg};

/// Each instruction takes time for each pair. No more than these are kept.
const MOST_PAIRS: usize = 384;

/// Sorted by name and then by place, registers first.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Holdings(Vec<(VReg, Place)>);

fn order(&(name, place): &(VReg, Place)) -> (VReg, bool, usize) {
    match place {
        Place::Reg(register) => (name, false, register.index()),
        Place::Slot(slot) => (name, true, slot.index()),
    }
}

/// Whether the instruction changes what is in the place.
pub(super) fn overwrites(inst: &Inst, place: Place) -> bool {
    matches!(place, Place::Reg(register) if inst.clobbers.contains(register))
        || (inst.opcode != Opcode::ENTRY && inst.defs().any(|def| def.place() == Some(place)))
}

impl Holdings {
    /// What holds at the start of each block.
    pub(super) fn at_blocks(function: &Function, names: &Names) -> SecondaryMap<Block, Option<Holdings>> {
        let mut at_start = SecondaryMap::<Block, Option<Holdings>>::new();
        if names.bindings.is_empty() {
            return at_start;
        }
        let entry = at_start[Block::ENTRY].insert(Holdings::default());
        for &(name, register) in names.at_entry.iter().filter(|pair| names.sizes[pair.0] > 0) {
            entry.add(name, Place::Reg(register));
        }
        let mut pred_indices = rustc_hash::FxHashMap::default();
        for (block, data) in function.blocks.iter().filter(|&(block, _)| !names.phis[block].is_empty()) {
            pred_indices.extend(data.preds.iter().enumerate().map(|(index, &pred)| ((pred, block), index)));
        }
        let blocks = reverse_post_order(function);
        let mut is_due = SecondaryMap::<Block, bool>::new();
        is_due[Block::ENTRY] = true;
        while is_due.values().any(|&is_due| is_due) {
            for &block in &blocks {
                if !std::mem::take(&mut is_due[block]) {
                    continue;
                }
                let mut held = at_start[block].clone().expect("something has arrived");
                function.blocks[block].insts.iter().for_each(|inst| held.step(inst, names));
                for &succ in &function.blocks[block].succs {
                    let crossed =
                        pred_indices.get(&(block, succ)).map(|&index| held.across(&names.phis[succ], index));
                    is_due[succ] |= meet(&mut at_start[succ], crossed.as_ref().unwrap_or(&held));
                }
            }
        }
        at_start
    }

    pub(super) fn places_of(&self, name: VReg) -> impl Iterator<Item = Place> {
        let from_first = &self.0[self.0.partition_point(|pair| pair.0 < name)..];
        from_first.iter().take_while(move |pair| pair.0 == name).map(|pair| pair.1)
    }

    fn add(&mut self, name: VReg, place: Place) {
        if let Err(index) = self.0.binary_search_by_key(&order(&(name, place)), order)
            && self.0.len() < MOST_PAIRS
        {
            self.0.insert(index, (name, place));
        }
    }

    /// Turns what holds before the instruction into what holds after it.
    pub(super) fn step(&mut self, inst: &Inst, names: &Names) {
        let mut made = SmallVec::<[(VReg, Place); 4]>::new();
        let mut carry = |from: Option<Place>, to: Option<Place>, width: u8| {
            let moved = self.0.iter().filter(|pair| Some(pair.1) == from && names.sizes[pair.0] <= width);
            made.extend(moved.filter_map(|pair| Some((pair.0, to?))));
        };
        match (inst.opcode, &inst.operands[..]) {
            (Opcode::COPY | Opcode::SPILL | Opcode::RELOAD, [to, from]) => {
                carry(from.place(), to.place(), inst.payload.width);
            }
            (Opcode::SWAP, [first, second, ..]) => {
                carry(first.place(), second.place(), u8::MAX);
                carry(second.place(), first.place(), u8::MAX);
            }
            _ => made.extend(names.defined_by(inst)),
        }
        if inst.opcode != Opcode::ENTRY {
            for written in inst.defs().filter_map(|def| def.place()) {
                self.0.retain(|pair| pair.1 != written);
            }
        }
        if !inst.clobbers.is_empty() {
            self.0.retain(|pair| !matches!(pair.1, Place::Reg(register) if inst.clobbers.contains(register)));
        }
        made.into_iter().for_each(|(name, place)| self.add(name, place));
    }

    /// What holds after the φs, for control that comes from the predecessor with this index.
    fn across(&self, phis: &[Phi], pred_index: usize) -> Holdings {
        let mut after = self.clone();
        for phi in phis {
            let start = after.0.partition_point(|pair| pair.0 < phi.result);
            after.0.drain(start..start + after.places_of(phi.result).count());
            self.places_of(phi.args[pred_index]).for_each(|place| after.add(phi.result, place));
        }
        after
    }
}

/// Keeps of `known` what `arriving` has too, and says whether that is news.
fn meet(known: &mut Option<Holdings>, arriving: &Holdings) -> bool {
    let Some(Holdings(pairs)) = known else {
        *known = Some(arriving.clone());
        return true;
    };
    let before = pairs.len();
    let mut others = arriving.0.iter().peekable();
    pairs.retain(|pair| {
        while others.next_if(|other| order(other) < order(pair)).is_some() {}
        others.peek() == Some(&pair)
    });
    pairs.len() < before
}
