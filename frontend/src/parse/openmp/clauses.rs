//! The clauses of OpenMP's directives.

use crate::parse::*;
use crate::sema::openmp::{AtomicForm, Directive, Reduction, Schedule, Sharing};
use crate::tree::{BinaryOp, CompareOp, LogicalOp};

/// The most loops that one directive may collapse.
const MOST_COLLAPSED: i128 = 64;

const REDUCTIONS: &[(&str, Reduction)] = &[
    ("+", Reduction::Arithmetic(BinaryOp::Add)),
    ("-", Reduction::Arithmetic(BinaryOp::Add)),
    ("*", Reduction::Arithmetic(BinaryOp::Multiply)),
    ("&", Reduction::Arithmetic(BinaryOp::And)),
    ("|", Reduction::Arithmetic(BinaryOp::Or)),
    ("^", Reduction::Arithmetic(BinaryOp::Xor)),
    ("&&", Reduction::Logical(LogicalOp::And)),
    ("||", Reduction::Logical(LogicalOp::Or)),
    ("min", Reduction::Extreme(CompareOp::Less)),
    ("max", Reduction::Extreme(CompareOp::Greater)),
];

const SCHEDULES: &[(&str, Schedule)] = &[
    ("static", Schedule::Static),
    ("auto", Schedule::Static),
    ("dynamic", Schedule::Dynamic),
    ("guided", Schedule::Guided),
    ("runtime", Schedule::Runtime),
];

impl Parser<'_> {
    /// clauses = { [ "," ] name [ "(" operands ")" ] }, of those that `allowed` lists
    pub(super) fn clauses(&mut self, directive: &mut Directive, allowed: &[&str]) -> Parsed<()> {
        loop {
            self.eat(TokenKind::Comma);
            if self.eat(TokenKind::LineEnd) {
                return Ok(());
            }
            let mut known = allowed.iter().flat_map(|names| names.split_ascii_whitespace());
            let Some(name) = known.find(|&name| name == self.word()) else {
                let message = format!("'{}' is not supported as a clause of this directive", self.word());
                self.sema.typer.error(self.token, message);
                return Err(Abandoned);
            };
            self.advance();
            match name {
                _ if !self.sema.options.openmp && super::is_among(super::CLAUSES_OF_THREADS, name) => {
                    if self.at(TokenKind::LParen) {
                        self.move_to(self.end_of_group(self.position));
                    }
                }
                "nowait" | "nogroup" => directive.does_not_wait = true,
                "ordered" if !self.at(TokenKind::LParen) => directive.is_ordered = true,
                "read" => directive.atomic = AtomicForm::Read,
                "write" => directive.atomic = AtomicForm::Write,
                "capture" => directive.atomic = AtomicForm::Capture,
                // These ask for what is done anyway, or only permit something.
                "update" | "seq_cst" | "acq_rel" | "acquire" | "release" | "relaxed" | "untied"
                | "mergeable" | "threads" => {}
                _ => self.in_parentheses(|parser| parser.clause_operands(name, directive))?,
            }
        }
    }

    fn clause_operands(&mut self, name: &str, directive: &mut Directive) -> Parsed<()> {
        match name {
            "shared" => return self.items(directive, Sharing::Shared),
            "private" => return self.items(directive, Sharing::Private),
            "firstprivate" => return self.items(directive, Sharing::FirstPrivate),
            "lastprivate" => return self.items(directive, Sharing::LastPrivate),
            "copyin" => return self.items(directive, Sharing::CopyIn),
            "copyprivate" => return self.items(directive, Sharing::CopyPrivate),
            "reduction" => {
                let reduction = self.one_of(REDUCTIONS, "an operator, 'min' or 'max'")?;
                self.expect(TokenKind::Colon)?;
                return self.items(directive, Sharing::Reduction(reduction));
            }
            "linear" | "aligned" | "nontemporal" => {
                self.items(directive, Sharing::Unchanged)?;
                if self.eat(TokenKind::Colon) {
                    self.unevaluated(Self::assignment)?;
                }
            }
            "depend" => {
                let is_written =
                    self.one_of(&[("in", false), ("out", true), ("inout", true)], "'in', 'out' or 'inout'")?;
                self.expect(TokenKind::Colon)?;
                while {
                    let place = self.dependence()?;
                    self.sema.clause_dependence(directive, place, is_written);
                    self.eat(TokenKind::Comma)
                } {}
            }
            "default" => {
                let choices = [("shared", true), ("none", false)];
                directive.shares_by_default = Some(self.one_of(&choices, "'shared' or 'none'")?);
            }
            "proc_bind" => {
                let choices = [("master", 2), ("primary", 2), ("close", 3), ("spread", 4)];
                directive.binding = self.one_of(&choices, "'primary', 'close' or 'spread'")?;
            }
            "schedule" => {
                // Every schedule is monotonic, which either modifier allows.
                while ["monotonic", "nonmonotonic", "simd"].contains(&self.word()) {
                    self.move_to(self.position + 2);
                }
                directive.schedule = self.one_of(SCHEDULES, "a kind of schedule")?;
                if self.eat(TokenKind::Comma) {
                    let size = self.assignment()?;
                    directive.chunk = Some(self.sema.clause_number(size));
                }
            }
            "if" | "final" => {
                let mut concerns_lanes = false;
                if self.peek(1).kind == TokenKind::Colon {
                    concerns_lanes = self.word() == "simd";
                    self.move_to(self.position + 2);
                }
                let condition = self.expression()?;
                let condition = Some(self.sema.clause_condition(condition));
                match name {
                    "final" => directive.is_final = condition,
                    _ if concerns_lanes => directive.has_safe_length = true,
                    _ => directive.condition = condition,
                }
            }
            "collapse" | "safelen" | "simdlen" | "hint" => {
                let operand = self.conditional()?;
                match (name, self.sema.typer.constant_value(operand, "this operand")) {
                    ("collapse", Some(count @ 1..=MOST_COLLAPSED)) => {
                        directive.inner_loops = count as usize - 1
                    }
                    ("collapse", Some(_)) => {
                        let message = format!("'collapse' takes from 1 to {MOST_COLLAPSED} loops");
                        self.sema.typer.error(self.sema.span(operand), message);
                    }
                    _ => directive.has_safe_length |= name == "safelen",
                }
            }
            "order" => self.one_of(&[("concurrent", ())], "'concurrent'")?,
            "ordered" => {
                self.sema.typer.error(self.token, "'ordered' with a number of loops is not supported");
                return Err(Abandoned);
            }
            _ => {
                let operand = self.expression()?;
                *match name {
                    "num_threads" => &mut directive.threads,
                    "priority" => &mut directive.priority,
                    "filter" => &mut directive.filter,
                    "grainsize" => &mut directive.chunk,
                    _ => &mut directive.tasks,
                } = Some(self.sema.clause_number(operand));
            }
        }
        Ok(())
    }

    fn one_of<T: Copy>(&mut self, choices: &[(&str, T)], wanted: &str) -> Parsed<T> {
        let &(_, choice) =
            choices.iter().find(|row| row.0 == self.word()).ok_or_else(|| self.unexpected(wanted))?;
        self.advance();
        Ok(choice)
    }

    /// items = identifier [ section ] { "," identifier [ section ] }
    fn items(&mut self, directive: &mut Directive, sharing: Sharing) -> Parsed<()> {
        loop {
            let name = self.identifier()?;
            let has_section = matches!(sharing, Sharing::Reduction(_)) && self.at(TokenKind::LBracket);
            let section = has_section.then(|| self.section()).transpose()?;
            self.sema.clause_item(directive, (name.name, name.span()), sharing, section);
            if !self.eat(TokenKind::Comma) {
                return Ok(());
            }
        }
    }

    /// section = "[" [ expression ] ":" [ expression ] "]" | "[" expression "]"
    fn section(&mut self) -> Parsed<[Option<ExprId>; 2]> {
        let open = self.advance();
        let first = self.expression_unless(TokenKind::Colon)?;
        let length = match self.eat(TokenKind::Colon) {
            true => self.expression_unless(TokenKind::RBracket)?,
            false => Some(self.sema.typer.boolean(true, open.span())),
        };
        self.close(open).map(|_| [first, length])
    }

    /// dependence = identifier section { section } | assignment
    ///
    /// The runtime tells items apart by their addresses, so a section stands for its first element.
    fn dependence(&mut self) -> Parsed<ExprId> {
        let mut end = self.position + 1;
        while self.tokens.get(end).is_some_and(|token| token.kind == TokenKind::LBracket) {
            end = self.end_of_group(end);
        }
        let ends_item = |token: &Token| matches!(token.kind, TokenKind::Comma | TokenKind::RParen);
        if !self.at(TokenKind::Identifier) || !self.tokens.get(end).is_some_and(ends_item) {
            return self.assignment();
        }
        let name = self.advance();
        let mut place = self.sema.identifier(name.name, name.span(), false);
        while self.at(TokenKind::LBracket) {
            let first = self.section()?[0].unwrap_or_else(|| self.sema.typer.boolean(false, name.span()));
            place = self.sema.typer.subscript(place, first, self.since(name));
        }
        Ok(place)
    }
}
