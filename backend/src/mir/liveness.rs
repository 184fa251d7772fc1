//! Liveness, a word of registers at a time: from each use, walk up the graph until a definition stops the way.
//!
//! This is the path exploration of Brandner and others, "Computing liveness sets for SSA-form programs"
//! (2011), where registers with neighbouring numbers walk together as the bits of a word. The latest block goes
//! first, so they mostly arrive at once. Irreducible loops need no care, and the work is at most the size of
//! the answer. It serves SSA values, variables with many definitions and physical registers alike. The
//! argument of a φ is used at the end of its predecessor, and the result is not live into its own block.

use std::collections::BinaryHeap;

use cranelift_entity::EntityRef;

use super::collections::{Dense, Table};
use super::{Block, Function, Inst, VReg};

/// A way to name the registers whose liveness is wanted.
pub(crate) trait Tracked: EntityRef + Ord + From<VReg> {
    /// How many names there are in `function`.
    fn count(function: &Function) -> usize;

    fn read_by(inst: &Inst) -> impl Iterator<Item = Self>;

    /// What `inst` gives a value or destroys.
    fn written_by(inst: &Inst) -> impl Iterator<Item = Self>;
}

/// The virtual registers of the operands that have no place yet.
impl Tracked for VReg {
    fn count(function: &Function) -> usize {
        function.vregs.len()
    }

    fn read_by(inst: &Inst) -> impl Iterator<Item = VReg> {
        inst.open_uses().map(|operand| operand.vreg)
    }

    fn written_by(inst: &Inst) -> impl Iterator<Item = VReg> {
        inst.open_defs().map(|operand| operand.vreg)
    }
}

/// How many registers walk together.
const PARTY: usize = u64::BITS as usize;

/// What is live into each block, in increasing order. `preds` is [`Function::predecessors`].
pub(crate) fn live_in<R: Tracked>(function: &Function, preds: &Table<Block>) -> Table<R> {
    live_in_among(function, preds, |_| true)
}

/// The same, for only the registers that are `wanted`.
pub(crate) fn live_in_among<R: Tracked>(
    function: &Function,
    preds: &Table<Block>,
    wanted: impl Fn(R) -> bool,
) -> Table<R> {
    let Mentions { walkers, defined, needed } = Mentions::collect(function, wanted);
    let mut walk = Walk {
        marks: Dense::new(function.blocks.len(), Marks::default()),
        reached: Vec::new(),
        waiting: BinaryHeap::new(),
    };
    let (mut words, mut total) = (Vec::with_capacity(2 * function.blocks.len()), 0);
    for number in 0..walkers.len().div_ceil(PARTY) {
        let (defined, needed) = (defined.row(number), needed.row(number));
        defined.iter().for_each(|mention| walk.marks[mention.block].defined |= 1 << mention.bit);
        for &Mention { block, bit, is_at_end } in needed {
            walk.enter(block, 1 << bit & if is_at_end { !walk.marks[block].defined } else { !0 });
        }
        while let Some(block) = walk.waiting.pop() {
            let arrivals = std::mem::take(&mut walk.marks[block].waiting);
            preds[block].iter().for_each(|&pred| walk.enter(pred, arrivals & !walk.marks[pred].defined));
        }
        for block in walk.reached.drain(..) {
            let live = std::mem::take(&mut walk.marks[block].live);
            total += live.count_ones() as usize;
            words.push((block.as_u32(), ((number * PARTY) as u32, live)));
        }
        defined.iter().for_each(|mention| walk.marks[mention.block].defined = 0);
    }
    let words = Table::group(function.blocks.len(), &words);
    Table::build(function.blocks.len(), total, |block, row| {
        for &(first, mut live) in words.row(block) {
            let party = &walkers[first as usize..];
            while live != 0 {
                row.push(party[live.trailing_zeros() as usize]);
                live &= live - 1;
            }
        }
    })
}

/// What a block is to the registers of one party.
#[derive(Clone, Copy, Default)]
struct Marks {
    defined: u64,
    live: u64,
    /// Those of the live ones that have yet to go on to the predecessors.
    waiting: u64,
}

struct Walk {
    marks: Dense<Marks>,
    reached: Vec<Block>,
    waiting: BinaryHeap<Block>,
}

impl Walk {
    /// Notes that these registers are live into the block.
    #[inline]
    fn enter(&mut self, block: Block, registers: u64) {
        let marks = &mut self.marks[block];
        let arrivals = registers & !marks.live;
        if arrivals == 0 {
            return;
        }
        if marks.live == 0 {
            self.reached.push(block);
        }
        if marks.waiting == 0 {
            self.waiting.push(block);
        }
        marks.live |= arrivals;
        marks.waiting |= arrivals;
    }
}

#[derive(Clone, Copy)]
struct Mention {
    block: Block,
    /// The register's place in its party.
    bit: u8,
    /// The block passes it to a φ.
    is_at_end: bool,
}

struct Mentions<R> {
    /// The registers that may be live into a block, in increasing order.
    walkers: Vec<R>,
    /// For each party, the blocks that define a member, and those that use one before defining it.
    defined: Table<Mention>,
    needed: Table<Mention>,
}

impl<R: Tracked> Mentions<R> {
    fn collect(function: &Function, wanted: impl Fn(R) -> bool) -> Mentions<R> {
        const NONE: u32 = u32::MAX;
        let count = R::count(function);
        let (mut defined, mut needed) = (Vec::new(), Vec::with_capacity(count));
        // The last block to mention each register, and to define it. Most have one definition, and few of those walk.
        let mut latest = Dense::new(count, [NONE; 2]);
        let mention =
            |register: R, block, is_at_end| (register.index() as u32, Mention { block, bit: 0, is_at_end });
        for (block, data) in &function.blocks {
            let here = block.as_u32();
            let mut define = |latest: &mut Dense<[u32; 2]>, register: R| {
                let [_, earlier] = std::mem::replace(&mut latest[register], [here; 2]);
                if earlier != NONE && earlier != here {
                    defined.push(mention(register, Block::from_u32(earlier), false));
                }
            };
            for phi in &data.phis {
                define(&mut latest, phi.result.into());
                let args = phi.args.iter().zip(&data.preds).filter(|&(&arg, _)| wanted(arg.into()));
                needed.extend(args.map(|(&arg, &pred)| mention(arg.into(), pred, true)));
            }
            for inst in &data.insts {
                R::read_by(inst).filter(|&register| wanted(register)).for_each(|register| {
                    if std::mem::replace(&mut latest[register][0], here) != here {
                        needed.push(mention(register, block, false));
                    }
                });
                R::written_by(inst)
                    .filter(|&register| wanted(register))
                    .for_each(|register| define(&mut latest, register));
            }
        }
        let (mut places, mut walkers) = (vec![NONE; count], Vec::with_capacity(needed.len().min(count)));
        needed.iter().for_each(|&(register, _)| places[register as usize] = 0);
        defined.reserve(walkers.capacity());
        for (index, place) in places.iter_mut().enumerate().filter(|(_, place)| **place != NONE) {
            let (register, [_, last]) = (R::new(index), latest[R::new(index)]);
            *place = walkers.len() as u32;
            walkers.push(register);
            defined.extend((last != NONE).then(|| mention(register, Block::from_u32(last), false)));
        }
        let [defined, needed] = [defined, needed].map(|mut mentions| {
            mentions.retain_mut(|(row, mention)| {
                let place = places[*row as usize];
                (*row, mention.bit) = (place / PARTY as u32, (place % PARTY as u32) as u8);
                place != NONE
            });
            Table::group(walkers.len().div_ceil(PARTY), &mentions)
        });
        Mentions { walkers, defined, needed }
    }
}
