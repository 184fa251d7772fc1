//! Places: finding the memory that an expression designates, and loading and storing there.
//!
//! The way in which a place was reached decides what its accesses may promise. A member of a packed record
//! is less aligned than its type, and whatever is reached through a union, or through a cast of a visible
//! address, may alias anything.

use psicc_middle::ir::{self, AliasClass, AliasTag, InstFlags, Op, Ordering, Value};

use super::function::Lowering;
use super::memory::Memory;
use super::sanitize::Usage;
use super::value::{Repr, Rvalue};
use crate::tree::{Cast, Entrance, ExprId, ExprKind, Storage, SymbolId};
use crate::types::{BitField, FieldId, Type, TypeKind};

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) memory: Memory,
    pub(super) ty: Type,
    pub(super) extent: Extent,
    route: Route,
}

/// How much of the memory is the place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Whole,
    Bits(BitField),
    /// One lane of a local vector, which can stay in a register as long as it is accessed whole.
    Lane(ir::Type, u8),
    /// None of it: the place is this global register variable.
    Register(SymbolId),
}

/// How a place was reached, as far as aliasing goes. Members are numbered as in [`AliasTag`].
#[derive(Clone, Copy, PartialEq, Eq)]
enum Route {
    Plain,
    Member(u16),
    ElementOfMember(u16),
    Punned,
}

impl Place {
    /// A place of which nothing is known but its type.
    pub(super) fn untagged(memory: Memory, ty: Type, bit_field: Option<BitField>) -> Place {
        Place { memory, ty, extent: bit_field.map_or(Extent::Whole, Extent::Bits), route: Route::Punned }
    }

    fn whole(memory: Memory, ty: Type, route: Route) -> Place {
        let space = ir::AddressSpace(memory.space.0.max(ty.space().0));
        let memory = Memory { volatile: memory.volatile || ty.is_volatile(), space, ..memory };
        Place { memory, ty, extent: Extent::Whole, route }
    }
}

/// Where a pointer points. If it is visibly derived from a place, that place bounds its promises.
struct Pointee {
    memory: Memory,
    origin: Option<Route>,
}

const UNBOUNDED_ALIGNMENT: u32 = 1 << 31;

impl Lowering<'_, '_> {
    /// A place of which only the address is wanted.
    pub(super) fn place(&mut self, expr: ExprId) -> Place {
        self.reach(expr, None)
    }

    /// A place that is about to be accessed.
    pub(super) fn used_place(&mut self, expr: ExprId, usage: Usage) -> Place {
        self.reach(expr, Some(usage))
    }

    fn reach(&mut self, expr: ExprId, usage: Option<Usage>) -> Place {
        let node = &self.unit.exprs[expr];
        match node.kind {
            ExprKind::Symbol(id) => self.variable(id),
            ExprKind::String(id) => {
                let symbol = self.globals.string(id);
                let memory = Memory::at(self.ir.func.global(symbol, 0), self.types.align_of(node.ty));
                Place::whole(memory, node.ty, Route::Plain)
            }
            ExprKind::Deref(pointer) => self.follow(pointer, node.ty, usage),
            ExprKind::Member { base, field } => self.member(base, field, node.ty),
            ExprKind::Part { base, imaginary } => {
                let base = self.reach(base, usage);
                let offset = u64::from(imaginary) * self.types.size_of(node.ty);
                let route = if self.types.may_alias(base.ty) { Route::Punned } else { base.route };
                Place::whole(base.memory.advanced(offset), node.ty, route)
            }
            ExprKind::Lane { base, index } => self.lane(base, index, node.ty),
            ExprKind::Temporary { initializer, .. } if self.types.is_variable_length(node.ty) => {
                let value = self.value(self.unit.initializers[initializer].stores[0].value);
                Place::whole(self.copy_to_temporary(value, node.ty), node.ty, Route::Plain)
            }
            ExprKind::Temporary { symbol, initializer } => {
                let place = self.variable(symbol);
                self.initialize(&place, initializer);
                place
            }
            _ => unreachable!("checking leaves a place wherever one is asked for"),
        }
    }

    pub(super) fn variable(&mut self, id: SymbolId) -> Place {
        let source = &self.unit.symbols[id];
        if self.unit.is_global_register(id) {
            let nowhere = Memory::at(self.ir.word(0), 1);
            return Place { extent: Extent::Register(id), ..Place::untagged(nowhere, source.ty, None) };
        }
        let memory = if source.storage == Storage::Automatic {
            self.automatic(id)
        } else if let Some(closure) = self.closure_with(id, Entrance::Trampoline) {
            self.automatic(closure.record)
        } else {
            let symbol = self.globals.symbol(id);
            Memory::at(self.ir.func.global(symbol, 0), self.unit.symbol_alignment(id))
        };
        Place::whole(memory, source.ty, Route::Plain)
    }

    /// The `ty` that `pointer` points to.
    pub(super) fn dereference(&mut self, pointer: ExprId, ty: Type) -> Place {
        self.follow(pointer, ty, None)
    }

    fn follow(&mut self, pointer: ExprId, ty: Type, usage: Option<Usage>) -> Place {
        let Pointee { mut memory, origin } = self.pointee(pointer, usage.is_some());
        memory.tag.scope = self.alias_scope(pointer).unwrap_or(memory.tag.scope);
        let memory = Memory {
            align: memory.align.min(self.types.align_of(ty).max(1)),
            volatile: false,
            space: ty.space(),
            ..memory
        };
        // An element of an array is as sound as the array, if its index is.
        if let Some(usage) =
            usage.filter(|_| !self.sanitizers.is_empty() && !self.unit.is_subscript_of_array(pointer))
        {
            self.check_pointer(memory, ty, usage, self.unit.span(pointer).first);
        }
        Place::whole(memory, ty, origin.unwrap_or(Route::Plain))
    }

    fn member(&mut self, base: ExprId, field: FieldId, ty: Type) -> Place {
        let base = self.used_place(base, Usage::Member);
        let field = &self.types.fields[field];
        let is_punned = base.route == Route::Punned
            || self.types.may_alias(base.ty)
            || self.types.record(base.ty).is_some_and(|record| record.is_union);
        let route = match field.bit_field {
            None if !is_punned => Route::Member((field.offset % u64::from(u16::MAX)) as u16 + 1),
            _ => Route::Punned,
        };
        let extent = field.bit_field.map_or(Extent::Whole, Extent::Bits);
        Place { extent, ..Place::whole(base.memory.advanced(field.offset), ty, route) }
    }

    fn lane(&mut self, base: ExprId, index: ExprId, ty: Type) -> Place {
        let base = self.place(base);
        if let Repr::Vector(vector) = self.repr(base.ty)
            && let Some(lane) = self.unit.integer_value(index)
            && (0..vector.lanes().into()).contains(&lane)
            && matches!(self.ir.func[base.memory.base].op, Op::Slot(_))
            && !base.memory.volatile
        {
            return Place {
                extent: Extent::Lane(vector, lane as u8),
                ..Place::whole(base.memory, ty, Route::Punned)
            };
        }
        let index = self.scalar(index);
        Place::whole(self.indexed(base.memory, index, self.types.size_of(ty) as i64), ty, Route::Punned)
    }

    /// What it points to `is_used`, or else the pointer is only a value.
    fn pointee(&mut self, pointer: ExprId, is_used: bool) -> Pointee {
        match self.unit.exprs[pointer].kind {
            ExprKind::AddressOf(place) => {
                let usage = (is_used && self.types.is_array(self.unit.ty(place))).then_some(Usage::Member);
                let place = self.reach(place, usage);
                let route = match place.route {
                    Route::Member(member) | Route::ElementOfMember(member)
                        if self.types.is_array(place.ty) =>
                    {
                        Route::ElementOfMember(member)
                    }
                    Route::Punned => Route::Punned,
                    // Arithmetic may take the address of one member to the next.
                    _ => Route::Plain,
                };
                let memory = match place.extent {
                    Extent::Lane(vector, lane) => {
                        place.memory.advanced((u32::from(lane) * vector.lane().bytes()).into())
                    }
                    Extent::Whole | Extent::Bits(_) | Extent::Register(_) => place.memory,
                };
                Pointee { memory, origin: Some(route) }
            }
            ExprKind::PointerOffset { pointer: start, index, scale } => {
                let Pointee { memory, origin } =
                    self.pointee(start, is_used && self.unit.is_subscript_of_array(pointer));
                let index = self.scalar(index);
                let moved = self.indexed(memory, index, scale.bytes());
                if !self.sanitizers.is_empty() {
                    self.check_offset(pointer, memory, index, moved, is_used);
                }
                Pointee {
                    memory: if origin.is_some() { moved } else { Memory { align: memory.align, ..moved } },
                    origin,
                }
            }
            ExprKind::Cast(Cast::Integer | Cast::Reinterpret, operand)
                if self.types.is_pointer(self.unit.type_of(operand)) =>
            {
                // The cast vouches for the alignment.
                let Pointee { memory, origin } = self.pointee(operand, false);
                Pointee {
                    memory: Memory { align: UNBOUNDED_ALIGNMENT, ..memory },
                    origin: origin.and(Some(Route::Punned)),
                }
            }
            _ => Pointee { memory: Memory::at(self.scalar(pointer), UNBOUNDED_ALIGNMENT), origin: None },
        }
    }

    /// The value of an expression that takes an address or moves one.
    pub(super) fn address(&mut self, pointer: ExprId) -> Value {
        let pointee = self.pointee(pointer, false);
        self.ir.address_of(pointee.memory)
    }

    fn indexed(&mut self, memory: Memory, index: Value, scale: i64) -> Memory {
        if let Some(index) = self.ir.func.as_const(index) {
            let bytes = self.ir.pointer().normalize(index.wrapping_mul(scale));
            return memory.advanced(bytes as u64);
        }
        let bytes = match scale {
            1 => index,
            -1 => self.ir.unary(Op::Neg, index),
            _ => {
                let is_shift = scale > 0 && (scale as u64).is_power_of_two();
                let (op, by) = if is_shift { (Op::Shl, scale.ilog2().into()) } else { (Op::Mul, scale) };
                let by = self.ir.word(by);
                let is_checked = self.sanitizes(ir::Sanitizers::POINTER_OVERFLOW);
                self.ir.binary_with(
                    op,
                    if is_checked { InstFlags::empty() } else { InstFlags::NO_SIGNED_WRAP },
                    index,
                    by,
                )
            }
        };
        Memory { base: self.ir.binary(Op::PtrAdd, memory.base, bytes), ..memory.aligned_as(scale as u64) }
    }

    /// The memory of a place, with what its type and route say about aliasing.
    pub(super) fn tagged(&self, place: &Place) -> Memory {
        if !self.settings.strict_aliasing || self.types.may_alias(place.ty) {
            return place.memory;
        }
        let (member, character) = match place.route {
            Route::Punned => return place.memory,
            Route::Plain => (0, AliasClass::Any),
            Route::Member(member) => (member, AliasClass::CharMember),
            Route::ElementOfMember(member) => (member, AliasClass::Any),
        };
        let tag = match self.alias_class(place.ty, character) {
            AliasClass::Any => AliasTag::ANY,
            class => AliasTag { class, member, ..AliasTag::ANY },
        };
        Memory { tag: AliasTag { scope: place.memory.tag.scope, ..tag }, ..place.memory }
    }

    fn alias_class(&self, ty: Type, character: AliasClass) -> AliasClass {
        match (self.types.kind(ty), self.repr(ty)) {
            (TypeKind::Pointer(_) | TypeKind::NullPtr, _) => AliasClass::Pointer,
            (TypeKind::Complex(part), _) => self.alias_class(part, AliasClass::Any),
            (_, Repr::Int(ir::Type::I8)) if self.types.is_bool(ty) => AliasClass::Bool,
            (_, Repr::Int(ir::Type::I8)) => character,
            (_, Repr::Int(ir::Type::I16)) => AliasClass::Short,
            (_, Repr::Int(ir::Type::I32)) => AliasClass::Int,
            (_, Repr::Int(_) | Repr::Wide) => AliasClass::Long,
            (_, Repr::Float(ir::Type::F32)) => AliasClass::Float,
            (_, Repr::Float(ir::Type::F64)) => AliasClass::Double,
            (_, Repr::Float(_) | Repr::Quad) => AliasClass::LongDouble,
            _ => AliasClass::Any,
        }
    }

    pub(super) fn load(&mut self, place: &Place) -> Rvalue {
        match place.extent {
            Extent::Whole if self.is_atomic(place) => self.atomic_load(place, Ordering::SeqCst),
            Extent::Whole if place.ty.is_big_endian() => self.read_big_endian(place.memory, place.ty),
            Extent::Register(variable) => self.read_register(variable, place.ty),
            Extent::Whole => self.read_value(self.tagged(place), place.ty),
            Extent::Bits(field) => {
                let signed = self.types.is_signed(place.ty);
                match self.repr(place.ty) {
                    Repr::Int(ty) => self.ir.read_bits(place.memory, field, ty, signed).into(),
                    _ => self.ir.read_wide_bits(place.memory, field, signed).into(),
                }
            }
            Extent::Lane(vector, lane) => {
                let whole = self.ir.read(vector, place.memory);
                self.ir.emit(Op::ExtractLane(lane), vector.lane(), &[whole]).into()
            }
        }
    }

    pub(super) fn store(&mut self, place: &Place, value: Rvalue) {
        match (place.extent, value) {
            (Extent::Whole, _) if self.is_atomic(place) => self.atomic_store(place, value, Ordering::SeqCst),
            (Extent::Whole, _) if place.ty.is_big_endian() => {
                self.write_big_endian(place.memory, value, place.ty)
            }
            (Extent::Register(variable), _) => self.write_register(variable, value.scalar()),
            (Extent::Whole, _) => self.write_value(self.tagged(place), value, place.ty),
            (Extent::Bits(field), Rvalue::Scalar(value)) => self.ir.write_bits(place.memory, field, value),
            (Extent::Bits(field), _) => self.ir.write_wide_bits(place.memory, field, value.wide()),
            (Extent::Lane(vector, lane), _) => {
                let whole = self.ir.read(vector, place.memory);
                let whole = self.ir.emit(Op::InsertLane(lane), vector, &[whole, value.scalar()]);
                self.ir.write(place.memory, whole);
            }
        }
    }

    pub(super) fn is_atomic(&self, place: &Place) -> bool {
        place.ty.is_atomic() && !self.types.is_array(place.ty)
    }

    /// What a place holds once `value` has been stored there.
    pub(super) fn as_stored(&mut self, place: &Place, value: Rvalue) -> Rvalue {
        match (place.extent, value) {
            (Extent::Bits(field), _) => self.trim(value, field.width, self.types.is_signed(place.ty)),
            _ => self.detach(value, place.ty),
        }
    }
}
