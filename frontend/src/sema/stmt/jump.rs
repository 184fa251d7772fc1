//! Labels and `goto` (C17 6.8.1, 6.8.6.1).
//!
//! Some scopes must not be entered by a jump: those of variably modified types, of variables with a cleanup,
//! and statement expressions. Each raises a *barrier*, and the barriers in force form a chain. A jump is valid
//! if its label's chain is a tail of its own, which can be checked only when the function has been read.

use crate::sema::*;

#[derive(Clone, Copy)]
pub(in crate::sema) enum BarrierKind {
    VariablyModified,
    Cleanup,
    StatementExpression,
    /// The block of an OpenMP directive, which no jump may leave either.
    Structure,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct BarrierId(usize);

struct Barrier {
    outer: Option<BarrierId>,
    kind: BarrierKind,
    span: Span,
}

struct Jump {
    label: LabelId,
    span: Span,
    /// The barriers in force at the jump; `None` when only the label's address is taken.
    from: Option<Option<BarrierId>>,
}

#[derive(Default)]
pub(in crate::sema) struct Labels {
    by_name: FxHashMap<Name, LabelId>,
    /// The barriers in force at each label that has been defined.
    defined: FxHashMap<LabelId, Option<BarrierId>>,
    barriers: Vec<Barrier>,
    jumps: Vec<Jump>,
    /// The labels that deserve a warning if nothing names them.
    expected_in_use: Vec<LabelId>,
    pub(in crate::sema) address_taken: Vec<LabelId>,
}

impl Body<'_, '_> {
    pub(in crate::sema) fn raise_barrier(&mut self, kind: BarrierKind, span: Span) {
        let outer = self.state.barrier.replace(BarrierId(self.state.labels.barriers.len()));
        self.state.labels.barriers.push(Barrier { outer, kind, span });
    }

    pub(in crate::sema) fn add_cleanup(&mut self, action: CleanupAction) -> CleanupId {
        let outer = self.state.cleanups;
        let cleanup = self.typer.unit.cleanups.push(Cleanup { outer, action });
        self.state.cleanups = Some(cleanup);
        cleanup
    }

    /// Ends the scopes of the cleanups inside `outer`. As in gcc, an array keeps its stack if an `alloca` was
    /// called in its scope.
    pub(in crate::sema) fn drop_cleanups(&mut self, outer: Option<CleanupId>) {
        let before_alloca = self.enclosing.as_ref().map_or(0, |function| function.cleanups_before_alloca);
        while let Some(id) = self.state.cleanups.filter(|&id| Some(id) != outer) {
            let cleanup = &mut self.typer.unit.cleanups[id];
            if matches!(cleanup.action, CleanupAction::FreeStack(_)) && (id.as_u32() as usize) < before_alloca
            {
                cleanup.action = CleanupAction::KeepStack;
            }
            self.state.cleanups = cleanup.outer;
        }
    }

    pub(super) fn new_label(&mut self, name: Option<Name>, span: Span) -> LabelId {
        let cleanups = self.state.cleanups;
        self.typer.unit.labels.push(Label { name, span, cleanups })
    }

    /// `__label__ name;`
    pub(crate) fn declare_local_label(&mut self, name: Name, span: Span) {
        if let Some(earlier) = self.scopes.find_here(Namespace::Label, name) {
            self.typer
                .error(span, format!("redeclaration of label '{}'", self.text(name)))
                .note(earlier.span, "the earlier declaration is here");
        }
        let label = self.new_label(Some(name), span);
        self.scopes.bind(Namespace::Label, name, Entity::Label(label), span);
    }

    fn label_named(&mut self, name: Name, span: Span) -> LabelId {
        if let Some(&scope::Binding { entity: Entity::Label(label), .. }) =
            self.scopes.find(Namespace::Label, name)
        {
            return label;
        }
        self.function_label(name, span)
    }

    fn function_label(&mut self, name: Name, span: Span) -> LabelId {
        self.state.labels.by_name.get(&name).copied().unwrap_or_else(|| {
            let label = self.new_label(Some(name), span);
            self.state.labels.by_name.insert(name, label);
            label
        })
    }

    pub(crate) fn define_label(&mut self, name: Name, attributes: &[Attribute], span: Span) {
        let mut label = self.label_named(name, span);
        if self.is_outer(label) {
            label = self.function_label(name, span);
        }
        let state = &mut *self.state;
        let cleanups = state.cleanups;
        if state.labels.defined.insert(label, state.barrier).is_some() {
            let earlier = self.unit.labels[label].span;
            self.typer
                .error(span, format!("redefinition of label '{}'", self.text(name)))
                .note(earlier, "the earlier definition is here");
            return;
        }
        if !decl::flags_in(attributes).contains(SymbolFlags::MAYBE_UNUSED) {
            state.labels.expected_in_use.push(label);
        }
        self.typer.unit.labels[label] = Label { name: Some(name), span, cleanups };
        self.emit(StmtKind::Label(label), span);
    }

    /// Records a jump from here to a label.
    pub(crate) fn jump_target(&mut self, name: Name, span: Span) -> LabelId {
        let label = self.label_named(name, span);
        let state = &mut *self.state;
        state.labels.jumps.push(Jump { label, span, from: Some(state.barrier) });
        label
    }

    fn is_outer(&self, label: LabelId) -> bool {
        (label.as_u32() as usize) < self.state.first_label
    }

    /// The function around this one that has declared a label, which is hereby used.
    fn owner_of(&mut self, label: LabelId, span: Span) -> &mut FunctionState {
        let mut function = &mut *self.state;
        while (label.as_u32() as usize) < function.first_label {
            if function.structure.is_some() {
                self.typer.error(span, super::LEAVES_STRUCTURE);
            }
            function =
                &mut function.outer.as_mut().expect("a label in scope belongs to an open function").state;
        }
        function.labels.jumps.push(Jump { label, span, from: None });
        function
    }

    /// `goto name`, which in a nested function may leave for a local label of one around it.
    pub(crate) fn goto(&mut self, name: Name, at: Span, span: Span) {
        let label = self.label_named(name, at);
        if !self.is_outer(label) {
            self.jump_target(name, at);
            self.emit(StmtKind::Goto(label), span);
            return;
        }
        let fresh = self.typer.add_buffer(5 * self.types().pointer_size(), span);
        let landings = &mut self.owner_of(label, at).landings;
        let known = landings.iter().find(|landing| landing.label == label).map(|landing| landing.buffer);
        landings.extend(known.is_none().then_some(Landing { label, buffer: fresh }));
        let buffer = self.typer.symbol_place(known.unwrap_or(fresh), span);
        let buffer = self.typer.value(buffer);
        let jump = self.typer.add_builtin(Builtin::LongJump, &[buffer], Type::VOID, span);
        self.emit(StmtKind::Expr(jump), span);
    }

    /// The address of another function's label is read from a constant.
    fn outer_label_address(&mut self, label: LabelId, ty: Type, span: Span) -> ExprId {
        self.owner_of(label, span).labels.address_taken.push(label);
        let address = Address { base: AddressBase::Label(label), minus: None, addend: 0 };
        let relocation = Relocation { size: self.types().pointer_size() as u8, address };
        let constant = self.typer.add_symbol(None, span, ty.with(Qualifiers::CONST), Storage::Static);
        self.typer.define_data(
            constant,
            StaticData { relocations: [(0, relocation)].into(), ..StaticData::default() },
        );
        let place = self.typer.symbol_place(constant, span);
        self.typer.value(place)
    }

    /// `goto *target`
    pub(crate) fn computed_goto(&mut self, target: ExprId, span: Span) {
        self.typer.pedantic(span, "computed 'goto' is a GNU extension");
        let pointer =
            self.typer.unit.types.pointer_to(Type::VOID.with(Qualifiers::CONST | Qualifiers::VOLATILE));
        let target = self.typer.convert_for(expr::Purpose::Argument, target, pointer);
        self.emit(StmtKind::ComputedGoto(target), span);
    }

    /// `&&name`
    pub(crate) fn label_address(&mut self, name: Name, span: Span) -> ExprId {
        self.typer.pedantic(span, "taking the address of a label is a GNU extension");
        let label = self.label_named(name, span);
        let ty = self.typer.unit.types.pointer_to(Type::VOID);
        if self.is_outer(label) {
            return self.outer_label_address(label, ty, span);
        }
        let labels = &mut self.state.labels;
        labels.jumps.push(Jump { label, span, from: None });
        labels.address_taken.push(label);
        self.typer.leaf(ExprKind::LabelAddress(label), ty, span)
    }

    /// Checks that a jump from inside the barriers `from` may land inside the barriers `to`.
    pub(super) fn check_barriers(&mut self, mut from: Option<BarrierId>, to: Option<BarrierId>, span: Span) {
        let barriers = &self.state.labels.barriers;
        // An inner barrier is always younger than the one around it.
        while let Some(inner) = from.filter(|_| from > to) {
            if matches!(barriers[inner.0].kind, BarrierKind::Structure) {
                self.typer.error(span, super::LEAVES_STRUCTURE);
                return;
            }
            from = barriers[inner.0].outer;
        }
        let Some(&Barrier { kind, span: raised, .. }) =
            to.filter(|_| from != to).map(|entered| &barriers[entered.0])
        else {
            return;
        };
        let what = match kind {
            BarrierKind::VariablyModified => "the scope of a name with a variably modified type",
            BarrierKind::Cleanup => "the scope of a variable with a cleanup",
            BarrierKind::StatementExpression => "a statement expression",
            BarrierKind::Structure => "the block of an OpenMP directive",
        };
        self.typer.error(span, format!("cannot jump into {what}")).note(raised, "it begins here");
    }

    /// Checks the jumps of a function that has been read.
    pub(in crate::sema) fn check_jumps(&mut self) {
        let labels = &mut self.state.labels;
        labels.address_taken.sort_by_key(|label| label.as_u32());
        labels.address_taken.dedup();
        let (jumps, expected_in_use) =
            (std::mem::take(&mut labels.jumps), std::mem::take(&mut labels.expected_in_use));
        let mut used = rustc_hash::FxHashSet::default();
        for Jump { label, span, from } in jumps {
            let is_first_use = used.insert(label);
            match (self.state.labels.defined.get(&label).copied(), from) {
                (Some(to), Some(from)) => self.check_barriers(from, to, span),
                (None, _) if is_first_use => {
                    let name = self.unit.labels[label].name.unwrap_or(Name::EMPTY);
                    let hint = self.did_you_mean(
                        name,
                        expected_in_use.iter().filter_map(|&other| self.unit.labels[other].name),
                    );
                    self.typer
                        .error(span, format!("use of undeclared label '{}'{hint}", self.text(name)))
                        .offer(hint);
                }
                _ => {}
            }
        }
        for label in expected_in_use.into_iter().filter(|label| !used.contains(label)) {
            let Label { name, span, .. } = self.unit.labels[label];
            self.typer.warn(
                Warning::UnusedLabel,
                span,
                format!("unused label '{}'", self.text(name.unwrap_or(Name::EMPTY))),
            );
        }
    }
}
