//! Microsoft's x64 calling convention, which the `ms_abi` attribute asks for.
//!
//! Each argument takes one slot. A value of 1, 2, 4 or 8 bytes travels in it, and any other by the address of
//! a copy. Where Microsoft has no such type, gcc decides.

use psicc_middle::ir;
use smallvec::smallvec;

use crate::target::{Convention, Piece, Pieces, Returned, Taken};
use crate::types::{FloatFormat, Type, Types};

pub(super) struct Microsoft;

fn in_one_slot(types: &Types, ty: Type) -> Option<Piece> {
    match (types.float_format(ty), types.size_of(ty)) {
        (Some(FloatFormat::Single), _) => Some(Piece::exact(0, ir::Type::F32)),
        (Some(FloatFormat::Double), _) => Some(Piece::exact(0, ir::Type::F64)),
        (_, size @ (1 | 2 | 4 | 8)) => Some(Piece::integer(0, size)),
        _ => None,
    }
}

impl Convention for Microsoft {
    fn result(&self, types: &Types, ty: Type) -> Returned {
        match in_one_slot(types, ty) {
            Some(piece) => Returned::Pieces(smallvec![piece]),
            None if types.is_void(ty) || types.is_padding(ty) => Returned::Pieces(Pieces::new()),
            None if types.size_of(ty) == 16 && (types.is_integer(ty) || types.is_vector(ty)) => {
                Returned::Pieces(smallvec![Piece::exact(0, ir::Type::I64x2)])
            }
            None => Returned::Memory,
        }
    }

    fn returns_result_address(&self) -> bool {
        true
    }

    fn argument(&self, types: &Types, ty: Type, _: &mut Taken) -> Pieces {
        smallvec![in_one_slot(types, ty).unwrap_or(Piece::referenced(types.size_of(ty), types))]
    }
}
