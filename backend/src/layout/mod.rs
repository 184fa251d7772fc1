//! Where the blocks of an allocated function go, on any target.

mod cold;
mod order;
mod tails;

pub(crate) use self::cold::set_cold_part_apart;
pub(crate) use self::order::{COLD, bypass_empty_blocks, order};
pub(crate) use self::tails::{Jump, Start, duplicate_tails};
