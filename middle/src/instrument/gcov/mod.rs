//! `--coverage`: counters and notes in gcov's format, for the system's libgcov.
//!
//! The front end marks the lines that each block runs. The *notes* give gcov each function's [graph](graph), and
//! libgcov adds the counters to a data file when the program ends. Only the arcs outside a spanning tree have
//! counters, since gcov can work the others out (Knuth and Stevenson, "Optimal measurement points for program
//! frequency counts", 1973).

mod graph;
mod notes;

use std::path::PathBuf;

use graph::{Graph, Spot};
use rustc_hash::FxHashMap;

use super::Record;
use super::runtime::{Runtime, add_initializer, rebuild};
use crate::ir::{
    Access, AliasClass, AliasTag, Builder, Data, Definition, Function, Hooks, Mark, Module, Op, Ordering,
    RmwOp, Signature, Symbol, Type, Value,
};

/// Before any constructor of the program's, and after any destructor.
const PRIORITY: u16 = 100;

/// libgcov has its own version of each, which keeps the counts from being lost or doubled.
const WRAPPED: [&str; 7] = ["fork", "execl", "execlp", "execle", "execv", "execvp", "execve"];

pub struct Coverage {
    /// The version of gcov and its library, as four letters such as `B22*`.
    pub version: u32,
    /// The file that the program is to write, if it is to count.
    pub data_file: Option<PathBuf>,
    pub is_atomic: bool,
    /// The notes name each source by its whole path.
    pub has_absolute_paths: bool,
}

impl Coverage {
    pub fn major_version(version: u32) -> u32 {
        let [tens, units, ..] = version.to_be_bytes();
        10 * u32::from(tens.wrapping_sub(b'A')) + u32::from(units.wrapping_sub(b'0'))
    }

    /// Adds the counters to a module that is just as the front end left it, and gives its notes.
    pub fn apply(&self, module: &mut Module) -> Vec<u8> {
        let is_covered = |f: &Function| f.attributes.instrumentation.hooks.contains(Hooks::LINES);
        let graph_of = |(index, f): (usize, &Function)| Some((index, Graph::of(f, &module.positions)?));
        let graphs: Vec<(usize, Graph)> =
            module.functions.iter().enumerate().filter(|(_, f)| is_covered(f)).filter_map(graph_of).collect();
        let named = graphs
            .iter()
            .map(|(index, graph)| (&module.symbols[module.functions[*index].symbol].name[..], graph));
        let (notes, stamp) = notes::write(self, &module.positions, named);
        if let Some(path) = self.data_file.as_ref().filter(|_| !graphs.is_empty()) {
            self.count(module, &graphs, stamp, path.as_os_str().as_encoded_bytes());
        }
        for f in &mut module.functions {
            let marks: Vec<Value> = f.placed().filter(|&value| f[value].op == Op::Mark(Mark::Line)).collect();
            marks.into_iter().for_each(|mark| f.remove(mark));
            f.tidy();
        }
        notes
    }

    fn count(&self, module: &mut Module, graphs: &[(usize, Graph)], stamp: u32, path: &[u8]) {
        let (word, runtime) = (module.target.pointer(), &mut Runtime::new(&mut module.symbols));
        let size = 8 * graphs.iter().map(|(_, graph)| graph.counted().count() as u64).sum::<u64>();
        let counters = runtime.data("counters", Data { size, ..Data::default() }, 8);
        let [unit, functions] = ["unit", "functions"].map(|stem| runtime.data(stem, Data::default(), 8));
        let (mut descriptions, mut list, mut first) = (Record::new(word), Record::new(word), 0);
        for (number, (index, graph)) in graphs.iter().enumerate() {
            list.address(functions, descriptions.size() as i64);
            let count = self.add_counters(&mut module.functions[*index], graph, runtime, counters, first);
            descriptions.address(unit, 0);
            notes::identity(number, graph).into_iter().for_each(|it| _ = descriptions.integer(4, it.into()));
            descriptions.word(count as u64).address(counters, 8 * first);
            first += count;
        }
        let (list, path) = (runtime.data("list", list.finish(false), 8), runtime.string(path));
        let mut record = Record::new(word);
        record
            .integer(4, self.version.into())
            .word(0)
            .integer(4, stamp.into())
            .integer(4, 0)
            .address(path, 0);
        // One function to merge each kind of counter that is in use. gcc 14 and 15 each added a kind.
        record.address(runtime.function("__gcov_merge_add"), 0);
        (1..Self::major_version(self.version).clamp(13, 15) - 5).for_each(|_| _ = record.word(0));
        record.integer(4, graphs.len() as u64).address(list, 0);
        runtime.symbols[unit].definition = Definition::Data(record.finish(false));
        runtime.symbols[functions].definition = Definition::Data(descriptions.finish(false));

        let start = runtime.build("start_gcov", Signature::default(), word, |runtime, b| {
            let unit = b.func.global(unit, 0);
            runtime.call(b, "__gcov_init", &[unit]);
            b.ret(&[]);
        });
        let stop = runtime.build("stop_gcov", Signature::default(), word, |runtime, b| {
            runtime.call(b, "__gcov_exit", &[]);
            b.ret(&[]);
        });
        add_initializer(module, start, PRIORITY, true);
        add_initializer(module, stop, PRIORITY, false);
    }

    /// Gives the number of the function's counters, which start with the module's counter number `first`.
    fn add_counters(
        &self,
        f: &mut Function,
        graph: &Graph,
        runtime: &mut Runtime,
        counters: Symbol,
        first: i64,
    ) -> i64 {
        let mut before: FxHashMap<Value, Vec<i64>> = FxHashMap::default();
        for (spot, number) in graph.counted().zip(first..) {
            let value = match spot {
                Spot::Before(value) => value,
                Spot::Edge(from, _) if f[from].succs.len() == 1 && !f.has_fixed_edges(from) => {
                    f.terminator(from)
                }
                Spot::Edge(_, to) if f[to].preds.len() == 1 => f[to].insts[f.phis(to).count()],
                Spot::Edge(from, to) => {
                    let middle = f.split_edge(from, to);
                    f.terminator(middle)
                }
            };
            before.entry(value).or_default().push(number);
        }
        rebuild(f, |b, value| {
            before
                .get(&value)
                .into_iter()
                .flatten()
                .for_each(|number| self.increment(b, counters, 8 * number));
            let callee = b.func.callee(value).map(|callee| &runtime.symbols[callee]);
            if let Some(data) =
                callee.filter(|it| it.definition == Definition::Undefined && WRAPPED.contains(&&*it.name))
            {
                let wrapper = format!("__gcov_{}", data.name);
                b.func[value].args[0] = b.func.global(runtime.function(&wrapper), 0);
            }
            true
        });
        graph.counted().count() as i64
    }

    fn increment(&self, b: &mut Builder, counters: Symbol, offset: i64) {
        let (address, one) = (b.func.global(counters, offset), b.constant(Type::I64, 1));
        if self.is_atomic {
            b.emit(Op::AtomicRmw(RmwOp::Add, Ordering::Relaxed), Type::I64, &[address, one]);
            return;
        }
        let access =
            Access { tag: AliasTag { class: AliasClass::Long, ..AliasTag::ANY }, ..Access::aligned(8) };
        let old = b.load(Type::I64, address, access);
        let new = b.binary(Op::Add, old, one);
        b.store(address, new, access);
    }
}
