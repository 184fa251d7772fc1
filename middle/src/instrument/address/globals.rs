//! Redzones after static variables and string literals, and the constructor that tells the runtime of them.

use rustc_hash::FxHashMap;

use crate::instrument::Record;
use crate::instrument::runtime::{Runtime, add_initializer};
use crate::ir::{Data, Definition, Linkage, Module, Signature, Symbol, SymbolKind};

/// Before any priority that a program may use.
const PRIORITY: u16 = 99;

/// The alignment of a variable with its redzone, and the least size of a redzone.
const REDZONE: u64 = 32;

pub(super) fn protect(module: &mut Module) {
    let (word, runtime) = (module.target.pointer(), &mut Runtime::new(&mut module.symbols));
    let mut table = Record::new(word);
    let source = runtime.string(module.source.as_bytes());
    let (mut count, mut paths) = (0, FxHashMap::default());
    for symbol in runtime.symbols.keys() {
        let Some((size, padded)) = pad(runtime, symbol) else { continue };
        let data = &runtime.symbols[symbol];
        let name = match data.linkage {
            Linkage::Private => "<string literal>",
            _ => data.name.split('.').next().unwrap_or_default(),
        };
        let name = runtime.string(name.to_owned().as_bytes());
        let own = runtime.local_alias(symbol);
        table.address(own, 0).word(size).word(padded).address(name, 0).address(source, 0);
        // It has no dynamic initialiser.
        table.word(0);
        match runtime.symbols[symbol].origin.take() {
            Some(at) => {
                let path = *paths.entry(at.path).or_insert_with_key(|path| runtime.string(path.as_bytes()));
                let mut position = Record::new(word);
                position.address(path, 0).integer(4, at.line.into()).integer(4, at.column.into());
                table.address(runtime.data("position", position.finish(true), word.bytes()), 0)
            }
            None => table.word(0),
        };
        match indicator(runtime, symbol) {
            Some(indicator) => table.address(indicator, 0),
            None => table.word(u64::MAX),
        };
        count += 1;
    }
    let table = (count > 0).then(|| runtime.data("globals", table.finish(false), word.bytes()));
    let [start, stop] = ["register", "unregister"].map(|verb| {
        (verb == "register" || table.is_some()).then(|| {
            runtime.build(verb, Signature::default(), word, |runtime, b| {
                if verb == "register" {
                    runtime.call(b, "__asan_init", &[]);
                    runtime.call(b, "__asan_version_mismatch_check_v8", &[]);
                }
                if let Some(table) = table {
                    let args = [b.func.global(table, 0), b.constant(word, count)];
                    runtime.call(b, &format!("__asan_{verb}_globals"), &args);
                }
                b.ret(&[]);
            })
        })
    });
    start.into_iter().for_each(|f| add_initializer(module, f, PRIORITY, true));
    stop.into_iter().for_each(|f| add_initializer(module, f, PRIORITY, false));
}

/// A byte that is shared with any other definition of an external variable, by which the runtime finds that there are two.
fn indicator(runtime: &mut Runtime, variable: Symbol) -> Option<Symbol> {
    let data = Some(&runtime.symbols[variable]).filter(|data| !data.is_local())?;
    let (name, visibility, interposable) =
        (format!("__odr_asan.{}", data.name), data.visibility, data.interposable);
    let symbol = runtime.import(&name, SymbolKind::Object);
    let data = &mut runtime.symbols[symbol];
    (data.visibility, data.interposable) = (visibility, interposable);
    data.definition = Definition::Data(Data { size: 1, ..Data::default() });
    Some(symbol)
}

/// Gives a variable the redzone that it asks for, and says how large it is without and with it.
fn pad(runtime: &mut Runtime, symbol: Symbol) -> Option<(u64, u64)> {
    let symbol = &mut runtime.symbols[symbol];
    let (true, Definition::Data(data)) = (std::mem::take(&mut symbol.has_redzone), &mut symbol.definition)
    else {
        return None;
    };
    let size = data.size;
    data.size = (size + (size / 4).clamp(REDZONE, 1 << 18)).next_multiple_of(REDZONE);
    symbol.align = symbol.align.max(REDZONE as u32);
    Some((size, data.size))
}
