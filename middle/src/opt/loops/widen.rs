//! Widening of induction variables: an `int` that indexes memory is counted in the width of an address, so
//! that no iteration has to extend it. That is sound where it cannot wrap, which C promises of signed counters
//! and the exit test shows of most unsigned ones.

use super::with_loops;
use crate::analysis::{Bounds, Counted, Induction, Relation, Shaped};
use crate::ir::{Builder, Function, InstFlags, IntCond, Op, Type, Value};
use crate::pass::{Changed, Context};

const MAX_DEPTH: u32 = 4;
/// Each counter costs a walk over its loop.
const MAX_BLOCKS: usize = 200;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if f.pointer != Type::I64 {
        return Changed::Nothing;
    }
    with_loops(f, context, |f, _, loops| {
        let mut changed = false;
        for body in loops.iter().filter(|body| body.blocks().len() <= MAX_BLOCKS) {
            for narrow in Induction::all(f, body).into_iter().take(8) {
                if let Some(widener) = Widener::new(f, body, narrow) {
                    changed |= widener.widen(f);
                }
            }
        }
        Changed::instructions_if(changed)
    })
}

struct Widener<'a> {
    body: &'a Shaped<'a>,
    narrow: Induction,
    /// Whether the variable equals its wide twin under sign extension, and under zero extension.
    signed: bool,
    unsigned: bool,
}

impl<'a> Widener<'a> {
    fn new(f: &Function, body: &'a Shaped<'a>, narrow: Induction) -> Option<Widener<'a>> {
        if f.ty(narrow.phi) != Type::I32 {
            return None;
        }
        let is_natural = |value: Value| Bounds::local(f, value, 2).is_non_negative();
        let signed = f[narrow.next].flags.contains(InstFlags::NO_SIGNED_WRAP);
        let unsigned = match signed {
            true => is_natural(narrow.initial) && is_natural(narrow.step),
            false => counts_up_to_limit(f, body, narrow),
        };
        (signed || unsigned).then_some(Widener { body, narrow, signed, unsigned })
    }

    fn widen(&self, f: &mut Function) -> bool {
        let is_extension = |value: Value| {
            let (op, operand) = (f[value].op, f[value].args.first().map(|&operand| f.resolve(operand)));
            let is_wide = matches!(op, Op::SExt | Op::ZExt) && f.ty(value) == Type::I64;
            is_wide && operand.is_some_and(|operand| self.follows(f, op, operand, 0))
        };
        let extensions: Vec<Value> = self.body.insts(f).filter(|&value| is_extension(value)).collect();
        if extensions.is_empty() {
            return false;
        }
        let Induction { phi, initial, next, step } = self.narrow;
        let (initial, step) = self.body.before(f, |b| {
            (b.resize(initial, Type::I64, self.signed), b.resize(step, Type::I64, self.signed))
        });
        let wide = Induction::create(f, self.body, Op::Add, initial, step, next);
        f[wide.next].flags = InstFlags::NO_SIGNED_WRAP;
        for extension in extensions {
            let (op, operand) = (f[extension].op, f.resolve(f[extension].args[0]));
            let value =
                f.build_at(f[extension].block, f.position(extension), |b| self.extend(b, &wide, op, operand));
            f.replace(extension, value);
        }
        self.widen_tests(f, &wide);
        let start =
            f[self.body.header].insts.iter().rposition(|&value| f[value].is_phi()).map_or(0, |last| last + 1);
        let low = f.build_at(self.body.header, start, |b| b.resize(wide.phi, Type::I32, false));
        f.replace(phi, low);
        f.rewrite(next, Op::Trunc, &[wide.next]);
        true
    }

    fn is_counter(&self, extension: Op, value: Value) -> bool {
        [self.narrow.phi, self.narrow.next].contains(&value)
            && if extension == Op::SExt { self.signed } else { self.unsigned }
    }

    /// Whether extending `value` can be done on the leaves of its expression, one of them the counter.
    fn follows(&self, f: &Function, extension: Op, value: Value, depth: u32) -> bool {
        let inst = &f[value];
        let promise =
            if extension == Op::SExt { InstFlags::NO_SIGNED_WRAP } else { InstFlags::NO_UNSIGNED_WRAP };
        if self.is_counter(extension, value) {
            return true;
        }
        let (Op::Add | Op::Sub | Op::Mul | Op::Shl, &[a, b]) = (inst.op, &inst.args[..]) else {
            return false;
        };
        let [a, b] = [a, b].map(|operand| f.resolve(operand));
        let leads = |operand: Value| self.follows(f, extension, operand, depth + 1);
        let is_fixed = |operand: Value| self.body.is_invariant(f, operand);
        depth < MAX_DEPTH
            && inst.flags.contains(promise)
            && !is_fixed(value)
            && ((is_fixed(b) && leads(a)) || (inst.op != Op::Shl && is_fixed(a) && leads(b)))
    }

    fn extend(&self, b: &mut Builder, wide: &Induction, extension: Op, value: Value) -> Value {
        let inst = b.func[value].clone();
        match value {
            _ if value == self.narrow.phi => wide.phi,
            _ if value == self.narrow.next => wide.next,
            _ if self.body.is_invariant(b.func, value) => {
                self.body.before(b.func, |before| before.emit(extension, Type::I64, &[value]))
            }
            _ => {
                let [x, y] =
                    [0, 1].map(|index| self.extend(b, wide, extension, b.func.resolve(inst.args[index])));
                b.binary_with(inst.op, inst.flags, x, y)
            }
        }
    }

    /// Compares the wide variable where the narrow one was compared with an invariant.
    fn widen_tests(&self, f: &mut Function, wide: &Induction) {
        for test in self.body.insts(f).collect::<Vec<_>>() {
            let Some(relation) = Relation::of(f, test, true) else { continue };
            let Relation { cond, left, right } =
                if self.body.is_invariant(f, relation.left) { relation.swapped() } else { relation };
            let by_sign = cond.is_signed() || (cond.is_equality() && self.signed);
            let extension = if by_sign { Op::SExt } else { Op::ZExt };
            if self.is_counter(extension, left) && self.body.is_invariant(f, right) {
                let limit = self.body.before(f, |b| b.emit(extension, Type::I64, &[right]));
                f.rewrite(
                    test,
                    Op::ICmp(cond),
                    &[if left == self.narrow.phi { wide.phi } else { wide.next }, limit],
                );
            }
        }
    }
}

/// Whether the variable rises from a small start, and goes round only while below a limit that leaves room
/// for another step.
fn counts_up_to_limit(f: &Function, body: &Shaped, narrow: Induction) -> bool {
    Counted::of(f, body).is_some_and(|Counted { counter, step, goes_on }| {
        counter.phi == narrow.phi
            && goes_on.left == counter.next
            && matches!(goes_on.cond, IntCond::Ult | IntCond::Ule)
            && step > 0
            && Bounds::local(f, counter.initial, 2).is_non_negative()
    })
}
