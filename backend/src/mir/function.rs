//! A machine function: its blocks, edges, virtual registers and frame slots.

use cranelift_entity::{PrimaryMap, entity_impl};
use psicc_middle::analysis::Graph;
use smallvec::SmallVec;

use super::collections::Table;
use super::{Block, Inst, Place, RegClass, RegSet, VReg};

/// A piece of the stack frame. The target gives it an offset after allocation.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Slot(u32);
entity_impl!(Slot, "slot");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct SlotData {
    pub size: u64,
    pub align: u32,
    /// Allocation made this slot, so its address is never taken and it aliases nothing.
    pub is_spill: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct VRegData {
    pub class: RegClass,
    /// How many bytes a copy or a spill has to keep: a power of two. An operand that may be memory
    /// must not read more.
    pub size: u8,
}

pub(crate) type VRegs = PrimaryMap<VReg, VRegData>;

#[derive(Clone, Debug)]
pub(crate) struct Phi {
    pub result: VReg,
    /// One value for each predecessor, in their order.
    pub args: SmallVec<[VReg; 4]>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct BlockData {
    pub phis: Vec<Phi>,
    pub insts: Vec<Inst>,
    pub preds: SmallVec<[Block; 4]>,
    pub succs: SmallVec<[Block; 4]>,
    /// The probability of going to each of `succs`.
    pub probabilities: SmallVec<[f32; 4]>,
    /// How often the block runs for one run of the entry block.
    pub frequency: f32,
    /// Code jumps here through the block's address.
    pub address_taken: bool,
}

impl BlockData {
    /// Where `pred` stands among the predecessors.
    pub(crate) fn pred_index(&self, pred: Block) -> usize {
        self.preds.iter().position(|&block| block == pred).expect("the edge exists")
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Function {
    /// The first block is the entry. Their order says nothing about the layout.
    pub blocks: PrimaryMap<Block, BlockData>,
    pub vregs: VRegs,
    pub slots: PrimaryMap<Slot, SlotData>,
    /// Registers that this function keeps out of allocation, such as a frame pointer.
    pub reserved: RegSet,
    /// The registers that it must save before it writes them, unless those are the machine's usual ones.
    pub preserved: Option<RegSet>,
    /// The function calls `setjmp` or its like, so control can come back to where a slot looked dead.
    pub calls_setjmp: bool,
    /// It has left SSA form ahead of allocation: it has no φs, and a virtual register may have many
    /// definitions.
    pub has_left_ssa: bool,
}

impl Function {
    pub(crate) fn new_block(&mut self, frequency: f32) -> Block {
        self.blocks.push(BlockData { frequency, ..BlockData::default() })
    }

    pub(crate) fn new_vreg(&mut self, class: RegClass, size: u8) -> VReg {
        self.vregs.push(VRegData { class, size })
    }

    /// A slot for one of the program's own objects.
    pub(crate) fn new_slot(&mut self, size: u64, align: u32) -> Slot {
        self.slots.push(SlotData { size, align, is_spill: false })
    }

    pub(crate) fn class(&self, vreg: VReg) -> RegClass {
        self.vregs[vreg].class
    }

    /// The blocks' lists of predecessors, closer together for the walks that read nothing else.
    pub(crate) fn predecessors(&self) -> Table<Block> {
        Table::of_rows(self.blocks.values().map(|data| &data.preds[..]))
    }

    /// Makes `to` the next successor of `from`, and `from` the next predecessor of `to`.
    pub(crate) fn add_edge(&mut self, from: Block, to: Block, probability: f32) {
        self.blocks[from].succs.push(to);
        self.blocks[from].probabilities.push(probability);
        self.blocks[to].preds.push(from);
    }

    /// How often control goes from `from` to its successor with this index.
    pub(crate) fn edge_frequency(&self, from: Block, succ_index: usize) -> f32 {
        let block = &self.blocks[from];
        block.frequency * block.probabilities[succ_index]
    }

    /// Puts a new block, which only jumps, on the edge from `from` to its successor with this index.
    pub(crate) fn split_edge(&mut self, from: Block, succ_index: usize) -> Block {
        let to = self.blocks[from].succs[succ_index];
        self.split_edge_at(from, succ_index, self.blocks[to].pred_index(from))
    }

    /// [`Self::split_edge`], for a caller that knows the edge's index among the predecessors too.
    pub(crate) fn split_edge_at(&mut self, from: Block, succ_index: usize, pred_index: usize) -> Block {
        let to = self.blocks[from].succs[succ_index];
        let middle = self.new_block(self.edge_frequency(from, succ_index));
        let data = &mut self.blocks[middle];
        data.preds.push(from);
        data.succs.push(to);
        data.probabilities.push(1.0);
        data.insts.push(Inst::jump());
        self.blocks[from].succs[succ_index] = middle;
        self.blocks[to].preds[pred_index] = middle;
        middle
    }

    /// The registers that the allocated function writes, clobbers included.
    pub(crate) fn written_registers(&self) -> RegSet {
        let mut written = RegSet::EMPTY;
        for inst in self.blocks.values().flat_map(|block| &block.insts) {
            written |= inst.clobbers;
            for operand in inst.defs() {
                if let Some(Place::Reg(register)) = operand.place() {
                    written.insert(register);
                }
            }
        }
        written
    }
}

impl Graph for Function {
    fn block_count(&self) -> usize {
        self.blocks.len()
    }

    fn succs(&self, block: Block) -> &[Block] {
        &self.blocks[block].succs
    }

    fn preds(&self, block: Block) -> &[Block] {
        &self.blocks[block].preds
    }
}
