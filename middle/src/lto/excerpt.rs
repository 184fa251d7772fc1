//! Some definitions of a stored module as a module of their own, with the part of the debug information that they need.
//!
//! An excerpt is numbered afresh and has no source positions but for a debugger. So an edit elsewhere in its file
//! leaves it the same, and the units that import it need not be compiled again.

use std::collections::BTreeSet;

use cranelift_entity::{EntityRef, PrimaryMap, SecondaryMap};
use serde::Serialize;

use super::orders::{Treatment, declare};
use super::stored::Reader;
use super::summary::Summary;
use crate::ipo::attributes::annotate_calls;
use crate::ir::debug::{Declaration, File, Lexical, Reference, Source, Storage, TypeId, Unit};
use crate::ir::{Definition, Function, Linkage, Loc, Module, Op, Stage, Symbol};
use crate::link;

/// What a symbol of an excerpt is to the unit that imports it.
#[derive(Clone, Copy, PartialEq, Serialize)]
pub(super) enum Role {
    Declared,
    /// Its definition can be inlined or folded, and is not emitted.
    Lent,
    /// A local function, of which the unit gets one of its own.
    Copied,
}

/// What one unit takes from another.
pub(super) struct Import<'a> {
    pub(super) unit: usize,
    pub(super) summary: &'a Summary,
    /// In rising order, and with all that the definitions name.
    pub(super) symbols: Vec<(Symbol, Role, Treatment)>,
}

impl Import<'_> {
    pub(super) fn excerpt(&self, wants_debug: bool, read: Reader) -> Result<Module, String> {
        let mut module = Module { target: self.summary.target, stage: Stage::Linkable, ..Module::default() };
        let mut effects = SecondaryMap::new();
        for (symbol, role, treatment) in &self.symbols {
            let mut data = self.summary.entries[*symbol].symbol.clone();
            match &mut data.definition {
                _ if *role == Role::Declared => {}
                Definition::Data(contents) => *contents = self.summary.read_data(*symbol, read)?,
                _ => module.functions.push(self.summary.read_function(*symbol, read)?),
            }
            match role {
                Role::Copied => {}
                Role::Lent => data.linkage = Linkage::InlineOnly,
                Role::Declared if data.definition == Definition::Undefined => {}
                Role::Declared => {
                    data.linkage = Linkage::External;
                    declare(&mut data);
                }
            }
            if *role != Role::Copied {
                treatment.apply(&mut data);
            }
            (data.used, data.retain, data.has_redzone) = (false, false, false);
            effects[module.symbols.push(data)] = treatment.effects;
        }
        let unit =
            if wants_debug && !module.functions.is_empty() { self.summary.read_debug(read)? } else { None };
        let number = |symbol: Symbol| self.symbols.binary_search_by_key(&symbol, |row| row.0).ok();
        match unit {
            Some(unit) => module.debug = Some(needed_part(unit, &mut module.functions)),
            None => module.functions.iter_mut().for_each(forget_positions),
        }
        forget_other_symbols(&mut module, |symbol| number(symbol).is_some());
        link::renumber_symbols(&mut module, |symbol| Symbol::new(number(symbol).expect("it is listed")));
        module.functions.iter_mut().for_each(|f| annotate_calls(f, &effects));
        Ok(module)
    }
}

fn forget_positions(f: &mut Function) {
    (f.debug, f.loc) = (None, Loc::NONE);
    f.insts.values_mut().for_each(|inst| inst.loc = Loc::NONE);
}

/// Debug information may name symbols that the code does not.
fn forget_other_symbols(module: &mut Module, is_listed: impl Fn(Symbol) -> bool) {
    for declaration in module.debug.iter_mut().flat_map(|unit| unit.declarations.values_mut()) {
        if let Storage::Static { symbol, .. } = &mut declaration.storage {
            symbol.take_if(|symbol| !is_listed(*symbol));
        }
    }
    for f in &mut module.functions {
        f.map_debug_sources(|_, source| match source {
            Source::Floating(Op::Global(symbol, _)) if !is_listed(symbol) => Source::Lost,
            other => other,
        });
    }
}

/// A row of one of the tables of debug information.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Row {
    File(File),
    Type(TypeId),
    Declaration(Declaration),
    Lexical(Lexical),
}

impl Row {
    fn named_by(reference: Reference) -> Option<Row> {
        match reference {
            Reference::File(file) => Some(Row::File(*file)),
            Reference::Type(ty) => Some(Row::Type(*ty)),
            Reference::Declaration(declaration) => Some(Row::Declaration(*declaration)),
            Reference::Lexical(lexical) => Some(Row::Lexical(*lexical)),
            Reference::Symbol(_) => None,
        }
    }
}

/// The rows of `whole` that the functions lead to, in their old order. The functions get the new numbers.
fn needed_part(mut whole: Unit, functions: &mut [Function]) -> Unit {
    let (mut needed, mut pending) = (BTreeSet::new(), Vec::new());
    for body in functions.iter_mut().flat_map(|f| &mut f.debug) {
        body.for_each_reference(&mut |reference| pending.extend(Row::named_by(reference)));
    }
    while let Some(row) = pending.pop() {
        let visit: &mut dyn FnMut(Reference) = &mut |reference| pending.extend(Row::named_by(reference));
        match row {
            _ if !needed.insert(row) => {}
            Row::File(_) => {}
            Row::Type(ty) => whole.types[ty].for_each_reference(visit),
            Row::Declaration(declaration) => whole.declarations[declaration].for_each_reference(visit),
            Row::Lexical(lexical) => whole.lexicals[lexical].for_each_reference(visit),
        }
    }
    let (files, new_file) = thinned(whole.files, |it| needed.contains(&Row::File(it)));
    let (types, new_type) = thinned(whole.types, |it| needed.contains(&Row::Type(it)));
    let (declarations, new_declaration) =
        thinned(whole.declarations, |it| needed.contains(&Row::Declaration(it)));
    let (lexicals, new_lexical) = thinned(whole.lexicals, |it| needed.contains(&Row::Lexical(it)));
    let renumber: &mut dyn FnMut(Reference) = &mut |reference| match reference {
        Reference::File(file) => *file = new_file[*file],
        Reference::Type(ty) => *ty = new_type[*ty],
        Reference::Declaration(declaration) => *declaration = new_declaration[*declaration],
        Reference::Lexical(lexical) => *lexical = new_lexical[*lexical],
        Reference::Symbol(_) => {}
    };
    let mut part =
        Unit { directory: whole.directory, files, types, declarations, lexicals, ..Unit::default() };
    part.for_each_reference(renumber);
    for f in functions {
        match &mut f.debug {
            Some(body) => body.for_each_reference(renumber),
            None => forget_positions(f),
        }
    }
    part
}

/// The rows that stay, and the new number of each of those.
fn thinned<K: EntityRef, V>(
    table: PrimaryMap<K, V>,
    stays: impl Fn(K) -> bool,
) -> (PrimaryMap<K, V>, PrimaryMap<K, K>) {
    let mut kept = PrimaryMap::new();
    let numbers = table.into_iter().map(|(key, row)| if stays(key) { kept.push(row) } else { key }).collect();
    (kept, numbers)
}
