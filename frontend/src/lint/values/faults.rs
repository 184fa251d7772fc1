//! The checks that the walk makes, and the notes that show the path to a fault.

use super::state::NULL;
use super::*;

type Step = (Span, String);

fn turn_step(turn: Turn) -> Step {
    match turn {
        Turn::Condition(span, outcome) => (span, format!("when this is {outcome}")),
        Turn::Case(span) => (span, "when this case is taken".into()),
        Turn::NoCase(span) => (span, "when no case has this value".into()),
        Turn::Success(span) => (span, "unless this fails".into()),
        Turn::Iteration(span) => (span, "this loop goes that far".into()),
    }
}

impl Walk<'_, '_> {
    /// How a value came about.
    pub(super) fn path_of(&self, known: Known) -> Vec<Step> {
        let origin = known.origin.and_then(|origin| match origin {
            Origin::Assigned(variable, span) => self.unit.symbols[variable]
                .name
                .map(|name| (span, format!("'{}' gets its value here", self.cx.text(name)))),
            Origin::Tested(span, outcome) => Some((span, format!("this is {outcome} on the way there"))),
            Origin::Unseen => None,
        });
        origin.into_iter().chain(known.turn.map(turn_step)).collect()
    }

    fn report(&mut self, warning: Warning, span: Span, message: String, path: Vec<Step>) {
        if self.state.is_reachable {
            let diagnostic = self.cx.warn(warning, span, message);
            path.into_iter().for_each(|(span, words)| _ = diagnostic.step(span, words));
        }
    }

    pub(super) fn size_of(&self, object: Object) -> Option<u64> {
        match object {
            Object::Variable(id) => {
                let (types, symbol) = (&self.unit.types, &self.unit.symbols[id]);
                // A linker script's symbols are declared with any type.
                let is_known = symbol.linkage == Linkage::None
                    || symbol.attributes.section.is_none()
                        && (types.is_array(symbol.ty) || matches!(symbol.definition, Definition::Data(_)));
                let is_closed = !types.record(symbol.ty).is_some_and(|record| record.is_flexible);
                types.constant_size(symbol.ty).filter(|&size| size > 0 && is_known && is_closed)
            }
            Object::Literal(id) => Some(self.unit.strings[id].len() as u64),
            Object::Block(index) => self.blocks[index as usize].size,
        }
    }

    fn describe(&self, object: Object) -> String {
        match object {
            Object::Variable(id) => format!("'{}'", self.cx.symbol_name(id)),
            Object::Literal(_) => "a string literal".into(),
            Object::Block(_) => "allocated memory".into(),
        }
    }

    /// Says whether the pointer is fit for use, and reports it if not.
    pub(super) fn check_usable(&mut self, span: Span, known: Known) -> bool {
        if known.value != NULL {
            return self.check_alive(span, known, "used");
        }
        let verb = if known.is_sure() { "is" } else { "may be" };
        self.report(
            Warning::NullDereference,
            span,
            format!("a null pointer {verb} dereferenced"),
            self.path_of(known),
        );
        self.forget(known);
        false
    }

    /// One warning is enough for one value.
    fn forget(&mut self, known: Known) {
        if let Some(Origin::Assigned(variable, _)) = known.origin {
            self.state.set(variable, None);
        }
    }

    pub(super) fn check_alive(&mut self, span: Span, known: Known, deed: &str) -> bool {
        let Some(object) = known.object() else { return true };
        if let Some((at, turn)) = self.state.release_of(object) {
            let verb = if turn.or(known.turn).is_some() { "may be" } else { "is" };
            let path = turn
                .or(known.turn)
                .map(turn_step)
                .into_iter()
                .chain([(at, "it is released here".into())])
                .collect();
            self.report(
                Warning::UseAfterFree,
                span,
                format!("this pointer {verb} {deed} after its memory is released"),
                path,
            );
            self.state.facts.retain(|fact| !matches!(*fact, Fact::Released(own, ..) if own == object));
        } else if let Object::Variable(id) = object
            && let Some(&end) = self.ended.get(&id).filter(|_| known.origin.is_some())
        {
            let message =
                format!("a pointer to {} is used after that has gone out of scope", self.describe(object));
            let path = self.path_of(known).into_iter().chain([(end, "the scope ends here".into())]).collect();
            self.report(Warning::DanglingPointer, span, message, path);
            self.forget(known);
        } else {
            return true;
        }
        false
    }

    pub(super) fn access(&mut self, place: ExprId, address: Known, writes: bool) {
        let (span, ty) = (self.unit.span(place), self.unit.ty(place));
        // A volatile access to address zero is how a program crashes on purpose.
        if (address.value == NULL && ty.is_volatile()) || !self.check_usable(span, address) {
            return;
        }
        let Value::Address(object, offset) = address.value else { return };
        if writes && matches!(object, Object::Literal(_)) && address.is_sure() {
            return self.report(
                Warning::LiteralWrite,
                span,
                "a string literal cannot be written".into(),
                self.path_of(address),
            );
        }
        let size = self.unit.types.size_of(ty).min(i64::MAX as u64) as i64;
        let is_whole = self.unit.bit_field_of(place).is_none();
        if let Some(offset) =
            offset.filter(|_| address.origin.is_some() && is_whole && !span.last.is_from_macro())
            && let Some(room) = self.size_of(object)
            && let Some((warning, bad)) = outside(offset, address.turn, (room as i64).saturating_sub(size))
        {
            let (verb, what) = (if writes { "write" } else { "read" }, self.describe(object));
            let message = format!(
                "this {verb} of {size} bytes at offset {bad} is outside {what}, which has {room} bytes"
            );
            self.report(warning, span, message, self.path_of(address));
            return self.state.fill(object);
        }
        let Some(written) = self.state.written_bytes(object) else {
            if writes {
                self.state.fill(object);
            }
            return;
        };
        let start = offset
            .and_then(Range::constant)
            .filter(|&start| start >= 0 && start.saturating_add(size) <= 64 && size > 0);
        let bytes = start.map(|start| u64::MAX >> (64 - size) << start);
        if writes {
            self.state.fill(object);
            bytes.into_iter().for_each(|bytes| self.state.add(Fact::Blank(object, written | bytes)));
        } else if written & bytes.unwrap_or(u64::MAX) == 0
            && (self.unit.types.is_scalar(ty)
                || written == 0 && self.unit.types.record(ty).is_some_and(|it| it.size > 1))
            && is_whole
            && address.is_sure()
        {
            let message =
                format!("this part of {} is used before it is given a value", self.describe(object));
            self.report(Warning::Uninitialized, span, message, self.birth_of(object));
            self.state.fill(object);
        }
    }

    fn birth_of(&self, object: Object) -> Vec<Step> {
        Vec::from_iter(match object {
            Object::Variable(id) => Some((self.unit.symbols[id].span, "it is declared here".into())),
            Object::Block(index) => {
                self.blocks[index as usize].maker.map(|made| (made.0, "it is allocated here".into()))
            }
            Object::Literal(_) => None,
        })
    }

    /// Says whether it has reported the index. An element that is not used may be the one past the end.
    pub(super) fn check_subscript(
        &mut self,
        element: ExprId,
        array: ExprId,
        index: Known,
        is_used: bool,
    ) -> bool {
        let (span, ty) = (self.unit.span(element), self.unit.ty(array));
        let (TypeKind::Array { length: ArrayLength::Fixed(length), .. }, Some(range)) =
            (self.unit.types.kind(ty), index.range())
        else {
            return false;
        };
        let is_member = matches!(self.unit.kind(array), ExprKind::Member { .. });
        if (is_member && self.unit.may_be_flexible(array)) || span.last.is_from_macro() {
            return false;
        }
        if length == 0 && is_member && is_used {
            self.report(
                Warning::ZeroLengthBounds,
                span,
                "this array has no elements, and other members follow it".into(),
                Vec::new(),
            );
            return true;
        }
        let fault = outside(range, index.turn, length as i64 - i64::from(is_used)).filter(|_| length > 0);
        let Some((warning, bad)) = fault else { return false };
        let array = match self.cx.name_place(array) {
            name if name == "this" => "this array".into(),
            name => format!("array {name}"),
        };
        let message = format!("index {bad} is outside {array}, which has {length} elements");
        self.report(warning, span, message, self.path_of(index));
        true
    }

    pub(super) fn check_set(&mut self, variable: SymbolId, span: Span) {
        let bit = self.bit_of(variable) & !self.reported;
        if (self.state.unset | self.state.maybe_unset) & bit == 0 || !self.state.is_reachable {
            return;
        }
        self.reported |= bit;
        let (name, mut path) = (self.cx.symbol_name(variable), self.birth_of(Object::Variable(variable)));
        let (warning, verb) = match self.state.unset & bit {
            0 => (Warning::MaybeUninitialized, "may be"),
            _ => (Warning::Uninitialized, "is"),
        };
        path.extend(
            self.reasons[bit.trailing_zeros() as usize]
                .filter(|_| self.state.unset & bit == 0)
                .map(turn_step),
        );
        self.report(warning, span, format!("'{name}' {verb} used before it is given a value"), path);
    }

    /// An object that nothing has written is passed to a function that has to read it.
    pub(super) fn check_passed_blank(&mut self, argument: ExprId, object: Object) {
        if self.state.written_bytes(object) == Some(0) && self.size_of(object).is_some() {
            let message = format!("{} may be read before it is given a value", self.describe(object));
            self.report(
                Warning::MaybeUninitialized,
                self.unit.span(argument),
                message,
                self.birth_of(object),
            );
        }
    }

    pub(super) fn check_null_argument(
        &mut self,
        function: SymbolId,
        index: usize,
        argument: ExprId,
        known: Known,
    ) {
        if known.origin.is_some()
            && known.is_sure()
            && call::must_not_be_null(self.unit, function, index)
            && self.unit.types.is_pointer(self.unit.ty(argument))
        {
            let message = format!("this argument of '{}' must not be null", self.cx.symbol_name(function));
            self.report(Warning::Nonnull, self.unit.span(argument), message, self.path_of(known));
        }
    }

    pub(super) fn check_release(&mut self, releaser: &str, pointer: ExprId, known: Known) {
        let (Value::Address(object, offset), span) = (known.value, self.unit.span(pointer)) else { return };
        let maker = if let Object::Block(index) = object { self.blocks[index as usize].maker } else { None };
        let right = maker.and_then(|it| it.1).map(|it| self.releasers_for(it)).unwrap_or_default();
        let (warning, message) = match (object, maker) {
            _ if !right.is_empty() && !right.contains(&releaser) => (
                Warning::MismatchedDealloc,
                format!("this has to be released by '{}', not by '{releaser}'", right[0]),
            ),
            _ if releaser != "free" || known.origin.is_none() => return,
            (_, Some((_, Some(_)))) if offset.is_some_and(|it| it.low > 0) => (
                Warning::FreeNonheapObject,
                "this is not the start of what was allocated, so it cannot be freed".into(),
            ),
            (Object::Variable(_) | Object::Literal(_), _) | (_, Some((_, None))) => {
                (Warning::FreeNonheapObject, "this was not allocated, so it cannot be freed".into())
            }
            _ => return,
        };
        self.report(warning, span, message, self.path_of(known));
    }

    pub(super) fn check_returned(&mut self, value: ExprId, known: Known) {
        let is_local = match known.object() {
            Some(Object::Variable(id)) => {
                self.unit.symbols[id].storage == Storage::Automatic && known.origin.is_some()
            }
            Some(Object::Block(index)) => matches!(self.blocks[index as usize].maker, Some((_, None))),
            _ => false,
        };
        let span = Span::from(self.cx.sources.outside_macros(self.unit.span(value).first));
        match known.object().filter(|_| is_local) {
            Some(object) => {
                let verb = if known.is_sure() { "is" } else { "may be" };
                let message = format!(
                    "the address of {}, which ends with the call, {verb} returned",
                    self.describe(object)
                );
                self.report(Warning::ReturnLocalAddr, span, message, self.path_of(known));
            }
            None => _ = self.check_alive(span, known, "returned"),
        }
    }

    /// `++` or `--` of a `bool`.
    pub(super) fn check_stepped_truth(&mut self, place: ExprId, operand: ExprId, span: Span) {
        let is_step = |pos| [b"++", b"--"].iter().any(|it| self.cx.text_from(pos).starts_with(*it));
        if self.unit.types.is_bool(self.unit.ty(place))
            && self.unit.is_constant(operand)
            && (is_step(span.first) || is_step(span.last))
        {
            self.report(
                Warning::BoolOperation,
                span,
                "a truth value is counted up or down".into(),
                Vec::new(),
            );
        }
    }

    /// The two buffers of a `memcpy` of `size` bytes.
    pub(super) fn check_overlap(&mut self, buffers: [Known; 2], size: Range, span: Span) {
        if let [Value::Address(a, Some(x)), Value::Address(b, Some(y))] = buffers.map(|it| it.value)
            && let Some((x, y)) = x.constant().zip(y.constant())
            && a == b
            && buffers.iter().all(|it| it.is_sure())
            && (1..size.low.max(0) as u64).contains(&x.abs_diff(y))
        {
            self.report(
                Warning::Restrict,
                span,
                "the two buffers of this 'memcpy' overlap; use 'memmove'".into(),
                Vec::new(),
            );
        }
    }

    /// The function is about to return.
    pub(super) fn check_leak(&mut self) {
        if let Some((local, at)) = self.leaked.take() {
            let object = Object::Variable(local);
            let message =
                format!("the address of {} is stored where it outlives the call", self.describe(object));
            self.report(Warning::DanglingPointer, at, message, self.birth_of(object));
        }
    }

    /// An `alloca` or a variable-length array takes so many bytes.
    pub(super) fn check_stack_request(&mut self, warning: Warning, size: Option<Known>, span: Span) {
        let Some(limit) = self.cx.options.warnings.limit(warning) else { return };
        let message = match size.and_then(Known::range) {
            Some(range) if range.high <= limit.min(i64::MAX as u64) as i64 => return,
            Some(range) if range.high < i64::MAX => {
                format!("this may take {} bytes of the stack, which is more than {limit}", range.high)
            }
            _ if self.has_compared => return,
            _ => "nothing bounds what this takes of the stack".into(),
        };
        self.report(warning, self.cx.sources.outside_macros(span.first).into(), message, Vec::new());
    }
}

/// A value of the range that is sure to occur and does not lie between zero and `last`.
fn outside(range: Range, turn: Option<Turn>, last: i64) -> Option<(Warning, i64)> {
    match turn {
        Some(Turn::Iteration(_)) if range.high > last => {
            Some((Warning::AggressiveLoopOptimizations, range.high))
        }
        Some(Turn::Iteration(_)) if range.low < 0 => Some((Warning::AggressiveLoopOptimizations, range.low)),
        None if range.low > last => Some((Warning::ArrayBounds, range.low)),
        None if range.high < 0 => Some((Warning::ArrayBounds, range.high)),
        _ => None,
    }
}
