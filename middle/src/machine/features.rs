//! The optional parts of an instruction set, and how they build on each other.

use super::Machine;
use crate::ir::FeatureSet;

/// One row of a machine's table of features.
#[derive(Debug)]
pub struct Feature {
    /// As in gcc's `-mNAME` and `target("NAME")`.
    pub name: &'static str,
    /// The set of it alone.
    pub bit: FeatureSet,
    /// The features that it builds on directly. They stand earlier in the table.
    pub needs: FeatureSet,
}

impl Machine {
    pub fn feature(&self, name: &str) -> Option<&'static Feature> {
        self.features.iter().find(|feature| feature.name == name)
    }

    pub fn features_in(&self, set: FeatureSet) -> impl Iterator<Item = &'static Feature> + use<> {
        self.features.iter().filter(move |feature| set.contains(feature.bit))
    }

    /// `set` with `added`, and with all that those build on.
    pub fn with_features(&self, set: FeatureSet, added: FeatureSet) -> FeatureSet {
        let close =
            |all: FeatureSet, row: &Feature| if all.contains(row.bit) { all.union(row.needs) } else { all };
        set.union(self.features.iter().rev().fold(added, close))
    }

    /// `set` without `removed`, and without all that builds on those.
    pub fn without_features(&self, set: FeatureSet, removed: FeatureSet) -> FeatureSet {
        let close =
            |all: FeatureSet, row: &Feature| if all.intersects(row.needs) { all.union(row.bit) } else { all };
        set.without(self.features.iter().fold(removed, close))
    }
}

#[cfg(test)]
mod tests {
    use crate::ir::{FeatureSet, Target};

    #[test]
    fn a_feature_comes_and_goes_with_its_kin() {
        for machine in Target::ALL.map(Target::machine) {
            for feature in machine.features {
                let with = machine.with_features(FeatureSet::EMPTY, feature.bit);
                for needed in machine.features_in(with) {
                    assert!(with.contains(needed.needs), "{}", feature.name);
                    assert!(!machine.without_features(with, needed.bit).contains(feature.bit));
                }
            }
        }
    }
}
