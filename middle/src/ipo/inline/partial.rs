//! Partial inlining. A function that is too large to inline may begin with a few tests, after which it mostly returns
//! at once. Its frequent calls get a copy of those tests and of that fast path.
//!
//! The tests change nothing, so where they fail the copy simply calls the whole function, which repeats them. That
//! needs no outlining, and costs the slow path a few instructions.

use cranelift_entity::SecondaryMap;

use super::compatible::attributes_agree;
use super::forecast::size_of;
use super::{can_be_copied, fits, growth_limit, size};
use crate::analysis::{Dominators, Frequencies, Loops};
use crate::ir::{
    Block, Builder, CallFlags, Definition, Effects, Function, FunctionFlags, Level, Linkage, Module, Op,
    Passing, Switches, SymbolData, SymbolKind, Value,
};
use crate::pass::ModuleContext;

/// The most that the tests and the fast path may have together, and the least share of the calls that must take it.
const LARGEST_START: i32 = 16;
const LEAST_SHARE: f32 = 0.6;
/// How often a call must run for one run of its caller, where no profile says how hot that is.
const OFTEN: f32 = 2.0;

#[derive(Clone, Copy, PartialEq, Default)]
enum Part {
    #[default]
    Slow,
    /// It changes nothing, and only tests lead to it.
    Test,
    /// It calls nothing, and all paths from it return without a loop.
    Fast,
}

type Parts = SecondaryMap<Block, Part>;

fn frequencies(f: &Function) -> Frequencies {
    Frequencies::compute(f, &Loops::compute(f, &Dominators::compute(f)))
}

pub(crate) fn inline_partially(module: &mut Module, context: &mut ModuleContext) {
    let (level, machine) = (context.options.tuning.level, module.target.machine());
    if !matches!(level, Level::O2 | Level::O3) || context.options.inlines_only_on_demand {
        return;
    }
    let census = context.census(module);
    let is_known = |f: &Function| module.symbols[f.symbol].is_final() && census.usage[f.symbol].calls > 1;
    let divided: Vec<Option<Parts>> =
        module.functions.iter().map(|f| is_known(f).then(|| divide(f))?).collect();
    let mut calls = Vec::new();
    for (index, f) in module.functions.iter().enumerate() {
        let may_grow = matches!(f.attributes.level, None | Some(Level::O2 | Level::O3))
            && f.attributes.switches.allows(Switches::INLINE)
            && !f
                .flags
                .intersects(FunctionFlags::COLD | FunctionFlags::REENTERED | FunctionFlags::ALWAYS_INLINE);
        if !may_grow || census.named_by(index).iter().all(|&callee| divided[callee].is_none()) {
            continue;
        }
        let frequencies = frequencies(f);
        for (call, body) in f.placed().filter_map(|call| Some((call, census.bodies[f.callee(call)?]?))) {
            let (callee, frequency) = (&module.functions[body], frequencies.block(f[call].block));
            if divided[body].is_some()
                && body != index
                && f.heat.map_or(frequency >= OFTEN, |heat| heat * frequency >= 1.0)
                && size(callee) > growth_limit(level, callee.flags, f.measured_heat(), frequency)
                && fits(f, call, &callee.signature)
                && attributes_agree(f, callee, machine)
            {
                calls.push((index, call, body));
            }
        }
    }
    let mut starts = vec![None; divided.len()];
    for &(index, call, body) in &calls {
        let start = *starts[body].get_or_insert_with(|| {
            let mut start =
                start_of(&module.functions[body], divided[body].as_ref().expect("it was checked"));
            let name = format!("{}.start.{}", module.symbols[start.symbol].name, module.symbols.len());
            let data = SymbolData::new(name, SymbolKind::Function, Linkage::Internal);
            start.symbol = module.symbols.push(SymbolData { definition: Definition::Function, ..data });
            module.functions.push_mut(start).symbol
        });
        let f = &mut module.functions[index];
        f[call].args[0] = f.global(start, 0);
    }
    if !calls.is_empty() {
        context.forget_census();
    }
}

/// The part that each block is in, if the function has a fast path that is worth a copy.
fn divide(f: &Function) -> Option<Parts> {
    let is_plain =
        !f.signature.variadic && f.signature.params.iter().all(|param| param.passing == Passing::Direct);
    if !is_plain
        || f.blocks.len() < 3
        || f.flags.intersects(FunctionFlags::ALWAYS_INLINE | FunctionFlags::COLD)
    {
        return None;
    }
    let is_simple = |value: Value| {
        let is_framed = f[value].args.iter().any(|&arg| matches!(f[arg].op, Op::Slot(_)));
        !is_framed && !matches!(f[value].op, Op::Call(..) | Op::Asm(..) | Op::Alloca(_) | Op::Unreachable)
    };
    let is_short = |block: Block| {
        f[block].insts.len() <= LARGEST_START as usize && f[block].insts.iter().copied().all(is_simple)
    };
    let changes_nothing = |&value: &Value| {
        f[value].op.is_terminator() || !f[value].effects().intersects(Effects::WRITES | Effects::KEPT)
    };
    is_short(Block::ENTRY).then_some(())?;
    let mut parts = Parts::new();
    for (block, data) in f.blocks.iter().rev() {
        if data.succs.iter().all(|&succ| parts[succ] == Part::Fast) && is_short(block) {
            parts[block] = Part::Fast;
        }
    }
    for (block, data) in &f.blocks {
        let follows_tests = data.preds.iter().all(|&pred| parts[pred] == Part::Test);
        if parts[block] == Part::Slow
            && follows_tests
            && is_short(block)
            && data.insts.iter().all(changes_nothing)
        {
            parts[block] = Part::Test;
        }
    }
    // A test is of use only if it may lead to the fast path.
    for (block, data) in f.blocks.iter().rev() {
        if parts[block] == Part::Test && data.succs.iter().all(|&succ| parts[succ] == Part::Slow) {
            parts[block] = Part::Slow;
        }
    }
    (parts[Block::ENTRY] == Part::Test).then_some(())?;
    let (mut is_copied, mut copied_size) = (SecondaryMap::<Block, bool>::new(), 0);
    for (block, data) in f.blocks.iter().filter(|&(block, _)| parts[block] != Part::Slow) {
        is_copied[block] = block == Block::ENTRY || data.preds.iter().any(|&pred| is_copied[pred]);
        copied_size +=
            data.insts.iter().filter(|_| is_copied[block]).map(|&it| size_of(f, &f[it])).sum::<i32>();
    }
    (copied_size <= LARGEST_START && can_be_copied(f) && f.attributes.level != Some(Level::O0))
        .then_some(())?;
    let (frequencies, mut share) = (frequencies(f), 0.0);
    for (block, data) in f.blocks.iter().filter(|&(block, _)| parts[block] == Part::Test) {
        let fast = data.succs.iter().enumerate().filter(|&(_, &succ)| parts[succ] == Part::Fast);
        share += fast.map(|(index, _)| frequencies.edge(block, index)).sum::<f32>();
    }
    (share >= LEAST_SHARE).then_some(parts)
}

/// A copy of the function in which every slow block calls the function instead.
fn start_of(whole: &Function, parts: &Parts) -> Function {
    let mut f = whole.clone();
    f.flags = FunctionFlags::ALWAYS_INLINE;
    // What `restrict` promises holds within one run, and the call is another.
    f.signature.params.iter_mut().for_each(|param| param.restrict = false);
    let (callee, signature) = (f.global(whole.symbol, 0), f.signature.clone());
    let args: Vec<Value> = (0..signature.params.len()).map(|index| f.param(index)).collect();
    let follows_test = |&block: &Block| whole[block].preds.iter().any(|&pred| parts[pred] == Part::Test);
    let slow: Vec<Block> =
        whole.blocks.keys().filter(|&block| parts[block] == Part::Slow).filter(follows_test).collect();
    slow.iter().for_each(|&block| f.fold_to_unreachable(block));
    for block in slow {
        let loc = f[f[block].insts[0]].loc;
        std::mem::take(&mut f[block].insts).into_iter().for_each(|value| f.remove(value));
        let mut b = Builder { func: &mut f, block, loc };
        let results = b.call(callee, signature.clone(), CallFlags::empty(), &args);
        b.ret(&results);
    }
    f.tidy();
    f.compact();
    f
}
