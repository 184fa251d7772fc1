//! A profile's file. Each run of the program appends one record, and reading adds them up.
//!
//! A record is little-endian 64-bit words: the mark, the version, the number of functions, and for each
//! function its [`Heading`] and its counters. It is the program's own table of counters, written as it is.

use rustc_hash::FxHashMap;

const MARK: u64 = u64::from_le_bytes(*b"psi-prof");
const VERSION: u64 = 1;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Heading {
    /// Hashes of the function's name and of its edges.
    pub(super) name: u64,
    pub(super) graph: u64,
    pub(super) counters: u64,
}

pub(super) type Profile = FxHashMap<Heading, Vec<u64>>;

/// FNV-1a. Files outlive the compiler that wrote them, so this cannot be a library's changeable hash.
pub(super) fn hash(bytes: impl Iterator<Item = u8>) -> u64 {
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

/// A record with every counter at zero, and the offset in it of each function's first counter.
pub(super) fn blank_record(headings: &[Heading]) -> (Vec<u8>, Vec<usize>) {
    let mut words = vec![MARK, VERSION, headings.len() as u64];
    let mut offsets = Vec::new();
    for heading in headings {
        words.extend([heading.name, heading.graph, heading.counters]);
        offsets.push(8 * words.len());
        words.resize(words.len() + heading.counters as usize, 0);
    }
    (words.into_iter().flat_map(u64::to_le_bytes).collect(), offsets)
}

/// On failure, what is wrong with the file.
pub(super) fn read(bytes: &[u8]) -> Result<Profile, String> {
    let damaged = || "is damaged".to_owned();
    let (words, []) = bytes.as_chunks::<8>() else { return Err(damaged()) };
    let mut words = words.iter().map(|&word| u64::from_le_bytes(word));
    let mut profile = Profile::default();
    loop {
        let mut next = || words.next().ok_or_else(damaged);
        match (next()?, next()?) {
            (MARK, VERSION) => {}
            (MARK, version) => {
                return Err(format!("has version {version}, and psicc reads version {VERSION}"));
            }
            _ => return Err(damaged()),
        }
        for _ in 0..next()? {
            let heading = Heading { name: next()?, graph: next()?, counters: next()? };
            let counts = (0..heading.counters).map(|_| next()).collect::<Result<Vec<_>, _>>()?;
            let totals = profile.entry(heading).or_insert_with(|| vec![0; counts.len()]);
            totals.iter_mut().zip(counts).for_each(|(total, count)| *total = total.saturating_add(count));
        }
        if words.len() == 0 {
            return Ok(profile);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_add_up_and_damage_is_noticed() {
        let heading = Heading { name: 1, graph: 2, counters: 3 };
        let (mut record, offsets) = blank_record(&[heading]);
        record[offsets[0] + 8] = 5;
        assert_eq!(read(&record.repeat(2)).unwrap()[&heading], [0, 10, 0]);
        assert!((0..record.len()).all(|end| read(&record[..end]).is_err()));
        record[8] = 9;
        assert!(read(&record).is_err_and(|complaint| complaint.contains("version 9")));
    }
}
