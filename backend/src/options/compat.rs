//! Names of release 0.1 that newer ones have overtaken.

use bitflags::bitflags;
use psicc_middle::ir::{FeatureSet, Level};
use psicc_middle::machine::x86_64::features;

use super::Options;

bitflags! {
    /// Some x86-64 instructions beyond the baseline. A [`FeatureSet`] can name them all.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Features: u8 {
        const POPCNT = 1;
        const LZCNT = 1 << 1;
        const BMI = 1 << 2;
        const BMI2 = 1 << 3;
    }
}

const MEANINGS: [(Features, FeatureSet); 4] = [
    (Features::POPCNT, features::POPCNT),
    (Features::LZCNT, features::LZCNT),
    (Features::BMI, features::BMI),
    (Features::BMI2, features::BMI2),
];

impl Features {
    /// The macros that tell a program of these features.
    pub fn macros(self) -> impl Iterator<Item = String> {
        self.iter_names().map(|(name, _)| format!("__{name}__"))
    }

    pub(super) fn among(set: FeatureSet) -> Features {
        MEANINGS.into_iter().filter(|row| set.contains(row.1)).map(|row| row.0).collect()
    }

    /// `set`, with these four features as they are here.
    pub(super) fn laid_over(self, set: FeatureSet) -> FeatureSet {
        MEANINGS
            .into_iter()
            .fold(set, |set, (own, bit)| if self.contains(own) { set.union(bit) } else { set.without(bit) })
    }
}

impl Options {
    /// [`Options::new`] for level 0, 1 or 2.
    pub fn for_level(level: u8) -> Options {
        Options::new([Level::O0, Level::O1, Level::O2][usize::from(level.min(2))])
    }
}
