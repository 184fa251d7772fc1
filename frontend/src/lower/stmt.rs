//! Statements, scopes and jumps.
//!
//! A jump runs the cleanups between it and its destination on its way. All computed gotos of a function go
//! through one dispatch block, which keeps the number of edges linear; each label that it can reach gets a
//! landing block of its own.

use psicc_middle::ir::{self, Block, Loc, Odds, Op, Value};

use super::function::{Home, Lowering};
use crate::options::{AutoVarInit, DebugLevel};
use crate::tree::{ExprId, LabelId, Stmt, StmtId, StmtKind, Storage, SymbolFlags, SymbolId};

/// Where a jump goes, and how many cleanups are in force there.
#[derive(Clone, Copy)]
pub(super) struct Destination {
    block: Block,
    cleanups: usize,
    /// How many of the variables that a sanitiser watches stay in scope.
    variables: usize,
}

#[derive(Default)]
pub(super) struct Jumps {
    on_break: Option<Destination>,
    on_continue: Option<Destination>,
    /// The dispatch block, and the address that each of its predecessors brings.
    computed: Option<(Block, Vec<Value>)>,
}

impl Lowering<'_, '_> {
    pub(super) fn statement(&mut self, stmt: StmtId) {
        let temporaries = self.frame.mark();
        let Stmt { kind, span } = self.unit.stmts[stmt];
        self.describe_statement(kind, span.first);
        self.cover_statement(Stmt { kind, span });
        let outer_rounding = self.change_rounding(self.unit.rounding_in(stmt));
        match kind {
            StmtKind::Block(_) => self.scope(stmt, |_| ()),
            StmtKind::Expr(expr) => self.discard(expr),
            StmtKind::Declare { symbol, initializer, cleanup } => {
                if let Some(initializer) = initializer {
                    let place = self.variable(symbol);
                    self.initialize(&place, initializer);
                } else if !self.observe_register(symbol) && !self.fill_variable(symbol, None) {
                    self.forget_value(symbol);
                }
                cleanup.into_iter().for_each(|cleanup| self.activate_cleanup(cleanup));
            }
            StmtKind::Allocate { symbol, size, cleanup } => {
                self.allocate_array(symbol, size);
                self.activate_cleanup(cleanup);
            }
            StmtKind::If { condition, then, otherwise } => self.if_statement(condition, then, otherwise),
            StmtKind::Loop { condition, step, body } => self.loop_statement(stmt, condition, step, body),
            StmtKind::DoWhile { body, condition } => self.do_statement(stmt, body, condition),
            StmtKind::Switch { value, table, body } => self.switch_statement(value, table, body),
            StmtKind::Label(label) if self.is_covered() => self.covered_label(label),
            StmtKind::Label(label) => self.label(label),
            StmtKind::Goto(_) | StmtKind::Break | StmtKind::Continue => {
                let destination = self.destination(stmt).expect("checking has found where it goes");
                self.go_to(destination);
            }
            StmtKind::ComputedGoto(address) => self.computed_goto(address),
            StmtKind::Return(value) => self.return_statement(value),
            StmtKind::Asm(asm) => self.asm_statement(&self.unit.asms[asm], span),
        }
        self.change_rounding(outer_rounding);
        self.ir.loc = Loc::NONE;
        self.frame.release(temporaries);
    }

    /// Lowers a block, and then `last` before the block's variables die.
    pub(super) fn scope<T>(&mut self, block: StmtId, last: impl FnOnce(&mut Self) -> T) -> T {
        let StmtKind::Block(list) = self.unit.stmts[block].kind else { unreachable!("a scope is a block") };
        let statements = self.unit.stmt_list(list);
        let (variables, outer_cleanups) = (self.frame.mark(), self.cleanups.depth());
        let outer_scope = self.enter_scope(block, statements);
        let watched = self.scopes.depth();
        self.enter_restrictions(block, statements);
        // A variable lives from the start of its block, as a jump backwards can show.
        for &stmt in statements {
            if let StmtKind::Declare { symbol, .. } = self.unit.stmts[stmt].kind
                && self.unit.symbols[symbol].storage == Storage::Automatic
                && !self.types.is_variable_length(self.unit.symbols[symbol].ty)
            {
                self.house_in_scope(symbol);
            }
        }
        self.scopes.outermost();
        for &stmt in statements {
            self.statement(stmt);
        }
        let result = last(self);
        if self.cleanups.depth() != outer_cleanups {
            self.begin_statement(self.unit.stmts[block].span.last);
            self.close_cleanups(outer_cleanups);
        }
        // The outermost block's variables end at the return.
        if block != self.body() {
            self.close_variables(watched);
        }
        self.restrictions.leave(block);
        self.leave_scope(outer_scope);
        self.frame.release(variables);
        result
    }

    /// A variable becomes indeterminate each time that its declaration is reached (C17 6.2.4p6). Saying so
    /// keeps one that only some paths assign from being live all round a loop.
    fn forget_value(&mut self, symbol: SymbolId) {
        let source = &self.unit.symbols[symbol];
        let stays_in_memory = source.flags.contains(SymbolFlags::ADDRESS_TAKEN)
            || source.ty.is_volatile()
            || (self.options.debug_level == DebugLevel::Full && !self.options.optimize);
        if source.storage == Storage::Automatic
            && !stays_in_memory
            && self.ir.block != Block::ENTRY
            && !self.ir.is_dead()
            && let Some(ty) = self.repr(source.ty).scalar()
        {
            let (memory, nothing) = (self.automatic(symbol), self.ir.func.undef(ty));
            self.ir.write(memory, nothing);
        }
    }

    /// Gives a variable without an initialiser the bytes that `-ftrivial-auto-var-init` asks for, if any.
    /// A variable-length array gets them when it is allocated, with its size.
    fn fill_variable(&mut self, symbol: SymbolId, size: Option<Value>) -> bool {
        let source = &self.unit.symbols[symbol];
        let byte = match self.options.auto_var_init {
            AutoVarInit::Uninitialized => return false,
            _ if source.storage != Storage::Automatic
                || source.flags.contains(SymbolFlags::UNINITIALIZED) =>
            {
                return false;
            }
            AutoVarInit::Pattern if !self.types.is_bool(source.ty) => 0xfe,
            _ => 0,
        };
        let (memory, fixed_size) = (self.automatic(symbol), self.types.size_of(source.ty));
        let size = size.unwrap_or_else(|| self.ir.word(fixed_size as i64));
        self.ir.fill(memory, byte, size);
        if byte != 0 && fixed_size > 0 {
            self.clear_padding(memory, source.ty);
        }
        true
    }

    fn allocate_array(&mut self, symbol: SymbolId, size: ExprId) {
        let (size, pointer) = (self.scalar(size), self.ir.pointer());
        let [address, saved_stack] =
            [(); 2].map(|()| self.ir.new_slot(pointer.bytes().into(), pointer.bytes()));
        let stack = self.ir.emit(Op::StackSave, pointer, &[]);
        self.ir.write(saved_stack, stack);
        let array = self.allocate_stack(size, self.unit.symbol_alignment(symbol));
        self.ir.write(address, array);
        self.locals.homes[symbol] = Some(Home::Dynamic { address, saved_stack });
        self.recapture(symbol);
        self.fill_variable(symbol, Some(size));
    }

    pub(super) fn label(&mut self, label: LabelId) {
        if self.unit.labels[label].name.is_some() {
            self.restrictions.note_named_label();
            self.describe_label(label);
        }
        match self.locals.blocks[label].expand() {
            Some(block) => self.ir.continue_in(block),
            None => self.locals.blocks[label] = self.ir.mark().into(),
        }
        self.resume_variables(self.unit.labels[label].name.is_none());
    }

    pub(super) fn label_block(&mut self, label: LabelId) -> Block {
        let block = self.locals.blocks[label].expand().unwrap_or_else(|| self.ir.new_block());
        self.locals.blocks[label] = block.into();
        block
    }

    pub(super) fn label_destination(&mut self, label: LabelId) -> Destination {
        Destination {
            block: self.label_block(label),
            cleanups: self.cleanups.depth_of(self.unit.labels[label].cleanups),
            variables: self.scopes.outermost(),
        }
    }

    /// Where the statement goes, if it is nothing but a jump.
    fn destination(&mut self, stmt: StmtId) -> Option<Destination> {
        match self.unit.stmts[stmt].kind {
            StmtKind::Goto(label) => Some(self.label_destination(label)),
            StmtKind::Break => self.jumps.on_break,
            StmtKind::Continue => self.jumps.on_continue,
            _ => None,
        }
    }

    pub(super) fn go_to(&mut self, destination: Destination) {
        if self.cleanups.is_shared_down_to(destination.cleanups) {
            self.leave_through_cleanups(destination.cleanups, destination.block);
        } else {
            self.run_cleanups_down_to(destination.cleanups);
            self.end_variables(destination.variables);
            self.ir.leave_for(destination.block);
        }
        self.ir.abandon_block();
    }

    fn if_statement(&mut self, condition: ExprId, then: StmtId, otherwise: Option<StmtId>) {
        let end = self.ir.new_block();
        let mut next = Some((condition, then, otherwise));
        // A chain of `else if`s shares one end, and takes no recursion.
        while let Some((condition, then, otherwise)) = next.take() {
            let if_true = self.ir.new_block();
            let if_false = if otherwise.is_some() { self.ir.new_block() } else { end };
            self.branch_on(condition, Odds::UNKNOWN, if_true, if_false);
            self.ir.block = if_true;
            self.statement(then);
            let Some(otherwise) = otherwise else { break };
            self.ir.leave_for(end);
            self.ir.block = if_false;
            self.cover_else(otherwise);
            match self.unit.stmts[otherwise].kind {
                StmtKind::If { condition, then, otherwise } => {
                    self.begin_expression(condition);
                    next = Some((condition, then, otherwise));
                }
                _ => self.statement(otherwise),
            }
        }
        self.ir.continue_in(end);
    }

    /// Lowers the body of a loop or, without a block to `continue` in, of a switch.
    pub(super) fn breakable(&mut self, body: StmtId, on_break: Block, on_continue: Option<Block>) {
        let (cleanups, variables) = (self.cleanups.depth(), self.scopes.depth());
        let outer = (self.jumps.on_break, self.jumps.on_continue);
        self.jumps.on_break = Some(Destination { block: on_break, cleanups, variables });
        self.jumps.on_continue =
            on_continue.map(|block| Destination { block, cleanups, variables }).or(outer.1);
        self.statement(body);
        (self.jumps.on_break, self.jumps.on_continue) = outer;
    }

    /// Goes on in `block` if anything has jumped there, and otherwise saves the jump.
    fn merge_if_used(&mut self, block: Block) {
        if !self.ir.func[block].preds.is_empty() {
            self.ir.continue_in(block);
        }
    }

    fn loop_header(&mut self, stmt: StmtId) -> Block {
        self.ir.loop_header(self.restrictions.hints(self.unit.loop_hints.get(&stmt).copied()))
    }

    fn loop_statement(
        &mut self,
        stmt: StmtId,
        condition: Option<ExprId>,
        step: Option<ExprId>,
        body: StmtId,
    ) {
        let (header, end) = (self.loop_header(stmt), self.ir.new_block());
        if let Some(condition) = condition {
            let start = self.ir.new_block();
            self.begin_expression(condition);
            self.begin_tests(condition);
            self.branch_on(condition, Odds::UNKNOWN, start, end);
            self.ir.block = start;
        }
        let latch = self.ir.new_block();
        self.breakable(body, end, Some(latch));
        self.merge_if_used(latch);
        if let Some(step) = step {
            self.begin_expression(step);
            self.discard(step);
        }
        self.ir.leave_for(header);
        self.ir.block = end;
    }

    fn do_statement(&mut self, stmt: StmtId, body: StmtId, condition: ExprId) {
        let end = self.ir.new_block();
        if self.unit.integer_value(condition) == Some(0) {
            self.breakable(body, end, Some(end));
            return self.merge_if_used(end);
        }
        let (start, latch) = (self.loop_header(stmt), self.ir.new_block());
        self.breakable(body, end, Some(latch));
        self.merge_if_used(latch);
        self.begin_expression(condition);
        self.begin_tests(condition);
        self.branch_on(condition, Odds::UNKNOWN, start, end);
        self.ir.block = end;
    }

    fn computed_goto(&mut self, address: ExprId) {
        let address = self.scalar(address);
        let (dispatch, addresses) =
            self.jumps.computed.get_or_insert_with(|| (self.ir.new_block(), Vec::new()));
        addresses.push(address);
        self.ir.jump(*dispatch);
        self.ir.abandon_block();
    }

    pub(super) fn dispatch_computed_gotos(&mut self, labels: &[LabelId]) {
        let Some((dispatch, addresses)) = self.jumps.computed.take() else {
            return self.ir.func.labels.extend(labels.iter().map(|_| None.into()));
        };
        self.ir.block = dispatch;
        if labels.is_empty() {
            return self.ir.unreachable();
        }
        let address = self.ir.phi(self.ir.pointer(), &addresses);
        self.ir.emit(Op::IndirectJump, ir::Type::Void, &[address]);
        for &label in labels {
            let (landing, target) = (self.ir.new_block(), self.label_block(label));
            self.ir.func.labels.push(landing.into());
            self.ir.func.add_edge(dispatch, landing);
            self.ir.block = landing;
            self.ir.jump(target);
        }
    }
}
