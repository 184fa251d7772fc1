//! Drops the bodies that were only there to be inlined. The calls that are left go to the definitions in other
//! files. Such constants stay, for loads from them to fold.

use crate::ir::{Definition, Linkage, Module};
use crate::pass::ModuleContext;

pub(crate) fn drop_inline_only_bodies(module: &mut Module, context: &mut ModuleContext) {
    context.forget_census();
    module.functions.retain(|f| module.symbols[f.symbol].linkage != Linkage::InlineOnly);
    let dropped = module.symbols.values_mut().filter(|data| data.data().is_none());
    for data in dropped.filter(|data| data.linkage == Linkage::InlineOnly) {
        (data.linkage, data.definition) = (Linkage::External, Definition::Undefined);
    }
}
