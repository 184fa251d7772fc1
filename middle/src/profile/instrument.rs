//! Adds counters and tallies to a module, and the [destructor](super::writer) that adds them to the profile.
//!
//! Increments are not atomic: threads may lose a few, which only blurs the odds.

use std::path::Path;

use super::format::{self, Layout};
use super::writer::{add_symbol, add_writer};
use super::{choices, heading, indirect_calls, watched_operand};
use crate::analysis;
use crate::ir::{
    Access, AliasClass, AliasTag, Block, Builder, CallFlags, Data, Definition, Function, FunctionFlags, Inst,
    IntCond, Linkage, Module, Odds, Op, Param, Relocation, RelocationTarget, Signature, Symbol, SymbolKind,
    Type, Value,
};

pub(super) fn instrument(module: &mut Module, path: &Path) {
    let values = |f: &Function| f.placed().filter(|&value| watched_operand(f, value).is_some()).count();
    let headings: Vec<_> =
        module.functions.iter().map(|f| (heading(f, &module.symbols[f.symbol].name), values(f))).collect();
    let (bytes, layout) = format::blank_record(&headings);
    let (usage, size) = (analysis::usage(module), module.target.pointer().bytes() as u8);
    let address = |(f, offset): (&Function, usize)| {
        let is_called_indirectly =
            usage[f.symbol].escapes && module.symbols[f.symbol].linkage != Linkage::InlineOnly;
        let target = RelocationTarget::Symbol(f.symbol);
        is_called_indirectly.then_some(Relocation { offset: offset as u64, size, target, addend: 0 })
    };
    let offsets = (Layout::FIRST_ADDRESS..).step_by(Layout::FUNCTION_BYTES);
    let relocations = module.functions.iter().zip(offsets).filter_map(address).collect();
    let data = Data { size: layout.end as u64, bytes, relocations, ..Data::default() };
    let table = add_symbol(module, "counters", SymbolKind::Object, Definition::Data(data));
    let tally = tally_function(module);
    let (mut counters, mut tallies) = (layout.counters, layout.tallies);
    for (f, (heading, values)) in module.functions.iter_mut().zip(headings) {
        add_tallies(f, &tally, table, tallies);
        let mut edges = Vec::new();
        for block in choices(f) {
            edges.extend(f[block].succs.iter().map(|&succ| (block, succ)));
        }
        count(f, Block::ENTRY, table, counters);
        for (index, (from, to)) in edges.into_iter().enumerate() {
            let block = if f[to].preds.len() == 1 { to } else { f.split_edge(from, to) };
            count(f, block, table, counters + 8 * (index + 1));
        }
        f.tidy();
        counters += 8 * heading.counters as usize;
        tallies += format::TALLY_BYTES * (heading.calls as usize + values);
    }
    add_writer(module, table, layout, &tally, path);
    module.functions.push(tally);
}

/// Tallies the callee of each indirect call, and each watched value, in the tallies from `start` on.
fn add_tallies(f: &mut Function, tally: &Function, table: Symbol, start: usize) {
    let calls = indirect_calls(f).into_iter().map(|call| (call, 0));
    let values = f.placed().filter_map(|value| Some((value, watched_operand(f, value)?)));
    let offsets = (start..).step_by(format::TALLY_BYTES);
    let sites: rustc_hash::FxHashMap<Value, _> =
        calls.chain(values).zip(offsets).map(|(it, at)| (it.0, (it.1, at))).collect();
    let tally_before = |b: &mut Builder, site: Value| {
        let (inst, (operand, offset)) = (b.func[site].clone(), sites[&site]);
        let [function, pairs, origin] =
            [(tally.symbol, 0), (table, offset), (table, 0)].map(|it| b.func.global(it.0, it.1 as i64));
        let key = if operand == 0 { b.binary(Op::Sub, inst.args[0], origin) } else { inst.args[operand] };
        let (key, one) = (b.resize(key, Type::I64, false), b.constant(Type::I64, 1));
        b.call(function, tally.signature.clone(), CallFlags::empty(), &[pairs, key, one]);
        b.func.append(b.block, inst)
    };
    f.expand(|_, value| sites.contains_key(&value), tally_before);
}

/// Builds the function that adds an amount to a key's count in a tally. Keys take pairs in the order in which they come.
fn tally_function(module: &mut Module) -> Function {
    let (pointer, access) = (module.target.pointer(), Access::aligned(8));
    let symbol = add_symbol(module, "tally", SymbolKind::Function, Definition::Function);
    let params = [pointer, Type::I64, Type::I64].into_iter().map(Param::direct).collect();
    let mut f = Function::new(symbol, Signature { params, ..Signature::default() }, pointer);
    f.flags |= FunctionFlags::NO_INLINE | FunctionFlags::UNIQUE;
    let (pairs, key, amount) = (f.param(0), f.param(1), f.param(2));
    let b = &mut Builder::new(&mut f, Block::ENTRY);
    for index in 0..format::PAIRS {
        let pair = b.binary_imm(Op::PtrAdd, pairs, 16 * index as i64);
        let old = b.load(Type::I64, pair, access.advanced(8));
        let (found, other) = (b.func.add_block(), b.func.add_block());
        if index + 1 < format::PAIRS {
            let known = b.load(Type::I64, pair, access);
            let (is_free, is_same) = (b.icmp_imm(IntCond::Eq, old, 0), b.icmp(IntCond::Eq, known, key));
            let is_its = b.binary(Op::Or, is_free, is_same);
            b.branch(is_its, Odds::UNKNOWN, found, other);
            b.block = found;
            b.store(pair, key, access);
        }
        let new = b.binary(Op::Add, old, amount);
        b.store(pair, new, access.advanced(8));
        b.ret(&[]);
        b.block = other;
    }
    f.tidy();
    f
}

/// Increments a counter at the start of the block.
fn count(f: &mut Function, block: Block, table: Symbol, offset: usize) {
    let (address, one) = (f.global(table, offset as i64), f.constant(Type::I64, 1));
    let access = Access { tag: AliasTag { class: AliasClass::Long, ..AliasTag::ANY }, ..Access::aligned(8) };
    let position = f.phis(block).count();
    let old = f.insert(block, position, Inst::new(Op::Load(access), Type::I64, &[address]));
    let new = f.insert(block, position + 1, Inst::new(Op::Add, Type::I64, &[old, one]));
    f.insert(block, position + 2, Inst::new(Op::Store(access), Type::Void, &[address, new]));
}
