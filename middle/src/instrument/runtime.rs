//! Adding symbols to a module, and calls and branches to its functions.

use rustc_hash::FxHashMap;

use crate::ir::{
    Block, Builder, CallFlags, Convention, Data, Definition, Function, Inst, Linkage, Module, Odds, Op,
    Param, Signature, Symbol, SymbolData, SymbolKind, Symbols, Type, Value,
};

/// A module's symbols, with an index of their names.
pub(super) struct Runtime<'m> {
    pub(super) symbols: &'m mut Symbols,
    by_name: FxHashMap<String, Symbol>,
}

impl<'m> Runtime<'m> {
    pub(super) fn new(symbols: &'m mut Symbols) -> Runtime<'m> {
        let by_name = symbols.iter().map(|(symbol, data)| (data.name.clone(), symbol)).collect();
        Runtime { symbols, by_name }
    }

    fn push(&mut self, data: SymbolData) -> Symbol {
        self.by_name.insert(data.name.clone(), self.symbols.next_key());
        self.symbols.push(data)
    }

    /// A symbol that a library defines.
    pub(super) fn import(&mut self, name: &str, kind: SymbolKind) -> Symbol {
        match self.by_name.get(name) {
            Some(&symbol) if !self.symbols[symbol].is_local() => return symbol,
            Some(&own) => self.symbols[own].name = format!("{name}.static"),
            None => {}
        }
        self.push(SymbolData::new(name, kind, Linkage::External))
    }

    pub(super) fn function(&mut self, name: &str) -> Symbol {
        self.import(name, SymbolKind::Function)
    }

    /// The dots in the name keep it apart from the program's.
    fn define(&mut self, stem: &str, data: SymbolData) -> Symbol {
        let mut names = (self.symbols.len()..).map(|number| format!("psicc.{stem}.{number}"));
        let name = names.find(|name| !self.by_name.contains_key(name)).expect("numbers never end");
        self.push(SymbolData { name, ..data })
    }

    pub(super) fn data(&mut self, stem: &str, data: Data, align: u32) -> Symbol {
        let blank = SymbolData::new("", SymbolKind::Object, Linkage::Private);
        self.define(stem, SymbolData { definition: Definition::Data(data), align, ..blank })
    }

    /// A name for this module's own definition of a symbol, which another module's may override.
    pub(super) fn local_alias(&mut self, symbol: Symbol) -> Symbol {
        if !self.symbols[symbol].interposable {
            return symbol;
        }
        let blank = SymbolData::new("", SymbolKind::Object, Linkage::Internal);
        self.define("own", SymbolData { definition: Definition::Alias(symbol), ..blank })
    }

    pub(super) fn string(&mut self, text: &[u8]) -> Symbol {
        let data =
            Data { size: text.len() as u64 + 1, bytes: text.to_vec(), read_only: true, ..Data::default() };
        self.data("text", data, 1)
    }

    /// Makes a local function, which the caller adds to the module.
    pub(super) fn build(
        &mut self,
        stem: &str,
        signature: Signature,
        pointer: Type,
        body: impl FnOnce(&mut Self, &mut Builder),
    ) -> Function {
        let blank = SymbolData::new("", SymbolKind::Function, Linkage::Internal);
        let symbol = self.define(stem, SymbolData { definition: Definition::Function, ..blank });
        let mut f = Function::new(symbol, signature, pointer);
        body(self, &mut Builder::new(&mut f, Block::ENTRY));
        f.tidy();
        f
    }

    /// Calls a library's function that gives nothing.
    pub(super) fn call(&mut self, b: &mut Builder, name: &str, args: &[Value]) {
        self.call_for(b, name, args, None);
    }

    pub(super) fn call_for(
        &mut self,
        b: &mut Builder,
        name: &str,
        args: &[Value],
        ty: Option<Type>,
    ) -> Option<Value> {
        let callee = b.func.global(self.function(name), 0);
        let signature = Signature { results: ty.into_iter().collect(), ..signature_of(b.func, args) };
        b.call(callee, signature, CallFlags::empty(), args).first().copied()
    }

    /// Turns a copy, a move or a fill into a call of the C library, which sanitisers intercept.
    pub(super) fn call_bulk(&mut self, b: &mut Builder, inst: &Inst) {
        let mut args = inst.args.clone();
        let name = match inst.op {
            Op::MemCopy(_) => "memcpy",
            Op::MemMove(_) => "memmove",
            _ => {
                args[1] = b.resize(args[1], Type::I32, false);
                "memset"
            }
        };
        self.call_for(b, name, &args, Some(b.func.pointer));
    }
}

pub(super) fn signature(params: &[Type], convention: Convention) -> Signature {
    Signature {
        params: params.iter().map(|&ty| Param::direct(ty)).collect(),
        convention,
        ..Signature::default()
    }
}

fn signature_of(f: &Function, args: &[Value]) -> Signature {
    Signature { params: args.iter().map(|&arg| Param::direct(f.ty(arg))).collect(), ..Signature::default() }
}

/// Calls one of the module's reporters.
pub(super) fn report(b: &mut Builder, reporter: Value, convention: Convention, args: &[Value]) {
    b.call(reporter, Signature { convention, ..signature_of(b.func, args) }, CallFlags::COLD, args);
}

/// Adds a function that runs before `main`, or after it, with this priority.
pub(super) fn add_initializer(module: &mut Module, f: Function, priority: u16, is_constructor: bool) {
    let list = if is_constructor { &mut module.constructors } else { &mut module.destructors };
    list.push((f.symbol, Some(priority)));
    module.functions.push(f);
}

/// Leaves the builder in a new block that is reached if the predicate holds, which is next to never. Gives the
/// block that is reached otherwise.
pub(super) fn if_rarely(b: &mut Builder, predicate: Value) -> Block {
    let (rare, usual) = (b.func.add_block(), b.func.add_block());
    b.branch(predicate, Odds::new(0.0), rare, usual);
    b.block = rare;
    usual
}

/// Goes on in `block`, to which the current block jumps.
pub(super) fn rejoin(b: &mut Builder, block: Block) {
    b.jump(block);
    b.block = block;
}

/// Lets `visit` add code, branches included, before each instruction but the φs. The instruction stays if `visit`
/// says so. The caller tidies the function.
pub(super) fn rebuild(f: &mut Function, mut visit: impl FnMut(&mut Builder, Value) -> bool) {
    for block in f.blocks.keys() {
        let (insts, succs) = (std::mem::take(&mut f[block].insts), std::mem::take(&mut f[block].succs));
        let mut b = Builder::new(f, block);
        for value in insts {
            b.loc = b.func[value].loc;
            if b.func[value].is_phi() || visit(&mut b, value) {
                b.func[value].block = b.block;
                b.func[b.block].insts.push(value);
            } else if !b.func[value].op.is_gone() {
                b.func.remove(value);
            }
        }
        let last = b.block;
        succs.iter().filter(|_| last != block).for_each(|&succ| f.rename_pred(succ, block, last));
        f[last].succs = succs;
    }
}

/// The instructions before which a function's exit code belongs: each return, or the tail call that the source
/// demands before it. Other tail calls become plain calls.
pub(super) fn exits(f: &mut Function) -> rustc_hash::FxHashSet<Value> {
    let mut exits = rustc_hash::FxHashSet::default();
    for block in f.blocks.keys() {
        let mut exit = f.terminator(block);
        if f[exit].op != Op::Return {
            continue;
        }
        for value in f[block].insts.clone() {
            match &mut f[value].op {
                Op::Call(_, flags) if flags.contains(CallFlags::MUST_TAIL) => exit = value,
                Op::Call(_, flags) => *flags -= CallFlags::TAIL,
                _ => {}
            }
        }
        exits.insert(exit);
    }
    exits
}
