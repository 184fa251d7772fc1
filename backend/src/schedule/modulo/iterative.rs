//! Iterative modulo scheduling (Rau, "Iterative modulo scheduling", 1994), from the bottom up.
//!
//! Nodes are placed one at a time in a reservation table of as many rows as the initiation interval. One that
//! finds no room takes a place by force, and whatever it collides with is placed again, until a budget is spent.
//!
//! There are two departures from the paper. Time runs backwards from the branch that closes the loop, so a value
//! is made just before it is needed, which keeps lifetimes short. And the row after that branch offers nothing,
//! since it is the cycle that a taken branch loses; a latency may still run through it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::graph::{Edge, Graph};
use super::unroll::Unrolled;
use crate::schedule::Resources;

/// How often each node may be placed, on average.
const BUDGET: usize = 5;

pub(super) struct Schedule {
    /// The cycles of one pass, those lost to the taken branch included.
    pub(super) interval: i32,
    /// How many cycles before the latch of its own pass each node issues.
    pub(super) leads: Vec<i32>,
    /// What is taken of each row.
    pub(super) taken: Vec<Resources>,
}

impl Schedule {
    pub(super) fn row(&self, lead: i32) -> usize {
        lead.rem_euclid(self.interval) as usize
    }

    /// How many passes ahead of the latch a node runs.
    pub(super) fn stage(&self, node: usize) -> i32 {
        self.leads[node] / self.interval
    }
}

/// Which nodes choose their places first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Priority {
    /// Those nearest to the end of the pass.
    Time,
    /// Those on recurrences that have no cycle to spare.
    Recurrences,
    /// Those that need the busiest unit.
    Unit(usize),
}

pub(super) struct Problem<'a> {
    pub(super) pass: &'a Unrolled,
    pub(super) graph: &'a Graph,
    pub(super) capacity: Resources,
    /// The cycles that the taken branch loses.
    pub(super) bubble: i32,
}

impl Problem<'_> {
    /// The least lead of each node, or `None` if a recurrence does not fit the interval. The copies of the body
    /// are spread evenly over it, so that few iterations are in flight at once.
    pub(super) fn least_leads(&self, interval: i32) -> Option<Vec<i32>> {
        let copies = self.pass.shape.copies as i32;
        let pace = |copy: u32| (copies - 1 - copy as i32) * (interval - self.bubble) / copies;
        let mut leads: Vec<i32> = self.pass.nodes.iter().map(|node| pace(node.copy)).collect();
        let fits = self.graph.raise(&mut leads, |edge| Some(length(edge, interval)));
        (fits && leads[self.pass.latch] == 0).then_some(leads)
    }

    pub(super) fn solve(&self, interval: i32, least: &[i32], priority: Priority) -> Option<Schedule> {
        let count = self.pass.nodes.len();
        let keys = self.keys(interval, least, priority);
        let mut table = Table {
            problem: self,
            schedule: Schedule {
                interval,
                leads: vec![-1; count],
                taken: vec![Resources::NONE; interval as usize],
            },
            rows: vec![SmallVec::new(); interval as usize],
            is_placed: vec![false; count],
            waiting: (0..count)
                .filter(|&node| node != self.pass.latch)
                .map(|node| Reverse((keys[node], node)))
                .collect(),
            keys,
        };
        table.schedule.taken[(interval - self.bubble) as usize..].fill(self.capacity);
        table.place(self.pass.latch, 0);
        for _ in 0..BUDGET * count {
            let Some(Reverse((_, node))) = table.waiting.pop() else { return Some(table.schedule) };
            table.schedule_node(node, least[node])?;
        }
        None
    }

    /// Lower keys go first.
    fn keys(&self, interval: i32, least: &[i32], priority: Priority) -> Vec<Key> {
        let nodes = &self.pass.nodes;
        let mut depth = vec![0; nodes.len()];
        for node in 0..nodes.len() {
            let within = self.graph.preds[node].iter().filter(|edge| edge.distance == 0);
            depth[node] = within.map(|edge| depth[edge.from] + edge.latency).max().unwrap_or(0);
        }
        let is_tight = (priority == Priority::Recurrences).then(|| self.tight_nodes(interval, least));
        let key = |node: usize| {
            // The step of a counter that only floating nodes read fills any slot that is left.
            let is_free =
                self.graph.succs(node).iter().all(|edge| edge.to == node) && nodes[node].origin.is_none();
            let is_first = match priority {
                Priority::Time => false,
                Priority::Recurrences => is_tight.as_ref().is_some_and(|is_tight| is_tight[node]),
                Priority::Unit(kind) => nodes[node].is_anchored && nodes[node].demand.0[kind] > 0,
            };
            let is_plain = nodes[node].demand.0[1..].iter().all(|&taken| taken == 0);
            let is_other_unit = matches!(priority, Priority::Unit(kind) if nodes[node].demand.0[kind] == 0);
            let class = if is_first { 0 } else { 1 + u8::from(is_free) };
            (
                class,
                least[node] + i32::from(is_other_unit),
                !nodes[node].is_anchored && is_plain,
                Reverse(depth[node]),
            )
        };
        (0..nodes.len()).map(key).collect()
    }

    /// The nodes on cycles of edges that have next to no slack, and on the paths between those.
    fn tight_nodes(&self, interval: i32, least: &[i32]) -> Vec<bool> {
        let is_tight = |edge: &&Edge| least[edge.from] - least[edge.to] - length(edge, interval) <= 2;
        let mut stays = vec![true; least.len()];
        loop {
            let mut is_settled = true;
            for node in (0..least.len()).chain((0..least.len()).rev()) {
                if stays[node]
                    && !(self.graph.succs(node).iter().filter(is_tight).any(|edge| stays[edge.to])
                        && self.graph.preds[node].iter().filter(is_tight).any(|edge| stays[edge.from]))
                {
                    (stays[node], is_settled) = (false, false);
                }
            }
            if is_settled {
                return stays;
            }
        }
    }
}

/// By how much the lead of an edge's source has to exceed that of its target.
fn length(edge: &Edge, interval: i32) -> i32 {
    edge.latency - interval * edge.distance
}

type Key = (u8, i32, bool, Reverse<i32>);

struct Table<'a> {
    problem: &'a Problem<'a>,
    /// A node that is not placed keeps its last lead.
    schedule: Schedule,
    rows: Vec<SmallVec<[usize; 4]>>,
    is_placed: Vec<bool>,
    keys: Vec<Key>,
    waiting: BinaryHeap<Reverse<(Key, usize)>>,
}

impl Table<'_> {
    fn place(&mut self, node: usize, lead: i32) {
        let row = self.schedule.row(lead);
        self.schedule.taken[row] = self.schedule.taken[row] + self.problem.pass.nodes[node].demand;
        self.rows[row].push(node);
        (self.schedule.leads[node], self.is_placed[node]) = (lead, true);
    }

    /// `None` for the latch, which stays.
    fn evict(&mut self, node: usize) -> Option<()> {
        let row = self.schedule.row(self.schedule.leads[node]);
        self.schedule.taken[row] = self.schedule.taken[row] - self.problem.pass.nodes[node].demand;
        self.rows[row].retain(|other| *other != node);
        self.is_placed[node] = false;
        self.waiting.push(Reverse((self.keys[node], node)));
        (node != self.problem.pass.latch).then_some(())
    }

    fn schedule_node(&mut self, node: usize, least: i32) -> Option<()> {
        let Problem { pass, graph, capacity, bubble } = *self.problem;
        let (interval, demand) = (self.schedule.interval, pass.nodes[node].demand);
        let leads = &self.schedule.leads;
        let after = graph.succs(node).iter().filter(|edge| self.is_placed[edge.to]);
        let lowest = after.map(|edge| leads[edge.to] + length(edge, interval)).fold(0, i32::max);
        let first = lowest.max(least);
        let last = if pass.nodes[node].is_anchored { interval - 1 - bubble } else { first + interval - 1 };
        let before = graph.preds[node].iter().filter(|edge| self.is_placed[edge.from]);
        let highest = before.map(|edge| leads[edge.from] - length(edge, interval)).fold(last, i32::min);
        let has_room = |lead: &i32| (self.schedule.taken[self.schedule.row(*lead)] + demand).fits(capacity);
        // The pace gives way before anything is evicted.
        let free = (first..=highest)
            .find(has_room)
            .or_else(|| (lowest..first.min(highest + 1)).rev().find(has_room));
        let lead = match free {
            Some(lead) => lead,
            None => self.make_room(node, first.min(last).max(lowest), last)?,
        };
        self.place(node, lead);
        for edge in &graph.preds[node] {
            if self.is_placed[edge.from] && self.schedule.leads[edge.from] < lead + length(edge, interval) {
                self.evict(edge.from)?;
            }
        }
        Some(())
    }

    /// Evicts nodes from a row between the two leads, and gives the lead that then has room. A node never takes
    /// its last place again if there is another, so two cannot evict each other for ever.
    fn make_room(&mut self, node: usize, first: i32, last: i32) -> Option<i32> {
        let Problem { pass, capacity, bubble, .. } = *self.problem;
        let demand = pass.nodes[node].demand;
        let is_possible = |lead: &i32| match self.schedule.row(*lead) as i32 {
            0 => (pass.nodes[pass.latch].demand + demand).fits(capacity),
            row => row < self.schedule.interval - bubble,
        };
        let start = first.max(self.schedule.leads[node] + 1);
        let lead = (start..=last).chain(first..start.min(last + 1)).find(is_possible)?;
        let row = self.schedule.row(lead);
        loop {
            let wanted = self.schedule.taken[row] + demand;
            let Some(kind) = (0..Resources::KINDS).rev().find(|&kind| wanted.0[kind] > capacity.0[kind])
            else {
                return Some(lead);
            };
            let holders = self.rows[row]
                .iter()
                .filter(|&&other| other != pass.latch && pass.nodes[other].demand.0[kind] > 0);
            self.evict(
                *holders
                    .max_by_key(|&&other| (self.keys[other].0, self.keys[other].2, self.keys[other].1))?,
            )?;
        }
    }
}
