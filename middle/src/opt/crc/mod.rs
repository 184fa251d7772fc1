//! A loop that computes a cyclic redundancy check a bit at a time becomes a look-up in a table (Sarwate, "Computation of
//! cyclic redundancy checks via table look-up", 1988).
//!
//! No particular way of writing the loop is matched. It is [run on symbols](linear), which gives each bit of a result as a sum
//! over GF(2) of the bits of the inputs. A result qualifies if those sums say that one input, the *register*, was shifted, and
//! that the bits which fell out of it, perhaps added to as many of the other input, decide all else. The loop itself is
//! left for `delete`.

mod linear;

use rustc_hash::FxHashMap;

use self::linear::{Outcome, Word};
use crate::analysis::{Dominators, Loops, Shaped};
use crate::ir::{
    Access, Block, Builder, Data, Definition, Function, FunctionFlags, Level, Linkage, Module, Op, Switches,
    Symbol, SymbolData, SymbolKind, Symbols, Type, Value,
};
use crate::pass::ModuleContext;

/// The bits of an index. Fewer iterations are as fast unrolled, and more would need a table that spills from the cache.
const INDEX_BITS: std::ops::RangeInclusive<u32> = 4..=8;
const MAX_BLOCKS: u32 = 12;

pub(crate) fn tabulate(module: &mut Module, context: &mut ModuleContext) {
    let (tuning, mut tables) = (&context.options.tuning, FxHashMap::default());
    for f in &mut module.functions {
        let is_wanted = matches!(f.attributes.level.unwrap_or(tuning.level), Level::O2 | Level::O3)
            && f.attributes.switches.or(tuning.switches).allows(Switches::OPTIMIZE_CRC)
            && !f.flags.contains(FunctionFlags::COLD);
        if !is_wanted || !f.blocks.keys().any(|header| may_head_one(f, header)) {
            continue;
        }
        let loops = Loops::compute(f, &Dominators::compute(f));
        for body in loops.iter().filter_map(|id| Shaped::of(f, &loops, id)).collect::<Vec<_>>() {
            if may_head_one(f, body.header) {
                replace_results(f, &body, &mut module.symbols, &mut tables);
            }
        }
    }
    if !tables.is_empty() {
        context.forget_census();
    }
}

/// Whether a short cycle closes here that has an exclusive or and a shift by one.
fn may_head_one(f: &Function, header: Block) -> bool {
    let &[first, second] = &f[header].preds[..] else { return false };
    let span = header.as_u32()..=first.max(second).as_u32();
    let insts = || span.clone().flat_map(|block| &f[Block::from_u32(block)].insts).map(|&value| &f[value]);
    span.end().wrapping_sub(*span.start()) < MAX_BLOCKS
        && insts().any(|inst| inst.op == Op::Xor)
        && insts().any(|inst| {
            matches!(inst.op, Op::Shl | Op::LShr | Op::AShr) && f.as_const(inst.args[1]) == Some(1)
        })
}

fn replace_results(
    f: &mut Function,
    body: &Shaped,
    symbols: &mut Symbols,
    tables: &mut FxHashMap<Vec<u8>, Symbol>,
) {
    let Some(Outcome { inputs, iterations, results }) = linear::run(f, body, *INDEX_BITS.end()) else {
        return;
    };
    let users: Vec<Value> = f.placed().filter(|&user| body.is_invariant(f, user)).collect();
    let is_used = |f: &Function, value: Value| users.iter().any(|&user| f[user].args.contains(&value));
    for (result, word) in results {
        // A loop that is tested at its top has begun one iteration more than it has shifted.
        let mut shifts = [iterations, iterations - 1].into_iter().filter(|it| INDEX_BITS.contains(it));
        let lookup =
            shifts.find_map(|bits| (0..inputs.len()).find_map(|register| Lookup::of(&word, register, bits)));
        let Some(lookup) = lookup.filter(|_| is_used(f, result)) else { continue };
        let ty = f.ty(result);
        let (entry, bytes) = lookup.table();
        let table = *tables.entry(bytes).or_insert_with_key(|bytes| {
            let data =
                Data { size: bytes.len() as u64, bytes: bytes.clone(), read_only: true, ..Data::default() };
            symbols.push(SymbolData {
                definition: Definition::Data(data),
                align: 8,
                ..SymbolData::new(
                    format!("crc_table.{}", symbols.len()),
                    SymbolKind::Object,
                    Linkage::Private,
                )
            })
        });
        let looked_up = body.before(f, |b| lookup.build(b, &inputs, (table, entry), ty));
        for &user in &users {
            f[user].map_operands(|operand| if operand == result { looked_up } else { operand });
        }
    }
}

/// `(register shifted & kept) ^ table[field of the register ^ field of the data]`.
struct Lookup {
    register: usize,
    /// To the left, or to the right if it is negative.
    shift: i32,
    kept: u64,
    /// Each input that adds to the index, with the place of its lowest bit that does.
    fields: Vec<(usize, u32)>,
    /// What each bit of the index adds to an entry, and the first entry.
    columns: Vec<u64>,
    constant: u64,
}

impl Lookup {
    fn of(word: &Word, register: usize, bits: u32) -> Option<Lookup> {
        let (own, other) = (word.columns(register), word.columns(1 - register));
        let width = own.iter().rposition(|&column| column != 0)? as u32 + 1;
        let attempt = |shift: i32, lowest: u32| {
            let field = lowest as usize..(lowest + bits) as usize;
            let columns = own[field.clone()].to_vec();
            let moved = |place: usize| 1u64.checked_shl((place as i32 + shift) as u32);
            let rest = (0..own.len()).filter(|place| !field.contains(place) && own[*place] != 0);
            let kept =
                rest.map(|place| moved(place).filter(|&bit| bit == own[place])).sum::<Option<u64>>()?;
            let mut fields = vec![(register, lowest)];
            if let Some(start) = other.iter().position(|&column| column != 0) {
                let (fed, beyond) = other[start..].split_at_checked(columns.len())?;
                (fed == columns && beyond.iter().all(|&column| column == 0)).then_some(())?;
                fields.push((1 - register, start as u32));
            }
            let mixes =
                columns.iter().all(|column| *column != 0) && columns.iter().any(|it| it.count_ones() > 2);
            mixes.then(|| Lookup { register, shift, kept, fields, columns, constant: word.constant() })
        };
        attempt(-(bits as i32), 0).or_else(|| attempt(bits as i32, width.checked_sub(bits)?))
    }

    /// The narrowest type for the entries, and the table's bytes.
    fn table(&self) -> (Type, Vec<u8>) {
        let all = self.columns.iter().fold(self.constant, |all, column| all | column);
        let ty =
            [Type::I8, Type::I16, Type::I32].into_iter().find(|ty| all <= ty.mask()).unwrap_or(Type::I64);
        let entry = |index: u32| {
            let chosen = self.columns.iter().enumerate().filter(|(bit, _)| index >> bit & 1 == 1);
            chosen.fold(self.constant, |sum, (_, column)| sum ^ column).to_le_bytes()
        };
        (
            ty,
            (0..1 << self.columns.len())
                .flat_map(|index| entry(index).into_iter().take(ty.bytes() as usize))
                .collect(),
        )
    }

    fn build(&self, b: &mut Builder, inputs: &[Value], (table, entry): (Symbol, Type), ty: Type) -> Value {
        let fields = self.fields.iter().map(|&(input, lowest)| {
            let field = b.binary_imm(Op::LShr, inputs[input], lowest.into());
            b.resize(field, Type::I32, false)
        });
        let fields: Vec<Value> = fields.collect();
        let sum =
            fields.into_iter().reduce(|x, y| b.binary(Op::Xor, x, y)).expect("the register has a field");
        let index = b.binary_imm(Op::And, sum, (1 << self.columns.len()) - 1);
        let index = b.resize(index, b.func.pointer, false);
        let (start, offset) = (b.func.global(table, 0), b.binary_imm(Op::Mul, index, entry.bytes().into()));
        let address = b.binary(Op::PtrAdd, start, offset);
        let found = b.load(entry, address, Access::aligned(entry.bytes().into()));
        let found = b.resize(found, ty, false);
        if self.kept == 0 {
            return found;
        }
        let register = inputs[self.register];
        let register = b.resize(register, ty.max(b.func.ty(register)), false);
        let moved =
            b.binary_imm(if self.shift < 0 { Op::LShr } else { Op::Shl }, register, self.shift.abs().into());
        let moved = b.resize(moved, ty, false);
        let moved = b.binary_imm(Op::And, moved, self.kept as i64);
        b.binary(Op::Xor, moved, found)
    }
}
