//! Sums as base, scaled index and displacement.
//!
//! An addition is looked through only if that does not keep its operands alive beside its result, nor bring
//! it into a loop that it is out of.

use psicc_middle::ir::{Op as IrOp, Value};

use super::Matcher;

/// Displacements stay well inside 32 bits, as frame offsets and symbols' addresses are added to them.
pub(crate) const DISPLACEMENTS: std::ops::Range<i64> = -(1 << 24)..1 << 24;

/// `base + (index << shift) + displacement`.
#[derive(Clone, Copy)]
pub(crate) struct Terms {
    pub base: Value,
    pub index: Option<(Value, u8)>,
    pub displacement: i32,
}

pub(crate) fn displaced(displacement: i32, by: i64) -> Option<i32> {
    by.checked_add(displacement.into()).filter(|sum| DISPLACEMENTS.contains(sum)).map(|sum| sum as i32)
}

impl Matcher<'_> {
    pub(crate) fn is_worth_folding(&self, value: Value) -> bool {
        let usage = self.facts.usage(value);
        !usage.feeds_phi && (usage.count == 1 || !usage.beyond_addresses)
    }

    /// Moves the constants that are added to `value` into a displacement, shifting them left on the way.
    pub(crate) fn without_constant(
        &self,
        mut value: Value,
        shift: u8,
        mut displacement: i32,
    ) -> (Value, i32) {
        // Long chains are the optimiser's to fold.
        for _ in 0..4 {
            let inst = self.inst(value);
            let constant = match (inst.op, inst.args.get(1).and_then(|&right| self.immediate(right))) {
                (IrOp::Add | IrOp::PtrAdd, Some(constant)) => constant,
                (IrOp::Sub, Some(constant)) => -constant,
                _ => break,
            };
            let is_free = matches!(self.inst(inst.args[0]).op, IrOp::Slot(_));
            match displaced(displacement, constant << shift) {
                Some(sum) if is_free || self.is_worth_folding(value) => {
                    (value, displacement) = (inst.args[0], sum)
                }
                _ => break,
            }
        }
        (value, displacement)
    }

    /// `value` as another one shifted left by what an address can.
    fn as_scaled(&self, value: Value) -> Option<(Value, u8)> {
        let inst = self.inst(value);
        let shift = match (inst.op, self.immediate(*inst.args.get(1)?)?) {
            (IrOp::Shl, count @ 0..=3) => count as u8,
            (IrOp::Mul, factor @ (1 | 2 | 4 | 8)) => factor.trailing_zeros() as u8,
            _ => return None,
        };
        self.is_worth_folding(value).then_some((inst.args[0], shift))
    }

    pub(crate) fn terms_of_sum(&self, left: Value, right: Value, displacement: i32) -> Terms {
        let (left, displacement) = self.without_constant(left, 0, displacement);
        let (right, displacement) = self.without_constant(right, 0, displacement);
        if let Some(displacement) =
            self.immediate(right).and_then(|constant| displaced(displacement, constant))
        {
            return Terms { base: left, index: None, displacement };
        }
        let is_anchor = matches!(self.inst(right).op, IrOp::Slot(_) | IrOp::Global(..));
        let exchange = is_anchor || (self.as_scaled(left).is_some() && self.as_scaled(right).is_none());
        let (base, index) = if exchange { (right, left) } else { (left, right) };
        let (index, shift) = self.as_scaled(index).unwrap_or((index, 0));
        let (index, displacement) = self.without_constant(index, shift, displacement);
        Terms { base, index: Some((index, shift)), displacement }
    }

    /// The same sum, from the new values of the variables that have been stepped.
    pub(crate) fn after_steps(&self, mut terms: Terms) -> Terms {
        let registers =
            [(&mut terms.base, 0)].into_iter().chain(terms.index.as_mut().map(|it| (&mut it.0, it.1)));
        for (value, shift) in registers {
            if let Some((new, step)) = self.facts.stepped(self.function, *value, self.root)
                && !self.inst(*value).op.is_floating()
                && let Some(displacement) = displaced(terms.displacement, -step << shift)
            {
                (*value, terms.displacement) = (new, displacement);
            }
        }
        terms
    }
}
