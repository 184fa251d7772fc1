//! Drops the parameters that carry nothing: those that the body never reads, and those for which every call
//! passes the same constant, which moves into the body. It applies to functions whose calls are all in sight.

use cranelift_entity::SecondaryMap;
use smallvec::SmallVec;

use crate::ir::{Function, FunctionFlags, Level, Module, Op, Passing, Symbol, Value};
use crate::pass::ModuleContext;

/// What all the calls so far pass for one parameter.
#[derive(Clone, Copy, PartialEq)]
enum Passed {
    Nothing,
    Always(Op),
    Varies,
}

type Parameters = SmallVec<[Passed; 4]>;

pub(crate) fn prune_parameters(module: &mut Module, context: &mut ModuleContext) {
    let census = context.census(module);
    module.forget_interfaces();
    let mut passed = SecondaryMap::<Symbol, Option<Parameters>>::new();
    for f in &module.functions {
        let is_closed = !census.usage[f.symbol].escapes
            && !f.flags.contains(FunctionFlags::NO_IPA)
            && f.attributes.level != Some(Level::O0);
        // Assembly may look for the arguments where the calling convention puts them.
        if is_closed && !f.signature.variadic && f.asms.is_empty() && !f.has_demanded_tail_call() {
            passed[f.symbol] = Some(f.signature.params.iter().map(|_| Passed::Nothing).collect());
        }
    }
    let mut calls = Vec::new();
    for (index, f) in module.functions.iter().enumerate() {
        for (call, callee) in f.placed().filter_map(|call| Some((call, f.callee(call)?))) {
            let (Some(parameters), Some(body)) = (&mut passed[callee], census.bodies[callee]) else {
                continue;
            };
            if super::inline::fits(f, call, &module.functions[body].signature) {
                meet(parameters, f, call);
                calls.push((index, call, callee));
            } else {
                passed[callee] = None;
            }
        }
    }
    let mut kept = SecondaryMap::<Symbol, Option<SmallVec<[bool; 8]>>>::new();
    for f in &mut module.functions {
        if let Some(parameters) = &passed[f.symbol] {
            kept[f.symbol] = prune_body(f, parameters);
        }
    }
    for (index, call, callee) in calls {
        let f = &mut module.functions[index];
        // An object whose address is no longer passed may have stopped escaping.
        let is_variable = |op: Op| {
            matches!(op, Op::Global(symbol, _) if module.symbols[symbol].is_local()
                && module.symbols[symbol].data().is_some_and(|data| !data.read_only))
        };
        if f[call].args[1..]
            .iter()
            .zip(kept[callee].iter().flatten())
            .any(|(&arg, &kept)| !kept && is_variable(f[arg].op))
        {
            context.forget_census();
        }
        if let (Some(kept), Op::Call(id, flags)) = (&kept[callee], f[call].op) {
            let mut signature = f.signatures[id].clone();
            signature.allocation = None;
            signature.params = retained(&signature.params, kept).collect();
            f[call].op = Op::Call(f.signatures.push(signature), flags);
            let args = &f[call].args;
            f[call].args = std::iter::once(args[0]).chain(retained(&args[1..], kept)).collect();
        }
    }
}

fn retained<'a, T: Copy>(items: &'a [T], kept: &'a [bool]) -> impl Iterator<Item = T> + 'a {
    items.iter().zip(kept).filter(|(_, kept)| **kept).map(|(&item, _)| item)
}

fn meet(parameters: &mut Parameters, f: &Function, call: Value) {
    let is_recursive = f.callee(call) == Some(f.symbol);
    for (index, (passed, &arg)) in parameters.iter_mut().zip(&f[call].args[1..]).enumerate() {
        *passed = match f[arg].op {
            Op::Param(own) if is_recursive && own as usize == index => *passed,
            op @ (Op::Const(_) | Op::Global(..))
                if [Passed::Nothing, Passed::Always(op)].contains(passed) =>
            {
                Passed::Always(op)
            }
            _ => Passed::Varies,
        };
    }
}

/// Says which parameters stay, unless all do.
fn prune_body(f: &mut Function, parameters: &[Passed]) -> Option<SmallVec<[bool; 8]>> {
    let params = f.signature.params.clone();
    let constant = |index: usize| match parameters[index] {
        Passed::Always(op) if !matches!(params[index].passing, Passing::Copy { .. }) => Some(op),
        _ => None,
    };
    // The words of a large argument stay together.
    if params.iter().any(|param| param.passing == Passing::EvenSlot) {
        return None;
    }
    let mut kept: SmallVec<[bool; 8]> =
        params.iter().map(|param| param.passing == Passing::ResultAddress).collect();
    for operand in f.placed().flat_map(|value| f[value].operands()) {
        if let Op::Param(index) = f[operand].op {
            kept[index as usize] |= constant(index as usize).is_none();
        }
    }
    if !kept.contains(&false) {
        return None;
    }
    f.signature.params = retained(&params, &kept).collect();
    let mut renamed = SecondaryMap::<Value, Option<Value>>::new();
    for (index, param) in params.iter().enumerate() {
        let position = kept[..index].iter().filter(|&&kept| kept).count() as u32;
        let op = if kept[index] { Op::Param(position) } else { constant(index).unwrap_or(Op::Undef) };
        renamed[f.floating(Op::Param(index as u32), param.ty)] = Some(f.floating(op, param.ty));
    }
    let old: Vec<Value> =
        (0..).zip(&params).map(|(index, param)| f.floating(Op::Param(index), param.ty)).collect();
    f.rebind_parameters(|index| renamed[old[index]].expect("each has been renamed"));
    for inst in f.insts.values_mut() {
        inst.map_operands(|operand| renamed[operand].unwrap_or(operand));
    }
    Some(kept)
}
