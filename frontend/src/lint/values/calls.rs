//! What calls do to the facts: they allocate, release, fill buffers and end paths.

use smallvec::SmallVec;

use super::state::NULL;
use super::*;

/// The function that releases what this one gives.
fn releaser_for(maker: &str) -> Option<&'static str> {
    Some(match maker {
        "malloc" | "calloc" | "realloc" | "aligned_alloc" | "strdup" | "strndup" => "free",
        "fopen" | "fdopen" | "tmpfile" => "fclose",
        "popen" => "pclose",
        "opendir" | "fdopendir" => "closedir",
        _ => return None,
    })
}

impl Walk<'_, '_> {
    pub(super) fn builtin(&mut self, builtin: Builtin, arguments: &[ExprId], span: Span) -> Option<Known> {
        let values: SmallVec<[_; 4]> = arguments.iter().map(|&argument| self.value(argument)).collect();
        match builtin {
            Builtin::Unreachable | Builtin::Trap | Builtin::LongJump => _ = self.leave(),
            Builtin::Alloca => return Some(self.new_block(size_in(values[0]), Some((span, None)))),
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
        let name = function
            .filter(|_| is_external && self.cx.options.hosted)
            .map_or("", |id| self.cx.symbol_name(id));
        let releases =
            matches!(name, "free" | "realloc" | "fclose" | "pclose" | "closedir") && !arguments.is_empty();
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
                    if releases && index == 0 { "released again" } else { "used" },
                );
                if is_external {
                    self.check_passed_blank(argument, object);
                }
            }
        }
        values
            .iter()
            .filter_map(|known| known.and_then(Known::object))
            .for_each(|object| self.state.fill(object));
        if let Some(function) = function.filter(|_| self.state.is_reachable) {
            self.check_buffers(function, arguments, &values);
        }
        if let ("memcpy", &[Some(to), Some(from), Some(size)]) = (name, &values[..])
            && let Some(size) = size.range()
        {
            self.check_overlap([to, from], size, span);
        }
        self.leaked = None;
        self.state.may_have_left |= !is_external;
        if releases {
            self.release(name, arguments[0], values[0], span);
        }
        let pointee = unit.types.pointee(unit.ty(callee));
        if function.map_or(pointee.is_some_and(|ty| unit.types.variation(ty).noreturn), |id| {
            unit.has_flag(id, SymbolFlags::NORETURN)
        }) {
            self.leave();
        }
        let size_at = |index: u8| size_in(*values.get(usize::from(index))?);
        let size = match (name, unit.symbols[function?].attributes.allocation) {
            ("malloc", _) => size_at(0),
            (_, Some(made)) => size_at(made.size)
                .zip(made.count.map_or(Some(1), size_at))
                .and_then(|(a, b)| a.checked_mul(b)),
            _ => None,
        };
        let releaser = releaser_for(name);
        let made = (size.is_some() || releaser.is_some())
            .then(|| self.new_block(size, releaser.map(|it| (span, Some(it)))))?;
        if name == "malloc" {
            self.state.add(Fact::Blank(made.object()?, 0));
        }
        Some(made)
    }

    fn release(&mut self, name: &str, pointer: ExprId, known: Option<Known>, span: Span) {
        let Some(known) = known.filter(|it| it.is_sure()).or_else(|| self.name_pointee(pointer)) else {
            return;
        };
        self.check_release(if name == "realloc" { "free" } else { name }, pointer, known);
        if let Some(object @ Object::Block(_)) = known.object() {
            // The old block stays if `realloc` fails, which a branch will ask.
            let turn = (name == "realloc").then_some(Turn::Success(span));
            self.state.facts.retain(|fact| !matches!(*fact, Fact::Released(own, ..) if own == object));
            self.state.add(Fact::Released(object, span, turn));
        }
    }

    /// The checks of sizes again, with what only the walk knows of the arguments.
    fn check_buffers(&mut self, function: SymbolId, arguments: &[ExprId], values: &[Option<Known>]) {
        let is_news = |known: &Known| known.origin.is_some() && known.turn.is_none();
        if !values.iter().flatten().any(is_news) {
            return;
        }
        let measure =
            |(&argument, known): (&ExprId, &Option<Known>)| match known.filter(is_news).map(|it| it.value) {
                Some(Value::Number(range)) => buffers::Measure { number: Some(range.low.into()), room: None },
                Some(Value::Address(object, Some(offset))) => {
                    let room = self.size_of(object).map(|size| i128::from(size) - i128::from(offset.low));
                    buffers::Measure { number: None, room }
                }
                _ => buffers::Measure::of(self.unit, argument),
            };
        let measures: SmallVec<[_; 6]> = arguments.iter().zip(values).map(measure).collect();
        let mark = self.cx.diagnostics.mark();
        self.cx.is_live = true;
        buffers::check_sizes(self.cx, function, arguments, &measures);
        for index in mark..self.cx.diagnostics.mark() {
            let path: Vec<_> =
                values.iter().flatten().filter(|it| is_news(it)).flat_map(|&it| self.path_of(it)).collect();
            path.into_iter()
                .for_each(|(span, words)| _ = self.cx.diagnostics.since(index)[0].step(span, words));
        }
    }
}

fn size_in(known: Option<Known>) -> Option<u64> {
    known.filter(|it| it.is_sure())?.range()?.constant()?.try_into().ok()
}
