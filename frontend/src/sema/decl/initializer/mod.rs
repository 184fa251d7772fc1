//! The initialiser flattener (C17 6.7.9).
//!
//! The parser reports braces, designators and values as it meets them, so no tree of the initialiser is ever
//! built. The standard's "current object" is a stack of levels, each an aggregate with a position in it. A
//! brace opens a level; so do a designator and a value that is too small for the subobject it meets, and those
//! levels close by themselves when they are full. The bottom level holds just the object itself.

mod designator;
mod table;

pub(crate) use designator::Designator;

use smallvec::{SmallVec, smallvec};

use super::stores::Stores;
use crate::sema::expr::Purpose;
use crate::sema::*;

/// The most bytes that an initialiser may reach into an object, since its image is held in memory.
const MAX_REACH: u64 = 1 << 31;
#[derive(Clone, Copy)]
struct Subobject {
    ty: Type,
    offset: u64,
    bit_field: Option<BitField>,
}

#[derive(Clone, Copy)]
struct Level {
    object: Subobject,
    /// Whether the object is its own only element: the bottom level, and a scalar or a string in braces.
    is_whole: bool,
    /// The position of the next element or member.
    next: u64,
    is_braced: bool,
    is_designated: bool,
}

/// A range designator in force: what is stored goes to `count` elements, ending with the current one.
#[derive(Clone, Copy)]
struct Repeat {
    brace_depth: usize,
    count: u64,
    stride: u64,
}

/// An initialiser that is being read.
pub(crate) struct OpenInitializer {
    levels: SmallVec<[Level; 4]>,
    brace_depth: usize,
    repeats: Vec<Repeat>,
    stores: Stores,
    /// The end of the furthest subobject touched; nothing past it needs clearing.
    reach: u64,
    /// The length so far, if the object is an array of unknown length.
    length: u64,
    /// The member that each union was last given.
    union_members: FxHashMap<(u64, RecordId), u64>,
    /// Whether a bad designator makes the rest of its brace-enclosed list meaningless, and at what depth.
    lost_at: Option<usize>,
    has_designators: bool,
    /// Since the first designator, the value for each byte offset and bit, if a warning needs them.
    values_by_start: FxHashMap<(u64, u8), ExprId>,
    has_warned_of_excess: bool,
    has_warned_of_braces: bool,
    /// Whether the only value so far is a zero, since `{0}` is the idiom for any type.
    is_lone_zero: bool,
    /// The same for the latest value alone, since that idiom also stands inside other lists.
    ends_in_zero: bool,
    pub(super) has_values: bool,
    /// For `constexpr`, whose values must not change in conversion.
    pub(super) must_be_exact: bool,
}

impl OpenInitializer {
    pub(super) fn new(ty: Type, stores: Stores) -> OpenInitializer {
        let object = Subobject { ty, offset: 0, bit_field: None };
        OpenInitializer {
            levels: smallvec![Level {
                object,
                is_whole: true,
                next: 0,
                is_braced: true,
                is_designated: false
            }],
            brace_depth: 0,
            repeats: Vec::new(),
            stores,
            reach: 0,
            length: 0,
            union_members: FxHashMap::default(),
            lost_at: None,
            has_designators: false,
            values_by_start: FxHashMap::default(),
            has_warned_of_excess: false,
            has_warned_of_braces: false,
            is_lone_zero: false,
            ends_in_zero: false,
            has_values: false,
            must_be_exact: false,
        }
    }

    pub(crate) fn is_static(&self) -> bool {
        matches!(self.stores, Stores::Static(_))
    }

    fn top(&mut self) -> &mut Level {
        let last = self.levels.len() - 1;
        &mut self.levels[last]
    }

    fn close_implicit_levels(&mut self) {
        while !self.top().is_braced {
            self.levels.pop();
        }
    }

    /// The offsets of a subobject in each element that the range designators cover.
    fn copies_of(&self, offset: u64) -> Vec<u64> {
        self.repeats.iter().fold(vec![offset], |offsets, repeat| {
            let copies =
                |offset: u64| (0..repeat.count).rev().map(move |index| offset - index * repeat.stride);
            offsets.into_iter().flat_map(copies).collect()
        })
    }

    /// Forgets earlier values for a subobject that is being initialised anew.
    fn reset(&mut self, offset: u64, size: u64) {
        if offset < self.reach || !self.repeats.is_empty() {
            for offset in self.copies_of(offset).into_iter().filter(|&offset| offset < self.reach) {
                self.stores.clear(offset..offset.saturating_add(size));
            }
        }
    }

    /// Ends one item of a list, and with it the range designators in front of that item.
    fn end_item(&mut self) {
        while self.repeats.last().is_some_and(|repeat| repeat.brace_depth >= self.brace_depth) {
            self.repeats.pop();
        }
    }

    /// The object's type, completed if it was an array of unknown length, and its values.
    pub(super) fn finish(mut self, typer: &mut Typer, span: Span) -> (Type, Stores) {
        let mut ty = self.levels[0].object.ty;
        if let TypeKind::Array { element, length: ArrayLength::Unknown } = typer.types().kind(ty) {
            let array = typer.unit.types.array_of(element, ArrayLength::Fixed(self.length));
            let array = typer.unit.types.varied(array, typer.types().variation(ty));
            ty = typer.within_size_limit(array, span);
        }
        if self.reach > typer.types().size_of(ty) && !typer.types().is_error(ty) {
            match &mut self.stores {
                Stores::Static(data) if typer.types().is_record(ty) => {
                    typer.pedantic(span, "ISO C forbids initializing a flexible array member");
                    data.size = self.reach.next_multiple_of(typer.types().align_of(ty).into());
                }
                _ => {
                    _ = typer
                        .error(span, "only a static struct can have its flexible array member initialized")
                }
            }
        }
        (ty, self.stores)
    }
}

/// The checker of the items of one initialiser. It derefs to its [`Typer`].
pub(crate) struct Flattener<'s, 'a> {
    pub(in crate::sema) typer: &'s mut Typer<'a>,
    pub(in crate::sema) open: &'s mut OpenInitializer,
}

const NOWHERE: Subobject = Subobject { ty: Type::ERROR, offset: 0, bit_field: None };

impl Flattener<'_, '_> {
    fn is_aggregate(&self, ty: Type) -> bool {
        matches!(
            self.types().kind(ty),
            TypeKind::Array { .. } | TypeKind::Record(_) | TypeKind::Vector { .. }
        )
    }

    /// Takes the next subobject of the top level, if it has one left.
    fn step(&mut self) -> Option<Subobject> {
        let types = &self.typer.unit.types;
        let is_outermost = self.open.levels.len() == 2;
        let level = self.open.top();
        let Level { object, next: position, .. } = *level;
        let (element, length) = match types.kind(object.ty) {
            TypeKind::Error => return Some(NOWHERE),
            TypeKind::Record(id) if !level.is_whole => {
                let record = &types.records[id];
                let field_at =
                    |position: u64| &types.fields[FieldId::from_u32(record.fields.start + position as u32)];
                let is_padding = |field: &Field| field.name.is_none() && field.bit_field.is_some();
                let count = record.fields.len() as u64;
                let position = (position..count).find(|&position| !is_padding(field_at(position)))?;
                level.next = if record.is_union { count } else { position + 1 };
                if record.is_union
                    && self
                        .open
                        .union_members
                        .insert((object.offset, id), position)
                        .is_some_and(|old| old != position)
                {
                    self.open.reset(object.offset, record.size);
                }
                let field = field_at(position);
                return Some(Subobject {
                    ty: field.ty,
                    offset: object.offset.saturating_add(field.offset),
                    bit_field: field.bit_field,
                });
            }
            _ if level.is_whole => (object.ty, 1),
            TypeKind::Array { element, length: ArrayLength::Fixed(length) } => (element, length),
            TypeKind::Array { element, .. } => (element, u64::MAX),
            TypeKind::Vector { element, lanes } => (element, lanes.into()),
            _ => return None,
        };
        if position >= length {
            return None;
        }
        level.next += 1;
        if is_outermost && !level.is_whole {
            self.open.length = self.open.length.max(position + 1);
        }
        let offset = object.offset.saturating_add(position.saturating_mul(types.size_of(element)));
        Some(Subobject { ty: element, offset, ..object })
    }

    /// The subobject that the next item initialises; one of error type if the list is too long.
    fn next_subobject(&mut self, span: Span) -> Subobject {
        if self.open.lost_at.is_some() {
            return NOWHERE;
        }
        loop {
            if let Some(subobject) = self.step() {
                return subobject;
            }
            if self.open.top().is_braced {
                self.warn_of_excess(span);
                return NOWHERE;
            }
            self.open.levels.pop();
        }
    }

    fn warn_of_excess(&mut self, span: Span) {
        if !std::mem::replace(&mut self.open.has_warned_of_excess, true) {
            let message = format!(
                "excess elements in the initializer of {}",
                self.typer.quote(self.open.top().object.ty)
            );
            self.typer.warn(Warning::ExcessInitializers, span, message);
        }
    }

    fn descend(&mut self, object: Subobject, is_braced: bool) {
        self.open.levels.push(Level {
            object,
            is_whole: !self.is_aggregate(object.ty),
            next: 0,
            is_braced,
            is_designated: false,
        });
    }

    pub(crate) fn open_brace(&mut self, span: Span) {
        let object = self.next_subobject(span);
        if self.is_aggregate(object.ty) {
            self.open.reset(object.offset, self.types().size_of(object.ty));
        }
        if self.open.brace_depth > 0 && self.types().is_scalar(object.ty) {
            self.typer.warn(Warning::BracedScalarInit, span, "a scalar's initializer has needless braces");
        }
        self.descend(object, true);
        self.open.brace_depth += 1;
    }

    pub(crate) fn close_brace(&mut self, span: Span) {
        self.open.close_implicit_levels();
        let Level { object, next, is_whole, is_designated, .. } = *self.open.top();
        let is_zero = self.open.is_lone_zero || (next == 1 && self.open.ends_in_zero);
        if is_whole && next == 0 && self.types().is_scalar(object.ty) {
            let zero = self.typer.zero(object.ty, span);
            self.put(object, zero);
        } else if !is_whole && !is_designated && next > 0 && self.open.has_values && !is_zero {
            self.typer.note(Construct::ShortList(object.ty, next as u32, span));
        }
        self.open.levels.pop();
        self.open.lost_at = self.open.lost_at.filter(|&depth| depth < self.open.brace_depth);
        self.open.brace_depth -= 1;
        self.open.end_item();
    }

    pub(crate) fn initializer_value(&mut self, expr: ExprId) {
        let is_first = !std::mem::replace(&mut self.open.has_values, true);
        self.open.ends_in_zero = self.is_null_pointer_constant(expr);
        self.open.is_lone_zero = is_first && self.open.ends_in_zero;
        let span = self.span(expr);
        // In `char s[] = {"text"}` the string is the whole array, not its first element.
        let level = *self.open.top();
        if level.is_braced
            && level.next == 0
            && !level.is_designated
            && self.is_string_for(level.object.ty, expr)
        {
            self.open.top().is_whole = true;
        }
        let mut object = self.next_subobject(span);
        while self.is_aggregate(object.ty) && !self.initializes_whole(object.ty, expr) {
            if self.open.brace_depth == 0 {
                if self.types().is_array(object.ty) {
                    self.typer.error(
                        span,
                        format!(
                            "an array of type {} needs a list in braces or a matching string",
                            self.quote(object.ty)
                        ),
                    );
                    object = NOWHERE;
                    self.open.levels[0].object = NOWHERE;
                }
                break;
            }
            if !self.open.is_lone_zero && !std::mem::replace(&mut self.open.has_warned_of_braces, true) {
                self.typer.warn(
                    Warning::MissingBraces,
                    span,
                    format!("missing braces around the initializer of {}", self.quote(object.ty)),
                );
            }
            self.descend(object, false);
            object = self.step().unwrap_or_else(|| {
                self.warn_of_excess(span);
                NOWHERE
            });
        }
        if self.is_string_for(object.ty, expr) {
            self.put_string(object, expr);
        } else if self.types().is_error(object.ty) || self.is_error(expr) {
            self.typer.value(expr);
        } else {
            let value = self.typer.value(expr);
            let converted = self.typer.convert_for(Purpose::Initialization, value, object.ty);
            if self.open.must_be_exact {
                self.check_exact(value, converted);
            }
            self.check_initial_value(object, converted);
            self.put(object, converted);
        }
        self.open.end_item();
    }

    fn check_initial_value(&mut self, object: Subobject, value: ExprId) {
        if let Some(field) = object.bit_field {
            self.typer.note(Construct::BitFieldValue(value, field));
        }
        if self.open.brace_depth > 0
            && self.options.standard == Standard::C89
            && !self.is_constant_data(value)
        {
            self.typer.since(Standard::C99, self.span(value), "values in braces that are not constant");
        }
        let start = (object.offset, object.bit_field.map_or(0, |field| field.shift));
        // Without designators the values come in order, and a range is meant to be overridden.
        if self.open.has_designators
            && self.open.repeats.is_empty()
            && (self.wants(Warning::OverrideInit) || !self.open.is_static())
            && self.types().size_of(object.ty) > 0
            && let Some(earlier) = self.open.values_by_start.insert(start, value)
        {
            let (warning, message) = match self.is(earlier, ExprFlags::EFFECTS)
                && self.wants(Warning::OverrideInitSideEffects)
            {
                true => {
                    (Warning::OverrideInitSideEffects, "this value overrides an earlier one that has effects")
                }
                false => (Warning::OverrideInit, "this value overrides an earlier one"),
            };
            let earlier = self.span(earlier);
            self.typer.warn(warning, self.span(value), message).note(earlier, "the earlier one is here");
        }
    }

    fn is_constant_data(&self, value: ExprId) -> bool {
        crate::consteval::evaluate(&self.unit, value).is_some()
    }

    fn check_exact(&mut self, value: ExprId, converted: ExprId) {
        let (types, from, to) = (self.types(), self.ty(value), self.ty(converted));
        let is_exact = if types.is_pointer(to) {
            self.unit.integer_value(converted) == Some(0)
        } else if types.is_integer(to) {
            let is_strict = !self.is(value, ExprFlags::LOOSE)
                && (self.is_constant(value) || !self.is_constant_data(value));
            is_strict && types.is_integer(from) && self.exact_value(value) == self.exact_value(converted)
        } else {
            let back = self.typer.convert(converted, from);
            !matches!((self.kind(value), self.kind(back)), (ExprKind::Integer(a), ExprKind::Integer(b)) | (ExprKind::Float(a), ExprKind::Float(b)) if a != b)
        };
        if !is_exact && !self.is_error(converted) {
            self.typer.error(
                self.span(value),
                format!("this is no constant that a 'constexpr' {} holds exactly", self.quote(to)),
            );
        }
    }

    fn initializes_whole(&self, ty: Type, expr: ExprId) -> bool {
        match self.types().kind(self.ty(expr)) {
            TypeKind::Error => true,
            TypeKind::Record(_) => self.types().compatible_unqualified(ty, self.ty(expr)),
            TypeKind::Vector { .. } => self.types().is_vector(ty),
            _ => self.is_string_for(ty, expr),
        }
    }

    /// Whether an expression is a string literal, or in GNU C a compound literal, that can fill an array.
    #[inline]
    fn is_string_for(&self, ty: Type, expr: ExprId) -> bool {
        let types = self.types();
        let (TypeKind::Array { element, .. }, TypeKind::Array { element: unit, .. }) =
            (types.kind(ty), types.kind(self.ty(expr)))
        else {
            return false;
        };
        let is_character = |ty| types.int_kind(ty).is_some_and(|kind| kind.unsigned() == IntKind::UChar);
        match self.kind(expr) {
            ExprKind::String(_) => {
                types.compatible_unqualified(element, unit) || (is_character(element) && is_character(unit))
            }
            ExprKind::Symbol(id) | ExprKind::Temporary { symbol: id, .. } => {
                self.unit.symbols[id].name.is_none() && types.compatible_unqualified(ty, self.ty(expr))
            }
            _ => false,
        }
    }

    fn put_string(&mut self, array: Subobject, string: ExprId) {
        let span = self.span(string);
        if self.is(string, ExprFlags::PARENTHESIZED) {
            self.typer.pedantic(span, "ISO C forbids parentheses around a string that initializes an array");
        }
        let TypeKind::Array { element, length: ArrayLength::Fixed(mut length) } =
            self.types().kind(self.ty(string))
        else {
            return;
        };
        match self.types().kind(array.ty) {
            TypeKind::Array { length: ArrayLength::Fixed(room), .. } => {
                if length > room + 1 {
                    self.typer.warn(
                        Warning::ExcessInitializers,
                        span,
                        format!("this string is too long for {}", self.quote(array.ty)),
                    );
                }
                if length == room + 1 && self.wants(Warning::CppCompat) {
                    self.typer.warn(
                        Warning::CppCompat,
                        span,
                        "C++ needs room for this string's null character",
                    );
                }
                length = length.min(room);
                self.open.reset(array.offset, self.types().size_of(array.ty));
            }
            _ if self.open.levels.iter().all(|level| level.is_whole) => self.open.length = length,
            _ => {}
        }
        let copied = self.typer.unit.types.array_of(element.unqualified(), ArrayLength::Fixed(length));
        let value = self.typer.add(ExprKind::Load(string), copied, span);
        self.put(array, value);
    }

    /// The unsigned integer whose bytes are those of a scalar in reverse.
    fn reversed(&mut self, value: ExprId) -> ExprId {
        let (ty, span) = (self.ty(value), self.span(value));
        match self
            .types()
            .integer_of_size(self.types().size_of(ty), false)
            .filter(|_| self.types().is_real(ty))
        {
            Some(unsigned) => {
                let bits = self.typer.add(ExprKind::Cast(Cast::Reinterpret, value), unsigned, span);
                self.typer.add_builtin(Builtin::ByteSwap, &[bits], unsigned, span)
            }
            None => {
                self.typer.invalid_operand(value, "a big-endian array needs a list, and not a value of type")
            }
        }
    }

    fn put(&mut self, object: Subobject, value: ExprId) {
        let value = if object.ty.is_big_endian() { self.reversed(value) } else { value };
        let size =
            object.bit_field.map_or(self.types().size_of(self.ty(value)), |field| field.unit_size.into());
        let end = object.offset.saturating_add(size);
        if end > MAX_REACH && self.open.brace_depth > 0 {
            self.typer.error(
                self.span(value),
                format!("an initializer can reach only the first {MAX_REACH} bytes of an object"),
            );
            return;
        }
        self.open.reach = self.open.reach.max(end);
        if self.open.repeats.is_empty() {
            self.typer.store(&mut self.open.stores, &[object.offset], object.bit_field, value);
        } else {
            let offsets = self.open.copies_of(object.offset);
            self.typer.store(&mut self.open.stores, &offsets, object.bit_field, value);
        }
    }
}
