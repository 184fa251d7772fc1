//! The actions for statements (C17 6.8).
//!
//! Statements are appended to one list as they are completed, and closing a block takes its own off the end.
//! So a declaration can become several statements, and a run of labels needs no recursion.

mod asm;
mod jump;
mod switch;

use psicc_middle::ir::LoopHints;

pub(crate) use asm::AsmOperandSyntax;
pub(super) use jump::BarrierKind;

use crate::sema::expr::Purpose;
use crate::sema::scope::ScopeKind;
use crate::sema::*;
use jump::{BarrierId, Labels};
use switch::OpenSwitch;

const LEAVES_STRUCTURE: &str = "cannot jump out of the block of an OpenMP directive";

/// What is known about the function whose body is being read.
pub(super) struct FunctionState {
    pub(super) result: Type,
    pub(super) start: Mark,
    /// The index of its first label.
    first_label: usize,
    /// The function that it stands in.
    pub(super) outer: Option<Box<Suspended>>,
    /// Present if it is the body of an OpenMP directive.
    pub(super) region: Option<openmp::Region>,
    pub(super) nested: Vec<SymbolId>,
    pub(super) landings: Vec<Landing>,
    /// The innermost structured block.
    structure: Option<Structure>,
    pub(super) parameters: Vec<SymbolId>,
    pub(super) labels: Labels,
    /// The empty statements that carry a `fallthrough` attribute.
    pub(super) fallthroughs: Vec<StmtId>,
    /// The statements of the open blocks.
    statements: Vec<StmtId>,
    switches: Vec<OpenSwitch>,
    loop_depth: u32,
    barrier: Option<BarrierId>,
    cleanups: Option<CleanupId>,
}

impl FunctionState {
    pub(super) fn new(result: Type, start: Mark, first_label: usize) -> FunctionState {
        FunctionState {
            result,
            start,
            first_label,
            outer: None,
            region: None,
            nested: Vec::new(),
            landings: Vec::new(),
            structure: None,
            parameters: Vec::new(),
            labels: Labels::default(),
            fallthroughs: Vec::new(),
            statements: Vec::new(),
            switches: Vec::new(),
            loop_depth: 0,
            barrier: None,
            cleanups: None,
        }
    }

    /// This function and those around it.
    pub(super) fn outwards(&self) -> impl Iterator<Item = &FunctionState> {
        std::iter::successors(Some(self), |function| Some(&function.outer.as_ref()?.state))
    }
}

/// A statement that an OpenMP directive governs, and that no jump may enter or leave.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Structure {
    Block,
    /// The body of a loop, which `continue` may end.
    Loop,
}

/// What `break`, `continue` and `case` referred to outside a structured block.
pub(crate) struct OuterStructure(Option<Structure>, u32, Vec<OpenSwitch>);

/// The checker of the statements of a function. It derefs to its [`Typer`].
pub(crate) struct Body<'s, 'a> {
    pub(super) typer: &'s mut Typer<'a>,
    pub(super) scopes: &'s mut Scopes,
    pub(super) state: &'s mut FunctionState,
}

/// An open block, with what must be restored at its end.
pub(crate) struct Block {
    start: usize,
    is_scope: bool,
    barrier: Option<BarrierId>,
    cleanups: Option<CleanupId>,
    rounding: Option<Round>,
}

/// An open `({`, with the state of the expression around it.
pub(crate) struct StatementExpression {
    block: Block,
    pending_lengths: Vec<ExprId>,
    open_definitions: Vec<Type>,
    tallest: u16,
}

impl Body<'_, '_> {
    pub(crate) fn emit(&mut self, kind: StmtKind, span: Span) -> StmtId {
        let statement = self.typer.unit.stmts.push(Stmt { kind, span });
        self.state.statements.push(statement);
        statement
    }

    /// Opens a block. One that has no braces is a scope only since C99.
    pub(crate) fn open_block(&mut self, has_braces: bool) -> Block {
        let is_scope = has_braces || self.options.standard >= Standard::C99;
        if is_scope {
            self.scopes.open(ScopeKind::Block);
        }
        let rounding = self.unit.rounding();
        let state = &mut *self.state;
        Block {
            start: state.statements.len(),
            is_scope,
            barrier: state.barrier,
            cleanups: state.cleanups,
            rounding,
        }
    }

    pub(super) fn close_scope(&mut self) {
        for index in 0..self.scopes.current().len() {
            let scope::Binding { name, namespace, entity, span, flags, .. } = self.scopes.current()[index];
            let is_idle =
                !flags.intersects(SymbolFlags::REFERENCED | SymbolFlags::MAYBE_UNUSED | SymbolFlags::USED);
            match entity {
                Entity::Symbol(id) if self.unit.symbols[id].linkage == Linkage::None => {
                    self.typer.note(Construct::Variable(id))
                }
                Entity::Type(_) if namespace == Namespace::Ordinary && is_idle => {
                    self.typer.note(Construct::IdleTypedef(name, span))
                }
                _ => {}
            }
        }
        self.scopes.close();
    }

    pub(super) fn take_block(&mut self, start: usize, span: Span) -> StmtId {
        let list = StmtList::from_slice(
            self.state.statements.drain(start..).as_slice(),
            &mut self.typer.unit.stmt_lists,
        );
        self.typer.unit.stmts.push(Stmt { kind: StmtKind::Block(list), span })
    }

    fn leave(&mut self, block: &Block) {
        if block.is_scope {
            self.close_scope();
        }
        self.drop_cleanups(block.cleanups);
        self.state.barrier = block.barrier;
        self.typer.unit.set_rounding(block.rounding);
    }

    /// Closes a block and gives it as one statement, which has not been appended anywhere.
    pub(crate) fn close_block(&mut self, block: Block, span: Span) -> StmtId {
        self.leave(&block);
        if let Some(&[only]) = self.state.statements.get(block.start..)
            && !matches!(
                self.unit.stmts[only].kind,
                StmtKind::Declare { .. } | StmtKind::Allocate { .. } | StmtKind::Label(_)
            )
        {
            self.state.statements.pop();
            return only;
        }
        self.take_block(block.start, span)
    }

    pub(crate) fn append(&mut self, statement: StmtId) {
        self.state.statements.push(statement);
    }

    pub(crate) fn expression_statement(&mut self, expr: ExprId, span: Span) {
        let expr = self.typer.discard(expr);
        self.emit(StmtKind::Expr(expr), span);
    }

    pub(crate) fn empty_statement(
        &mut self,
        attributes: &[Attribute],
        is_before_statement: bool,
        span: Span,
    ) {
        let statement = self.emit(StmtKind::Block(StmtList::new()), span);
        if let Some(attribute) =
            attributes.iter().find(|attribute| matches!(attribute.kind, AttributeKind::Fallthrough))
        {
            if self.state.switches.is_empty() {
                self.typer.error(attribute.span, "'fallthrough' is not within a switch");
            } else if is_before_statement {
                self.typer.warn(
                    Warning::MisplacedFallthrough,
                    attribute.span,
                    "'fallthrough' is not followed by a label",
                );
            }
            self.state.fallthroughs.push(statement);
        }
    }

    pub(crate) fn enter_loop(&mut self) {
        self.state.loop_depth += 1;
    }

    pub(crate) fn leave_loop(&mut self) {
        self.state.loop_depth -= 1;
    }

    pub(crate) fn enter_structure(&mut self, structure: Structure, span: Span) -> OuterStructure {
        self.raise_barrier(BarrierKind::Structure, span);
        let state = &mut *self.state;
        let loop_depth = std::mem::take(&mut state.loop_depth);
        OuterStructure(state.structure.replace(structure), loop_depth, std::mem::take(&mut state.switches))
    }

    pub(crate) fn leave_structure(
        &mut self,
        OuterStructure(structure, loop_depth, switches): OuterStructure,
    ) {
        (self.state.structure, self.state.loop_depth, self.state.switches) =
            (structure, loop_depth, switches);
    }

    pub(crate) fn break_statement(&mut self, span: Span) {
        if self.state.loop_depth == 0 && self.state.switches.is_empty() && self.state.structure.is_some() {
            self.typer.error(span, LEAVES_STRUCTURE);
        } else if self.state.loop_depth == 0 && self.state.switches.is_empty() {
            self.typer.error(span, "'break' is not within a loop or a switch");
        }
        self.emit(StmtKind::Break, span);
    }

    pub(crate) fn continue_statement(&mut self, span: Span) {
        if self.state.loop_depth == 0 && self.state.structure != Some(Structure::Loop) {
            self.typer.error(span, "'continue' is not within a loop");
        }
        self.emit(StmtKind::Continue, span);
    }

    /// Adds a loop, with what the pragmas before it have said.
    pub(crate) fn emit_loop(&mut self, kind: StmtKind, hints: Option<LoopHints>, span: Span) {
        let statement = self.emit(kind, span);
        self.typer.unit.loop_hints.extend(hints.map(|hints| (statement, hints)));
    }

    /// Checks that nothing is left to do after the call that a `musttail` return makes.
    fn demand_tail_call(&mut self, value: Option<ExprId>, span: Span) {
        let chain = std::iter::successors(self.state.cleanups, |&id| self.unit.cleanups[id].outer);
        let has_cleanup =
            chain.into_iter().any(|id| matches!(self.unit.cleanups[id].action, CleanupAction::Call(_)));
        let mut call = value;
        while let Some(ExprKind::Cast(Cast::Integer, inner)) = call.map(|call| self.kind(call))
            && call.is_some_and(|call| [call, inner].iter().all(|&it| self.types().is_pointer(self.ty(it))))
        {
            call = Some(inner);
        }
        match call.map(|call| (call, self.kind(call))) {
            _ if has_cleanup => {
                _ = self.typer.error(span, "a 'musttail' call cannot be in the scope of a cleanup")
            }
            Some((call, ExprKind::Call { .. })) => _ = self.typer.mark(call, ExprFlags::MUST_TAIL),
            // A call of the library may have come to no call at all.
            Some((call, _)) if self.is(call, ExprFlags::LOOSE) || self.is_error(call) => {}
            _ => {
                _ = self
                    .typer
                    .error(span, "'musttail' needs a call whose result is returned without a conversion")
            }
        }
    }

    pub(crate) fn return_statement(&mut self, expr: Option<ExprId>, must_tail: bool, span: Span) {
        if self.state.structure.is_some() {
            self.typer.error(span, LEAVES_STRUCTURE);
            return;
        }
        let result = self.state.result;
        let returns_void = self.types().is_void(result);
        let value = match expr {
            None => {
                if !returns_void && !self.types().is_error(result) {
                    let is_allowed = self.options.standard == Standard::C89;
                    self.typer.warn(
                        if is_allowed { Warning::ReturnType } else { Warning::ReturnMismatch },
                        span,
                        format!("'return' needs a value of type {}", self.quote(result)),
                    );
                }
                None
            }
            Some(expr) if returns_void => {
                let value = self.typer.value(expr);
                if self.types().is_void(self.ty(value)) {
                    self.typer.pedantic(
                        span,
                        "ISO C forbids 'return' with an expression in a function that returns void",
                    );
                } else if !self.is_error(value) {
                    self.typer.warn(
                        Warning::ReturnMismatch,
                        span,
                        "'return' has a value in a function that returns void",
                    );
                }
                Some(self.typer.convert(value, result))
            }
            Some(expr) => {
                let value = self.typer.convert_for(Purpose::Return, expr, result);
                self.typer.note(Construct::Returned(value));
                Some(value)
            }
        };
        if must_tail {
            self.demand_tail_call(value, span);
        }
        self.emit(StmtKind::Return(value), span);
    }
}

impl Sema<'_> {
    /// Makes statements of the assignments to array lengths that a declaration has left.
    pub(super) fn emit_pending_lengths(&mut self) {
        for assignment in std::mem::take(&mut self.pending_lengths) {
            if self.is_in_function() {
                let span = self.span(assignment);
                self.body().emit(StmtKind::Expr(assignment), span);
            }
        }
    }

    pub(crate) fn open_statement_expression(&mut self, span: Span) -> StatementExpression {
        self.typer.pedantic(span, "statement expressions are a GNU extension");
        let block = self.body().open_block(true);
        self.body().raise_barrier(BarrierKind::StatementExpression, span);
        StatementExpression {
            block,
            pending_lengths: std::mem::take(&mut self.pending_lengths),
            open_definitions: std::mem::take(&mut self.open_definitions),
            tallest: std::mem::take(&mut self.typer.tallest),
        }
    }

    pub(crate) fn close_statement_expression(
        &mut self,
        open: StatementExpression,
        last: Option<ExprId>,
        span: Span,
    ) -> ExprId {
        let result = last.map(|last| self.typer.value(last));
        self.body().leave(&open.block);
        let is_bare = self.body().state.statements.len() == open.block.start;
        let body = self.body().take_block(open.block.start, span);
        (self.pending_lengths, self.open_definitions) = (open.pending_lengths, open.open_definitions);
        if let Some(constant) = result.filter(|&result| is_bare && self.is_constant(result)) {
            self.typer.tallest = open.tallest;
            return self.typer.mark(constant, ExprFlags::LOOSE);
        }
        let expr = self.typer.add(
            ExprKind::Statements { body, result },
            result.map_or(Type::VOID, |result| self.ty(result)),
            span,
        );
        self.typer.unit.exprs[expr].height = self.tallest;
        self.typer.tallest = self.tallest.max(open.tallest);
        expr
    }

    /// Checks the declaration that opens a `for` (C17 6.8.5p3).
    pub(crate) fn check_loop_declaration(&mut self, span: Span) {
        self.typer.since(Standard::C99, span, "a declaration in a 'for' loop");
        let is_local_variable = |binding: &&scope::Binding| match binding.entity {
            Entity::Symbol(id) => self.unit.symbols[id].storage == Storage::Automatic,
            Entity::Type(_) | Entity::Enumerator(_) => false,
            _ => true,
        };
        if let Some(binding) = self.scopes.current().iter().find(|binding| !is_local_variable(binding))
            && !self.is_c23()
        {
            self.typer.error(binding.span, "a 'for' loop can declare only automatic variables");
        }
    }
}
