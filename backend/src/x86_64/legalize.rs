//! Operations that the machine lacks, rewritten in the IR as ones that it has.

use psicc_middle::ir::{Builder, FloatCond, Function, Inst, IntCond, Op, Shape, Type, Value};

use crate::{Features, Options};

type Expansion = fn(&mut Builder, &Inst) -> Value;

pub(super) fn legalize(function: &mut Function, options: &Options) {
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

fn expansion(function: &Function, value: Value, options: &Options) -> Option<Expansion> {
    let inst = &function[value];
    match inst.op {
        _ if inst.ty.is_vector() => (!has_vector_form(function, inst)).then_some(lane_by_lane),
        Op::Popcount if !options.features.contains(Features::POPCNT) => Some(count_ones),
        Op::UIntToFloat if function.ty(inst.args[0]) == Type::I64 => Some(unsigned_to_float),
        Op::FloatToUInt if inst.ty == Type::I64 => Some(float_to_unsigned),
        _ => None,
    }
}

fn has_vector_form(function: &Function, inst: &Inst) -> bool {
    match inst.op {
        Op::SDiv | Op::UDiv | Op::SRem | Op::URem => false,
        Op::SMulHigh | Op::UMulHigh => inst.ty == Type::I16x8,
        Op::Shl | Op::LShr | Op::AShr => inst.ty != Type::I8x16 || function.as_const(inst.args[1]).is_some(),
        _ => true,
    }
}

fn lane_by_lane(builder: &mut Builder, inst: &Inst) -> Value {
    let lane_type = inst.ty.lane();
    let start = builder.func.undef(inst.ty);
    (0..inst.ty.lanes() as u8).fold(start, |vector, lane| {
        let left = builder.emit(Op::ExtractLane(lane), lane_type, &inst.args[..1]);
        let right = match inst.op.info().shape {
            Shape::Shift => builder.resize(inst.args[1], lane_type, false),
            _ => builder.emit(Op::ExtractLane(lane), lane_type, &inst.args[1..]),
        };
        let result = builder.binary(inst.op, left, right);
        builder.emit(Op::InsertLane(lane), inst.ty, &[vector, result])
    })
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
    let (converted, addend) = if ty == Type::F80 {
        // Every 64-bit integer is exact in this format.
        (builder.emit(Op::SIntToFloat, ty, &[integer]), power_of_two(builder, ty, 64))
    } else {
        // A large one is halved, with its lowest bit kept so that it rounds the same way, and doubled.
        let (half, lowest) =
            (builder.binary_imm(Op::LShr, integer, 1), builder.binary_imm(Op::And, integer, 1));
        let sticky = builder.binary(Op::Or, half, lowest);
        let in_range = builder.select(is_large, sticky, integer);
        let converted = builder.emit(Op::SIntToFloat, ty, &[in_range]);
        (converted, converted)
    };
    let large = builder.binary(Op::FAdd, converted, addend);
    builder.select(is_large, large, converted)
}

fn float_to_unsigned(builder: &mut Builder, inst: &Inst) -> Value {
    let float = inst.args[0];
    let ty = builder.func.ty(float);
    let (limit, zero) = (power_of_two(builder, ty, 63), builder.func.constant_bits(ty, 0));
    let is_large = builder.fcmp(FloatCond::Ge, float, limit);
    let excess = builder.select(is_large, limit, zero);
    let reduced = builder.binary(Op::FSub, float, excess);
    let low = builder.emit(Op::FloatToSInt, Type::I64, &[reduced]);
    let top = builder.emit(Op::ZExt, Type::I64, &[is_large]);
    let top = builder.binary_imm(Op::Shl, top, 63);
    builder.binary(Op::Xor, low, top)
}
