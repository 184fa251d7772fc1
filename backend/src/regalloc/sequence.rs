//! Orders the moves of a parallel copy so that none destroys what another has yet to read.
//!
//! Each place has at most one writer, so the moves form trees that hang from cycles. The trees are done
//! from their leaves, and what remains is handed over cycle by cycle. The work is linear.

/// Indices into the moves.
pub(super) enum Step<'a> {
    Move(usize),
    /// Each of these moves reads what the next one writes, and the last what the first writes.
    Cycle(&'a [usize]),
}

#[derive(Clone, Copy, Default)]
struct PlaceState {
    readers: u32,
    writer: Option<u32>,
}

#[derive(Default)]
pub(super) struct Sequencer {
    /// All default between calls.
    places: Vec<PlaceState>,
    cycle: Vec<usize>,
}

impl Sequencer {
    /// `moves` are `[destination, source]`, with places named by small numbers. Those that go nowhere
    /// are left out.
    pub(super) fn order(&mut self, moves: &[[usize; 2]], mut emit: impl FnMut(Step)) {
        let real = || moves.iter().enumerate().filter(|(_, [to, from])| to != from);
        for (index, &[to, from]) in real() {
            if self.places.len() <= to.max(from) {
                self.places.resize(to.max(from) + 1, PlaceState::default());
            }
            self.places[from].readers += 1;
            self.places[to].writer = Some(index as u32);
        }
        for (_, &[mut place, _]) in real() {
            while self.places[place].readers == 0
                && let Some(index) = self.take_writer(place, moves)
            {
                emit(Step::Move(index));
                place = moves[index][1];
            }
        }
        for (_, &[mut place, _]) in real() {
            self.cycle.clear();
            while let Some(index) = self.take_writer(place, moves) {
                self.cycle.push(index);
                place = moves[index][1];
            }
            if !self.cycle.is_empty() {
                emit(Step::Cycle(&self.cycle));
            }
        }
    }

    fn take_writer(&mut self, place: usize, moves: &[[usize; 2]]) -> Option<usize> {
        let index = self.places[place].writer.take()? as usize;
        self.places[moves[index][1]].readers -= 1;
        Some(index)
    }
}
