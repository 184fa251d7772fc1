//! Merges two modules into one, resolving symbols as a linker would.
//!
//! A name that is local to either module stays its own, under a new spelling if the other has it too. Of two
//! definitions of a global name the stronger one stays. The debug information becomes one unit.

use std::path::Path;

use cranelift_entity::{EntityRef, PrimaryMap};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::debug::{Reference, Unit};
use crate::ir::{
    Definition, Function, Linkage, Loc, Module, RelocationTarget, Stage, Symbol, SymbolData, SymbolKind,
    TopLevel, Visibility,
};

/// Adds `other` to `module`. On failure, which is when a linker would fail, `module` is of no further use.
pub fn merge(module: &mut Module, mut other: Module) -> Result<(), String> {
    if module.target != other.target {
        return Err("the modules are for different targets".into());
    }
    rename_clashing_locals(module, &mut other)?;
    let (known, mut losers) = (by_name(module), FxHashSet::default());
    let mut next = module.symbols.len()..;
    let number = |data: &SymbolData| known.get(&data.name).copied().or_else(|| next.next().map(Symbol::new));
    let numbers: PrimaryMap<Symbol, Symbol> = other.symbols.values().filter_map(number).collect();
    renumber_symbols(&mut other, |symbol| numbers[symbol]);
    for (symbol, data) in
        numbers.values().copied().zip(std::mem::take(&mut other.symbols).into_iter().map(|row| row.1))
    {
        match module.symbols.get_mut(symbol) {
            Some(first) => _ = losers.insert((symbol, resolve(first, data)?)),
            None => _ = module.symbols.push(data),
        }
    }
    module.functions.retain(|f| !losers.contains(&(f.symbol, Loser::First)));
    other.functions.retain(|f| !losers.contains(&(f.symbol, Loser::Second)));

    merge_positions(module, &mut other);
    merge_debug(module, &mut other);
    let earlier = module.assembly.len() as u32;
    module.source_order.extend(other.source_order.into_iter().map(|entry| match entry {
        TopLevel::Assembly(index) => TopLevel::Assembly(earlier + index),
        TopLevel::Symbol(symbol) => TopLevel::Symbol(numbers[symbol]),
    }));
    module.assembly.extend(other.assembly);
    module.functions.extend(other.functions);
    module.constructors.extend(other.constructors);
    module.destructors.extend(other.destructors);
    let has_begun = [module.stage, other.stage].iter().all(|&stage| stage != Stage::Lowered);
    module.stage = if has_begun { Stage::Linkable } else { Stage::Lowered };
    Ok(())
}

fn by_name(module: &Module) -> FxHashMap<String, Symbol> {
    module.symbols.iter().map(|(symbol, data)| (data.name.clone(), symbol)).collect()
}

fn rename_clashing_locals(first: &mut Module, second: &mut Module) -> Result<(), String> {
    let known = by_name(first);
    let mut taken: FxHashSet<String> =
        first.symbols.values().chain(second.symbols.values()).map(|data| data.name.clone()).collect();
    for data in second.symbols.values_mut() {
        let Some(namesake) = known.get(&data.name).map(|&symbol| &mut first.symbols[symbol]) else {
            continue;
        };
        if !data.is_local() && !namesake.is_local() {
            continue;
        }
        // Assembly may know a `used` symbol by its name.
        let Some(local) = [&mut *data, &mut *namesake].into_iter().find(|data| data.is_local() && !data.used)
        else {
            return Err(format!("`{}` is in both modules, and assembly may rely on that name", data.name));
        };
        let mut fresh = (taken.len()..).map(|number| format!("{}.{number}", local.name));
        local.name = fresh.find(|name| taken.insert(name.clone())).expect("the numbers do not end");
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Loser {
    First,
    Second,
}

/// Makes one symbol of two with the same global name, and says whose definition goes.
fn resolve(first: &mut SymbolData, mut second: SymbolData) -> Result<Loser, String> {
    let strength = |data: &SymbolData| match (&data.definition, data.linkage) {
        (Definition::Undefined, Linkage::Weak) => (0, 0),
        (Definition::Undefined, _) => (1, 0),
        (_, Linkage::InlineOnly) => (2, 0),
        (_, Linkage::Weak) => (3, 0),
        (_, Linkage::Common) => (4, data.data().map_or(0, |data| data.size)),
        _ => (5, 0),
    };
    let is_thread_local = |data: &SymbolData| matches!(data.kind, SymbolKind::ThreadLocal(_));
    if strength(first).min(strength(&second)) == (5, 0) {
        return Err(format!("`{}` is defined in both modules", first.name));
    }
    if is_thread_local(first) != is_thread_local(&second) {
        return Err(format!("`{}` is thread-local in only one of the modules", first.name));
    }
    let loser = if strength(&second) > strength(first) { Loser::First } else { Loser::Second };
    if loser == Loser::First {
        std::mem::swap(first, &mut second);
        first.diagnostic = second.diagnostic.take().or(first.diagnostic.take());
    }
    first.visibility = [first.visibility, second.visibility]
        .into_iter()
        .max_by_key(|&level| level as u8)
        .unwrap_or_default();
    first.interposable &= first.visibility == Visibility::Default;
    first.stays_remote |= second.stays_remote;
    first.align = first.align.max(second.align);
    (first.used, first.retain) = (first.used || second.used, first.retain || second.retain);
    Ok(loser)
}

pub(crate) fn renumber_symbols(module: &mut Module, new: impl Fn(Symbol) -> Symbol) {
    let renumber = |symbol: &mut Symbol| *symbol = new(*symbol);
    for data in module.symbols.values_mut() {
        match &mut data.definition {
            Definition::Alias(symbol) | Definition::Indirect(symbol) => renumber(symbol),
            Definition::Data(data) => {
                use RelocationTarget::*;
                for entry in &mut data.relocations {
                    let (Symbol(symbol) | Label(symbol, _) | LabelDifference(symbol, ..)) = &mut entry.target;
                    renumber(symbol);
                }
            }
            Definition::Undefined | Definition::Function => {}
        }
    }
    module.constructors.iter_mut().chain(&mut module.destructors).for_each(|entry| renumber(&mut entry.0));
    module.functions.iter_mut().for_each(|f| f.renumber_symbols(&new));
    for_each_debug_reference(module, &mut |reference| {
        if let Reference::Symbol(symbol) = reference {
            renumber(symbol);
        }
    });
}

fn for_each_debug_reference(module: &mut Module, visit: &mut dyn FnMut(Reference)) {
    module.debug.iter_mut().for_each(|unit| unit.for_each_reference(visit));
    module.functions.iter_mut().flat_map(|f| &mut f.debug).for_each(|body| body.for_each_reference(visit));
}

fn shift<E: EntityRef>(entity: &mut E, by: usize) {
    *entity = E::new(entity.index() + by);
}

/// Files have the same numbers in the positions and in the debug information. This gives both tables a row for each.
fn complete_files(module: &mut Module) {
    let (files, unit) = (&mut module.positions.files, module.debug.as_mut());
    if let Some(unit) = unit {
        files.extend(unit.files.values().skip(files.len()).cloned());
        unit.files.extend(files.values().skip(unit.files.len()).cloned());
    }
}

fn merge_positions(module: &mut Module, other: &mut Module) {
    if let Some(unit) = &other.debug {
        module.debug.get_or_insert_with(|| Unit { directory: unit.directory.clone(), ..Unit::default() });
    }
    complete_files(module);
    complete_files(other);
    let (files, rows) = (module.positions.files.len(), module.positions.rows.len() as u32);
    other.positions.rows.iter_mut().for_each(|position| shift(&mut position.file, files));
    module.positions.rows.append(&mut other.positions.rows);
    module.positions.files.extend(other.positions.files.values().cloned());
    let shift_locations = |f: &mut Function| {
        let locs = f.insts.values_mut().map(|inst| &mut inst.loc).chain([&mut f.loc]);
        locs.filter(|loc| **loc != Loc::NONE).for_each(|loc| loc.0 += rows);
    };
    other.functions.iter_mut().filter(|f| f.debug.is_none()).for_each(shift_locations);
}

fn merge_debug(module: &mut Module, other: &mut Module) {
    if let Some(unit) = &mut module.debug {
        for_each_debug_reference(other, &mut |reference| match reference {
            Reference::File(file) => shift(file, unit.files.len()),
            Reference::Type(ty) => shift(ty, unit.types.len()),
            Reference::Declaration(declaration) => shift(declaration, unit.declarations.len()),
            Reference::Lexical(lexical) => shift(lexical, unit.lexicals.len()),
            Reference::Symbol(_) => {}
        });
        let Unit { directory, files, types, declarations, lexicals, globals, macros: _ } =
            other.debug.take().unwrap_or_default();
        let is_elsewhere = directory != unit.directory;
        let rebased = |(_, path): (_, String)| {
            if is_elsewhere { Path::new(&directory).join(path).to_string_lossy().into() } else { path }
        };
        unit.files.extend(files.into_iter().map(rebased));
        unit.types.extend(types.into_iter().map(|row| row.1));
        unit.declarations.extend(declarations.into_iter().map(|row| row.1));
        unit.lexicals.extend(lexicals.into_iter().map(|row| row.1));
        unit.globals.extend(globals);
        unit.macros.clear();
    }
    complete_files(module);
}
