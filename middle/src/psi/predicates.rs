//! Relations between predicates, by truth tables.
//!
//! A predicate is a formula of `and`, `or`, `xor` and `not` over *atoms*, which are mostly comparisons. With
//! at most six atoms its truth table is one word, and implication and disjointness are one operation each.

use smallvec::SmallVec;

use crate::ir::{Function, Op, Value};

/// Bit `i` is the predicate's value when each atom has the value of its own bit of `i`.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) struct Truth(u64);

impl Truth {
    pub(super) const ALWAYS: Truth = Truth(u64::MAX);
    pub(super) const NEVER: Truth = Truth(0);
    pub(super) const ATOMS: [Truth; 6] = [
        Truth(0xaaaa_aaaa_aaaa_aaaa),
        Truth(0xcccc_cccc_cccc_cccc),
        Truth(0xf0f0_f0f0_f0f0_f0f0),
        Truth(0xff00_ff00_ff00_ff00),
        Truth(0xffff_0000_ffff_0000),
        Truth(0xffff_ffff_0000_0000),
    ];

    pub(super) fn and(self, other: Truth) -> Truth {
        Truth(self.0 & other.0)
    }

    pub(super) fn or(self, other: Truth) -> Truth {
        Truth(self.0 | other.0)
    }

    pub(super) fn negated(self) -> Truth {
        Truth(!self.0)
    }

    pub(super) fn is_disjoint_from(self, other: Truth) -> bool {
        self.and(other) == Truth::NEVER
    }

    pub(super) fn implies(self, other: Truth) -> bool {
        self.is_disjoint_from(other.negated())
    }
}

/// The atoms of one question. Tables from different questions cannot be compared.
#[derive(Default)]
pub(super) struct Relations {
    atoms: SmallVec<[Value; 6]>,
}

impl Relations {
    /// `None` if there are too many atoms.
    pub(super) fn truth(&mut self, f: &Function, predicate: Value) -> Option<Truth> {
        const DEPTH: u32 = 6;
        self.expand(f, predicate, DEPTH)
    }

    /// Whether the two are known never to be true together.
    pub(super) fn are_disjoint(&mut self, f: &Function, a: Value, b: Value) -> bool {
        self.truth(f, a).zip(self.truth(f, b)).is_some_and(|(a, b)| a.is_disjoint_from(b))
    }

    fn expand(&mut self, f: &Function, predicate: Value, depth: u32) -> Option<Truth> {
        let predicate = f.resolve(predicate);
        let inst = &f[predicate];
        let mut operand = |index: usize| self.expand(f, inst.args[index], depth - 1);
        Some(match inst.op {
            Op::Const(0) => Truth::NEVER,
            Op::Const(_) => Truth::ALWAYS,
            // Two uses of it need not agree.
            Op::Undef => return None,
            Op::Not if depth > 0 => operand(0)?.negated(),
            Op::And if depth > 0 => operand(0)?.and(operand(1)?),
            Op::Or if depth > 0 => operand(0)?.or(operand(1)?),
            Op::Xor if depth > 0 => Truth(operand(0)?.0 ^ operand(1)?.0),
            _ => self.atom(f, predicate)?,
        })
    }

    fn atom(&mut self, f: &Function, predicate: Value) -> Option<Truth> {
        for (&atom, truth) in self.atoms.iter().zip(Truth::ATOMS) {
            let is_opposite = match (f[atom].op, f[predicate].op) {
                (Op::ICmp(a), Op::ICmp(b)) => a == b.negated(),
                (Op::FCmp(a), Op::FCmp(b)) => a == b.negated(),
                _ => false,
            };
            if atom == predicate {
                return Some(truth);
            } else if is_opposite && f[atom].args == f[predicate].args {
                return Some(truth.negated());
            }
        }
        let truth = *Truth::ATOMS.get(self.atoms.len())?;
        self.atoms.push(predicate);
        Some(truth)
    }
}
