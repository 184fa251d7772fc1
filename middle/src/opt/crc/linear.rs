//! Runs a loop with a constant count on symbols. Each bit of a value is a sum over GF(2) of bits of the loop's two inputs and
//! perhaps of one, which covers shifts, exclusive ors, masks, and choices between values that differ by a constant.

use rustc_hash::FxHashMap;

use crate::analysis::Shaped;
use crate::ir::{Block, Function, IntCond, Op, Type, Value, eval};

/// The terms of one bit: the first input's bits, then the second's but for its 64th, then the constant one.
type Sum = u128;
const ONE: Sum = 1 << 127;

/// The bits of an integer or a predicate, the lowest first.
#[derive(Clone, PartialEq)]
pub(super) struct Word(Vec<Sum>);

impl Word {
    fn of(ty: Type, bit: impl FnMut(u32) -> Option<Sum>) -> Option<Word> {
        let width = if ty == Type::Pred { 1 } else { ty.is_int().then(|| ty.bits())? };
        (0..width).map(bit).collect::<Option<_>>().map(Word)
    }

    fn number(ty: Type, bits: i64) -> Option<Word> {
        Word::of(ty, |place| Some(if bits >> place & 1 == 1 { ONE } else { 0 }))
    }

    fn bit(&self, place: u32) -> Sum {
        self.0.get(place as usize).copied().unwrap_or(0)
    }

    fn sign(&self) -> Sum {
        self.0[self.0.len() - 1]
    }

    fn with_term(&self, term: Sum) -> u64 {
        self.0.iter().rev().fold(0, |all, sum| all << 1 | u64::from(sum & term != 0))
    }

    /// What it is when the inputs are zero.
    pub(super) fn constant(&self) -> u64 {
        self.with_term(ONE)
    }

    /// For each bit of an input, the bits of the word that it flips.
    pub(super) fn columns(&self, input: usize) -> [u64; 64] {
        std::array::from_fn(|place| self.with_term(1 << (64 * input + place) & !ONE))
    }

    fn as_number(&self) -> Option<u64> {
        self.0.iter().all(|sum| sum & !ONE == 0).then(|| self.constant())
    }

    /// The word that is zero or one.
    fn as_flag(&self) -> Option<Sum> {
        self.0[1..].iter().all(|&sum| sum == 0).then_some(self.0[0])
    }

    fn choose(ty: Type, test: Sum, yes: &Word, no: &Word) -> Option<Word> {
        Word::of(ty, |place| Some(no.bit(place) ^ product(test, yes.bit(place) ^ no.bit(place))?))
    }
}

fn product(a: Sum, b: Sum) -> Option<Sum> {
    match (a, b) {
        (0, _) | (_, 0) => Some(0),
        (ONE, other) | (other, ONE) => Some(other),
        _ if a == b => Some(a),
        _ => (a == b ^ ONE).then_some(0),
    }
}

pub(super) struct Outcome {
    /// What the φs start as that do not start as constants.
    pub(super) inputs: Vec<Value>,
    /// How often the header ran.
    pub(super) iterations: u32,
    /// The values that are known when the loop is left.
    pub(super) results: Vec<(Value, Word)>,
}

/// `None` unless the loop is sure to be left after going round at most so many times.
pub(super) fn run(f: &Function, body: &Shaped, most_repeats: u32) -> Option<Outcome> {
    let (mut inputs, mut starts) = (Vec::new(), Vec::new());
    for phi in f.phis(body.header) {
        let (initial, first) = (body.initial(f, phi), 64 * inputs.len() as u32);
        let word = match f.as_const(initial) {
            Some(bits) => Word::number(f.ty(phi), bits),
            None => Word::of(f.ty(phi), |place| 1u128.checked_shl(first + place).filter(|&term| term != ONE))
                .inspect(|_| inputs.push(initial)),
        };
        starts.extend(word.map(|word| (phi, word)));
    }
    for iterations in 1..=most_repeats + 1 {
        let mut run = Run { f, body, known: starts.into_iter().collect(), has_left: false };
        run.iterate()?;
        if run.has_left {
            let results =
                body.insts(f).filter_map(|value| Some((value, run.known.remove(&value)?))).collect();
            return Some(Outcome { inputs, iterations, results });
        }
        starts = f.phis(body.header).filter_map(|phi| Some((phi, run.word(body.next(f, phi))?))).collect();
    }
    None
}

/// One iteration.
struct Run<'a> {
    f: &'a Function,
    body: &'a Shaped<'a>,
    known: FxHashMap<Value, Word>,
    has_left: bool,
}

impl Run<'_> {
    fn word(&self, value: Value) -> Option<Word> {
        self.f
            .as_const(value)
            .map_or_else(|| self.known.get(&value).cloned(), |bits| Word::number(self.f.ty(value), bits))
    }

    /// Follows the way from the header to an exit or round again. Both arms of a branch on the inputs are run.
    fn iterate(&mut self) -> Option<()> {
        let (f, mut block) = (self.f, self.body.header);
        loop {
            self.compute(block);
            let branch = &f[f.terminator(block)];
            let (test, [yes, no]) = match (branch.op, &f[block].succs[..]) {
                (Op::Jump, &[next]) => (ONE, [next; 2]),
                (Op::Branch(_), &[yes, no]) => (self.word(branch.args[0])?.bit(0), [yes, no]),
                _ => return None,
            };
            let (next, ends) = match test {
                ONE => (yes, [block; 2]),
                0 => (no, [block; 2]),
                _ => {
                    let [(join, first), (other, second)] = [yes, no].map(|arm| self.through(block, arm));
                    (
                        Some(join)
                            .filter(|&join| join == other && self.body.contains(join) && join > block)?,
                        [first, second],
                    )
                }
            };
            self.has_left = !self.body.contains(next);
            if self.has_left || next == self.body.header {
                return Some(());
            }
            (next > block).then_some(())?;
            for phi in f.phis(next) {
                let [yes, no] = ends.map(|end| self.word(f[phi].args[f.pred_index(next, end)]));
                let chosen = yes.zip(no).and_then(|(yes, no)| Word::choose(f.ty(phi), test, &yes, &no));
                self.known.extend(chosen.map(|word| (phi, word)));
            }
            block = next;
        }
    }

    /// Runs an arm, if it is a block of its own. Gives the block that it leads to, and the one that it does so from.
    fn through(&mut self, fork: Block, arm: Block) -> (Block, Block) {
        match (&self.f[arm].preds[..], &self.f[arm].succs[..]) {
            ([_], &[join]) => {
                self.compute(arm);
                (join, arm)
            }
            _ => (arm, fork),
        }
    }

    fn compute(&mut self, block: Block) {
        for &value in self.f[block].insts.iter().filter(|&&value| self.f.is_speculable(value)) {
            let word = self.evaluate(value);
            self.known.extend(word.map(|word| (value, word)));
        }
    }

    fn evaluate(&self, value: Value) -> Option<Word> {
        let (inst, ty) = (&self.f[value], self.f.ty(value));
        let args: Vec<Word> = inst.args.iter().map(|&arg| self.word(arg)).collect::<Option<_>>()?;
        inst.guard.is_none().then_some(())?;
        if let Some(numbers) =
            args.iter().map(|arg| arg.as_number().map(u128::from)).collect::<Option<Vec<_>>>()
        {
            return Word::number(ty, eval::evaluate(self.f, inst, &numbers)? as i64);
        }
        let count =
            args.get(1).and_then(Word::as_number).filter(|&count| count < 64).map(|count| count as u32);
        match (inst.op, &args[..]) {
            (Op::Xor, [a, b]) => Word::of(ty, |at| Some(a.bit(at) ^ b.bit(at))),
            (Op::And, [a, b]) => Word::of(ty, |at| product(a.bit(at), b.bit(at))),
            (Op::Or, [a, b]) => Word::of(ty, |at| Some(product(a.bit(at) ^ ONE, b.bit(at) ^ ONE)? ^ ONE)),
            (Op::Not, [a]) => Word::of(ty, |at| Some(a.bit(at) ^ ONE)),
            (Op::Trunc | Op::ZExt, [a]) => Word::of(ty, |at| Some(a.bit(at))),
            (Op::SExt, [a]) => Word::of(ty, |at| Some(a.0.get(at as usize).copied().unwrap_or(a.sign()))),
            (Op::Shl, [a, _]) => {
                Word::of(ty, |at| Some(at.checked_sub(count?).map_or(0, |from| a.bit(from))))
            }
            (Op::LShr, [a, _]) => Word::of(ty, |at| Some(a.bit(at + count?))),
            (Op::AShr, [a, _]) => Word::of(ty, |at| Some(a.bit((at + count?).min(ty.bits() - 1)))),
            (Op::Neg, [flag]) => Word::of(ty, |_| flag.as_flag()),
            (Op::Add, [flag, all]) if all.as_number() == Some(ty.mask()) => {
                Word::of(ty, |_| Some(flag.as_flag()? ^ ONE))
            }
            (Op::Mul, [flag, factor]) => Word::of(ty, |at| product(flag.as_flag()?, factor.bit(at))),
            (Op::Select, [test, yes, no]) => Word::choose(ty, test.bit(0), yes, no),
            (Op::ICmp(cond), [a, b]) => Word::of(ty, |_| compare(cond, a, b)),
            _ => None,
        }
    }
}

fn compare(cond: IntCond, a: &Word, b: &Word) -> Option<Sum> {
    let all = |sum: Sum| b.0.iter().all(|&bit| bit == sum);
    let equality = || a.0.iter().zip(&b.0).try_fold(ONE, |others, (a, b)| product(others, a ^ b ^ ONE));
    match cond {
        IntCond::Eq => equality(),
        IntCond::Ne => Some(equality()? ^ ONE),
        IntCond::Slt if all(0) => Some(a.sign()),
        IntCond::Sgt if all(ONE) => Some(a.sign() ^ ONE),
        _ => None,
    }
}
