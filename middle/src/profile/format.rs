//! A profile's file: one record for each build of the program that has run. Reading adds them up.
//!
//! A record is little-endian 64-bit words. It is the program's own table, written as it is:
//!
//! 1. the mark, the version and the number of functions;
//! 2. for each function its [`Heading`], how many values it watches, and its address or zero;
//! 3. each function's counters;
//! 4. each function's *tallies*, of its indirect calls and then of its values;
//! 5. a checksum of all these.
//!
//! A tally is [`PAIRS`] pairs of a key and a count, and the last pair counts all other keys. Addresses are measured from
//! the table, so they are the same in every run. Version 1 had no values, and had each function's words together.

use rustc_hash::FxHashMap;

const MARK: u64 = u64::from_le_bytes(*b"psi-prof");
const VERSION: u64 = 2;
/// The checksum starts at zero. For each word it is multiplied by this odd number, and the word is added.
pub(super) const CHECKSUM_FACTOR: u64 = 0x100_0000_01b3;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Heading {
    /// Hashes of the function's name, and of its edges with the tests that choose among them.
    pub(super) name: u64,
    pub(super) graph: u64,
    pub(super) counters: u64,
    pub(super) calls: u64,
}

pub(super) const PAIRS: usize = 6;
pub(super) const TALLY_BYTES: usize = 16 * PAIRS;

#[derive(Default)]
pub(super) struct Counts {
    pub(super) counters: Vec<u64>,
    /// For each indirect call, how often it reached the function whose name has this hash, or any other.
    pub(super) callees: Vec<FxHashMap<Option<u64>, u64>>,
    /// For each watched value, how often it was this, or anything else.
    pub(super) values: Vec<FxHashMap<Option<u64>, u64>>,
}

pub(super) type Profile = FxHashMap<Heading, Counts>;

/// FNV-1a. Files outlive the compiler that wrote them, so this cannot be a library's changeable hash.
pub(super) fn hash(bytes: impl Iterator<Item = u8>) -> u64 {
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

/// Where the parts of a record are, in bytes. Each ends where the next starts, and the last before the checksum.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) counters: usize,
    pub(super) tallies: usize,
    pub(super) end: usize,
}

impl Layout {
    /// Where the first function's address is, and how far it is to the next.
    pub(super) const FIRST_ADDRESS: usize = 8 * (3 + 5);
    pub(super) const FUNCTION_BYTES: usize = 8 * 6;
}

/// The start of a record, after which all is zero. Each function comes with the number of its values.
pub(super) fn blank_record(functions: &[(Heading, usize)]) -> (Vec<u8>, Layout) {
    let mut words = vec![MARK, VERSION, functions.len() as u64];
    for (heading, values) in functions {
        words.extend([heading.name, heading.graph, heading.counters, heading.calls, *values as u64, 0]);
    }
    let counters = 8 * words.len();
    let tallies = counters + functions.iter().map(|it| 8 * it.0.counters as usize).sum::<usize>();
    let end = tallies + functions.iter().map(|it| TALLY_BYTES * (it.0.calls as usize + it.1)).sum::<usize>();
    (words.into_iter().flat_map(u64::to_le_bytes).collect(), Layout { counters, tallies, end })
}

/// The sum of the file's sound records, and what is wrong with it if there are others or none.
pub(super) fn read(mut bytes: &[u8]) -> (Profile, Option<String>) {
    let (mut profile, mut complaint) = (Profile::default(), None);
    loop {
        match read_record(bytes) {
            Ok((parts, rest)) => {
                add(&mut profile, &parts);
                bytes = rest;
            }
            // Runs may have been appended since the damage was done.
            Err(reason) => {
                complaint = Some(reason);
                let next_mark = (1..bytes.len()).find(|&at| bytes[at..].starts_with(&MARK.to_le_bytes()));
                bytes = &bytes[next_mark.unwrap_or(bytes.len())..];
            }
        }
        if bytes.is_empty() {
            return (profile, complaint);
        }
    }
}

struct Part {
    heading: Heading,
    values: u64,
    address: u64,
    counters: Vec<u64>,
    tallies: Vec<u64>,
}

fn add(profile: &mut Profile, parts: &[Part]) {
    let placed = parts.iter().filter(|part| part.address != 0);
    let names: FxHashMap<u64, u64> = placed.map(|part| (part.address, part.heading.name)).collect();
    for part in parts {
        let totals = profile.entry(part.heading).or_default();
        totals.counters.resize(part.counters.len(), 0);
        totals.callees.resize(part.heading.calls as usize, FxHashMap::default());
        totals.values.resize(totals.values.len().max(part.values as usize), FxHashMap::default());
        let add = |sum: &mut u64, count: u64| *sum = sum.saturating_add(count);
        totals.counters.iter_mut().zip(&part.counters).for_each(|(sum, &count)| add(sum, count));
        let sums = totals.callees.iter_mut().chain(&mut totals.values).enumerate();
        for ((index, sums), pairs) in sums.zip(part.tallies.chunks(2 * PAIRS)) {
            for (position, &[key, count]) in pairs.as_chunks().0.iter().enumerate() {
                let is_call = index < part.heading.calls as usize;
                let key = if is_call { names.get(&key).copied() } else { Some(key) };
                add(sums.entry(key.filter(|_| position + 1 < PAIRS)).or_default(), count);
            }
        }
    }
}

/// The words of a file, and how many have been taken.
struct Words<'a>(&'a [[u8; 8]], usize);

impl Words<'_> {
    fn next(&mut self) -> Result<u64, String> {
        self.1 += 1;
        self.0.get(self.1 - 1).map(|&word| u64::from_le_bytes(word)).ok_or_else(damaged)
    }

    fn take(&mut self, count: u64) -> Result<Vec<u64>, String> {
        (0..count).map(|_| self.next()).collect()
    }

    fn tallies(&mut self, part: &Part) -> Result<Vec<u64>, String> {
        self.take(part.heading.calls.saturating_add(part.values).saturating_mul(2 * PAIRS as u64))
    }
}

fn damaged() -> String {
    "is damaged".into()
}

/// The record at the start of `bytes`, and what follows it.
fn read_record(bytes: &[u8]) -> Result<(Vec<Part>, &[u8]), String> {
    let mut words = Words(bytes.as_chunks().0, 0);
    let is_old = match (words.next()?, words.next()?) {
        (MARK, version @ 1..=VERSION) => version == 1,
        (MARK, version) => {
            return Err(format!("has version {version}, and psicc reads versions 1 to {VERSION}"));
        }
        _ => return Err(damaged()),
    };
    let mut record = Vec::new();
    for _ in 0..words.next()? {
        let heading = Heading {
            name: words.next()?,
            graph: words.next()?,
            counters: words.next()?,
            calls: words.next()?,
        };
        let values = if is_old { 0 } else { words.next()? };
        let part = record.push_mut(Part {
            heading,
            values,
            address: words.next()?,
            counters: vec![],
            tallies: vec![],
        });
        if is_old {
            (part.counters, part.tallies) = (words.take(heading.counters)?, words.tallies(part)?);
        }
    }
    if !is_old {
        record
            .iter_mut()
            .try_for_each(|part| words.take(part.heading.counters).map(|it| part.counters = it))?;
        record.iter_mut().try_for_each(|part| words.tallies(part).map(|it| part.tallies = it))?;
    }
    let is_sound = words.next()? == checksum(&words.0[..words.1 - 1]);
    is_sound.then(|| (record, &bytes[8 * words.1..])).ok_or_else(damaged)
}

fn checksum(words: &[[u8; 8]]) -> u64 {
    words
        .iter()
        .fold(0, |sum, &word| sum.wrapping_mul(CHECKSUM_FACTOR).wrapping_add(u64::from_le_bytes(word)))
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEADING: Heading = Heading { name: 1, graph: 2, counters: 3, calls: 1 };

    fn record_of_one_run() -> Vec<u8> {
        let (mut record, layout) = blank_record(&[(HEADING, 1)]);
        record.resize(layout.end, 0);
        record[layout.counters + 8] = 5;
        record.extend(checksum(record.as_chunks().0).to_le_bytes());
        record
    }

    #[test]
    fn runs_add_up() {
        let (profile, complaint) = read(&record_of_one_run().repeat(2));
        assert_eq!((&profile[&HEADING].counters[..], complaint), (&[0, 10, 0][..], None));
    }

    #[test]
    fn any_damage_is_noticed_and_costs_only_its_own_run() {
        let sound = record_of_one_run();
        for at in 0..sound.len() {
            assert!(read(&sound[..at]).1.is_some());
            let mut altered = sound.clone();
            altered[at] ^= 8;
            let (profile, complaint) = read(&[&altered[..], &sound].concat());
            assert_eq!(profile[&HEADING].counters, [0, 5, 0]);
            assert!(complaint.unwrap().contains(if at / 8 == 1 { "has version" } else { "damaged" }));
        }
    }
}
