//! The symbol table.
//!
//! A name that is set again becomes a new symbol, so that earlier expressions keep the earlier value. Each
//! instance of a numbered label, such as `1:`, is a symbol of its own too.

use std::cell::Cell;
use std::ops::{Index, IndexMut};

use cranelift_entity::{PrimaryMap, entity_impl};
use rustc_hash::FxHashMap;

use super::Result;
use super::expression::{Expression, Value};
use super::sections::Address;
use super::source::Site;

const MOST_INDIRECTIONS: u32 = 200;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Symbol(u32);
entity_impl!(Symbol);

#[derive(Clone, Default)]
pub(super) enum Definition {
    #[default]
    Undefined,
    Label(Address),
    /// With its value, once that is known.
    Equated(Expression, Cell<Option<Value>>),
    Common {
        align: u32,
    },
}

/// Binding, kind and visibility have ELF's values.
#[derive(Clone, Default)]
pub(super) struct SymbolData {
    pub(super) name: String,
    pub(super) definition: Definition,
    /// Where it was defined.
    pub(super) site: Site,
    /// `None` if no directive has said.
    pub(super) binding: Option<u8>,
    pub(super) kind: u8,
    pub(super) visibility: u8,
    pub(super) size: Option<(Expression, Site)>,
    /// It has no name outside this text.
    pub(super) is_temporary: bool,
}

#[derive(Default)]
pub(super) struct Symbols {
    pub(super) table: PrimaryMap<Symbol, SymbolData>,
    by_name: FxHashMap<String, Symbol>,
    /// For each number, the instance before here and the one after, as far as they exist.
    numbered: FxHashMap<u64, [Option<Symbol>; 2]>,
    /// The text has been read, so what is still undefined is another file's.
    pub(super) is_complete: bool,
}

impl Symbols {
    pub(super) fn named(&mut self, name: &str) -> Symbol {
        self.by_name.get(name).copied().unwrap_or_else(|| {
            let data =
                SymbolData { name: name.into(), is_temporary: name.starts_with(".L"), ..Default::default() };
            self.by_name.insert(name.into(), self.table.next_key());
            self.table.push(data)
        })
    }

    pub(super) fn anonymous(&mut self, address: Address) -> Symbol {
        let definition = Definition::Label(address);
        self.table.push(SymbolData { name: ".".into(), definition, is_temporary: true, ..Default::default() })
    }

    /// What `1f` or `1b` means here.
    pub(super) fn numbered(&mut self, number: u64, is_forward: bool) -> Result<Symbol> {
        let [before, after] = self.numbered.entry(number).or_default();
        let fresh = || SymbolData { name: format!("{number}f"), is_temporary: true, ..Default::default() };
        match is_forward {
            true => Ok(*after.get_or_insert_with(|| self.table.push(fresh()))),
            false => before.ok_or_else(|| format!("there is no label '{number}' before this")),
        }
    }

    pub(super) fn is_defined(&self, name: &str) -> bool {
        self.by_name
            .get(name)
            .is_some_and(|&symbol| !matches!(self[symbol].definition, Definition::Undefined))
    }

    pub(super) fn define_label(&mut self, name: &str, address: Address, site: Site) -> Result<Symbol> {
        let symbol = match name.parse() {
            Ok(number) => {
                let symbol = self.numbered(number, true)?;
                self.numbered.insert(number, [Some(symbol), None]);
                symbol
            }
            Err(_) => self.named(name),
        };
        self.define(symbol, Definition::Label(address), site).map(|()| symbol)
    }

    pub(super) fn define(&mut self, symbol: Symbol, definition: Definition, site: Site) -> Result {
        let data = &mut self[symbol];
        if !matches!(data.definition, Definition::Undefined) {
            return Err(format!("'{}' is already defined", data.name));
        }
        (data.definition, data.site) = (definition, site);
        Ok(())
    }

    pub(super) fn equate(&mut self, name: &str, expression: Expression, site: Site) -> Result {
        let mut symbol = self.named(name);
        if let Definition::Equated(..) = self[symbol].definition {
            let successor = SymbolData { definition: Definition::Undefined, ..self[symbol].clone() };
            (self[symbol].is_temporary, self[symbol].binding) = (true, None);
            symbol = self.table.push(successor);
            self.by_name.insert(name.into(), symbol);
        }
        let value = Cell::new(expression.evaluate(self, 0).ok());
        self.define(symbol, Definition::Equated(expression, value), site)
    }

    pub(super) fn value(&self, symbol: Symbol, depth: u32) -> Result<Value> {
        let SymbolData { name, definition, is_temporary, .. } = &self[symbol];
        match definition {
            Definition::Equated(_, known) if let Some(value) = known.get() => Ok(value),
            Definition::Equated(..) if depth == MOST_INDIRECTIONS => {
                Err(format!("'{name}' is defined in terms of itself"))
            }
            Definition::Equated(expression, known) => {
                expression.evaluate(self, depth + 1).inspect(|&value| known.set(Some(value)))
            }
            Definition::Undefined if !self.is_complete => Err(format!("'{name}' is not defined before this")),
            Definition::Undefined if *is_temporary => Err(format!("the label '{name}' is not defined")),
            _ => Ok(Value { plus: Some(symbol), ..Value::default() }),
        }
    }

    pub(super) fn address(&self, symbol: Symbol) -> Option<Address> {
        if let Definition::Label(address) = self[symbol].definition { Some(address) } else { None }
    }

    /// `to - from`, if no linker can change it.
    pub(super) fn distance(&self, to: Symbol, from: Symbol) -> Option<i64> {
        if to == from {
            return Some(0);
        }
        let (to, from) = (self.address(to)?, self.address(from)?);
        (to.section == from.section).then(|| i64::from(to.offset) - i64::from(from.offset))
    }
}

impl Index<Symbol> for Symbols {
    type Output = SymbolData;

    fn index(&self, symbol: Symbol) -> &SymbolData {
        &self.table[symbol]
    }
}

impl IndexMut<Symbol> for Symbols {
    fn index_mut(&mut self, symbol: Symbol) -> &mut SymbolData {
        &mut self.table[symbol]
    }
}
