//! Where arguments and results are, and which registers outlive a call.
//!
//! The front end has cut aggregates into scalars already. By the System V convention each argument takes the
//! next register of its class or the next eight bytes of the stack. By Microsoft's, each has eight bytes of the
//! stack, but the first four are in the registers that go with their positions.

use psicc_middle::ir::{Convention, Function, Param, Passing, Signature, Target, Type};
use psicc_middle::machine::x86_64::features::AVX;
use smallvec::SmallVec;

use super::frame::SIZE_LIMIT;
use super::registers::{
    CALLEE_SAVED, CALLER_SAVED, EXTENDED, GENERAL, INTEGER_ARGUMENTS, INTEGER_RESULTS, R8, R9, R10, R12, R13,
    R14, R15, RBP, RCX, RDI, RDX, RSI, VECTOR, VECTOR_ARGUMENT_COUNT, xmm,
};
use super::types::class_of;
use crate::debug::Arrival;
use crate::mir::{PReg, RegClass, RegSet};

pub(super) const MICROSOFT_ARGUMENTS: [PReg; 4] = [RCX, RDX, R8, R9];

/// Those of clang's `preserve_none`, which start with the ones that outlive an ordinary call. Its last two, `r11` and
/// `rax`, are psicc's scratch registers at a call.
const PRESERVE_NONE_ARGUMENTS: [PReg; 10] = [R12, R13, R14, R15, RDI, RSI, RDX, RCX, R8, R9];

/// The first six are the ABI's, so that a debugger can still call the function.
const CALLER_SAVED_ARGUMENTS: [PReg; 10] = [RDI, RSI, RDX, RCX, R8, R9, R12, R13, R14, R15];

fn integer_arguments(convention: Convention) -> &'static [PReg] {
    match convention {
        Convention::PreserveNone => &PRESERVE_NONE_ARGUMENTS,
        Convention::CallerSaved => &CALLER_SAVED_ARGUMENTS,
        _ => &INTEGER_ARGUMENTS,
    }
}

/// Whether all arguments can go where other compilers put them.
pub(super) fn can_pass(signature: &Signature) -> bool {
    let is_integer = |param: &&Param| {
        class_of(param.ty) == RegClass::General
            && !matches!(param.passing, Passing::Copy { .. } | Passing::OnStack)
    };
    signature.convention != Convention::PreserveNone
        || (!signature.variadic
            && signature.params.iter().filter(is_integer).count() <= PRESERVE_NONE_ARGUMENTS.len())
}

/// The registers that a function with this signature has to leave as it found them.
pub(super) fn preserved(signature: &Signature) -> RegSet {
    match signature.convention {
        Convention::C => CALLEE_SAVED,
        Convention::Microsoft => CALLEE_SAVED.with(RSI).with(RDI) | RegSet::range(xmm(6), xmm(15)),
        Convention::PreserveAll => {
            (GENERAL | VECTOR | EXTENDED)
                - result_registers(signature.results.iter().copied()).flatten().collect()
        }
        // Its callers may have their frame pointer there.
        Convention::PreserveNone | Convention::CallerSaved => RegSet::EMPTY.with(RBP),
    }
}

/// The registers that a call destroys. Unless the callee `is_local`, the dynamic linker may come between the two, and
/// it keeps no more than the ABI says. A callee keeps only the first 128 bits of a vector register.
pub(super) fn clobbered(signature: &Signature, caller: &Function, is_local: bool) -> RegSet {
    let machine = Target::X86_64.machine();
    match signature.convention {
        Convention::PreserveAll if is_local && machine.features_of(caller).contains(AVX) => {
            CALLER_SAVED - (preserved(signature) - VECTOR - EXTENDED)
        }
        Convention::PreserveAll if is_local => CALLER_SAVED - preserved(signature),
        Convention::PreserveNone | Convention::CallerSaved => {
            (GENERAL | VECTOR | EXTENDED) - preserved(signature)
        }
        _ => CALLER_SAVED,
    }
}

/// The registers that can carry an argument.
pub(super) fn argument_registers(convention: Convention) -> RegSet {
    match convention {
        Convention::Microsoft => RegSet::of(&MICROSOFT_ARGUMENTS) | RegSet::range(xmm(0), xmm(3)),
        _ => {
            RegSet::of(integer_arguments(convention)) | RegSet::range(xmm(0), xmm(VECTOR_ARGUMENT_COUNT - 1))
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum ArgumentPlace {
    Register(PReg),
    Stack(i32),
    /// The argument is the address of bytes that go on the stack.
    Copy {
        offset: i32,
        size: u32,
    },
}

/// Where a signature's arguments are.
#[derive(Default)]
pub(super) struct Arguments {
    pub places: SmallVec<[ArgumentPlace; 8]>,
    pub integers: u8,
    pub vectors: u8,
    /// It stops at the limit of a frame, which no frame then meets.
    pub stack_bytes: u32,
    pub stack_align: u32,
}

impl Arguments {
    pub(super) fn arrivals(&self) -> Vec<Arrival> {
        let arrival = |place: &ArgumentPlace| match *place {
            ArgumentPlace::Register(register) => Arrival::Register(register),
            ArgumentPlace::Stack(offset) => Arrival::Stack(offset),
            ArgumentPlace::Copy { offset, .. } => Arrival::Copy(offset),
        };
        self.places.iter().map(arrival).collect()
    }

    pub(super) fn of(signature: &Signature) -> Arguments {
        let mut arguments = Arguments::default();
        let is_microsoft = signature.convention == Convention::Microsoft;
        for param in &signature.params {
            let place = match param.passing {
                Passing::StaticChain => ArgumentPlace::Register(R10),
                _ if is_microsoft => arguments.next_by_position(param),
                _ => arguments.next_by_class(param, integer_arguments(signature.convention)),
            };
            arguments.places.push(place);
        }
        arguments
    }

    fn next_by_class(&mut self, param: &Param, integers: &[PReg]) -> ArgumentPlace {
        match class_of(param.ty) {
            _ if matches!(param.passing, Passing::Copy { .. } | Passing::OnStack) => {
                self.next_on_stack(param)
            }
            RegClass::General if let Some(&register) = integers.get(usize::from(self.integers)) => {
                self.integers += 1;
                ArgumentPlace::Register(register)
            }
            RegClass::Vector if param.ty != Type::F80 && self.vectors < VECTOR_ARGUMENT_COUNT => {
                self.vectors += 1;
                ArgumentPlace::Register(xmm(self.vectors - 1))
            }
            _ => self.next_on_stack(param),
        }
    }

    fn next_by_position(&mut self, param: &Param) -> ArgumentPlace {
        let position = self.places.len();
        match (self.next_on_stack(param), MICROSOFT_ARGUMENTS.get(position)) {
            (ArgumentPlace::Stack(_), Some(&register)) if param.ty != Type::F80 => {
                ArgumentPlace::Register(if class_of(param.ty) == RegClass::Vector {
                    xmm(position as u8)
                } else {
                    register
                })
            }
            (place, _) => place,
        }
    }

    fn next_on_stack(&mut self, param: &Param) -> ArgumentPlace {
        let scalar = param.ty.bytes().next_power_of_two();
        let (size, align) =
            if let Passing::Copy { size, align } = param.passing { (size, align) } else { (scalar, scalar) };
        let offset = u64::from(self.stack_bytes).next_multiple_of(align.max(8).into()).min(SIZE_LIMIT);
        self.stack_bytes = (offset + u64::from(size).next_multiple_of(8)).min(SIZE_LIMIT) as u32;
        self.stack_align = self.stack_align.max(align);
        match param.passing {
            Passing::Copy { .. } => ArgumentPlace::Copy { offset: offset as i32, size },
            _ => ArgumentPlace::Stack(offset as i32),
        }
    }

    /// How many bytes of the stack belong to the callee. Microsoft's has at least a home for each register.
    pub(super) fn area(&self, convention: Convention) -> u32 {
        self.stack_bytes.max(if convention == Convention::Microsoft { 32 } else { 0 })
    }
}

/// The register of each result, or `None` for one on the x87's stack. The third integer is for a call that
/// catches, whose last result is the exception.
pub(super) fn result_registers(types: impl Iterator<Item = Type>) -> impl Iterator<Item = Option<PReg>> {
    let (mut integers, mut vectors) =
        (INTEGER_RESULTS.into_iter().chain([RSI]), (0..VECTOR_ARGUMENT_COUNT).map(xmm));
    types.map(move |ty| match class_of(ty) {
        _ if ty == Type::F80 => None,
        RegClass::General => integers.next(),
        _ => vectors.next(),
    })
}
