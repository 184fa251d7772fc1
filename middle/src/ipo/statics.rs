//! A static object that nothing writes, and whose address goes nowhere, is a constant.

use crate::ir::{Definition, Module, SymbolKind};
use crate::pass::ModuleContext;

/// Zeros take no room in the file while they are writable, so larger runs of them stay so.
pub(crate) const MOST_ZEROS: u64 = 256;

pub(crate) fn freeze_unwritten_statics(module: &mut Module, context: &mut ModuleContext) {
    let census = context.census(module);
    for (symbol, data) in &mut module.symbols {
        let usage = census.usage[symbol];
        if let Definition::Data(contents) = &mut data.definition
            && data.kind == SymbolKind::Object
            && data.section.is_none()
            && !usage.escapes
            && !usage.is_written
            && (contents.pieces().next().is_some() || contents.size <= MOST_ZEROS)
        {
            contents.read_only = true;
        }
    }
}
