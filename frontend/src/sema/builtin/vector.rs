//! The builtins that rearrange the lanes of vectors: gcc's, with a mask, and clang's, with constants.

use super::Invocation;
use crate::consteval::{self, Constant};
use crate::sema::node::Setup;
use crate::sema::*;

impl Sema<'_> {
    /// Two vectors of one type.
    fn shuffled_pair(&mut self, a: ExprId, b: ExprId) -> Option<(ExprId, ExprId)> {
        let a = self.argument_where(a, "a vector", Types::is_vector)?;
        let ty = self.ty(a);
        Some((
            a,
            self.argument_where(b, "of the first one's type", |types, other| types.compatible(ty, other))?,
        ))
    }

    /// `__builtin_shufflevector(a, b, index...)`
    pub(super) fn shuffle_by_constants(&mut self, call: Invocation) -> Option<ExprId> {
        let ([a, b, _], _) = self.at_least(call)?;
        let (a, b) = self.shuffled_pair(a, b)?;
        let (element, lanes) = self.vector_shape(self.ty(a))?;
        let mut arguments = vec![a, b];
        for &index in &call.arguments[2..] {
            // -1 leaves the choice free.
            let is_free = self.unit.integer_value(index) == Some(-1);
            arguments.push(if is_free {
                self.zero(Type::INT, call.span)
            } else {
                self.constant_argument(index, i128::from(lanes) * 2 - 1)?
            });
        }
        let lanes = arguments.len() as u32 - 2;
        if !lanes.is_power_of_two() {
            return Some(self.invalid(call.span, "the number of lanes of a vector must be a power of two"));
        }
        let ty = self.unit.types.add(TypeKind::Vector { element, lanes });
        Some(self.add_builtin(Builtin::Shuffle, &arguments, ty, call.span))
    }

    /// `__builtin_shuffle(a, mask)` and `__builtin_shuffle(a, b, mask)`
    pub(super) fn shuffle_by_mask(&mut self, call: Invocation) -> Option<ExprId> {
        let [a, b, mask] = if let &[a, mask] = call.arguments { [a, a, mask] } else { self.exactly(call)? };
        let (is_single, span) = (a == b, call.span);
        let (a, b) = self.shuffled_pair(a, b)?;
        let ty = self.ty(a);
        let (element, lanes) = self.vector_shape(ty)?;
        let mask = self.argument_where(mask, "an integer vector of as many lanes", |types, mask| {
            matches!(types.kind(mask), TypeKind::Vector { element, lanes: count } if count == lanes && types.is_integer(element))
        })?;
        let mut setup = Setup::new();
        let a = self.stable(a, &mut setup);
        let b = if is_single { a } else { self.stable(b, &mut setup) };
        if lanes > MOST_UNROLLED_LANES {
            let result = self.add_builtin(Builtin::ShuffleByMask, &[a, b, mask], ty, span);
            return Some(self.after(&setup, result));
        }
        let known_mask = matches!(consteval::evaluate(&self.unit, mask), Some(Constant::Aggregate(_)));
        let mask = if known_mask { mask } else { self.stable(mask, &mut setup) };
        let indices: Vec<ExprId> =
            (0..lanes).map(|lane| self.mask_index(mask, lane, lanes * 2, span)).collect();
        let result = if indices.iter().all(|&index| self.is_constant(index)) {
            self.add_builtin(Builtin::Shuffle, &[&[a, b], &indices[..]].concat(), ty, span)
        } else {
            let both = self.unit.types.add(TypeKind::Vector { element, lanes: lanes * 2 });
            let stores = [(0, a), (self.types().size_of(ty), b)].map(|(offset, value)| InitialStore {
                offset,
                bit_field: None,
                value,
            });
            let table = self.temporary(Initializer { clear: false, stores: stores.into() }, both, span);
            let address = self.address_as(table, element, span);
            let address = self.stable(address, &mut setup);
            let mut pick = |index| {
                let lane = self.subscript(address, index, span);
                self.value(lane)
            };
            let picked: Vec<ExprId> = indices.into_iter().map(&mut pick).collect();
            let picked = self.list(&picked);
            self.add(ExprKind::MakeVector(picked), ty, span)
        };
        Some(self.after(&setup, result))
    }

    /// A lane of a mask, as an `int` modulo `modulus`.
    fn mask_index(&mut self, mask: ExprId, lane: u32, modulus: u32, span: Span) -> ExprId {
        let lane = self.integer(lane.into(), Type::INT, span);
        let place = self.subscript(mask, lane, span);
        let value = self.value(place);
        let value = self.folded(value).unwrap_or(value);
        let (value, low_bits) =
            (self.convert(value, Type::INT), self.integer((modulus - 1).into(), Type::INT, span));
        self.add_binary(BinaryOp::And, value, low_bits, span)
    }
}
