//! Lifetime intervals: the points at which each SSA value is live, as spans with holes between them.
//!
//! They are built in one backward pass, as in Wimmer and Franz, "Linear Scan Register Allocation on SSA
//! Form", section 4. Two values can have the same register exactly when their intervals do not meet.
//!
//! The paper extends what is live at a loop's header over the whole loop, which needs contiguous, reducible
//! loops (section 4.3). C has `goto`, so the live sets come from [`Liveness`], which iterates no more.

use super::layout::{Layout, Point, Span, read_point, write_point};
use super::liveness::Liveness;
use crate::mir::collections::{Dense, Table};
use crate::mir::{Constraint, Function, Inst, Role, VReg};

/// Whether the use with this index must have a register apart from the definitions. A two-address
/// instruction may need a copy into its result first, which would destroy its other uses.
pub(super) fn outlasts_defs(inst: &Inst, index: usize) -> bool {
    let has_other_tie = || {
        inst.operands.iter().any(|def| matches!(def.constraint, Constraint::Tied(_)))
            && !inst.is_tied_use(index)
            && inst.commutable().is_none_or(|first| first + 1 != index)
    };
    inst.operands[index].role == Role::LateUse || has_other_tie()
}

/// The spans of each value, in increasing order.
pub(super) fn build_intervals(function: &Function, layout: &Layout, liveness: &Liveness) -> Table<Span> {
    let count = function.vregs.len();
    let mut builder = Builder { spans: Vec::with_capacity(count * 2), earliest: Dense::new(count, None) };
    for &block in layout.order.iter().rev() {
        let points = layout.points(block);
        liveness.for_each_live_out(function, layout, block, |vreg| builder.cover(vreg, points));
        let data = &function.blocks[block];
        for (number, inst) in layout.insts(block).zip(&data.insts).rev() {
            for def in inst.open_defs() {
                let is_early = def.role == Role::EarlyDef && !matches!(def.constraint, Constraint::Tied(_));
                let from = if is_early { read_point(number) } else { write_point(number) };
                builder.start(def.vreg, from, write_point(number) + 1);
            }
            for (index, used) in inst.operands.iter().enumerate().filter(|(_, operand)| operand.is_open_use())
            {
                let to = write_point(number) + Point::from(outlasts_defs(inst, index));
                builder.cover(used.vreg, Span { from: points.from, to });
            }
        }
        data.phis.iter().for_each(|phi| builder.start(phi.result, points.from, points.from + 1));
    }
    builder.spans.reverse();
    Table::group(count, &builder.spans)
}

struct Builder {
    /// From the end of the function to its start.
    spans: Vec<(u32, Span)>,
    earliest: Dense<Option<u32>>,
}

impl Builder {
    fn cover(&mut self, vreg: VReg, span: Span) {
        match self.earliest[vreg].map(|index| &mut self.spans[index as usize].1) {
            Some(later) if later.from <= span.to => {
                *later = Span { from: span.from, to: later.to.max(span.to) }
            }
            _ => {
                self.earliest[vreg] = Some(self.spans.len() as u32);
                self.spans.push((vreg.as_u32(), span));
            }
        }
    }

    /// A definition comes before all else of its value. One that nothing reads lives until `at_least`.
    fn start(&mut self, vreg: VReg, from: Point, at_least: Point) {
        match self.earliest[vreg] {
            Some(index) => self.spans[index as usize].1.from = from,
            None => self.cover(vreg, Span { from, to: at_least }),
        }
    }
}
