//! Induction variable simplification: puts loops in the form in which [`Counted`] finds their number of iterations.
//!
//! Rotation and PRE leave φs that only follow an induction variable at a distance, as in `while (n--)`. Those become sums.
//! A test such as `i + 3 < n` becomes one of `i` itself.

use super::with_loops;
use crate::analysis::{Address, Bounds, Counted, Induction, Relation, Shaped};
use crate::ir::{Block, Function, Inst, InstFlags, IntCond, Op, Type, Value};
use crate::pass::{Changed, Context};

/// Each φ is compared with each induction variable.
const MAX_PHIS: usize = 32;
/// No object has so many bytes that a 64-bit counter with such a step could wrap while a loop walks it.
const SMALL_STEP: i64 = 64;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    with_loops(f, context, |f, _, loops| {
        let mut changed = false;
        for body in loops.iter().filter(|body| has_few_phis(f, body)).collect::<Vec<_>>() {
            changed |= express_followers(f, body);
        }
        f.sweep();
        for body in &loops {
            let Some(test) = ExitTest::of(f, body).filter(|_| Counted::of(f, body).is_none()) else {
                continue;
            };
            if test.walks_memory_from_small_start(f, body) {
                test.promise_no_wrap(f, |value| value);
                changed = true;
            }
            changed |= test.move_offset_to_limit(f, body).is_some();
        }
        Changed::instructions_if(changed)
    })
}

fn has_few_phis(f: &Function, body: &Shaped) -> bool {
    f.phis(body.header).nth(MAX_PHIS).is_none()
}

/// A value as another one, or none, plus a constant.
#[derive(Clone, Copy)]
struct Offset {
    base: Option<Value>,
    by: i64,
    /// No addition on the way wraps as a signed number.
    is_exact: bool,
}

impl Offset {
    fn of(f: &Function, value: Value) -> Offset {
        let value = f.resolve(value);
        let inst = &f[value];
        match (inst.op, inst.args.get(1).and_then(|&it| f.as_const(it))) {
            (Op::Const(by), _) => Offset { base: None, by, is_exact: true },
            (Op::Add | Op::PtrAdd, Some(by)) if inst.guard.is_none() => {
                let is_exact = inst.flags.contains(InstFlags::NO_SIGNED_WRAP);
                Offset { base: Some(f.resolve(inst.args[0])), by, is_exact }
            }
            _ => Offset { base: Some(value), by: 0, is_exact: true },
        }
    }
}

fn express_followers(f: &mut Function, body: &Shaped) -> bool {
    let inductions = Induction::all(f, body);
    let others = f.phis(body.header).filter(|&phi| inductions.iter().all(|iv| iv.phi != phi));
    let follower =
        |phi: Value| inductions.iter().find_map(|iv| as_follower(f, body, phi, iv)).map(|it| (phi, it));
    let followers: Vec<_> = others.filter(|&phi| f.ty(phi).is_int()).filter_map(follower).collect();
    for &(phi, (op, leader, distance, flags)) in &followers {
        let ty = f.ty(phi);
        let args = [leader, f.constant(ty, distance)];
        let inst = Inst::new(op, ty, &args[..if matches!(op, Op::SExt | Op::ZExt) { 1 } else { 2 }]);
        let start =
            f[body.header].insts.iter().rposition(|&it| f[it].is_phi()).expect("the leader is a φ") + 1;
        let value = f.insert(body.header, start, inst.with_flags(flags).at(f[phi].loc));
        f.replace(phi, value);
    }
    !followers.is_empty()
}

/// How the φ is made of an induction variable: by an extension, or by adding a constant.
fn as_follower(
    f: &Function,
    body: &Shaped,
    phi: Value,
    iv: &Induction,
) -> Option<(Op, Value, i64, InstFlags)> {
    let (initial, next, ty) = (f.resolve(body.initial(f, phi)), f.resolve(body.next(f, phi)), f.ty(phi));
    let [ours, theirs, later] = [initial, iv.initial, next].map(|it| Offset::of(f, it));
    if let op @ (Op::SExt | Op::ZExt) = f[later.base?].op {
        let extends = |wide: Value, narrow: Value| match (f.as_const(wide), f.as_const(narrow)) {
            (Some(wide), Some(bits)) if op == Op::ZExt => wide == f.ty(narrow).unsigned(bits) as i64,
            (Some(wide), Some(bits)) => wide == bits,
            _ => {
                f[wide].op == op && f[wide].guard.is_none() && f.resolve(f[wide].args[0]) == f.resolve(narrow)
            }
        };
        // The step may have left the extension.
        let promise = if op == Op::SExt { InstFlags::NO_SIGNED_WRAP } else { InstFlags::NO_UNSIGNED_WRAP };
        let steps_alike =
            f[iv.next].flags.contains(promise) && later.by > 0 && f.as_const(iv.step) == Some(later.by);
        let follows = extends(next, iv.next) || (steps_alike && extends(later.base?, iv.phi));
        return (follows && extends(initial, iv.initial)).then_some((op, iv.phi, 0, InstFlags::empty()));
    }
    (later.base == Some(iv.phi) && ours.base == theirs.base).then_some(())?;
    let distance = later.by.checked_sub(f.as_const(iv.step)?).filter(|&it| it == ty.normalize(it))?;
    (ours.by.checked_sub(theirs.by) == Some(distance)).then_some(())?;
    let is_exact = [ours, theirs, later].iter().all(|it| it.is_exact);
    let flags = if is_exact { f[iv.next].flags & InstFlags::NO_SIGNED_WRAP } else { InstFlags::empty() };
    Some((f[iv.next].op, iv.phi, distance, flags))
}

/// The latch's test of a rising counter plus a constant against an invariant limit.
#[derive(Clone, Copy)]
pub(super) struct ExitTest {
    pub(super) counter: Induction,
    pub(super) step: i64,
    /// The counter plus `ahead`, which is positive.
    pub(super) sum: Value,
    pub(super) ahead: i64,
    /// What holds when there is another iteration. Its left side is the sum, or an extension of that.
    pub(super) goes_on: Relation,
}

impl ExitTest {
    pub(super) fn of(f: &Function, body: &Shaped) -> Option<ExitTest> {
        use IntCond::*;
        let goes_on = Counted::condition(f, body).filter(|it| matches!(it.cond, Slt | Sle | Ult | Ule))?;
        let is_extended = matches!(f[goes_on.left].op, Op::SExt | Op::ZExt);
        let sum = if is_extended { f[goes_on.left].args[0] } else { goes_on.left };
        let Offset { base, by: ahead, .. } = Offset::of(f, sum);
        let counter = Induction::of(f, body, base?).filter(|it| f[it.next].op == Op::Add)?;
        let step = f.as_const(counter.step)?;
        let is_near = (1..=ahead).contains(&step) && ahead < f.ty(sum).signed_max().min(1 << 24);
        (is_near && f[sum].op == Op::Add).then_some(ExitTest { counter, step, sum, ahead, goes_on })
    }

    /// Whether the sum is read with a sign.
    pub(super) fn is_signed(&self, f: &Function) -> bool {
        if self.goes_on.left == self.sum {
            self.goes_on.cond.is_signed()
        } else {
            f[self.goes_on.left].op == Op::SExt
        }
    }

    fn promise(&self, f: &Function) -> InstFlags {
        if self.is_signed(f) { InstFlags::NO_SIGNED_WRAP } else { InstFlags::NO_UNSIGNED_WRAP }
    }

    pub(super) fn may_wrap(&self, f: &Function) -> bool {
        !f[self.sum].flags.contains(self.promise(f))
    }

    /// Records that neither the counter nor the sum wraps, in the loop or in a copy of it.
    pub(super) fn promise_no_wrap(&self, f: &mut Function, copy: impl Fn(Value) -> Value) {
        let promise = self.promise(f);
        [self.counter.next, self.sum].into_iter().for_each(|value| f[copy(value)].flags |= promise);
    }

    fn walks_memory_from_small_start(&self, f: &Function, body: &Shaped) -> bool {
        let start = Bounds::local(f, self.counter.initial, 3);
        let walks = |&value: &Value| {
            let is_access = matches!(f[value].op, Op::Load(_) | Op::Store(_)) && f[value].guard.is_none();
            let address = is_access.then(|| Address::of(f, body, f[value].args[0])).flatten();
            let stride = address
                .filter(|it| it.conditions.is_empty())
                .and_then(|it| it.form.stride(body.id).as_constant());
            stride.is_some_and(|stride| (1..1 << 32).contains(&stride.unsigned_abs()))
        };
        f.ty(self.sum) == Type::I64
            && self.may_wrap(f)
            && self.step <= SMALL_STEP
            && start.min >= 0
            && start.max < 1 << 61
            && [body.header, body.latch].iter().flat_map(|&block| &f[block].insts).any(walks)
    }

    /// A limit that is too small to take the offset from stops the loop, and so does the least of all.
    fn move_offset_to_limit(&self, f: &mut Function, body: &Shaped) -> Option<()> {
        let Relation { cond, left, right } = self.goes_on;
        (left == self.sum && self.ahead > self.step && !self.may_wrap(f)).then_some(())?;
        let offset = self.ahead - self.step - i64::from(cond.accepts(std::cmp::Ordering::Equal));
        let (raise, least, below) = match cond.is_signed() {
            true => (Op::SMax, f.ty(left).signed_min(), IntCond::Slt),
            false => (Op::UMax, 0, IntCond::Ult),
        };
        let limit = body.before(f, |b| {
            let raised = b.binary_imm(raise, right, least + offset);
            b.binary_imm(Op::Add, raised, -offset)
        });
        set_condition(f, body.latch, body.header, below, [self.counter.next, limit]);
        Some(())
    }
}

/// Makes a latch go back to its header while a relation holds.
pub(super) fn set_condition(f: &mut Function, latch: Block, header: Block, cond: IntCond, sides: [Value; 2]) {
    let (branch, cond) =
        (f.terminator(latch), if f[latch].succs[0] == header { cond } else { cond.negated() });
    let test = Inst::new(Op::ICmp(cond), Type::Pred, &sides).at(f[branch].loc);
    f[branch].args[0] = f.insert_before_terminator(latch, test);
}
