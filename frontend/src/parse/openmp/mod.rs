//! OpenMP's directives. Each is a line of tokens between `Pragma` and `LineEnd`, and most govern a statement.

mod clauses;

use super::*;
use crate::accepted::{language_pragmas, status_in};
use crate::sema::openmp::{AtomicForm, Copies, Directive, Nest, RegionKind};
use crate::tree::StmtId;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// The body of a `parallel` that is combined with nothing.
    Block,
    For,
    Simd,
    Sections,
    Single,
    Masked,
    Task,
    Taskloop,
    Critical,
    Atomic,
    Flush,
    /// A block between two calls of the runtime, whose names start so.
    Bracket(&'static str),
    Call(&'static str),
}

const PARALLEL_CLAUSES: &str =
    "if num_threads default private firstprivate shared copyin reduction proc_bind";
const SIMD_CLAUSES: &str = "if safelen simdlen aligned nontemporal private lastprivate collapse order";

/// What may stand before `simd` in a combined directive, and the clauses that only those parts have.
const BEFORE_SIMD: &str = "target teams distribute parallel for master masked taskloop";
const CLAUSES_OF_THREADS: &str = "num_threads default shared copyin proc_bind schedule nowait filter final untied mergeable
    priority grainsize num_tasks nogroup map device defaultmap is_device_ptr depend num_teams thread_limit dist_schedule";

fn is_among(names: &str, word: &str) -> bool {
    names.split_ascii_whitespace().any(|name| name == word)
}

/// Each directive with its clauses. The first five may follow `parallel`.
const DIRECTIVES: &[(&str, Kind, &str)] = &[
    ("for", Kind::For, "private firstprivate lastprivate reduction schedule collapse ordered nowait order"),
    ("sections", Kind::Sections, "private firstprivate lastprivate reduction nowait"),
    ("master", Kind::Masked, ""),
    ("masked", Kind::Masked, "filter"),
    ("simd", Kind::Simd, "linear reduction"),
    ("single", Kind::Single, "private firstprivate copyprivate nowait"),
    ("task", Kind::Task, "if final untied mergeable default private firstprivate shared depend priority"),
    (
        "taskloop",
        Kind::Taskloop,
        "if final untied mergeable default private firstprivate lastprivate shared priority grainsize num_tasks
        collapse nogroup",
    ),
    ("critical", Kind::Critical, "hint"),
    ("atomic", Kind::Atomic, "read write update capture seq_cst acq_rel acquire release relaxed hint"),
    ("flush", Kind::Flush, "seq_cst acq_rel acquire release"),
    ("ordered", Kind::Bracket("GOMP_ordered"), "threads"),
    ("taskgroup", Kind::Bracket("GOMP_taskgroup"), ""),
    ("barrier", Kind::Call("GOMP_barrier"), ""),
    ("taskwait", Kind::Call("GOMP_taskwait"), ""),
    ("taskyield", Kind::Call("GOMP_taskyield"), ""),
];

impl Parser<'_> {
    fn word(&self) -> &str {
        self.sema.names.text(self.token.name)
    }

    fn eat_word(&mut self, word: &str) -> bool {
        self.word() == word && self.eat(self.token.kind)
    }

    pub(super) fn at_openmp(&self) -> bool {
        self.at(TokenKind::Pragma) && self.sema.names.text(self.peek(1).name) == "omp"
    }

    fn skip_line(&mut self) {
        while !matches!(self.advance().kind, TokenKind::LineEnd | TokenKind::Eof) {}
    }

    /// directive = "omp" [ "parallel" ] [ name ] [ "simd" ] clauses [ statement ]
    ///
    /// Tells whether it was a statement.
    pub(super) fn openmp(&mut self, may_be_statement: bool) -> Parsed<bool> {
        let start = self.advance();
        self.advance();
        let has_threads = self.sema.options.openmp;
        if !has_threads && !self.skip_to_simd() {
            // The rest of such a directive speaks of threads, and the loop is right as it is written.
            self.skip_line();
            return Ok(false);
        }
        let is_parallel = self.eat_word("parallel");
        let known = if is_parallel { &DIRECTIVES[..4] } else { DIRECTIVES };
        let row = known.iter().find(|row| self.eat_word(row.0));
        let (kind, own_clauses) = row.map_or((Kind::Block, ""), |row| (row.1, row.2));
        let is_simd =
            kind == Kind::Simd || (matches!(kind, Kind::For | Kind::Taskloop) && self.eat_word("simd"));
        if kind == Kind::Block && !is_parallel {
            return self.declarative_directive().map(|()| false);
        }
        if !may_be_statement {
            self.sema.typer.error(start, "this directive must stand where a statement can");
            self.skip_line();
            return Ok(false);
        }
        let mut directive = Directive::new(self.since(start));
        directive.is_simd = is_simd;
        directive.is_task = matches!(kind, Kind::Task | Kind::Taskloop);
        directive.shares_work = kind != Kind::Simd;
        let allowed = [
            own_clauses,
            if is_parallel { PARALLEL_CLAUSES } else { "" },
            if is_simd { SIMD_CLAUSES } else { "" },
            if has_threads { "" } else { CLAUSES_OF_THREADS },
        ];
        self.nested(|parser| {
            parser.scoped(true, |parser| {
                let Ok(name) = parser.rest_of_directive(kind, &mut directive, &allowed) else {
                    parser.skip_line();
                    return parser.structured(Structure::Block, |parser| parser.governed(kind)).map(drop);
                };
                if !is_parallel {
                    return parser.construct(kind, &directive, name);
                }
                // The region's own end waits for all threads.
                directive.does_not_wait = true;
                let function = parser.region(RegionKind::Parallel, &directive, |parser| match kind {
                    Kind::For | Kind::Sections => parser.construct(kind, &directive, None),
                    _ => parser.with_copies(&directive, |parser| parser.construct(kind, &directive, None)),
                })?;
                parser.sema.run_parallel(function, &directive);
                Ok(())
            })
        })?;
        Ok(true)
    }

    /// For `-fopenmp-simd`: tells whether the directive bears on lanes, and skips the parts before its `simd`.
    fn skip_to_simd(&mut self) -> bool {
        let line = self.tokens[self.position..].iter().take_while(|it| it.kind != TokenKind::LineEnd);
        let words: Vec<&str> = line.map(|token| self.sema.names.text(token.name)).collect();
        let skipped = words.iter().take_while(|word| is_among(BEFORE_SIMD, word)).count();
        let bears_on_lanes = match &words[skipped..] {
            // Without its threads, such a loop is only right as it is written.
            ["simd", rest @ ..] => !rest.iter().any(|word| is_among("firstprivate ordered", word)),
            ["declare" | "ordered", "simd", ..] | ["scan", ..] => true,
            _ => false,
        };
        self.move_to(self.position + skipped);
        bears_on_lanes
    }

    /// Reads up to the end of the line, and gives the name of a `critical`.
    fn rest_of_directive(
        &mut self,
        kind: Kind,
        directive: &mut Directive,
        allowed: &[&str],
    ) -> Parsed<Option<Name>> {
        let mut name = None;
        if kind == Kind::Critical && self.at(TokenKind::LParen) {
            name = Some(self.in_parentheses(Self::identifier)?.name);
        } else if kind == Kind::Flush && self.at(TokenKind::LParen) {
            self.in_parentheses(|parser| parser.unevaluated(Self::expression))?;
        }
        self.clauses(directive, allowed).map(|()| name)
    }

    /// The statement after a directive that has been reported, if it has one.
    fn governed(&mut self, kind: Kind) -> Parsed<()> {
        match kind {
            Kind::Flush | Kind::Call(_) => Ok(()),
            Kind::Sections => self.section_list().map(drop),
            _ => self.one_statement(),
        }
    }

    /// "threadprivate" "(" identifier { "," identifier } ")" | "declare" "simd" clauses
    fn declarative_directive(&mut self) -> Parsed<()> {
        if self.eat_word("threadprivate") {
            let names = self.in_parentheses(|parser| {
                loop {
                    let name = parser.identifier()?;
                    parser.sema.threadprivate(name.name, name.span());
                    if !parser.eat(TokenKind::Comma) {
                        return Ok(());
                    }
                }
            });
            _ = names.and_then(|()| {
                self.clauses(&mut Directive::default(), &[]).map(|()| self.move_to(self.position - 1))
            });
        } else if self.word() == "section" {
            self.sema.typer.error(self.token, "a 'section' must stand directly in 'sections'");
        } else if self.word() == "declare" && self.sema.names.text(self.peek(1).name) == "simd" {
            let status = status_in(language_pragmas::OPENMP, "omp.declare.simd").expect("it has a row");
            self.sema.typer.diagnostics.complain(status, self.token, "'#pragma omp declare simd'");
        } else {
            let second = if self.word() == "declare" { self.sema.names.text(self.peek(1).name) } else { "" };
            let name = format!("{} {second}", self.word());
            self.sema.typer.error(self.token, format!("'#pragma omp {}' is not supported", name.trim_end()));
        }
        self.skip_line();
        Ok(())
    }

    fn construct(&mut self, kind: Kind, directive: &Directive, name: Option<Name>) -> Parsed<()> {
        let span = directive.span;
        match kind {
            Kind::Call(function) => self.sema.call_runtime(function, span),
            Kind::Flush => self.sema.flush(span),
            Kind::Atomic => self.atomic(directive.atomic)?,
            Kind::Simd => {
                if !self.at_keyword(Keyword::For) && !self.at(TokenKind::Pragma) {
                    return Err(self.unexpected("a 'for' loop"));
                }
                let (start, copies) = (self.sema.here(), self.sema.privatize(directive, &[]));
                let statement = self.block()?;
                self.sema.simd_loop(directive, start, statement, copies);
            }
            Kind::For => {
                let (nest, braces) = self.loop_heads(directive)?;
                let (body, copies) = self.nest_body(directive, &nest, &braces)?;
                self.sema.share_loop(directive, &nest, body, copies);
            }
            Kind::Taskloop => {
                let (nest, braces) = self.loop_heads(directive)?;
                let tasks = self.sema.count_tasks(directive, &nest);
                let function = self.region(RegionKind::Task, directive, |parser| {
                    let (body, copies) = parser.nest_body(directive, &nest, &braces)?;
                    parser.sema.task_chunk(directive, &nest, &tasks, body, copies);
                    Ok(())
                })?;
                self.sema.run_tasks(function, directive, tasks);
            }
            Kind::Task => {
                let function = self.region(RegionKind::Task, directive, |parser| {
                    parser.with_copies(directive, |parser| parser.construct(Kind::Block, directive, None))
                })?;
                self.sema.run_task(function, directive);
            }
            Kind::Sections => {
                let copies = self.sema.privatize(directive, &[]);
                let sections = self.section_list()?;
                self.sema.sections(directive, &sections, copies);
            }
            Kind::Single => {
                let body = self.structured(Structure::Block, |parser| {
                    parser.with_copies(directive, Self::one_statement)
                })?;
                self.sema.single(directive, body);
            }
            Kind::Block | Kind::Masked | Kind::Critical | Kind::Bracket(_) => {
                let body = self.block()?;
                match (kind, name) {
                    (Kind::Masked, _) => self.sema.masked(directive, body),
                    (Kind::Critical, Some(name)) => self.sema.named_critical(name, body, span),
                    (Kind::Critical, None) => self.sema.bracket("GOMP_critical", body, span),
                    (Kind::Bracket(calls), _) => self.sema.bracket(calls, body, span),
                    _ => self.sema.body().append(body),
                }
            }
        }
        Ok(())
    }

    /// Parses the body of a new inner function, and gives that function.
    fn region(
        &mut self,
        kind: RegionKind,
        directive: &Directive,
        parse: impl FnOnce(&mut Self) -> Parsed<()>,
    ) -> Parsed<crate::tree::SymbolId> {
        self.sema.open_region(kind, directive);
        let parsed = parse(self);
        let function = self.sema.close_region(directive, self.since(directive.span));
        parsed.map(|()| function)
    }

    fn with_copies(
        &mut self,
        directive: &Directive,
        parse: impl FnOnce(&mut Self) -> Parsed<()>,
    ) -> Parsed<()> {
        let copies = self.sema.privatize(directive, &[]);
        parse(self).map(|()| self.sema.combine(copies, directive))
    }

    /// Parses a block that no jump may enter or leave.
    fn structured(
        &mut self,
        structure: Structure,
        parse: impl FnOnce(&mut Self) -> Parsed<()>,
    ) -> Parsed<StmtId> {
        let start = self.token;
        let (statement, parsed) = self.enclosed(true, |parser| {
            let outer = parser.sema.body().enter_structure(structure, start.span());
            let parsed = parse(parser);
            parser.sema.body().leave_structure(outer);
            parsed
        });
        parsed.map(|()| statement)
    }

    fn block(&mut self) -> Parsed<StmtId> {
        self.structured(Structure::Block, Self::one_statement)
    }

    /// heads = "for" "(" clause expression ";" expression ")" [ { "{" } heads ]
    ///
    /// Also gives the braces that are open between the loops.
    fn loop_heads(&mut self, directive: &Directive) -> Parsed<(Nest, Vec<Token>)> {
        while self.at(TokenKind::Pragma) && !self.at_openmp() {
            self.pragma()?;
        }
        let (mut nest, mut braces) = (self.sema.open_nest(), Vec::new());
        for level in 0..=directive.inner_loops {
            while level > 0 && self.at(TokenKind::LBrace) {
                braces.push(self.advance());
            }
            if !self.eat_keyword(Keyword::For) {
                return Err(self.unexpected("a 'for' loop"));
            }
            let head = self.sema.here();
            let (condition, step) = self.in_parentheses(|parser| {
                let mut rest = parser.tokens[parser.position..].iter();
                let counter = rest.find(|token| token.kind != TokenKind::LParen);
                if let Some(counter) =
                    counter.filter(|it| it.kind == TokenKind::Identifier && !parser.at_declaration())
                {
                    parser.sema.privatize_counter(&mut nest, counter.name, counter.span());
                }
                parser.for_clause()?;
                let condition = parser.expression()?;
                parser.expect(TokenKind::Semicolon)?;
                Ok((condition, parser.expression()?))
            })?;
            if !self.sema.add_dimension(&mut nest, head, condition, step) {
                return Err(Abandoned);
            }
        }
        Ok((nest, braces))
    }

    fn nest_body(
        &mut self,
        directive: &Directive,
        nest: &Nest,
        braces: &[Token],
    ) -> Parsed<(StmtId, Copies)> {
        let copies = self.sema.privatize(directive, &self.sema.counter_names(nest));
        let body = self.structured(Structure::Loop, Self::one_statement)?;
        for &open in braces.iter().rev() {
            while self.eat(TokenKind::Semicolon) {}
            self.close(open)?;
        }
        Ok((body, copies))
    }

    /// sections = "{" { [ "omp" "section" ] { statement } } "}"
    fn section_list(&mut self) -> Parsed<Vec<StmtId>> {
        let at_section =
            |parser: &Self| parser.at_openmp() && parser.sema.names.text(parser.peek(2).name) == "section";
        let at_end = |parser: &Self| parser.at(TokenKind::RBrace) || parser.at(TokenKind::Eof);
        let (open, mut sections) = (self.expect(TokenKind::LBrace)?, Vec::new());
        while !at_end(self) {
            if at_section(self) {
                self.skip_line();
            }
            sections.push(self.structured(Structure::Block, |parser| {
                while !at_end(parser) && !at_section(parser) {
                    parser.recovering(Self::one_block_item);
                }
                Ok(())
            })?);
        }
        self.close(open).map(|_| sections)
    }

    /// atomic = expression ";" | "{" expression ";" expression ";" "}"
    fn atomic(&mut self, form: AtomicForm) -> Parsed<()> {
        let start = self.token;
        let statement =
            |parser: &mut Self| parser.expression().and_then(|expr| parser.semicolon().map(|()| expr));
        let is_block = form == AtomicForm::Capture && self.eat(TokenKind::LBrace);
        let (first, second) = (statement(self)?, is_block.then(|| statement(self)).transpose()?);
        if is_block {
            self.close(start)?;
        }
        self.sema.atomic(form, first, second, self.since(start));
        Ok(())
    }
}
