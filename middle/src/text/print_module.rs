//! Prints a module: its symbols and data first, then the function bodies.

use super::field::Writer;
use super::lexer::quoted;
use super::names::name;
use super::print_function::write_function;
use super::words::Keyword;
use super::{VERSION, debug};
use crate::ir::{
    Data, Definition, Linkage, Module, Relocation, RelocationTarget, Stage, Symbol, SymbolData, Symbols,
    TopLevel, Visibility,
};

pub fn print(module: &Module) -> String {
    let machine = module.target.machine();
    let text = format!("psi-ir {VERSION}\ntarget {}\n", machine.name);
    let mut out = Writer { text, symbols: &module.symbols, machine };
    if !module.source.is_empty() {
        out.line("source", &module.source);
    }
    if module.stage != Stage::Lowered {
        out.line("stage", &module.stage);
    }
    // Only dropping its definition, as no code refers to it, leaves a local symbol without one.
    let is_shown = |symbol: Symbol| {
        let data = &module.symbols[symbol];
        data.definition != Definition::Undefined || !data.is_local() || module.debug.is_some()
    };
    let shown: Vec<Symbol> = module.symbols.keys().filter(|&symbol| is_shown(symbol)).collect();
    let mut printed: Vec<Symbol> =
        shown.iter().copied().filter(|&symbol| write_symbol(symbol, &mut out)).collect();
    for (word, list) in [("constructor", &module.constructors), ("destructor", &module.destructors)] {
        for (symbol, priority) in list {
            out.start(word, symbol);
            out.text += &priority.map_or("\n".into(), |priority| format!(" {priority}\n"));
        }
    }
    module.assembly.iter().for_each(|text| out.line("assembly", text));
    for f in &module.functions {
        out.text.push('\n');
        write_function(f, &mut out, true);
        printed.push(f.symbol);
    }

    let end_of_code = out.text.len();
    if printed != shown {
        out.line("order", &shown);
    }
    let is_left = |entry: &TopLevel| !matches!(*entry, TopLevel::Symbol(symbol) if !is_shown(symbol));
    if !module.source_order.is_empty() {
        out.line("source_order", &module.source_order.iter().copied().filter(is_left).collect::<Vec<_>>());
    }
    module.positions.files.values().for_each(|file| out.line("file", file));
    module.positions.rows.chunks(10).for_each(|rows| out.line("positions", &rows.to_vec()));
    module.debug.iter().for_each(|unit| debug::print_unit(unit, &mut out));
    if out.text.len() > end_of_code {
        out.text.insert(end_of_code, '\n');
    }
    out.text
}

/// Writes the line of a symbol, unless its body will stand for that. Says whether it did.
fn write_symbol(symbol: Symbol, out: &mut Writer) -> bool {
    let (symbols, data) = (out.symbols, &out.symbols[symbol]);
    let definition = match &data.definition {
        Definition::Function => return false,
        Definition::Undefined => String::new(),
        Definition::Data(contents) => format!(" = {}", print_data(symbols, contents)),
        Definition::Alias(other) => format!(" = alias {}", name(symbols, *other)),
        Definition::Indirect(resolver) => format!(" = indirect {}", name(symbols, *resolver)),
    };
    out.text += &format!("{} {}{}{definition}\n", data.kind.word(), name(symbols, symbol), attributes(data));
    true
}

pub(super) fn addend(offset: i64) -> String {
    if offset == 0 { String::new() } else { format!("{offset:+}") }
}

/// The text, if it is wanted.
pub(super) fn when(wanted: bool, text: impl Into<String>) -> String {
    if wanted { text.into() } else { String::new() }
}

/// Whatever is not as in a plain external symbol, each after a space.
pub(super) fn attributes(data: &SymbolData) -> String {
    [
        when(data.linkage != Linkage::External, format!(" {}", data.linkage.word())),
        when(data.visibility != Visibility::Default, format!(" visibility {}", data.visibility.word())),
        data.section.as_ref().map_or(String::new(), |section| format!(" section {}", quoted(section))),
        when(data.align > 1, format!(" align {}", data.align)),
        when(data.used, " used"),
        when(data.retain, " retain"),
        when(data.stays_remote, " remote"),
        when(data.has_redzone, " redzone"),
        data.origin
            .as_ref()
            .map_or(String::new(), |at| format!(" origin {} {} {}", quoted(&at.path), at.line, at.column)),
        data.diagnostic
            .as_ref()
            .map_or(String::new(), |said| format!(" diagnostic {} {}", said.is_error, quoted(&said.text))),
        when(data.interposable, " interposable"),
    ]
    .concat()
}

fn print_data(symbols: &Symbols, data: &Data) -> String {
    let relocations: Vec<_> = data.relocations.iter().map(|entry| print_relocation(symbols, entry)).collect();
    format!(
        "{} {}{}{}{}",
        if data.read_only { "constant" } else { "data" },
        data.size,
        when(!data.bytes.is_empty(), format!(" {}", quoted(&data.bytes))),
        data.runs.iter().map(|(offset, bytes)| format!(" at {offset} {}", quoted(bytes))).collect::<String>(),
        when(!relocations.is_empty(), format!(" [{}]", relocations.join(", "))),
    )
}

fn print_relocation(symbols: &Symbols, relocation: &Relocation) -> String {
    let labels = match relocation.target {
        RelocationTarget::Symbol(_) => String::new(),
        RelocationTarget::Label(_, label) => format!("({label})"),
        RelocationTarget::LabelDifference(_, left, right) => format!("({left} - {right})"),
    };
    let target = name(symbols, relocation.target.symbol());
    format!("{}: {} {target}{labels}{}", relocation.offset, relocation.size, addend(relocation.addend))
}
