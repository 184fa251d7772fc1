//! Fuses multiplications with the additions that use them, where the source allows that and the function has FMA.
//!
//! As in gcc, a product is fused only if all its uses can be, in its own block. Otherwise it would be computed twice, and
//! one use would see it rounded and another not.

use cranelift_entity::SecondaryMap;
use psicc_middle::ir::{FeatureSet, Function, InstFlags, Op, Value};
use psicc_middle::machine::x86_64::features::SLOW_FMA_CHAINS;
use psicc_middle::machine::x86_64::simd::Simd;

/// The sums that the next iteration of a loop waits for: those on a chain of nothing but sums from a φ round to it.
fn accumulators(f: &Function) -> SecondaryMap<Value, bool> {
    let mut start = SecondaryMap::<Value, Option<(Value, Value)>>::new();
    let mut accumulates = SecondaryMap::<Value, bool>::new();
    for sum in f.placed().filter(|&value| matches!(f[value].op, Op::FAdd | Op::FSub)) {
        let phi_of = |term: Value| if f[term].is_phi() { Some(term) } else { start[term].map(|it| it.0) };
        start[sum] = f[sum].args.iter().find_map(|&term| Some((phi_of(term)?, term)));
        if start[sum].is_some_and(|(phi, _)| f[phi].args.contains(&sum)) {
            let mut link = sum;
            while let Some((_, earlier)) = start[link].filter(|_| !accumulates[link]) {
                accumulates[link] = true;
                link = earlier;
            }
        }
    }
    accumulates
}

pub(super) fn contract(function: &mut Function, features: FeatureSet) {
    if !Simd::Vfmadd213sd.exists(16, features) {
        return;
    }
    let may_fuse = |f: &Function, value: Value| f[value].flags.contains(InstFlags::CONTRACT);
    let is_sum =
        |f: &Function, value: Value| matches!(f[value].op, Op::FAdd | Op::FSub) && may_fuse(f, value);
    let mut is_fused = SecondaryMap::<Value, bool>::new();
    for value in
        function.placed().filter(|&value| function[value].op == Op::FMul && may_fuse(function, value))
    {
        let ty = function.ty(value);
        is_fused[value] =
            ty.bytes() <= 8 || (ty.is_vector() && Simd::Vfmadd213pd.exists(ty.bytes(), features));
    }
    let stays_apart =
        if features.contains(SLOW_FMA_CHAINS) { accumulators(function) } else { SecondaryMap::new() };
    for user in function.placed() {
        let inst = &function[user];
        for &operand in inst.args.iter().filter(|&&operand| function[operand].op == Op::FMul) {
            is_fused[operand] &= is_sum(function, user)
                && inst.block == function[operand].block
                && inst.args[0] != inst.args[1]
                && !stays_apart[user];
        }
    }
    let wanted =
        |f: &Function, value: Value| is_sum(f, value) && f[value].args.iter().any(|&arg| is_fused[arg]);
    function.expand(wanted, |b, sum| {
        let inst = b.func[sum].clone();
        let side = usize::from(!is_fused[inst.args[0]]);
        let factors = &b.func[inst.args[side]].args;
        let mut operands = [factors[0], factors[1], inst.args[1 - side]];
        if inst.op == Op::FSub {
            let negated = &mut operands[if side == 0 { 2 } else { 0 }];
            *negated = b.unary(Op::FNeg, *negated);
        }
        let fused = b.emit(Op::Fma, inst.ty, &operands);
        b.func[fused].flags = inst.flags;
        fused
    });
    function.sweep();
    // Selection counts uses, so the products that are left without any have to go.
    let mut is_used = SecondaryMap::<Value, bool>::new();
    function.placed().flat_map(|value| &function[value].args).for_each(|&operand| is_used[operand] = true);
    let unused: Vec<Value> = function.placed().filter(|&value| is_fused[value] && !is_used[value]).collect();
    unused.into_iter().for_each(|product| function.remove(product));
    function.sweep();
}
