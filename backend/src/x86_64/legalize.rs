//! The scalar operations that the machine lacks, rewritten in the IR as ones that it has.

use psicc_middle::ir::{Builder, FloatCond, Function, Inst, InstFlags, IntCond, Op, Type, Value};
use psicc_middle::machine::x86_64::features;

use crate::options::FunctionOptions;

type Expansion = fn(&mut Builder, &Inst) -> Value;

pub(super) fn legalize(function: &mut Function, options: &FunctionOptions) {
    if !options.features.contains(features::SSE2) {
        move_floats_as_integers(function);
    }
    for block in function.blocks.keys() {
        if function[block].insts.iter().all(|&value| expansion(function, value, options).is_none()) {
            continue;
        }
        for value in std::mem::take(&mut function[block].insts) {
            let Some(expand) = expansion(function, value, options) else {
                function[block].insts.push(value);
                continue;
            };
            let inst = function[value].clone();
            let new = expand(&mut Builder { func: function, block, loc: inst.loc }, &inst);
            function.replace(value, new);
        }
    }
    function.sweep();
}

fn expansion(function: &Function, value: Value, options: &FunctionOptions) -> Option<Expansion> {
    let inst = &function[value];
    match inst.op {
        Op::Bitcast if function.ty(inst.args[0]) == inst.ty => Some(|_, inst| inst.args[0]),
        _ if inst.ty.is_vector() => None,
        Op::Popcount if !options.features.contains(features::POPCNT) => Some(count_ones),
        Op::UIntToFloat if function.ty(inst.args[0]) == Type::I64 => Some(unsigned_to_float),
        Op::FloatToUInt if inst.ty == Type::I64 => Some(float_to_unsigned),
        _ => None,
    }
}

/// Sums of two, four and eight bits side by side, and then one product that adds up the bytes.
fn count_ones(builder: &mut Builder, inst: &Inst) -> Value {
    let bytes = |byte: i64| byte * 0x0101_0101_0101_0101;
    let upper_parts = |builder: &mut Builder, value, width, mask| {
        let shifted = builder.binary_imm(Op::LShr, value, width);
        builder.binary_imm(Op::And, shifted, bytes(mask))
    };
    let odd_bits = upper_parts(builder, inst.args[0], 1, 0x55);
    let pairs = builder.binary(Op::Sub, inst.args[0], odd_bits);
    let (low, high) = (builder.binary_imm(Op::And, pairs, bytes(0x33)), upper_parts(builder, pairs, 2, 0x33));
    let nibbles = builder.binary(Op::Add, low, high);
    let high = builder.binary_imm(Op::LShr, nibbles, 4);
    let sums = builder.binary(Op::Add, nibbles, high);
    let per_byte = builder.binary_imm(Op::And, sums, bytes(0x0f));
    let total = builder.binary_imm(Op::Mul, per_byte, bytes(1));
    builder.binary_imm(Op::LShr, total, i64::from(inst.ty.bits()) - 8)
}

fn power_of_two(builder: &mut Builder, ty: Type, exponent: u128) -> Value {
    let bits = match ty {
        Type::F32 => (127 + exponent) << 23,
        Type::F64 => (1023 + exponent) << 52,
        _ => (16383 + exponent) << 64 | 1 << 63,
    };
    builder.func.constant_bits(ty, bits)
}

fn unsigned_to_float(builder: &mut Builder, inst: &Inst) -> Value {
    let (integer, ty) = (inst.args[0], inst.ty);
    let is_large = builder.icmp_imm(IntCond::Slt, integer, 0);
    if ty == Type::F80 {
        // Every 64-bit integer is exact in this format, and so is the sum, since a small one gains only zero.
        let (wrap, zero) = (power_of_two(builder, ty, 64), builder.func.constant_bits(ty, 0));
        let (converted, addend) =
            (builder.emit(Op::SIntToFloat, ty, &[integer]), builder.select(is_large, wrap, zero));
        return builder.binary(Op::FAdd, converted, addend);
    }
    // A large one is halved, with its lowest bit kept so that it rounds the same way. Doubling is exact.
    let (half, lowest) = (builder.binary_imm(Op::LShr, integer, 1), builder.binary_imm(Op::And, integer, 1));
    let sticky = builder.binary(Op::Or, half, lowest);
    let in_range = builder.select(is_large, sticky, integer);
    let converted = builder.emit(Op::SIntToFloat, ty, &[in_range]);
    builder.func[converted].flags = inst.flags;
    let large = builder.binary(Op::FAdd, converted, converted);
    builder.select(is_large, large, converted)
}

fn float_to_unsigned(builder: &mut Builder, inst: &Inst) -> Value {
    let float = inst.args[0];
    let ty = builder.func.ty(float);
    let (limit, zero) = (power_of_two(builder, ty, 63), builder.func.constant_bits(ty, 0));
    let is_large = builder.fcmp(FloatCond::Ge, float, limit);
    // The conversion of a NaN is invalid anyway.
    builder.func[is_large].flags |= InstFlags::SIGNALING;
    let excess = builder.select(is_large, limit, zero);
    let reduced = builder.binary(Op::FSub, float, excess);
    let low = builder.emit(Op::FloatToSInt, Type::I64, &[reduced]);
    builder.func[low].flags = inst.flags;
    let top = builder.emit(Op::ZExt, Type::I64, &[is_large]);
    let top = builder.binary_imm(Op::Shl, top, 63);
    builder.binary(Op::Xor, low, top)
}

/// A function that only moves floats about, as in copying a structure, needs no vector registers for that.
fn move_floats_as_integers(function: &mut Function) {
    let is_float = |ty: Type| matches!(ty, Type::F32 | Type::F64);
    let touches_floats =
        |inst: &Inst| is_float(inst.ty) || inst.args.iter().any(|&arg| is_float(function.ty(arg)));
    let movers: Vec<Value> = function.placed().filter(|&value| touches_floats(&function[value])).collect();
    let only_moves = |&value: &Value| {
        let is_parameter =
            |&arg: &Value| is_float(function.ty(arg)) && matches!(function[arg].op, Op::Param(_));
        matches!(function[value].op, Op::Load(_) | Op::Store(_) | Op::Phi | Op::Select | Op::Bitcast)
            && !function[value].args.iter().any(is_parameter)
    };
    if !movers.iter().all(only_moves) {
        return;
    }
    let as_integer = |ty: Type| if ty == Type::F32 { Type::I32 } else { Type::I64 };
    for value in movers {
        for index in 0..function[value].args.len() {
            let arg = function[value].args[index];
            if is_float(function.ty(arg)) && function[arg].op.is_floating() {
                let bits = function.as_const(arg).unwrap_or(0);
                function[value].args[index] = function.constant(as_integer(function.ty(arg)), bits);
            }
        }
        match function[value].op {
            Op::Bitcast => function.replace(value, function[value].args[0]),
            _ if is_float(function.ty(value)) => function[value].ty = as_integer(function.ty(value)),
            _ => {}
        }
    }
    function.sweep();
}
