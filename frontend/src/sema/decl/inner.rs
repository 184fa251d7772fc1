//! Checking functions inside functions: nested functions, non-local `goto`, and what each inner function captures.
//!
//! Symbols and expressions are numbered as they are made. So what an inner function captures is found when it
//! ends: the older automatic variables that its own expressions name. No other code pays for that.

use std::collections::BTreeMap;

use crate::sema::openmp::Region;
use crate::sema::*;

/// Where a declaration starts, among the unit's symbols, expressions and assembly statements.
#[derive(Clone, Copy)]
pub(crate) struct Mark {
    pub(in crate::sema) symbols: usize,
    exprs: usize,
    asms: usize,
}

impl Mark {
    pub(in crate::sema) fn is_after(self, id: SymbolId) -> bool {
        (id.as_u32() as usize) < self.symbols
    }
}

/// A function whose reading waits for the end of one inside it.
pub(in crate::sema) struct Suspended {
    pub(in crate::sema) state: FunctionState,
    enclosing: Option<Enclosing>,
    settings: Settings,
}

impl Typer<'_> {
    /// The symbols and expressions made from here on belong to what comes next.
    pub(crate) fn here(&self) -> Mark {
        Mark { symbols: self.unit.symbols.len(), exprs: self.unit.exprs.len(), asms: self.unit.asms.len() }
    }

    pub(in crate::sema) fn exprs_since(&self, mark: Mark) -> impl Iterator<Item = &Expr> {
        self.unit.exprs.as_values_slice()[mark.exprs..].iter()
    }

    /// A hidden variable of so many bytes.
    pub(in crate::sema) fn add_buffer(&mut self, size: u64, span: Span) -> SymbolId {
        let id = self.add_symbol(None, span, Type::ERROR, Storage::Automatic);
        self.resize_buffer(id, size, self.types().pointer_size() as u32);
        id
    }

    fn resize_buffer(&mut self, id: SymbolId, size: u64, align: u32) {
        self.unit.symbols[id].ty = self.unit.types.array_of(Type::CHAR, ArrayLength::Fixed(size));
        self.unit.symbols[id].attributes.align = Some(align);
    }
}

impl Sema<'_> {
    /// A definition in a block, or an `auto` declaration of one that is to follow.
    pub(super) fn declare_nested(&mut self, name: Name, ty: Type, span: Span) -> SymbolId {
        self.typer.pedantic(span, "ISO C forbids nested functions");
        if let Some(scope::Binding { entity: Entity::Symbol(id), span: declared, .. }) =
            self.scopes.find_here(Namespace::Ordinary, name)
            && self.has_flag(id, SymbolFlags::NESTED)
        {
            let earlier = self.unit.symbols[id].ty;
            if !self.types().compatible(earlier, ty) {
                self.report_conflict(name, (ty, span), (earlier, declared));
            }
            self.typer.unit.symbols[id].ty = ty;
            return id;
        }
        let id = self.add_inner_function(name, ty, span);
        self.typer.unit.symbols[id].flags |= SymbolFlags::NESTED;
        self.bind_once(name, Entity::Symbol(id), span);
        self.body().state.nested.push(id);
        id
    }

    pub(in crate::sema) fn add_inner_function(&mut self, name: Name, ty: Type, span: Span) -> SymbolId {
        let id = self.typer.add_symbol(Some(name), span, ty, Storage::Static);
        let record = self.typer.add_buffer(0, span);
        let closure = Closure { record, captures: Vec::new(), entrance: Entrance::Argument };
        self.typer.unit.closures.insert(id, closure);
        id
    }

    /// Starts on a body. If another is being read, that one waits.
    pub(in crate::sema) fn enter_function(&mut self, mut state: FunctionState, enclosing: Enclosing) {
        let enclosing = self.typer.enclosing.replace(enclosing);
        if let Some(outer) = self.function.take() {
            let settings = std::mem::replace(&mut self.typer.settings, Settings::new(self.typer.options));
            if state.region.is_some() {
                self.typer.settings = settings.clone();
            }
            state.outer = Some(Box::new(Suspended { state: outer, enclosing, settings }));
        }
        self.function = Some(state);
    }

    /// Gives the inner function that has just been read its captures, and goes back to the one around it.
    pub(super) fn resume(&mut self, id: SymbolId, start: Mark, region: Option<&Region>, outer: Suspended) {
        (self.function, self.typer.enclosing, self.typer.settings) =
            (Some(outer.state), outer.enclosing, outer.settings);
        let Some(record) = self.unit.closures.get(&id).map(|closure| closure.record) else { return };
        let word = self.types().pointer_size();
        let has_trampoline = region.is_none() && !self.platform.trampoline.is_empty();
        let mut size = if has_trampoline { self.platform.trampoline.len() as u64 + word } else { 0 };
        let (mut captures, mut record_align) = (Vec::new(), word as u32);
        for (variable, is_assigned) in self.outer_variables(start, record) {
            let variable = SymbolId::from_u32(variable);
            let mode = region.map_or(CaptureMode::Address, |it| self.capture_mode(it, variable, is_assigned));
            let (bytes, align) = match mode {
                CaptureMode::Value => {
                    (self.types().size_of(self.unit.symbols[variable].ty), self.symbol_alignment(variable))
                }
                _ => (word, word as u32),
            };
            let flags = &mut self.typer.unit.symbols[variable].flags;
            if mode == CaptureMode::Address {
                *flags |= SymbolFlags::ADDRESS_TAKEN;
            }
            if region.is_none() {
                *flags |= SymbolFlags::CAPTURED;
            }
            let offset = size.next_multiple_of(align.max(1).into());
            captures.push(Capture { variable, offset, mode });
            (size, record_align) = (offset.saturating_add(bytes), record_align.max(align));
        }
        self.typer.resize_buffer(record, size, record_align);
        let is_plain = region.is_none() && captures.is_empty();
        let entrance = if is_plain { Entrance::Plain } else { Entrance::Argument };
        self.typer.unit.closures.insert(id, Closure { record, captures, entrance });
    }

    /// The numbers of the variables from before `start` that are named after it, and whether each may be assigned.
    fn outer_variables(&self, start: Mark, own_record: SymbolId) -> BTreeMap<u32, bool> {
        let is_jump_buffer = |id| {
            let mut functions = self.function.iter().flat_map(FunctionState::outwards);
            functions.any(|function| function.landings.iter().any(|landing| landing.buffer == id))
        };
        let has_assembly = self.unit.asms.len() > start.asms;
        let mut found = BTreeMap::new();
        for expr in self.exprs_since(start) {
            let (named, is_assigned) = match expr.kind {
                ExprKind::Assign { place, .. } | ExprKind::Update { place, .. } => {
                    (self.kind(self.whole_object(place)), true)
                }
                kind => (kind, has_assembly),
            };
            let ExprKind::Symbol(named) = named else { continue };
            let id = match self.unit.closures.get(&named) {
                Some(closure) if closure.entrance != Entrance::Plain => closure.record,
                _ => named,
            };
            if self.unit.symbols[id].storage == Storage::Automatic
                && id != own_record
                && (start.is_after(id) || is_jump_buffer(id))
            {
                *found.entry(id.as_u32()).or_insert(false) |= is_assigned;
            }
        }
        found
    }

    /// At the end of a function, gives a trampoline to each nested one that is used other than in a call.
    pub(super) fn settle_nested(&mut self, nested: &[SymbolId], start: Mark) {
        let mut other_uses = FxHashMap::<SymbolId, i64>::default();
        for expr in self.exprs_since(start).take(if nested.is_empty() { 0 } else { usize::MAX }) {
            match expr.kind {
                ExprKind::AddressOf(place) if let ExprKind::Symbol(id) = self.kind(place) => {
                    *other_uses.entry(id).or_default() += 1
                }
                ExprKind::Call { callee, .. } if let Some(id) = self.called_function(callee) => {
                    *other_uses.entry(id).or_default() -= 1
                }
                _ => {}
            }
        }
        for &id in nested {
            let (span, name) = (self.unit.symbols[id].span, self.symbol_name(id).to_owned());
            if matches!(self.unit.symbols[id].definition, Definition::None) {
                self.typer.error(span, format!("nested function '{name}' is declared but never defined"));
            } else if self.unit.closures[&id].entrance == Entrance::Argument
                && other_uses.get(&id).is_some_and(|&uses| uses > 0)
            {
                if self.platform.trampoline.is_empty() {
                    let message = format!("'{name}' needs a trampoline, which this target does not have");
                    self.typer.error(span, message);
                }
                let message = format!("'{name}' needs a trampoline, which makes the stack executable");
                self.typer.warn(Warning::Trampolines, span, message);
                self.typer.unit.closures.entry(id).and_modify(|it| it.entrance = Entrance::Trampoline);
            }
        }
    }
}
