//! The C calling conventions: how a value of each type is cut up to cross a call.
//!
//! A convention turns an argument or a result into [`Piece`]s, each a range of the value's bytes with the
//! IR type that carries it. The back end then only hands out registers and stack in order, and the optimiser
//! sees small aggregates as the scalars that they travel in. Nothing here emits code.

pub(crate) mod st231;
pub(crate) mod sysv;

use psicc_middle::ir::{self, Passing, Target};
use smallvec::SmallVec;

use crate::types::{Type, Types};

/// Some bytes of a value, and what carries them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Piece {
    pub(crate) offset: u64,
    /// An integer carrier may be wider than this.
    pub(crate) size: u64,
    pub(crate) carrier: ir::Type,
    pub(crate) passing: Passing,
}

pub(crate) type Pieces = SmallVec<[Piece; 2]>;

impl Piece {
    /// Bytes that fill their carrier.
    pub(crate) fn exact(offset: u64, carrier: ir::Type) -> Piece {
        Piece { offset, size: carrier.bytes().into(), carrier, passing: Passing::Direct }
    }

    /// Up to eight bytes in an integer, which is never narrower than 32 bits.
    fn integer(offset: u64, size: u64) -> Piece {
        Piece { size, ..Piece::exact(offset, if size > 4 { ir::Type::I64 } else { ir::Type::I32 }) }
    }

    /// A whole value, which the call copies to where the arguments are.
    fn copied(size: u64, align: u32, target: Target) -> Piece {
        let passing = Passing::Copy { size: u32::try_from(size).unwrap_or(u32::MAX), align };
        Piece { offset: 0, size, carrier: target.pointer(), passing }
    }

    pub(crate) fn is_copied(&self) -> bool {
        matches!(self.passing, Passing::Copy { .. })
    }

    pub(crate) fn param(&self) -> ir::Param {
        ir::Param { ty: self.carrier, passing: self.passing, restrict: false }
    }
}

/// How a result comes back.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Returned {
    Pieces(Pieces),
    /// At an address that the caller passes before all arguments.
    Memory,
}

/// Places the arguments of one call, from left to right.
pub(crate) enum Convention {
    SystemV(sysv::FreeRegisters),
    St231,
}

impl Convention {
    /// Starts on a function that gives a `result`. The signature lacks only the arguments.
    pub(crate) fn start(types: &Types, result: Type) -> (Convention, Returned, ir::Signature) {
        let (convention, returned) = match types.target {
            Target::X86_64 => {
                let returned = sysv::result(types, result);
                (Convention::SystemV(sysv::FreeRegisters::after(&returned)), returned)
            }
            Target::St231 => (Convention::St231, st231::result(types, result)),
        };
        let mut signature = ir::Signature::default();
        match &returned {
            Returned::Pieces(pieces) => signature.results.extend(pieces.iter().map(|piece| piece.carrier)),
            Returned::Memory => {
                let pointer = types.target.pointer();
                signature
                    .params
                    .push(ir::Param { passing: Passing::ResultAddress, ..ir::Param::direct(pointer) });
                if types.target == Target::X86_64 {
                    signature.results.push(pointer);
                }
            }
        }
        (convention, returned, signature)
    }

    pub(crate) fn argument(&mut self, types: &Types, ty: Type) -> Pieces {
        match self {
            Convention::SystemV(free) => free.argument(types, ty),
            Convention::St231 => st231::argument(types, ty),
        }
    }
}
