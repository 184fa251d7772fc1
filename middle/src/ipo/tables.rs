//! A switch whose cases only pick constants becomes a look-up in tables, which are new objects of the
//! module. A load takes the place of an indirect jump that the processor would often mispredict.

use std::iter;

use smallvec::SmallVec;

use crate::ir::{
    Access, Args, Block, Builder, Data, Definition, Function, IntCond, Linkage, Module, Odds, Op, Relocation,
    RelocationTarget, SymbolData, SymbolKind, Symbols, Type, Value,
};
use crate::pass::ModuleContext;

/// With fewer ways out, a few comparisons or a bit test do as well.
const MIN_SUCCESSORS: usize = 4;
const MAX_ENTRIES_PER_CASE: u64 = 8;
const MAX_TABLES: usize = 4;

pub(crate) fn tabulate_switches(module: &mut Module, context: &mut ModuleContext) {
    context.forget_census();
    for f in module.functions.iter_mut().filter(|f| !f.switches.is_empty()) {
        let mut changed = false;
        for block in f.blocks.keys() {
            if let Some(lookup) = Lookup::at(f, &module.symbols, block) {
                lookup.build(f, &mut module.symbols, block);
                changed = true;
            }
        }
        if changed {
            f.tidy();
        }
    }
}

/// Where an edge out of a switch leads without computing anything.
#[derive(Clone, Copy, PartialEq)]
enum Destination {
    Join(Block),
    Return,
}

/// The destination of the edge, and the values that it brings there.
fn outcome(f: &Function, from: Block, to: Block) -> (Destination, Args) {
    match f[to].insts[..] {
        [only] if f[only].op == Op::Return => (Destination::Return, f[only].args.clone()),
        [only] if f[only].op == Op::Jump => arrival(f, to, f[to].succs[0]),
        _ => arrival(f, from, to),
    }
}

fn arrival(f: &Function, from: Block, to: Block) -> (Destination, Args) {
    let index = f.pred_index(to, from);
    (Destination::Join(to), f.phis(to).map(|phi| f[phi].args[index]).collect())
}

struct Lookup {
    /// The case of the first entry.
    first: i64,
    destination: Destination,
    /// For each value that the destination takes, what each entry brings.
    columns: SmallVec<[Vec<Value>; 2]>,
}

impl Lookup {
    fn at(f: &Function, symbols: &Symbols, block: Block) -> Option<Lookup> {
        let Op::Switch(table) = f[f.terminator(block)].op else { return None };
        let (table, succs) = (&f.switches[table], &f[block].succs);
        let (first, last) = (table.cases.first()?.0, table.cases.last()?.0);
        let is_dense = last.abs_diff(first) < MAX_ENTRIES_PER_CASE * table.cases.len() as u64;
        if succs.len() < MIN_SUCCESSORS || !is_dense {
            return None;
        }
        let (destination, model) = outcome(f, block, succs[1]);
        let bring =
            |&succ: &Block| Some(outcome(f, block, succ)).filter(|it| it.0 == destination).map(|it| it.1);
        let mut rows = vec![bring(&succs[0])];
        for succ in &succs[1..] {
            rows.push(Some(bring(succ)?));
        }
        let mut columns: SmallVec<[Vec<Value>; 2]> = model.iter().map(|_| Vec::new()).collect();
        for case in first..=last {
            let row = rows[table.successor(case)].as_ref()?;
            iter::zip(&mut columns, row).for_each(|(column, &value)| column.push(value));
        }
        let varying: Vec<_> = columns.iter().filter(|column| !is_uniform(column)).collect();
        let is_data = |&value: &Value| match f[value].op {
            Op::Const(_) => f.ty(value) != Type::Pred,
            Op::Global(symbol, _) => !matches!(symbols[symbol].kind, SymbolKind::ThreadLocal(_)),
            _ => false,
        };
        let fits = (1..=MAX_TABLES).contains(&varying.len()) && varying.into_iter().flatten().all(is_data);
        fits.then_some(Lookup { first, destination, columns })
    }

    fn build(&self, f: &mut Function, symbols: &mut Symbols, block: Block) {
        let (switch, default, inside) = (f.terminator(block), f[block].succs[0], f.add_block());
        let (tested, loc) = (f[switch].args[0], f[switch].loc);
        let odds = if let Op::Switch(table) = f[switch].op {
            f.switches[table].default_odds()
        } else {
            Odds::UNKNOWN
        };
        let (index, is_outside) = f.build_at(block, f.position(switch), |b| {
            let index = b.binary_imm(Op::Add, tested, self.first.wrapping_neg());
            (index, b.icmp_imm(IntCond::Ugt, index, self.columns[0].len() as i64 - 1))
        });
        f.fold_to_jump(block, default);
        f.rewrite(switch, Op::Branch(odds), &[is_outside]);
        f.add_edge(block, inside);

        let mut b = Builder { func: f, block: inside, loc };
        let index = b.resize(index, b.func.pointer, false);
        let results: Args =
            self.columns.iter().map(|column| look_up(&mut b, symbols, column, index)).collect();
        match self.destination {
            Destination::Return => b.ret(&results),
            Destination::Join(join) => {
                b.jump(join);
                let mut results = results.into_iter();
                f.for_each_phi(join, |f, phi| f[phi].args.extend(results.next()));
            }
        }
    }
}

fn is_uniform(column: &[Value]) -> bool {
    column.iter().all(|&value| value == column[0])
}

/// The entry of the column with this index.
fn look_up(b: &mut Builder, symbols: &mut Symbols, column: &[Value], index: Value) -> Value {
    if is_uniform(column) {
        return column[0];
    }
    let ty = b.func.ty(column[0]);
    let numbers: Option<Vec<i64>> =
        column.iter().map(|&value| b.func.as_const(value).filter(|_| ty.is_int())).collect();
    let mut stored = ty;
    if let Some(numbers) = numbers {
        let step = numbers[1].wrapping_sub(numbers[0]);
        if numbers.windows(2).all(|pair| pair[1].wrapping_sub(pair[0]) == step) {
            let index = b.resize(index, ty, false);
            let scaled = b.binary_imm(Op::Mul, index, step);
            return b.binary_imm(Op::Add, scaled, numbers[0]);
        }
        let holds_all = |narrow: &Type| numbers.iter().all(|&number| narrow.normalize(number) == number);
        stored = [Type::I8, Type::I16, Type::I32].into_iter().find(holds_all).unwrap_or(ty);
    }
    let width = stored.bytes();
    let table = symbols.push(SymbolData {
        definition: Definition::Data(contents(b.func, column, width as usize)),
        align: width,
        ..SymbolData::new(format!("table.{}", symbols.len()), SymbolKind::Object, Linkage::Private)
    });
    let (start, offset) = (b.func.global(table, 0), b.binary_imm(Op::Mul, index, width.into()));
    let address = b.binary(Op::PtrAdd, start, offset);
    let entry = b.load(stored, address, Access::aligned(width.into()));
    b.resize(entry, ty, true)
}

fn contents(f: &Function, column: &[Value], width: usize) -> Data {
    let mut data = Data { size: (column.len() * width) as u64, read_only: true, ..Data::default() };
    for &value in column {
        if let Op::Global(symbol, addend) = f[value].op {
            let (offset, target) = (data.bytes.len() as u64, RelocationTarget::Symbol(symbol));
            data.relocations.push(Relocation { offset, size: width as u8, target, addend });
        }
        data.bytes.extend(&f.as_const(value).unwrap_or(0).to_le_bytes()[..width]);
    }
    data
}
