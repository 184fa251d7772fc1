//! The conditions of comparisons.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};

use super::Type;

/// A comparison of integers.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub enum IntCond {
    Eq,
    Ne,
    Slt,
    Sle,
    Sgt,
    Sge,
    Ult,
    Ule,
    Ugt,
    Uge,
}

impl IntCond {
    pub const ALL: [IntCond; 10] = {
        use IntCond::*;
        [Eq, Ne, Slt, Sle, Sgt, Sge, Ult, Ule, Ugt, Uge]
    };

    pub fn name(self) -> &'static str {
        ["eq", "ne", "slt", "sle", "sgt", "sge", "ult", "ule", "ugt", "uge"][self as usize]
    }

    /// The condition that holds exactly when this one does not.
    pub fn negated(self) -> IntCond {
        use IntCond::*;
        [Ne, Eq, Sge, Sgt, Sle, Slt, Uge, Ugt, Ule, Ult][self as usize]
    }

    /// The same test with the operands exchanged.
    pub fn swapped(self) -> IntCond {
        use IntCond::*;
        [Eq, Ne, Sgt, Sge, Slt, Sle, Ugt, Uge, Ult, Ule][self as usize]
    }

    /// The same order, on operands that are read without a sign.
    pub fn unsigned(self) -> IntCond {
        use IntCond::*;
        [Eq, Ne, Ult, Ule, Ugt, Uge, Ult, Ule, Ugt, Uge][self as usize]
    }

    pub fn is_signed(self) -> bool {
        self != self.unsigned()
    }

    pub fn is_equality(self) -> bool {
        matches!(self, IntCond::Eq | IntCond::Ne)
    }

    /// Whether the condition holds of operands that stand in this order.
    pub fn accepts(self, order: Ordering) -> bool {
        match self {
            IntCond::Eq => order.is_eq(),
            IntCond::Ne => order.is_ne(),
            IntCond::Slt | IntCond::Ult => order.is_lt(),
            IntCond::Sle | IntCond::Ule => order.is_le(),
            IntCond::Sgt | IntCond::Ugt => order.is_gt(),
            IntCond::Sge | IntCond::Uge => order.is_ge(),
        }
    }

    /// Whether the condition holds of two constants of type `ty`.
    pub fn holds(self, ty: Type, a: i64, b: i64) -> bool {
        self.accepts(if self.is_signed() {
            ty.normalize(a).cmp(&ty.normalize(b))
        } else {
            ty.unsigned(a).cmp(&ty.unsigned(b))
        })
    }
}

/// A comparison of floating-point values. The first seven are false on a NaN, and the rest true.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug, Serialize, Deserialize)]
pub enum FloatCond {
    Eq,
    Lt,
    Le,
    Gt,
    Ge,
    LessOrGreater,
    Ordered,
    Ne,
    NotLt,
    NotLe,
    NotGt,
    NotGe,
    EqOrUnordered,
    Unordered,
}

impl FloatCond {
    /// Each condition stands seven places from its negation.
    pub const ALL: [FloatCond; 14] = {
        use FloatCond::*;
        [Eq, Lt, Le, Gt, Ge, LessOrGreater, Ordered, Ne, NotLt, NotLe, NotGt, NotGe, EqOrUnordered, Unordered]
    };

    pub fn name(self) -> &'static str {
        ["eq", "lt", "le", "gt", "ge", "lg", "ord", "ne", "nlt", "nle", "ngt", "nge", "nlg", "uno"]
            [self as usize]
    }

    /// The condition that holds exactly when this one does not.
    pub fn negated(self) -> FloatCond {
        Self::ALL[(self as usize + 7) % 14]
    }

    /// The same test with the operands exchanged.
    pub fn swapped(self) -> FloatCond {
        use FloatCond::*;
        match self {
            Lt => Gt,
            Le => Ge,
            Gt => Lt,
            Ge => Le,
            NotLt | NotLe | NotGt | NotGe => self.negated().swapped().negated(),
            symmetric => symmetric,
        }
    }

    /// Whether the condition holds of operands in this order; `None` means that one is a NaN.
    pub fn accepts(self, order: Option<Ordering>) -> bool {
        match self {
            FloatCond::Eq => order.is_some_and(Ordering::is_eq),
            FloatCond::Lt => order.is_some_and(Ordering::is_lt),
            FloatCond::Le => order.is_some_and(Ordering::is_le),
            FloatCond::Gt => order.is_some_and(Ordering::is_gt),
            FloatCond::Ge => order.is_some_and(Ordering::is_ge),
            FloatCond::LessOrGreater => order.is_some_and(Ordering::is_ne),
            FloatCond::Ordered => order.is_some(),
            _ => !self.negated().accepts(order),
        }
    }
}
