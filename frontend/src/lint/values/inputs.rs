//! Conditions that can go either way whatever came before them, because they test an input that nothing has looked at.
//!
//! Only a function that other units can call has such inputs. A static one may be called with just the right values.

use super::*;

/// A bit for each parameter that has not been read or assigned.
#[derive(Default)]
pub(super) struct Unread {
    first: u32,
    bits: u64,
}

impl Unread {
    pub(super) fn of(unit: &Unit, id: SymbolId, function: &Function) -> Unread {
        let is_exported =
            unit.symbols[id].linkage == Linkage::External && !unit.has_flag(id, SymbolFlags::INLINE);
        let mut unread = Unread { first: function.parameters.first().map_or(0, |it| it.as_u32()), bits: 0 };
        unread.bits =
            function.parameters.iter().filter(|_| is_exported).fold(0, |bits, &it| bits | unread.bit(it));
        unread
    }

    fn bit(&self, variable: SymbolId) -> u64 {
        1u64.unbounded_shl(variable.as_u32().wrapping_sub(self.first))
    }

    pub(super) fn remove(&mut self, variable: SymbolId) {
        self.bits &= !self.bit(variable);
    }
}

impl Walk<'_, '_> {
    /// Whether a value can be any number. With `counts_calls`, so can the result of a function from elsewhere.
    pub(super) fn is_input(&self, expr: ExprId, counts_calls: bool) -> bool {
        let unit = self.unit;
        match unit.kind(expr) {
            ExprKind::Symbol(id) => self.unread.bits & self.unread.bit(id) != 0 && self.is_followed(id),
            ExprKind::Load(inner)
            | ExprKind::Deref(inner)
            | ExprKind::Member { base: inner, .. }
            | ExprKind::Update { place: inner, yields_old: true, .. } => self.is_input(inner, false),
            ExprKind::Cast(Cast::Integer, inner) => self.is_input(inner, counts_calls),
            ExprKind::Call { callee, .. } => {
                counts_calls
                    && unit.called_function(callee).is_some_and(|id| {
                        unit.symbols[id].linkage == Linkage::External
                            && matches!(unit.symbols[id].definition, Definition::None)
                            && !unit.has_flag(id, SymbolFlags::PURE | SymbolFlags::CONST)
                    })
            }
            _ => false,
        }
    }

    /// Whether a condition compares an input with a constant, so that it can have both outcomes.
    pub(super) fn is_open(&self, condition: ExprId, counts_calls: bool) -> bool {
        let ExprKind::Compare(op, left, right) = self.unit.kind(condition) else {
            return self.is_input(condition, counts_calls);
        };
        let constant = |expr| match self.unit.kind(expr) {
            ExprKind::Cast(Cast::Integer, inner) if let Some(variable) = self.variable_in(inner) => {
                self.constant_in(variable)
            }
            _ => self.unit.integer_value(expr).or_else(|| self.constant_in(self.variable_in(expr)?)),
        };
        [(op, left, right), (op.mirrored(), right, left)].into_iter().any(|(op, input, other)| {
            // An unsigned input is never below zero.
            let is_settled = |number| number == 0 && matches!(op, CompareOp::Less | CompareOp::GreaterEqual);
            self.is_input(input, counts_calls)
                && constant(other).is_some_and(|number| (0..128).contains(&number) && !is_settled(number))
        })
    }

    fn constant_in(&self, variable: SymbolId) -> Option<i128> {
        Some(self.state.value_of(variable).filter(|it| it.is_sure())?.range()?.constant()?.into())
    }
}
