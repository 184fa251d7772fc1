//! How symbols and the rows of tables are named.

use rustc_hash::FxHashMap;

use super::lexer::{Line, Parsed, is_name_char, quoted};
use crate::ir::{Symbol, Symbols};
use crate::machine::Machine;

/// What the names in a module's text stand for.
pub(super) struct Names {
    pub(super) symbols: FxHashMap<String, Symbol>,
    pub(super) machine: &'static Machine,
}

impl Names {
    pub(super) fn symbol(&self, line: &mut Line) -> Parsed<Symbol> {
        let name = line.symbol_name()?;
        self.symbols
            .get(&name)
            .map_or_else(|| line.error(format!("`@{name}` is not declared")), |&symbol| Ok(symbol))
    }
}

pub(super) fn name(symbols: &Symbols, symbol: Symbol) -> String {
    match symbols.get(symbol).map(|data| &data.name) {
        Some(name) if name.chars().all(is_name_char) => format!("@{name}"),
        Some(name) => format!("@{}", quoted(name)),
        None => format!("@<{symbol}>"),
    }
}

/// Keeps a mistyped slot or label number from taking all memory.
const MOST_ENTITIES: u32 = 1 << 24;

/// The number in a name such as `slot3`.
pub(super) fn numbered(word: &str, prefix: &str) -> Option<u32> {
    word.strip_prefix(prefix)?.parse().ok().filter(|&number| number < MOST_ENTITIES)
}
