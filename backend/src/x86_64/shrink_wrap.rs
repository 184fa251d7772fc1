//! Which blocks run with the frame open.

use cranelift_entity::SecondaryMap;

use crate::mir::Block;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Outside,
    /// The block begins with the prologue.
    Opening,
    Inside,
}

/// The frame is open throughout.
pub(super) fn whole_function() -> SecondaryMap<Block, Extent> {
    let mut extents = SecondaryMap::with_default(Extent::Inside);
    extents[Block::ENTRY] = Extent::Opening;
    extents
}
