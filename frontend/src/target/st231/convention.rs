//! The ST231's calling convention.
//!
//! Arguments fill a sequence of four-byte slots, whatever their types: the first eight are registers and the
//! rest are stack. An argument of more than four bytes starts at an even slot. An aggregate goes by value,
//! word by word, and may straddle the last register and the stack. Results of up to eight words come back
//! in registers.

use psicc_middle::ir::{self, Passing};
use smallvec::smallvec;

use crate::target::{Convention, Piece, Pieces, Returned, Taken, VariableArgument, VariableArguments};
use crate::types::{FloatFormat, Type, Types};

const SLOT_BYTES: u64 = 4;
/// What the argument registers hold, and the result registers.
const REGISTER_BYTES: u64 = 8 * SLOT_BYTES;

/// The one piece of a scalar that the IR has a type for.
fn scalar(types: &Types, ty: Type) -> Option<Piece> {
    match types.float_format(ty) {
        Some(FloatFormat::Single) => Some(Piece::exact(0, ir::Type::F32)),
        Some(FloatFormat::Double) => Some(Piece::exact(0, ir::Type::F64)),
        _ => types
            .integer_format(ty)
            .filter(|format| format.bits <= 64)
            .map(|_| Piece::integer(0, types.size_of(ty))),
    }
}

fn words(size: u64) -> Pieces {
    let offsets = (0..size).step_by(SLOT_BYTES as usize);
    offsets.map(|offset| Piece::integer(offset, SLOT_BYTES.min(size - offset))).collect()
}

/// The alignment of an argument of this size among the slots.
fn slot_alignment(size: u64) -> u64 {
    if size > SLOT_BYTES { 2 * SLOT_BYTES } else { SLOT_BYTES }
}

pub(super) struct Slots;

impl VariableArguments for Slots {
    fn va_list_members(&self) -> &'static [(&'static str, Type)] {
        &[]
    }

    fn variable_argument(&self, types: &Types, ty: Type) -> VariableArgument {
        let stack_size = types.size_of(ty);
        VariableArgument {
            registers: None,
            stack_cursor: 0,
            stack_size,
            stack_alignment: slot_alignment(stack_size) as u32,
        }
    }
}

impl Convention for Slots {
    fn returns_result_address(&self) -> bool {
        false
    }

    fn result(&self, types: &Types, ty: Type) -> Returned {
        match scalar(types, ty) {
            Some(piece) => Returned::Pieces(smallvec![piece]),
            None if types.size_of(ty) > REGISTER_BYTES => Returned::Memory,
            None => Returned::Pieces(words(types.size_of(ty))),
        }
    }

    fn argument(&self, types: &Types, ty: Type, _: &mut Taken) -> Pieces {
        let size = types.size_of(ty);
        match scalar(types, ty) {
            Some(piece) => smallvec![piece],
            None if size > REGISTER_BYTES => {
                smallvec![Piece::copied(size, slot_alignment(size) as u32, types)]
            }
            None => {
                let mut pieces = words(size);
                if size > SLOT_BYTES {
                    pieces[0].passing = Passing::EvenSlot;
                }
                pieces
            }
        }
    }
}
