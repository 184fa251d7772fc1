//! Calls that tell a tracer, a profiler or a fuzzer where a program is: `-finstrument-functions`, `-pg` and
//! `-fsanitize-coverage=`.

use super::Record;
use super::runtime::{Runtime, add_initializer, exits, rebuild};
use crate::ir::{
    Access, Block, Builder, Data, Definition, Function, Hooks, Module, Op, RelocationTarget, Signature,
    Switches, Symbol, Type, Value,
};

/// Before the sanitisers' constructors and the program's.
const PRIORITY: u16 = 2;

fn hooks_of(f: &Function) -> Hooks {
    f.attributes.instrumentation.hooks
}

/// Lets `add` work on each function that has any of these hooks.
fn for_each(module: &mut Module, hooks: Hooks, mut add: impl FnMut(&mut Function, &mut Runtime)) {
    let mut functions = module.functions.iter_mut().filter(|f| hooks_of(f).intersects(hooks)).peekable();
    if functions.peek().is_some() {
        let runtime = &mut Runtime::new(&mut module.symbols);
        for f in functions {
            add(f, runtime);
            f.attributes.instrumentation.hooks -= hooks;
        }
    }
}

/// `-finstrument-functions`. It comes before inlining, so an inlined call is announced too.
pub(super) fn announce_calls(module: &mut Module) {
    for_each(module, Hooks::ENTRY_AND_EXIT, |f, runtime| {
        let (exits, function, mut caller) = (exits(f), f.global(f.symbol, 0), None);
        rebuild(f, |b, value| {
            let caller = *caller.get_or_insert_with(|| {
                let caller = b.emit(Op::ReturnAddress, b.func.pointer, &[]);
                runtime.call(b, "__cyg_profile_func_enter", &[function, caller]);
                caller
            });
            if exits.contains(&value) {
                runtime.call(b, "__cyg_profile_func_exit", &[function, caller]);
            }
            true
        });
    });
}

/// `-pg`. `mcount` finds the function's caller through its frame pointer.
pub(super) fn call_mcount(module: &mut Module) {
    let is_due =
        |f: &&mut Function| hooks_of(f).contains(Hooks::MCOUNT) && f.attributes.profiler_call.is_plain();
    let mut functions = module.functions.iter_mut().filter(is_due).peekable();
    if functions.peek().is_none() {
        return;
    }
    let mut runtime = Runtime::new(&mut module.symbols);
    for f in functions {
        f.attributes.instrumentation.hooks -= Hooks::MCOUNT;
        f.attributes.switches.set(Switches::OMIT_FRAME_POINTER, false);
        f.build_at(Block::ENTRY, 0, |b| {
            b.loc = b.func.loc;
            runtime.call(b, "mcount", &[])
        });
    }
}

/// An array with an element for each block, which a fuzzer's runtime is told of at the start.
struct Table {
    hook: Hooks,
    element: u64,
    initializer: &'static str,
    symbol: Option<Symbol>,
    size: u64,
}

impl Table {
    fn next(&mut self, b: &mut Builder, runtime: &mut Runtime) -> Option<Value> {
        if !hooks_of(b.func).contains(self.hook) {
            return None;
        }
        let symbol = *self.symbol.get_or_insert_with(|| runtime.data("blocks", Data::default(), 8));
        self.size += self.element;
        runtime.symbols[symbol].definition = Definition::Data(Data { size: self.size, ..Data::default() });
        Some(b.func.global(symbol, (self.size - self.element) as i64))
    }
}

/// `-fsanitize-coverage=`. Critical edges get blocks of their own, so that blocks tell edges apart. Says whether any
/// function asked for it.
pub(super) fn trace_for_fuzzer(module: &mut Module) -> bool {
    let is_wanted = module.functions.iter().any(|f| hooks_of(f).intersects(Hooks::FOR_FUZZERS));
    let table = |hook, element, initializer| Table { hook, element, initializer, symbol: None, size: 0 };
    let mut guards = table(Hooks::TRACE_PC_GUARD, 4, "__sanitizer_cov_trace_pc_guard_init");
    let mut counters = table(Hooks::INLINE_8BIT_COUNTERS, 1, "__sanitizer_cov_8bit_counters_init");
    let mut places = Record::new(module.target.pointer());
    for_each(module, Hooks::FOR_FUZZERS, |f, runtime| {
        // A hook finds its block by its return address.
        f.attributes.switches.set(Switches::SIBLING_CALLS, false);
        for block in f.blocks.keys().filter(|&block| f[block].succs.len() > 1).collect::<Vec<_>>() {
            for succ in f[block].succs.clone() {
                if f[succ].preds.len() > 1 {
                    f.split_edge(block, succ);
                }
            }
        }
        let mut current = None;
        rebuild(f, |b, value| {
            if current.replace(b.block) != Some(b.block) && b.func[value].op != Op::Unreachable {
                if hooks_of(b.func).contains(Hooks::PC_TABLE)
                    && hooks_of(b.func).intersects(guards.hook | counters.hook)
                {
                    list_block(b, &mut places);
                }
                if hooks_of(b.func).contains(Hooks::TRACE_PC) {
                    runtime.call(b, "__sanitizer_cov_trace_pc", &[]);
                }
                if let Some(guard) = guards.next(b, runtime) {
                    runtime.call(b, "__sanitizer_cov_trace_pc_guard", &[guard]);
                }
                if let Some(counter) = counters.next(b, runtime) {
                    let old = b.load(Type::I8, counter, Access::default());
                    let new = b.binary_imm(Op::Add, old, 1);
                    b.store(counter, new, Access::default());
                }
            }
            trace_operands(b, runtime, value);
            true
        });
        f.tidy();
    });
    let (word, size) = (module.target.pointer(), places.size() as u64);
    let symbol = (size > 0)
        .then(|| Runtime::new(&mut module.symbols).data("places", places.finish(true), word.bytes()));
    let places = Table { symbol, size, ..table(Hooks::PC_TABLE, 0, "__sanitizer_cov_pcs_init") };
    for Table { initializer, symbol, size, .. } in [guards, counters, places] {
        let Some(symbol) = symbol else { continue };
        let start = Runtime::new(&mut module.symbols).build(
            "start_tracing",
            Signature::default(),
            word,
            |runtime, b| {
                let ends = [0, size as i64].map(|offset| b.func.global(symbol, offset));
                runtime.call(b, initializer, &ends);
                b.ret(&[]);
            },
        );
        add_initializer(module, start, PRIORITY, true);
    }
    is_wanted
}

/// Adds the current block's address to the table of `pc-table`, and whether a function starts there. A block that the
/// optimiser later merges with another is given its function's address.
fn list_block(b: &mut Builder, places: &mut Record) {
    match b.block {
        Block::ENTRY => places.address(b.func.symbol, 0).word(1),
        block => places
            .relocated(RelocationTarget::Label(b.func.symbol, b.func.labels.push(block.into())), 0)
            .word(0),
    };
}

/// Tells the fuzzer what is compared, divided by or called.
fn trace_operands(b: &mut Builder, runtime: &mut Runtime, value: Value) {
    let hooks = hooks_of(b.func);
    match (b.func[value].op, &b.func[value].args[..]) {
        (Op::Call(..), &[callee, ..])
            if hooks.contains(Hooks::INDIRECT_CALLS) && b.func.callee(value).is_none() =>
        {
            runtime.call(b, "__sanitizer_cov_trace_pc_indir", &[callee]);
        }
        (Op::SDiv | Op::UDiv | Op::SRem | Op::URem, &[_, divisor])
            if hooks.contains(Hooks::TRACE_DIV)
                && b.func.as_const(divisor).is_none()
                && matches!(b.func.ty(divisor), Type::I32 | Type::I64) =>
        {
            runtime.call(b, &format!("__sanitizer_cov_trace_div{}", b.func.ty(divisor).bytes()), &[divisor]);
        }
        _ if !hooks.contains(Hooks::TRACE_CMP) => {}
        (Op::ICmp(_), &[left, right]) if b.func.ty(left).is_int() => {
            let (ty, is_constant) = (b.func.ty(left), b.func.as_const(right).is_some());
            // A constant comes first.
            let (kind, pair) =
                if is_constant { ("const_cmp", [right, left]) } else { ("cmp", [left, right]) };
            let pair = pair.map(|operand| b.resize(operand, ty.max(Type::I32), false));
            runtime.call(b, &format!("__sanitizer_cov_trace_{kind}{}", ty.bytes()), &pair);
        }
        (Op::Switch(id), &[tested]) => {
            let ty = b.func.ty(tested);
            let mut cases: Vec<u64> =
                b.func.switches[id].cases.iter().map(|case| ty.unsigned(case.0)).collect();
            cases.sort_unstable();
            let mut table = Record::new(b.func.pointer);
            [cases.len() as u64, ty.bits().into()]
                .into_iter()
                .chain(cases)
                .for_each(|it| _ = table.integer(8, it));
            let args = [
                b.resize(tested, Type::I64, false),
                b.func.global(runtime.data("cases", table.finish(true), 8), 0),
            ];
            runtime.call(b, "__sanitizer_cov_trace_switch", &args);
        }
        _ => {}
    }
}
