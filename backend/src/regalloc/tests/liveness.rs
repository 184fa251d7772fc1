//! The three ways to know what is live agree, on graphs with irreducible loops too.

use fastrand::Rng;
use psicc_middle::analysis::Dominators;

use super::notation::Figure;
use crate::mir::Function;
use crate::mir::collections::Table;
use crate::regalloc::intervals::build_intervals;
use crate::regalloc::layout::{Layout, Span, split_critical_edges};
use crate::regalloc::liveness::Liveness;
use crate::regalloc::liveness_check::LivenessCheck;
use crate::regalloc::nesting::Nesting;

pub(super) fn intervals_of(function: &Function) -> (Layout, Table<Span>) {
    let mut layout = Layout::new(function);
    let nesting = Nesting::find(&layout);
    nesting.make_loops_contiguous(function, &mut layout);
    let intervals = build_intervals(function, &layout, &nesting);
    (layout, intervals)
}

pub(super) fn is_live_in(spans: &[Span], block: Span) -> bool {
    spans[0].from < block.from && spans.iter().any(|span| (span.from..span.to).contains(&block.from))
}

/// Any graph at all, in which each block defines a value and uses that of some dominator.
fn tangle(random: &mut Rng) -> Function {
    let count = if random.u8(..8) == 0 { random.usize(60..160) } else { random.usize(2..24) };
    let mut succs = vec![Vec::new(); count];
    (1..count).for_each(|block| succs[random.usize(block.saturating_sub(3)..block)].push(block));
    for _ in 0..random.usize(..count) {
        let (from, to) = (random.usize(..count), random.usize(1..count));
        if !succs[from].contains(&to) {
            succs[from].push(to);
        }
    }
    let text = |uses: &[Option<u32>]| -> String {
        let block = |index: usize| {
            let targets: String = succs[index].iter().map(|succ| format!(" b{succ}")).collect();
            let used = uses[index].map_or(String::new(), |value| format!("v{value}"));
            format!("b{index} 1 ->{targets}:; op; v{index} = op {used};")
        };
        (0..count).map(block).collect()
    };
    let bare = Figure::parse(&text(&vec![None; count])).function;
    let dominators = Dominators::compute(&bare);
    let pick = |block| {
        let above = std::iter::successors(dominators.idom(block), |&above| dominators.idom(above));
        random.choice(above.collect::<Vec<_>>()).filter(|_| random.bool()).map(|block| block.as_u32())
    };
    let mut function = Figure::parse(&text(&bare.blocks.keys().map(pick).collect::<Vec<_>>())).function;
    split_critical_edges(&mut function);
    function
}

#[test]
fn intervals_and_checks_agree_with_the_sets() {
    let mut random = Rng::with_seed(1);
    for _ in 0..400 {
        let function = tangle(&mut random);
        let sets = Liveness::compute(&function, &Layout::new(&function));
        let (plain, dominators) = (Layout::new(&function), Dominators::compute(&function));
        let check = LivenessCheck::new(&function, &plain).unwrap();
        let (layout, intervals) = intervals_of(&function);
        for block in function.blocks.keys() {
            let by_intervals: Vec<_> = function
                .vregs
                .keys()
                .filter(|&value| is_live_in(&intervals[value], layout.points(block)))
                .collect();
            assert_eq!(by_intervals, sets.live_in[block]);
            let is_above = |above| above != block && dominators.dominates(above, block);
            let candidates = function.vregs.keys().filter(|&value| is_above(check.birthplace(value)));
            let checked: Vec<_> = candidates.filter(|&value| check.is_live_in(block, value)).collect();
            assert_eq!(checked, sets.live_in[block]);
        }
    }
}
