//! If-conversion.
//!
//! Each branch heads a [region]: the blocks up to the first one where all of its paths meet again. That
//! covers triangles, diamonds and chains of `&&` and `||` alike. If the [estimate] favours it, the region is
//! [flattened](flatten) into its head. Heads are taken last to first, so an inner region is judged on its own
//! before the one around it.

mod estimate;
mod flatten;
mod region;
mod searches;

use super::{CostModel, RiskyLoads};
use crate::ir::{Function, Op};
use crate::pass::Context;
use crate::stats;

pub(super) fn run(f: &mut Function, context: &Context, model: &CostModel) -> bool {
    let mut changed = false;
    for head in f.blocks.keys().rev() {
        if !matches!(f[f.terminator(head)].op, Op::Branch(_)) {
            continue;
        }
        // The frequencies are computed before the first change, and stay true of the branches that are left.
        if let Some(region) = region::Region::find(f, head, model, context.symbols)
            && estimate::pays(f, &region, model, context)
        {
            if model.risky_loads == RiskyLoads::Guarded {
                region.dismiss_urgent_loads(f, context.loops(f).depth(head) > 0);
            }
            flatten::flatten(f, &region);
            stats::count("if_conversions", 1);
            changed = true;
        }
    }
    changed
}
