//! Records what is known of the accesses in one batch of an outer loop, as alias scopes that hold in its inner loops. Code
//! motion can then keep in registers what those loops kept in memory.

use super::emit::Stage;
use super::plan::{Order, Plan};
use crate::ir::{AliasScope, Function, Op};

pub(super) fn record(f: &mut Function, plan: &Plan, order: &Order, stage: &Stage) {
    // References that may meet, even by way of others, share a class.
    let mut classes: Vec<usize> = (0..plan.references.len()).collect();
    for (second, first) in
        order.after.iter().enumerate().flat_map(|(at, all)| all.iter().map(move |&it| (at, it)))
    {
        let (old, new) = (classes[second], classes[first]);
        classes.iter_mut().filter(|class| **class == old).for_each(|class| *class = new);
    }
    let mut written: Vec<usize> =
        classes.iter().zip(&plan.references).filter(|pair| pair.1.writes).map(|pair| *pair.0).collect();
    written.sort_unstable();
    written.dedup();
    let Some(family) = f.add_scope_family(true) else { return };
    f.interleave_iterations();
    for &(access, reference) in &stage.accesses {
        let pointer = written.iter().position(|&class| class == classes[reference]).map_or(0, |at| at + 1);
        if let Op::Load(details) | Op::Store(details) = &mut f[access].op {
            details.tag.scope = AliasScope::new(family, pointer);
        }
    }
    stage.blocks[1..].iter().for_each(|pair| f[pair.0].hints.within_scopes |= 1 << family);
}
