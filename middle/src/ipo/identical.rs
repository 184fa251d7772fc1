//! Identical code folding. If a function is only ever called, and another does the same instruction by instruction,
//! its calls go to that one. A function whose address is taken stays, since C wants addresses to differ.
//!
//! Functions are visited bottom-up, so two are found equal even if they call two functions that were.

use std::hash::{Hash, Hasher};

use cranelift_entity::SecondaryMap;
use rustc_hash::{FxHashMap, FxHasher};

use crate::ir::{Function, FunctionFlags, Inst, Level, Linkage, Module, Op, Symbol, Symbols, Value};
use crate::pass::ModuleContext;

/// A function is compared with at most so many others that have its hash.
const MOST_RIVALS: usize = 4;

pub(crate) fn fold_identical(module: &mut Module, context: &mut ModuleContext) {
    let census = context.census(module);
    let mut shapes: FxHashMap<(usize, usize), u32> = FxHashMap::default();
    let shape = |f: &Function| (f.blocks.len(), f.size());
    module.functions.iter().for_each(|f| *shapes.entry(shape(f)).or_default() += 1);
    let mut seen: FxHashMap<u64, Vec<usize>> = FxHashMap::default();
    let mut originals: FxHashMap<Symbol, Symbol> = FxHashMap::default();
    for index in census.bottom_up(|_| true) {
        let f = &module.functions[index];
        if shapes[&shape(f)] == 1 || !is_foldable(f, &module.symbols) {
            continue;
        }
        let rivals = seen.entry(hash(f, &originals)).or_default();
        let is_same = |rival: &&Function| {
            let [own, other] = [f, rival].map(|it| &module.symbols[it.symbol]);
            own.section == other.section && own.align <= other.align && are_identical(f, rival, &originals)
        };
        let mut candidates = rivals.iter().map(|&rival| &module.functions[rival]);
        match candidates.find(|rival| !census.usage[f.symbol].escapes && is_same(rival)) {
            Some(original) => _ = originals.insert(f.symbol, original.symbol),
            None if rivals.len() < MOST_RIVALS => rivals.push(index),
            None => {}
        }
    }
    if originals.is_empty() {
        return;
    }
    for f in &mut module.functions {
        let calls = f.placed().filter_map(|call| Some((call, *originals.get(&f.callee(call)?)?)));
        for (call, original) in calls.collect::<Vec<_>>() {
            f[call].args[0] = f.global(original, 0);
        }
    }
    module.forget_interfaces();
    context.forget_census();
}

fn is_foldable(f: &Function, symbols: &Symbols) -> bool {
    let data = &symbols[f.symbol];
    data.is_final()
        && data.linkage != Linkage::InlineOnly
        && data.diagnostic.is_none()
        && !f.flags.intersects(FunctionFlags::NO_IPA | FunctionFlags::UNIQUE)
        && f.attributes.level != Some(Level::O0)
        && f.attributes.instrumentation.patchable_entry.is_none()
        && f.asms.is_empty()
        && f.labels.is_empty()
}

/// The operation of a floating operand, with a folded function as the one that it was folded into.
fn canonical(op: Op, originals: &FxHashMap<Symbol, Symbol>) -> Op {
    match op {
        Op::Global(symbol, offset) => Op::Global(originals.get(&symbol).copied().unwrap_or(symbol), offset),
        op => op,
    }
}

fn hash(f: &Function, originals: &FxHashMap<Symbol, Symbol>) -> u64 {
    let mut hasher = FxHasher::default();
    for inst in f.placed().map(|value| &f[value]) {
        match inst.op {
            Op::Load(access) | Op::Store(access) => access.offset.hash(&mut hasher),
            op => std::mem::discriminant(&op).hash(&mut hasher),
        }
        for op in inst.args.iter().map(|&arg| f[arg].op).filter(|&op| op != Op::Global(f.symbol, 0)) {
            if let Op::Const(_) | Op::Global(..) = op {
                canonical(op, originals).hash(&mut hasher);
            }
        }
    }
    hasher.finish()
}

fn are_identical(f: &Function, g: &Function, originals: &FxHashMap<Symbol, Symbol>) -> bool {
    let same_graph = |(a, b): (&crate::ir::BlockData, &crate::ir::BlockData)| {
        (&a.preds, &a.succs, a.hints, a.insts.len()) == (&b.preds, &b.succs, b.hints, b.insts.len())
    };
    let flags = |f: &Function| f.flags - FunctionFlags::INLINE_HINT;
    let have_same_outline = (&f.signature, &f.attributes, f.scopes)
        == (&g.signature, &g.attributes, g.scopes)
        && flags(f) == flags(g)
        && f.slots == g.slots
        && f.heat.map(|heat| heat >= 1.0) == g.heat.map(|heat| heat >= 1.0)
        && f.blocks.len() == g.blocks.len()
        && f.blocks.values().zip(g.blocks.values()).all(same_graph);
    if !have_same_outline {
        return false;
    }
    let mut twins = SecondaryMap::<Value, Option<Value>>::new();
    f.placed().zip(g.placed()).for_each(|(a, b)| twins[a] = Some(b));
    let same_operation = |a: &Inst, b: &Inst| {
        (a.ty, a.flags) == (b.ty, b.flags)
            && match (a.op, b.op) {
                (Op::Call(x, flags), Op::Call(y, others)) => {
                    flags == others && f.signatures[x] == g.signatures[y]
                }
                (Op::Switch(x), Op::Switch(y)) => f.switches[x] == g.switches[y],
                (Op::Wide(x), Op::Wide(y)) | (Op::Shuffle(x), Op::Shuffle(y)) => {
                    f.wide_bytes(x) == g.wide_bytes(y)
                }
                (x, y) => canonical(x, originals) == canonical(y, originals),
            }
    };
    let same_operand = |(a, b): (Value, Value)| match twins[a] {
        Some(twin) => twin == b,
        // The first is only ever called, so where it names itself it makes a recursive call.
        None => {
            (f[a].op, g[b].op) == (Op::Global(f.symbol, 0), Op::Global(g.symbol, 0))
                || same_operation(&f[a], &g[b])
        }
    };
    f.placed().zip(g.placed()).map(|(a, b)| (&f[a], &g[b])).all(|(a, b)| {
        same_operation(a, b)
            && (a.args.len(), a.guard.is_some()) == (b.args.len(), b.guard.is_some())
            && a.operands().zip(b.operands()).all(same_operand)
    })
}
