//! A second opinion on the parser. The crate `lang-c` parses what psicc's preprocessor writes, and both must find
//! the same declarators and the same grouping of expressions.
//!
//! `lang-c` knows C11 and some of GNU C, so a file that it refuses proves nothing. To keep the test from passing
//! that way, each source of programs must bring a good share that it takes.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;
use std::process::Command;

use lang_c::ast::{self, DeclaratorKind, DerivedDeclarator, Expression};
use lang_c::span::Span;
use lang_c::visit::{self, Visit};
use psicc_frontend::options::{InputKind, Options};
use psicc_frontend::outline::{Construct, outline};
use psicc_frontend::preprocess::Source;
use psicc_middle::ir::Target;

/// What `lang-c` found, in psicc's terms.
#[derive(Default)]
struct Reading {
    constructs: Vec<Construct>,
    /// The parsers differ in which arguments of an attribute are expressions.
    attributes: Vec<Range<usize>>,
}

impl<'a> Visit<'a> for Reading {
    fn visit_expression(&mut self, expression: &'a Expression, span: &'a Span) {
        use Expression::*;
        let mut note = |start, end| self.constructs.push(Construct::Operation(start..end));
        match expression {
            Identifier(_) | Constant(_) | StringLiteral(_) | GenericSelection(_) | CompoundLiteral(_)
            | Statement(_) => {}
            Comma(list) => list[1..].iter().for_each(|last| note(list[0].span.start, last.span.end)),
            // The span of an expression takes in the parentheses around it, and that of its node does not.
            Member(node) => note(node.span.start, node.span.end),
            Call(node) => note(node.span.start, node.span.end),
            SizeOfTy(node) => note(node.span.start, node.span.end),
            SizeOfVal(node) => note(node.span.start, node.span.end),
            AlignOf(node) => note(node.span.start, node.span.end),
            UnaryOperator(node) => note(node.span.start, node.span.end),
            Cast(node) => note(node.span.start, node.span.end),
            BinaryOperator(node) => note(node.span.start, node.span.end),
            Conditional(node) => note(node.span.start, node.span.end),
            OffsetOf(node) => note(node.span.start, node.span.end),
            VaArg(node) => note(node.span.start, node.span.end),
        }
        visit::visit_expression(self, expression, span);
    }

    fn visit_declarator(&mut self, declarator: &'a ast::Declarator, _: &'a Span) {
        if let Some((name, derivations)) = derivations(declarator) {
            self.constructs.push(Construct::Declarator { name, derivations });
        }
        let mut level = Some(declarator);
        while let Some(declarator) = level {
            declarator.derived.iter().for_each(|it| self.visit_derived_declarator(&it.node, &it.span));
            declarator.extensions.iter().for_each(|it| self.visit_extension(&it.node, &it.span));
            level = if let DeclaratorKind::Declarator(inner) = &declarator.kind.node {
                Some(&inner.node)
            } else {
                None
            };
        }
    }

    fn visit_attribute(&mut self, _: &'a ast::Attribute, span: &'a Span) {
        self.attributes.push(span.start..span.end);
    }
}

/// `lang-c` lists a declarator's pointers and suffixes as they are written. Suffixes bind first.
fn derivations(declarator: &ast::Declarator) -> Option<(String, String)> {
    let (name, mut signs) = match &declarator.kind.node {
        DeclaratorKind::Abstract => return None,
        DeclaratorKind::Identifier(name) => (name.node.name.clone(), String::new()),
        DeclaratorKind::Declarator(inner) => derivations(&inner.node)?,
    };
    let own = declarator.derived.iter().map(|derived| match derived.node {
        DerivedDeclarator::Pointer(_) | DerivedDeclarator::Block(_) => '*',
        DerivedDeclarator::Array(_) => '[',
        DerivedDeclarator::Function(_) | DerivedDeclarator::KRFunction(_) => '(',
    });
    signs.extend(own.clone().filter(|&sign| sign != '*').chain(own.filter(|&sign| sign == '*')));
    Some((name, signs))
}

/// The constructs that only one parser finds, or `None` unless both take the text.
fn disagreements(text: &str) -> Option<Vec<String>> {
    // `lang-c` takes GNU C's `struct __attribute__((a)) tag { ... }` for the definition of a function.
    let text = Some(text.trim_start()).filter(|text| !text.contains("struct __attribute__"))?;
    let config = lang_c::driver::Config::with_gcc();
    let mut theirs = Reading::default();
    theirs.visit_translation_unit(&lang_c::driver::parse_preprocessed(&config, text.into()).ok()?.unit);
    let mut options = Options::new(Target::X86_64);
    options.input = InputKind::Preprocessed;
    let ours = outline(Source { path: "test.i".into(), bytes: text.into() }, &options)?;

    let mut balance = BTreeMap::<String, i32>::new();
    for (constructs, weight) in [(&ours, 1), (&theirs.constructs, -1)] {
        for construct in constructs {
            let description = match construct {
                Construct::Operation(range)
                    if theirs.attributes.iter().any(|it| it.contains(&range.start)) =>
                {
                    continue;
                }
                Construct::Operation(range) => {
                    format!("`{}` at byte {}", text[range.clone()].trim_end(), range.start)
                }
                Construct::Declarator { name, derivations } => format!("`{name}` as `{derivations}`"),
            };
            *balance.entry(description).or_default() += weight;
        }
    }
    let side = |surplus: i32| if surplus > 0 { "psicc" } else { "lang-c" };
    let uneven = balance.into_iter().filter(|&(_, surplus)| surplus != 0);
    Some(uneven.map(|(construct, surplus)| format!("only {} finds {construct}", side(surplus))).collect())
}

fn preprocessed(programs: &Path, file: &Path) -> Option<String> {
    let mut psicc = Command::new(programs.join("psicc"));
    let output = psicc.args(["-E", "-P", "-w", "-D__extension__="]).arg(file).output().expect("psicc runs");
    let text = String::from_utf8(output.stdout).ok().filter(|_| output.status.success())?;
    Some(text.lines().filter(|line| !line.starts_with('#')).flat_map(|line| [line, "\n"]).collect())
}

fn check(files: &[impl AsRef<Path> + Sync], least_share: f64) {
    let programs = psicc_testsuite::programs();
    let (mut taken, mut complaints) = (0, Vec::new());
    for file in files.iter().map(AsRef::as_ref) {
        if let Some(found) = preprocessed(&programs, file).and_then(|text| disagreements(&text)) {
            taken += 1;
            complaints
                .extend(found.iter().take(4).map(|complaint| format!("{}: {complaint}", file.display())));
        }
    }
    println!("both parsers take {taken} of {} files", files.len());
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
    assert!(f64::from(taken) >= least_share * files.len() as f64);
}

#[test]
fn the_parsers_agree_on_the_suite() {
    let mut files = psicc_testsuite::test_files();
    let kernels = Path::new(env!("CARGO_MANIFEST_DIR")).join("../benchmarks/kernels");
    files.extend(kernels.read_dir().unwrap().map(|entry| entry.unwrap().path()));
    files.retain(|file| file.extension() == Some("c".as_ref()));
    check(&files, 0.3);
}

#[test]
fn the_parsers_agree_on_random_programs() {
    let folder = tempfile::tempdir().unwrap();
    let write = |seed: u32| {
        let mut generator = Command::new(env!("CARGO_BIN_EXE_psi-random"));
        let file = folder.path().join(format!("{seed}.c"));
        std::fs::write(&file, generator.args(["generate", &seed.to_string()]).output().unwrap().stdout)
            .unwrap();
        file
    };
    check(&(0..60).map(write).collect::<Vec<_>>(), 0.5);
}

#[test]
fn the_readings_hold_operations_and_declarators() {
    let text = "int (*table[2])(int x), y = 1 - 2 - 3;";
    assert_eq!(disagreements(text), Some(Vec::new()));
    let ours =
        outline(Source { path: "test.c".into(), bytes: text.into() }, &Options::new(Target::X86_64)).unwrap();
    assert!(ours.contains(&Construct::Declarator { name: "table".into(), derivations: "[*(".into() }));
    assert!(ours.contains(&Construct::Operation(28..34)) && ours.contains(&Construct::Operation(28..37)));
}
