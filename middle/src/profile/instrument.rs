//! Adds counters to a module, and a destructor that appends them to the profile.
//!
//! The destructor needs nothing but `stdio`, so there is no library to link. Increments are not atomic:
//! threads may lose a few, which only blurs the odds.

use std::path::Path;

use super::{choices, format, heading};
use crate::ir::{
    Access, AliasClass, AliasTag, Block, Builder, CallFlags, Data, Definition, Function, Inst, IntCond,
    Linkage, Module, Odds, Op, Param, Signature, Symbol, SymbolData, SymbolKind, Type, Value,
};

/// Lower than any that a program may use, so that the counts include its own destructors.
const PRIORITY: u16 = 100;

pub(super) fn instrument(module: &mut Module, path: &Path) {
    let headings: Vec<_> =
        module.functions.iter().map(|f| heading(f, &module.symbols[f.symbol].name)).collect();
    let (record, offsets) = format::blank_record(&headings);
    let size = record.len();
    let table = add_object(module, "counters", record, false);
    for (f, offset) in module.functions.iter_mut().zip(offsets) {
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
    add_writer(module, table, size, path);
}

/// Increments a counter at the start of the block.
fn count(f: &mut Function, block: Block, table: Symbol, offset: usize) {
    let (address, one) = (f.global(table, offset as i64), f.constant(Type::I64, 1));
    let access = Access { tag: AliasTag { class: AliasClass::Long, member: 0 }, ..Access::aligned(8) };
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

fn add_object(module: &mut Module, name: &str, bytes: Vec<u8>, read_only: bool) -> Symbol {
    let data = Data { size: bytes.len() as u64 + 1, bytes, relocations: Vec::new(), read_only };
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
    let signature = Signature { params, results: result.into_iter().collect(), variadic: false };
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
    let blank = Data { size: size as u64 + 8, bytes: Vec::new(), relocations: Vec::new(), read_only: false };
    let record = add_symbol(module, "record", SymbolKind::Object, Definition::Data(blank));
    let pointer = module.target.pointer();
    let path = add_object(module, "path", path.as_os_str().as_encoded_bytes().to_vec(), true);
    let mode = add_object(module, "mode", b"ab".to_vec(), true);
    let writer = add_symbol(module, "write", SymbolKind::Function, Definition::Function);
    let mut f = Function::new(writer, Signature::default(), pointer);
    let [path, mode, table, record] = [path, mode, table, record].map(|symbol| f.global(symbol, 0));
    let [null, one, length] = [0, 1, size as i64 + 8].map(|number| f.constant(pointer, number));
    let (opened, failed) = (f.add_block(), f.add_block());

    let b = &mut Builder::new(&mut f, Block::ENTRY);
    let file = call(module, b, "fopen", &[path, mode], Some(pointer)).expect("a result was asked for");
    let is_open = b.icmp(IntCond::Ne, file, null);
    b.branch(is_open, Odds::UNKNOWN, opened, failed);
    b.block = opened;
    seal(b, table, record, size);
    // Without a buffer the record is one write, so runs at the same time do not mix theirs.
    call(module, b, "setbuf", &[file, null], None);
    call(module, b, "fwrite", &[record, one, length, file], None);
    call(module, b, "fclose", &[file], None);
    b.ret(&[]);
    b.block = failed;
    call(module, b, "perror", &[path], None);
    b.ret(&[]);

    f.tidy();
    module.functions.push(f);
    module.destructors.push((writer, Some(PRIORITY)));
}
