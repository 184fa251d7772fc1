//! Who refers to each symbol, and how. Taking the census drops the definitions that nothing reaches.

use cranelift_entity::{EntityRef, SecondaryMap};
use rayon::prelude::*;

use crate::ir::{Definition, Function, FunctionFlags, Linkage, Module, Op, Symbol, SymbolData, Value};

/// What an operand does with the address of a symbol.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Use {
    Call,
    Read,
    Write,
    /// Anything else: the address may turn up anywhere.
    Escape,
}

/// All the references to one symbol.
#[derive(Clone, Copy, Default)]
pub(crate) struct Usage {
    pub(crate) calls: u32,
    pub(crate) is_written: bool,
    /// It can be reached in ways that the census does not see, as from another file.
    pub(crate) escapes: bool,
}

pub(crate) struct Census {
    pub(crate) usage: SecondaryMap<Symbol, Usage>,
    /// Where each symbol's body is among the module's functions.
    pub(crate) bodies: SecondaryMap<Symbol, Option<usize>>,
    /// For each function, the functions that it calls or takes the address of.
    named: Vec<Vec<usize>>,
}

impl Census {
    /// With `keeps_unused`, only inline functions are dropped, so that a debugger finds all the others.
    pub(crate) fn take(module: &mut Module, keeps_unused: bool) -> Census {
        let mut references: Vec<_> = module.functions.par_iter().map(references).collect();
        let (reached, usage) = trace(module, &references, keeps_unused);
        for (_, data) in module.symbols.iter_mut().filter(|(symbol, _)| !reached[symbol.index()]) {
            data.definition = Definition::Undefined;
        }
        let mut functions = module.functions.iter();
        references.retain(|_| functions.next().is_some_and(|f| reached[f.symbol.index()]));
        module.functions.retain(|f| reached[f.symbol.index()]);

        let bodies = bodies(module);
        let named =
            references.iter().map(|list| list.iter().filter_map(|&(symbol, _)| bodies[symbol]).collect());
        Census { usage, named: named.collect(), bodies }
    }

    pub(crate) fn named_by(&self, function: usize) -> &[usize] {
        &self.named[function]
    }

    /// Each function after those that it names, as far as cycles allow. Only the functions that `follows`
    /// accepts have to come earlier.
    pub(crate) fn bottom_up(&self, follows: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut seen = vec![false; self.named.len()];
        let (mut order, mut stack) = (Vec::with_capacity(seen.len()), Vec::new());
        for root in 0..seen.len() {
            if !std::mem::replace(&mut seen[root], true) {
                stack.push((root, self.named[root].iter()));
            }
            while let Some((function, rest)) = stack.last_mut() {
                if let Some(&next) = rest.find(|&&next| !seen[next] && follows(next)) {
                    seen[next] = true;
                    stack.push((next, self.named[next].iter()));
                } else {
                    order.push(*function);
                    stack.pop();
                }
            }
        }
        order
    }

    /// A number for each function, which those share that lie on one cycle of functions that `follows` accepts. This is
    /// Kosaraju's algorithm.
    pub(crate) fn cycles(&self, follows: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut namers = vec![Vec::new(); self.named.len()];
        for (namer, named) in self.named.iter().enumerate() {
            named
                .iter()
                .filter(|&&function| follows(function))
                .for_each(|&function| namers[function].push(namer));
        }
        let mut cycles = vec![usize::MAX; namers.len()];
        for root in self.bottom_up(follows).into_iter().rev() {
            let mut work = vec![root];
            while let Some(function) = work.pop() {
                if cycles[function] == usize::MAX {
                    cycles[function] = root;
                    work.append(&mut namers[function]);
                }
            }
        }
        cycles
    }
}

/// How each symbol is used, with nothing dropped.
pub(crate) fn usage(module: &Module) -> SecondaryMap<Symbol, Usage> {
    trace(module, &module.functions.iter().map(references).collect::<Vec<_>>(), true).1
}

fn bodies(module: &Module) -> SecondaryMap<Symbol, Option<usize>> {
    let mut bodies = SecondaryMap::new();
    for (index, f) in module.functions.iter().enumerate() {
        bodies[f.symbol] = Some(index);
    }
    bodies
}

/// Which symbols can be reached from outside the module, and how those use each other.
fn trace(
    module: &Module,
    references: &[Vec<(Symbol, Use)>],
    keeps_unused: bool,
) -> (Vec<bool>, SecondaryMap<Symbol, Usage>) {
    let bodies = bodies(module);
    let is_root = |&(symbol, data): &(Symbol, &SymbolData)| {
        let inline = FunctionFlags::INLINE_HINT | FunctionFlags::ALWAYS_INLINE;
        let is_inline = bodies[symbol].is_some_and(|index| module.functions[index].flags.intersects(inline));
        let is_exported = !data.is_local() && data.linkage != Linkage::InlineOnly;
        data.used || is_exported || (keeps_unused && !is_inline)
    };
    let listed = module.constructors.iter().chain(&module.destructors).map(|entry| entry.0);
    let roots = module.symbols.iter().filter(is_root).map(|(symbol, _)| symbol).chain(listed);
    let mut work: Vec<(Symbol, Use)> = roots.map(|symbol| (symbol, Use::Escape)).collect();

    let mut reached = vec![false; module.symbols.len()];
    let mut usage = SecondaryMap::<Symbol, Usage>::new();
    while let Some((symbol, how)) = work.pop() {
        let entry = &mut usage[symbol];
        entry.calls += u32::from(how == Use::Call);
        entry.is_written |= how == Use::Write;
        entry.escapes |= how == Use::Escape || !module.symbols[symbol].is_local();
        if std::mem::replace(&mut reached[symbol.index()], true) {
            continue;
        }
        match &module.symbols[symbol].definition {
            Definition::Undefined => {}
            Definition::Function => work.extend(bodies[symbol].iter().flat_map(|&index| &references[index])),
            Definition::Data(data) => {
                work.extend(data.relocations.iter().map(|entry| (entry.target.symbol(), Use::Escape)));
            }
            Definition::Alias(other) | Definition::Indirect(other) => work.push((*other, Use::Escape)),
        }
    }
    (reached, usage)
}

/// Every use of a symbol's address in a tidy function, followed through `ptradd`s.
pub(crate) fn references(f: &Function) -> Vec<(Symbol, Use)> {
    let mut origins = SecondaryMap::<Value, Option<Symbol>>::new();
    let mut list = Vec::new();
    // In reverse post-order only a φ can come before its operand, so φs wait.
    let (mut phis, mut visit) = (Vec::new(), |value: Value| {
        let inst = &f[value];
        for (index, &arg) in inst.args.iter().enumerate() {
            let symbol = match f[arg].op {
                Op::Global(symbol, _) => symbol,
                Op::PtrAdd if let Some(symbol) = origins[arg] => symbol,
                _ => continue,
            };
            let how = match (inst.op, index) {
                _ if inst.is_volatile() => Use::Escape,
                (Op::Call(..), 0) if f.callee(value).is_some() => Use::Call,
                (Op::PtrAdd, 0) => {
                    origins[value] = Some(symbol);
                    Use::Read
                }
                (Op::Load(_), 0) | (Op::MemCopy(_) | Op::MemMove(_), 1) => Use::Read,
                (Op::Store(_) | Op::MemCopy(_) | Op::MemMove(_) | Op::MemFill(_), 0) => Use::Write,
                _ => Use::Escape,
            };
            list.push((symbol, how));
        }
    });
    for value in f.placed() {
        if f[value].is_phi() { phis.push(value) } else { visit(value) }
    }
    phis.into_iter().for_each(visit);
    list
}
