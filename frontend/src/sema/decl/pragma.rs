//! The pragmas that change declarations: `pack`, `weak`, `redefine_extname`, `GCC visibility`, and those that
//! change how the functions and the loop after them are compiled.

use psicc_middle::ir::{LoopHints, Visibility};

use super::attribute::visibility_named;
use crate::sema::*;

#[derive(Clone, Copy)]
pub(super) enum SymbolPragma {
    Weak,
    WeakAlias(Name),
    Rename(Name),
}

#[derive(Clone, Copy)]
pub(crate) enum PackAction {
    Set,
    Push(Option<Name>),
    Pop(Option<Name>),
}

#[derive(Default)]
pub(crate) struct Pragmas {
    /// The limit on the alignment of members.
    pub(super) pack: Option<u32>,
    /// From `scalar_storage_order`.
    pub(crate) big_endian: Option<bool>,
    saved_packs: Vec<(Option<Name>, Option<u32>)>,
    pub(super) visibility: Vec<Visibility>,
    /// From `GCC optimize` and `GCC target`, and what `GCC push_options` has saved of those.
    pub(crate) options: Vec<Adjustment>,
    pub(crate) saved_options: Vec<Vec<Adjustment>>,
    /// The latest of each of the standard's pragmas at file scope.
    standard: Vec<Adjustment>,
    /// For the loop that comes next.
    pub(crate) loop_hints: Option<LoopHints>,
    /// These may come before or after the declaration, so they wait for the end of the unit.
    pub(super) symbols: Vec<(Name, SymbolPragma, Span)>,
}

impl Pragmas {
    /// Tells whether the pragma made sense.
    pub(crate) fn pack(&mut self, action: PackAction, limit: Option<u32>) -> bool {
        if limit.is_some_and(|limit| limit > 16 || (limit != 0 && !limit.is_power_of_two())) {
            return false;
        }
        match action {
            PackAction::Set => self.pack = None,
            PackAction::Push(label) => self.saved_packs.push((label, self.pack)),
            PackAction::Pop(label) => {
                let Some(index) =
                    self.saved_packs.iter().rposition(|&(saved, _)| label.is_none() || saved == label)
                else {
                    return false;
                };
                self.pack = self.saved_packs[index].1;
                self.saved_packs.truncate(index);
            }
        }
        if let Some(limit) = limit {
            self.pack = (limit != 0).then_some(limit);
        }
        true
    }

    pub(super) fn set_standard(&mut self, adjustment: Adjustment) {
        self.standard
            .retain(|earlier| std::mem::discriminant(earlier) != std::mem::discriminant(&adjustment));
        self.standard.push(adjustment);
    }

    pub(super) fn adjustments(&self) -> impl Iterator<Item = &Adjustment> {
        self.options.iter().chain(&self.standard)
    }

    pub(crate) fn weak(&mut self, name: Name, target: Option<Name>, span: Span) {
        self.symbols.push((name, target.map_or(SymbolPragma::Weak, SymbolPragma::WeakAlias), span));
    }

    pub(crate) fn rename(&mut self, name: Name, label: Name, span: Span) {
        self.symbols.push((name, SymbolPragma::Rename(label), span));
    }

    pub(crate) fn push_visibility(&mut self, name: &str) -> bool {
        visibility_named(name).map(|visibility| self.visibility.push(visibility)).is_some()
    }

    pub(crate) fn pop_visibility(&mut self) -> bool {
        self.visibility.pop().is_some()
    }
}
