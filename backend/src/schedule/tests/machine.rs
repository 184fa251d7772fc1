//! A small made-up machine that issues two operations a cycle, and that can be made to mislead the scheduler.

use std::cell::Cell;

use psicc_middle::analysis::Distances;
use psicc_middle::ir::IntCond;

use crate::mir::{Anchor, Block, Inst, InstFlags, Opcode, Operand, RegClass, VReg, VRegData};
use crate::schedule::{Behaviour, Footprint, LoopModel, Model, Primitive, Resources, Source};

pub(super) const ADD: Opcode = Opcode(0);
pub(super) const MULTIPLY: Opcode = Opcode(1);
pub(super) const LOAD: Opcode = Opcode(2);
pub(super) const STORE: Opcode = Opcode(3);
pub(super) const RETURN: Opcode = Opcode(4);
const SUBTRACT: Opcode = Opcode(5);
const COMPARE: Opcode = Opcode(6);
const BRANCH: Opcode = Opcode(7);

/// In `payload.form`: the last source is the immediate.
const IMMEDIATE: u8 = 1;
/// In `payload.scale` of a load.
const DISMISSIBLE: u8 = 1;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fault {
    /// The first to ask is told that no accesses depend on each other.
    HidesDependences,
    NeverDismisses,
    /// Every other offset is lost.
    LosesOffsets,
}

#[derive(Default)]
pub(super) struct Toy {
    /// Whether a store may feed a load.
    pub(super) aliases: bool,
    pub(super) fault: Cell<Option<Fault>>,
}

pub(super) fn inst(opcode: Opcode, result: Option<VReg>, uses: &[VReg], immediate: Option<i32>) -> Inst {
    let operands = result.map(Operand::write).into_iter().chain(uses.iter().copied().map(Operand::read));
    let mut inst = Inst::new(opcode, operands);
    (inst.payload.form, inst.payload.immediate) = immediate.map_or((0, 0), |value| (IMMEDIATE, value.into()));
    inst.with_flags(if result.is_some() { InstFlags::PURE } else { InstFlags::empty() })
}

fn immediate(inst: &Inst) -> Option<i32> {
    (inst.payload.form == IMMEDIATE).then_some(inst.payload.immediate as i32)
}

fn is_access(inst: &Inst) -> bool {
    matches!(inst.opcode, LOAD | STORE)
}

impl Model for Toy {
    fn verifies(&self) -> bool {
        true
    }

    fn capacity(&self) -> Resources {
        Resources([2, 1, 1, 1])
    }

    fn demand(&self, inst: &Inst) -> Resources {
        let (is_real, transfers) = (!inst.opcode.is_shared(), matches!(inst.opcode, BRANCH | RETURN));
        Resources([is_real, is_access(inst), inst.opcode == MULTIPLY, transfers].map(u8::from))
    }

    fn behaviour(&self, inst: &Inst) -> Behaviour {
        match inst.opcode {
            LOAD => Behaviour::Reads,
            STORE => Behaviour::Writes,
            ADD | MULTIPLY | SUBTRACT | COMPARE => Behaviour::Computes,
            _ => Behaviour::Barrier,
        }
    }

    fn latency(&self, producer: &Inst) -> u32 {
        if matches!(producer.opcode, LOAD | MULTIPLY) { 4 } else { 1 }
    }

    fn distance(&self, producer: &Inst, _: &Inst, _: &Operand) -> u32 {
        self.latency(producer)
    }

    fn may_conflict(&self, _: &Inst, _: &Inst) -> bool {
        self.aliases
    }

    fn speculate(&self, inst: &mut Inst) {
        if self.fault.get() != Some(Fault::NeverDismisses) {
            inst.payload.scale = DISMISSIBLE;
        }
    }

    fn advance(&mut self, inst: &mut Inst) {
        self.speculate(inst);
    }

    fn planned_cycle(&self, _: &Inst) -> Option<u32> {
        None
    }
}

impl LoopModel for Toy {
    fn taken_branch_cycles(&self) -> u32 {
        1
    }

    fn offset_reach(&self) -> u32 {
        1000
    }

    fn word(&self) -> VRegData {
        VRegData { class: RegClass::General, size: 4 }
    }

    fn condition(&self) -> VRegData {
        self.word()
    }

    fn make(&self, primitive: Primitive, result: VReg, a: VReg, b: Source) -> Inst {
        let binary = |opcode| match b {
            Source::Register(b) => inst(opcode, Some(result), &[a, b], None),
            Source::Constant(b) => inst(opcode, Some(result), &[a], Some(b)),
        };
        match primitive {
            Primitive::Add => binary(ADD),
            Primitive::SubtractFrom => binary(SUBTRACT),
            Primitive::Copy => inst(ADD, Some(result), &[a], Some(0)),
            Primitive::Branch => inst(BRANCH, None, &[a], None),
            Primitive::Compare(holds) => {
                let mut compare = binary(COMPARE);
                compare.payload.condition = holds as u8;
                compare
            }
            Primitive::Extreme(_) => unreachable!("the tests' loops end on equality"),
        }
    }

    fn branch_sense(&self, inst: &Inst) -> Option<bool> {
        (inst.opcode == BRANCH).then_some(true)
    }

    fn evaluate(&self, inst: &Inst, uses: &[i32]) -> Option<i32> {
        let (a, b) = (*uses.first()?, uses.get(1).copied().or(immediate(inst))?);
        let holds = IntCond::ALL[usize::from(inst.payload.condition)];
        match inst.opcode {
            SUBTRACT => Some(b.wrapping_sub(a)),
            COMPARE => Some(holds.holds(psicc_middle::ir::Type::I32, a.into(), b.into()).into()),
            _ => None,
        }
    }

    fn footprint(&self, inst: &Inst) -> Option<Footprint> {
        let (offset, may_fault) = (immediate(inst)?, inst.payload.scale != DISMISSIBLE);
        is_access(inst).then_some(Footprint { has_base: true, offset, size: 4, may_fault })
    }

    fn as_sum(&self, inst: &Inst) -> Option<(Anchor, i32)> {
        (inst.opcode == ADD).then(|| (Anchor::None, immediate(inst).unwrap_or(0)))
    }

    fn branch_condition(&self, compare: &Inst, _: &Inst) -> Option<(IntCond, Option<i32>)> {
        Some((IntCond::ALL[usize::from(compare.payload.condition)], immediate(compare)))
    }

    fn can_displace(&self, inst: &Inst, index: usize) -> bool {
        index == 0 && (is_access(inst) || inst.opcode == ADD) && immediate(inst).is_some()
    }

    fn displace(&self, inst: &mut Inst, by: i32) {
        if by % 8 == 0 || self.fault.get() != Some(Fault::LosesOffsets) {
            inst.payload.immediate += i64::from(by);
        }
    }

    fn dependences(&self, _: &[Block], accesses: &[&Inst]) -> Vec<(usize, usize, Distances)> {
        let hides = self.fault.get() == Some(Fault::HidesDependences) && self.fault.take().is_some();
        let pairs =
            (0..accesses.len()).flat_map(|first| (0..accesses.len()).map(move |second| (first, second)));
        let has_store = |&(first, second): &(usize, usize)| {
            [first, second].iter().any(|&at| accesses[at].opcode == STORE)
        };
        pairs
            .filter(|pair| self.aliases && !hides && has_store(pair))
            .map(|(a, b)| (a, b, Distances::ANY))
            .collect()
    }

    fn relocate(&mut self, _: &mut Inst) {}

    fn plan_cycle(&self, _: &mut Inst, _: u32) {}
}
