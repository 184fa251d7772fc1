//! The forms of a shuffle that decide which instructions can do it.
//!
//! A shuffle is given by its *picks*: for each byte of the result, which of the bytes of both inputs it is, if that
//! matters.

/// The picks as whole lanes of `size` bytes, if they are that.
pub fn as_lanes(picks: &[Option<u8>], size: usize) -> Option<Vec<Option<u8>>> {
    let lane = |bytes: &[Option<u8>]| {
        let lane = bytes.iter().flatten().next().map(|&pick| usize::from(pick) / size);
        let follows = |(at, pick): (usize, &Option<u8>)| {
            pick.zip(lane).is_none_or(|(pick, lane)| usize::from(pick) == lane * size + at)
        };
        bytes.iter().enumerate().all(follows).then_some(lane.map(|lane| lane as u8))
    };
    picks.chunks(size).map(lane).collect()
}

/// The picks of 16 bytes that do the same to each 128 bits of the inputs, if no byte leaves its 128 bits.
pub fn as_repeated(picks: &[Option<u8>]) -> Option<[Option<u8>; 16]> {
    let (width, mut pattern) = (picks.len(), [None; 16]);
    for (at, pick) in picks.iter().enumerate() {
        let Some(pick) = pick.map(usize::from) else { continue };
        let own = (pick / width * 16 + pick % 16) as u8;
        (pick % width / 16 == at / 16 && *pattern[at % 16].get_or_insert(own) == own).then_some(())?;
    }
    Some(pattern)
}
