//! Copy elimination on dependence graphs (Colombet, chapter 8).
//!
//! Recolouring keeps the order of instructions; this changes it. A move disappears if the definition of
//! its source can sink below the parallel copy and write the destination itself, or if all the uses of its
//! destination can rise above the copy and read the source. Whatever depends on a moving instruction moves
//! with it. The rest of the copy is split in two, since some of its moves may have to stay on their side of those
//! instructions; the move stays if one would have to be on both, which is a cycle. The graph is not stored: each
//! attempt derives the dependences that it needs from the lines near the copy.

use super::block::REACH;
use super::body::{Body, Line, named, reads, rename, writes};
use super::shuffle::{Move, Shuffle};
use crate::mir::{Inst, InstFlags, Opcode, Operand, RegSet};

/// What some instructions touch, taken together.
#[derive(Clone, Copy, Default)]
struct Footprint {
    reads: RegSet,
    writes: RegSet,
    may_load: bool,
    has_effect: bool,
}

impl Footprint {
    fn of(inst: &Inst) -> Footprint {
        let computes = inst.flags.intersects(InstFlags::PURE | InstFlags::REMAT) && !inst.is_call();
        let reads_memory = inst.flags.contains(InstFlags::LOADS)
            || inst.operands.iter().any(|operand| operand.slot().is_some());
        Footprint {
            reads: reads(inst),
            writes: writes(inst),
            may_load: !computes || reads_memory,
            has_effect: !computes && inst.opcode != Opcode::RELOAD,
        }
    }

    fn and(self, other: Footprint) -> Footprint {
        Footprint {
            reads: self.reads | other.reads,
            writes: self.writes | other.writes,
            may_load: self.may_load || other.may_load,
            has_effect: self.has_effect || other.has_effect,
        }
    }

    fn is_ordered_with(self, other: Footprint) -> bool {
        !((self.writes & (other.reads | other.writes)) | (self.reads & other.writes)).is_empty()
            || (self.has_effect && other.may_load)
            || (other.has_effect && self.may_load)
    }
}

/// The moves that cannot cross instructions with this footprint, and the others. A move that is held back holds
/// those that it `binds`.
fn split(copy: &Shuffle, footprint: Footprint, binds: impl Fn(Move, Move) -> bool) -> [Shuffle; 2] {
    let (mut held, mut free) = (Shuffle::default(), copy.clone());
    let is_ordered = |step: Move| {
        (footprint.reads | footprint.writes).contains(step.to) || footprint.writes.contains(step.from)
    };
    while let Some(index) =
        free.0.iter().position(|&step| is_ordered(step) || held.0.iter().any(|&other| binds(other, step)))
    {
        held.0.push(free.0.remove(index));
    }
    [held, free]
}

impl Body {
    pub(super) fn reorder_away_copies(&mut self) {
        let mut line = 0;
        while line < self.lines.len() {
            let moves = self.lines[line].shuffle.0.clone();
            let moved = moves
                .into_iter()
                .find_map(|step| self.sink_definition(line, step).or_else(|| self.raise_uses(line, step)));
            line = moved.unwrap_or(line + 1);
        }
    }

    fn without(&self, line: usize, step: Move) -> Shuffle {
        Shuffle(self.lines[line].shuffle.0.iter().copied().filter(|&other| other != step).collect())
    }

    /// Divides the instructions at `indices` into the seeds with all that is ordered with them, and the
    /// rest. It also tells what the former touch, but for the register that is `renamed`. `None` if one of them names
    /// that register, or touches the other end of `step`.
    fn dragged(
        &self,
        indices: impl Iterator<Item = usize>,
        is_seed: impl Fn(usize) -> bool,
        step: Move,
        renamed: RegSet,
    ) -> Option<([Vec<usize>; 2], Footprint)> {
        let (mut footprint, mut parts) = (Footprint::default(), [Vec::new(), Vec::new()]);
        for index in indices {
            let own = Footprint::of(&self.lines[index].inst);
            let moves = is_seed(index) || own.is_ordered_with(footprint);
            if moves {
                footprint = footprint.and(own);
                if !(named(&self.lines[index].inst) & renamed).is_empty() {
                    return None;
                }
            }
            parts[usize::from(!moves)].push(index);
        }
        (footprint.reads, footprint.writes) = (footprint.reads - renamed, footprint.writes - renamed);
        let ends = RegSet::of(&[step.to, step.from]);
        ((footprint.reads | footprint.writes) & ends).is_empty().then_some((parts, footprint))
    }

    /// Puts the instructions of `range` in `order`, with `copy` before the one at `position` in it.
    fn rearrange(
        &mut self,
        range: std::ops::Range<usize>,
        order: &[usize],
        position: usize,
        copy: Shuffle,
    ) -> usize {
        let insts: Vec<Inst> = order.iter().map(|&index| self.lines[index].inst.clone()).collect();
        for (line, inst) in self.lines[range.clone()].iter_mut().zip(insts) {
            line.inst = inst;
        }
        let line = range.start + position;
        let Line { shuffle, live, .. } = &self.lines[range.end];
        let live_below = shuffle.live_before(*live);
        self.lines[line].shuffle =
            self.lines[line].shuffle.then(&copy, copy.written() | self.lines[line].shuffle.written());
        self.update_liveness(range, live_below);
        line
    }

    /// If it succeeds, the line that the rest of the copy is at.
    fn sink_definition(&mut self, line: usize, step: Move) -> Option<usize> {
        let rest = self.without(line, step);
        let source = RegSet::EMPTY.with(step.from);
        if rest.read().contains(step.from) || (self.lines[line].live - rest.written()).contains(step.from) {
            return None;
        }
        let mut plain = (line.saturating_sub(REACH)..line)
            .rev()
            .take_while(|&index| index + 1 == line || self.lines[index + 1].shuffle.is_empty());
        let starts_value = |index: &usize| {
            writes(&self.lines[*index].inst).contains(step.from)
                && !self.lines[*index].live.contains(step.from)
        };
        let definition =
            plain.find(starts_value).filter(|&index| self.lines[index].inst.opcode != Opcode::ENTRY)?;
        let ([sunk, staying], footprint) =
            self.dragged(definition..line, |index| index == definition, step, source)?;
        let [below, above] = split(&rest, footprint, |held, other| other.to == held.from);
        if below.read().contains(step.to) {
            return None;
        }
        sunk.iter().for_each(|&index| {
            rename(&mut self.lines[index].inst, &Shuffle([step].into_iter().collect()), |_| true)
        });
        self.lines[line].shuffle = below;
        Some(self.rearrange(definition..line, &[&staying[..], &sunk[..]].concat(), staying.len(), above))
    }

    fn raise_uses(&mut self, line: usize, step: Move) -> Option<usize> {
        let rest = self.without(line, step);
        let destination = RegSet::EMPTY.with(step.to);
        let mut plain = (line..self.last().min(line + REACH))
            .take_while(|&index| index == line || self.lines[index].shuffle.is_empty());
        let last_use = plain.find(|&index| !self.live_above(index + 1).contains(step.to))?;
        let touches = |index: usize| reads(&self.lines[index].inst).contains(step.to);
        let ([mut raised, mut staying], footprint) =
            self.dragged((line..=last_use).rev(), touches, step, destination)?;
        let [above, below] = split(&rest, footprint, |held, other| other.from == held.to);
        if above.written().contains(step.from) {
            return None;
        }
        // A raised instruction that writes the value anew would destroy the source.
        let is_rewritten = (line..=last_use).any(|index| writes(&self.lines[index].inst).contains(step.to));
        if is_rewritten || !self.lines[last_use + 1].shuffle.is_empty() && staying.is_empty() {
            return None;
        }
        raised.reverse();
        staying.reverse();
        let back = Shuffle([step].into_iter().collect()).inverse();
        raised.iter().for_each(|&index| rename(&mut self.lines[index].inst, &back, Operand::is_use));
        self.lines[line].shuffle = above;
        let moved_to = self.rearrange(
            line..last_use + 1,
            &[&raised[..], &staying[..]].concat(),
            raised.len(),
            Shuffle::default(),
        );
        self.lines[moved_to].shuffle = below;
        self.update_liveness(line..moved_to, self.live_above(moved_to));
        Some(moved_to)
    }
}
