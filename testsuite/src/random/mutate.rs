//! Damaging a valid input at random, to see that its reader answers with an error and never a panic or a hang.
//!
//! Text is damaged by tokens and lines, and other files by bytes and words, so that much of the damage gets past
//! the first checks of the reader.

use std::sync::LazyLock;

use fastrand::Rng;
use regex_lite::Regex;

static TOKEN: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"(?s)\w+|[ \t]+|.").expect("a valid pattern"));

const EXTREME_NUMBERS: &str =
    "0 1 -1 2 3 7 63 64 65 128 255 256 65536 2147483647 2147483648 4294967295 4294967296
    9223372036854775807 -9223372036854775808 18446744073709551615 99999999999999999999999 1e999 0x";
const EXTREME_WORDS: [u32; 10] = [0, 1, 2, 3, 0xff, 0xffff, 0x1_0000, 0x7fff_ffff, 0x8000_0000, u32::MAX];
const PROFILE_MARK: &[u8] = b"psi-prof";

pub(crate) fn mutant(original: &[u8], random: &mut Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..[1, 1, 1, 2, 3][random.usize(..5)] {
        match std::str::from_utf8(&bytes) {
            _ if bytes.len() < 8 => {}
            Ok(text) if !text.contains('\0') && random.u8(..16) != 0 => {
                bytes = damage_text(text, random).into()
            }
            _ => damage_bytes(&mut bytes, random),
        }
    }
    if bytes.starts_with(PROFILE_MARK) && random.u8(..8) != 0 {
        seal_profile(&mut bytes);
    }
    bytes
}

fn damage_text(text: &str, random: &mut Rng) -> String {
    let by_lines = random.u8(..4) == 0;
    let mut pieces: Vec<&str> = match by_lines {
        true => text.split_inclusive('\n').collect(),
        false => TOKEN.find_iter(text).map(|token| token.as_str()).collect(),
    };
    let solid: Vec<usize> = (0..pieces.len()).filter(|&index| !pieces[index].trim().is_empty()).collect();
    let mut any = |suits: &dyn Fn(&str, &str) -> bool| {
        let fitting = solid.windows(2).filter(|pair| suits(pieces[pair[0]], pieces[pair[1]]));
        random.choice(fitting.collect::<Vec<_>>()).map_or((0, 0), |pair| (pair[0], pair[1]))
    };
    let [(before, at), (_, other)] = [(); 2].map(|()| any(&|_, _| true));
    let (_, number) = any(&|_, piece| piece.starts_with(|first: char| first.is_ascii_digit()));
    // One that starts alike, or follows the same piece, is often of the same kind: another value, type or operation.
    let (_, alike) =
        any(&|_, piece| piece != pieces[at] && piece.chars().next() == pieces[at].chars().next());
    let (_, peer) = any(&|previous, piece| piece != pieces[at] && previous == pieces[before]);
    match random.u8(..11) {
        0 | 1 => _ = pieces.remove(at),
        2 => pieces.insert(at, pieces[other]),
        3 => pieces.swap(at, other),
        4 => pieces[at] = pieces[other],
        5 | 6 => pieces[at] = pieces[alike],
        7 | 8 => pieces[at] = pieces[peer],
        _ => {
            pieces[number] =
                random.choice(EXTREME_NUMBERS.split_whitespace().collect::<Vec<_>>()).unwrap_or("0")
        }
    }
    pieces.concat()
}

fn damage_bytes(bytes: &mut Vec<u8>, random: &mut Rng) {
    // Headers and tables are mostly at the two ends.
    let near = random.usize(..bytes.len().min(512) - 4);
    let at = [near, bytes.len() - 4 - near, random.usize(..bytes.len() - 4)][random.usize(..3)];
    match random.u8(..8) {
        0 => bytes.truncate(at),
        1 | 2 => bytes[at] ^= 1 << random.u8(..8),
        3 | 4 => bytes[at] = random.u8(..),
        _ => {
            let word = EXTREME_WORDS[random.usize(..EXTREME_WORDS.len())];
            bytes[at & !3..][..4].copy_from_slice(&word.to_le_bytes());
        }
    }
}

/// Gives a profile of one record the checksum that `middle/src/profile/format.rs` describes.
fn seal_profile(bytes: &mut [u8]) {
    if let [words @ .., checksum] = bytes.as_chunks_mut::<8>().0 {
        let add = |sum: u64, word: &[u8; 8]| {
            sum.wrapping_mul(0x100_0000_01b3).wrapping_add(u64::from_le_bytes(*word))
        };
        *checksum = words.iter().fold(0, add).to_le_bytes();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn most_mutants_differ_a_little() {
        let original = "int f(int x) {\n    return x + 12;\n}\n".repeat(4);
        let mutants = (0..100).map(|seed| mutant(original.as_bytes(), &mut Rng::with_seed(seed)));
        let is_near = |bytes: &Vec<u8>| {
            (1..80).contains(&strsim::levenshtein(&String::from_utf8_lossy(bytes), &original))
        };
        assert!(mutants.filter(is_near).count() > 80);
    }

    #[test]
    fn a_released_profile_has_the_checksum_that_it_is_given() {
        let original = include_bytes!("../../released/inputs/0.1.0/st231-elf.psiprof");
        let mut sealed = *original;
        seal_profile(&mut sealed);
        assert_eq!(&sealed, original);
    }
}
