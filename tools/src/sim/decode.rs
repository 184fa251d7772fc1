//! From one syllable to the operation that it encodes.
//!
//! Bits 30:28 choose the format: integer, select and special, memory, control, and the two senses of the
//! `st231x` guarded memory format. Whatever concerns a syllable's neighbours is left to `bundle`.

use super::operation::{Opcode, Opcode::*, Operation, Register};

pub(super) const STOP_BIT: u32 = 1 << 31;
const IMMEDIATE_BIT: u32 = 1 << 27;

pub(super) enum Syllable {
    Nop,
    /// `imml` or `immr`: the upper bits of a neighbour's immediate, already in place.
    Extension {
        of_previous: bool,
        upper_bits: u32,
    },
    Operation {
        operation: Operation,
        has_immediate: bool,
    },
}

/// The integer format by bits 26:21. The gap is the unary group.
#[rustfmt::skip]
const INTEGER: [Option<Opcode>; 32] = [
    Some(Add), Some(Sub), Some(Shl), Some(Shr), Some(Shru), Some(Sh1add), Some(Sh2add), Some(Sh3add),
    Some(Sh4add), Some(And), Some(Andc), Some(Or), Some(Orc), Some(Xor), None, Some(Mullhus),
    Some(Max), Some(Maxu), Some(Min), Some(Minu), Some(Mulhhs), Some(Mull), Some(Mullu), Some(Mulh),
    Some(Mulhu), Some(Mulll), Some(Mulllu), Some(Mullh), Some(Mullhu), Some(Mulhh), Some(Mulhhu), Some(Mulhs),
];
const COMPARES: [Opcode; 14] =
    [Cmpeq, Cmpne, Cmpge, Cmpgeu, Cmpgt, Cmpgtu, Cmple, Cmpleu, Cmplt, Cmpltu, Andl, Nandl, Orl, Norl];
const UNARY: [Opcode; 5] = [Sxtb, Sxth, Bswap, Zxth, Clz];
const LOADS: [Opcode; 6] = [Ldw, Ldh, Ldhu, Ldb, Ldbu, Ldl];
const STORES: [Opcode; 4] = [Stw, Sth, Stb, Stl];

/// Decodes `word`, which is part of the bundle at `address`. Nothing if it is no user-mode operation.
pub(super) fn decode(word: u32, address: u32) -> Option<Syllable> {
    let word = word & !STOP_BIT;
    match word >> 28 {
        0 if word == 0 => Some(Syllable::Nop),
        0 => integer(word),
        1 => special(word),
        2 => memory(word),
        3 => control(word, address).and_then(plain),
        6 | 7 => guarded(word),
        _ => None,
    }
}

fn plain(operation: Operation) -> Option<Syllable> {
    Some(Syllable::Operation { operation, has_immediate: false })
}

fn short_immediate(word: u32) -> u32 {
    ((word << 11) as i32 >> 23) as u32
}

fn destination(field: u32) -> Register {
    Some(Register::general(field)).filter(|&register| register != Register::ZERO).unwrap_or(Register::DISCARD)
}

/// Fills in the fields that the integer and select formats share.
fn binary(mut operation: Operation, word: u32, writes_branch_register: bool) -> Option<Syllable> {
    let has_immediate = word & IMMEDIATE_BIT != 0;
    operation.a = Register::general(word);
    if has_immediate {
        operation.immediate = short_immediate(word);
    } else {
        operation.b = Register::general(word >> 6);
    }
    operation.result = match (writes_branch_register, has_immediate) {
        (true, true) => Register::branch(word >> 6),
        (true, false) => Register::branch(word >> 18),
        (false, true) => destination(word >> 6),
        (false, false) => destination(word >> 12),
    };
    Some(Syllable::Operation { operation, has_immediate })
}

fn integer(word: u32) -> Option<Syllable> {
    let code = (word >> 21 & 63) as usize;
    let (opcode, writes_branch_register) = match code {
        14 if word & IMMEDIATE_BIT != 0 => {
            let unary = Operation::new(*UNARY.get(short_immediate(word) as usize)?);
            return plain(Operation { result: destination(word >> 6), a: Register::general(word), ..unary });
        }
        0..32 => (INTEGER[code]?, false),
        32..46 => (COMPARES[code - 32], false),
        46 => (Mul32, false),
        47 => (Mul64h, false),
        48..62 => (COMPARES[code - 48], true),
        62 => (Mul64hu, false),
        _ => (Mulfrac, false),
    };
    binary(Operation::new(opcode), word, writes_branch_register)
}

fn special(word: u32) -> Option<Syllable> {
    let with_condition =
        |opcode| Operation { condition: Register::branch(word >> 21), ..Operation::new(opcode) };
    let with_carry = |opcode| {
        let operation = Operation { second_result: Register::branch(word >> 18), ..with_condition(opcode) };
        binary(operation, word, false)
    };
    match word >> 24 & 15 {
        0 | 8 => binary(with_condition(Slct), word, false),
        1 | 9 => binary(with_condition(Slctf), word, false),
        2 => with_carry(Addcg),
        4 => with_carry(Divs),
        5 => Some(Syllable::Extension { of_previous: word & 1 << 23 == 0, upper_bits: word << 9 }),
        15 if word >> 21 & 7 == 6 => plain(Operation::new(Syscall)),
        15 if matches!(word >> 21 & 7, 5 | 7) => plain(Operation::new(Break)),
        _ => None,
    }
}

/// Fills in the fields of a load, a store or a prefetch.
fn access(mut operation: Operation, word: u32) -> Option<Syllable> {
    let data = Register::general(word >> 6);
    operation.a = Register::general(word);
    operation.immediate = short_immediate(word);
    if LOADS.contains(&operation.opcode) {
        operation.result = destination(word >> 6);
    } else if operation.opcode != Pft {
        operation.b = data;
    }
    if matches!(operation.opcode, Ldl | Stl) && (!data.0.is_multiple_of(2) || matches!(data.0, 0 | 62)) {
        return None;
    }
    if operation.opcode == Ldl {
        operation.second_result = data.high();
    }
    Some(Syllable::Operation { operation, has_immediate: true })
}

fn memory(word: u32) -> Option<Syllable> {
    let code = (word >> 23 & 31) as usize;
    let load = |opcode| Operation { dismissible: code & 1 != 0, ..Operation::new(opcode) };
    let operation = match code {
        0..10 => load(LOADS[code / 2]),
        10..13 => Operation::new(STORES[code - 10]),
        13 => Operation::new(Pft),
        16 => return plain(Operation::new(Sync)),
        20 | 21 => load(Ldl),
        22 => Operation::new(Stl),
        _ => return None,
    };
    access(operation, word)
}

fn guarded(word: u32) -> Option<Syllable> {
    let kind = (word >> 24 & 15) as usize;
    let opcode = if kind < 8 { LOADS.get(kind) } else { STORES.get(kind - 8) };
    let (condition, skipped_on) = (Register::branch(word >> 21), (word >> 28 & 1) as u8);
    access(Operation { condition, skipped_on, ..Operation::new(*opcode?) }, word)
}

fn control(word: u32, address: u32) -> Option<Operation> {
    let target = address.wrapping_add(((word << 9) as i32 >> 7) as u32);
    let jump = |opcode| match word & 1 << 23 {
        0 => Operation { immediate: target, ..Operation::new(opcode) },
        _ => Operation { a: Register::LINK, ..Operation::new(opcode) },
    };
    let branch = |opcode| Operation {
        immediate: target,
        condition: Register::branch(word >> 23),
        ..Operation::new(opcode)
    };
    match word >> 24 & 15 {
        0 => Some(Operation { result: Register::LINK, ..jump(Call) }),
        1 => Some(jump(Goto)),
        8..12 => Some(branch(Br)),
        12..16 => Some(branch(Brf)),
        _ => None,
    }
}
