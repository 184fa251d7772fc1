//! The builtins that rearrange the lanes of vectors: gcc's, with a mask, and clang's, with constants.

use super::Invocation;
use crate::consteval::{self, Constant};
use crate::sema::expr::Setup;
use crate::sema::*;

impl Invocation<'_, '_> {
    /// Two vectors of one type.
    fn shuffled_pair(&mut self, a: ExprId, b: ExprId) -> Option<(ExprId, ExprId)> {
        let a = self.typer.argument_where(a, "a vector", Types::is_vector)?;
        let ty = self.ty(a);
        Some((
            a,
            self.typer
                .argument_where(b, "of the first one's type", |types, other| types.compatible(ty, other))?,
        ))
    }

    /// `__builtin_shufflevector(a, b, index...)`
    pub(super) fn shuffle_by_constants(&mut self) -> Option<ExprId> {
        let ([a, b, _], _) = self.at_least()?;
        let (a, b) = self.shuffled_pair(a, b)?;
        let (element, lanes) = self.vector_shape(self.ty(a))?;
        let mut arguments = vec![a, b];
        for &index in &self.arguments[2..] {
            // -1 leaves the choice free.
            let is_free = self.unit.integer_value(index) == Some(-1);
            arguments.push(if is_free {
                self.typer.zero(Type::INT, self.span)
            } else {
                self.constant_argument(index, i128::from(lanes) * 2 - 1)?
            });
        }
        let lanes = arguments.len() as u32 - 2;
        if !lanes.is_power_of_two() {
            return Some(
                self.typer.invalid(self.span, "the number of lanes of a vector must be a power of two"),
            );
        }
        let ty = self.typer.unit.types.add(TypeKind::Vector { element, lanes });
        Some(self.typer.add_builtin(Builtin::Shuffle, &arguments, ty, self.span))
    }

    /// `__builtin_shuffle(a, mask)` and `__builtin_shuffle(a, b, mask)`
    pub(super) fn shuffle_by_mask(&mut self) -> Option<ExprId> {
        let [a, b, mask] = if let &[a, mask] = self.arguments { [a, a, mask] } else { self.exactly()? };
        let (is_single, span) = (a == b, self.span);
        let (a, b) = self.shuffled_pair(a, b)?;
        let ty = self.ty(a);
        let (element, lanes) = self.vector_shape(ty)?;
        let mask = self.typer.argument_where(mask, "an integer vector of as many lanes", |types, mask| {
            matches!(types.kind(mask), TypeKind::Vector { element, lanes: count } if count == lanes && types.is_integer(element))
        })?;
        let mut setup = Setup::new();
        let a = self.typer.stable(a, &mut setup);
        let b = if is_single { a } else { self.typer.stable(b, &mut setup) };
        if lanes > MOST_UNROLLED_LANES {
            let result = self.typer.add_builtin(Builtin::ShuffleByMask, &[a, b, mask], ty, span);
            return Some(self.typer.after(&setup, result));
        }
        let known_mask = matches!(consteval::evaluate(&self.unit, mask), Some(Constant::Aggregate(_)));
        let mask = if known_mask { mask } else { self.typer.stable(mask, &mut setup) };
        let indices: Vec<ExprId> =
            (0..lanes).map(|lane| self.mask_index(mask, lane, lanes * 2, span)).collect();
        let result = if indices.iter().all(|&index| self.is_constant(index)) {
            self.typer.add_builtin(Builtin::Shuffle, &[&[a, b], &indices[..]].concat(), ty, span)
        } else {
            let both = self.typer.unit.types.add(TypeKind::Vector { element, lanes: lanes * 2 });
            let stores = [(0, a), (self.types().size_of(ty), b)].map(|(offset, value)| InitialStore {
                offset,
                bit_field: None,
                value,
            });
            let table = self.typer.temporary(Initializer { clear: false, stores: stores.into() }, both, span);
            let address = self.typer.address_as(table, element, span);
            let address = self.typer.stable(address, &mut setup);
            let mut pick = |index| {
                let lane = self.typer.subscript(address, index, span);
                self.typer.value(lane)
            };
            let picked: Vec<ExprId> = indices.into_iter().map(&mut pick).collect();
            let picked = self.typer.list(&picked);
            self.typer.add(ExprKind::MakeVector(picked), ty, span)
        };
        Some(self.typer.after(&setup, result))
    }

    /// A lane of a mask, as an `int` modulo `modulus`.
    fn mask_index(&mut self, mask: ExprId, lane: u32, modulus: u32, span: Span) -> ExprId {
        let lane = self.typer.integer(lane.into(), Type::INT, span);
        let place = self.typer.subscript(mask, lane, span);
        let value = self.typer.value(place);
        let value = self.typer.folded(value).unwrap_or(value);
        let (value, low_bits) =
            (self.typer.convert(value, Type::INT), self.typer.integer((modulus - 1).into(), Type::INT, span));
        self.typer.add_binary(BinaryOp::And, value, low_bits, span)
    }
}
