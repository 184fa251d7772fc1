//! ψ-SSA (Stoutchinin and de Ferrière, 2001; French 2004, section 5.2): the way in, the optimisations of the
//! form, and the way out.
//!
//! [If-conversion](convert) turns a region of branches into guarded instructions, and its φs into ψs.
//! [`optimize`] widens guards and trims ψs, by the [relations](predicates) between predicates. For a machine
//! that cannot use them, [`leave`] turns ψs into `select`s. All that is known of the machine is a
//! [`CostModel`], which the back end supplies. [`pssa`] is the rival form, for comparison.

mod convert;
mod leave;
mod optimize;
mod predicates;
mod pssa;

pub use crate::machine::{Cost, CostModel, RiskyLoads};

use crate::ir::{Function, Op, Type, Value};
use crate::pass::{Changed, Context, Predication};

/// The guarded load that `value` is, or that it extends to a word under the same guard.
pub fn guarded_load_behind(f: &Function, value: Value) -> Option<Value> {
    let inst = &f[value];
    let extends = matches!(inst.op, Op::SExt | Op::ZExt) && inst.ty == Type::I32;
    let load = if extends { f.resolve(inst.args[0]) } else { value };
    (matches!(f[load].op, Op::Load(_)) && inst.guard.is_some() && f[load].guard == inst.guard).then_some(load)
}

/// Leaves full ψ-SSA: every instruction of a converted region has the guard of its block.
pub(crate) fn if_convert(f: &mut Function, context: &mut Context) -> Changed {
    let Some(model) = context.tuning.if_conversion else { return Changed::Nothing };
    Changed::graph_if(convert::run(f, context, model))
}

pub(crate) fn optimize(f: &mut Function, context: &mut Context) -> Changed {
    let loads = context.tuning.if_conversion.map_or(RiskyLoads::Guarded, |model| model.risky_loads);
    let changed = optimize::run(f, loads);
    if let Some(model) = context.tuning.if_conversion.filter(|_| changed)
        && context.tuning.predication == Predication::PredicatedSsa
    {
        pssa::run(f, model);
    }
    Changed::instructions_if(changed)
}

pub(crate) fn leave(f: &mut Function, context: &mut Context) -> Changed {
    let keeps_psi =
        context.tuning.if_conversion.is_some_and(|model| model.risky_loads == RiskyLoads::Guarded);
    Changed::instructions_if(leave::run(f, keeps_psi))
}
