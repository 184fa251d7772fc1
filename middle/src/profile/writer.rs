//! Builds the destructor that adds a run's counts to the profile. It needs nothing but `stdio`, so there is no library
//! to link.
//!
//! If the file's last record is sound and is of this very build, the counts are added to it in place. Otherwise they are
//! appended. Where the system has `flock`, runs that end together take turns.

use std::ops::Range;
use std::path::Path;

use super::format::{CHECKSUM_FACTOR, Layout, PAIRS, TALLY_BYTES};
use crate::ir::{
    Access, Block, Builder, Bulk, CallFlags, Data, Definition, Function, IntCond, Linkage, Module, Odds, Op,
    Param, Signature, Symbol, SymbolData, SymbolKind, Type, Value,
};

/// Lower than any that a program may use, so that the counts include its own destructors.
const PRIORITY: u16 = 100;
const SEEK_END: i64 = 2;
const LOCK_EX: i64 = 2;

/// The dot in the name keeps it apart from the program's.
pub(super) fn add_symbol(
    module: &mut Module,
    name: &str,
    kind: SymbolKind,
    definition: Definition,
) -> Symbol {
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

fn word(b: &mut Builder, record: Value, offset: Value) -> Value {
    let address = b.binary(Op::PtrAdd, record, offset);
    b.load(Type::I64, address, Access::aligned(8))
}

fn set_word(b: &mut Builder, record: Value, offset: Value, word: Value) {
    let address = b.binary(Op::PtrAdd, record, offset);
    b.store(address, word, Access::aligned(8));
}

/// Builds a loop over some offsets. `body` gets the offset and what it gave the time before, at first zero.
fn fold(
    b: &mut Builder,
    offsets: Range<usize>,
    step: usize,
    body: impl FnOnce(&mut Builder, Value, Value) -> Value,
) -> Value {
    let (start, zero) = (b.constant(b.func.pointer, offsets.start as i64), b.constant(Type::I64, 0));
    if offsets.is_empty() {
        return zero;
    }
    let (again, done) = (b.func.add_block(), b.func.add_block());
    b.jump(again);
    b.block = again;
    let (offset, carried) = (b.emit(Op::Phi, b.func.pointer, &[start]), b.emit(Op::Phi, Type::I64, &[zero]));
    let result = body(b, offset, carried);
    let next = b.binary_imm(Op::Add, offset, step as i64);
    b.func[offset].args.push(next);
    b.func[carried].args.push(result);
    let goes_on = b.icmp_imm(IntCond::Ult, next, offsets.end as i64);
    b.branch(goes_on, Odds::UNKNOWN, again, done);
    b.block = done;
    result
}

/// Goes on if the condition holds, and to `otherwise` if not.
fn require(b: &mut Builder, condition: Value, otherwise: Block) {
    let next = b.func.add_block();
    b.branch(condition, Odds::UNKNOWN, next, otherwise);
    b.block = next;
}

fn checksum(b: &mut Builder, record: Value, layout: Layout) -> Value {
    fold(b, 0..layout.end, 8, |b, offset, sum| {
        let (scaled, word) = (b.binary_imm(Op::Mul, sum, CHECKSUM_FACTOR as i64), word(b, record, offset));
        b.binary(Op::Add, scaled, word)
    })
}

/// Copies the table, since other threads may still be counting, and measures the copy's addresses from it.
fn take_copy(b: &mut Builder, table: Value, record: Value, layout: Layout) {
    let size = b.constant(b.func.pointer, layout.end as i64);
    b.emit(Op::MemCopy(Bulk::default()), Type::Void, &[record, table, size]);
    fold(b, Layout::FIRST_ADDRESS..layout.counters, Layout::FUNCTION_BYTES, |b, offset, nothing| {
        let place = b.binary(Op::PtrAdd, record, offset);
        let address = b.load(b.func.pointer, place, Access::aligned(8));
        let (is_null, distance) = (b.icmp_imm(IntCond::Eq, address, 0), b.binary(Op::Sub, address, table));
        let stored = b.select(is_null, address, distance);
        b.store(place, stored, Access::aligned(8));
        nothing
    });
}

/// Whether `old` is sound, and has the same functions at the same addresses.
fn is_same_build(b: &mut Builder, old: Value, record: Value, layout: Layout) -> Value {
    let differences = fold(b, 0..layout.counters, 8, |b, offset, differences| {
        let [old, new] = [old, record].map(|record| word(b, record, offset));
        let difference = b.binary(Op::Xor, old, new);
        b.binary(Op::Or, differences, difference)
    });
    let (sum, end) = (checksum(b, old, layout), b.constant(b.func.pointer, layout.end as i64));
    let stated = word(b, old, end);
    let (is_same, is_sound) = (b.icmp_imm(IntCond::Eq, differences, 0), b.icmp(IntCond::Eq, sum, stated));
    b.binary(Op::And, is_same, is_sound)
}

fn add_counts(b: &mut Builder, old: Value, record: Value, layout: Layout, tally: &Function) {
    let add_word = |b: &mut Builder, offset: Value| {
        let [old, new] = [old, record].map(|record| word(b, record, offset));
        let sum = b.binary(Op::Add, old, new);
        set_word(b, record, offset, sum);
        sum
    };
    fold(b, layout.counters..layout.tallies, 8, |b, offset, _| add_word(b, offset));
    fold(b, layout.tallies..layout.end, TALLY_BYTES, |b, offset, _| {
        let (function, pairs) = (b.func.global(tally.symbol, 0), b.binary(Op::PtrAdd, record, offset));
        for pair in 0..PAIRS as i64 - 1 {
            let [key, count] =
                [0, 8].map(|part| b.binary_imm(Op::Add, offset, 16 * pair + part)).map(|at| word(b, old, at));
            b.call(function, tally.signature.clone(), CallFlags::empty(), &[pairs, key, count]);
        }
        let of_others = b.binary_imm(Op::Add, offset, TALLY_BYTES as i64 - 8);
        add_word(b, of_others)
    });
}

pub(super) fn add_writer(module: &mut Module, table: Symbol, layout: Layout, tally: &Function, path: &Path) {
    let (pointer, size) = (module.target.pointer(), layout.end as i64 + 8);
    let blank = || Definition::Data(Data { size: size as u64, ..Data::default() });
    let [record, old] = ["record", "old"].map(|name| add_symbol(module, name, SymbolKind::Object, blank()));
    let texts = [("path", path.as_os_str().as_encoded_bytes()), ("create", b"ab"), ("update", b"r+b")];
    let [path, create, update] = texts.map(|(name, text)| add_string(module, name, text.to_vec()));
    let writer = add_symbol(module, "write", SymbolKind::Function, Definition::Function);
    let mut f = Function::new(writer, Signature::default(), pointer);
    let [path, create, update, table, record, old] =
        [path, create, update, table, record, old].map(|it| f.global(it, 0));
    let [zero, one, length, back, end] =
        [0, 1, size, -size, size - 8].map(|number| f.constant(pointer, number));
    let [from_end, exclusive] = [SEEK_END, LOCK_EX].map(|number| f.constant(Type::I32, number));
    let [append, write, failed] = [(); 3].map(|()| f.add_block());
    let has_locks = module.target.machine().has_file_locks;

    let b = &mut Builder::new(&mut f, Block::ENTRY);
    let mut call =
        |b: &mut Builder, name, args: &[Value], result| call(module, b, name, args, result).unwrap_or(zero);
    let expect = |b: &mut Builder, cond, value, bound, otherwise| {
        let holds = b.icmp_imm(cond, value, bound);
        require(b, holds, otherwise);
    };
    let (int, address) = (Some(Type::I32), Some(pointer));
    let created = call(b, "fopen", &[path, create], address);
    expect(b, IntCond::Ne, created, 0, failed);
    call(b, "fclose", &[created], int);
    let file = call(b, "fopen", &[path, update], address);
    expect(b, IntCond::Ne, file, 0, failed);
    // Without a buffer the record is one write.
    call(b, "setbuf", &[file, zero], None);
    if has_locks {
        let descriptor = call(b, "fileno", &[file], int);
        call(b, "flock", &[descriptor, exclusive], int);
    }
    take_copy(b, table, record, layout);

    let sought = call(b, "fseek", &[file, back, from_end], int);
    expect(b, IntCond::Eq, sought, 0, append);
    let read = call(b, "fread", &[old, one, length, file], address);
    expect(b, IntCond::Eq, read, size, append);
    let is_same = is_same_build(b, old, record, layout);
    require(b, is_same, append);
    add_counts(b, old, record, layout, tally);
    call(b, "fseek", &[file, back, from_end], int);
    b.jump(write);
    b.block = append;
    call(b, "fseek", &[file, zero, from_end], int);
    b.jump(write);

    b.block = write;
    let sum = checksum(b, record, layout);
    set_word(b, record, end, sum);
    let written = call(b, "fwrite", &[record, one, length, file], address);
    let status = call(b, "fclose", &[file], int);
    expect(b, IntCond::Eq, written, size, failed);
    expect(b, IntCond::Eq, status, 0, failed);
    b.ret(&[]);
    b.block = failed;
    call(b, "perror", &[path], None);
    b.ret(&[]);

    f.tidy();
    module.functions.push(f);
    module.destructors.push((writer, Some(PRIORITY)));
}
