//! Loops as linear scan sees them: the points from a header to the last edge that goes back to it.
//!
//! They only guide where intervals are split.

use crate::mir::Function;
use crate::regalloc::layout::{Layout, Point, Span};

#[derive(Clone, Copy)]
pub(super) struct LinearLoop {
    pub span: Span,
    /// That of the header.
    pub frequency: f32,
    parent: Option<usize>,
}

pub(super) struct LinearLoops<'a> {
    function: &'a Function,
    layout: &'a Layout,
    /// In the order of their headers.
    loops: Vec<LinearLoop>,
}

impl<'a> LinearLoops<'a> {
    pub(super) fn find(function: &'a Function, layout: &'a Layout) -> LinearLoops<'a> {
        let mut found = LinearLoops { function, layout, loops: Vec::new() };
        for &header in &layout.order {
            let data = &function.blocks[header];
            let tails = data.preds.iter().filter(|&&pred| layout.is_back_edge(pred, header));
            if let Some(to) = tails.map(|&tail| layout.points(tail).to).max() {
                let span = Span { from: layout.points(header).from, to };
                let parent = found.innermost(span.from);
                found.loops.push(LinearLoop { span, frequency: data.frequency, parent });
            }
        }
        found
    }

    fn innermost(&self, point: Point) -> Option<usize> {
        let latest = self.loops.partition_point(|inner| inner.span.from <= point).checked_sub(1);
        std::iter::successors(latest, |&index| self.loops[index].parent)
            .find(|&index| point < self.loops[index].span.to)
    }

    /// The loops that `point` is in, from the inside out.
    pub(super) fn around(&self, point: Point) -> impl Iterator<Item = LinearLoop> {
        let indices = std::iter::successors(self.innermost(point), |&index| self.loops[index].parent);
        indices.map(|index| self.loops[index]).take_while(move |outer| point < outer.span.to)
    }

    pub(super) fn starting_at(&self, point: Point) -> Option<Span> {
        let index = self.loops.binary_search_by_key(&point, |inner| inner.span.from).ok()?;
        Some(self.loops[index].span)
    }

    pub(super) fn frequency_at(&self, point: Point) -> f32 {
        self.function.blocks[self.layout.block_at(point)].frequency
    }
}
