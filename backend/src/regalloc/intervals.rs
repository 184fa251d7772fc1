//! Lifetime intervals: the points at which each SSA value is live, as spans with holes between them.
//!
//! They are built in one backward pass, as in Wimmer and Franz, "Linear Scan Register Allocation on SSA
//! Form", section 4. Two values can have the same register exactly when their intervals do not meet.
//!
//! No liveness analysis comes first. The pass knows what the blocks after this one need, and what is live into a
//! loop's header is then extended over the whole loop. C has `goto`, so irreducible loops get the first remedy of
//! section 4.3: they are contiguous too, and all their entries share the header's live set.

use super::layout::{Layout, Point, Span, read_point, write_point};
use super::liveness::phi_arguments;
use super::nesting::Nesting;
use crate::mir::collections::{Dense, Table, VRegSet};
use crate::mir::{Block, Constraint, Function, Inst, Role, VReg};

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

/// The spans of each value, in increasing order. The loops of `layout` are contiguous.
pub(super) fn build_intervals(function: &Function, layout: &Layout, nesting: &Nesting) -> Table<Span> {
    let mut builder = Builder::new(function);
    // These sets lack what only a loop keeps alive.
    let (mut live_in, mut rows) = (Vec::new(), Dense::new(function.blocks.len(), 0..0));
    for &block in layout.order.iter().rev() {
        let needed =
            nesting.forward_succs(function, layout, block).flat_map(|succ| &live_in[rows[succ].clone()]);
        builder.add_block(
            function,
            layout,
            block,
            needed.copied().chain(phi_arguments(function, layout, block)),
        );
        let start = live_in.len();
        live_in.extend_from_slice(builder.live.members());
        rows[block] = start..live_in.len();
        if let Some(last) = nesting.last_in_loop(layout, block) {
            live_in[start..].iter().for_each(|&vreg| builder.prolong(vreg, layout.points(last).to));
        }
    }
    builder.finish(function)
}

/// Takes the blocks from the last to the first.
pub(super) struct Builder {
    /// From the end of the function to its start. One that another has absorbed is empty.
    spans: Vec<(u32, Span)>,
    /// For each span, the next of its value.
    later: Vec<Option<u32>>,
    earliest: Dense<Option<u32>>,
    /// What is live at the point that has been reached.
    live: VRegSet,
}

impl Builder {
    pub(super) fn new(function: &Function) -> Builder {
        let count = function.vregs.len();
        let (spans, later) = (Vec::with_capacity(count * 2), Vec::with_capacity(count * 2));
        Builder { spans, later, earliest: Dense::new(count, None), live: VRegSet::new(count) }
    }

    pub(super) fn add_block(
        &mut self,
        function: &Function,
        layout: &Layout,
        block: Block,
        live_out: impl Iterator<Item = VReg>,
    ) {
        let (data, points) = (&function.blocks[block], layout.points(block));
        self.live.clear();
        live_out.for_each(|vreg| self.need(vreg, points));
        for (number, inst) in layout.insts(block).zip(&data.insts).rev() {
            for def in inst.open_defs() {
                let is_early = def.role == Role::EarlyDef && !matches!(def.constraint, Constraint::Tied(_));
                let from = if is_early { read_point(number) } else { write_point(number) };
                self.define(def.vreg, Span { from, to: write_point(number) + 1 });
            }
            for (index, used) in inst.operands.iter().enumerate().filter(|(_, operand)| operand.is_open_use())
            {
                let to = write_point(number) + Point::from(outlasts_defs(inst, index));
                self.need(used.vreg, Span { from: points.from, to });
            }
        }
        data.phis
            .iter()
            .for_each(|phi| self.define(phi.result, Span { from: points.from, to: points.from + 1 }));
    }

    pub(super) fn finish(mut self, function: &Function) -> Table<Span> {
        if let Some(vreg) = self.live.members().first() {
            panic!("{vreg} is used where it may not be defined");
        }
        self.spans.retain(|entry| !entry.1.is_empty());
        self.spans.reverse();
        Table::group(function.vregs.len(), &self.spans)
    }

    /// Makes the earliest span of the value start as `span` does, and reach at least as far.
    #[inline]
    fn cover(&mut self, vreg: VReg, span: Span) {
        match self.earliest[vreg].map(|index| &mut self.spans[index as usize].1) {
            Some(later) if later.from <= span.to => {
                *later = Span { from: span.from, to: later.to.max(span.to) }
            }
            _ => {
                self.later.push(self.earliest[vreg].replace(self.spans.len() as u32));
                self.spans.push((vreg.as_u32(), span));
            }
        }
    }

    #[inline]
    fn need(&mut self, vreg: VReg, span: Span) {
        self.live.insert(vreg);
        self.cover(vreg, span);
    }

    /// A value that nothing reads lives throughout `span` all the same.
    #[inline]
    fn define(&mut self, vreg: VReg, span: Span) {
        self.live.remove(vreg);
        self.cover(vreg, span);
    }

    /// Makes the earliest span of a live value reach `end`, and absorb those on the way.
    fn prolong(&mut self, vreg: VReg, mut end: Point) {
        let first = self.earliest[vreg].expect("a live value has a span") as usize;
        while let Some(next) = self.later[first].filter(|&next| self.spans[next as usize].1.from <= end) {
            end = end.max(std::mem::take(&mut self.spans[next as usize].1).to);
            self.later[first] = self.later[next as usize];
        }
        self.spans[first].1.to = self.spans[first].1.to.max(end);
    }
}
