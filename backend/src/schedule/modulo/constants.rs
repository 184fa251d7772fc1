//! Which values are constants or lie at a constant distance from another, and the trip counts that follow.

use cranelift_entity::SecondaryMap;
use psicc_middle::analysis::reverse_post_order;
use psicc_middle::ir::IntCond;

use super::body::Count;
use crate::mir::{Anchor, Function, Inst, VReg};
use crate::schedule::{LoopModel, Source};

/// A value as the sum of a register, an address that the linker knows, and a number.
#[derive(Clone, Copy, Default)]
struct Origin {
    root: Option<VReg>,
    anchor: Anchor,
    offset: i32,
}

impl Origin {
    fn as_number(self) -> Option<i32> {
        (self.root.is_none() && self.anchor == Anchor::None).then_some(self.offset)
    }
}

pub(super) struct Constants(SecondaryMap<VReg, Option<Origin>>);

impl Constants {
    pub(super) fn find(func: &Function, model: &impl LoopModel) -> Constants {
        let mut known = Constants(SecondaryMap::new());
        for inst in reverse_post_order(func).into_iter().flat_map(|block| &func.blocks[block].insts) {
            let origin = match (known.as_increment(inst, model), model.as_sum(inst)) {
                (Some((base, addend, _)), _) => {
                    let base = known.origin(Source::Register(base));
                    Origin { offset: base.offset.wrapping_add(addend), ..base }
                }
                (_, Some((anchor, offset))) if inst.uses().count() <= 1 => {
                    Origin { root: inst.uses().next().map(|used| used.vreg), anchor, offset }
                }
                _ => continue,
            };
            known.0[inst.operands[0].vreg] = Some(origin);
        }
        known
    }

    fn origin(&self, source: Source) -> Origin {
        match source {
            Source::Register(name) => {
                self.0[name].unwrap_or(Origin { root: Some(name), ..Origin::default() })
            }
            Source::Constant(offset) => Origin { offset, ..Origin::default() },
        }
    }

    /// For an instruction that adds a number to a register: those two, and the register that holds the
    /// number if there is one.
    pub(super) fn as_increment(
        &self,
        inst: &Inst,
        model: &impl LoopModel,
    ) -> Option<(VReg, i32, Option<VReg>)> {
        let (Anchor::None, offset) = model.as_sum(inst)? else { return None };
        let mut uses = inst.uses().map(|used| used.vreg);
        match (uses.next()?, uses.next()) {
            (base, None) => Some((base, offset, None)),
            (base, Some(addend)) => Some((base, self.0[addend]?.as_number()?, Some(addend))),
        }
    }

    /// How often the count's test is reached if no other exit is taken, given the counter's first value.
    pub(super) fn trip_count(&self, count: &Count, initial: VReg) -> Option<u32> {
        let (start, limit) = (self.origin(Source::Register(initial)), self.origin(count.limit));
        let (first, stride) = (start.offset.wrapping_add(count.offset), i64::from(count.step.abs()));
        if count.goes_on == IntCond::Ne {
            let distance = i64::from(limit.offset.wrapping_sub(first)) * i64::from(count.step.signum());
            let meets = (start.root, start.anchor) == (limit.root, limit.anchor) && distance % stride == 0;
            return u32::try_from(distance / stride).ok().filter(|_| meets).map(|passes| passes + 1);
        }
        start.as_number().and(limit.as_number())?;
        let widen =
            |word: i32| if count.goes_on.is_signed() { i64::from(word) } else { i64::from(word as u32) };
        let distance = (widen(limit.offset) - widen(first)) * i64::from(count.step.signum());
        let room = distance + i64::from(count.goes_on.accepts(std::cmp::Ordering::Equal));
        let passes = (room.max(0) + stride - 1) / stride;
        let last = widen(first) + passes * i64::from(count.step);
        u32::try_from(passes + 1).ok().filter(|_| widen(last as i32) == last)
    }
}
