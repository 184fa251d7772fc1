//! The C front end of psicc: C text to IR.
//!
//! [`translate`] takes one unit through the stages: `preprocess` makes tokens, `parse` and `sema`
//! make a typed tree of them, and `lower` makes IR of the tree. Each stage records its complaints
//! in `diagnostics`, and none starts on what an earlier one found too broken to mean anything.
#![deny(unsafe_code)]

pub mod accepted;
mod consteval;
pub mod diagnostics;
mod lex;
mod lint;
mod lower;
pub mod options;
mod parse;
pub mod preprocess;
mod sema;
mod source;
mod target;
mod tree;
mod types;

use psicc_middle::diagnostics::Diagnostic;
use psicc_middle::ir::Module;
use psicc_middle::stats::{Stats, in_phase};

use diagnostics::{Report, Scene};
use lex::Dialect;
use options::Options;
#[doc(hidden)]
pub use parse::outline;
use preprocess::{Dependency, Listing, Preprocessed, Source};

/// How far to take a unit.
#[derive(Clone, Copy, Debug)]
pub enum Goal {
    Listing(Listing),
    /// Only the messages.
    Check,
    Module,
}

pub enum Product {
    Nothing,
    Listing(Vec<u8>),
    Module(Box<Module>),
}

/// What came of a unit. If the report counts an error, only a listing is of any use.
pub struct Translation {
    pub product: Product,
    pub report: Report,
    pub dependencies: Vec<Dependency>,
}

/// Translates `source`. Nesting is limited, but deep enough to need a very large stack.
pub fn translate(source: Source, options: &Options, goal: Goal, stats: Option<&Stats>) -> Translation {
    let dialect = Dialect::new(options);
    let listing = if let Goal::Listing(listing) = goal { Some(listing) } else { None };
    let mut unit = in_phase(stats, "preprocess", || preprocess::preprocess(source, options, listing));
    let mut product = match listing {
        Some(listing) => Product::Listing(preprocess::print(&unit, listing, dialect)),
        None if unit.is_abandoned => Product::Nothing,
        None => compile(&mut unit, options, goal, stats),
    };
    if let Product::Module(module) = &mut product {
        module.source = unit.sources.main_path().to_owned();
    }
    let mut report = render(&unit, options);
    report.text.insert_str(0, &unit.include_trace);
    Translation { product, report, dependencies: unit.dependencies }
}

/// Renders what the optimiser and the back end said about the module made of `source`.
///
/// Such messages are rare, so no compilation holds on to its source text and pragmas for their sake. The
/// unit is preprocessed again instead. For a module that was not made of C, give a source with no bytes.
pub fn render_late(source: Source, options: &Options, messages: Vec<Diagnostic>) -> Report {
    let name = source.path.to_string_lossy().into_owned();
    let mut unit = preprocess::preprocess(source, options, None);
    unit.diagnostics.replace_by_late(messages, &unit.sources, &name);
    render(&unit, options)
}

fn render(unit: &Preprocessed, options: &Options) -> Report {
    let scene = Scene { sources: &unit.sources, dialect: Dialect::new(options) };
    unit.diagnostics.render(scene, options.appearance)
}

fn compile(unit: &mut Preprocessed, options: &Options, goal: Goal, stats: Option<&Stats>) -> Product {
    let tree = in_phase(stats, "parse", || parse::parse(unit, options));
    let Preprocessed { names, sources, diagnostics, macro_history, idents, .. } = unit;
    if !matches!(goal, Goal::Module) || diagnostics.error_count() > 0 {
        return Product::Nothing;
    }
    let mut module =
        in_phase(stats, "lower", || lower::lower(&tree, names, sources, macro_history, options, diagnostics));
    module
        .assembly
        .extend(idents.iter().filter(|_| options.obeys_ident).map(|text| format!(".ident {text}")));
    Product::Module(Box::new(module))
}
