//! Prints a module: its symbols and data first, then the function bodies.

use super::lexer::is_name_char;
use super::words::Keyword;
use super::{VERSION, print_function};
use crate::ir::{
    Data, Definition, Linkage, Module, Relocation, RelocationTarget, Symbol, SymbolData, Symbols, Visibility,
};

pub fn print(module: &Module) -> String {
    let symbols = &module.symbols;
    let mut lines = vec![format!("psi-ir {VERSION}"), format!("target {}", module.target.word())];
    if !module.source.is_empty() {
        lines.push(format!("source {}", quoted(&module.source)));
    }
    for (symbol, data) in symbols {
        let definition = match &data.definition {
            Definition::Function => continue,
            // Only dropping its definition, as nothing refers to it, leaves a local symbol without one.
            Definition::Undefined if data.is_local() => continue,
            Definition::Undefined => String::new(),
            Definition::Data(contents) => format!(" = {}", print_data(symbols, contents)),
            Definition::Alias(other) => format!(" = alias {}", name(symbols, *other)),
            Definition::Indirect(resolver) => format!(" = indirect {}", name(symbols, *resolver)),
        };
        lines.push(format!("{} {}{}{definition}", data.kind.word(), name(symbols, symbol), attributes(data)));
    }
    for (word, list) in [("constructor", &module.constructors), ("destructor", &module.destructors)] {
        for &(symbol, priority) in list {
            let priority = priority.map_or(String::new(), |priority| format!(" {priority}"));
            lines.push(format!("{word} {}{priority}", name(symbols, symbol)));
        }
    }
    lines.extend(module.assembly.iter().map(|text| format!("assembly {}", quoted(text))));
    let mut text = lines.join("\n") + "\n";
    for f in &module.functions {
        text += "\n";
        text += &print_function(f, symbols);
    }
    text
}

pub(super) fn quoted(bytes: impl AsRef<[u8]>) -> String {
    let mut text = String::from('"');
    for &byte in bytes.as_ref() {
        match byte {
            b' '..=b'~' if byte != b'"' && byte != b'\\' => text.push(char::from(byte)),
            _ => text += &format!("\\{byte:02x}"),
        }
    }
    text + "\""
}

pub(super) fn name(symbols: &Symbols, symbol: Symbol) -> String {
    match symbols.get(symbol).map(|data| &data.name) {
        Some(name) if name.chars().all(is_name_char) => format!("@{name}"),
        Some(name) => format!("@{}", quoted(name)),
        None => format!("@<{symbol}>"),
    }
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
