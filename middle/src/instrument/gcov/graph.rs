//! A function's flow graph as gcov wants it.
//!
//! A call may not return, so it ends its node, which gets a *fake* arc to the exit. A node that only leads on to
//! another is left out: gcov counts how often a line is entered from other lines, and would take it for one.

use cranelift_entity::EntityRef;

use crate::ir::debug::Position;
use crate::ir::{Block, CallFlags, Function, Mark, Op, Positions, Value};

pub(super) const ENTRY: usize = 0;
const EXIT: usize = 1;

/// Where an arc's counter would go.
#[derive(Clone, Copy)]
pub(super) enum Spot {
    Before(Value),
    Edge(Block, Block),
}

pub(super) struct Arc {
    pub(super) to: usize,
    /// None for a fake arc.
    pub(super) spot: Option<Spot>,
    pub(super) is_on_tree: bool,
}

#[derive(Default)]
pub(super) struct Node {
    pub(super) lines: Vec<Position>,
    pub(super) arcs: Vec<Arc>,
}

impl Node {
    fn lead(&mut self, to: usize, spot: Option<Spot>) {
        self.arcs.push(Arc { to, spot, is_on_tree: false });
    }
}

pub(super) struct Graph {
    pub(super) start: Position,
    pub(super) nodes: Vec<Node>,
}

impl Graph {
    /// None for a function that has no line.
    pub(super) fn of(f: &Function, positions: &Positions) -> Option<Graph> {
        let mut nodes: Vec<Node> = (0..2 + f.blocks.len()).map(|_| Node::default()).collect();
        let node_of = |block: Block| 2 + block.index();
        nodes[ENTRY].lead(node_of(Block::ENTRY), Some(Spot::Before(f[Block::ENTRY].insts[0])));
        for (block, data) in &f.blocks {
            let (mut node, mut has_called) = (node_of(block), false);
            for &value in &data.insts {
                let inst = &f[value];
                if has_called && !matches!(inst.op, Op::Result(_) | Op::Unreachable) {
                    let next = nodes.len();
                    nodes.push(Node::default());
                    nodes[node].lead(next, Some(Spot::Before(value)));
                    nodes[node].lead(EXIT, None);
                    (node, has_called) = (next, false);
                }
                match inst.op {
                    Op::Mark(Mark::Line) => nodes[node].lines.extend(positions.position(f, inst.loc)),
                    Op::Call(_, flags) if flags.contains(CallFlags::MUST_TAIL) => {
                        nodes[node].lead(EXIT, Some(Spot::Before(value)));
                        break;
                    }
                    Op::Call(_, flags) => {
                        has_called = !flags.intersects(CallFlags::NO_WRITE | CallFlags::LIBRARY)
                            || flags.contains(CallFlags::RETURNS_TWICE)
                    }
                    Op::Return => nodes[node].lead(EXIT, Some(Spot::Before(value))),
                    Op::Unreachable => nodes[node].lead(EXIT, None),
                    op if op.is_terminator() => data
                        .succs
                        .iter()
                        .for_each(|&succ| nodes[node].lead(node_of(succ), Some(Spot::Edge(block, succ)))),
                    _ => {}
                }
            }
        }
        let mut graph = Graph { start: *nodes[node_of(Block::ENTRY)].lines.first()?, nodes };
        graph.drop_forwarders();
        graph.choose_tree();
        Some(graph)
    }

    /// Also puts the nodes in depth-first order, in which gcov lists the calls and branches of a line.
    fn drop_forwarders(&mut self) {
        const LONGEST_CHAIN: usize = 64;
        let nodes = &mut self.nodes;
        let forwarded = |&node: &usize| match &nodes[node].arcs[..] {
            [arc] if nodes[node].lines.is_empty() && arc.to != EXIT => Some(arc.to),
            _ => None,
        };
        let target =
            |node| std::iter::successors(Some(node), forwarded).take(LONGEST_CHAIN).last().unwrap_or(node);
        let targets: Vec<usize> = (0..nodes.len()).map(target).collect();
        let mut numbers: Vec<Option<usize>> = vec![None; nodes.len()];
        let (mut order, mut stack) = (Vec::new(), vec![targets[ENTRY], EXIT, ENTRY]);
        while let Some(node) = stack.pop() {
            if numbers[node].is_none() {
                numbers[node] = Some(order.len());
                order.push(node);
                stack.extend(
                    nodes[node].arcs.iter().rev().filter(|_| node != ENTRY).map(|arc| targets[arc.to]),
                );
            }
        }
        let mut kept: Vec<Node> = order.into_iter().map(|node| std::mem::take(&mut nodes[node])).collect();
        // gcov takes the last node for the exit as well, so every return passes through one that has no line.
        let last = kept.len();
        for arc in kept.iter_mut().flat_map(|node| &mut node.arcs) {
            arc.to = if arc.to == EXIT && arc.spot.is_some() {
                last
            } else {
                numbers[targets[arc.to]].expect("it was reached")
            };
        }
        kept.push(Node::default());
        kept[last].lead(EXIT, None);
        *nodes = kept;
    }

    /// Fake arcs cannot be counted, so they come first. Then come those that close loops, which run most often.
    fn choose_tree(&mut self) {
        let mut leaders: Vec<usize> = (0..self.nodes.len()).collect();
        leaders[EXIT] = ENTRY;
        let mut join = |ends: [usize; 2]| {
            let [a, b] = ends.map(|mut node| {
                while leaders[node] != node {
                    leaders[node] = leaders[leaders[node]];
                    node = leaders[node];
                }
                node
            });
            leaders[a.max(b)] = a.min(b);
            a != b
        };
        for round in 0..3 {
            for (from, node) in self.nodes.iter_mut().enumerate() {
                for arc in &mut node.arcs {
                    arc.is_on_tree |=
                        [arc.spot.is_none(), arc.to <= from, true][round] && join([from, arc.to]);
                }
            }
        }
    }

    /// Where the counters go, in their order.
    pub(super) fn counted(&self) -> impl Iterator<Item = Spot> {
        self.nodes.iter().flat_map(|node| &node.arcs).filter(|arc| !arc.is_on_tree).filter_map(|arc| arc.spot)
    }
}
