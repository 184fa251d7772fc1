//! What an object file defines, and in which order.

use cranelift_entity::SecondaryMap;
use psicc_middle::ir::{Data, Definition, Linkage, Module, Symbol, SymbolData, TopLevel};

use super::CompiledFunction;
use crate::Options;

#[derive(Clone, Copy)]
pub(super) enum Content<'a> {
    Assembly(&'a str),
    Function(&'a CompiledFunction),
    Object(Symbol, &'a Data),
}

/// First comes what the module wants in the order of the source. Then come assembly, functions and objects.
pub(super) fn in_order<'a>(module: &'a Module, functions: &'a [CompiledFunction]) -> Vec<Content<'a>> {
    let (mut symbol_ranks, mut assembly_ranks) =
        (SecondaryMap::with_default(usize::MAX), vec![usize::MAX; module.assembly.len()]);
    for (rank, item) in module.source_order.iter().enumerate() {
        match *item {
            TopLevel::Symbol(symbol) => symbol_ranks[symbol] = rank,
            TopLevel::Assembly(index) => assembly_ranks[index as usize] = rank,
        }
    }
    let mut contents: Vec<_> = (assembly_ranks
        .into_iter()
        .zip(module.assembly.iter().map(|text| Content::Assembly(text))))
    .chain(functions.iter().map(|function| (symbol_ranks[function.symbol], Content::Function(function))))
    .chain(objects(module).map(|(symbol, data)| (symbol_ranks[symbol], Content::Object(symbol, data))))
    .collect();
    contents.sort_by_key(|content| content.0);
    contents.into_iter().map(|content| content.1).collect()
}

/// The source's name in the symbol table. It has no folder, so that objects do not depend on where they are built.
pub(super) fn file_name(module: &Module) -> &str {
    module.source.rsplit('/').next().unwrap_or_default()
}

pub(super) fn function_align(function: &CompiledFunction, symbol: &SymbolData, options: &Options) -> u32 {
    function.align.max(symbol.align).max(options.function_align)
}

/// Whether this object file defines the symbol.
pub(super) fn is_defined(symbol: &SymbolData) -> bool {
    symbol.definition != Definition::Undefined && symbol.linkage != Linkage::InlineOnly
}

/// The object, if it is left to the linker to find room for it.
pub(super) fn common(symbol: &SymbolData) -> Option<&Data> {
    symbol.data().filter(|_| symbol.linkage == Linkage::Common && !symbol.retain && symbol.section.is_none())
}

/// The objects that go in a section.
pub(super) fn objects(module: &Module) -> impl Iterator<Item = (Symbol, &Data)> {
    let placed = module.symbols.iter().filter(|(_, data)| is_defined(data) && common(data).is_none());
    placed.filter_map(|(symbol, data)| Some((symbol, data.data()?)))
}

/// The local symbol of a function's cold part, named as gcc names it.
pub(super) fn cold_name(function: &SymbolData) -> String {
    format!("{}.cold", function.name)
}
