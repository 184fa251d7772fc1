//! Adds counters to a module, and a destructor that appends them to the profile.
//!
//! The destructor needs nothing but `stdio`, so there is no library to link. Increments are not atomic:
//! threads may lose a few, which only blurs the odds.

use std::path::Path;

use super::{choices, format, heading, indirect_calls};
use crate::analysis;
use crate::ir::{
    Access, AliasClass, AliasTag, Block, Builder, CallFlags, Data, Definition, Function, FunctionFlags, Inst,
    IntCond, Linkage, Module, Odds, Op, Param, Relocation, RelocationTarget, Signature, Symbol, SymbolData,
    SymbolKind, Type, Value,
};

/// Lower than any that a program may use, so that the counts include its own destructors.
const PRIORITY: u16 = 100;

pub(super) fn instrument(module: &mut Module, path: &Path) {
    let headings: Vec<_> =
        module.functions.iter().map(|f| heading(f, &module.symbols[f.symbol].name)).collect();
    let (record, offsets) = format::blank_record(&headings);
    let (size, usage, pointer) = (record.len(), analysis::usage(module), module.target.pointer());
    let address = |(f, &offset): (&Function, &usize)| {
        let target = RelocationTarget::Symbol(f.symbol);
        (usage[f.symbol].escapes && module.symbols[f.symbol].linkage != Linkage::InlineOnly).then_some(
            Relocation { offset: offset as u64, size: (pointer.bits() / 8) as u8, target, addend: 0 },
        )
    };
    let relocations = module.functions.iter().zip(&offsets).filter_map(address).collect();
    let data = Data { runs: Vec::new(), size: size as u64, bytes: record, relocations, read_only: false };
    let table = add_symbol(module, "counters", SymbolKind::Object, Definition::Data(data));
    let tally = tally_function(module);
    for ((f, heading), offset) in module.functions.iter_mut().zip(headings).zip(offsets) {
        let offset = offset + 8;
        for (index, call) in indirect_calls(f).into_iter().enumerate() {
            let pairs =
                f.global(table, (offset + 8 * heading.counters as usize + index * format::CALL_SIZE) as i64);
            let (function, callee) = (f.global(tally.symbol, 0), f[call].args[0]);
            f.build_at(f[call].block, f.position(call), |b| {
                b.call(function, tally.signature.clone(), CallFlags::empty(), &[pairs, callee])
            });
        }
        let mut edges = Vec::new();
        for block in choices(f) {
            edges.extend(f[block].succs.iter().map(|&succ| (block, succ)));
        }
        count(f, Block::ENTRY, table, offset);
        for (index, (from, to)) in edges.into_iter().enumerate() {
            let block = if f[to].preds.len() == 1 { to } else { f.split_edge(from, to) };
            count(f, block, table, offset + 8 * (index + 1));
        }
        f.tidy();
    }
    module.functions.push(tally);
    add_writer(module, table, size, path);
}

/// Builds the function that counts a callee in the pairs of one indirect call. Addresses take pairs in the
/// order in which they come.
fn tally_function(module: &mut Module) -> Function {
    let (pointer, access) = (module.target.pointer(), Access::aligned(8));
    let symbol = add_symbol(module, "tally", SymbolKind::Function, Definition::Function);
    let signature =
        Signature { params: [Param::direct(pointer); 2].into_iter().collect(), ..Signature::default() };
    let mut f = Function::new(symbol, signature, pointer);
    f.flags |= FunctionFlags::NO_INLINE;
    let (pairs, callee) = (f.param(0), f.param(1));
    let b = &mut Builder::new(&mut f, Block::ENTRY);
    for index in 0..format::CALLEES {
        let pair = b.binary_imm(Op::PtrAdd, pairs, 16 * index as i64);
        let (found, other) = (b.func.add_block(), b.func.add_block());
        if index + 1 < format::CALLEES {
            let known = b.load(pointer, pair, access);
            let (is_free, is_same) = (b.icmp_imm(IntCond::Eq, known, 0), b.icmp(IntCond::Eq, known, callee));
            let is_its = b.binary(Op::Or, is_free, is_same);
            b.branch(is_its, Odds::UNKNOWN, found, other);
            b.block = found;
            b.store(pair, callee, access);
        }
        let count = b.binary_imm(Op::PtrAdd, pair, 8);
        let old = b.load(Type::I64, count, access);
        let new = b.binary_imm(Op::Add, old, 1);
        b.store(count, new, access);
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

/// The dot in the name keeps it apart from the program's.
fn add_symbol(module: &mut Module, name: &str, kind: SymbolKind, definition: Definition) -> Symbol {
    let data = SymbolData::new(format!("psicc_profile.{name}"), kind, Linkage::Internal);
    module.symbols.push(SymbolData { definition, align: 8, ..data })
}

fn add_string(module: &mut Module, name: &str, bytes: Vec<u8>) -> Symbol {
    let data = Data {
        runs: Vec::new(),
        size: bytes.len() as u64 + 1,
        bytes,
        relocations: Vec::new(),
        read_only: true,
    };
    add_symbol(module, name, SymbolKind::Object, Definition::Data(data))
}

/// Calls a function of the C library, and gives its result if one is wanted.
fn call(
    module: &mut Module,
    b: &mut Builder,
    name: &str,
    args: &[Value],
    result: Option<Type>,
) -> Option<Value> {
    let mut declared = module.symbols.iter().find(|(_, data)| data.name == name).map(|(symbol, _)| symbol);
    // A file that does not include `stdio.h` may have a static of its own by that name.
    if let Some(own) = declared.take_if(|symbol| module.symbols[*symbol].linkage == Linkage::Internal) {
        module.symbols[own].name = format!("{name}.static");
    }
    let symbol = declared.unwrap_or_else(|| {
        module.symbols.push(SymbolData::new(name, SymbolKind::Function, Linkage::External))
    });
    let params = args.iter().map(|&arg| Param::direct(b.func.ty(arg))).collect();
    let signature = Signature { params, results: result.into_iter().collect(), ..Signature::default() };
    let callee = b.func.global(symbol, 0);
    b.call(callee, signature, CallFlags::empty(), args).first().copied()
}

/// Builds a loop that copies the `size` bytes of `table` to `record`, and puts their checksum after them.
/// It is taken of a copy because other threads may still be counting.
fn seal(b: &mut Builder, table: Value, record: Value, size: usize) {
    let (copying, copied) = (b.func.add_block(), b.func.add_block());
    b.jump(copying);
    b.block = copying;
    let [offset, sum] = [b.func.pointer, Type::I64].map(|ty| {
        let zero = b.constant(ty, 0);
        b.emit(Op::Phi, ty, &[zero])
    });
    let [from, to] = [table, record].map(|base| b.binary(Op::PtrAdd, base, offset));
    let word = b.load(Type::I64, from, Access::aligned(8));
    b.store(to, word, Access::aligned(8));
    let scaled = b.binary_imm(Op::Mul, sum, format::CHECKSUM_FACTOR as i64);
    let (next_offset, next_sum) = (b.binary_imm(Op::Add, offset, 8), b.binary(Op::Add, scaled, word));
    b.func[offset].args.push(next_offset);
    b.func[sum].args.push(next_sum);
    let goes_on = b.icmp_imm(IntCond::Ne, next_offset, size as i64);
    b.branch(goes_on, Odds::UNKNOWN, copying, copied);
    b.block = copied;
    b.store(to, next_sum, Access::aligned(8).advanced(8));
}

fn add_writer(module: &mut Module, table: Symbol, size: usize, path: &Path) {
    let blank = Data {
        runs: Vec::new(),
        size: size as u64 + 8,
        bytes: Vec::new(),
        relocations: Vec::new(),
        read_only: false,
    };
    let record = add_symbol(module, "record", SymbolKind::Object, Definition::Data(blank));
    let pointer = module.target.pointer();
    let path = add_string(module, "path", path.as_os_str().as_encoded_bytes().to_vec());
    let mode = add_string(module, "mode", b"ab".to_vec());
    let writer = add_symbol(module, "write", SymbolKind::Function, Definition::Function);
    let mut f = Function::new(writer, Signature::default(), pointer);
    let [path, mode, table, record] = [path, mode, table, record].map(|symbol| f.global(symbol, 0));
    let [null, one, length] = [0, 1, size as i64 + 8].map(|number| f.constant(pointer, number));
    let [opened, done, failed] = [(); 3].map(|()| f.add_block());

    let b = &mut Builder::new(&mut f, Block::ENTRY);
    let file = call(module, b, "fopen", &[path, mode], Some(pointer)).expect("a result was asked for");
    let is_open = b.icmp(IntCond::Ne, file, null);
    b.branch(is_open, Odds::UNKNOWN, opened, failed);
    b.block = opened;
    seal(b, table, record, size);
    // Without a buffer the record is one write, so runs at the same time do not mix theirs.
    call(module, b, "setbuf", &[file, null], None);
    let written = call(module, b, "fwrite", &[record, one, length, file], Some(pointer)).expect("a result");
    let status = call(module, b, "fclose", &[file], Some(Type::I32)).expect("a result");
    let (is_whole, is_closed) = (b.icmp(IntCond::Eq, written, length), b.icmp_imm(IntCond::Eq, status, 0));
    let is_safe = b.binary(Op::And, is_whole, is_closed);
    b.branch(is_safe, Odds::UNKNOWN, done, failed);
    b.block = done;
    b.ret(&[]);
    b.block = failed;
    call(module, b, "perror", &[path], None);
    b.ret(&[]);

    f.tidy();
    module.functions.push(f);
    module.destructors.push((writer, Some(PRIORITY)));
}
