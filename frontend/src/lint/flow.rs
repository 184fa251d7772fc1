//! Warnings that depend on where control can go: a missing `return`, and falling into the next `case`.
//!
//! One walk over a finished function, in the order of execution, tracks whether the current point can be
//! reached. It takes every named label as reachable, and believes that a switch which names all the values of
//! its enumeration takes one of its cases. The same walk tells [`Unassigned`] of each read and write.

use super::sequence::unsequenced_place;
use super::unassigned::{Finding, Unassigned};
use super::*;

/// A loop or a switch that the walk is inside.
#[derive(Default)]
struct Enclosing {
    /// For a switch, whether it can be reached itself.
    switch_is_reachable: Option<bool>,
    is_broken: bool,
    is_continued: bool,
}

struct Walk<'a> {
    unit: &'a Unit,
    marked_fallthroughs: &'a [StmtId],
    is_reachable: bool,
    enclosing: Vec<Enclosing>,
    /// The last statement that did something, if control can run from it to here.
    running_from: Option<Span>,
    /// A statement and the `case` that it falls into, until it is known that this case does something.
    falling: Option<(Span, Span)>,
    fallthroughs: Vec<(Span, Span)>,
    unassigned: Unassigned,
    unsequenced: Vec<(ExprId, Span)>,
    /// Whether the walk is inside a full expression.
    is_in_expression: bool,
    /// The first `return` that can be reached.
    first_return: Option<Span>,
    function: SymbolId,
    /// Whether control may come to the current point without a recursive call, and whether it may go on so to an end.
    is_before_recursion: bool,
    avoids_recursion: bool,
    first_recursion: Option<Span>,
    own_initializers: Vec<Span>,
}

pub(super) fn check_function(cx: &mut Context, symbol: SymbolId) {
    let is_wanted = values::is_wanted(cx)
        || attributes::SUGGESTIONS.into_iter().any(|warning| cx.wants(warning))
        || [
            Warning::InitSelf,
            Warning::ReturnType,
            Warning::ImplicitFallthrough,
            Warning::Uninitialized,
            Warning::MaybeUninitialized,
            Warning::SequencePoint,
            Warning::InvalidNoreturn,
            Warning::InfiniteRecursion,
            Warning::JumpMissesInit,
            Warning::TrivialAutoVarInit,
        ]
        .into_iter()
        .any(|warning| cx.wants(warning));
    let Symbol { ty, definition: Definition::Function(function), .. } = &cx.unit.symbols[symbol] else {
        return;
    };
    let (body, span) = (function.body, cx.stmts[function.body].span);
    if !is_wanted || cx.diagnostics.error_count() > 0 || cx.sources.is_in_system_header(span.first) {
        return;
    }
    let result = cx.types.signature(*ty).map_or(Type::VOID, |signature| signature.result);
    let mut walk = Walk {
        unit: cx.unit,
        marked_fallthroughs: &function.fallthroughs,
        is_reachable: true,
        enclosing: Vec::new(),
        running_from: None,
        falling: None,
        fallthroughs: Vec::new(),
        unassigned: Unassigned::default(),
        unsequenced: Vec::new(),
        first_return: None,
        is_in_expression: false,
        function: symbol,
        is_before_recursion: true,
        avoids_recursion: false,
        first_recursion: None,
        own_initializers: Vec::new(),
    };
    walk.statement(body);
    let endless_recursion =
        walk.first_recursion.filter(|_| !walk.avoids_recursion && !walk.is_before_recursion);
    let Walk { is_reachable, fallthroughs, unassigned, unsequenced, first_return, own_initializers, .. } =
        walk;
    if let Some(call) = endless_recursion {
        cx.warn(
            Warning::InfiniteRecursion,
            call,
            format!("every call of '{}' calls it again", cx.symbol_name(symbol)),
        );
    }
    let findings = unassigned.finish();
    let reported: Vec<SymbolId> = findings.iter().map(|finding| finding.variable).collect();
    findings.into_iter().for_each(|finding| report_unassigned(cx, finding));
    values::check_function(cx, symbol, function, &reported);
    jumps::check_function(cx, function);
    attributes::suggest(cx, symbol, function, is_reachable || first_return.is_some());
    for span in own_initializers {
        cx.warn(Warning::InitSelf, span, "this variable is initialised with itself");
    }
    for (place, span) in unsequenced {
        let message = format!("{} is changed and used here in no defined order", cx.name_place(place));
        cx.warn(Warning::SequencePoint, span, message);
    }
    for (from, label) in fallthroughs {
        if cx.wants(Warning::ImplicitFallthrough) && !has_fallthrough_comment(cx, from, label) {
            cx.warn(Warning::ImplicitFallthrough, from, "this statement falls through to the next case")
                .note(label, "which is here");
        }
    }
    check_exits(cx, symbol, result, first_return, is_reachable.then(|| span.last.into()));
}

/// `end` is the closing brace, if control can reach it.
fn check_exits(
    cx: &mut Context,
    symbol: SymbolId,
    result: Type,
    first_return: Option<Span>,
    end: Option<Span>,
) {
    if cx.has_flag(symbol, SymbolFlags::NORETURN) {
        if let Some(exit) = first_return.or(end) {
            let message = format!("'{}' is declared not to return, but can", cx.symbol_name(symbol));
            cx.warn(Warning::InvalidNoreturn, exit, message);
        }
    } else if let Some(end) = end
        && !cx.types.is_void(result)
        && !cx.has_flag(symbol, SymbolFlags::NAKED)
    {
        let message =
            format!("control can reach the end of '{}', which should return a value", cx.symbol_name(symbol));
        cx.warn(Warning::ReturnType, end, message);
    }
}

fn report_unassigned(cx: &mut Context, Finding { variable, read, whenever }: Finding) {
    let (name, declared) = (cx.symbol_name(variable), cx.unit.symbols[variable].span);
    match whenever {
        None => cx
            .warn(Warning::Uninitialized, read, format!("'{name}' is used before it is given a value"))
            .note(declared, "it is declared here"),
        Some((condition, outcome)) => cx
            .warn(
                Warning::MaybeUninitialized,
                read,
                format!("'{name}' may be used before it is given a value"),
            )
            .step(condition, format!("it has none when this is {outcome}")),
    };
}

/// Whether a comment between a statement and a label owns up to the fall, or may have been lost in a macro.
fn has_fallthrough_comment(cx: &Context, from: Span, label: Span) -> bool {
    let place = |pos| cx.sources.decode(cx.sources.outside_macros(pos));
    let (Some((file, start)), Some((label_file, end))) = (place(from.last), place(label.first)) else {
        return true;
    };
    let between =
        cx.sources.text_of(file).bytes().get(start..end).filter(|_| file == label_file && start < end);
    let has = |text: &[u8], word: &[u8]| text.windows(word.len()).any(|it| it.eq_ignore_ascii_case(word));
    let owns_up = |text: &[u8]| match cx.strictness(Warning::ImplicitFallthrough) {
        Some(1) => has(text, b"/*") || has(text, b"//"),
        Some(4) => ["FALLTHRU", "FALLTHROUGH", "-fallthrough", "@fallthrough@"]
            .iter()
            .any(|it| memchr::memmem::find(text, it.as_bytes()).is_some()),
        Some(5) => false,
        _ => has(text, b"fall") && has(text, b"thr"),
    };
    between.is_none_or(owns_up) || comment_in_macro(cx, label).is_some_and(owns_up)
}

/// The comment that stands right before a label in the definition of the macro that writes it.
fn comment_in_macro<'a>(cx: &Context<'a>, label: Span) -> Option<&'a [u8]> {
    const REACH: usize = 200;
    let (file, end) =
        cx.sources.decode(cx.sources.spelling(label.first)).filter(|_| label.first.is_from_macro())?;
    let before = cx.sources.text_of(file).bytes()[end.saturating_sub(REACH)..end].trim_ascii_end();
    Some(&before[memchr::memmem::rfind(before, b"/*").filter(|_| before.ends_with(b"*/"))?..])
}

impl Walk<'_> {
    fn statement(&mut self, id: StmtId) {
        let Stmt { kind, span } = self.unit.stmts[id];
        if self.is_reachable && matches!(kind, StmtKind::Return(_)) {
            self.first_return.get_or_insert(span);
        }
        match kind {
            StmtKind::Block(_)
                if self
                    .marked_fallthroughs
                    .binary_search_by_key(&id.as_u32(), |marked| marked.as_u32())
                    .is_ok() =>
            {
                self.running_from = None;
            }
            StmtKind::Block(list) => {
                self.unit.stmt_list(list).iter().for_each(|&inner| self.statement(inner))
            }
            StmtKind::Label(label) => self.label(label, span),
            // This is what is left of an `assert` under `NDEBUG`.
            StmtKind::Expr(expr) if self.is_discarded_number(expr) => {}
            // Falling into a case that only leaves is harmless.
            StmtKind::Break | StmtKind::Continue | StmtKind::Goto(_) | StmtKind::Return(None) => {
                self.falling = None;
                self.action(kind);
            }
            _ => {
                self.fallthroughs.extend(self.falling.take());
                self.action(kind);
                self.running_from = Some(span);
            }
        }
    }

    fn is_discarded_number(&self, expr: ExprId) -> bool {
        matches!(self.unit.exprs[expr].kind, ExprKind::Cast(_, inner) if self.unit.integer_value(inner).is_some())
    }

    fn label(&mut self, label: LabelId, span: Span) {
        let is_case = self.unit.labels[label].name.is_none();
        self.unassigned.label(is_case);
        if !is_case {
            (self.is_reachable, self.running_from, self.falling) = (true, None, None);
            return;
        }
        if let Some(from) = self.running_from.take().filter(|_| self.is_reachable) {
            self.falling = Some((from, span));
        }
        self.is_reachable |=
            self.enclosing.iter().rev().find_map(|outer| outer.switch_is_reachable).unwrap_or(true);
    }

    fn action(&mut self, kind: StmtKind) {
        match kind {
            StmtKind::Block(_) | StmtKind::Label(_) => {}
            StmtKind::Expr(expr) | StmtKind::Allocate { size: expr, .. } => self.expression(expr),
            StmtKind::Declare { symbol, initializer, .. } => {
                self.unassigned.declare(self.unit, symbol);
                if let Some(initializer) = initializer {
                    for store in &self.unit.initializers[initializer].stores {
                        // `int x = x;` is how this very warning is turned off.
                        if self.loaded_variable(store.value) != Some(symbol) {
                            self.expression(store.value);
                        } else {
                            self.own_initializers.push(self.unit.span(store.value));
                        }
                    }
                    self.unassigned.write(symbol);
                }
            }
            StmtKind::If { condition, then, otherwise } => {
                // A case that an `if` guards is entered on purpose.
                self.running_from = None;
                self.fork(
                    condition,
                    |walk| walk.statement(then),
                    |walk| otherwise.into_iter().for_each(|other| walk.statement(other)),
                );
            }
            StmtKind::Loop { condition, step, body } => self.repeat(condition, body, step, false),
            StmtKind::DoWhile { body, condition } => self.repeat(Some(condition), body, None, true),
            StmtKind::Switch { value, table, body } => self.switch(value, &self.unit.switches[table], body),
            StmtKind::Break | StmtKind::Continue => {
                let is_break = matches!(kind, StmtKind::Break);
                if let Some(target) = self
                    .enclosing
                    .iter_mut()
                    .rev()
                    .find(|outer| is_break || outer.switch_is_reachable.is_none())
                {
                    *if is_break { &mut target.is_broken } else { &mut target.is_continued } |=
                        self.is_reachable;
                }
                self.leave();
            }
            StmtKind::Goto(_) | StmtKind::Return(None) => self.leave(),
            StmtKind::ComputedGoto(expr) | StmtKind::Return(Some(expr)) => {
                self.expression(expr);
                self.leave();
            }
            StmtKind::Asm(asm) => {
                let asm = &self.unit.asms[asm];
                asm.inputs.iter().for_each(|input| self.expression(input.expr));
                asm.outputs.iter().for_each(|output| self.write(output.expr));
            }
        }
    }

    fn leave(&mut self) {
        self.is_reachable = false;
        self.lose_track_of_recursion();
        self.unassigned.jump();
    }

    fn lose_track_of_recursion(&mut self) {
        self.avoids_recursion |= std::mem::take(&mut self.is_before_recursion);
    }

    fn truth(&self, condition: ExprId) -> Option<bool> {
        match crate::consteval::evaluate(self.unit, condition) {
            Some(crate::consteval::Constant::Integer(value)) => Some(value != 0),
            Some(crate::consteval::Constant::Address(_)) => Some(true),
            _ => None,
        }
    }

    fn fork(&mut self, condition: ExprId, then: impl FnOnce(&mut Self), otherwise: impl FnOnce(&mut Self)) {
        self.expression(condition);
        // `assert(!"text")` and its like are constant too, but looking into tall conditions would be quadratic.
        let truth = if self.unit.exprs[condition].height < 8 { self.truth(condition) } else { None };
        let (before, mut branch) = (self.is_reachable, self.unassigned.enter_branch());
        let is_before_recursion = self.is_before_recursion;
        self.is_reachable = before && truth != Some(false);
        then(self);
        let after_then = std::mem::replace(&mut self.is_reachable, before && truth != Some(true));
        self.unassigned.switch_arms(&mut branch);
        let has_not_recursed = std::mem::replace(&mut self.is_before_recursion, is_before_recursion);
        otherwise(self);
        self.unassigned.join_arms(branch, self.unit.exprs[condition].span, [after_then, self.is_reachable]);
        self.is_reachable |= after_then;
        self.is_before_recursion |= has_not_recursed;
    }

    fn repeat(&mut self, condition: Option<ExprId>, body: StmtId, step: Option<ExprId>, tests_last: bool) {
        let truth = condition.map_or(Some(true), |condition| self.truth(condition));
        let branch = self.unassigned.enter_loop();
        self.lose_track_of_recursion();
        condition.into_iter().filter(|_| !tests_last).for_each(|condition| self.expression(condition));
        let is_entered = self.is_reachable;
        self.is_reachable &= tests_last || truth != Some(false);
        self.running_from = None;
        self.enclosing.push(Enclosing::default());
        self.statement(body);
        let exits = self.enclosing.pop().unwrap_or_default();
        self.is_reachable |= exits.is_continued;
        step.into_iter().chain(condition.filter(|_| tests_last)).for_each(|expr| self.expression(expr));
        let is_tested = self.is_reachable || (is_entered && !tests_last);
        self.is_reachable = exits.is_broken || (is_tested && truth != Some(true));
        self.unassigned.leave_loop(branch);
    }

    fn switch(&mut self, value: ExprId, table: &SwitchTable, body: StmtId) {
        self.expression(value);
        let (before, branch) = (std::mem::take(&mut self.is_reachable), self.unassigned.enter_branch());
        self.lose_track_of_recursion();
        self.enclosing.push(Enclosing { switch_is_reachable: Some(before), ..Enclosing::default() });
        self.statement(body);
        self.falling = None;
        let is_broken = self.enclosing.pop().is_some_and(|exits| exits.is_broken);
        self.is_reachable |=
            is_broken || (before && table.default.is_none() && !self.covers_enumeration(value, table));
        self.unassigned.label(true);
        self.unassigned.leave_branch(branch);
    }

    fn covers_enumeration(&self, value: ExprId, table: &SwitchTable) -> bool {
        let ExprKind::Cast(_, written) = self.unit.exprs[value].kind else { return false };
        let TypeKind::Enum(id) = self.unit.types.kind(self.unit.type_of(written)) else { return false };
        self.unit.types.enums[id].enumerators.iter().all(|&(_, value)| table.handles(value))
    }

    fn expression(&mut self, id: ExprId) {
        if !std::mem::replace(&mut self.is_in_expression, true) {
            self.unsequenced.extend(unsequenced_place(self.unit, id));
            self.expression(id);
            self.is_in_expression = false;
            return;
        }
        let Expr { kind, span, .. } = self.unit.exprs[id];
        match kind {
            // `(void)x` is how a variable is marked as used.
            ExprKind::Cast(Cast::ToVoid, operand) if self.loaded_variable(operand).is_some() => {}
            // Lanes are not followed: any access counts as giving the whole variable a value.
            ExprKind::Lane { base, index } => {
                self.expression(index);
                self.write(base);
            }
            ExprKind::Load(place) => self.read(place, span),
            ExprKind::Assign { place, value } => {
                self.expression(value);
                self.write(place);
            }
            ExprKind::Update { place, operand, .. } => {
                self.expression(operand);
                self.read(place, self.unit.exprs[place].span);
            }
            ExprKind::Conditional { condition, then, otherwise } => {
                self.fork(condition, |walk| walk.expression(then), |walk| walk.expression(otherwise));
            }
            ExprKind::Logical(LogicalOp::And, left, right) => {
                self.fork(left, |walk| walk.expression(right), |_| {})
            }
            ExprKind::Logical(LogicalOp::Or, left, right) => {
                self.fork(left, |_| {}, |walk| walk.expression(right))
            }
            ExprKind::Statements { body, result } => {
                self.is_in_expression = false;
                self.statement(body);
                result.into_iter().for_each(|result| self.expression(result));
                self.is_in_expression = true;
            }
            _ => {
                let unit = self.unit;
                unit.for_each_operand(&kind, |operand| self.expression(operand));
                if let ExprKind::Call { callee, .. } = kind
                    && unit.called_function(callee) == Some(self.function)
                    && self.is_reachable
                    && std::mem::take(&mut self.is_before_recursion)
                {
                    self.first_recursion.get_or_insert(span);
                }
                if self.never_returns(kind) {
                    self.leave();
                }
            }
        }
    }

    fn never_returns(&self, kind: ExprKind) -> bool {
        let Unit { types, symbols, exprs, .. } = self.unit;
        match kind {
            ExprKind::Builtin(builtin, _) => {
                matches!(builtin, Builtin::Unreachable | Builtin::Trap | Builtin::LongJump)
            }
            ExprKind::Call { callee, .. } => match exprs[callee].kind {
                ExprKind::AddressOf(place) if let ExprKind::Symbol(id) = exprs[place].kind => {
                    symbols[id].flags.contains(SymbolFlags::NORETURN)
                }
                _ => {
                    types.pointee(exprs[callee].ty).is_some_and(|function| types.variation(function).noreturn)
                }
            },
            _ => false,
        }
    }

    /// The variable that a place is, or is a member of.
    fn variable_of(&self, place: ExprId) -> Option<SymbolId> {
        match self.unit.exprs[place].kind {
            ExprKind::Symbol(variable) => Some(variable),
            ExprKind::Member { base, .. } | ExprKind::Part { base, .. } => self.variable_of(base),
            _ => None,
        }
    }

    fn loaded_variable(&self, value: ExprId) -> Option<SymbolId> {
        let ExprKind::Load(place) = self.unit.exprs[value].kind else { return None };
        self.variable_of(place)
    }

    fn read(&mut self, place: ExprId, span: Span) {
        match self.variable_of(place) {
            // Copying a whole struct that has no value does no harm.
            Some(variable) if self.is_reachable && !self.unit.types.is_record(self.unit.type_of(place)) => {
                self.unassigned.read(variable, span)
            }
            _ => self.expression(place),
        }
    }

    fn write(&mut self, place: ExprId) {
        match self.variable_of(place) {
            Some(variable) => self.unassigned.write(variable),
            None => self.expression(place),
        }
    }
}
