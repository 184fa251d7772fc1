//! Carries the ranges and known bits of integers across calls: from returns to the callers, bottom-up, and from
//! arguments to the functions whose calls are all in sight. A result that is always the same becomes a constant.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::inline::fits;
use crate::analysis::Bounds;
use crate::ir::{Builder, Function, FunctionFlags, Level, Linkage, Module, Op, Symbol, Value};
use crate::pass::ModuleContext;

/// How many instructions back the bounds of a value are looked for.
const DEPTH: u32 = 3;

pub(crate) fn propagate_ranges(module: &mut Module, context: &mut ModuleContext) {
    let census = context.census(module);
    module.functions.iter_mut().for_each(|f| f.ranges = Default::default());
    let is_open = |f: &Function| {
        !f.flags.contains(FunctionFlags::NO_IPA) && f.attributes.level != Some(Level::O0) && f.asms.is_empty()
    };
    let mut results = SecondaryMap::<Symbol, Option<Bounds>>::new();
    // For each function whose calls are all in sight, what those so far pass.
    let mut passed: Vec<Option<Vec<Option<Bounds>>>> = (module.functions.iter())
        .map(|f| {
            (is_open(f) && !census.usage[f.symbol].escapes).then(|| vec![None; f.signature.params.len()])
        })
        .collect();
    for index in census.bottom_up(|_| true) {
        let f = &module.functions[index];
        let mut known = Vec::new();
        for (call, callee) in f.placed().filter_map(|call| Some((call, f.callee(call)?))) {
            let Some(body) = census.bodies[callee] else { continue };
            let is_proper = fits(f, call, &module.functions[body].signature);
            passed[body].take_if(|_| !is_proper);
            for (all, &arg) in passed[body].iter_mut().flatten().zip(&f[call].args[1..]) {
                *all = f
                    .ty(arg)
                    .is_int()
                    .then(|| bounds_of(f, arg, DEPTH))
                    .map(|it| all.map_or(it, |all| all.union(it)));
            }
            known.extend(
                results[callee].filter(|_| is_proper && f.ty(call).is_int()).map(|it| (call, callee, it)),
            );
        }
        let f = &mut module.functions[index];
        tell_caller(f, known);
        let data = &module.symbols[f.symbol];
        if is_open(f) && data.is_final() && data.linkage != Linkage::InlineOnly {
            results[f.symbol] = returned(f);
        }
    }
    for (f, passed) in module.functions.iter_mut().zip(passed) {
        f.ranges.parameters =
            passed.into_iter().flatten().map(|it| it.map(|it| (it.min, it.max, it.bits))).collect();
    }
}

fn bounds_of(f: &Function, value: Value, depth: u32) -> Bounds {
    match f[value].op {
        Op::Phi if depth > 0 && f[value].args.len() <= 16 => {
            let all = f[value]
                .args
                .iter()
                .map(|&arg| bounds_of(f, arg, if f[arg].is_phi() { depth / 2 } else { depth }));
            all.reduce(Bounds::union).expect("a φ has an operand")
        }
        _ => Bounds::local(f, value, depth),
    }
}

/// The bounds of a function's one integer result, if there are any.
fn returned(f: &Function) -> Option<Bounds> {
    let &[ty] = &f.signature.results[..] else { return None };
    let returns =
        f.blocks.keys().map(|block| &f[f.terminator(block)]).filter(|it| it.op == Op::Return && ty.is_int());
    returns
        .map(|it| bounds_of(f, it.args[0], DEPTH))
        .reduce(Bounds::union)
        .filter(|&it| it != Bounds::full(ty))
}

/// Notes the bounds of these calls' results, and puts a constant in the place of each that has only one value.
fn tell_caller(f: &mut Function, known: Vec<(Value, Symbol, Bounds)>) {
    let mut constants = FxHashMap::default();
    for (call, callee, Bounds { min, max, bits }) in known {
        // A call that ends its block may yet become a jump, if its result is returned as it is.
        let ending = &f[f[call].block].insts;
        let is_last = ending[ending.len() - 2] == call && f[f[call].block].succs.len() < 2;
        if min < max {
            f.ranges.results.insert(callee, (f.ty(call), (min, max, bits)));
        } else if !is_last {
            constants.insert(call, min);
        }
    }
    if !constants.is_empty() {
        let repeat = |b: &mut Builder, call: Value| {
            b.func.append(b.block, b.func[call].clone());
            b.constant(b.func.ty(call), constants[&call])
        };
        f.expand(|_, value| constants.contains_key(&value), repeat);
        f.sweep();
    }
}
