//! A small notation for the code that a directive stands for, so that each translation reads as that code.

use crate::sema::*;

/// An expression. Operators and conversions mean what they do in C, and a number is a `long`.
#[derive(Clone)]
pub(crate) enum Term {
    Variable(SymbolId),
    Number(i64),
    Node(ExprId),
    Binary(Operator, Box<[Term; 2]>),
    Logical(LogicalOp, Box<[Term; 2]>),
    Assign(Box<[Term; 2]>),
    Comma(Box<[Term; 2]>),
    Choice(Box<[Term; 3]>),
    Address(Box<Term>),
    Deref(Box<Term>),
    Cast(Type, Box<Term>),
    Size(Type),
    /// A call of the runtime library, with the type of its result.
    Call(String, Type, Vec<Term>),
    Builtin(Builtin, Type, Vec<Term>),
}

pub(super) enum Code {
    Do(Term),
    If(Term, Vec<Code>),
    /// With its condition and its step.
    Loop(Term, Term, Option<psicc_middle::ir::LoopHints>, Vec<Code>),
    Source(StmtId),
}

impl From<SymbolId> for Term {
    fn from(id: SymbolId) -> Term {
        Term::Variable(id)
    }
}

impl From<i64> for Term {
    fn from(number: i64) -> Term {
        Term::Number(number)
    }
}

impl From<&Term> for Term {
    fn from(term: &Term) -> Term {
        term.clone()
    }
}

macro_rules! operators {
    ($($name:ident $method:ident $op:ident),*) => {$(
        impl<T: Into<Term>> std::ops::$name<T> for Term {
            type Output = Term;

            fn $method(self, other: T) -> Term {
                Term::Binary(Operator::Arithmetic(BinaryOp::$op), Box::new([self, other.into()]))
            }
        }
    )*};
}
operators!(Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide, Rem rem Remainder);

pub(super) fn of(term: impl Into<Term>) -> Term {
    term.into()
}

pub(super) fn set(place: impl Into<Term>, value: impl Into<Term>) -> Term {
    Term::Assign(Box::new([place.into(), value.into()]))
}

pub(super) fn call<const N: usize>(name: impl Into<String>, result: Type, arguments: [Term; N]) -> Term {
    Term::Call(name.into(), result, arguments.into())
}

/// A call without arguments or a result.
pub(super) fn run(name: &str) -> Code {
    Code::Do(call(name, Type::VOID, []))
}

impl Term {
    pub(super) fn compare(self, op: CompareOp, other: impl Into<Term>) -> Term {
        Term::Binary(Operator::Compare(op), Box::new([self, other.into()]))
    }

    pub(super) fn below(self, other: impl Into<Term>) -> Term {
        self.compare(CompareOp::Less, other)
    }

    pub(super) fn equals(self, other: impl Into<Term>) -> Term {
        self.compare(CompareOp::Equal, other)
    }

    pub(super) fn choose(self, then: impl Into<Term>, otherwise: impl Into<Term>) -> Term {
        Term::Choice(Box::new([self, then.into(), otherwise.into()]))
    }

    /// Evaluates the smaller one twice.
    pub(super) fn min(self, other: impl Into<Term>) -> Term {
        let other = other.into();
        self.clone().below(&other).choose(self, other)
    }

    pub(super) fn then(self, next: impl Into<Term>) -> Term {
        Term::Comma(Box::new([self, next.into()]))
    }

    pub(super) fn address(self) -> Term {
        Term::Address(Box::new(self))
    }

    pub(super) fn at(self, index: impl Into<Term>) -> Term {
        Term::Deref(Box::new(self + index))
    }

    pub(super) fn to(self, ty: Type) -> Term {
        Term::Cast(ty, Box::new(self))
    }
}

impl Typer<'_> {
    fn build(&mut self, term: &Term, span: Span) -> ExprId {
        match term {
            &Term::Variable(id) => self.symbol_place(id, span),
            &Term::Number(number) => self.integer(number.into(), Type::LONG, span),
            &Term::Node(node) => node,
            &Term::Size(ty) => self.size_in_bytes(ty, span),
            Term::Binary(op, operands) => {
                let [a, b] = self.build_values(operands, span);
                self.binary(*op, a, b, span)
            }
            Term::Logical(op, operands) => {
                let [a, b] = self.build_values(operands, span).map(|operand| self.condition(operand));
                self.logical(*op, a, b)
            }
            Term::Assign(operands) => {
                let (place, value) = (self.build(&operands[0], span), self.build_value(&operands[1], span));
                let ty = self.ty(place).unqualified();
                let value = self.convert(value, ty);
                self.flag_variable(place, SymbolFlags::ASSIGNED);
                self.add(ExprKind::Assign { place, value }, ty, span)
            }
            Term::Comma(operands) => {
                let [first, second] = self.build_values(operands, span);
                self.after(&[first], second)
            }
            Term::Choice(operands) => {
                let [condition, then, otherwise] = self.build_values(operands, span);
                let condition = self.condition(condition);
                self.conditional(condition, then, otherwise)
            }
            Term::Address(place) => {
                let place = self.build(place, span);
                self.address_as(place, self.ty(place), span)
            }
            Term::Deref(pointer) => {
                let pointer = self.build(pointer, span);
                self.dereference(pointer, span)
            }
            Term::Cast(ty, operand) => {
                let value = self.build_value(operand, span);
                self.convert(value, *ty)
            }
            Term::Call(name, result, arguments) => {
                let function = self.runtime_function(name, *result);
                let mut arguments: Vec<ExprId> = arguments.iter().map(|it| self.build(it, span)).collect();
                let callee = self.symbol_place(function, span);
                self.call(callee, &mut arguments, span)
            }
            Term::Builtin(builtin, ty, arguments) => {
                let arguments: Vec<ExprId> = arguments.iter().map(|it| self.build_value(it, span)).collect();
                self.add_builtin(*builtin, &arguments, *ty, span)
            }
        }
    }

    fn build_value(&mut self, term: &Term, span: Span) -> ExprId {
        let expr = self.build(term, span);
        self.value(expr)
    }

    fn build_values<const N: usize>(&mut self, terms: &[Term; N], span: Span) -> [ExprId; N] {
        terms.each_ref().map(|term| self.build_value(term, span))
    }

    /// It has a name that no declaration of the program's can meet, and its real one as an `asm` label.
    fn runtime_function(&mut self, name: &str, result: Type) -> SymbolId {
        let hidden = self.names.intern(format!("omp.{name}"));
        self.linked_symbol(hidden).unwrap_or_else(|| {
            let ty = self.function_type(result, false);
            let id = self.add_linked_symbol(hidden, Span::NONE, ty, Storage::Static, Linkage::External);
            self.unit.symbols[id].attributes.asm_label = Some(name.into());
            id
        })
    }

    pub(super) fn function_type(&mut self, result: Type, prototyped: bool) -> Type {
        let parameters = Box::default();
        self.unit.types.function(Signature {
            result,
            parameters,
            variadic: false,
            prototyped,
            convention: Default::default(),
            tracking: Default::default(),
        })
    }

    fn build_block(&mut self, code: &[Code], span: Span) -> StmtId {
        let statements: Vec<StmtId> = code.iter().map(|code| self.build_statement(code, span)).collect();
        let list = StmtList::from_slice(&statements, &mut self.unit.stmt_lists);
        self.unit.stmts.push(Stmt { kind: StmtKind::Block(list), span })
    }

    fn build_statement(&mut self, code: &Code, span: Span) -> StmtId {
        let kind = match code {
            Code::Source(statement) => return *statement,
            Code::Do(term) => StmtKind::Expr(self.build_value(term, span)),
            Code::If(condition, then) => StmtKind::If {
                condition: self.build_value(condition, span),
                then: self.build_block(then, span),
                otherwise: None,
            },
            Code::Loop(condition, step, _, body) => StmtKind::Loop {
                condition: Some(self.build_value(condition, span)),
                step: Some(self.build_value(step, span)),
                body: self.build_block(body, span),
            },
        };
        let statement = self.unit.stmts.push(Stmt { kind, span });
        if let Code::Loop(_, _, Some(hints), _) = code {
            self.unit.loop_hints.insert(statement, *hints);
        }
        statement
    }
}

impl Sema<'_> {
    pub(super) fn emit_code(&mut self, code: impl IntoIterator<Item = Code>, span: Span) {
        for code in code {
            let statement = self.typer.without_lints(|typer| typer.build_statement(&code, span));
            self.body().append(statement);
        }
    }

    pub(super) fn hidden(&mut self, ty: Type, span: Span) -> SymbolId {
        self.typer.add_symbol(None, span, ty, Storage::Automatic)
    }

    /// Evaluates a term here, and gives one that stands for its value anywhere, in a region too.
    pub(super) fn pin(&mut self, term: Term, span: Span) -> Term {
        let value = self.typer.without_lints(|typer| typer.build_value(&term, span));
        if self.is_constant(value) || self.is_error(value) {
            return Term::Node(value);
        }
        let (variable, assignment) = self.typer.save(value);
        self.body().emit(StmtKind::Expr(assignment), span);
        variable.into()
    }
}
