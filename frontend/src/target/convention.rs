//! The C calling conventions: how a value of each type is cut up to cross a call.
//!
//! A convention turns an argument or a result into [`Piece`]s, each a range of the value's bytes with the
//! IR type that carries it. The back end then only hands out registers and stack in order, and the optimiser
//! sees small aggregates as the scalars that they travel in. Nothing here emits code.

use psicc_middle::ir::{self, Passing};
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
    /// The carrier is the address of a copy that the caller makes.
    pub(crate) is_referenced: bool,
}

pub(crate) type Pieces = SmallVec<[Piece; 2]>;

impl Piece {
    /// Bytes that fill their carrier.
    pub(crate) fn exact(offset: u64, carrier: ir::Type) -> Piece {
        Piece {
            offset,
            size: carrier.bytes().into(),
            carrier,
            passing: Passing::Direct,
            is_referenced: false,
        }
    }

    /// Up to eight bytes in an integer, which is never narrower than 32 bits.
    pub(super) fn integer(offset: u64, size: u64) -> Piece {
        Piece { size, ..Piece::exact(offset, if size > 4 { ir::Type::I64 } else { ir::Type::I32 }) }
    }

    /// A whole value, which the call copies to where the arguments are.
    pub(super) fn copied(size: u64, align: u32, types: &Types) -> Piece {
        let passing = Passing::Copy { size: u32::try_from(size).unwrap_or(u32::MAX), align };
        Piece { offset: 0, size, carrier: types.layout.pointer, passing, is_referenced: false }
    }

    pub(super) fn referenced(size: u64, types: &Types) -> Piece {
        Piece { size, is_referenced: true, ..Piece::exact(0, types.layout.pointer) }
    }

    /// Whether the carrier is an address, whoever makes the copy there.
    pub(crate) fn is_copied(&self) -> bool {
        self.is_referenced || matches!(self.passing, Passing::Copy { .. })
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

/// How many argument registers of each kind a call has taken so far.
#[derive(Default)]
pub(crate) struct Taken {
    pub(super) integer: u32,
    pub(super) vector: u32,
}

pub(crate) trait Convention: Sync {
    fn result(&self, types: &Types, ty: Type) -> Returned;

    /// Whether a function gives back the address of a result in memory.
    fn returns_result_address(&self) -> bool;

    /// The pieces of the next argument.
    fn argument(&self, types: &Types, ty: Type, taken: &mut Taken) -> Pieces;
}

/// How a function of the machine's usual convention finds its variable arguments.
pub(crate) trait VariableArguments: Sync {
    /// The names and types of the members of the struct that a `va_list` is an array of, where the type
    /// `nullptr_t` stands for `void *`. Without any, a `va_list` is a `char *`.
    fn va_list_members(&self) -> &'static [(&'static str, Type)];

    fn variable_argument(&self, types: &Types, ty: Type) -> VariableArgument;
}

/// Where `va_arg` finds a value.
pub(crate) struct VariableArgument {
    /// Its pieces in the saved registers, each with its bank, as long as all of them are left there.
    pub(crate) registers: Option<SmallVec<[(Piece, Bank); 2]>>,
    /// The offset in the `va_list` of the pointer to the next argument on the stack.
    pub(crate) stack_cursor: u64,
    pub(crate) stack_size: u64,
    pub(crate) stack_alignment: u32,
}

/// One kind of register in the area where a variadic function saves its argument registers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Bank {
    /// The offset in the `va_list` of a 32-bit number, which is the offset of the next register in the area.
    pub(crate) cursor: u64,
    /// The offset in the `va_list` of the pointer to the area.
    pub(crate) area: u64,
    pub(crate) register_bytes: u32,
    /// The offset in the area past the last register.
    pub(crate) end: u32,
}

/// Places the arguments of one call, from left to right.
pub(crate) struct Placer<'a> {
    convention: &'static dyn Convention,
    types: &'a Types,
    taken: Taken,
}

impl<'a> Placer<'a> {
    /// Starts on a function that gives a `result`. The signature lacks only the arguments.
    pub(crate) fn start(
        convention: &'static dyn Convention,
        types: &'a Types,
        result: Type,
    ) -> (Placer<'a>, Returned, ir::Signature) {
        let returned = if types.is_variable_length(result) {
            Returned::Memory
        } else {
            convention.result(types, result)
        };
        let (mut signature, mut taken) = (ir::Signature::default(), Taken::default());
        match &returned {
            Returned::Pieces(pieces) => signature.results.extend(pieces.iter().map(|piece| piece.carrier)),
            Returned::Memory => {
                let pointer = types.layout.pointer;
                signature
                    .params
                    .push(ir::Param { passing: Passing::ResultAddress, ..ir::Param::direct(pointer) });
                signature.results.extend(convention.returns_result_address().then_some(pointer));
                taken.integer = 1;
            }
        }
        (Placer { convention, types, taken }, returned, signature)
    }

    /// Goes on by another convention, as for the arguments that an ellipsis stands for.
    pub(crate) fn continue_by(&mut self, convention: &'static dyn Convention) {
        self.convention = convention;
    }

    pub(crate) fn argument(&mut self, ty: Type) -> Pieces {
        if self.types.is_variable_length(ty) {
            self.argument(Type::NULLPTR);
            return smallvec::smallvec![Piece::referenced(0, self.types)];
        }
        self.convention.argument(self.types, ty, &mut self.taken)
    }
}
