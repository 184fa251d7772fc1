//! A profile's file. Each run of the program appends one record, and reading adds them up.
//!
//! A record is little-endian 64-bit words: the mark, the version, the number of functions, a part for each
//! function, and a checksum of all these. It is the program's own table of counters, written as it is.
//!
//! A function's part is its [`Heading`], its address in that run or zero, its counters, and for each of its
//! indirect calls [`CALLEES`] pairs of an address and a count. The last pair counts all other addresses.

use rustc_hash::FxHashMap;

const MARK: u64 = u64::from_le_bytes(*b"psi-prof");
const VERSION: u64 = 1;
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

pub(super) const CALLEES: usize = 6;
/// The bytes that one indirect call takes.
pub(super) const CALL_SIZE: usize = 16 * CALLEES;

#[derive(Default)]
pub(super) struct Counts {
    pub(super) counters: Vec<u64>,
    /// For each indirect call, how often it reached the function whose name has this hash, or any other.
    pub(super) callees: Vec<FxHashMap<Option<u64>, u64>>,
}

pub(super) type Profile = FxHashMap<Heading, Counts>;

/// FNV-1a. Files outlive the compiler that wrote them, so this cannot be a library's changeable hash.
pub(super) fn hash(bytes: impl Iterator<Item = u8>) -> u64 {
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

/// A record with every counter at zero and no checksum yet, and the offset in it of each function's address.
pub(super) fn blank_record(headings: &[Heading]) -> (Vec<u8>, Vec<usize>) {
    let mut words = vec![MARK, VERSION, headings.len() as u64];
    let mut offsets = Vec::new();
    for heading in headings {
        words.extend([heading.name, heading.graph, heading.counters, heading.calls]);
        offsets.push(8 * words.len());
        words.resize(words.len() + 1 + heading.counters as usize + 2 * CALLEES * heading.calls as usize, 0);
    }
    (words.into_iter().flat_map(u64::to_le_bytes).collect(), offsets)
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
    address: u64,
    counters: Vec<u64>,
    calls: Vec<u64>,
}

fn add(profile: &mut Profile, parts: &[Part]) {
    let placed = parts.iter().filter(|part| part.address != 0);
    let names: FxHashMap<u64, u64> = placed.map(|part| (part.address, part.heading.name)).collect();
    for part in parts {
        let totals = profile.entry(part.heading).or_default();
        totals.counters.resize(part.counters.len(), 0);
        totals.callees.resize(part.heading.calls as usize, FxHashMap::default());
        let add = |sum: &mut u64, count: u64| *sum = sum.saturating_add(count);
        totals.counters.iter_mut().zip(&part.counters).for_each(|(sum, &count)| add(sum, count));
        for (sums, pairs) in totals.callees.iter_mut().zip(part.calls.chunks(2 * CALLEES)) {
            for &[address, count] in pairs.as_chunks().0 {
                add(sums.entry(names.get(&address).copied()).or_default(), count);
            }
        }
    }
}

/// The record at the start of `bytes`, and what follows it.
fn read_record(bytes: &[u8]) -> Result<(Vec<Part>, &[u8]), String> {
    let damaged = || "is damaged".to_owned();
    let words = bytes.as_chunks::<8>().0;
    let mut length = 0;
    let mut next = || {
        length += 1;
        words.get(length - 1).map(|&word| u64::from_le_bytes(word)).ok_or_else(damaged)
    };
    match (next()?, next()?) {
        (MARK, VERSION) => {}
        (MARK, version) => return Err(format!("has version {version}, and psicc reads version {VERSION}")),
        _ => return Err(damaged()),
    }
    let mut record = Vec::new();
    for _ in 0..next()? {
        let heading = Heading { name: next()?, graph: next()?, counters: next()?, calls: next()? };
        let address = next()?;
        let mut words = |count: u64| (0..count).map(|_| next()).collect::<Result<Vec<_>, _>>();
        let (counters, calls) =
            (words(heading.counters)?, words(heading.calls.saturating_mul(2 * CALLEES as u64))?);
        record.push(Part { heading, address, counters, calls });
    }
    let is_sound = next()? == checksum(&words[..length - 1]);
    is_sound.then(|| (record, &bytes[8 * length..])).ok_or_else(damaged)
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
        let (mut record, offsets) = blank_record(&[HEADING]);
        record[offsets[0] + 16] = 5;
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
