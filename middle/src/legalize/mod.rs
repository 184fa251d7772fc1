//! Rewrites any valid IR into what a machine's selector takes.
//!
//! The steps run in this order, since each may leave work for the later ones:
//!
//! 1. ψs become `select`s, unless the machine takes them ([`guards`]).
//! 2. Some combinations of operations become one of the machine's own ([`idioms`]).
//! 3. Masks become vectors of integers ([`masks`]).
//! 4. Short vectors move into registers, and conversions are done a register at a time ([`registers`], [`convert`]).
//! 5. Vectors that fit no register are split into ones that do, or into scalars ([`split`]).
//! 6. An operation that the machine lacks becomes an intrinsic that means the same, or simpler operations ([`expand`]).
//!    For scalars only saturation, averages, tests of overflow and `fma` are *optional*; a selector takes all others.
//! 7. A guard that the machine cannot take becomes a branch, or goes if it guards nothing but a computation.

mod convert;
mod cost;
mod expand;
mod guards;
mod idioms;
mod lanes;
mod masks;
mod registers;
mod split;

use rayon::prelude::*;

pub(crate) use self::cost::cost;
use self::expand::FusedLibrary;
use crate::diagnostics::{Diagnostic, Kind};
use crate::ir::{Builder, FeatureSet, Function, FunctionFlags, Inst, Intrinsic, Module, Op, Type, Value};
use crate::machine::{Machine, Meaning};

/// Legalises every function, on the current rayon pool. The functions are tidy before and after.
pub fn run(module: &mut Module) -> Result<(), Diagnostic> {
    let machine = module.target.machine();
    let has_work = |f: &&mut Function| !Abilities::of(f, machine).suffice_for(f);
    let functions: Vec<&mut Function> = module.functions.par_iter_mut().filter(has_work).collect();
    let library = FusedLibrary::declare(&functions, &mut module.symbols);
    let legalize = |f: &mut Function| {
        let abilities = Abilities::of(f, machine);
        if let Some(value) = f.placed().find(|&value| split::is_stuck(f, value, abilities)) {
            let (location, function) =
                (module.positions.locate(f, f[value].loc), module.symbols[f.symbol].name.clone());
            let message = "no register of this function can hold the vector".into();
            return Some(Diagnostic { location, function: Some(function), kind: Kind::Error, message });
        }
        guards::replace_psis(f, abilities);
        idioms::run(f, abilities);
        masks::run(f, abilities);
        registers::run(f, abilities);
        split::run(f, abilities);
        expand::run(f, abilities, &library);
        guards::replace_guards(f, abilities);
        f.tidy();
        f.remove_dead_code();
        f.compact();
        None
    };
    let errors: Vec<Diagnostic> = functions.into_par_iter().filter_map(legalize).collect();
    errors.into_iter().next().map_or(Ok(()), Err)
}

/// What the machine can do in one function.
#[derive(Clone, Copy)]
struct Abilities {
    machine: &'static Machine,
    features: FeatureSet,
    /// The widest register to use.
    bits: u32,
}

impl Abilities {
    fn of(f: &Function, machine: &'static Machine) -> Abilities {
        let features = machine.features_of(f);
        let is_narrow = f.flags.contains(FunctionFlags::NARROW_VECTORS);
        Abilities {
            machine,
            features,
            bits: if is_narrow { machine.vector_bits(features) } else { u32::MAX },
        }
    }

    /// The widths of the vector registers, the widest first.
    fn registers(self) -> impl Iterator<Item = u32> {
        let usable = self
            .machine
            .vectors
            .iter()
            .filter(move |row| row.0 <= self.bits && self.features.contains(row.1));
        usable.map(|row| row.0)
    }

    fn smallest_register(self) -> Option<u32> {
        self.registers().last()
    }

    fn takes(self, f: &Function, inst: &Inst) -> bool {
        (self.machine.operations.is_legal)(f, inst, self.features)
    }

    /// An intrinsic with this meaning for parts of a vector, and the largest such part.
    fn native(self, meaning: Meaning, ty: Type) -> Option<(Intrinsic, Type)> {
        let parts =
            self.registers().filter(|&bits| bits <= ty.bits()).filter_map(|bits| ty.lane().filling(bits));
        parts
            .into_iter()
            .find_map(|part| Some(((self.machine.operations.native)(meaning, part, self.features)?, part)))
    }

    /// The intrinsic for a masked load or store and the part that it takes, with the one that makes bits of its mask if it
    /// wants those.
    fn masked_access(self, writes: bool, ty: Type) -> Option<(Intrinsic, Type, Option<Intrinsic>)> {
        let (by_bits, by_lanes) = match writes {
            true => (Meaning::StoreByBits, Meaning::MaskedStore),
            false => (Meaning::LoadByBits, Meaning::MaskedLoad),
        };
        match self.native(by_bits, ty) {
            Some((access, part)) => Some((access, part, Some(self.native(Meaning::MaskBits, part)?.0))),
            None => self.native(by_lanes, ty).map(|(access, part)| (access, part, None)),
        }
    }

    /// The largest part of a value of this type that a register holds.
    fn part_of(self, ty: Type) -> Type {
        let widest = self.registers().find(|&bits| ty.is_vector() && bits <= ty.bits());
        widest.and_then(|bits| ty.lane().filling(bits)).unwrap_or(ty.lane())
    }

    fn holds(self, ty: Type) -> bool {
        !ty.is_vector() || (!ty.is_mask() && self.part_of(ty) == ty)
    }

    fn suffice_for(self, f: &Function) -> bool {
        let signature =
            f.signature.params.iter().map(|param| param.ty).chain(f.signature.results.iter().copied());
        let is_taken = |value: Value| {
            let inst = &f[value];
            !guards::is_refused(f, inst, self)
                && !expand::is_missing(f, inst, self)
                && idioms::recognize(f, inst).is_none()
        };
        // This finds the types of floating values too, without a look at each operand.
        f.insts.values().map(|inst| inst.ty).chain(signature).all(|ty| self.holds(ty))
            && f.signatures.values().flat_map(|call| &call.results).all(|&ty| self.holds(ty))
            && f.placed().all(is_taken)
    }
}

/// Offers each instruction, with its operands resolved, to `rewrite`, which builds what is to stand in its place or
/// else gives `None`. Definitions come before their uses, but for φs.
fn rewrite_all(f: &mut Function, mut rewrite: impl FnMut(&mut Builder, Value, &Inst) -> Option<()>) {
    for block in f.blocks.keys() {
        for value in std::mem::take(&mut f[block].insts) {
            f.resolve_operands(value);
            let inst = f[value].clone();
            if rewrite(&mut Builder { func: f, block, loc: inst.loc }, value, &inst).is_none() {
                f[block].insts.push(value);
            }
        }
    }
}

/// Emits `inst`, flags and guard included, with another type and other operands.
fn emit_like(b: &mut Builder, inst: &Inst, op: Op, ty: Type, args: &[Value]) -> Value {
    b.func.append(b.block, Inst { op, ty, args: args.into(), ..inst.clone() })
}
