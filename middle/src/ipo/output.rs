//! Replaces calls of the C library's formatted output by simpler ones, where the format is known and has at most one
//! plain conversion. These return other things, so it only happens if the result is not used.

use rustc_hash::FxHashMap;

use crate::analysis::use_counts;
use crate::ir::{
    Bulk, CallFlags, Data, Definition, Function, Level, Linkage, Module, Op, Param, Signature, Symbol,
    SymbolData, SymbolKind, Symbols, Type, Value,
};
use crate::pass::ModuleContext;

/// Where the output goes.
#[derive(Clone, Copy)]
enum Sink {
    Standard,
    Stream(Value),
    Buffer(Value),
}

/// What is written.
enum Output {
    /// The text, and its address.
    Text(Vec<u8>, Value),
    String(Value),
    /// A string and a newline.
    Line(Value),
    Character(Value),
}

/// An argument of the new call.
enum Argument {
    Given(Value),
    Number(Type, usize),
    Text(Vec<u8>),
}

pub(crate) fn simplify_output(module: &mut Module, context: &mut ModuleContext) {
    let symbols = &mut module.symbols;
    if !symbols.values().any(|data| {
        data.name.ends_with("printf") || data.name.ends_with("printf_chk") || data.name == "fputs"
    }) {
        return;
    }
    let mut by_name: FxHashMap<String, Symbol> =
        symbols.iter().map(|(it, data)| (data.name.clone(), it)).collect();
    let mut changed = false;
    for f in module.functions.iter_mut().filter(|f| f.attributes.level != Some(Level::O0)) {
        let mut calls: Vec<_> =
            f.placed().filter_map(|call| Some((call, recognize(f, call, symbols)?))).collect();
        let uses = (!calls.is_empty()).then(|| use_counts(f));
        calls.retain(|(call, _)| uses.as_ref().is_some_and(|uses| uses[*call] == 0));
        if calls.is_empty() {
            continue;
        }
        for (call, (sink, output)) in calls {
            changed |= replace(f, call, sink, output, symbols, &mut by_name).is_some();
        }
        f.sweep();
    }
    if changed {
        context.forget_census();
    }
}

fn recognize(f: &Function, call: Value, symbols: &Symbols) -> Option<(Sink, Output)> {
    let Op::Call(_, flags) = f[call].op else { return None };
    let callee = &symbols[f.callee(call)?];
    // `_FORTIFY_SOURCE` only checks `%n`, which none of these formats has.
    let is_checked = callee.name.ends_with("printf_chk") && !callee.is_local();
    if !(flags.contains(CallFlags::LIBRARY) || is_checked)
        || flags.intersects(CallFlags::CATCHES | CallFlags::MUST_TAIL)
    {
        return None;
    }
    let is_pointer = |value: Value| f.ty(value) == f.pointer;
    let (sink, format, rest) = match (&*callee.name, &f[call].args[1..]) {
        ("printf", &[format, ref rest @ ..]) | ("__printf_chk", &[_, format, ref rest @ ..]) => {
            (Sink::Standard, format, rest)
        }
        ("fprintf", &[stream, format, ref rest @ ..])
        | ("__fprintf_chk", &[stream, _, format, ref rest @ ..]) => {
            (Sink::Stream(Some(stream).filter(|&it| is_pointer(it))?), format, rest)
        }
        // A format without conversions reads nothing from the list.
        ("vprintf", &[format, _]) | ("__vprintf_chk", &[_, format, _]) => (Sink::Standard, format, &[][..]),
        ("vfprintf", &[stream, format, _]) | ("__vfprintf_chk", &[stream, _, format, _])
            if is_pointer(stream) =>
        {
            (Sink::Stream(stream), format, &[][..])
        }
        ("sprintf", &[buffer, format, ref rest @ ..]) if is_pointer(buffer) => {
            (Sink::Buffer(buffer), format, rest)
        }
        ("fputs", &[text, stream]) if is_pointer(stream) => {
            return Some((
                Sink::Stream(stream),
                Output::Text(constant_string(f, text, symbols)?.into(), text),
            ));
        }
        _ => return None,
    };
    let output = match (constant_string(f, format, symbols)?, rest) {
        (text, []) if !text.contains(&b'%') => Output::Text(text.into(), format),
        (b"%s", &[text]) if let Some(known) = constant_string(f, text, symbols) => {
            Output::Text(known.into(), text)
        }
        (b"%s", &[text]) if is_pointer(text) => Output::String(text),
        (b"%s\n", &[text]) if is_pointer(text) => Output::Line(text),
        (b"%c", &[character]) if f.ty(character) == Type::I32 => Output::Character(character),
        _ => return None,
    };
    Some((sink, output))
}

fn constant_string<'s>(f: &Function, address: Value, symbols: &'s Symbols) -> Option<&'s [u8]> {
    let Op::Global(symbol, offset) = f[address].op else { return None };
    symbols[symbol].data().filter(|data| data.read_only && symbols[symbol].is_final())?.string_at(offset)
}

/// Nothing if no simpler call will do.
fn replace(
    f: &mut Function,
    call: Value,
    sink: Sink,
    output: Output,
    symbols: &mut Symbols,
    by_name: &mut FxHashMap<String, Symbol>,
) -> Option<()> {
    use Argument::{Given, Number, Text};
    let (pointer, int) = (f.pointer, Type::I32);
    let is_small = f.attributes.level == Some(Level::Os);
    let (name, result, arguments) = match (sink, output) {
        (Sink::Standard | Sink::Stream(_), Output::Text(text, _)) if text.is_empty() => {
            return f.attributes.library.has("fputs").then(|| f.remove(call));
        }
        (Sink::Standard, Output::Text(text, _)) => match text[..] {
            [only] => ("putchar", int, vec![Number(int, only.into())]),
            [ref line @ .., b'\n'] => ("puts", int, vec![Text(line.into())]),
            _ => return None,
        },
        (Sink::Standard, Output::Line(text)) => ("puts", int, vec![Given(text)]),
        (Sink::Standard, Output::Character(character)) => ("putchar", int, vec![Given(character)]),
        (Sink::Stream(stream), Output::Text(text, address)) => match text[..] {
            [only] => ("fputc", int, vec![Number(int, only.into()), Given(stream)]),
            _ if is_small => return None,
            _ => (
                "fwrite",
                pointer,
                vec![Given(address), Number(pointer, 1), Number(pointer, text.len()), Given(stream)],
            ),
        },
        (Sink::Stream(stream), Output::String(text)) => ("fputs", int, vec![Given(text), Given(stream)]),
        (Sink::Stream(stream), Output::Character(character)) => {
            ("fputc", int, vec![Given(character), Given(stream)])
        }
        (Sink::Buffer(buffer), Output::String(text)) => ("strcpy", pointer, vec![Given(buffer), Given(text)]),
        (Sink::Buffer(buffer), Output::Text(text, address)) => {
            let length = f.constant(pointer, text.len() as i64 + 1);
            f.rewrite(call, Op::MemCopy(Bulk::default()), &[buffer, address, length]);
            f[call].ty = Type::Void;
            return Some(());
        }
        _ => return None,
    };
    // A definition in this module may be the very function that the call is in.
    let is_own = by_name.get(name).is_some_and(|&symbol| {
        let data = &symbols[symbol];
        data.kind != SymbolKind::Function
            || (data.definition != Definition::Undefined && data.linkage != Linkage::InlineOnly)
            || data.is_local()
    });
    (f.attributes.library.has(name) && !is_own).then_some(())?;
    let declare = || symbols.push(SymbolData::new(name, SymbolKind::Function, Linkage::External));
    let callee = f.global(*by_name.entry(name.into()).or_insert_with(declare), 0);
    let value = |argument| match argument {
        Given(value) => value,
        Number(ty, number) => f.constant(ty, number as i64),
        Text(bytes) => f.global(add_string(symbols, bytes), 0),
    };
    let args: Vec<Value> = [callee].into_iter().chain(arguments.into_iter().map(value)).collect();
    let params = args[1..].iter().map(|&arg| Param::direct(f.ty(arg))).collect();
    let signature = f.signatures.push(Signature {
        params,
        results: [result].into_iter().collect(),
        ..Signature::default()
    });
    f.rewrite(call, Op::Call(signature, CallFlags::LIBRARY), &args);
    f[call].ty = result;
    Some(())
}

fn add_string(symbols: &mut Symbols, bytes: Vec<u8>) -> Symbol {
    let data = Data { size: bytes.len() as u64 + 1, bytes, read_only: true, ..Data::default() };
    let symbol =
        SymbolData::new(format!("line.text.{}", symbols.len()), SymbolKind::Object, Linkage::Private);
    symbols.push(SymbolData { definition: Definition::Data(data), ..symbol })
}
