//! The macros of CPU features, such as `__POPCNT__`, follow `#pragma GCC target`.
//!
//! The parser obeys the same pragmas for the functions' sake, and it reports the faulty ones.

use psicc_middle::ir::FeatureSet;

use super::Preprocessor;
use super::builtin::Builtin;
use super::define::Form;
use crate::lex::{Token, TokenKind};
use crate::target::platform;

/// The features where the pragmas have changed them, and what `push_options` has saved.
#[derive(Default)]
pub(super) struct Features {
    current: Option<FeatureSet>,
    saved: Vec<Option<FeatureSet>>,
}

impl Preprocessor<'_> {
    /// Follows the pragma `name`, if it is about features.
    pub(super) fn follow_features(&mut self, start: Token, name: &str, tokens: &[Token]) {
        let platform = platform(self.options.target);
        let initial = self.options.attributes.features.unwrap_or(self.options.target.machine().baseline);
        let before = self.features.current.unwrap_or(initial);
        self.features.current = match name {
            "GCC.push_options" => return self.features.saved.push(self.features.current),
            "GCC.pop_options" => self.features.saved.pop().unwrap_or(self.features.current),
            "GCC.reset_options" => None,
            "GCC.target" => {
                let mut set = before;
                for literal in tokens.iter().filter(|token| token.kind == TokenKind::String) {
                    let list = String::from_utf8_lossy(&self.destringize(literal.name)).into_owned();
                    list.split(',').for_each(|item| _ = (platform.apply_feature)(&mut set, item.trim()));
                }
                Some(set)
            }
            _ => return,
        };
        let after = (platform.feature_macros)(self.features.current.unwrap_or(initial));
        for ((spelling, is_defined), (_, was_defined)) in
            after.into_iter().zip((platform.feature_macros)(before))
        {
            let name = self.synthesize(TokenKind::Identifier, spelling, start);
            match (was_defined, is_defined) {
                (false, true) => _ = self.macros.bind(name, Form::Builtin(Builtin::Feature)),
                (true, false) => _ = self.macros.bindings[name.name].take(),
                _ => {}
            }
        }
    }
}
