//! Redzones after static variables and string literals, and the constructor that tells the runtime of them.

use crate::instrument::Record;
use crate::instrument::runtime::{Runtime, add_initializer};
use crate::ir::{Definition, Linkage, Module, Signature, Symbol};

/// Before any priority that a program may use.
const PRIORITY: u16 = 99;

/// The alignment of a variable with its redzone, and the least size of a redzone.
const REDZONE: u64 = 32;

pub(super) fn protect(module: &mut Module) {
    let (word, runtime) = (module.target.pointer(), &mut Runtime::new(&mut module.symbols));
    let mut table = Record::new(word);
    let source = runtime.string(module.source.as_bytes());
    let mut count = 0;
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
        // It has no dynamic initialiser and no position, and is not checked for being defined twice.
        table.word(0).word(0).word(u64::MAX);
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
