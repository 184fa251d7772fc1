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
    let Mentions { walkers, defined, needed } = Mentions::<R>::collect(function);
    let mut walk = Walk {
        marks: Dense::new(function.blocks.len(), Marks::default()),
        reached: Vec::new(),
        waiting: BinaryHeap::new(),
    };
    let (mut words, mut total) = (Vec::with_capacity(2 * function.blocks.len()), 0);
    for (number, party) in walkers.chunks(PARTY).enumerate() {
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
            words.push((block.as_u32(), (party, live)));
        }
        defined.iter().for_each(|mention| walk.marks[mention.block].defined = 0);
    }
    let words = Table::group(function.blocks.len(), &words);
    Table::build(function.blocks.len(), total, |block, row| {
        for &(party, mut live) in words.row(block) {
            row.extend((0..live.count_ones()).map(|_| {
                let bit = live.trailing_zeros();
                live &= live - 1;
                party[bit as usize]
            }));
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
    fn collect(function: &Function) -> Mentions<R> {
        const STAYS: u32 = u32::MAX;
        let count = R::count(function);
        let (mut defined, mut needed) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let mut last_mention = Dense::new(count, u32::MAX);
        for (block, data) in &function.blocks {
            let mention = |register: R, block, is_at_end| {
                (register.index() as u32, Mention { block, bit: 0, is_at_end })
            };
            for phi in &data.phis {
                last_mention[R::from(phi.result)] = block.as_u32();
                defined.push(mention(phi.result.into(), block, false));
                needed.extend(
                    phi.args.iter().zip(&data.preds).map(|(&arg, &pred)| mention(arg.into(), pred, true)),
                );
            }
            for inst in &data.insts {
                R::read_by(inst).for_each(|register| {
                    if std::mem::replace(&mut last_mention[register], block.as_u32()) != block.as_u32() {
                        needed.push(mention(register, block, false));
                    }
                });
                R::written_by(inst).for_each(|register| {
                    last_mention[register] = block.as_u32();
                    defined.push(mention(register, block, false));
                });
            }
        }
        let (mut places, mut walkers) = (vec![STAYS; count], Vec::new());
        needed.iter().for_each(|&(register, _)| places[register as usize] = 0);
        for (register, place) in places.iter_mut().enumerate().filter(|(_, place)| **place != STAYS) {
            *place = walkers.len() as u32;
            walkers.push(R::new(register));
        }
        let [defined, needed] = [defined, needed].map(|mut mentions| {
            mentions.retain_mut(|(row, mention)| {
                let place = places[*row as usize];
                (*row, mention.bit) = (place / PARTY as u32, (place % PARTY as u32) as u8);
                place != STAYS
            });
            Table::group(walkers.len().div_ceil(PARTY), &mentions)
        });
        Mentions { walkers, defined, needed }
    }
}
