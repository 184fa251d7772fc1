//! The frame that unrolling and vectorisation share: in front of a counted loop of one block goes a second
//! loop that does the same work several iterations at a time, and the original finishes what is left.
//!
//! ```text
//! preheader → setup → batched ⟲ → after → exit
//!     └──────────────→ original ⟲ ←─┘
//! ```
//!
//! Nothing leads to the new blocks until [`Batch::install`], so a batch that turns out not to pay is simply
//! dropped.

use crate::analysis::{Counted, Shaped, Uses};
use crate::ir::{Block, Builder, Function, Inst, IntCond, Odds, Op, Type, Value};
use crate::opt::duplicate::Duplicator;

pub(super) struct Batch<'a> {
    pub(super) body: &'a Shaped<'a>,
    pub(super) counted: Counted,
    /// How many iterations one batch makes: a power of two.
    pub(super) size: u32,
    /// Runs once, if there is a whole batch.
    pub(super) setup: Block,
    pub(super) batched: Block,
    pub(super) after: Block,
    /// Each φ of the batched loop, with its first and its next value.
    carried: Vec<[Value; 3]>,
    /// Each φ of the original loop, with its value once the batches are done.
    resumed: Vec<(Value, Value)>,
    /// Each value that is used after the loop, with what it was on the last iteration of the last batch.
    results: Vec<(Value, Value)>,
}

impl<'a> Batch<'a> {
    /// The count of a loop that can be batched.
    pub(super) fn count(f: &Function, body: &Shaped) -> Option<Counted> {
        Counted::of(f, body)
            .filter(|counted| body.header == body.latch && f.ty(counted.counter.phi) <= f.pointer)
    }

    pub(super) fn new(f: &mut Function, body: &'a Shaped<'a>, counted: Counted, size: u32) -> Batch<'a> {
        let [setup, batched, after] = [(); 3].map(|()| f.add_block());
        Batch {
            body,
            counted,
            size,
            setup,
            batched,
            after,
            carried: vec![],
            resumed: vec![],
            results: vec![],
        }
    }

    pub(super) fn builder<'f>(&self, f: &'f mut Function, block: Block) -> Builder<'f> {
        Builder { loc: f[f.terminator(self.body.latch)].loc, func: f, block }
    }

    /// The values of the loop that are used outside it.
    pub(super) fn live_out(&self, f: &Function, uses: &Uses) -> Vec<Value> {
        let is_used_outside =
            |value: &Value| uses.of(*value).iter().any(|&user| f[user].block != self.body.header);
        self.body.insts(f).filter(is_used_outside).collect()
    }

    /// A new φ of the batched loop. [`Batch::carry`] gives it its operands.
    pub(super) fn phi(&self, f: &mut Function, like: Value) -> Value {
        f.add_phi(self.batched, f.ty(like), &[])
    }

    pub(super) fn carry(&mut self, phi: Value, first: Value, next: Value) {
        self.carried.push([phi, first, next]);
    }

    pub(super) fn resume(&mut self, original: Value, value: Value) {
        self.resumed.push((original, value));
    }

    pub(super) fn result(&mut self, original: Value, value: Value) {
        self.results.push((original, value));
    }

    /// Links the new blocks in. `counter` is the counter's value after a batch. `is_safe` builds, from the
    /// number of iterations, any further condition for running the batches at all.
    pub(super) fn install(
        self,
        f: &mut Function,
        duplicator: &mut Duplicator,
        counter: Value,
        is_safe: impl FnOnce(&mut Builder, Value) -> Option<Value>,
    ) {
        let (preheader, header) = (self.body.preheader, self.body.header);
        let exit = f[header].succs[usize::from(f[header].succs[0] == header)];
        let (iterations, whole, enters) = self.body.before(f, |b| {
            let iterations = self.counted.iterations(b);
            let whole = b.binary_imm(Op::And, iterations, -i64::from(self.size));
            (iterations, whole, b.icmp_imm(IntCond::Uge, iterations, self.size.into()))
        });
        let check = f.add_block();
        f.rewrite(f.terminator(preheader), Op::Branch(Odds::LIKELY), &[enters]);
        f[preheader].succs.insert(0, check);
        f[check].preds.push(preheader);

        let mut b = self.builder(f, check);
        match is_safe(&mut b, iterations) {
            Some(safe) => {
                b.emit(Op::Branch(Odds::LIKELY), Type::Void, &[safe]);
                f.add_edge(check, self.setup);
                f[check].succs.push(header);
                f.add_pred_like(header, check, preheader, |arg| arg);
            }
            None => b.jump(self.setup),
        }

        let mut b = self.builder(f, self.setup);
        let distance = b.binary_imm(Op::Mul, whole, self.counted.step);
        let end = b.binary(b.func[self.counted.counter.next].op, self.counted.counter.initial, distance);
        b.jump(self.batched);

        b.block = self.batched;
        let repeats = b.icmp(IntCond::Ne, counter, end);
        b.branch(repeats, Odds::UNKNOWN, self.batched, self.after);
        for &[phi, first, next] in &self.carried {
            b.func[phi].args.extend([first, next]);
        }

        let (fork, done) = (b.func.add_block(), b.func.add_block());
        b.block = self.after;
        b.jump(fork);
        b.block = fork;
        let left = b.binary_imm(Op::And, iterations, i64::from(self.size) - 1);
        let is_done = b.icmp_imm(IntCond::Eq, left, 0);
        b.branch(is_done, Odds::UNKNOWN, done, header);
        for &(phi, value) in &self.resumed {
            f[phi].args.push(value);
        }
        for &(original, value) in &self.results {
            let copy = f.append(done, Inst::new(Op::Phi, f.ty(original), &[value]));
            duplicator.define(f, original, copy);
        }
        self.builder(f, done).emit(Op::Jump, Type::Void, &[]);
        f[done].succs.push(exit);
        f.add_pred_like(exit, done, header, |arg| arg);
    }
}
