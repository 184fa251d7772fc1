//! A bound on what motion within blocks can achieve, for `-fstats`.
//!
//! A move goes away only if the value can be given its new register from its definition on, or can keep the old one
//! until its last use. The move is *anchored* if the value comes from another block or a named register and also goes
//! to one, or if the move duplicates it.

use super::body::{Body, named, renewed};
use super::shuffle::Move;
use crate::mir::RegSet;

impl Body {
    pub(super) fn anchored_moves(&self) -> usize {
        // After the copy of each line, the registers whose values end in this block in a use that can be renamed.
        let mut loose_below = vec![RegSet::EMPTY; self.lines.len()];
        for (index, line) in self.lines[..self.last()].iter().enumerate().rev() {
            let ending = (line.live - self.live_above(index + 1)) | renewed(&line.inst);
            loose_below[index] = (loose_below[index + 1] | ending) - named(&line.inst);
        }
        let (mut loose_above, mut count) = (RegSet::EMPTY, 0);
        for (line, loose_below) in self.lines.iter().zip(loose_below) {
            let staying = line.live - line.shuffle.written();
            let is_anchored = |&&Move { to, from, .. }: &&Move| {
                staying.contains(from) || !(loose_above.contains(from) || loose_below.contains(to))
            };
            count += line.shuffle.0.iter().filter(is_anchored).count();
            loose_above = (loose_above | line.shuffle.written() | renewed(&line.inst)) - named(&line.inst);
        }
        count
    }
}
