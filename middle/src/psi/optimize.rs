//! The optimisations of ψ-SSA, after de Ferrière, "Improvements to the Psi-SSA representation" (2007).
//!
//! - *Promotion*: an instruction that is safe anywhere loses its guard, and so does a ψ's first operand.
//! - *Inlining*: an operand that is a ψ gives way to that ψ's operands.
//! - *Reduction*: an operand is dropped if later ones cover it, or if it repeats the one before.
//! - *Projection*: a use under a guard sees only the operands that can reach it.

use smallvec::SmallVec;

use super::RiskyLoads;
use super::predicates::{Relations, Truth};
use crate::analysis::use_counts;
use crate::ir::{Function, InstFlags, Op, Value};

/// Inlining stops at this many operands, so that a long chain of ψs does not become quadratic.
const MOST_OPERANDS: usize = 8;

/// A ψ's predicates and values.
type Pairs = SmallVec<[(Value, Value); 4]>;

fn pairs(f: &Function, psi: Value) -> Pairs {
    f[psi].args.chunks(2).map(|pair| (f.resolve(pair[0]), f.resolve(pair[1]))).collect()
}

pub(super) fn run(f: &mut Function, loads: RiskyLoads) -> bool {
    let is_predicated = |&value: &Value| f[value].guard.is_some() || f[value].op == Op::Psi;
    let predicated: Vec<Value> = f.placed().filter(is_predicated).collect();
    if predicated.is_empty() {
        return false;
    }
    let uses = use_counts(f);
    for &value in &predicated {
        f.resolve_operands(value);
        let guard = f[value].guard.expand();
        if f[value].op == Op::Psi {
            let mut operands = Pairs::new();
            for (predicate, operand) in pairs(f, value) {
                let operand = project(f, operand, predicate);
                // A ψ that has other uses stays, so taking its operands would only repeat its work.
                let inner = if uses[operand] == 1 { inlined(f, operand, predicate, &operands) } else { None };
                operands.extend(inner.unwrap_or_else(|| Pairs::from_slice(&[(predicate, operand)])));
            }
            let operands = reduce(f, operands, guard);
            rebuild(f, value, operands);
        } else if let Some(guard) = guard {
            f[value].args = f[value].args.iter().map(|&arg| project(f, arg, guard)).collect();
            promote(f, value, loads);
        }
    }
    true
}

fn promote(f: &mut Function, value: Value, loads: RiskyLoads) {
    let is_plain_load = matches!(f[value].op, Op::Load(access) if !access.is_opaque());
    if is_plain_load && loads == RiskyLoads::Dismissible {
        f[value].flags |= InstFlags::DISMISSIBLE;
    }
    // The machine's load extends as it goes, so the two stay one guarded definition.
    if loads == RiskyLoads::Guarded && super::guarded_load_behind(f, value).is_some_and(|load| load != value)
    {
        return;
    }
    let is_always_true = f[value].guard.expand().is_some_and(|guard| f.as_const(guard) == Some(1));
    if is_always_true || f.is_speculable(value) || f[value].flags.contains(InstFlags::DISMISSIBLE) {
        f[value].guard = None.into();
    }
}

/// What `value` is to a use that matters only while `guard` is true.
fn project(f: &Function, mut value: Value, guard: Value) -> Value {
    while f[value].op == Op::Psi
        && let [(_, only)] = reduce(f, pairs(f, value), Some(guard))[..]
    {
        value = only;
    }
    value
}

/// The pairs that can stand for `(predicate, operand)` after `earlier`, if the operand is a ψ and no new
/// predicate has to be computed.
fn inlined(f: &Function, operand: Value, predicate: Value, earlier: &Pairs) -> Option<Pairs> {
    let mut inner = (f[operand].op == Op::Psi).then(|| pairs(f, operand))?;
    let mut relations = Relations::default();
    // The first operand is the default, so later pairs of the outer ψ are all that has to restrict it.
    let outer = if earlier.is_empty() { Truth::ALWAYS } else { relations.truth(f, predicate)? };
    for &(predicate, _) in &inner[1..] {
        relations.truth(f, predicate)?.implies(outer).then_some(())?;
    }
    inner[0].0 = predicate;
    (earlier.len() + inner.len() <= MOST_OPERANDS).then_some(inner)
}

/// The pairs that can decide the result while `guard` is true. There is at least one.
fn reduce(f: &Function, pairs: Pairs, guard: Option<Value>) -> Pairs {
    let mut relations = Relations::default();
    let mut open = guard.and_then(|guard| relations.truth(f, guard)).unwrap_or(Truth::ALWAYS);
    let mut kept = Pairs::new();
    for &(predicate, value) in pairs.iter().rev() {
        let truth = relations.truth(f, predicate);
        if open == Truth::NEVER || truth.is_some_and(|truth| truth.is_disjoint_from(open)) {
            continue;
        }
        open = open.and(truth.unwrap_or(Truth::NEVER).negated());
        kept.push((predicate, value));
    }
    kept.reverse();
    // Where no predicate holds the result is poison, so the first value may as well be the result there.
    while kept.len() > 1 && (kept[0].1 == kept[1].1 || f[kept[0].1].op == Op::Undef) {
        kept.remove(0);
    }
    if kept.is_empty() { Pairs::from_slice(&pairs[..1]) } else { kept }
}

fn rebuild(f: &mut Function, psi: Value, mut operands: Pairs) {
    if let [(_, only)] = operands[..] {
        return f.replace(psi, only);
    }
    operands[0].0 = f[operands[0].1].guard.expand().unwrap_or_else(|| f.boolean(true));
    f[psi].args = operands.into_iter().flat_map(|(predicate, value)| [predicate, value]).collect();
    f[psi].guard = None.into();
}
