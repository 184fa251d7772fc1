//! Words: the 32-bit values that the machine computes with, and the making of single operations on them.
//!
//! A word is a register or something that can be an immediate. For each register the builder remembers
//! the operation that made it and what is known of its bits, which is all that the rewriting rules in
//! [`rules`](super::rules) look at. Operations are emitted as soon as they are asked for; one that a later
//! rule makes needless is left for dead-code removal.

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::bits::Bits;
use crate::mir::{Anchor, Block, Function, Inst, InstFlags, Loc, Operand, PReg, RegClass, VReg};
use crate::st231::isa::{Format, Immediate, Op, Operation};
use crate::st231::registers::ZERO;

/// The most constants that are made before one loop. More would not find registers, and each is live in every
/// block of the loop, which would make liveness quadratic.
const MOST_HOISTED: u32 = 36;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(super) enum Word {
    Reg(VReg),
    Const(i32),
    /// An address that the linker knows or, with a slot as its anchor, one in the frame.
    Address(Immediate),
}

impl Word {
    pub(super) const ZERO: Word = Word::Const(0);

    pub(super) fn at(anchor: Anchor) -> Word {
        Word::Address(Immediate::at(anchor))
    }

    /// An address in the frame is not an immediate: it is one plus the frame's base.
    pub(super) fn as_immediate(self) -> Option<Immediate> {
        match self {
            Word::Reg(_) | Word::Address(Immediate { anchor: Anchor::Slot(_), .. }) => None,
            Word::Const(value) => Some(Immediate::constant(value)),
            Word::Address(address) => Some(address),
        }
    }
}

/// An operation and its sources. The second source of a unary one is zero.
pub(super) type Expression = (Op, Word, Word);

/// A branch register, and the value that it has when the condition is true.
#[derive(Clone, Copy)]
pub(super) struct Condition {
    pub(super) register: VReg,
    pub(super) sense: bool,
}

pub(super) struct Builder {
    pub(super) func: Function,
    pub(super) loc: Loc,
    /// The register that slots are addressed from.
    pub(super) frame_base: PReg,
    block: Block,
    /// If the block is a frequent one of a loop, the block before the loop that makes its constants. A long
    /// immediate is then better had in a register than paid for with a syllable in each iteration.
    constant_home: Option<Block>,
    hoisted: FxHashMap<(Block, Word, RegClass), VReg>,
    hoisted_counts: SecondaryMap<Block, u32>,
    definitions: SecondaryMap<VReg, Option<Expression>>,
    bits: SecondaryMap<VReg, Bits>,
    /// What has been computed since the block began or the last call, and in which class.
    available: FxHashMap<(Expression, RegClass), VReg>,
}

impl Builder {
    pub(super) fn new(func: Function, frame_base: PReg) -> Builder {
        Builder {
            func,
            loc: Loc::NONE,
            frame_base,
            block: Block::ENTRY,
            constant_home: None,
            hoisted: FxHashMap::default(),
            hoisted_counts: SecondaryMap::new(),
            definitions: SecondaryMap::new(),
            bits: SecondaryMap::new(),
            available: FxHashMap::default(),
        }
    }

    pub(super) fn enter(&mut self, block: Block, constant_home: Option<Block>) {
        self.block = block;
        self.constant_home = constant_home;
        self.available.clear();
    }

    pub(super) fn push(&mut self, inst: Inst) {
        if inst.is_call() {
            // Computing a word again is cheaper than keeping it across a call.
            self.available.clear();
        }
        self.func.blocks[self.block].insts.push(inst.with_loc(self.loc));
    }

    /// A register that is yet to be defined, of whose value `bits` will be true.
    pub(super) fn fresh(&mut self, bits: Bits) -> VReg {
        let register = self.func.new_vreg(RegClass::General, 4);
        self.bits[register] = bits;
        register
    }

    pub(super) fn definition(&self, word: Word) -> Option<Expression> {
        match word {
            Word::Reg(register) => self.definitions[register],
            _ => None,
        }
    }

    pub(super) fn bits(&self, word: Word) -> Bits {
        match word {
            Word::Reg(register) => self.bits[register],
            Word::Const(value) => Bits::of(value),
            Word::Address(_) => Bits::UNKNOWN,
        }
    }

    /// The word in a virtual register.
    pub(super) fn register(&mut self, word: Word) -> VReg {
        match word {
            Word::Reg(register) => register,
            _ => self.constant(word, RegClass::General, self.constant_home),
        }
    }

    /// The word in a virtual register that is about to be copied, so that hoisting would save nothing.
    pub(super) fn register_here(&mut self, word: Word) -> VReg {
        match word {
            Word::Reg(register) => register,
            _ => self.constant(word, RegClass::General, None),
        }
    }

    /// Makes a constant here, or once at the end of `home`.
    fn constant(&mut self, word: Word, class: RegClass, home: Option<Block>) -> VReg {
        if let Some(&known) = home.and_then(|home| self.hoisted.get(&(home, word, class))) {
            return known;
        }
        let (base, immediate) = match word {
            Word::Address(address @ Immediate { anchor: Anchor::Slot(_), .. }) => (self.frame_base, address),
            _ => (ZERO, word.as_immediate().expect("the word is a constant")),
        };
        let result = self.func.new_vreg(class, 4);
        self.bits[result] = self.bits(word);
        let op = if class == RegClass::Branch { Op::Cmpne } else { Op::Add };
        let inst = Inst::of(op, [Operand::write(result), Operand::physical(base)]);
        let inst = inst.with_immediate(immediate).with_flags(InstFlags::REMAT | InstFlags::PURE);
        match home.filter(|&home| self.hoisted_counts[home] < MOST_HOISTED) {
            Some(home) => {
                self.hoisted_counts[home] += 1;
                let insts = &mut self.func.blocks[home].insts;
                insts.insert(insts.len() - 1, inst);
                self.hoisted.insert((home, word, class), result);
            }
            None => self.push(inst),
        }
        result
    }

    /// The word as a source that has to be a register.
    pub(super) fn source(&mut self, word: Word) -> Operand {
        if word == Word::ZERO { Operand::physical(ZERO) } else { Operand::read(self.register(word)) }
    }

    /// Whether an immediate is the best way to have this value here.
    pub(super) fn suits(&self, immediate: Immediate) -> bool {
        let word = if immediate.anchor == Anchor::None {
            Word::Const(immediate.offset)
        } else {
            Word::Address(immediate)
        };
        let has_register = |home| {
            self.hoisted_counts[home] < MOST_HOISTED
                || self.hoisted.contains_key(&(home, word, RegClass::General))
        };
        !(immediate.is_long() && self.constant_home.is_some_and(has_register))
    }

    /// Gives `inst` its last source, as an immediate if it can be one, and emits it.
    fn finish(&mut self, mut inst: Inst, last: Word) {
        match last.as_immediate().filter(|&immediate| self.suits(immediate)) {
            Some(immediate) => inst.set_immediate(immediate),
            None => inst.operands.push(self.source(last)),
        }
        self.push(inst.with_flags(InstFlags::PURE));
    }

    fn compute(&mut self, expression @ (op, a, b): Expression, class: RegClass) -> VReg {
        if let Some(&known) = self.available.get(&(expression, class)) {
            return known;
        }
        let result = self.func.new_vreg(class, 4);
        let inst = Inst::of(op, [Operand::write(result), self.source(a)]);
        match op.info().format {
            Format::Unary => self.push(inst.with_flags(InstFlags::PURE)),
            _ => self.finish(inst, b),
        }
        self.definitions[result] = Some(expression);
        self.bits[result] = Bits::after(op, self.bits(a), self.bits(b));
        self.available.insert((expression, class), result);
        result
    }

    /// Emits exactly this operation, unless its result is at hand.
    pub(super) fn emit(&mut self, op: Op, a: Word, b: Word) -> Word {
        Word::Reg(self.compute((op, a, b), RegClass::General))
    }

    /// A truth value, held as a word of 0 or 1, in a branch register. Those are few and no call keeps
    /// them, so the comparison is made again in each block that asks.
    pub(super) fn condition(&mut self, truth: Word) -> Condition {
        let comparison = self.definition(truth).filter(|(op, ..)| op.info().format == Format::Compare);
        let expression @ (op, a, b) = comparison.unwrap_or((Op::Cmpne, truth, Word::ZERO));
        let opposite = op.negated().and_then(|op| self.available.get(&((op, a, b), RegClass::Branch)));
        match opposite {
            Some(&register) => Condition { register, sense: false },
            None => Condition { register: self.compute(expression, RegClass::Branch), sense: true },
        }
    }

    pub(super) fn select(&mut self, truth: Word, if_true: Word, if_false: Word) -> Word {
        match (truth, if_true, if_false) {
            (Word::ZERO, ..) => return if_false,
            (Word::Const(_), ..) => return if_true,
            _ if if_true == if_false => return if_true,
            (_, Word::Const(1), Word::ZERO) => return truth,
            (_, Word::ZERO, Word::Const(1)) => return self.negation(truth),
            _ => {}
        }
        if let Some(bounded) = self.rewrite_bound(truth, if_true, if_false) {
            return bounded;
        }
        let Condition { register, sense } = self.condition(truth);
        // Only the second source can be an immediate, and the first can be zero for free.
        let exchange = if_true != Word::ZERO && (if_false == Word::ZERO || if_true.as_immediate().is_some());
        let (a, b) = if exchange { (if_false, if_true) } else { (if_true, if_false) };
        let op = if sense != exchange { Op::Slct } else { Op::Slctf };
        let result = self.fresh(self.bits(a).either(self.bits(b)));
        let inst = Inst::of(op, [Operand::write(result), Operand::read(register), self.source(a)]);
        self.finish(inst, b);
        Word::Reg(result)
    }

    /// `a + b + carry`, and the carry out of it.
    pub(super) fn add_with_carry(&mut self, a: Word, b: Word, carry: Option<VReg>) -> (Word, VReg) {
        let carry_in =
            carry.unwrap_or_else(|| self.constant(Word::ZERO, RegClass::Branch, self.constant_home));
        let (sum, carry_out) = (self.fresh(Bits::UNKNOWN), self.func.new_vreg(RegClass::Branch, 4));
        let (a, b) = (self.source(a), self.source(b));
        let operands = [Operand::write(sum), Operand::write(carry_out), a, b, Operand::read(carry_in)];
        self.push(Inst::of(Op::Addcg, operands).with_flags(InstFlags::PURE));
        (Word::Reg(sum), carry_out)
    }

    /// The value that a register outside allocation has at this point.
    pub(super) fn read_physical(&mut self, register: PReg, plus: Immediate) -> Word {
        let result = self.fresh(Bits::UNKNOWN);
        let inst = Inst::of(Op::Add, [Operand::write(result), Operand::physical(register)]);
        self.push(inst.with_immediate(plus));
        Word::Reg(result)
    }
}
