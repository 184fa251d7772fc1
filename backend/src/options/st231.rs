//! What `-mcpu=` chooses among.

/// A member of the ST231's family.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cpu {
    #[default]
    St231,
    /// With guarded loads and stores, and 64-bit ones.
    St231x,
}

impl Cpu {
    pub(super) const NAMED: &[(&str, Cpu)] = &[("st231", Cpu::St231), ("st231x", Cpu::St231x)];

    /// Whether some of its instructions need register pairs.
    pub(super) fn has_pairs(self) -> bool {
        self == Cpu::St231x
    }
}
