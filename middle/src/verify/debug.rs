//! Checks that debug information names only what exists, and that what has to be a tree is one.

use super::{Verdict, ensure};
use crate::ir::debug::{Body, Reference, Source, State, Unit};
use crate::ir::{Function, Module, Op};

pub(super) fn check(module: &Module) -> Verdict {
    let bodies = module.functions.iter().filter_map(|f| Some((f, f.debug.as_deref()?)));
    let Some(unit) = &module.debug else {
        return ensure(bodies.count() == 0, "a function has debug information, and its module has none");
    };
    let mut all_exist = !unit.files.is_empty();
    let mut visit = |reference: Reference| {
        all_exist &= match reference {
            Reference::File(file) => unit.files.is_valid(*file),
            Reference::Type(ty) => unit.types.is_valid(*ty),
            Reference::Declaration(declaration) => unit.declarations.is_valid(*declaration),
            Reference::Lexical(lexical) => unit.lexicals.is_valid(*lexical),
            Reference::Symbol(symbol) => module.symbols.is_valid(*symbol),
        }
    };
    unit.clone().for_each_reference(&mut visit);
    bodies.clone().for_each(|(_, body)| body.clone().for_each_reference(&mut visit));
    ensure(all_exist, "the debug information names a row that does not exist")?;
    let is_tree =
        unit.lexicals.iter().all(|(parent, data)| data.children.iter().all(|&child| child > parent));
    ensure(is_tree, "a lexical scope has to come before those inside it")?;
    for (f, body) in bodies {
        let complaint = format!("in `{}`: its debug information is malformed", module.symbols[f.symbol].name);
        ensure(is_sound(f, body, unit), &complaint)?;
    }
    Ok(())
}

fn is_sound(f: &Function, body: &Body, unit: &Unit) -> bool {
    let exists = |source: Source| match source {
        Source::Floating(Op::Param(index)) => (index as usize) < f.signature.params.len(),
        Source::Floating(Op::Slot(slot)) => f.slots.is_valid(slot),
        _ => true,
    };
    let scopes_nest = body.scopes.iter().all(|(scope, data)| {
        let is_function = data.parent.is_none() || data.call.is_some();
        data.parent.expand().map_or(scope.as_u32() == 0, |parent| parent < scope)
            && is_function == unit.lexicals[data.lexical].function.is_some()
    });
    let states_nest = body.states().all(|state| {
        let (bindings, outer) = body.layer(state);
        bindings.iter().all(|&binding| body.bindings.is_valid(binding))
            && outer.expand().is_none_or(|outer| outer < state)
    });
    let has_state = |state: State| (state.as_u32() as usize) < body.states().len();
    scopes_nest
        && states_nest
        && !body.scopes.is_empty()
        && body.parts.values().all(|part| body.scopes.is_valid(part.scope) && exists(part.home))
        && body.bindings.values().all(|binding| body.parts.is_valid(binding.part) && exists(binding.source))
        && body
            .points
            .iter()
            .all(|point| body.scopes.is_valid(point.scope) && point.state.expand().is_none_or(has_state))
}
