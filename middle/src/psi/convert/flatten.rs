//! Moves a region into its head, each instruction under the predicate of its block.
//!
//! A φ becomes a ψ whose pairs follow the order of the blocks. A pair can then take the predicate of its
//! block rather than of its edge: if control went on from that block to another, a later pair overrides it.

use smallvec::SmallVec;

use super::region::Region;
use crate::ir::{Args, Block, Builder, Function, Op, Type, Value};
use crate::psi::predicates::Truth;

#[derive(Clone, Copy)]
struct Predicate {
    value: Value,
    /// With the region's conditions as atoms.
    truth: Truth,
}

struct Flattener<'a> {
    b: Builder<'a>,
    region: &'a Region,
    /// For each block so far, when it runs and, if it branches, its condition.
    blocks: SmallVec<[(Block, Predicate, Option<Predicate>); 8]>,
    /// Every predicate that has been computed.
    known: Vec<Predicate>,
}

/// The region's other blocks are left unreachable.
pub(super) fn flatten(f: &mut Function, region: &Region) {
    let (head, join) = (region.head(), region.join);
    let terminator = f[head].insts.pop().expect("the head ends in a branch");
    let always = Predicate { value: f.boolean(true), truth: Truth::ALWAYS };
    let b = Builder { loc: f[terminator].loc, func: f, block: head };
    let mut flattener = Flattener { b, region, blocks: SmallVec::new(), known: vec![always] };
    flattener.finish_block(head, always, terminator);
    region.blocks[1..].iter().for_each(|&block| flattener.absorb(block));
    flattener.merge_final_stores();
    let phis: Vec<Value> = flattener.b.func.phis(join).collect();
    let merged: Vec<Value> = phis.iter().map(|&phi| flattener.psi_for(phi)).collect();

    for (source, _) in region.sources(f, join) {
        f.remove_pred(join, source);
    }
    for &block in &region.blocks {
        f[block].succs.clear();
    }
    f.rewrite(terminator, Op::Jump, &[]);
    f[head].insts.push(terminator);
    f.add_edge(head, join);
    for (phi, value) in phis.into_iter().zip(merged) {
        if f[join].preds.len() == 1 { f.replace(phi, value) } else { f[phi].args.push(value) }
    }
}

impl Flattener<'_> {
    fn finish_block(&mut self, block: Block, runs: Predicate, terminator: Value) {
        let atom = self.blocks.iter().filter(|entry| entry.2.is_some()).count();
        let condition = self.b.func[terminator]
            .args
            .first()
            .map(|&condition| Predicate { value: self.b.func.resolve(condition), truth: Truth::ATOMS[atom] });
        self.known.extend(condition);
        self.blocks.push((block, runs, condition));
    }

    fn entry(&self, block: Block) -> (Predicate, Option<Predicate>) {
        let entry = self.blocks.iter().find(|entry| entry.0 == block).expect("predecessors come first");
        (entry.1, entry.2)
    }

    fn absorb(&mut self, block: Block) {
        let mut runs = None;
        for (source, _) in self.region.sources(self.b.func, block) {
            let edge = self.edge(source, block);
            runs = Some(runs.map_or(edge, |runs: Predicate| {
                self.predicate(runs.truth.or(edge.truth), Op::Or, &[runs, edge])
            }));
        }
        let runs = runs.expect("the block has a predecessor");
        let mut insts = std::mem::take(&mut self.b.func[block].insts);
        let terminator = insts.pop().expect("a block ends in a terminator");
        for value in insts {
            match self.b.func[value].op {
                Op::Phi => {
                    let psi = self.psi_for(value);
                    self.b.func.replace(value, psi);
                }
                op if op.is_gone() || self.region.final_stores.contains(&value) => {}
                _ => self.adopt(value, runs),
            }
        }
        self.b.func[block].insts.push(terminator);
        self.finish_block(block, runs, terminator);
    }

    fn adopt(&mut self, value: Value, runs: Predicate) {
        let f = &mut *self.b.func;
        let guard = match f[value].guard.expand() {
            _ if self.region.safe_loads.contains(&value) => return self.adopt_safe_load(value),
            None => runs.value,
            Some(inner) => self.b.binary(Op::And, runs.value, inner),
        };
        self.place(value, Some(guard));
    }

    /// It needs no guard, and then its address must have none.
    fn adopt_safe_load(&mut self, load: Value) {
        let f = &mut *self.b.func;
        let mut address = f.resolve(f[load].args[0]);
        while f[address].op == Op::PtrAdd && f[address].guard.is_some() {
            f[address].guard = None.into();
            address = f.resolve(f[address].args[0]);
        }
        self.place(load, None);
    }

    fn place(&mut self, value: Value, guard: Option<Value>) {
        let (f, head) = (&mut *self.b.func, self.b.block);
        f[value].guard = guard.into();
        f.displace(value, head);
        f[head].insts.push(value);
    }

    fn edge(&mut self, from: Block, to: Block) -> Predicate {
        let (runs, condition) = self.entry(from);
        let Some(mut taken) = condition else { return runs };
        if self.b.func[from].succs[0] != to {
            taken = self.predicate(taken.truth.negated(), Op::Not, &[taken]);
        }
        self.predicate(runs.truth.and(taken.truth), Op::And, &[runs, taken])
    }

    /// A predicate with this table: one that is there already, else `op` on the oldest operands that give it,
    /// which `operands` at worst do. So `a or (not a and b)` comes out as `a or b`.
    fn predicate(&mut self, truth: Truth, op: Op, operands: &[Predicate]) -> Predicate {
        if let Some(&known) = self.known.iter().find(|known| known.truth == truth) {
            return known;
        }
        let mut args: Args = operands.iter().map(|operand| operand.value).collect();
        if op == Op::Or {
            let simplest = self.known.iter().find(|known| operands[0].truth.or(known.truth) == truth);
            args[1] = simplest.map_or(args[1], |known| known.value);
        }
        let predicate = Predicate { value: self.b.emit(op, Type::Pred, &args), truth };
        self.known.push(predicate);
        predicate
    }

    fn psi_for(&mut self, phi: Value) -> Value {
        let f = &*self.b.func;
        let sources = self.region.sources(f, f[phi].block);
        let values = sources.iter().map(|&(source, index)| (source, f.resolve(f[phi].args[index]))).collect();
        self.psi(values)
    }

    fn psi(&mut self, mut values: SmallVec<[(Block, Value); 4]>) -> Value {
        let first = values[0].1;
        if values.iter().all(|entry| entry.1 == first) {
            return first;
        }
        let args: Args =
            values.drain(..).flat_map(|(block, value)| [self.entry(block).0.value, value]).collect();
        self.b.emit(Op::Psi, self.b.func.ty(first), &args)
    }

    fn merge_final_stores(&mut self) {
        let Some(&store) = self.region.final_stores.first() else { return };
        // The addresses are alike, but each may be poison outside its own block.
        for operand in 0..2 {
            let f = &*self.b.func;
            let stores = self.region.final_stores.iter();
            let values = stores.map(|&store| (f[store].block, f.resolve(f[store].args[operand])));
            self.b.func[store].args[operand] = self.psi(values.collect());
        }
        self.place(store, None);
    }
}
