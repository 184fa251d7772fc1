//! `_FORTIFY_SOURCE`: how large an object is, and which checks that makes needless.
//!
//! The C library's inline wrappers ask for the size of what a parameter points to, which only inlining can
//! tell. So the front end leaves a call of `__object_size`, a function that exists nowhere, and this pass
//! [answers](super::object_size) it. A checked call whose size is unknown, or is known to suffice, then becomes
//! the plain one.

use rustc_hash::FxHashMap;

use super::object_size::ObjectSizes;
use crate::ir::{
    Bulk, Function, Inst, Linkage, Module, Op, Symbol, SymbolData, SymbolKind, Symbols, Type, Value,
};
use crate::pass::ModuleContext;

/// The checked functions whose last argument is the size, and whether the one before is the length.
const CHECKED: [(&str, bool); 10] = [
    ("memcpy", true),
    ("memmove", true),
    ("mempcpy", true),
    ("memset", true),
    ("strncpy", true),
    ("stpncpy", true),
    ("strcpy", false),
    ("stpcpy", false),
    ("strcat", false),
    ("strncat", false),
];

struct Unchecked {
    name: &'static str,
    symbol: Symbol,
    has_length: bool,
}

pub(crate) fn resolve_object_sizes(module: &mut Module, context: &mut ModuleContext) {
    let find = |symbols: &Symbols, name: &str| {
        symbols.iter().find(|(_, data)| data.name == name).map(|entry| entry.0)
    };
    let symbols = &mut module.symbols;
    let Some(question) = find(symbols, "__object_size") else { return };
    context.forget_census();
    let mut unchecked = FxHashMap::default();
    for (name, has_length) in CHECKED {
        let Some(checked) = find(symbols, &format!("__{name}_chk")) else { continue };
        let declared = find(symbols, name);
        let symbol = declared
            .unwrap_or_else(|| symbols.push(SymbolData::new(name, SymbolKind::Function, Linkage::External)));
        if !symbols[symbol].is_local() {
            unchecked.insert(checked, Unchecked { name, symbol, has_length });
        }
    }
    for f in &mut module.functions {
        let mut sizes = ObjectSizes::default();
        let calls: Vec<(Value, Symbol)> =
            f.placed().filter_map(|call| Some((call, f.callee(call)?))).collect();
        for (call, callee) in calls {
            f.resolve_operands(call);
            if callee == question {
                sizes.answer(f, call, symbols);
            } else if let Some(unchecked) = unchecked.get(&callee) {
                drop_check(f, call, unchecked);
            }
        }
        f.sweep();
    }
}

fn drop_check(f: &mut Function, call: Value, unchecked: &Unchecked) {
    let (Op::Call(id, flags), &[_, destination, .., length, size]) = (f[call].op, &f[call].args[..]) else {
        return;
    };
    let constant = |value: Value| f.as_const(value).map(|bits| f.pointer.unsigned(bits));
    let suffices =
        unchecked.has_length && constant(length).is_some_and(|length| Some(length) <= constant(size));
    if f.as_const(size) != Some(-1) && !suffices {
        return;
    }
    let Inst { block, loc, .. } = f[call];
    let source = f[call].args[2];
    let op = match unchecked.name {
        "memcpy" => Op::MemCopy(Bulk::default()),
        "memmove" => Op::MemMove(Bulk::default()),
        "memset" => Op::MemFill(Bulk::default()),
        _ => {
            let mut signature = f.signatures[id].clone();
            signature.params.pop();
            f[call].op = Op::Call(f.signatures.push(signature), flags);
            f[call].args.pop();
            f[call].args[0] = f.global(unchecked.symbol, 0);
            return;
        }
    };
    let mut position =
        f[block].insts.iter().position(|&value| value == call).expect("the call is in its block");
    let mut add = |f: &mut Function, inst: Inst| {
        position += 1;
        f.insert(block, position, inst.at(loc))
    };
    let source =
        if let Op::MemFill(_) = op { add(f, Inst::new(Op::Trunc, Type::I8, &[source])) } else { source };
    add(f, Inst::new(op, Type::Void, &[destination, source, length]));
    f.replace(call, destination);
}
