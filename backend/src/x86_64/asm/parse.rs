//! The part of AT&T syntax that most inline assembly keeps to.
//!
//! It reads comments, alignment directives, and the tables' instructions with registers, numbers
//! and addresses made of those. It never reports an error: whatever it does not understand, or would not
//! encode just as written, it refuses, and the system's assembler then has the last word.

use super::encode::Encoder;
use super::text::{register_size, takes_suffix};
use super::{Address, Cond, Form, Inst, Item, Op, Operand, Size, parse_vector};
use crate::mir::PReg;
use crate::x86_64::registers::{from_name, is_general};

/// `known` has the text of addresses that name symbols, which the parser cannot look up.
pub(crate) fn parse(text: &str, known: &[(String, Address)]) -> Option<Vec<Item>> {
    let mut items = Vec::new();
    let lines = text.lines().map(|line| line.split('#').next().unwrap_or_default());
    for mut statement in lines.flat_map(|line| line.split(';')).map(str::trim) {
        if let Some(rest) = statement.strip_prefix("lock").filter(|rest| rest.starts_with([' ', '\t'])) {
            items.push(Inst::bare(Op::Lock).into());
            statement = rest.trim_start();
        }
        let (word, rest) = statement.split_once([' ', '\t']).unwrap_or((statement, ""));
        match word {
            "" => {}
            ".p2align" => items.push(alignment(number(rest.trim())?)?),
            ".balign" | ".align" => {
                let bytes = number(rest.trim()).filter(|bytes| bytes.count_ones() == 1)?;
                items.push(alignment(bytes.trailing_zeros().into())?);
            }
            _ => items.push(instruction(word, rest, known)?.into()),
        }
    }
    Some(items)
}

fn alignment(log2: i64) -> Option<Item> {
    (1..=12).contains(&log2).then(|| Item::Align { log2: log2 as u8, limit: (1 << log2) - 1 })
}

fn number(text: &str) -> Option<i64> {
    let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
    let magnitude = match digits.strip_prefix("0x") {
        Some(hexadecimal) => u64::from_str_radix(hexadecimal, 16),
        None if digits.starts_with('0') => u64::from_str_radix(digits, 8),
        None => digits.parse(),
    };
    Some((magnitude.ok()? as i64).wrapping_mul(sign))
}

/// The instruction that a mnemonic names, with the size of its suffix if it has one.
fn mnemonic(word: &str) -> Option<(Inst, Option<Size>)> {
    let without_suffix = |word: &str| {
        let conditional = [Op::Cmov, Op::Set]
            .into_iter()
            .find_map(|op| Some(Inst::bare(op).when(Cond::from_name(word.strip_prefix(op.mnemonic())?)?)));
        let plain = Op::from_mnemonic(if word == "sal" { "shl" } else { word });
        conditional.or(plain.filter(|op| !matches!(op, Op::Cmov | Op::Set)).map(Inst::bare))
    };
    without_suffix(word).map(|inst| (inst, None)).or_else(|| {
        let size = Size::ALL.into_iter().find(|size| word.ends_with(size.suffix()))?;
        let inst = without_suffix(&word[..word.len() - 1])?;
        (takes_suffix(inst.op) || inst.op == Op::Cmov).then_some((inst, Some(size)))
    })
}

fn instruction(word: &str, rest: &str, known: &[(String, Address)]) -> Option<Inst> {
    let ((rest, decoration), mut depth) = (parse_vector::without_masking(rest)?, 0);
    let texts = rest.split(|letter| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        letter == ',' && depth == 0
    });
    let operand = |text: &str| match known.iter().find(|known| known.0 == text.trim()) {
        Some(&(_, address)) => Some((address.into(), None)),
        None => operand(text),
    };
    let mut operands = texts.filter(|_| !rest.trim().is_empty()).map(operand).collect::<Option<Vec<_>>>()?;
    operands.reverse();

    let is_special = |operand: &parse_vector::Written| matches!(operand.0, Operand::Reg(register) if !is_general(register));
    if operands.iter().any(is_special) || decoration.mask.is_some() {
        return parse_vector::instruction(word, &operands, decoration);
    }
    let (mut inst, suffix) = mnemonic(word)?;
    match (inst.op, operands.len()) {
        (_, 4..) => return None,
        (Op::Imul, 1) => inst.op = Op::ImulWide,
        _ => {}
    }
    let sized_by = if matches!(inst.op.row().form, Form::Shift(_)) {
        &operands[..operands.len().min(1)]
    } else {
        &operands[..]
    };
    let size = suffix.or_else(|| sized_by.iter().take(2).find_map(|operand| operand.1));
    inst.size = if takes_suffix(inst.op) || matches!(inst.op, Op::Cmov | Op::Rdrand | Op::Rdseed) {
        size?
    } else {
        Size::Long
    };
    for (position, &(operand, size)) in operands.iter().enumerate() {
        inst.operands[position] = operand;
        let fits = match operand {
            Operand::Imm(value) => {
                value == inst.size.sign_extend(value) || value == inst.size.zero_extend(value)
            }
            _ => size.is_none_or(|size| size == register_size(&inst, position)),
        };
        fits.then_some(())?;
    }
    (exists_at_size(&inst) && Encoder::default().encode(&inst).is_ok()).then_some(inst)
}

/// The encoder trusts its caller about sizes and register classes.
fn exists_at_size(inst: &Inst) -> bool {
    match inst.op.row().form {
        Form::Alu(_) | Form::Mov | Form::Test | Form::Unary(..) | Form::Shift(_) | Form::RmReg(_) => true,
        Form::Bare(_) | Form::Memory(..) | Form::SetCondition => true,
        Form::RegRm(_, 0x0f38f6) | Form::VexImmediate(..) => inst.size > Size::Word,
        Form::Lea | Form::Multiply | Form::DoubleShift(_) | Form::RegRm(..) | Form::BitTest(..) => {
            inst.size > Size::Byte
        }
        Form::ConditionalMove | Form::Swapping(_) | Form::Register(..) => inst.size > Size::Byte,
        Form::Extend(_, source) => inst.size > source,
        Form::ByteSwap | Form::VexRmReg(..) | Form::VexRegRm(..) | Form::VexUnary(_) => {
            inst.size > Size::Word
        }
        Form::Push | Form::Pop => inst.size == Size::Quad,
        _ => false,
    }
}

fn register(text: &str) -> Option<(PReg, Size)> {
    from_name(text.trim().strip_prefix('%')?)
}

/// An operand, and its size if it is a register.
fn operand(text: &str) -> Option<(Operand, Option<Size>)> {
    let text = text.trim();
    if let Some(digits) = text.strip_prefix('$') {
        return Some((Operand::Imm(number(digits)?), None));
    }
    if let Some((register, size)) = register(text) {
        return Some((register.into(), Some(size)));
    }
    let (displacement, registers) = text.strip_suffix(')')?.split_once('(')?;
    let displacement = if displacement.is_empty() { 0 } else { number(displacement)?.try_into().ok()? };
    let whole = |text| {
        register(text).filter(|found| found.1 == Size::Quad && is_general(found.0)).map(|found| found.0)
    };
    let address = match *registers.split(',').collect::<Vec<_>>() {
        [base] => Address::based(whole(base)?, 0),
        [base, index] => Address::indexed(whole(base)?, whole(index)?, 0),
        [base, index, scale] => {
            let shift = ["1", "2", "4", "8"].iter().position(|known| *known == scale.trim())?;
            Address::indexed(whole(base)?, whole(index)?, shift as u8)
        }
        _ => return None,
    };
    Some((address.offset(displacement).into(), None))
}
