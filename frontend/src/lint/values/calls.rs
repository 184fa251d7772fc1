//! What calls do to the facts: they allocate, release, fill buffers and end paths.

use smallvec::SmallVec;

use super::state::NULL;
use super::*;

impl<'a> Walk<'_, 'a> {
    /// The name of a function of the C library, or nothing.
    fn library_name(&self, id: SymbolId) -> &'a str {
        let symbol = &self.unit.symbols[id];
        let is_external =
            symbol.linkage == Linkage::External && matches!(symbol.definition, Definition::None);
        if is_external && self.cx.options.hosted { self.cx.symbol_name(id) } else { "" }
    }

    fn checks_of(&self, function: SymbolId) -> &'a [CallCheck] {
        self.unit.call_checks.get(&function).map_or(&[], |checks| checks)
    }

    /// The functions that may release what this one gives. `realloc` counts as `free`.
    pub(super) fn releasers_for(&self, maker: SymbolId) -> SmallVec<[&'a str; 2]> {
        let standard = match self.library_name(maker) {
            "malloc" | "calloc" | "realloc" | "reallocarray" | "aligned_alloc" | "strdup" | "strndup" => {
                Some("free")
            }
            "fopen" | "fdopen" | "tmpfile" => Some("fclose"),
            "popen" => Some("pclose"),
            "opendir" | "fdopendir" => Some("closedir"),
            _ => None,
        };
        let declared = self.checks_of(maker).iter().filter_map(|check| match *check {
            CallCheck::ReleasedBy(id) => Some(self.cx.symbol_name(id).trim_start_matches("__builtin_")),
            _ => None,
        });
        standard.into_iter().chain(declared).collect()
    }

    pub(super) fn builtin(&mut self, builtin: Builtin, arguments: &[ExprId], span: Span) -> Option<Known> {
        let values: SmallVec<[_; 4]> = arguments.iter().map(|&argument| self.value(argument)).collect();
        match builtin {
            Builtin::Unreachable | Builtin::Trap | Builtin::LongJump => _ = self.leave(),
            Builtin::Alloca => {
                self.check_stack_request(Warning::AllocaLargerThan, values[0], span);
                return Some(self.new_block(size_in(values[0]), Some((span, None))));
            }
            _ => {}
        }
        None
    }

    pub(super) fn call(&mut self, callee: ExprId, arguments: &[ExprId], span: Span) -> Option<Known> {
        let (unit, function) = (self.unit, self.unit.called_function(callee));
        if function.is_none()
            && let Some(target) = self.value(callee)
        {
            self.check_usable(self.unit.span(callee), target);
        }
        let values: SmallVec<[_; 6]> = arguments.iter().map(|&argument| self.peek(argument)).collect();
        let is_external = function.is_some_and(|id| {
            unit.symbols[id].linkage == Linkage::External
                && matches!(unit.symbols[id].definition, Definition::None)
        });
        let (name, checks) = function.map_or(("", &[][..]), |id| (self.library_name(id), self.checks_of(id)));
        let released = match name {
            "free" | "realloc" | "reallocarray" | "fclose" | "pclose" | "closedir" => Some(0),
            _ => checks
                .iter()
                .find_map(|check| if let CallCheck::Releases(index) = *check { Some(index) } else { None }),
        };
        let pointee = unit.types.pointee(unit.ty(callee));
        for (index, (&argument, known)) in arguments.iter().zip(&values).enumerate() {
            let Some(known) = *known else { continue };
            if known.value == NULL {
                function
                    .into_iter()
                    .for_each(|function| self.check_null_argument(function, index, argument, known));
            } else if let Some(object) = known.object() {
                self.check_alive(
                    unit.span(argument),
                    known,
                    if released == Some(index) { "released again" } else { "used" },
                );
                let parameter = pointee.and_then(|ty| unit.types.signature(ty)?.parameters.get(index));
                let is_only_read = parameter
                    .and_then(|&ty| unit.types.pointee(ty))
                    .is_some_and(|it| it.is_const() && !it.is_volatile())
                    && !checks
                        .iter()
                        .any(|check| matches!(*check, CallCheck::Untouched(own) if own == index));
                let is_start = matches!(known.value, Value::Address(_, Some(Range::ZERO)));
                let has_no_bytes = values.iter().flatten().any(|it| it.value == NULL);
                if is_external
                    && (is_only_read && is_start && !has_no_bytes
                        || index == 0 && matches!(name, "strcat" | "strncat"))
                {
                    self.check_passed_blank(argument, object);
                }
            }
        }
        if let Some(function) = function.filter(|_| self.state.is_reachable) {
            self.check_buffers(function, arguments, &values);
        }
        let text = self.text_after(name, arguments, &values, span);
        values
            .iter()
            .filter_map(|known| known.and_then(Known::object))
            .for_each(|object| self.state.fill(object));
        text.into_iter().for_each(|fact| self.state.add(fact));
        if let ("memcpy", &[Some(to), Some(from), Some(size)]) = (name, &values[..])
            && let Some(size) = size.range()
        {
            self.check_overlap([to, from], size, span);
        }
        self.leaked = None;
        self.state.may_have_left |= !is_external;
        if let Some((function, index)) = function.zip(released.filter(|&index| index < arguments.len())) {
            self.release(self.cx.symbol_name(function), arguments[index], values[index], span);
        }
        if function.map_or(pointee.is_some_and(|ty| unit.types.variation(ty).noreturn), |id| {
            unit.has_flag(id, SymbolFlags::NORETURN)
        }) {
            self.leave();
        }
        if let (
            "strcpy" | "strncpy" | "strcat" | "strncat" | "memcpy" | "memmove" | "memset",
            Some(&Some(buffer)),
        ) = (name, values.first())
        {
            return Some(Known { origin: buffer.origin.or(Some(Origin::Unseen)), ..buffer })
                .filter(|it| matches!(it.object(), Some(Object::Variable(_))));
        }
        let size_at = |index: u8| size_in(*values.get(usize::from(index))?);
        let size = match (name, unit.symbols[function?].attributes.allocation) {
            ("malloc", _) => size_at(0),
            (_, Some(made)) => size_at(made.size)
                .zip(made.count.map_or(Some(1), size_at))
                .and_then(|(a, b)| a.checked_mul(b)),
            _ => None,
        };
        let is_released = !self.releasers_for(function?).is_empty();
        let made = (size.is_some() || is_released)
            .then(|| self.new_block(size, is_released.then_some((span, function))))?;
        if name == "malloc" {
            self.blocks.last_mut()?.request = arguments.first().copied();
            self.state.add(Fact::Blank(made.object()?, 0));
        }
        Some(made)
    }

    /// The length of the string that a pointer leads to.
    fn length_at(&self, pointer: Known) -> Option<u64> {
        match pointer.value {
            Value::Address(Object::Literal(id), Some(offset)) => self.unit.strings[id]
                .get(usize::try_from(offset.constant()?).ok()?..)?
                .iter()
                .position(|&it| it == 0)
                .map(|it| it as u64),
            Value::Address(object, Some(Range::ZERO)) => self.state.length_of(object),
            _ => None,
        }
    }

    /// What a `strcpy` or a `strcat` leaves in a buffer that only this function knows of.
    fn text_after(
        &mut self,
        name: &str,
        arguments: &[ExprId],
        values: &[Option<Known>],
        span: Span,
    ) -> Option<Fact> {
        let ("strcpy" | "strcat", &[Some(buffer), text]) = (name, values) else { return None };
        let Value::Address(object, Some(Range::ZERO)) = buffer.value else { return None };
        let before = self.state.length_of(object).or(self.state.written_bytes(object).and(Some(0)))?;
        if let Object::Block(index) = object
            && let Some(request) = self.blocks[index as usize]
                .request
                .filter(|&it| strings::is_length_of(self.cx, it, arguments[1]))
            && self.state.is_reachable
        {
            self.cx
                .warn(
                    Warning::StringopOverflow,
                    span,
                    format!("'{name}' also writes a null, for which there is no room"),
                )
                .step(self.unit.span(request), "this is the size of the buffer");
        }
        Some(Fact::Text(
            object,
            self.length_at(text.filter(|it| it.is_sure())?)? + if name == "strcat" { before } else { 0 },
        ))
    }

    fn release(&mut self, name: &str, pointer: ExprId, known: Option<Known>, span: Span) {
        let Some(known) = known.filter(|it| it.is_sure()).or_else(|| self.name_pointee(pointer)) else {
            return;
        };
        let is_resized = matches!(name, "realloc" | "reallocarray");
        self.check_release(if is_resized { "free" } else { name }, pointer, known);
        if let Some(object @ Object::Block(_)) = known.object() {
            // The old block stays if `realloc` fails, which a branch will ask.
            let turn = is_resized.then_some(Turn::Success(span));
            self.state.facts.retain(|fact| !matches!(*fact, Fact::Released(own, ..) if own == object));
            self.state.add(Fact::Released(object, span, turn));
        }
    }

    /// The checks of sizes again, with what only the walk knows of the arguments.
    fn check_buffers(&mut self, function: SymbolId, arguments: &[ExprId], values: &[Option<Known>]) {
        let is_news = |known: &Known| {
            known.turn.is_none()
                && (known.origin.is_some()
                    || known.object().is_some_and(|it| self.state.length_of(it).is_some()))
        };
        if !values.iter().flatten().any(is_news) {
            return;
        }
        let measure = |(&argument, known): (&ExprId, &Option<Known>)| match known
            .filter(is_news)
            .map(|it| (it, it.value))
        {
            Some((_, Value::Number(range))) if range.low > 0 => {
                buffers::Measure { number: Some(range.low.into()), ..Default::default() }
            }
            Some((_, Value::Huge)) => buffers::Measure { number: Some(1 << 63), ..Default::default() },
            Some((known, Value::Address(object, Some(offset)))) => {
                let room = self.size_of(object).map(|size| i128::from(size) - i128::from(offset.low));
                buffers::Measure { number: None, room, length: self.length_at(known).map(i128::from) }
            }
            _ => buffers::Measure::of(self.unit, argument),
        };
        let measures: SmallVec<[_; 6]> = arguments.iter().zip(values).map(measure).collect();
        let news: SmallVec<[Known; 4]> = values.iter().flatten().copied().filter(is_news).collect();
        let (mark, library) = (self.cx.diagnostics.mark(), buffers::library_name(self.cx, function));
        (self.cx.is_live, self.cx.is_guarded) = (true, false);
        buffers::check_sizes(self.cx, function, library, arguments, &measures);
        for index in mark..self.cx.diagnostics.mark() {
            let path: Vec<_> = news.iter().flat_map(|&it| self.path_of(it)).collect();
            path.into_iter()
                .for_each(|(span, words)| _ = self.cx.diagnostics.since(index)[0].step(span, words));
        }
    }
}

fn size_in(known: Option<Known>) -> Option<u64> {
    known.filter(|it| it.is_sure())?.range()?.constant()?.try_into().ok()
}
