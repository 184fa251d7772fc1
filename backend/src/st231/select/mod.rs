//! Instruction selection: from the IR to operations of the ST231, block for block.
//!
//! The machine has one type, the 32-bit word, so legalisation and selection are one walk. Each value of
//! the IR becomes one or two [`Word`]s:
//!
//! - a predicate is 0 or 1, and moves to a branch register only where one is needed;
//! - an `i8` or `i16` is the low bits of a word, whose other bits are extended when something reads them;
//! - an `i64` is two words;
//! - a float is its bits, and arithmetic on it is a call.
//!
//! Nothing here needs a branch of its own, so the machine function has the graph of the IR.

mod assembly;
mod bits;
mod call;
mod control;
mod dead_code;
mod float;
mod intrinsics;
mod memory;
mod origins;
mod refusals;
mod rules;
mod scalar;
mod wide;
mod words;

use cranelift_entity::SecondaryMap;
use psicc_middle::analysis::{Dominators, Frequencies, Loop, Loops, Uses};
use psicc_middle::ir::{self, FunctionFlags, Symbols, Type, Value};
use smallvec::SmallVec;

pub(super) use self::rules::evaluate;
pub(super) use self::scalar::comparison;
use self::words::{Builder, Word};
use super::isa::{Immediate, Op};
use super::registers::{FRAME_POINTER, STACK_POINTER};
use super::tables::{Entry, FrameNeeds, Tables};
use super::{Features, STACK_ALIGN};
use crate::lower::phi_edges::{PhiEdge, PhiEdges};
use crate::mir::{self, Anchor, Block};
use crate::target::Context;

/// The words of a value. `high` is zero unless the value has 64 bits.
#[derive(Clone, Copy, PartialEq, Debug)]
struct Pair {
    low: Word,
    high: Word,
}

impl Pair {
    const fn constant(bits: i64) -> Pair {
        Pair { low: Word::Const(bits as i32), high: Word::Const((bits >> 32) as i32) }
    }

    fn from_words(words: &[Word]) -> Pair {
        Pair { low: words[0], high: words.get(1).copied().unwrap_or(Word::ZERO) }
    }

    /// As many words as a value of this type has, the low one first.
    fn words(self, ty: Type) -> impl Iterator<Item = Word> {
        [self.low, self.high].into_iter().take(word_count(ty))
    }
}

impl From<Word> for Pair {
    fn from(low: Word) -> Pair {
        Pair { low, high: Word::ZERO }
    }
}

fn word_count(ty: Type) -> usize {
    ty.bits().div_ceil(32) as usize
}

/// What selection makes of a function.
pub(super) struct Selected {
    pub(super) func: mir::Function,
    pub(super) tables: Tables,
    pub(super) frame: FrameNeeds,
}

/// What the program asks for that this machine cannot do.
pub(super) struct Unsupported {
    pub(super) what: &'static str,
    pub(super) loc: ir::Loc,
}

struct Selector<'a> {
    ir: &'a ir::Function,
    symbols: &'a Symbols,
    features: Features,
    sibling_calls: bool,
    uses: Uses,
    out: Builder,
    tables: Tables,
    frame: FrameNeeds,
    values: SecondaryMap<Value, Option<Pair>>,
    slots: SecondaryMap<ir::Slot, Option<mir::Slot>>,
    /// For a ψ that a guarded load has begun: how many of its pairs are merged, and into what.
    begun: SecondaryMap<Value, Option<(usize, Pair)>>,
    /// The slot that a store goes to when its guard is false, on a machine that cannot skip it.
    sink: Option<mir::Slot>,
    incoming: call::Incoming,
    /// The results of the last call or piece of assembly.
    results: SmallVec<[Pair; 2]>,
}

pub(super) fn select(context: &Context, features: Features) -> Result<Selected, Unsupported> {
    let Context { function: ir, symbols, options, .. } = *context;
    refusals::check(ir)?;
    let dominators = Dominators::compute(ir);
    let loops = Loops::compute(ir, &dominators);
    let mut func = copy_graph(ir, &Frequencies::compute(ir, &loops));
    let frame = FrameNeeds {
        arguments: func.new_slot(0, 1),
        outgoing_end: func.new_slot(0, 1),
        outgoing_bytes: 0,
        homes_arguments: false,
        is_dynamic: ir.placed().any(|value| matches!(ir[value].op, ir::Op::Alloca(_) | ir::Op::StackRestore)),
    };
    if frame.is_dynamic {
        func.reserved.insert(FRAME_POINTER);
    }
    let mut selector = Selector {
        ir,
        symbols,
        features,
        sibling_calls: options.sibling_calls,
        uses: Uses::compute(ir),
        out: Builder::new(func, if frame.is_dynamic { FRAME_POINTER } else { STACK_POINTER }),
        tables: Tables::default(),
        frame,
        values: SecondaryMap::new(),
        slots: SecondaryMap::new(),
        begun: SecondaryMap::new(),
        sink: None,
        incoming: call::Incoming::default(),
        results: SmallVec::new(),
    };
    selector.declare_phis();
    selector.receive_arguments();
    let edges = PhiEdges::of(ir);
    let homes = constant_homes(ir, &loops, &dominators);
    for block in ir.blocks.keys() {
        selector.out.enter(
            block,
            loops.innermost(block).and_then(|id| homes[id]).filter(|_| options.is_optimising()),
        );
        selector.block(block, edges.leaving(block))?;
    }
    if ir.debug.is_some() {
        selector.tables.origins = selector.origins();
    }
    let mut func = selector.out.func;
    dead_code::remove(&mut func);
    Ok(Selected { func, tables: selector.tables, frame: selector.frame })
}

/// A machine function with the blocks and edges of `ir`, and no instructions.
fn copy_graph(ir: &ir::Function, frequencies: &Frequencies) -> mir::Function {
    let mut func =
        mir::Function { calls_setjmp: ir.flags.contains(FunctionFlags::REENTERED), ..Default::default() };
    for (block, data) in &ir.blocks {
        func.blocks.push(mir::BlockData {
            preds: data.preds.clone(),
            succs: data.succs.clone(),
            probabilities: (0..data.succs.len()).map(|index| frequencies.probability(block, index)).collect(),
            frequency: frequencies.block(block),
            ..Default::default()
        });
    }
    for landing in ir.labels.values().filter_map(|landing| landing.expand()) {
        func.blocks[landing].address_taken = true;
    }
    func
}

/// For each loop that calls nothing, not even the runtime, the block in which to make its constants: the
/// one before the outermost such loop around it.
fn constant_homes(
    ir: &ir::Function,
    loops: &Loops,
    dominators: &Dominators,
) -> SecondaryMap<Loop, Option<Block>> {
    use ir::Op::*;
    let mut has_calls = SecondaryMap::<Loop, bool>::new();
    for value in ir.placed() {
        if matches!(ir[value].op, Call(..) | SDiv | UDiv | SRem | URem | FAdd | FSub | FMul | FDiv | FCmp(_))
        {
            let around = std::iter::successors(loops.innermost(ir[value].block), |&id| loops[id].parent);
            around.for_each(|id| has_calls[id] = true);
        }
    }
    let mut homes = SecondaryMap::<Loop, Option<Block>>::new();
    for id in loops.iter().rev().filter(|&id| !has_calls[id]) {
        homes[id] = loops[id].parent.and_then(|parent| homes[parent]).or(dominators.idom(loops[id].header));
    }
    homes
}

impl Selector<'_> {
    fn block(&mut self, block: Block, edges: &[PhiEdge]) -> Result<(), Unsupported> {
        for &value in &self.ir[block].insts {
            self.out.loc = self.ir[value].loc;
            if self.ir[value].op.is_terminator() {
                self.feed_phis(edges);
                self.terminator(value);
            } else if self.is_tail_call(value)? {
                self.tail_call(value);
                break;
            } else if let Some(result) = self.instruction(value)? {
                self.values[value] = Some(result);
            }
        }
        Ok(())
    }

    /// Selects an instruction that is not a terminator, and gives its value if it is a new one. A guard
    /// on an operation without effects is ignored, since running it anyway does no harm.
    fn instruction(&mut self, value: Value) -> Result<Option<Pair>, Unsupported> {
        use ir::Op::*;
        let inst = &self.ir[value];
        if inst.guard.is_some() && !matches!(inst.op, Load(_) | Store(_)) && !self.ir.is_speculable(value) {
            return Err(Unsupported { what: "a guard on an operation with effects", loc: inst.loc });
        }
        Ok(match inst.op {
            Phi => (inst.args.len() == 1).then(|| self.pair(inst.args[0])),
            Select => {
                let [if_true, if_false] = self.choices(value, [inst.args[1], inst.args[2]]);
                let truth = self.word(inst.args[0]);
                Some(self.choose(inst.ty, truth, if_true, if_false))
            }
            Psi => Some(self.merge_psi(value, inst.args.len() / 2)),
            Bitcast => Some(self.pair(inst.args[0])),
            Trunc => Some(self.word(inst.args[0]).into()),
            ZExt | SExt => Some(self.extension(value)),
            ICmp(cond) => Some(self.compare(cond, inst.args[0], inst.args[1]).into()),
            FAdd | FSub | FMul | FDiv | FNeg | FAbs | FSqrt | FCmp(_) | FConvert | SIntToFloat
            | UIntToFloat | FloatToSInt | FloatToUInt => Some(self.float(value)),
            Load(_) | Store(_) | MemCopy(_) | MemMove(_) | MemFill(_) | AtomicLoad(_) | AtomicStore(_)
            | AtomicRmw(..) | CompareExchange(_) | Prefetch(_) => self.memory(value),
            Call(..) => self.call(value),
            Result(index) => Some(self.results[usize::from(index)]),
            Asm(id, _) => self.assembly(value, &self.ir.asms[id]).map(|()| None)?,
            Alloca(_) | StackSave | StackRestore | VaStart | FrameAddress | ReturnAddress => {
                self.stack(value)
            }
            Fence(_) => self.bare(Op::Barrier),
            Trap => self.bare(Op::Break),
            IsConstant => Some(Word::ZERO.into()),
            Native(intrinsic, _) => Some(self.intrinsic(value, intrinsic)),
            _ if inst.ty == Type::I64 => Some(self.wide(value)),
            _ => Some(self.scalar(value).into()),
        })
    }

    fn pair(&mut self, value: Value) -> Pair {
        match self.ir[value].op {
            ir::Op::Const(bits) if word_count(self.ir.ty(value)) == 2 => Pair::constant(bits),
            ir::Op::Const(bits) => Word::Const(bits as i32).into(),
            ir::Op::Undef => Word::ZERO.into(),
            ir::Op::Param(index) => self.incoming.params[index as usize],
            ir::Op::Global(symbol, offset) => {
                Word::Address(Immediate { anchor: Anchor::Symbol(symbol), offset: offset as i32 }).into()
            }
            ir::Op::Label(label) => Word::at(self.tables.anchor(Entry::Label(label))).into(),
            ir::Op::Slot(slot) => self.slot_address(slot).into(),
            _ => self.values[value].expect("a definition comes before its uses"),
        }
    }

    /// The low word of a value.
    fn word(&mut self, value: Value) -> Word {
        self.pair(value).low
    }

    /// A slot that wants more alignment than the stack has is given room to be aligned within.
    fn slot_address(&mut self, slot: ir::Slot) -> Word {
        let ir::SlotData { size, align, .. } = self.ir.slots[slot];
        let slack = align.saturating_sub(STACK_ALIGN);
        let room = *self.slots[slot]
            .get_or_insert_with(|| self.out.func.new_slot(size + u64::from(slack), align.min(STACK_ALIGN)));
        let address = Word::Address(Immediate::at(Anchor::Slot(room)).plus(slack as i32));
        if slack == 0 { address } else { self.out.apply_constant(Op::And, address, -(align as i32)) }
    }

    fn choose(&mut self, ty: Type, truth: Word, if_true: Pair, if_false: Pair) -> Pair {
        let low = self.out.select(truth, if_true.low, if_false.low);
        let high = if word_count(ty) == 2 {
            self.out.select(truth, if_true.high, if_false.high)
        } else {
            Word::ZERO
        };
        Pair { low, high }
    }

    /// The value of the first `pairs` pairs of a ψ, as a chain of selections.
    fn merge_psi(&mut self, psi: Value, pairs: usize) -> Pair {
        let inst = &self.ir[psi];
        let (done, mut merged) = self.begun[psi].unwrap_or_else(|| (1, self.choices(psi, [inst.args[1]])[0]));
        for pair in inst.args.chunks(2).take(pairs).skip(done) {
            let (truth, [choice]) = (self.word(pair[0]), self.choices(psi, [pair[1]]));
            merged = self.choose(inst.ty, truth, choice, merged);
        }
        merged
    }
}
