//! The ST231 as the scheduler sees it: resources, distances and what is known of memory.
//!
//! The machine interlocks, so distances decide speed and never meaning. Multiplies and extended
//! operations need an odd address, of which any four syllables have two. A transfer of control comes
//! first and may be on one of them, so it counts as needing one too. Any bundle that fits these counts
//! can then be placed at any address.

use psicc_middle::analysis::Aliases;
use psicc_middle::ir;

use super::isa::{DISMISSIBLE, Format, Op, Operation, Unit};
use super::registers::LINK;
use super::tables::{Reference, Region, Tables};
use crate::mir::{Anchor, Inst, InstFlags, Opcode, Operand, Place};
use crate::schedule::{Behaviour, LoopModel, Model, Resources};
use crate::target::Context;

/// From a load or a multiply to a use.
const LONG_LATENCY: u32 = 3;
/// How much earlier than an ordinary operand a branch needs its condition.
const CONDITION_LEAD: u32 = 2;
/// From an ordinary write of the link register to a jump through it, and from a load.
const LINK_DISTANCE: u32 = 3;
const LOADED_LINK_DISTANCE: u32 = 4;

const fn resources(syllables: u8, odd_addresses: u8, accesses: u8, transfers: u8) -> Resources {
    Resources([syllables, odd_addresses, accesses, transfers])
}

pub(super) const CAPACITY: Resources = resources(4, 2, 1, 1);

pub(super) fn demand(inst: &Inst) -> Resources {
    let long = u8::from(inst.is_long());
    match unit(inst) {
        _ if inst.op() == Some(Op::Assembly) => CAPACITY,
        Unit::Alu => resources(1 + long, long, 0, 0),
        Unit::Multiplier => resources(1 + long, 1, 0, 0),
        Unit::Memory => resources(1 + long, long, 1, 0),
        Unit::Control => resources(1, 1, 0, 1),
        Unit::Nothing => Resources::NONE,
    }
}

pub(super) struct Timing<'a> {
    pub(super) tables: &'a mut Tables,
    pub(super) function: &'a ir::Function,
    pub(super) aliases: Option<Aliases<'a>>,
    verifies: bool,
}

impl<'a> Timing<'a> {
    pub(super) fn new(tables: &'a mut Tables, context: &Context<'a>) -> Timing<'a> {
        let aliases =
            context.options.schedule_insns.then(|| Aliases::compute(context.function, context.symbols));
        Timing {
            tables,
            function: context.function,
            aliases,
            verifies: context.options.module.inspection.verify,
        }
    }

    /// Whether `b` may touch what `a` did. `b_writes` tells that it is a store.
    fn may_overlap(&self, a: &Reference, b: &Reference, b_writes: bool) -> bool {
        if let Some(answer) = a.region.decides(b.region) {
            return answer;
        }
        if a.base == b.base && a.offset.anchor == b.offset.anchor {
            let gap = b.offset.offset.wrapping_sub(a.offset.offset);
            return (gap as u32) < a.size || (gap.wrapping_neg() as u32) < b.size;
        }
        let (Region::Program(_, first), Region::Program(_, second), Some(aliases)) =
            (a.region, b.region, &self.aliases)
        else {
            return true;
        };
        let is_read_only = |location| aliases.is_read_only(self.function, location);
        // A store gives memory a new type, so types only tell that a load does not read what a store wrote.
        let may_meet = match (b_writes, a.is_relocated || b.is_relocated) {
            (true, true) => Aliases::may_share_object,
            (true, false) => Aliases::may_alias,
            (false, true) => Aliases::may_ever_feed,
            (false, false) => Aliases::may_feed,
        };
        may_meet(aliases, self.function, &first, &second) && !is_read_only(&first) && !is_read_only(&second)
    }
}

fn unit(inst: &Inst) -> Unit {
    inst.op().map_or(Unit::Nothing, |op| op.info().unit)
}

pub(super) fn is_load(inst: &Inst) -> bool {
    inst.op().is_some_and(|op| op.info().format == Format::Load)
}

/// Whether a load is guarded and, besides its base and its guard, reads what it leaves in place if skipped.
fn may_keep_old_value(load: &Inst) -> bool {
    load.op().is_some_and(|op| load.operands.len() > op.data_registers() + 2)
}

impl Model for Timing<'_> {
    fn verifies(&self) -> bool {
        self.verifies
    }

    fn capacity(&self) -> Resources {
        CAPACITY
    }

    fn demand(&self, inst: &Inst) -> Resources {
        demand(inst)
    }

    fn behaviour(&self, inst: &Inst) -> Behaviour {
        let Some(op) = inst.op() else { return Behaviour::Barrier };
        match op.info().format {
            Format::Load if matches!(self.tables.reference(inst).region, Region::Volatile) => {
                Behaviour::Writes
            }
            Format::Load if may_keep_old_value(inst) => Behaviour::ReadsInPlace,
            Format::Load => Behaviour::Reads,
            Format::Store => Behaviour::Writes,
            Format::Branch | Format::Jump | Format::Bare | Format::Pseudo => Behaviour::Barrier,
            _ => Behaviour::Computes,
        }
    }

    fn latency(&self, producer: &Inst) -> u32 {
        match unit(producer) {
            Unit::Multiplier => LONG_LATENCY,
            _ if is_load(producer) => LONG_LATENCY,
            _ => (producer.opcode != Opcode::ENTRY).into(),
        }
    }

    fn distance(&self, producer: &Inst, consumer: &Inst, operand: &Operand) -> u32 {
        let latency = self.latency(producer);
        let is_target = operand.place() == Some(Place::Reg(LINK)) && consumer.payload.anchor == Anchor::None;
        match consumer.op() {
            Some(Op::Br | Op::Brf) => latency + CONDITION_LEAD,
            Some(Op::Call | Op::Goto) if is_target && is_load(producer) => LOADED_LINK_DISTANCE,
            Some(Op::Call | Op::Goto) if is_target && !producer.is_call() => LINK_DISTANCE,
            // Arguments and results are read by the code that control goes to.
            Some(Op::Call | Op::Goto | Op::Leave | Op::CallIndirect) => 0,
            Some(Op::GotoTable) => latency + LOADED_LINK_DISTANCE,
            // A guarded load does not read the value that it may leave in place.
            Some(op)
                if is_load(consumer) && !std::ptr::eq(operand, &consumer.operands[op.data_registers()]) =>
            {
                1
            }
            _ => latency,
        }
    }

    fn may_conflict(&self, first: &Inst, second: &Inst) -> bool {
        self.may_overlap(self.tables.reference(first), self.tables.reference(second), !is_load(second))
    }

    fn speculate(&self, inst: &mut Inst) {
        if is_load(inst) && !matches!(self.tables.reference(inst).region, Region::Private) {
            // A guard would be no help where the branch above it went the other way.
            if inst.flags.contains(InstFlags::GUARDED) {
                inst.operands.pop();
                inst.flags -= InstFlags::GUARDED;
            }
            inst.payload.condition = DISMISSIBLE;
        }
    }

    fn advance(&mut self, inst: &mut Inst) {
        self.speculate(inst);
        self.relocate(inst);
    }

    fn planned_cycle(&self, inst: &Inst) -> Option<u32> {
        (inst.payload.displacement as u32).checked_sub(1)
    }
}
