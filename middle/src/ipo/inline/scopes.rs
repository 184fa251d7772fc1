//! What `restrict` says of an inlined body. The callee's families of alias scopes become the caller's, and its
//! `restrict` parameters, which are about to disappear, make one more.

use smallvec::SmallVec;

use crate::analysis::Aliases;
use crate::ir::{Access, AliasScope, Function, LoopHints, Symbols, Value};

pub(super) struct Scopes<'a> {
    callee: &'a Function,
    /// The caller's family for each of the callee's, as far as it has room.
    families: SmallVec<[Option<u8>; 4]>,
    parameters: Option<(u8, Aliases<'a>)>,
}

impl<'a> Scopes<'a> {
    pub(super) fn import(
        f: &mut Function,
        callee: &'a Function,
        repeats: bool,
        symbols: &'a Symbols,
    ) -> Scopes<'a> {
        let has = |set: u32, family: u8| set >> family & 1 != 0;
        let import = |family: u8| {
            let new = f.add_scope_family(repeats || has(callee.scopes.repeated, family))?;
            f.scopes.interleaved |= u32::from(has(callee.scopes.interleaved, family)) << new;
            Some(new)
        };
        let families = (0..callee.scopes.count).map(import).collect();
        let is_restricted = callee.signature.params.iter().any(|param| param.restrict);
        let family = is_restricted.then(|| f.add_scope_family(repeats)).flatten();
        Scopes {
            callee,
            families,
            parameters: family.map(|family| (family, Aliases::compute(callee, symbols))),
        }
    }

    /// The details for the copy of the callee's instruction `old`. It keeps its innermost scope.
    pub(super) fn access(&self, old: Value, mut access: Access) -> Access {
        let scope = access.tag.scope;
        access.tag.scope = match (scope.family(), &self.parameters) {
            (Some(own), _) => self.families[usize::from(own)]
                .map_or(AliasScope::NONE, |new| AliasScope::new(new, scope.pointer())),
            (None, Some((family, aliases))) => {
                aliases.parameter_scope(self.callee, self.callee[old].args[0], *family)
            }
            (None, None) => AliasScope::NONE,
        };
        access
    }

    /// The hints for the copy of a loop. It lies within all that the callee enters only once.
    pub(super) fn hints(&self, hints: LoopHints) -> LoopHints {
        let around = hints.within_scopes | !self.callee.scopes.repeated;
        let own =
            self.families.iter().zip(0..).filter(|pair| around >> pair.1 & 1 != 0).filter_map(|pair| *pair.0);
        let all = own.chain(self.parameters.as_ref().map(|parameters| parameters.0));
        LoopHints { within_scopes: all.fold(0, |set, family| set | 1 << family), ..hints }
    }
}
