//! Calls, and the cutting of values into the pieces that a calling convention asks for.

use psicc_middle::ir::{self, AllocationSize, CallFlags, FeatureSet, FunctionFlags, Passing, Value};
use smallvec::SmallVec;

use super::bit_field::whole_bytes;
use super::function::Lowering;
use super::globals::Specialization;
use super::library::Expansion;
use super::memory::Memory;
use super::rounding::converts_text;
use super::value::{Repr, Rvalue};
use crate::source::{Pos, Span};
use crate::target::{Piece, Placer, Returned};
use crate::tree::{Builtin, Definition, Expr, ExprFlags, ExprId, ExprKind, SymbolFlags, SymbolId};
use crate::types::Type;

pub(super) type Argument = (Rvalue, Type);

/// What is called.
#[derive(Clone, Copy)]
pub(super) struct CallTarget {
    address: Value,
    flags: CallFlags,
    variadic: bool,
    /// Whether the stack may be unwound out of it.
    may_unwind: bool,
    convention: ir::Convention,
    preserves_registers: bool,
    /// The features that both sides have, and how many arguments come before the ellipsis.
    features: FeatureSet,
    named: usize,
    /// With the indices of the arguments in the source.
    allocation: Option<AllocationSize>,
}

/// The most bytes that the arguments of a call may take on the stack, so that offsets there fit 32 bits.
const MAX_STACK_ARGUMENTS: u64 = 1 << 30;

impl Lowering<'_, '_> {
    /// A result in memory may be built in `destination`, which the callee must have no other way to reach.
    pub(super) fn call(
        &mut self,
        callee: ExprId,
        arguments: &[ExprId],
        node: &Expr,
        destination: Option<Memory>,
    ) -> Rvalue {
        let (direct, result) = (self.direct_callee(callee), node.ty);
        let mut known = direct.map(|id| self.globals.callee(id)).unwrap_or_default();
        if let Some((id, intrinsic)) = direct.zip(known.intrinsic) {
            return self.intrinsic(id, intrinsic, arguments, node);
        }
        if let (Some(id), ExprKind::AddressOf(function)) = (direct, self.unit.exprs[callee].kind)
            && self.unit.exprs[function].flags.contains(ExprFlags::BUILTIN)
        {
            known.expansion = self.globals.link_name(id).and_then(super::library::expansion_of);
        }
        let declared = self.types.pointee(self.unit.type_of(callee)).and_then(|ty| self.types.signature(ty));
        let is_defined =
            direct.is_some_and(|id| matches!(self.unit.symbols[id].definition, Definition::Function(_)));
        let mut variadic =
            declared.is_none_or(|declared| declared.variadic || !declared.prototyped && !is_defined);
        let wrapper = direct.filter(|&id| id != self.function && self.globals.is_inline_wrapper(id));
        let address = wrapper.is_none().then(|| self.scalar(callee));
        let position = self.call_position(callee);
        let (written, mut arguments) = (arguments, self.arguments(arguments, position));
        self.check_stack_arguments(arguments.iter().map(|&(_, ty)| ty), node.span);
        direct.into_iter().for_each(|id| self.check_arguments(id, &arguments, node.span.first));
        self.cover(position);
        if let Some(marker) = direct.and_then(|id| self.globals.call_marker(id)) {
            self.at_call(node.span.first, |this| {
                this.call_runtime(&marker, CallFlags::empty(), Type::VOID, &[])
            });
        }
        let address = address.unwrap_or_else(|| {
            let id = wrapper.expect("only a wrapper has no address yet");
            let forwards = self.unit.symbols[id].flags.contains(SymbolFlags::FORWARDS_ARGUMENTS);
            let extra = arguments.iter().skip(declared.map_or(0, |declared| declared.parameters.len()));
            let forwarded = forwards.then(|| extra.map(|&(_, ty)| ty).collect());
            let copy = self.globals.inline_copy(
                id,
                Specialization { forwarded, member_sizes: self.member_sizes_for(id, written), clone: None },
            );
            (known, variadic) = (known.as_wrapper(), variadic && !forwards);
            self.ir.func.global(copy, 0)
        });
        let symbol = direct.map(|id| &self.unit.symbols[id]);
        let declared_flags = symbol.map_or(SymbolFlags::empty(), |symbol| symbol.flags);
        let own = self.settings.features(self.options);
        let mut target = CallTarget {
            address,
            flags: known.flags_under(self.settings)
                | declared.map(|declared| declared.tracking).unwrap_or_default(),
            variadic,
            may_unwind: !declared_flags.contains(SymbolFlags::NOTHROW),
            convention: declared.map(|declared| declared.convention).unwrap_or_default(),
            preserves_registers: declared_flags.contains(SymbolFlags::PRESERVES_REGISTERS),
            features: match symbol.map(|symbol| &symbol.definition) {
                Some(Definition::Function(callee)) => {
                    own.without(own.without(callee.settings.features(self.options)))
                }
                _ => own,
            },
            named: declared
                .filter(|declared| declared.prototyped)
                .map_or(usize::MAX, |it| it.parameters.len()),
            allocation: symbol.and_then(|symbol| symbol.attributes.allocation),
        };
        if declared_flags.contains(SymbolFlags::NESTED) {
            // Even a `const` function reads its record.
            (target.flags, target.allocation) = (target.flags - CallFlags::NO_READ, None);
            arguments
                .insert_many(0, direct.and_then(|id| self.record_argument(id)).map(|it| (it, Type::NULLPTR)));
        }
        if node.flags.contains(ExprFlags::MUST_TAIL) && known.expansion.is_none() && wrapper.is_none() {
            target.flags = (target.flags - CallFlags::NO_RETURN) | CallFlags::MUST_TAIL;
        }
        if let (Some(Expansion::IntegerAbs), &[operand]) = (known.expansion, &arguments[..]) {
            self.check_negation(operand, node.span.first);
        }
        let name = || symbol?.name.map(|name| self.globals.names.text(name));
        let mode = self.rounding.mode.filter(|_| known.maths.is_some() || name().is_some_and(converts_text));
        self.rounded(mode, |this| {
            let expanded =
                known.expansion.and_then(|expansion| this.expand(expansion, target, &arguments, result));
            let emit = |this: &mut Self| this.emit_call(target, &arguments, result, destination);
            expanded.unwrap_or_else(|| this.at_call(node.span.first, emit))
        })
    }

    /// The parameters of a wrapper whose arguments point into members of known size, if it asks for such sizes.
    /// The IR has no members, so the optimiser could not find them out after inlining.
    fn member_sizes_for(&self, wrapper: SymbolId, arguments: &[ExprId]) -> Vec<(SymbolId, u64)> {
        let symbol = &self.unit.symbols[wrapper];
        let Definition::Function(function) = &symbol.definition else { return Vec::new() };
        let size_for = |(&parameter, &argument): (&SymbolId, &ExprId)| {
            let size = self
                .unit
                .bytes_after(argument, true)
                .filter(|&size| Some(size) != self.unit.bytes_after(argument, false))?;
            Some((parameter, size.max(0) as u64))
        };
        let pairs = function.parameters.iter().zip(arguments);
        pairs.filter(|_| symbol.flags.contains(SymbolFlags::MEASURES_MEMBERS)).filter_map(size_for).collect()
    }

    pub(super) fn check_stack_arguments(&mut self, types: impl Iterator<Item = Type>, span: Span) {
        if types.fold(0, |sum: u64, ty| sum.saturating_add(self.types.size_of(ty))) > MAX_STACK_ARGUMENTS {
            self.diagnostics.error(
                span,
                format!("the arguments pass the limit of {MAX_STACK_ARGUMENTS} bytes on the stack"),
            );
        }
    }

    fn arguments(&mut self, written: &[ExprId], call: Pos) -> SmallVec<[Argument; 6]> {
        let is_pack = |&last: &ExprId| {
            matches!(self.unit.exprs[last].kind, ExprKind::Builtin(Builtin::ForwardedArguments, _))
        };
        let forwarded = written.last().filter(|last| is_pack(last)).and_then(|_| self.forwarded.clone());
        let own = &written[..written.len() - usize::from(forwarded.is_some())];
        let own = own.iter().map(|&argument| (self.argument(argument, call), self.unit.type_of(argument)));
        own.chain(forwarded.into_iter().flatten()).collect()
    }

    fn direct_callee(&self, callee: ExprId) -> Option<SymbolId> {
        let ExprKind::AddressOf(place) = self.unit.exprs[callee].kind else { return None };
        match self.unit.exprs[place].kind {
            ExprKind::Symbol(id) if self.types.is_function(self.unit.symbols[id].ty) => Some(id),
            _ => None,
        }
    }

    /// Calls a function that the program has not declared.
    pub(super) fn call_runtime(
        &mut self,
        name: &str,
        flags: CallFlags,
        result: Type,
        arguments: &[Argument],
    ) -> Rvalue {
        let symbol = self.globals.runtime_function(name);
        let target = CallTarget {
            address: self.ir.func.global(symbol, 0),
            flags,
            variadic: false,
            // A routine that only computes can trap.
            may_unwind: self.options.non_call_exceptions && flags.contains(CallFlags::NO_WRITE),
            convention: Default::default(),
            preserves_registers: false,
            features: FeatureSet::EMPTY,
            named: usize::MAX,
            allocation: None,
        };
        self.emit_call(target, arguments, result, None)
    }

    /// Calls a function of the support library that only computes.
    pub(super) fn call_arithmetic(&mut self, name: &str, result: Type, arguments: &[Argument]) -> Rvalue {
        let has_floats =
            arguments.iter().map(|&(_, ty)| ty).chain([result]).any(|ty| self.types.is_float(ty));
        let flags = if has_floats && self.settings.is_strict() {
            CallFlags::empty()
        } else {
            CallFlags::NO_READ | CallFlags::NO_WRITE
        };
        let mode = self.rounding.mode.filter(|_| has_floats || self.types.is_complex(result));
        let flags = if mode.is_some() { CallFlags::empty() } else { flags };
        self.rounded(mode, |this| this.call_runtime(name, flags, result, arguments))
    }

    pub(super) fn emit_call(
        &mut self,
        target: CallTarget,
        arguments: &[Argument],
        result: Type,
        destination: Option<Memory>,
    ) -> Rvalue {
        let (mut placer, returned, mut signature) =
            Placer::start(self.platform.convention(target.convention, target.features), self.types, result);
        signature.variadic = target.variadic;
        signature.convention = target.convention;
        if target.preserves_registers && target.convention == ir::Convention::C {
            signature.convention = ir::Convention::PreserveAll;
        }
        let mut flags = target.flags;
        if self.options.non_call_exceptions && target.may_unwind {
            flags -= CallFlags::NO_READ | CallFlags::NO_WRITE;
        }
        let mut operands = ir::Args::new();
        let result_memory =
            (returned == Returned::Memory).then(|| destination.unwrap_or_else(|| self.temporary(result)));
        if let Some(memory) = result_memory {
            operands.push(self.ir.address_of(memory));
            // However pure the function is in C, in the IR it writes its result.
            flags -= CallFlags::NO_WRITE | CallFlags::NO_READ | CallFlags::ALLOCATES;
        }
        let mut positions = SmallVec::<[Option<u8>; 8]>::new();
        for (index, &(value, ty)) in arguments.iter().enumerate() {
            if index == target.named {
                placer.continue_by(self.platform.convention(target.convention, FeatureSet::EMPTY));
            }
            let pieces = placer.argument(ty);
            positions.push(
                u8::try_from(operands.len()).ok().filter(|_| pieces.len() == 1 && self.types.is_integer(ty)),
            );
            if pieces.iter().any(Piece::is_copied) {
                flags -= CallFlags::NO_READ;
            }
            // The callee may change a copy that is made here.
            let value = match pieces[..] {
                _ if self.types.is_variable_length(ty) => {
                    flags -= CallFlags::NO_WRITE;
                    self.detach(value, ty)
                }
                [Piece { is_referenced: true, size, .. }] => {
                    let copy =
                        self.scoped_memory(size, self.types.align_of(ty).max(self.types.largest_alignment()));
                    self.write_value(copy, value, ty);
                    flags -= CallFlags::NO_WRITE;
                    Rvalue::Memory(copy)
                }
                _ => value,
            };
            signature.params.extend(pieces.iter().map(Piece::param));
            self.split(value, ty, &pieces, &mut operands);
        }
        if flags.contains(CallFlags::RETURNS_TWICE) {
            self.ir.func.flags |= FunctionFlags::REENTERED;
        }
        let position = |index: u8| positions.get(usize::from(index)).copied().flatten();
        signature.allocation = target.allocation.filter(|_| self.types.is_pointer(result)).and_then(
            |AllocationSize { size, count }| {
                Some(AllocationSize {
                    size: position(size)?,
                    count: count.map_or(Some(None), |it| position(it).map(Some))?,
                })
            },
        );
        let carriers =
            if target.may_unwind && !flags.contains(CallFlags::NO_WRITE) && self.has_cleanups_for_unwinding()
            {
                signature.results.push(self.ir.pointer());
                let mut carriers = self.ir.call(
                    target.address,
                    signature,
                    (flags - CallFlags::NO_RETURN) | CallFlags::CATCHES,
                    &operands,
                );
                self.unwind_if_thrown(carriers.pop().expect("the exception is a result"));
                carriers
            } else {
                self.ir.call(target.address, signature, flags, &operands)
            };
        if flags.contains(CallFlags::MUST_TAIL) {
            self.ir.ret(&carriers);
            self.ir.abandon_block();
            return self.undefined(result);
        }
        if flags.contains(CallFlags::NO_RETURN) {
            self.ir.stop();
            return self.undefined(result);
        }
        match (returned, result_memory) {
            (Returned::Pieces(pieces), _) => self.assemble(result, &pieces, &carriers, destination),
            (_, memory) => self.read_value(memory.expect("made above"), result),
        }
    }

    /// Whether the two pieces are just the halves of a pair.
    fn are_halves(&self, ty: Type, pieces: &[Piece]) -> bool {
        let half = self.repr(ty).half();
        let is_half = |piece: &Piece| Some(piece.carrier) == half && !piece.is_copied();
        matches!(pieces, [first, second] if is_half(first) && is_half(second))
    }

    /// Appends the carrier of each piece of a value.
    pub(super) fn split(&mut self, value: Rvalue, ty: Type, pieces: &[Piece], carriers: &mut ir::Args) {
        match (value, pieces) {
            (_, []) => {}
            (Rvalue::Scalar(value), [piece]) if !piece.is_copied() => {
                carriers.push(self.recarry(value, piece.carrier, self.types.is_signed(ty)));
            }
            (Rvalue::Pair(first, second), _) if self.are_halves(ty, pieces) => {
                carriers.extend([first, second])
            }
            _ => {
                let memory = Memory { tag: ir::AliasTag::ANY, ..self.in_memory(value, ty) };
                carriers
                    .extend(pieces.iter().map(|piece| self.read_piece(memory.advanced(piece.offset), piece)));
            }
        }
    }

    /// The carrier of a value that is all one piece.
    pub(super) fn in_one_register(&mut self, value: Rvalue, ty: Type, piece: Piece) -> Value {
        let mut carriers = ir::Args::new();
        self.split(value, ty, &[piece], &mut carriers);
        carriers[0]
    }

    /// The inverse of [`Self::split`]. If it takes memory to put the pieces together, `scratch` is used.
    pub(super) fn assemble(
        &mut self,
        ty: Type,
        pieces: &[Piece],
        carriers: &[Value],
        scratch: Option<Memory>,
    ) -> Rvalue {
        let repr = self.repr(ty);
        let value = match (repr.scalar(), pieces) {
            _ if repr == Repr::Void => Rvalue::Void,
            (Some(scalar), [piece]) if !piece.is_copied() => self.recarry(carriers[0], scalar, false).into(),
            _ if self.are_halves(ty, pieces) => Rvalue::Pair(carriers[0], carriers[1]),
            _ => {
                let memory = scratch.unwrap_or_else(|| self.temporary(ty));
                for (piece, &carrier) in pieces.iter().zip(carriers) {
                    self.write_piece(memory.advanced(piece.offset), piece, carrier);
                }
                return self.read_value(memory, ty);
            }
        };
        self.trim_bit_int(value, ty)
    }

    fn recarry(&mut self, value: Value, ty: ir::Type, signed: bool) -> Value {
        if ty.is_int() && self.ir.ty(value).is_int() {
            self.ir.resize(value, ty, signed)
        } else if ty.bytes() != self.ir.ty(value).bytes()
            && [ty, self.ir.ty(value)].contains(&super::half::HALF)
        {
            self.recarry_half(value, ty)
        } else if ty.is_float() && self.ir.ty(value).is_float() && ty != self.ir.ty(value) {
            self.ir.emit(ir::Op::FConvert, ty, &[value])
        } else {
            self.ir.bitcast(value, ty)
        }
    }

    fn read_piece(&mut self, memory: Memory, piece: &Piece) -> Value {
        if piece.is_copied() {
            return self.ir.address_of(memory);
        }
        if piece.size == u64::from(piece.carrier.bytes()) {
            return self.ir.read(piece.carrier, memory);
        }
        let bits = self.ir.read_bits(memory, whole_bytes(piece.size), integer_carrier(piece), false);
        self.ir.bitcast(bits, piece.carrier)
    }

    fn write_piece(&mut self, memory: Memory, piece: &Piece, carrier: Value) {
        if let Passing::Copy { align, .. } = piece.passing {
            self.ir.copy(memory, Memory::at(carrier, align), piece.size);
        } else if piece.is_referenced {
            self.ir.copy(memory, Memory::at(carrier, 1), piece.size);
        } else if piece.size == u64::from(piece.carrier.bytes()) {
            self.ir.write(memory, carrier);
        } else {
            let bits = self.ir.bitcast(carrier, integer_carrier(piece));
            self.ir.write_bits(memory, whole_bytes(piece.size), bits);
        }
    }
}

fn integer_carrier(piece: &Piece) -> ir::Type {
    ir::Type::int_of_bytes(piece.carrier.bytes().into()).expect("only small carriers are partly filled")
}
