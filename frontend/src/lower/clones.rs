//! `target_clones`: a body for each of several sets of features, and an `ifunc` whose resolver picks among them.

use psicc_middle::ir::{self, Access, CallFlags, IntCond, Op, Symbol};

use super::globals::{Globals, Specialization};
use crate::diagnostics::Diagnostics;
use crate::target::{MachineBuiltin, platform};
use crate::tree::{Function, SymbolId};

/// Whether `symbol` is the function as the program knows it, and has become an `ifunc`.
pub(super) fn dispatch(
    symbol: Symbol,
    id: SymbolId,
    definition: &Function,
    globals: &mut Globals,
    diagnostics: &mut Diagnostics,
) -> bool {
    let (source, settings, options) = (&globals.unit.symbols[id], &definition.settings, globals.options);
    let builtin = platform(options.target).builtin;
    let (Some(MachineBuiltin::Call(start)), Some(MachineBuiltin::Ask(test_for))) =
        (builtin("cpu_init"), builtin("cpu_supports"))
    else {
        return false;
    };
    if settings.clones.is_empty()
        || globals.specialization_of(symbol).is_some()
        || !globals.is_defined_here(id)
    {
        return false;
    }
    if !definition.address_taken_labels.is_empty()
        || source.attributes.constructor.or(source.attributes.destructor).is_some()
    {
        diagnostics.error(
            source.span,
            "a constructor, a destructor or a function whose labels are values cannot have clones",
        );
        return false;
    }
    let (machine, pointer) = (options.target.machine(), options.target.pointer());
    let signature = ir::Signature { results: [pointer].into_iter().collect(), ..ir::Signature::default() };
    let mut resolver = ir::Function::new(globals.companion(id, "resolver", None), signature, pointer);
    let b = &mut ir::Builder::new(&mut resolver, ir::Block::ENTRY);
    let start = b.func.global(globals.runtime_function(start), 0);
    b.call(start, ir::Signature::default(), CallFlags::empty(), &[]);
    let mut chosen = b.func.global(globals.companion(id, "default", Some(Specialization::default())), 0);

    // A later one wins, and that is one with wider vectors, or else with more features.
    let mut clones: Vec<_> = (settings.clones.iter().enumerate())
        .map(|(index, (name, own))| (index, name, own.features(options).without(settings.features(options))))
        .collect();
    clones.sort_by_key(|&(.., added)| {
        let vectors = machine.vector_bits(added.union(machine.baseline));
        (vectors, machine.features_in(added).count())
    });
    for (index, name, added) in clones {
        let mut runs = b.constant(ir::Type::Pred, 1);
        for test in machine.features_in(added).filter_map(|feature| test_for(feature.name)) {
            let table = b.func.global(globals.runtime_object(test.table), 0);
            let word = b.load(ir::Type::I32, table, Access::aligned(4).advanced(4 * i32::from(test.word)));
            let masked = b.binary_imm(Op::And, word, test.mask.into());
            let holds = b.icmp_imm(IntCond::Eq, masked, test.value.into());
            runs = b.binary(Op::And, runs, holds);
        }
        let specialization = Specialization { clone: Some(index), ..Specialization::default() };
        let suffix = name.replace(|letter: char| !letter.is_ascii_alphanumeric(), "_");
        let own = b.func.global(globals.companion(id, &suffix, Some(specialization)), 0);
        chosen = b.select(runs, own, chosen);
    }
    b.ret(&[chosen]);
    globals.define_dispatch(symbol, id, resolver);
    true
}
