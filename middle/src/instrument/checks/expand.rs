//! Turns each check into a test and a branch to a cold call of its reporter.
//!
//! Probes of neighbouring bytes share one test of their shadow. That test is only a filter: any shadow byte that is
//! not zero leads to the reporter, which looks closely at each access and mostly returns.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::fold::probed;
use super::prune::object_of;
use super::{DEPTH, may_poison};
use crate::analysis::Bounds;
use crate::instrument::runtime::{if_rarely, rebuild, rejoin, report};
use crate::instrument::shadow::{GRANULE, describe_probe, shadow_of};
use crate::ir::{Builder, Check, Function, IntCond, Loc, Op, Outcome, Probe, Test, Type, Value};
use crate::pass::{Changed, Context};

/// The most shadow bytes that one load tests.
const SHADOW_BYTES: i64 = 8;

pub(crate) fn run(f: &mut Function, context: &mut Context) -> Changed {
    if !f.insts.values().any(|inst| matches!(inst.op, Op::Check(_) | Op::Probe(_))) {
        return Changed::Nothing;
    }
    let groups = group_probes(f);
    rebuild(f, |b, value| {
        match b.func[value].op {
            Op::Check(check) => expand_check(b, context, value, check),
            Op::Probe(_) => groups.get(&value).into_iter().for_each(|group| group.expand(b, context)),
            _ => return true,
        }
        false
    });
    Changed::Graph
}

fn expand_check(b: &mut Builder, context: &Context, value: Value, check: Check) {
    let args = b.func[value].args.clone();
    let (reporter, operands) = (args[0], &args[1..]);
    let unsuspected = suspicion(b, check.test, operands).map(|is_suspect| if_rarely(b, is_suspect));
    let Some(fails) = failure(b, context, check.test, operands) else { return };
    let next = if_rarely(b, fails);
    if check.outcome == Outcome::Trap {
        b.emit(Op::Trap, Type::Void, &[]);
    } else {
        let mut words = [b.func.undef(b.func.pointer); 2];
        let shown = &operands[usize::from(check.test == Test::Predicate)..];
        words.iter_mut().zip(shown).for_each(|(word, &operand)| *word = as_word(b, operand));
        if check.test == Test::Advance {
            words[1] = b.binary(Op::Add, words[0], words[1]);
        }
        let site = b.constant(Type::I32, check.site.into());
        let convention = if check.outcome == Outcome::Recover {
            context.machine.checking.convention
        } else {
            Default::default()
        };
        report(b, reporter, convention, &[site, words[0], words[1]]);
    }
    match check.outcome {
        Outcome::Recover | Outcome::Call => b.jump(next),
        Outcome::Abort | Outcome::Trap => b.unreachable(),
    }
    b.block = next;
    unsuspected.into_iter().for_each(|block| rejoin(b, block));
}

/// A predicate that is cheaper than the test, and holds wherever that fails. An address that wraps by a short step is in
/// the upper half of memory before it or after it, where a 64-bit program has nothing.
fn suspicion(b: &mut Builder, test: Test, operands: &[Value]) -> Option<Value> {
    let (Test::Advance, &[pointer, offset]) = (test, operands) else { return None };
    let Bounds { min, max, .. } = Bounds::local(b.func, offset, DEPTH);
    (b.func.pointer.bits() == 64 && min != max && max < 1 << 62).then_some(())?;
    let either = match min {
        0.. => pointer,
        _ => {
            let sum = b.binary(Op::Add, pointer, offset);
            b.binary(Op::Or, sum, pointer)
        }
    };
    Some(b.icmp_imm(IntCond::Slt, either, 0))
}

/// The bits of a value, extended with zeros. Reporters know its type.
fn as_word(b: &mut Builder, value: Value) -> Value {
    let bits = Type::int_of_bytes(b.func.ty(value).bytes().into()).expect("it fits a word");
    match b.func.as_const(value) {
        Some(constant) => b.constant(b.func.pointer, bits.unsigned(constant) as i64),
        None => {
            let value = b.bitcast(value, bits);
            b.resize(value, b.func.pointer, false)
        }
    }
}

/// The predicate that a test fails, unless nothing is left to test.
fn failure(b: &mut Builder, context: &Context, test: Test, operands: &[Value]) -> Option<Value> {
    let first = operands[0];
    Some(match test {
        Test::Predicate => first,
        Test::Sum | Test::Difference | Test::Product => {
            let (ty, op) = (b.func.ty(first), test.arithmetic()?);
            let addend = b.func.as_const(operands[1]).and_then(|constant| match test {
                Test::Sum => Some(constant),
                Test::Difference => constant.checked_neg(),
                _ => None,
            });
            match addend.filter(|_| ty == Type::I32) {
                Some(addend @ 0..) => b.icmp_imm(IntCond::Sgt, first, ty.signed_max() - addend),
                Some(addend) => b.icmp_imm(IntCond::Slt, first, ty.signed_min() - addend),
                None => b.emit(op.overflow_test(true)?, Type::Pred, operands),
            }
        }
        Test::Advance => match b.func.as_const(operands[1]) {
            Some(offset @ 0..) => b.icmp_imm(IntCond::Ugt, first, !offset),
            Some(offset) => b.icmp_imm(IntCond::Ult, first, offset.wrapping_neg()),
            None if Bounds::local(b.func, operands[1], DEPTH).is_non_negative() => {
                b.emit(Op::UAddOverflows, Type::Pred, operands)
            }
            None => {
                // With its top bit flipped, an address wraps where a signed number overflows.
                let flipped = b.binary_imm(Op::Xor, first, b.func.pointer.signed_min());
                b.emit(Op::SAddOverflows, Type::Pred, &[flipped, operands[1]])
            }
        },
        Test::Pointer { non_null, align_log2, size } => {
            let object = object_of(b.func, context.symbols, first).filter(|_| size > 0);
            let is_outside =
                object.map(|(start, room)| lies_outside(b, first, start, room.checked_sub(size.into())));
            let is_wild = is_null_or_misaligned(b, first, non_null, (1 << align_log2) - 1);
            return is_wild.into_iter().chain(is_outside).reduce(|x, y| b.binary(Op::Or, x, y));
        }
    })
}

/// Whether a pointer is more than `last` bytes past `start`.
fn lies_outside(b: &mut Builder, pointer: Value, mut start: Value, last: Option<u64>) -> Value {
    let Some(last) = last else { return b.icmp(IntCond::Eq, pointer, pointer) };
    if let Op::Global(symbol, _) = b.func[start].op {
        start = b.func.global(symbol, 0);
    }
    let distance = b.binary(Op::Sub, pointer, start);
    b.icmp_imm(IntCond::Ugt, distance, last as i64)
}

fn is_null_or_misaligned(b: &mut Builder, pointer: Value, non_null: bool, low_bits: i64) -> Option<Value> {
    if non_null && low_bits > 0 && b.func.pointer.bits() == 64 {
        // The mask up to the lowest set bit is small for a misaligned pointer, and -1 for a null one.
        let before = b.binary_imm(Op::Add, pointer, -1);
        let mask = b.binary(Op::Xor, before, pointer);
        return Some(b.icmp_imm(IntCond::Sle, mask, low_bits));
    }
    let is_null = non_null.then(|| b.icmp_imm(IntCond::Eq, pointer, 0));
    let is_misaligned = (low_bits > 0).then(|| {
        let low = b.binary_imm(Op::And, pointer, low_bits);
        b.icmp_imm(IntCond::Ne, low, 0)
    });
    is_null.into_iter().chain(is_misaligned).reduce(|x, y| b.binary(Op::Or, x, y))
}

/// Probes at constant offsets from one address, in one block, with nothing between them that frees memory.
struct Group {
    reporter: Value,
    base: Value,
    /// Each with its offset from the base.
    members: SmallVec<[(i64, Probe, Loc); 2]>,
}

/// The groups, by their first probes.
fn group_probes(f: &Function) -> FxHashMap<Value, Group> {
    let mut groups: FxHashMap<Value, Group> = FxHashMap::default();
    let mut open: FxHashMap<Value, Value> = FxHashMap::default();
    for value in f.placed() {
        let Op::Probe(probe) = f[value].op else {
            if !open.is_empty()
                && (f[value].op.is_terminator() || matches!(f[value].op, Op::Mark(_)) || may_poison(f, value))
            {
                open = FxHashMap::default();
            }
            continue;
        };
        let place = probed(f, value);
        let member = (place.offset, probe, f[value].loc);
        if !open
            .get(&place.base)
            .and_then(|first| groups.get_mut(first))
            .is_some_and(|group| group.admit(member))
        {
            open.insert(place.base, value);
            groups.insert(
                value,
                Group {
                    reporter: f[value].args[0],
                    base: place.base,
                    members: [member].into_iter().collect(),
                },
            );
        }
    }
    groups
}

impl Group {
    fn admit(&mut self, member: (i64, Probe, Loc)) -> bool {
        let is_near = member.0.abs_diff(self.members[0].0) < (GRANULE * SHADOW_BYTES) as u64;
        self.members.push(member);
        let fits = is_near && {
            let (start, end) = self.span();
            match self.anchor() {
                Some(anchor) => {
                    (end - 1 - anchor).div_euclid(GRANULE) - (start - anchor).div_euclid(GRANULE)
                        < SHADOW_BYTES
                }
                None => end - start <= GRANULE,
            }
        };
        if !fits {
            self.members.pop();
        }
        fits
    }

    fn span(&self) -> (i64, i64) {
        let ends =
            self.members.iter().map(|&(offset, probe, _)| (offset, offset.wrapping_add(probe.size.into())));
        ends.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).expect("a group has a member")
    }

    /// An offset at which a granule is known to start.
    fn anchor(&self) -> Option<i64> {
        self.members.iter().find(|member| 1 << member.1.align_log2 >= GRANULE).map(|member| member.0)
    }

    /// An offset in the first granule, and a bit for each granule from there on that a member may touch.
    fn granules(&self) -> (i64, u8) {
        let (start, end) = self.span();
        let Some(anchor) = self.anchor() else {
            let first = self.members.iter().find(|member| member.0 == start).expect("one starts there");
            let count = (GRANULE - (1 << first.1.align_log2) + end.wrapping_sub(start) - 1) / GRANULE + 1;
            return (start, u8::MAX >> (SHADOW_BYTES - count));
        };
        let first = start - (start - anchor).rem_euclid(GRANULE);
        let touched = self.members.iter().flat_map(|&(offset, probe, _)| {
            (offset - first) / GRANULE..=(offset - first + i64::from(probe.size) - 1) / GRANULE
        });
        (first, touched.fold(0, |bits, granule| bits | 1 << granule))
    }

    fn expand(&self, b: &mut Builder, context: &Context) {
        let (offset, granules) = self.granules();
        let count = (u8::BITS - granules.leading_zeros()).next_power_of_two();
        let ty = Type::int_of_bytes(count.into()).expect("a power of two up to eight");
        let (shadow, access) = shadow_of(b, context.machine, self.base, offset);
        let mut bytes = b.load(ty, shadow, access);
        if granules.count_ones() != count {
            let wanted = (0..count).filter(|granule| granules >> granule & 1 != 0);
            bytes =
                b.binary_imm(Op::And, bytes, wanted.fold(0, |mask, granule| mask | 0xff << (8 * granule)));
        }
        let is_suspect = b.icmp_imm(IntCond::Ne, bytes, 0);
        let next = if_rarely(b, is_suspect);
        for &(offset, probe, loc) in &self.members {
            b.loc = loc;
            let address = if offset == 0 { self.base } else { b.binary_imm(Op::PtrAdd, self.base, offset) };
            let description = b.constant(Type::I32, describe_probe(probe));
            report(b, self.reporter, context.machine.checking.convention, &[address, description]);
        }
        rejoin(b, next);
    }
}
