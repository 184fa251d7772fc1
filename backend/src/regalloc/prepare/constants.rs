//! Puts constants where they should be defined, wherever selection left them.
//!
//! A constant that a loop uses on most iterations is defined once before the loop; if registers are
//! short, the spiller will rematerialise it inside again, as it does after a call. Every other constant is
//! defined just before its use, or at the end of the predecessor for a φ, so it makes no long live range.
//!
//! That is rematerialisation done in advance. With `-fshare-constants` the spiller gets what value numbering and
//! loop-invariant code motion would leave instead: a use takes any definition that dominates it.

use cranelift_entity::SecondaryMap;
use psicc_middle::analysis::{Dominators, Loop, Loops};
use rustc_hash::FxHashMap;

use crate::mir::collections::Dense;
use crate::mir::{Block, Constraint, Function, Inst, Opcode, Payload, Place, VReg, VRegData};
use crate::regalloc::layout::{Layout, insert_before};

/// The share of a loop's iterations that must use a constant for it to be hoisted.
const HOISTING_SHARE: f32 = 0.4;

/// What two constant instructions must have in common to give the same value.
#[derive(PartialEq, Eq, Hash)]
struct ConstantKey(Opcode, Payload, [Option<Place>; 3]);

impl ConstantKey {
    fn of(inst: &Inst) -> ConstantKey {
        let place = |index: usize| inst.operands.get(index + 1).and_then(|operand| operand.place());
        ConstantKey(inst.opcode, inst.payload, std::array::from_fn(place))
    }
}

/// A constant whose result can go to any register, which is what makes it free to move.
pub(in crate::regalloc) fn is_movable_constant(inst: &Inst) -> bool {
    inst.is_remat() && inst.operands[0].is_open() && inst.operands[0].constraint == Constraint::Any
}

struct Constant {
    inst: Inst,
    data: VRegData,
    latest: Option<Definition>,
}

#[derive(Clone, Copy)]
struct Definition {
    vreg: VReg,
    block: Block,
    /// The stretch of straight, call-free code that it is in.
    stretch: u32,
}

struct Placer<'a> {
    loops: &'a Loops,
    constants: Vec<Constant>,
    constant_of: Dense<Option<u32>>,
    /// How often each loop uses each constant, inner loops included.
    weights: FxHashMap<(u32, Loop), f32>,
    /// How often each loop calls.
    calls: SecondaryMap<Loop, f32>,
    hoisted: FxHashMap<(u32, Loop), VReg>,
    /// Definitions that are waiting for the end of a block.
    before_loops: Vec<(Block, Inst)>,
    stretch: u32,
    shares_widely: bool,
}

pub(in crate::regalloc) fn place_constants(
    function: &mut Function,
    layout: &Layout,
    dominators: &Dominators,
    loops: &Loops,
    shares_widely: bool,
) {
    let mut placer = Placer::take_definitions(function, loops, shares_widely);
    if placer.constants.is_empty() {
        return;
    }
    placer.weigh_uses(function);
    // In preorder, no earlier definition dominates a block if the latest does not.
    for &block in if shares_widely { dominators.subtree(Block::ENTRY) } else { &layout.order } {
        placer.define_in(function, layout, dominators, block);
    }
    for (block, inst) in placer.before_loops {
        let insts = &mut function.blocks[block].insts;
        insts.insert(insts.len() - 1, inst);
    }
}

/// Sharing a register gains nothing where the value would have to be copied out of it.
fn can_share(inst: &Inst, index: usize) -> bool {
    !matches!(inst.operands[index].constraint, Constraint::Fixed(_))
        && (!inst.is_tied_use(index) || inst.commutable().is_some())
}

impl<'a> Placer<'a> {
    fn take_definitions(function: &mut Function, loops: &'a Loops, shares_widely: bool) -> Placer<'a> {
        let mut constants: Vec<Constant> = Vec::new();
        let mut constant_of = Dense::new(function.vregs.len(), None);
        let mut numbers = FxHashMap::default();
        for data in function.blocks.values_mut() {
            for inst in data.insts.extract_if(.., |inst| is_movable_constant(inst)) {
                let vreg = inst.operands[0].vreg;
                let data = function.vregs[vreg];
                let number =
                    *numbers.entry((ConstantKey::of(&inst), data.class, data.size)).or_insert_with(|| {
                        constants.push(Constant { inst, data, latest: None });
                        constants.len() as u32 - 1
                    });
                constant_of[vreg] = Some(number);
            }
        }
        let (weights, calls, hoisted) = Default::default();
        Placer {
            loops,
            constants,
            constant_of,
            weights,
            calls,
            hoisted,
            before_loops: Vec::new(),
            stretch: 0,
            shares_widely,
        }
    }

    fn loops_around(&self, block: Block) -> impl Iterator<Item = Loop> + use<'a> {
        let loops = self.loops;
        std::iter::successors(loops.innermost(block), move |&inner| loops[inner].parent)
    }

    fn constant_at(&self, inst: &Inst, index: usize) -> Option<u32> {
        let operand = &inst.operands[index];
        if operand.is_open_use() { self.constant_of[operand.vreg] } else { None }
    }

    fn weigh_uses(&mut self, function: &Function) {
        for (block, data) in function.blocks.iter().filter(|(block, _)| self.loops.depth(*block) > 0) {
            for inst in &data.insts {
                if inst.is_call() {
                    self.loops_around(block).for_each(|around| self.calls[around] += data.frequency);
                }
                for index in 0..inst.operands.len() {
                    let Some(constant) = self.constant_at(inst, index) else { continue };
                    if can_share(inst, index)
                        && self.constants[constant as usize].inst.opcode != Opcode::UNDEF
                    {
                        for around in self.loops_around(block) {
                            *self.weights.entry((constant, around)).or_default() += data.frequency;
                        }
                    }
                }
            }
        }
    }

    fn define_in(&mut self, function: &mut Function, layout: &Layout, dominators: &Dominators, block: Block) {
        self.stretch += 1;
        let mut insts = std::mem::take(&mut function.blocks[block].insts);
        let mut added = Vec::new();
        for (position, inst) in insts.iter_mut().enumerate() {
            for index in 0..inst.operands.len() {
                let Some(constant) = self.constant_at(inst, index) else { continue };
                let shared =
                    can_share(inst, index).then(|| self.shared(function, dominators, constant, block));
                inst.operands[index].vreg = shared.flatten().unwrap_or_else(|| {
                    let definition = self.define(function, constant).with_loc(inst.loc);
                    let vreg = definition.operands[0].vreg;
                    if shared.is_some() {
                        self.constants[constant as usize].latest =
                            Some(Definition { vreg, block, stretch: self.stretch });
                    }
                    added.push((position, definition));
                    vreg
                });
            }
            self.stretch += u32::from(inst.is_call());
        }
        if let Some(merge) = layout.merge_after(block) {
            let pred_index = layout.pred_index(block);
            for index in 0..function.blocks[merge].phis.len() {
                if let Some(constant) = self.constant_of[function.blocks[merge].phis[index].args[pred_index]]
                {
                    let definition = self.define(function, constant).with_loc(insts[insts.len() - 1].loc);
                    function.blocks[merge].phis[index].args[pred_index] = definition.operands[0].vreg;
                    added.push((insts.len() - 1, definition));
                }
            }
        }
        insert_before(&mut insts, &mut added);
        function.blocks[block].insts = insts;
    }

    /// A definition that a use in `block` can share: before the outermost loop worth it, or just above.
    fn shared(
        &mut self,
        function: &mut Function,
        dominators: &Dominators,
        constant: u32,
        block: Block,
    ) -> Option<VReg> {
        let worth_it = self.loops_around(block).filter(|&around| {
            let header = function.blocks[self.loops[around].header].frequency;
            let calls = if self.shares_widely { 0.0 } else { self.calls[around] };
            self.weights
                .get(&(constant, around))
                .is_some_and(|&weight| weight - calls >= HOISTING_SHARE * header)
        });
        let Some(outermost) = worth_it.last() else {
            let latest = self.constants[constant as usize].latest?;
            let is_available = self.shares_widely && dominators.dominates(latest.block, block);
            return (is_available || latest.stretch == self.stretch).then_some(latest.vreg);
        };
        if let Some(&vreg) = self.hoisted.get(&(constant, outermost)) {
            return Some(vreg);
        }
        let definition = self.define(function, constant);
        let vreg = definition.operands[0].vreg;
        self.before_loops
            .push((dominators.idom(self.loops[outermost].header).unwrap_or(Block::ENTRY), definition));
        self.hoisted.insert((constant, outermost), vreg);
        Some(vreg)
    }

    fn define(&self, function: &mut Function, constant: u32) -> Inst {
        let Constant { inst, data, .. } = &self.constants[constant as usize];
        let mut definition = inst.clone();
        definition.operands[0].vreg = function.vregs.push(*data);
        definition
    }
}
