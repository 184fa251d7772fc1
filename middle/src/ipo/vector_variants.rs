//! Declares the vector variants of the library functions that a module calls, so that the vectoriser can call them. Their names
//! are those of the machine's vector function ABI: `_ZGV`, a letter for the registers, `N` for no mask, the number of lanes, a
//! `v` for each operand, and the function's own name.

use rustc_hash::FxHashMap;

use crate::ir::{CallFlags, Function, Linkage, Module, Op, Symbol, SymbolData, SymbolKind, Type, Value};
use crate::pass::ModuleContext;

pub(crate) fn declare_vector_variants(module: &mut Module, _: &mut ModuleContext) {
    let (symbols, mut by_name) = (&mut module.symbols, None);
    let computes_reals =
        |f: &&Function| f.signatures.values().any(|it| it.results.first().is_some_and(|ty| ty.is_float()));
    for f in module.functions.iter().filter(computes_reals) {
        for (callee, ty, operands) in f.placed().filter_map(|call| marked(f, call)) {
            if !symbols[callee].knowledge.variants.is_empty() {
                continue;
            }
            let by_name: &mut FxHashMap<String, Symbol> = by_name.get_or_insert_with(|| {
                symbols.iter().map(|(symbol, data)| (data.name.clone(), symbol)).collect()
            });
            for &(bits, letter) in module.target.machine().vector_abi {
                let wide = ty.filling(bits).expect("a register has two of any lane");
                let name =
                    format!("_ZGV{letter}N{}{}_{}", wide.lanes(), "v".repeat(operands), symbols[callee].name);
                let declare = |name: &String| {
                    symbols.push(SymbolData::new(name, SymbolKind::Function, Linkage::External))
                };
                let variant = *by_name.entry(name).or_insert_with_key(declare);
                symbols[callee].knowledge.variants.push((wide, variant));
            }
        }
    }
}

/// The callee, the one type of its operands and result, and how many operands it has.
fn marked(f: &Function, call: Value) -> Option<(Symbol, Type, usize)> {
    let (Op::Call(_, flags), ty @ (Type::F32 | Type::F64)) = (f[call].op, f.ty(call)) else { return None };
    let operands = &f[call].args[1..];
    (flags.contains(CallFlags::HAS_VARIANTS) && operands.iter().all(|&it| f.ty(it) == ty)).then_some((
        f.callee(call)?,
        ty,
        operands.len(),
    ))
}
