//! Parses a module. A first look at the lines declares every symbol, so that any line may name any of them.

use rustc_hash::FxHashMap;

use super::field::Field;
use super::lexer::{Line, ParseError, Parsed, lines};
use super::names::{Names, numbered};
use super::parse_function::{parse_body, parse_convention, parse_param, parse_results};
use super::words::Keyword;
use super::{VERSION, debug};
use crate::ir::debug::Position;
use crate::ir::{
    Data, Definition, Function, Label, Linkage, Loc, Module, Relocation, RelocationTarget, Signature, Symbol,
    SymbolData, SymbolKind, Target,
};

/// The functions of the result are tidy, but only [`verify`](crate::verify) says whether they make sense.
pub fn parse(text: &str) -> Result<Module, ParseError> {
    let lines = lines(text)?;
    let mut module = Module::default();
    let mut names = declare_symbols(&lines, &mut module)?;
    let mut lines = lines.into_iter();
    let Some(mut first) = lines.next() else {
        return Err(ParseError { line: 1, message: format!("expected `psi-ir {VERSION}`") });
    };
    parse_version(&mut first)?;
    while let Some(mut line) = lines.next() {
        if line.accept(SymbolKind::from_word).is_none() {
            parse_directive(&mut line, &names, &mut module)?;
            names.machine = module.target.machine();
        } else if let Some(mut f) = parse_symbol(&mut line, &names, &mut module)? {
            parse_body(&mut f, &line, &mut lines, &names)?;
            module.functions.push(f);
        }
        line.finish()?;
    }
    Ok(module)
}

fn parse_version(line: &mut Line) -> Parsed<()> {
    line.expect("psi-ir")?;
    match line.number()? {
        1..=VERSION => line.finish(),
        other => {
            line.error(format!("this is version {other} of the IR, and psicc reads versions 1 to {VERSION}"))
        }
    }
}

/// Symbols are numbered as the `order` line lists them, and the rest as they come.
fn declare_symbols(lines: &[Line], module: &mut Module) -> Parsed<Names> {
    let (mut declared, mut ranks) = (Vec::new(), FxHashMap::default());
    for line in lines {
        if line.peek(0) == "order" && line.peek(1) == "[" {
            let mut line = line.clone();
            line.name()?;
            line.list("[]", |line| line.symbol_name().map(|name| _ = ranks.insert(name, ranks.len())))?;
        } else if let Some(kind) = SymbolKind::from_word(line.peek(0)).filter(|_| line.peek(1).is_empty()) {
            let mut rest = line.clone();
            rest.name()?;
            declared.push((rest.symbol_name()?, kind, line));
        }
    }
    declared.sort_by_cached_key(|(name, ..)| ranks.get(name).copied().unwrap_or(usize::MAX));
    let mut names = Names { symbols: FxHashMap::default(), machine: module.target.machine() };
    for (name, kind, line) in declared {
        let symbol = module.symbols.push(SymbolData::new(name.clone(), kind, Linkage::External));
        if names.symbols.insert(name.clone(), symbol).is_some() {
            return line.error(format!("`@{name}` is declared twice"));
        }
    }
    Ok(names)
}

fn parse_directive(line: &mut Line, names: &Names, module: &mut Module) -> Parsed<()> {
    let entry = |line: &mut Line| Ok((names.symbol(line)?, line.accept(|word| word.parse().ok())));
    match line.name()? {
        "target" if module.functions.is_empty() => {
            module.target = line.require("a target", |word| {
                Target::ALL.into_iter().find(|target| target.machine().name == word)
            })?
        }
        "target" => return line.error("the target must come before the functions"),
        "stage" => module.stage = Field::read(line, names)?,
        "order" => _ = Vec::<Symbol>::read(line, names)?,
        "source_order" => module.source_order = Field::read(line, names)?,
        "file" => _ = module.positions.files.push(line.string()?),
        "positions" => module.positions.rows.extend(Vec::<Position>::read(line, names)?),
        "debug" => debug::parse_unit_row(module.debug.get_or_insert_default(), line, names)?,
        "source" => module.source = line.string()?,
        "assembly" => module.assembly.push(line.string()?),
        "constructor" => module.constructors.push(entry(line)?),
        "destructor" => module.destructors.push(entry(line)?),
        other => return line.error(format!("`{other}` does not start a declaration")),
    }
    Ok(())
}

/// The rest of a symbol's line. Gives the empty function if a body follows.
fn parse_symbol(line: &mut Line, names: &Names, module: &mut Module) -> Parsed<Option<Function>> {
    let symbol = names.symbol(line)?;
    let data = &mut module.symbols[symbol];
    if data.kind == SymbolKind::Function && line.peek(0) == "(" {
        let mut f = Function::new(symbol, parse_signature(line)?, module.target.pointer());
        parse_attributes(line, names, data)?;
        f.flags = line.flags();
        f.heat = line.eat("heat").then(|| line.number()).transpose()?;
        f.loc = if line.eat("!") { Loc(line.number()?) } else { Loc::NONE };
        line.expect("{")?;
        data.definition = Definition::Function;
        return Ok(Some(f));
    }
    parse_attributes(line, names, data)?;
    if line.eat("=") {
        data.definition = match line.name()? {
            "alias" => Definition::Alias(names.symbol(line)?),
            "indirect" => Definition::Indirect(names.symbol(line)?),
            word @ ("data" | "constant") => Definition::Data(parse_data(line, names, word == "constant")?),
            other => return line.error(format!("`{other}` is no kind of definition")),
        };
    }
    Ok(None)
}

fn parse_signature(line: &mut Line) -> Parsed<Signature> {
    let mut signature = Signature::default();
    line.list("()", |line| {
        if line.eat("...") {
            signature.variadic = true;
        } else {
            let ty = line.ty()?;
            signature.params.push(parse_param(line, ty)?);
        }
        Ok(())
    })?;
    parse_results(line, &mut signature)?;
    parse_convention(line, &mut signature)?;
    Ok(signature)
}

fn parse_attributes(line: &mut Line, names: &Names, data: &mut SymbolData) -> Parsed<()> {
    loop {
        if let Some(linkage) = line.accept(Linkage::from_word) {
            data.linkage = linkage;
        } else if line.eat("visibility") {
            data.visibility = line.keyword()?;
        } else if line.eat("section") {
            data.section = Some(line.string()?);
        } else if line.eat("align") {
            data.align = line.alignment()?;
        } else if line.eat("used") {
            data.used = true;
        } else if line.eat("retain") {
            data.retain = true;
        } else if line.eat("remote") {
            data.stays_remote = true;
        } else if line.eat("redzone") {
            data.has_redzone = true;
        } else if line.eat("origin") {
            data.origin = Field::read(line, names)?;
        } else if line.eat("diagnostic") {
            data.diagnostic = Field::read(line, names)?;
        } else if line.eat("interposable") {
            data.interposable = true;
        } else {
            return Ok(());
        }
    }
}

fn parse_data(line: &mut Line, names: &Names, read_only: bool) -> Parsed<Data> {
    let size = line.number()?;
    let bytes = line.accept_bytes().unwrap_or_default();
    let mut runs = Vec::new();
    while line.eat("at") {
        let offset = line.number()?;
        runs.push((offset, line.accept_bytes().map_or_else(|| line.expected("a string"), Ok)?));
    }
    let mut relocations = Vec::new();
    if !line.is_done() {
        line.list("[]", |line| parse_relocation(line, names).map(|relocation| relocations.push(relocation)))?;
    }
    Ok(Data { size, bytes, runs, relocations, read_only })
}

fn parse_relocation(line: &mut Line, names: &Names) -> Parsed<Relocation> {
    let label =
        |line: &mut Line| line.require("a label", |word| numbered(word, "label").map(Label::from_u32));
    let offset = line.number()?;
    line.expect(":")?;
    let size = line.number()?;
    let symbol = names.symbol(line)?;
    let mut target = RelocationTarget::Symbol(symbol);
    if line.eat("(") {
        let left = label(line)?;
        target = match line.eat("-") {
            true => RelocationTarget::LabelDifference(symbol, left, label(line)?),
            false => RelocationTarget::Label(symbol, left),
        };
        line.expect(")")?;
    }
    Ok(Relocation { offset, size, target, addend: line.addend() })
}
