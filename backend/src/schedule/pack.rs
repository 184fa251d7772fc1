//! Bundling without scheduling: neighbours share a bundle while they are independent and fit.

use super::liveness::Name;
use super::{Bundles, Model, Resources};
use crate::mir::{Function, Inst};

pub(crate) fn pack(func: &Function, model: &impl Model) -> Bundles {
    let mut bundles = Bundles::new();
    for (block, data) in &func.blocks {
        let (mut first, mut taken) = (0, Resources::NONE);
        for (index, inst) in data.insts.iter().enumerate() {
            let demand = model.demand(inst);
            if !(taken + demand).fits(model.capacity())
                || data.insts[first..index].iter().any(|earlier| must_follow(model, earlier, inst))
            {
                (first, taken) = (index, Resources::NONE);
            }
            taken = taken + demand;
            bundles[block].push(first as u32);
        }
    }
    bundles
}

fn must_follow(model: &impl Model, earlier: &Inst, inst: &Inst) -> bool {
    let writes = |operand| earlier.defs().any(|def| Name::of(def) == Name::of(operand));
    earlier.is_call()
        || inst.uses().any(|operand| writes(operand) && model.distance(earlier, inst, operand) > 0)
        || (!inst.is_call() && inst.defs().any(writes))
}
