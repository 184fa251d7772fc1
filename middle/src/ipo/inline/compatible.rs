//! Whether a callee's body may run under its caller's attributes.

use crate::ir::{FeatureSet, Function, Level, Sanitizers, StackProtector};
use crate::machine::Machine;

/// The CPU features that the callee may use and the caller lacks. Those that every processor has do not count: a
/// caller goes without them only to keep its hands off their registers, and selection sees to that.
pub(super) fn missing_features(caller: &Function, callee: &Function, machine: &Machine) -> FeatureSet {
    machine
        .features_of(callee)
        .without(machine.features_of(caller))
        .without(machine.baseline.union(machine.preferences))
}

/// Whether all that the callee's attributes demand or forbid still holds of its body in the caller.
pub(super) fn attributes_agree(caller: &Function, callee: &Function, machine: &Machine) -> bool {
    let (outer, inner) = (&caller.attributes, &callee.attributes);
    let protector = |f: &Function| f.attributes.hardening.stack_protector;
    let (hard, soft) = (outer.hardening, inner.hardening);
    machine.features_of(caller).union(machine.preferences).contains(machine.features_of(callee))
        && inner.level != Some(Level::O0)
        && !(outer.instrumentation.sanitizers ^ inner.instrumentation.sanitizers)
            .intersects(Sanitizers::ADDRESS | Sanitizers::THREAD)
        && outer.switches.off.contains(inner.switches.off)
        && inner.library.includes(&outer.library)
        && inner.fixed_registers.iter().all(|register| outer.fixed_registers.contains(register))
        && (outer.realigns_stack || !inner.realigns_stack)
        && (protector(callee) <= protector(caller) || protector(callee) == Some(StackProtector::None))
        && (soft.stack_clash_protection != Some(true) || hard.stack_clash_protection == Some(true))
        && (soft.zeroed_registers.is_none() || soft.zeroed_registers == hard.zeroed_registers)
        && (soft.indirect_branch.is_none() || soft.indirect_branch == hard.indirect_branch)
}
