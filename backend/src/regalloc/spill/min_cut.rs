//! Minimum cuts, by Dinic's algorithm, in a network that is cleared and reused.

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
    }

    pub(super) fn add_node(&mut self) -> Node {
        self.first_arc.push(NONE);
        self.first_arc.len() as Node - 1
    }

    /// It costs `capacity` to have `from` on the source's side and `to` on the sink's.
    pub(super) fn add_arc(&mut self, from: Node, to: Node, capacity: u64) {
        if from == SINK || to == SOURCE || from == to || (from, to) == (SOURCE, SINK) {
            return;
        }
        for (from, to, residue) in [(from, to, capacity), (to, from, 0)] {
            let next = std::mem::replace(&mut self.first_arc[from as usize], self.arcs.len() as u32);
            self.arcs.push(Arc { to, next, residue });
        }
    }

    /// Finds the minimum cut that is nearest the source. If the budget runs out the answer is false, and
    /// the sides are those of some dearer cut, which may cross an uncuttable arc into the sink.
    pub(super) fn cut(&mut self) -> bool {
        for _ in 0..PHASE_BUDGET {
            if !self.find_levels() {
                return true;
            }
            self.saturate_shortest_paths();
        }
        !self.find_levels()
    }

    pub(super) fn is_with_source(&self, node: Node) -> bool {
        node != SINK && self.level[node as usize] != NONE
    }

    /// Whether the sink can still be reached.
    fn find_levels(&mut self) -> bool {
        self.level.clear();
        self.level.resize(self.first_arc.len(), NONE);
        self.level[SOURCE as usize] = 0;
        self.work.clear();
        self.work.push(SOURCE);
        let mut done = 0;
        while let Some(&node) = self.work.get(done) {
            done += 1;
            let mut next = if node == SINK { NONE } else { self.first_arc[node as usize] };
            while let Some(arc) = self.arcs.get(next as usize) {
                if arc.residue > 0 && self.level[arc.to as usize] == NONE {
                    self.level[arc.to as usize] = self.level[node as usize] + 1;
                    self.work.push(arc.to);
                }
                next = arc.next;
            }
        }
        self.level[SINK as usize] != NONE
    }

    /// Any arc into the sink is taken, whatever its level: paths of all lengths then fill in one phase.
    fn saturate_shortest_paths(&mut self) {
        self.untried.clone_from(&self.first_arc);
        let path = &mut self.work;
        path.clear();
        loop {
            let node = path.last().map_or(SOURCE, |&arc| self.arcs[arc as usize].to) as usize;
            if node == SINK as usize {
                let flow = path.iter().map(|&arc| self.arcs[arc as usize].residue).min().unwrap_or(0);
                for &arc in path.iter() {
                    self.arcs[arc as usize].residue -= flow;
                    self.arcs[arc as usize ^ 1].residue += flow;
                }
                path.truncate(path.iter().position(|&arc| self.arcs[arc as usize].residue == 0).unwrap_or(0));
            } else if let Some(arc) = self.arcs.get(self.untried[node] as usize) {
                let leads_on = arc.to == SINK || self.level[arc.to as usize] == self.level[node] + 1;
                if arc.residue > 0 && leads_on {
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
