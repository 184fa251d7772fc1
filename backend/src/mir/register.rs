//! Physical registers, their classes, and sets of them.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, Sub, SubAssign};

/// A physical register. A target numbers the registers of all its classes in one sequence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct PReg(pub u8);

impl PReg {
    /// One more than the highest number that a register may have.
    pub(crate) const LIMIT: usize = 128;

    pub(crate) const fn index(self) -> usize {
        self.0 as usize
    }
}

/// A family of interchangeable registers. Copies never cross classes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum RegClass {
    /// Integers and addresses.
    General,
    /// Floating-point numbers and vectors.
    Vector,
    /// One-bit conditions.
    Branch,
}

impl RegClass {
    pub(crate) const COUNT: usize = 3;
    pub(crate) const ALL: [RegClass; Self::COUNT] = [RegClass::General, RegClass::Vector, RegClass::Branch];

    pub(crate) const fn index(self) -> usize {
        self as usize
    }
}

/// A set of physical registers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(Rust, packed(8))]
pub(crate) struct RegSet(u128);

impl RegSet {
    pub(crate) const EMPTY: RegSet = RegSet(0);

    /// The registers below 64, and the others.
    pub(crate) const fn words(self) -> [u64; 2] {
        [self.0 as u64, (self.0 >> 64) as u64]
    }

    pub(crate) const fn from_words([low, high]: [u64; 2]) -> RegSet {
        RegSet(low as u128 | (high as u128) << 64)
    }

    pub(crate) const fn of(registers: &[PReg]) -> RegSet {
        let mut set = RegSet::EMPTY;
        let mut index = 0;
        while index < registers.len() {
            set = set.with(registers[index]);
            index += 1;
        }
        set
    }

    /// The registers from `first` to `last`, both included.
    pub(crate) const fn range(first: PReg, last: PReg) -> RegSet {
        RegSet((u128::MAX << first.0) & (u128::MAX >> (127 - last.0)))
    }

    pub(crate) const fn with(self, register: PReg) -> RegSet {
        RegSet(self.0 | 1 << register.0)
    }

    pub(crate) const fn without(self, register: PReg) -> RegSet {
        RegSet(self.0 & !(1 << register.0))
    }

    pub(crate) const fn union(self, other: RegSet) -> RegSet {
        RegSet(self.0 | other.0)
    }

    pub(crate) const fn contains(self, register: PReg) -> bool {
        self.0 >> register.0 & 1 != 0
    }

    pub(crate) const fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub(crate) const fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// The members that are also in `better`, or all if there is none.
    pub(crate) fn preferring(self, better: RegSet) -> RegSet {
        if (self & better).is_empty() { self } else { self & better }
    }

    pub(crate) fn insert(&mut self, register: PReg) {
        *self = self.with(register);
    }

    pub(crate) fn remove(&mut self, register: PReg) {
        *self = self.without(register);
    }

    /// The member with the lowest number.
    pub(crate) fn first(self) -> Option<PReg> {
        (!self.is_empty()).then(|| PReg(self.0.trailing_zeros() as u8))
    }

    /// The members, in the order of their numbers.
    pub(crate) fn iter(mut self) -> impl Iterator<Item = PReg> {
        std::iter::from_fn(move || {
            let register = self.first()?;
            self.0 &= self.0 - 1;
            Some(register)
        })
    }
}

impl FromIterator<PReg> for RegSet {
    fn from_iter<I: IntoIterator<Item = PReg>>(registers: I) -> RegSet {
        registers.into_iter().fold(RegSet::EMPTY, RegSet::with)
    }
}

macro_rules! set_operator {
    ($Trait:ident $method:ident, $Assign:ident $assign:ident, $bits:expr) => {
        impl $Trait for RegSet {
            type Output = RegSet;
            fn $method(self, other: RegSet) -> RegSet {
                RegSet($bits(self.0, other.0))
            }
        }
        impl $Assign for RegSet {
            fn $assign(&mut self, other: RegSet) {
                *self = self.$method(other);
            }
        }
    };
}

set_operator!(BitOr bitor, BitOrAssign bitor_assign, |left, right| left | right);
set_operator!(BitAnd bitand, BitAndAssign bitand_assign, |left, right| left & right);
set_operator!(Sub sub, SubAssign sub_assign, |left: u128, right: u128| left & !right);
