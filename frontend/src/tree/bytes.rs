//! The bytes of an object, of which long stretches of zeros take no memory.

use std::collections::BTreeMap;
use std::ops::Range;

/// A run grows over this many zeros to take in a later byte. Past them a new run starts.
const LONGEST_GAP: u64 = 4096;
/// A new run starts at a multiple of this, so that writes in falling order do not make a run each.
const RUN_ALIGNMENT: u64 = 256;

/// An endless sequence of bytes, which are zero until they are written.
#[derive(Clone, Debug, Default)]
pub(crate) struct SparseBytes {
    /// The run at offset zero, which is the only one of most objects.
    first: Vec<u8>,
    /// The other runs, by their offsets. No two runs overlap.
    later: BTreeMap<u64, Vec<u8>>,
}

impl SparseBytes {
    /// The bytes from offset zero up to the first long stretch of zeros.
    pub(crate) fn leading(&self) -> &[u8] {
        &self.first
    }

    /// Each run with its offset, in rising order.
    pub(crate) fn runs(&self) -> impl Iterator<Item = (u64, &[u8])> {
        let later = self.later.iter().map(|(&start, run)| (start, &run[..]));
        [(0, &self.first[..])].into_iter().chain(later)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.runs().all(|(_, run)| run.iter().all(|&byte| byte == 0))
    }

    /// The offset of the last run that starts at or before `offset`.
    fn start_before(&self, offset: u64) -> u64 {
        self.later.range(..=offset).next_back().map_or(0, |(&start, _)| start)
    }

    fn run_mut(&mut self, start: u64) -> &mut Vec<u8> {
        if start == 0 { &mut self.first } else { self.later.entry(start).or_default() }
    }

    pub(crate) fn write(&mut self, mut offset: u64, mut bytes: &[u8]) {
        if offset == self.first.len() as u64 && self.later.is_empty() && bytes.iter().any(|&byte| byte != 0) {
            return self.first.extend_from_slice(bytes);
        }
        if bytes.iter().all(|&byte| byte == 0) {
            return self.clear(offset..offset + bytes.len() as u64);
        }
        while !bytes.is_empty() {
            let room = self.later.range(offset + 1..).next().map_or(u64::MAX, |(&next, _)| next - offset);
            let part;
            (part, bytes) = bytes.split_at(room.min(bytes.len() as u64) as usize);
            let mut start = self.start_before(offset);
            if offset > start + self.run_mut(start).len() as u64 + LONGEST_GAP {
                start = offset - offset % RUN_ALIGNMENT;
            }
            let (run, at) = (self.run_mut(start), (offset - start) as usize);
            run.resize(run.len().max(at + part.len()), 0);
            run[at..at + part.len()].copy_from_slice(part);
            offset += part.len() as u64;
        }
    }

    pub(crate) fn clear(&mut self, range: Range<u64>) {
        let from = self.start_before(range.start);
        let later = self.later.range_mut(from..range.end.max(from)).map(|(&start, run)| (start, run));
        for (start, run) in [(0, &mut self.first)].into_iter().chain(later) {
            let shared = overlap(start, run.len(), &range);
            run[shared].fill(0);
        }
    }

    /// The stored parts of a range, each with its offset in that range.
    fn parts_in(&self, range: Range<u64>) -> impl Iterator<Item = (u64, &[u8])> {
        let from = self.start_before(range.start);
        let later = self.later.range(from..range.end.max(from)).map(|(&start, run)| (start, run));
        [(0, &self.first)].into_iter().chain(later).filter_map(move |(start, run)| {
            let part = &run[overlap(start, run.len(), &range)];
            (!part.is_empty()).then(|| (start.saturating_sub(range.start), part))
        })
    }

    /// Fills `buffer`, which is all zeros, with the bytes from `offset` on.
    pub(crate) fn read(&self, offset: u64, buffer: &mut [u8]) {
        for (at, part) in self.parts_in(offset..offset + buffer.len() as u64) {
            buffer[at as usize..][..part.len()].copy_from_slice(part);
        }
    }

    /// The bytes of a range, moved to offset zero.
    pub(crate) fn slice(&self, range: Range<u64>) -> SparseBytes {
        let mut slice = SparseBytes::default();
        self.parts_in(range).for_each(|(at, part)| slice.write(at, part));
        slice
    }
}

/// The indices at which a run meets a range of offsets.
fn overlap(start: u64, length: usize, range: &Range<u64>) -> Range<usize> {
    let index = |offset: u64| offset.saturating_sub(start).min(length as u64) as usize;
    index(range.start)..index(range.end)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_reads_as_a_plain_array_does() {
        const SIZE: usize = 100_000;
        let mut random = fastrand::Rng::with_seed(1);
        let (mut sparse, mut plain) = (SparseBytes::default(), vec![0; SIZE]);
        for step in 0..400 {
            let length = random.usize(1..if step % 50 == 49 { 9000 } else { 20 });
            let (at, byte) = (random.usize(..SIZE - length), random.u8(..4));
            sparse.write(at as u64, &vec![byte; length]);
            plain[at..at + length].fill(byte);
            let from = random.usize(..SIZE);
            let mut read = vec![0; SIZE - from];
            sparse.slice(from as u64..SIZE as u64).read(0, &mut read);
            assert!(read == plain[from..], "step {step}");
        }
    }

    #[test]
    fn zeros_between_distant_bytes_are_not_stored() {
        let mut sparse = SparseBytes::default();
        sparse.write(1 << 40, &[1]);
        sparse.write(0, &[1]);
        assert_eq!(sparse.runs().map(|(_, run)| run.len()).sum::<usize>(), 2);
    }
}
