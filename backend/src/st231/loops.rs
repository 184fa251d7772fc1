//! The ST231 as modulo scheduling sees it: the operations that count and test, and a loop's dependences.

use psicc_middle::analysis::{Dependences, Distances};
use psicc_middle::ir::IntCond;

use super::isa::{DISMISSIBLE, Format, Immediate, Op, Operation};
use super::registers::ZERO;
use super::select::{comparison, evaluate};
use super::tables::{Reference, Region};
use super::timing::{Timing, is_load};
use crate::mir::{Anchor, Block, Inst, InstFlags, Operand, Place, RegClass, VReg, VRegData};
use crate::schedule::{Behaviour, Footprint, LoopModel, Model, Primitive, Source};

/// The operand that holds the address of a load or a store.
fn base(inst: &Inst) -> Option<&Operand> {
    let op = inst.op()?;
    match op.info().format {
        Format::Load => inst.operands.get(op.data_registers()),
        Format::Store => inst.operands.first(),
        _ => None,
    }
}

fn number(inst: &Inst) -> Option<i32> {
    inst.immediate().filter(|immediate| immediate.anchor == Anchor::None).map(|immediate| immediate.offset)
}

impl LoopModel for Timing<'_> {
    fn taken_branch_cycles(&self) -> u32 {
        1
    }

    fn offset_reach(&self) -> u32 {
        192
    }

    fn word(&self) -> VRegData {
        VRegData { class: RegClass::General, size: 4 }
    }

    fn condition(&self) -> VRegData {
        VRegData { class: RegClass::Branch, size: 4 }
    }

    fn make(&self, primitive: Primitive, result: VReg, a: VReg, b: Source) -> Inst {
        let (result, a) = (Operand::write(result), Operand::read(a));
        let op = match primitive {
            Primitive::Branch => return Inst::of(Op::Br, [a]),
            Primitive::Copy => return self.make(Primitive::Add, result.vreg, a.vreg, Source::Constant(0)),
            Primitive::Add => Op::Add,
            Primitive::SubtractFrom => Op::Sub,
            Primitive::Compare(holds) => comparison(holds),
            Primitive::Extreme(IntCond::Sgt | IntCond::Sge) => Op::Max,
            Primitive::Extreme(IntCond::Ugt | IntCond::Uge) => Op::Maxu,
            Primitive::Extreme(order) if order.is_signed() => Op::Min,
            Primitive::Extreme(_) => Op::Minu,
        };
        let inst = match b {
            Source::Register(b) => Inst::of(op, [result, a, Operand::read(b)]),
            Source::Constant(b) => Inst::of(op, [result, a]).with_immediate(Immediate::constant(b)),
        };
        inst.with_flags(InstFlags::PURE)
    }

    fn branch_sense(&self, inst: &Inst) -> Option<bool> {
        matches!(inst.op(), Some(Op::Br | Op::Brf)).then(|| inst.op() == Some(Op::Br))
    }

    fn evaluate(&self, inst: &Inst, uses: &[i32]) -> Option<i32> {
        let op = inst.op().filter(|op| matches!(op.info().format, Format::Binary | Format::Compare))?;
        let mut uses = uses.iter().copied();
        let mut source = |index: usize| match inst.operands.get(index) {
            Some(operand) if operand.is_use() => uses.next(),
            Some(operand) => (operand.place() == Some(Place::Reg(ZERO))).then_some(0),
            None => number(inst),
        };
        evaluate(op, source(1)?, source(2)?)
    }

    fn footprint(&self, inst: &Inst) -> Option<Footprint> {
        let has_base = base(inst)?.is_use();
        let is_safe = inst.payload.condition == DISMISSIBLE
            || matches!(self.tables.reference(inst).region, Region::Private);
        Some(Footprint {
            has_base,
            offset: inst.immediate()?.offset,
            size: inst.op()?.access_size(),
            may_fault: !is_safe,
        })
    }

    fn as_sum(&self, inst: &Inst) -> Option<(Anchor, i32)> {
        let is_known = |operand: &Operand| operand.place().is_none_or(|place| place == Place::Reg(ZERO));
        let Immediate { anchor, offset } = inst.immediate().unwrap_or(Immediate::constant(0));
        // A slot's address is the frame's base plus its offset, which the anchor tells alone.
        let is_whole =
            matches!(anchor, Anchor::Slot(_)) && inst.is_remat() || inst.operands.iter().all(is_known);
        (inst.op() == Some(Op::Add) && inst.flags.contains(InstFlags::PURE) && is_whole)
            .then_some((anchor, offset))
    }

    fn branch_condition(&self, compare: &Inst, branch: &Inst) -> Option<(IntCond, Option<i32>)> {
        let holds = IntCond::ALL.into_iter().find(|&cond| compare.op() == Some(comparison(cond)))?;
        let holds = if branch.op() == Some(Op::Br) { holds } else { holds.negated() };
        compare.operands[1].is_use().then_some((holds, number(compare)))
    }

    fn can_displace(&self, inst: &Inst, index: usize) -> bool {
        index == 0
            && match inst.op() {
                Some(Op::Add | Op::Cmpeq | Op::Cmpne) => inst.operands[1].is_use() && number(inst).is_some(),
                _ => base(inst).is_some_and(Operand::is_use),
            }
    }

    fn displace(&self, inst: &mut Inst, by: i32) {
        let by = if matches!(inst.op(), Some(Op::Cmpeq | Op::Cmpne)) { by.wrapping_neg() } else { by };
        inst.set_immediate(inst.immediate().expect("what is displaced has an immediate").plus(by));
    }

    fn dependences(&self, blocks: &[Block], accesses: &[&Inst]) -> Vec<(usize, usize, Distances)> {
        let analysis = self.aliases.as_ref().map(|aliases| Dependences::new(self.function, aliases, blocks));
        let describe = |access: &&Inst| {
            let region = self.tables.reference(access).region;
            let form = match (region, &analysis) {
                (Region::Program(value, _), Some(analysis)) => analysis.reference(value, !is_load(access)),
                _ => None,
            };
            (region, form, self.behaviour(access) == Behaviour::Writes)
        };
        let accesses: Vec<_> = accesses.iter().map(describe).collect();
        let mut found = Vec::new();
        for (first, a) in accesses.iter().enumerate() {
            for (second, b) in accesses.iter().enumerate().filter(|(_, b)| a.2 || b.2) {
                let distances = match (a.0.decides(b.0), &a.1, &b.1, &analysis) {
                    (Some(false), ..) => continue,
                    (_, Some(a), Some(b), Some(analysis)) => analysis.between(a, b),
                    _ => Distances::ANY,
                };
                found.extend((distances != Distances::NEVER).then_some((first, second, distances)));
            }
        }
        found
    }

    fn relocate(&mut self, inst: &mut Inst) {
        if let (Some(base), Some(offset)) = (base(inst), inst.immediate()) {
            let base = base.is_use().then_some(base.vreg);
            let reference = Reference { base, offset, is_relocated: true, ..*self.tables.reference(inst) };
            self.tables.describe(inst, reference);
        }
    }

    fn plan_cycle(&self, inst: &mut Inst, cycle: u32) {
        inst.payload.displacement = cycle as i32 + 1;
    }
}
