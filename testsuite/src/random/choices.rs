//! The source of every decision of the generator: random numbers, which it records, or a record, which it
//! replays.
//!
//! The reducer edits records and never C text, as Hypothesis does (MacIver and Donaldson, 2020). Any record
//! replays to a program without undefined behaviour, so no reduction can go astray. For that to shrink
//! programs, choice 0 must be the simplest, since a record that has run out gives zeros.

use std::ops::Range;

use fastrand::Rng;

/// The decisions behind one piece of a program, and behind the pieces in it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Record {
    /// What the piece is. A record may take the place of another of the same kind.
    pub(crate) kind: &'static str,
    pub(crate) numbers: Vec<u32>,
    pub(crate) pieces: Vec<Record>,
}

impl Record {
    /// What the reducer makes smaller.
    pub(crate) fn size(&self) -> u64 {
        let own: u64 = self.numbers.iter().map(|&number| 64 + u64::from(number.min(63))).sum();
        64 + own + self.pieces.iter().map(Record::size).sum::<u64>()
    }
}

/// A piece that is being written.
struct Open {
    written: Record,
    numbers_to_replay: std::vec::IntoIter<u32>,
    pieces_to_replay: std::vec::IntoIter<Record>,
}

pub(crate) struct Choices {
    /// `None` in a replay.
    random: Option<Rng>,
    open: Vec<Open>,
}

impl Choices {
    pub(crate) fn random(seed: u64) -> Choices {
        Choices { random: Some(Rng::with_seed(seed)), ..Choices::replaying(Record::default()) }
    }

    pub(crate) fn replaying(record: Record) -> Choices {
        let mut choices = Choices { random: None, open: Vec::new() };
        choices.push(record.kind, record);
        choices
    }

    /// A number below `bound`, which `draw` gives unless it is replayed.
    pub(crate) fn number(&mut self, bound: u32, draw: impl FnOnce(&mut Rng) -> u32) -> u32 {
        let number = match &mut self.random {
            Some(random) => draw(random),
            None => self.top().numbers_to_replay.next().map_or(0, |number| number % bound),
        };
        self.top().written.numbers.push(number);
        number
    }

    /// How many pieces the open piece has. In a replay it follows the record, so that pieces can be deleted.
    pub(crate) fn length(&mut self, lengths: Range<usize>) -> usize {
        match &mut self.random {
            Some(random) => random.usize(lengths),
            None => self.top().pieces_to_replay.len().min(lengths.end - 1),
        }
    }

    pub(crate) fn open(&mut self, kind: &'static str) {
        let record = self.top().pieces_to_replay.next().unwrap_or_default();
        self.push(kind, record);
    }

    pub(crate) fn close(&mut self) {
        let piece = self.open.pop().expect("a piece is open").written;
        self.top().written.pieces.push(piece);
    }

    pub(crate) fn into_record(mut self) -> Record {
        self.open.swap_remove(0).written
    }

    fn push(&mut self, kind: &'static str, record: Record) {
        self.open.push(Open {
            written: Record { kind, ..Record::default() },
            numbers_to_replay: record.numbers.into_iter(),
            pieces_to_replay: record.pieces.into_iter(),
        });
    }

    fn top(&mut self) -> &mut Open {
        self.open.last_mut().expect("the root is always open")
    }
}
