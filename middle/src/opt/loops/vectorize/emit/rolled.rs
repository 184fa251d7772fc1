//! Groups of stores whose members are all computed alike, as in a loop that was unrolled by hand.
//!
//! Such members need not be taken apart and put together again. The first one's computation is emitted once for each vector of
//! records, with its loads standing for the whole records that they are part of. This is loop-aware SLP (Rosen, Nuzman and
//! Zaks, "Loop-aware SLP in GCC", 2007).

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Emitter;
use crate::ir::{Block, Op, Value};

/// One value for each member.
type Tuple = SmallVec<[Value; 4]>;

#[derive(Default)]
struct Likeness {
    /// What each value of the first member's computation stands for.
    tuples: FxHashMap<Value, Tuple>,
    /// Those that differ between the members in any other way than by their operands.
    leaves: Vec<Value>,
}

impl Emitter<'_, '_> {
    /// The vectors that hold the records with these members, if the members are alike.
    pub(super) fn rolled(&mut self, members: &[Value]) -> Option<Vec<Value>> {
        let mut likeness = Likeness::default();
        (!self.plan.descends).then_some(())?;
        self.match_values(&mut likeness, members.into())?;
        let mut leaves = Vec::new();
        for leaf in likeness.leaves {
            let vectors: Vec<Value> =
                likeness.tuples[&leaf].iter().map(|&it| self.whole(it)).collect::<Option<_>>()?;
            leaves.push((leaf, self.interleave(&vectors)));
        }
        let outer = (std::mem::take(&mut self.vectors), std::mem::take(&mut self.masks));
        let record = |index: usize| {
            self.vectors =
                leaves.iter().map(|(leaf, records)| ((*leaf, self.f.ty(*leaf)), records[index])).collect();
            self.masks.clear();
            self.whole(members[0])
        };
        let records = (0..members.len()).map(record).collect();
        (self.vectors, self.masks) = outer;
        records
    }

    fn match_values(&self, likeness: &mut Likeness, tuple: Tuple) -> Option<()> {
        let (f, plan, first) = (&*self.f, self.plan, tuple[0]);
        if let Some(known) = likeness.tuples.get(&first) {
            return (*known == tuple).then_some(());
        }
        likeness.tuples.insert(first, tuple.clone());
        let inst = &f[first];
        let is_alike = |&other: &Value| {
            let same_types =
                f[other].args.iter().map(|&arg| f.ty(arg)).eq(inst.args.iter().map(|&arg| f.ty(arg)));
            (f[other].op, f[other].ty, f[other].flags) == (inst.op, inst.ty, inst.flags) && same_types
        };
        let is_computed = |&value: &Value| plan.varies(value) && !plan.serial.contains(&value);
        let is_merge = inst.is_phi() && tuple.iter().all(|&it| f[it].block != plan.body.header);
        let is_plain = inst.op.has_vector_form()
            && !matches!(inst.op, Op::RotateLeft | Op::RotateRight | Op::Clz | Op::Ctz | Op::Popcount);
        if tuple.iter().all(|&other| other == first) && !plan.varies(first) {
            return Some(());
        }
        if !((is_plain || is_merge) && tuple.iter().all(|it| is_computed(it) && is_alike(it))) {
            // The emitter draws conclusions from what an integer is made of, and they would hold of the first member alone.
            likeness.leaves.push(first);
            return (inst.ty.is_float() || (inst.ty.is_int() && matches!(inst.op, Op::Load(_) | Op::Phi)))
                .then_some(());
        }
        for index in 0..inst.args.len() {
            let is_count =
                index == 1 && matches!(inst.op, Op::Shl | Op::LShr | Op::AShr) && !plan.varies(inst.args[1]);
            let operands: Tuple = tuple.iter().map(|&it| f[it].args[index]).collect();
            (!is_count || operands.iter().all(|&it| it == operands[0])).then_some(())?;
            self.match_values(likeness, operands)?;
        }
        let blocks: SmallVec<[Block; 4]> = tuple.iter().map(|&it| f[it].block).collect();
        match () {
            _ if is_merge => self.match_edges(likeness, &blocks),
            _ if f.is_speculable(first) => Some(()),
            _ => self.match_masks(likeness, &blocks),
        }
    }

    fn match_masks(&self, likeness: &mut Likeness, blocks: &[Block]) -> Option<()> {
        match blocks.iter().filter(|&&block| self.plan.is_masked(block)).count() {
            0 => Some(()),
            masked => self.match_edges(likeness, blocks).filter(|()| masked == blocks.len()),
        }
    }

    /// Whether the blocks are reached under like conditions.
    fn match_edges(&self, likeness: &mut Likeness, blocks: &[Block]) -> Option<()> {
        let f = &*self.f;
        // A block is matched once, under the name of its terminator.
        let ends: Tuple = blocks.iter().map(|&block| f.terminator(block)).collect();
        if let Some(known) = likeness.tuples.insert(ends[0], ends.clone()) {
            return (known == ends).then_some(());
        }
        blocks.iter().all(|&block| f[block].preds.len() == f[blocks[0]].preds.len()).then_some(())?;
        for index in 0..f[blocks[0]].preds.len() {
            let preds: SmallVec<[Block; 4]> = blocks.iter().map(|&block| f[block].preds[index]).collect();
            let side = |at: usize| (f[preds[at]].succs.len(), f.succ_index(preds[at], blocks[at]));
            (1..blocks.len()).all(|at| side(at) == side(0)).then_some(())?;
            self.match_masks(likeness, &preds)?;
            if side(0).0 > 1 {
                self.match_values(
                    likeness,
                    preds.iter().map(|&pred| f[f.terminator(pred)].args[0]).collect(),
                )?;
            }
        }
        Some(())
    }
}
