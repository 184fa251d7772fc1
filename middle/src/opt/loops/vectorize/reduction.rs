//! Reductions: a φ that gathers a value from each iteration with one associative integer operation, perhaps
//! under a condition. Each lane gathers its own share, and the lanes are combined after the loop.
//! Floating-point sums are not associative, so they are not reductions.

use super::lanes::{Lanes, Parts};
use crate::analysis::{Shaped, Uses};
use crate::ir::{Function, Op, Type, Value, eval};

pub(super) struct Reduction {
    phi: Value,
    pub(super) next: Value,
    op: Op,
}

impl Reduction {
    pub(super) fn of(f: &Function, body: &Shaped, uses: &Uses, phi: Value) -> Option<Reduction> {
        let next = body.next(f, phi);
        // The values that hold the running result. Nothing else may look at them.
        let (mut chain, mut op) = (vec![phi], None);
        for value in body.insts(f).filter(|&value| !f[value].is_phi()) {
            let on_chain: Vec<bool> = f[value].args.iter().map(|arg| chain.contains(arg)).collect();
            let step = match (f[value].op, &on_chain[..]) {
                _ if !on_chain.contains(&true) => continue,
                (Op::Select, [false, true, true]) => op,
                (Op::Sub, [true, false]) => Some(Op::Add),
                (
                    step @ (Op::Add | Op::And | Op::Or | Op::Xor | Op::SMin | Op::SMax | Op::UMin | Op::UMax),
                    [left, right],
                ) if left != right => Some(step),
                _ => return None,
            };
            if op.is_some() && op != step {
                return None;
            }
            op = step;
            chain.push(value);
        }
        let stays_inside = |&value: &Value| {
            uses.of(value)
                .iter()
                .all(|user| chain.contains(user) || (value == next && f[*user].block != body.header))
        };
        (f.ty(phi).is_int() && chain.contains(&next) && chain.iter().all(stays_inside)).then_some(Reduction {
            phi,
            next,
            op: op?,
        })
    }

    pub(super) fn start(&self, lanes: &mut Lanes) {
        lanes.declare(self.phi);
    }

    fn identity(&self, ty: Type) -> i64 {
        match self.op {
            Op::And | Op::UMin => -1,
            Op::SMin => ty.signed_max(),
            Op::SMax => ty.signed_min(),
            _ => 0,
        }
    }

    pub(super) fn finish(&self, lanes: &mut Lanes) -> Option<()> {
        let ty = lanes.f.ty(self.phi);
        let running = lanes.of(self.phi, ty)?;
        let next = self.gather_pairs(lanes, &running).or_else(|| lanes.of(self.next, ty))?;
        let identity = lanes.splat_constant(ty, self.identity(ty));
        for (&phi, &part) in running.iter().zip(&next) {
            lanes.batch.carry(phi, identity, part);
        }
        let initial = lanes.batch.body.initial(lanes.f, self.phi);
        let mut b = lanes.batch.builder(lanes.f, lanes.batch.after);
        let mut total = next.into_iter().reduce(|all, part| b.binary(self.op, all, part))?;
        for half in [8, 4, 2, 1].into_iter().filter(|&half| half >= ty.bytes()) {
            let upper = if half >= 4 {
                let picks = b.func.intern_wide(eval::from_lanes(Type::I8x16, |at| Some((at ^ half).into()))?);
                b.emit(Op::Shuffle(picks), b.func.ty(total), &[total, total])
            } else {
                let words = b.emit(Op::Bitcast, Type::I32x4, &[total]);
                let count = b.constant(Type::I32, i64::from(8 * half));
                let moved = b.binary(Op::LShr, words, count);
                b.emit(Op::Bitcast, b.func.ty(total), &[moved])
            };
            total = b.binary(self.op, total, upper);
        }
        let gathered = b.emit(Op::ExtractLane(0), ty, &[total]);
        let result = b.binary(self.op, initial, gathered);
        lanes.batch.resume(self.phi, result);
        lanes.batch.result(self.next, result);
        Some(())
    }

    /// A plain sum does not care which lane a term lands in, so it can use the operations that add
    /// neighbours: products of words, or bytes and their distances.
    fn gather_pairs(&self, lanes: &mut Lanes, running: &Parts) -> Option<Parts> {
        let term = match (lanes.f[self.next].op, &lanes.f[self.next].args[..]) {
            (Op::Add, &[phi, term] | &[term, phi]) if phi == self.phi => term,
            _ => return None,
        };
        let ty = lanes.f.ty(term);
        let (op, lane, operands) = match lanes.as_distance(term) {
            _ if ty < Type::I32 => return None,
            Some(operands) => (Op::SumDistances, Type::I8, operands),
            None if lanes.fits(term, Type::I8, false) => {
                (Op::SumDistances, Type::I8, [term, lanes.f.constant(ty, 0)])
            }
            None if ty != Type::I32 => return None,
            None if lanes.f[term].op == Op::Mul => {
                (Op::DotPairs, Type::I16, [lanes.f[term].args[0], lanes.f[term].args[1]])
            }
            None => (Op::DotPairs, Type::I16, [term, lanes.f.constant(ty, 1)]),
        };
        if !lanes.has(lane) || !operands.iter().all(|&operand| lanes.fits(operand, lane, lane == Type::I16)) {
            return None;
        }
        let (left, right) = (lanes.of(operands[0], lane)?, lanes.of(operands[1], lane)?);
        let mut next = running.clone();
        for (sum, (a, b)) in next.iter_mut().zip(left.into_iter().zip(right)) {
            let sums = lanes.emit(op, if op == Op::DotPairs { Type::I32 } else { Type::I64 }, &[a, b]);
            let sums = lanes.emit(Op::Bitcast, ty, &[sums]);
            *sum = lanes.emit(Op::Add, ty, &[*sum, sums]);
        }
        Some(next)
    }
}
