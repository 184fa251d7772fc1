//! Checking: the meaning of what the parser reads.
//!
//! The parser calls an action here for each construct as it completes it, and the action checks the
//! constraints of C17's clause 6 and adds typed nodes to the tree. There is no untyped tree in between, since
//! C cannot be parsed without knowing what its names mean.
//!
//! The actions are divided by the state that they need. A [`Typer`] builds and types expressions, and knows no
//! scopes. The other parts each add their own state to it: [`Sema`] the scopes, for declarations; a [`Body`]
//! the labels and blocks of a function; a [`Flattener`] the position in an initialiser; and an [`Invocation`]
//! the arguments of a builtin. Each reads its typer by `Deref`, and names it to change it.
//!
//! An action never fails. What is wrong is reported and becomes the error type or an error node, and anything
//! built on those stays silent, so that one mistake gives one message.

mod builtin;
mod decl;
mod expr;
pub(crate) mod openmp;
mod scope;
mod stmt;

use rustc_hash::FxHashMap;

pub(crate) use builtin::TypedBuiltin;
pub(crate) use decl::*;
pub(crate) use expr::{Association, Quiet, Typer};
pub(crate) use stmt::{AsmOperandSyntax, Body, Structure};

use crate::diagnostics::{Diagnostic, Diagnostics, Warning};
use crate::lex::{Name, Names};
use crate::lint;
use crate::options::{Options, Standard};
use crate::source::{Pos, SourceMap, Span};
use crate::target::Platform;
use crate::tree::*;
use crate::types::*;
use builtin::Invocation;
use expr::Enclosing;
use scope::{Entity, Namespace, Scopes};
use stmt::FunctionState;

/// The checker of declarations, which owns the other parts' state.
pub(crate) struct Sema<'a> {
    pub(crate) typer: Typer<'a>,
    pub(crate) pragmas: Pragmas,
    /// For suggestions.
    macro_names: &'a [Name],
    scopes: Scopes,
    attribute_forms: Forms,
    /// Of the function whose body is being read.
    function: Option<FunctionState>,
    /// What few symbols have, and only checking needs.
    facts: FxHashMap<SymbolId, Facts>,
    /// The attributes that can be applied only once the unit has been read.
    late_attributes: Vec<(SymbolId, Attribute)>,
    /// The assignments to the length variables of array types that have been read, until the declaration or
    /// expression that holds the type takes them.
    pending_lengths: Vec<ExprId>,
    /// The structs, unions and enumerations whose bodies are open.
    open_definitions: Vec<Type>,
    /// The names whose types are being deduced from their initialisers, which therefore cannot use them.
    being_deduced: Vec<Name>,
}

macro_rules! reads_its_typer {
    ($($part:ty),*) => {$(
        impl<'a> std::ops::Deref for $part {
            type Target = Typer<'a>;

            fn deref(&self) -> &Typer<'a> {
                &self.typer
            }
        }
        )*};
}
reads_its_typer!(Sema<'a>, Body<'_, 'a>, Flattener<'_, 'a>, Invocation<'_, 'a>);

impl<'a> Sema<'a> {
    pub(crate) fn new(
        names: &'a mut Names,
        macro_names: &'a [Name],
        sources: &'a SourceMap,
        options: &'a Options,
        diagnostics: &'a mut Diagnostics,
    ) -> Sema<'a> {
        let mut sema = Sema {
            scopes: Scopes::new(names.count()),
            typer: Typer::new(names, sources, options, diagnostics),
            pragmas: Pragmas::default(),
            macro_names,
            attribute_forms: Forms::default(),
            function: None,
            facts: FxHashMap::default(),
            late_attributes: Vec::new(),
            pending_lengths: Vec::new(),
            open_definitions: Vec::new(),
            being_deduced: Vec::new(),
        };
        sema.declare_builtin_types();
        sema
    }

    pub(crate) fn body(&mut self) -> Body<'_, 'a> {
        let state = self.function.as_mut().expect("the parser reads statements only inside a function");
        Body { typer: &mut self.typer, scopes: &mut self.scopes, state }
    }

    pub(crate) fn flattener<'s>(&'s mut self, open: &'s mut OpenInitializer) -> Flattener<'s, 'a> {
        Flattener { typer: &mut self.typer, open }
    }
}
