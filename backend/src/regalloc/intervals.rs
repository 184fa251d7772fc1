//! Lifetime intervals: the points at which each SSA value is live, as spans with holes between them.
//!
//! They are built in one backward pass, as in Wimmer and Franz, "Linear Scan Register Allocation on SSA
//! Form", section 4. Two values can have the same register exactly when their intervals do not meet.
//!
//! The paper extends what is live at a loop's header over the whole loop, which needs contiguous, reducible
//! loops (section 4.3). C has `goto`, so the live sets come from [`Liveness`], which iterates no more.

use super::collections::{Dense, Table};
use super::layout::{Layout, Point, Span, write_point};
use super::liveness::Liveness;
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
    let mut builder =
        Builder { finished: Vec::with_capacity(count * 2), earliest: Dense::new(count, UNSEEN) };
    for &block in layout.order.iter().rev() {
        let points = layout.points(block);
        liveness.for_each_live_out(function, layout, block, |vreg| builder.cover(vreg, points));
        let data = &function.blocks[block];
        for (number, inst) in layout.insts(block).zip(&data.insts).rev() {
            builder.step_over(inst, number, points.from);
        }
        data.phis.iter().for_each(|phi| builder.start(phi.result, points.from, points.from + 1));
    }
    builder.finished.reverse();
    Table::group(count, &builder.finished)
}

const UNSEEN: Span = Span { from: Point::MAX, to: 0 };

struct Builder {
    /// From the end of the function to its start.
    finished: Vec<(u32, Span)>,
    /// The span of each value that may still grow.
    earliest: Dense<Span>,
}

impl Builder {
    fn step_over(&mut self, inst: &Inst, number: u32, block_start: Point) {
        let operands = &inst.operands[..];
        let has_tie = operands.iter().any(|def| matches!(def.constraint, Constraint::Tied(_)));
        for (index, operand) in operands.iter().enumerate().filter(|(_, operand)| operand.is_open()) {
            if operand.is_def() {
                let is_early =
                    operand.role == Role::EarlyDef && !matches!(operand.constraint, Constraint::Tied(_));
                self.start(
                    operand.vreg,
                    write_point(number) - Point::from(is_early),
                    write_point(number) + 1,
                );
            } else {
                let outlasts = (has_tie || operand.role == Role::LateUse) && outlasts_defs(inst, index);
                self.cover(
                    operand.vreg,
                    Span { from: block_start, to: write_point(number) + Point::from(outlasts) },
                );
            }
        }
    }

    #[inline]
    fn cover(&mut self, vreg: VReg, span: Span) {
        let later = &mut self.earliest[vreg];
        if later.from <= span.to {
            *later = Span { from: span.from, to: later.to.max(span.to) };
            return;
        }
        if *later != UNSEEN {
            self.finished.push((vreg.as_u32(), *later));
        }
        *later = span;
    }

    /// A definition comes before all else of its value. One that nothing reads lives until `at_least`.
    fn start(&mut self, vreg: VReg, from: Point, at_least: Point) {
        self.finished.push((vreg.as_u32(), Span { from, to: self.earliest[vreg].to.max(at_least) }));
    }
}
