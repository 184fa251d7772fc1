//! Finds sums and differences of several words, and gives them to `adc` and `sbb`.
//!
//! C has to write one *link* of such a chain as two operations, each with a test for its carry: by an overflow builtin,
//! by a comparison, or through a type twice as wide. If one of the three terms is zero or one, at most one of the two
//! carries, so they may be combined in any way and are the carry of one instruction. A sum of two words, as in
//! `__int128`, has only its first step and its last link.

use psicc_middle::ir::{Builder, Function, IntCond, Op, Target, Type, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

/// How many operations may lie between a test and the carry that is made of it.
const DEPTH: u32 = 5;

/// How far before its high word the low word of a sum may be.
const NEARBY: usize = 8;

/// How often the links are sifted before the function is given up.
const ROUNDS: usize = 4;

/// `left + right` or `left - right`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Step {
    op: Op,
    left: Value,
    right: Value,
}

impl Step {
    fn of(f: &Function, value: Value) -> Option<Step> {
        match (f[value].op, &f[value].args[..]) {
            (op @ (Op::Add | Op::Sub), &[left, right]) if matches!(f.ty(value), Type::I32 | Type::I64) => {
                Some(Step { op, left, right })
            }
            _ => None,
        }
    }

    /// The step that carries just if the predicate holds.
    fn tested_by(f: &Function, test: Value) -> Option<Step> {
        let (less, greater) = match (f[test].op, &f[test].args[..]) {
            (Op::ICmp(IntCond::Ult), &[a, b]) | (Op::ICmp(IntCond::Ugt), &[b, a]) => (a, b),
            _ => return None,
        };
        let sum = Step::of(f, less).filter(|it| it.op == Op::Add && [it.left, it.right].contains(&greater));
        let difference = Step::of(f, greater).filter(|it| it.op == Op::Sub && it.left == less);
        let plain = Step { op: Op::Sub, left: less, right: greater };
        sum.or(difference).or(matches!(f.ty(less), Type::I32 | Type::I64).then_some(plain))
    }
}

/// A step with its incoming carry.
type Link = (Step, Option<Value>);

/// The steps whose carries make up a value. Under a mask of the lowest bit, their signs do not matter.
fn carried_steps(f: &Function, value: Value, is_masked: bool, depth: u32) -> Option<SmallVec<[Step; 2]>> {
    let inner = |operand, is_masked| carried_steps(f, operand, is_masked, depth.checked_sub(1)?);
    match (f[value].op, &f[value].args[..]) {
        (Op::ICmp(_), _) => Some(smallvec![Step::tested_by(f, value)?]),
        (Op::ZExt, &[narrow]) if !is_masked => inner(narrow, false),
        (Op::ZExt | Op::SExt | Op::Trunc | Op::Neg, &[operand]) if is_masked => inner(operand, true),
        (Op::And, &[operand, mask]) if f.as_const(mask) == Some(1) => inner(operand, true),
        (op @ (Op::Add | Op::Or | Op::Xor | Op::Sub), &[a, b]) if is_masked || op != Op::Sub => {
            let mut steps = inner(a, is_masked)?;
            steps.extend(inner(b, is_masked)?);
            (steps.len() == 2).then_some(steps)
        }
        _ => None,
    }
}

fn unextended(f: &Function, value: Value) -> Value {
    if f[value].op == Op::ZExt { unextended(f, f[value].args[0]) } else { value }
}

/// The ways to read `outer`, one of whose operands is the result of an earlier step, as a link.
fn readings(f: &Function, outer: Step) -> impl Iterator<Item = (Step, Link)> {
    let Step { op, left, right } = outer;
    let sides = [Some((left, right)), (op == Op::Add).then_some((right, left))].into_iter().flatten();
    sides.filter_map(move |(sum, third)| Some((Step::of(f, sum).filter(|it| it.op == op)?, third))).flat_map(
        move |(inner, third)| {
            let link = |left, right, carry| (inner, (Step { op, left, right }, Some(carry)));
            let all = [
                link(inner.left, inner.right, third),
                link(inner.left, third, inner.right),
                link(inner.right, third, inner.left),
            ];
            all.into_iter().take(if op == Op::Add { 3 } else { 2 })
        },
    )
}

/// Whether a value is zero or one, given that the carries are.
fn is_bit(f: &Function, value: Value, carries: &FxHashSet<Value>, passes_phi: bool) -> bool {
    let value = unextended(f, value);
    let is = |index: usize, constant| f.as_const(f[value].args[index]) == Some(constant);
    match f[value].op {
        _ if f.ty(value) == Type::Pred || carries.contains(&value) => true,
        Op::Const(bits) => matches!(bits, 0 | 1),
        Op::And => is(1, 1),
        Op::LShr => is(1, i64::from(f.ty(value).bits()) - 1),
        Op::Phi => passes_phi && f[value].args.iter().all(|&arg| is_bit(f, arg, carries, false)),
        _ => false,
    }
}

/// The links, by their outgoing carries. A loop's carry depends on itself, so all are taken for carries until shown not to be.
fn find_links(f: &Function) -> Option<FxHashMap<Value, Link>> {
    let combines = |&value: &Value| {
        matches!(f[value].op, Op::Add | Op::Or | Op::Xor | Op::And) && !f.ty(value).is_vector()
    };
    let pairs: Vec<(Value, _)> = (f.placed().filter(combines))
        .filter_map(|value| Some((value, carried_steps(f, value, false, DEPTH)?.into_inner().ok()?)))
        .collect();
    let mut carries: FxHashSet<Value> = pairs.iter().map(|pair| pair.0).collect();
    for _ in 0..ROUNDS {
        let (mut links, count) = (FxHashMap::default(), carries.len());
        for &(value, [one, other]) in &pairs {
            let mut all = [(one, other), (other, one)]
                .into_iter()
                .flat_map(|(first, second)| readings(f, second).filter(move |it| it.0 == first));
            match all.find(|(_, (_, carry))| carry.is_some_and(|it| is_bit(f, it, &carries, true))) {
                Some((_, link)) => _ = links.insert(value, link),
                None => _ = carries.remove(&value),
            }
        }
        if carries.len() == count {
            return Some(links).filter(|links| !links.is_empty());
        }
    }
    None
}

/// If the last of `insts` is the high word of a sum or a difference of two words: the test for the low word's carry.
fn carry_into_high_word(f: &Function, insts: &[Value]) -> Option<Value> {
    let (&value, before) = insts.split_last()?;
    let outer =
        Step::of(f, value).filter(|outer| f[outer.right].op == Op::ZExt && f.ty(value) == Type::I64)?;
    Step::of(f, outer.left).filter(|inner| inner.op == outer.op)?;
    let test = unextended(f, outer.right);
    let low = Step::tested_by(f, test).filter(|low| low.op == outer.op)?;
    // A comparison alone is as good as a subtraction whose result nobody wants.
    before.iter().rev().take(NEARBY).any(|&other| Step::of(f, other) == Some(low)).then_some(test)
}

pub(super) fn run(f: &mut Function) {
    let mut carries = find_links(f).unwrap_or_default();
    // A chain starts with a plain step.
    let mut incoming: FxHashSet<Value> =
        carries.values().filter_map(|link| Some(unextended(f, link.1?))).collect();
    for insts in f.blocks.values().map(|data| &data.insts) {
        incoming.extend((0..insts.len()).filter_map(|end| carry_into_high_word(f, &insts[..=end])));
    }
    if incoming.is_empty() {
        return;
    }
    let known: FxHashSet<Value> = carries.keys().copied().chain(incoming.iter().copied()).collect();
    let mut first_steps = FxHashSet::default();
    for &carry in &incoming {
        if let Some(&[step]) = carried_steps(f, carry, false, DEPTH).as_deref() {
            carries.insert(carry, (step, None));
            first_steps.insert(step);
        }
    }
    let sum_of = |value: Value| {
        let step = Step::of(f, value).filter(|_| !carries.contains_key(&value))?;
        let link = readings(f, step)
            .map(|it| it.1)
            .find(|link| link.1.is_some_and(|it| known.contains(&unextended(f, it))));
        Some((value, if first_steps.contains(&step) { (step, None) } else { link? }))
    };
    let sums: FxHashMap<Value, Link> = f.placed().filter_map(sum_of).collect();

    let mut bytes = FxHashMap::default();
    let is_wanted = |_: &Function, value| carries.contains_key(&value) || sums.contains_key(&value);
    f.expand(is_wanted, |b, value| {
        let (is_carry, ty) = (carries.contains_key(&value), b.func.ty(value));
        let (Step { op, left, right }, carry) = if is_carry { carries[&value] } else { sums[&value] };
        let carry = *bytes.entry((b.block, carry)).or_insert_with(|| as_byte(b, carry));
        let name =
            [["adc", "adc_carry"], ["sbb", "sbb_carry"]][usize::from(op == Op::Sub)][usize::from(is_carry)];
        let intrinsic = Target::X86_64.machine().intrinsic(name).expect("the table has these");
        let args = [b.func.resolve(left), b.func.resolve(right), carry];
        let result = b.emit(Op::Native(intrinsic, None), if is_carry { Type::I8 } else { ty }, &args);
        if ty == Type::Pred { b.icmp_imm(IntCond::Ne, result, 0) } else { b.resize(result, ty, false) }
    });
    f.sweep();
    // Selection counts uses.
    f.remove_dead_code();
}

/// A carry as the instructions take it, which is how an earlier link has given it.
fn as_byte(b: &mut Builder, carry: Option<Value>) -> Value {
    let Some(carry) = carry.map(|it| b.func.resolve(it)) else { return b.constant(Type::I8, 0) };
    match (b.func[carry].op, &b.func[carry].args[..]) {
        (Op::ZExt, &[narrow]) => as_byte(b, Some(narrow)),
        (Op::ICmp(IntCond::Ne), &[byte, zero])
            if b.func.ty(byte) == Type::I8 && b.func.as_const(zero) == Some(0) =>
        {
            b.func.resolve(byte)
        }
        _ => b.resize(carry, Type::I8, false),
    }
}
