//! Minimum cuts, by Dinic's algorithm, in a network that is cleared and reused.
//!
//! Most arcs would lead from the source or to the sink. Each node keeps their balance in their place, so the flow
//! that passes through one node alone takes no search.

pub(super) type Node = u32;

pub(super) const SOURCE: Node = 0;
pub(super) const SINK: Node = 1;
pub(super) const UNCUTTABLE: u64 = u64::MAX / 4;

/// Each phase is a pass over the network. Those of real functions need a handful.
const PHASE_BUDGET: usize = 48;
const NONE: u32 = u32::MAX;

/// Arcs come in pairs: arc `a ^ 1` is the reverse of arc `a`.
struct Arc {
    to: Node,
    next: u32,
    residue: u64,
}

#[derive(Default)]
pub(super) struct Network {
    arcs: Vec<Arc>,
    first_arc: Vec<u32>,
    /// What the source can still send to the node or, if negative, what the node can still send to the sink.
    balance: Vec<i64>,
    /// The distance from the source over arcs that are not full.
    level: Vec<u32>,
    untried: Vec<u32>,
    work: Vec<u32>,
}

impl Network {
    pub(super) fn clear(&mut self) {
        self.arcs.clear();
        self.first_arc.clear();
        self.first_arc.extend([NONE, NONE]);
        self.balance.clear();
        self.balance.extend([0, 0]);
    }

    pub(super) fn add_node(&mut self) -> Node {
        self.first_arc.push(NONE);
        self.balance.push(0);
        self.first_arc.len() as Node - 1
    }

    /// It costs `capacity` to have `from` on the source's side and `to` on the sink's.
    #[inline]
    pub(super) fn add_arc(&mut self, from: Node, to: Node, capacity: u64) {
        let mut credit = |node: Node, amount: i64| {
            self.balance[node as usize] = self.balance[node as usize].saturating_add(amount);
        };
        match (from, to) {
            (SINK, _) | (_, SOURCE) | (SOURCE, SINK) => {}
            (SOURCE, _) => credit(to, capacity as i64),
            (_, SINK) => credit(from, -(capacity as i64)),
            _ if from == to => {}
            _ => {
                let arc = self.arcs.len() as u32;
                let [forth, back] = [(from, to, arc), (to, from, arc + 1)].map(|(from, to, arc)| Arc {
                    to,
                    next: std::mem::replace(&mut self.first_arc[from as usize], arc),
                    residue: 0,
                });
                self.arcs.extend([Arc { residue: capacity, ..forth }, back]);
            }
        }
    }

    /// Finds the minimum cut that is nearest the source. If the budget runs out the answer is false, and
    /// the sides are those of some dearer cut, which may cross an uncuttable arc into the sink.
    pub(super) fn cut(&mut self) -> bool {
        for _ in 0..PHASE_BUDGET {
            if !self.find_levels() {
                return true;
            }
            self.untried.clone_from(&self.first_arc);
            for node in 0..self.balance.len() {
                if self.balance[node] > 0 {
                    self.saturate_shortest_paths(node);
                }
            }
        }
        !self.find_levels()
    }

    pub(super) fn is_with_source(&self, node: Node) -> bool {
        self.level[node as usize] != NONE
    }

    /// Whether the sink can still be reached.
    fn find_levels(&mut self) -> bool {
        self.level.clear();
        self.level.extend(self.balance.iter().map(|&balance| if balance > 0 { 0 } else { NONE }));
        self.work.clear();
        self.work.extend((0..).zip(&self.level).filter(|pair| *pair.1 == 0).map(|pair| pair.0));
        self.level[SOURCE as usize] = 0;
        let (mut done, mut reaches_sink) = (0, false);
        while let Some(&node) = self.work.get(done) {
            done += 1;
            reaches_sink |= self.balance[node as usize] < 0;
            let mut next = self.first_arc[node as usize];
            while let Some(arc) = self.arcs.get(next as usize) {
                if arc.residue > 0 && self.level[arc.to as usize] == NONE {
                    self.level[arc.to as usize] = self.level[node as usize] + 1;
                    self.work.push(arc.to);
                }
                next = arc.next;
            }
        }
        reaches_sink
    }

    /// Sends on what `start` gets from the source. A path ends at any node that leads to the sink, whatever its level:
    /// paths of all lengths then fill in one phase.
    fn saturate_shortest_paths(&mut self, start: usize) {
        let path = &mut self.work;
        path.clear();
        while self.balance[start] > 0 {
            let node = path.last().map_or(start, |&arc| self.arcs[arc as usize].to as usize);
            if self.balance[node] < 0 {
                let ends = self.balance[start].unsigned_abs().min(self.balance[node].unsigned_abs());
                let flow = path.iter().map(|&arc| self.arcs[arc as usize].residue).fold(ends, u64::min);
                for &arc in path.iter() {
                    self.arcs[arc as usize].residue -= flow;
                    self.arcs[arc as usize ^ 1].residue += flow;
                }
                self.balance[start] -= flow as i64;
                self.balance[node] += flow as i64;
                let full = path.iter().position(|&arc| self.arcs[arc as usize].residue == 0);
                path.truncate(full.unwrap_or(path.len()));
            } else if let Some(arc) = self.arcs.get(self.untried[node] as usize) {
                if arc.residue > 0 && self.level[arc.to as usize] == self.level[node] + 1 {
                    path.push(self.untried[node]);
                } else {
                    self.untried[node] = arc.next;
                }
            } else if path.pop().is_some() {
                self.level[node] = NONE;
            } else {
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_cut_is_the_cheapest_of_all() {
        let (mut random, mut network) = (fastrand::Rng::with_seed(1), Network::default());
        for _ in 0..500 {
            network.clear();
            let count = random.u32(3..10);
            (2..count).for_each(|_| _ = network.add_node());
            let arcs: Vec<_> = (0..3 * count)
                .map(|_| (random.u32(..count), random.u32(..count), random.u64(1..20)))
                .collect();
            arcs.iter().for_each(|&(from, to, capacity)| network.add_arc(from, to, capacity));
            assert!(network.cut());
            let cost = |side: u32| -> u64 {
                arcs.iter().filter(|arc| side >> arc.0 & !side >> arc.1 & 1 == 1).map(|arc| arc.2).sum()
            };
            let found = (0..count).filter(|&node| network.is_with_source(node)).map(|node| 1 << node).sum();
            assert_eq!(found & 3, 1);
            assert_eq!(Some(cost(found)), (1..1 << count).step_by(4).map(cost).min());
        }
    }
}
