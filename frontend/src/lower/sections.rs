//! Checking that each definition can go where the program asks, and that the object file stays of a sane size.
//!
//! Only what is emitted is checked, as in gcc, so a header may define conflicting statics that nothing uses.

use rustc_hash::FxHashMap;

use crate::diagnostics::Diagnostics;
use crate::lex::Names;
use crate::tree::{Definition, Emission, Storage, Symbol, SymbolId, Unit};

/// The most bytes that one object may take in the object file.
const MAX_STORED_OBJECT: u64 = 1 << 31;
/// The most that all of a unit's objects may take.
const MAX_STORED_DATA: u64 = 1 << 32;

/// The sections that store no bytes. A name that continues after a dot means the same.
const ZERO_FILLED: [&str; 5] = [".bss", ".tbss", ".sbss", ".lbss", ".noinit"];

/// What a definition needs of its section.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    Code,
    ReadOnly,
    /// Constant addresses, which the loader may have to write.
    Relocated,
    Writable,
    ThreadLocal,
}

impl Need {
    fn of(symbol: &Symbol) -> Need {
        match &symbol.definition {
            Definition::Data(_) if symbol.storage == Storage::Thread => Need::ThreadLocal,
            Definition::Data(_) if !symbol.ty.is_const() => Need::Writable,
            Definition::Data(data) if data.relocations.is_empty() => Need::ReadOnly,
            Definition::Data(_) => Need::Relocated,
            _ => Need::Code,
        }
    }

    fn can_share_with(self, other: Need) -> bool {
        use Need::*;
        self == other
            || matches!((self, other), (Relocated, ReadOnly | Writable) | (ReadOnly | Writable, Relocated))
    }

    fn description(self) -> &'static str {
        match self {
            Need::Code => "a function",
            Need::ReadOnly | Need::Relocated => "read-only",
            Need::Writable => "writable",
            Need::ThreadLocal => "thread-local",
        }
    }
}

pub(super) struct Sections<'a> {
    unit: &'a Unit,
    names: &'a Names,
    /// The first definition in each named section.
    first_in: FxHashMap<&'a str, &'a Symbol>,
    stored_bytes: u64,
}

impl<'a> Sections<'a> {
    pub(super) fn new(unit: &'a Unit, names: &'a Names) -> Sections<'a> {
        Sections { unit, names, first_in: FxHashMap::default(), stored_bytes: 0 }
    }

    fn name(&self, symbol: &Symbol) -> String {
        symbol.name.map_or("this object".to_owned(), |name| format!("'{}'", self.names.text(name)))
    }

    /// Whether a definition can be emitted. If not, that is reported.
    pub(super) fn admit(&mut self, id: SymbolId, diagnostics: &mut Diagnostics) -> bool {
        let symbol = &self.unit.symbols[id];
        if let Err(problem) = self.reserve(symbol) {
            diagnostics.error(symbol.span, format!("{} {problem}", self.name(symbol)));
            return false;
        }
        let section =
            symbol.attributes.section.as_deref().filter(|_| symbol.emission != Emission::InlineOnly);
        let Some(section) = section else { return true };
        let first = *self.first_in.entry(section).or_insert(symbol);
        let (need, first_need) = (Need::of(symbol), Need::of(first));
        // A name may carry its section's flags, for the assembler.
        let suits = need.can_share_with(first_need) || section.contains(',');
        if !suits {
            let message = format!(
                "section type conflict in '{section}': {} is {}",
                self.name(symbol),
                need.description()
            );
            let note = format!("but {} is {}", self.name(first), first_need.description());
            diagnostics.error(symbol.span, message).note(first.span, note);
        }
        suits
    }

    /// Counts the room that a definition takes in the file.
    fn reserve(&mut self, symbol: &Symbol) -> Result<(), String> {
        let Definition::Data(data) = &symbol.definition else { return Ok(()) };
        let is_stored = match symbol.attributes.section.as_deref() {
            Some(section) if is_zero_filled(section) && !data.is_zero() => {
                return Err(format!("has a value, but section '{section}' can hold only zeros"));
            }
            Some(section) => !is_zero_filled(section),
            None => symbol.ty.is_const() || !data.is_zero(),
        };
        if !is_stored {
            return Ok(());
        }
        if data.size > MAX_STORED_OBJECT {
            return Err(format!(
                "is too large: the limit for an initialized or constant object is {MAX_STORED_OBJECT} bytes"
            ));
        }
        let before = self.stored_bytes;
        self.stored_bytes += data.size;
        if (before..self.stored_bytes).contains(&MAX_STORED_DATA) {
            return Err(format!(
                "passes the limit of {MAX_STORED_DATA} bytes of initialized data in one file"
            ));
        }
        Ok(())
    }
}

fn is_zero_filled(section: &str) -> bool {
    let rests = ZERO_FILLED.into_iter().filter_map(|known| section.strip_prefix(known));
    rests.into_iter().any(|rest| rest.is_empty() || rest.starts_with('.'))
}
