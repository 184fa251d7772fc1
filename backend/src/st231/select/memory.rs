//! Loads, stores, copies and atomic operations.
//!
//! A misaligned access faults, so one that is not known to be aligned is made of smaller ones. Programs
//! have one thread, so an atomic operation is a volatile load and store.
//!
//! The st231x guards its accesses. On the st231 a guarded load is dismissible instead, and a store whose
//! guard is false is sent to a word of the frame that nothing reads.

use psicc_middle::analysis::Location;
use psicc_middle::ir::{self, Access, Bulk, IntCond, RmwOp, Type, Value};
use psicc_middle::psi::guarded_load_behind;
use smallvec::SmallVec;

use super::bits::Bits;
use super::words::{Condition, Word};
use super::{Pair, Selector, word_count};
use crate::mir::{Anchor, Inst, InstFlags, Operand};
use crate::st231::STACK_ALIGN;
use crate::st231::isa::{DISMISSIBLE, Immediate, Op, Operation, WHEN_FALSE};
use crate::st231::registers::{STACK_POINTER, ZERO};
use crate::st231::tables::{Reference, Region};

/// A copy or a fill of more accesses than this is left to the library.
const INLINE_ACCESSES: u32 = 16;

#[derive(Clone, Copy, PartialEq)]
enum Execution {
    Always,
    Dismissible,
    /// Only if this truth value holds.
    Guarded(Word),
}

/// Memory at `base + offset`, and how to reach it.
#[derive(Clone, Copy)]
pub(super) struct Place {
    /// `None` for the stack pointer.
    base: Option<Word>,
    offset: i32,
    /// The address is a multiple of this.
    align: u32,
    region: Region,
    execution: Execution,
    /// Nothing else uses the base, so to fold its sum into the access is to be rid of the sum.
    owns_base: bool,
}

impl Place {
    pub(super) fn new(base: Word, align: u32, region: Region) -> Place {
        Place { base: Some(base), offset: 0, align, region, execution: Execution::Always, owns_base: false }
    }

    pub(super) fn stack_top() -> Place {
        Place { base: None, ..Place::new(Word::ZERO, STACK_ALIGN, Region::Private) }
    }

    pub(super) fn advanced(self, bytes: u32) -> Place {
        let align = 1 << (self.align | bytes).trailing_zeros();
        Place { offset: self.offset.wrapping_add(bytes as i32), align, ..self }
    }

    /// The offsets and sizes of the fewest aligned accesses, of a word at most, that cover `size` bytes.
    fn pieces(self, size: u32) -> impl Iterator<Item = (u32, u32)> {
        let piece_at =
            move |at: u32| (at < size).then(|| (at, self.align.min(4).min(1 << (size - at).ilog2())));
        std::iter::successors(piece_at(0), move |&(at, length)| piece_at(at + length))
    }
}

fn region(value: Value, location: Option<Location>, volatile: bool) -> Region {
    if volatile {
        Region::Volatile
    } else {
        location.map_or(Region::Unknown, |location| Region::Program(value, location))
    }
}

impl Selector<'_> {
    pub(super) fn memory(&mut self, value: Value) -> Option<Pair> {
        let inst = &self.ir[value];
        let address = self.word(inst.args[0]);
        let atomic = |ty: Type| Place::new(address, ty.bytes(), Region::Volatile);
        match inst.op {
            ir::Op::Load(access) => return Some(self.program_load(value, access)),
            ir::Op::AtomicLoad(_) => return Some(self.load(atomic(inst.ty), inst.ty.bytes(), false)),
            ir::Op::AtomicRmw(..) | ir::Op::CompareExchange(_) => {
                return Some(self.update(value, atomic(inst.ty)));
            }
            ir::Op::Store(access) => {
                let place = self.place(value, access, Location::written_by(self.ir, value));
                self.store_value(place, inst.args[1]);
            }
            ir::Op::AtomicStore(_) => self.store_value(atomic(self.ir.ty(inst.args[1])), inst.args[1]),
            ir::Op::MemCopy(bulk) | ir::Op::MemMove(bulk) | ir::Op::MemFill(bulk) => self.bulk(value, bulk),
            _ => {
                let (base, offset) = self.address(Place::new(address, 1, Region::Unknown));
                self.out.push(Inst::of(Op::Pft, [base]).with_immediate(offset));
            }
        }
        None
    }

    /// The alignment of an address, as far as it shows.
    pub(super) fn evident_alignment(&self, address: Word, offset: i32) -> u32 {
        let Word::Address(address) = address else { return 1 };
        let align = match address.anchor {
            Anchor::Slot(slot) => self.out.func.slots[slot].align,
            Anchor::Symbol(symbol) => self.symbols[symbol].align,
            _ => 1,
        };
        1 << (align | address.plus(offset).offset as u32).trailing_zeros()
    }

    fn place(&mut self, value: Value, access: Access, location: Option<Location>) -> Place {
        let inst = &self.ir[value];
        let base = self.word(inst.args[0]);
        let align = self.evident_alignment(base, access.offset).max(access.align().min(8) as u32);
        let owns_base = !self.ir[inst.args[0]].op.is_floating()
            && self.ir[inst.args[0]].block == inst.block
            && self.uses.of(inst.args[0]).len() == 1;
        let place = Place {
            offset: access.offset,
            owns_base,
            ..Place::new(base, align, region(value, location, access.volatile))
        };
        let may_speculate = matches!(inst.op, ir::Op::Load(_)) && !access.volatile;
        match inst.guard.expand().map(|guard| self.word(guard)) {
            _ if inst.flags.contains(ir::InstFlags::DISMISSIBLE) => {
                Place { execution: Execution::Dismissible, ..place }
            }
            None => place,
            Some(truth) if self.features.guards => Place { execution: Execution::Guarded(truth), ..place },
            Some(_) if may_speculate => Place { execution: Execution::Dismissible, ..place },
            Some(truth) => {
                let sink = *self.sink.get_or_insert_with(|| self.out.func.new_slot(8, 8));
                let elsewhere = Immediate::at(Anchor::Slot(sink)).plus(access.offset.wrapping_neg());
                Place { base: Some(self.out.select(truth, base, Word::Address(elsewhere))), ..place }
            }
        }
    }

    fn program_load(&mut self, value: Value, access: Access) -> Pair {
        let place = self.place(value, access, Location::read_by(self.ir, value));
        let (size, signed) = (self.ir.ty(value).bytes(), self.wanted_extension(value) == Some(true));
        let is_one_guarded = matches!(place.execution, Execution::Guarded(_)) && size <= place.align.min(4);
        match self.psi_that_takes(value).filter(|_| is_one_guarded) {
            // A load that is skipped leaves its register alone, which is all that the ψ has to do.
            Some((psi, earlier)) => {
                let otherwise = self.merge_psi(psi, earlier).low;
                let merged = self.load_piece(place, size, signed, Some(otherwise)).into();
                self.begun[psi] = Some((earlier + 1, merged));
                merged
            }
            None => self.load(place, size, signed),
        }
    }

    /// The ψ that alone uses a guarded load or its extension, under that guard, if the pairs before it are
    /// known by now; and how many those are.
    fn psi_that_takes(&self, load: Value) -> Option<(Value, usize)> {
        let &[user] = self.uses.of(load) else { return None };
        let operand = if guarded_load_behind(self.ir, user) == Some(load) { user } else { load };
        let &[psi] = self.uses.of(operand) else { return None };
        let (inst, guard) = (&self.ir[psi], self.ir[load].guard.expand()?);
        let earlier = inst.args.chunks(2).position(|pair| *pair == [guard, operand])?;
        let is_known = |&value: &Value| self.ir[value].op.is_floating() || self.values[value].is_some();
        let fits = inst.op == ir::Op::Psi && inst.block == self.ir[load].block && earlier > 0;
        (fits && inst.args[..2 * earlier].iter().all(is_known)).then_some((psi, earlier))
    }

    /// The base operand and the offset of an access.
    fn address(&mut self, place: Place) -> (Operand, Immediate) {
        let offset = Immediate::constant(place.offset);
        let Some(base) = place.base else { return (Operand::physical(STACK_POINTER), offset) };
        let (register, immediate) = match (base, self.out.definition(base)) {
            (Word::Address(slot @ Immediate { anchor: Anchor::Slot(_), .. }), _) => {
                return (Operand::physical(self.out.frame_base), slot.plus(place.offset));
            }
            (Word::Reg(_), Some((Op::Add, register, addend))) => (register, addend.as_immediate()),
            _ => (Word::ZERO, base.as_immediate()),
        };
        match immediate.map(|immediate| immediate.plus(place.offset)) {
            Some(sum) if place.owns_base || self.out.suits(sum) => (self.out.source(register), sum),
            // All the members of one object share a register that holds its address.
            Some(sum) if register == Word::ZERO && !Immediate::constant(sum.offset).is_long() => {
                (self.out.source(Word::at(sum.anchor)), Immediate::constant(sum.offset))
            }
            Some(sum) if register == Word::ZERO && offset.is_long() => (Operand::physical(ZERO), sum),
            _ => (self.out.source(base), offset),
        }
    }

    /// Completes and emits a load or a store whose base is the operand `base`.
    fn access(&mut self, mut inst: Inst, place: Place, base: Operand, offset: Immediate) {
        let size = inst.op().map_or(0, Op::access_size);
        let base = base.is_use().then_some(base.vreg);
        self.tables
            .describe(&mut inst, Reference { region: place.region, base, offset, size, is_relocated: false });
        inst.set_immediate(offset);
        if inst.defs().next().is_some() && !matches!(place.region, Region::Volatile) {
            inst.flags |= InstFlags::PURE | InstFlags::LOADS;
        }
        match place.execution {
            Execution::Always => {}
            Execution::Dismissible => inst.payload.condition = DISMISSIBLE,
            Execution::Guarded(truth) => {
                let Condition { register, sense } = self.out.condition(truth);
                inst.payload.condition = if sense { 0 } else { WHEN_FALSE };
                inst = inst.guarded_by(register);
            }
        }
        self.out.push(inst);
    }

    /// One aligned load. If it is skipped, its value is `otherwise`.
    fn load_piece(&mut self, place: Place, size: u32, signed: bool, otherwise: Option<Word>) -> Word {
        let op = match (size, signed) {
            (1, true) => Op::Ldb,
            (1, false) => Op::Ldbu,
            (2, true) => Op::Ldh,
            (2, false) => Op::Ldhu,
            _ => Op::Ldw,
        };
        let loaded = Bits::extended(8 * size, signed);
        let result = self.out.fresh(otherwise.map_or(loaded, |word| loaded.either(self.out.bits(word))));
        let (base, offset) = self.address(place);
        let inst = match otherwise.map(|word| self.out.register_here(word)) {
            Some(old) => Inst::of(op, [Operand::write(result).tied(2), base, Operand::read(old)]),
            None => Inst::of(op, [Operand::write(result), base]),
        };
        self.access(inst, place, base, offset);
        Word::Reg(result)
    }

    /// Loads up to eight bytes. Fewer than four are extended to a word.
    pub(super) fn load(&mut self, place: Place, size: u32, signed: bool) -> Pair {
        if size == 8 && place.align >= 8 && self.features.pairs {
            let [low, high] = [(); 2].map(|()| self.out.fresh(Bits::UNKNOWN));
            let (base, offset) = self.address(place);
            let inst = Inst::of(Op::Ldl, [Operand::write(low), Operand::write(high).pair_high(), base]);
            self.access(inst, place, base, offset);
            return Pair { low: Word::Reg(low), high: Word::Reg(high) };
        }
        let mut words = [Word::ZERO; 2];
        for (at, length) in place.pieces(size) {
            let piece = self.load_piece(place.advanced(at), length, signed && at + length == size, None);
            let shifted = self.out.apply_constant(Op::Shl, piece, (at % 4 * 8) as i32);
            let word = &mut words[at as usize / 4];
            *word = self.out.apply(Op::Or, *word, shifted);
        }
        Pair::from_words(&words)
    }

    fn store_value(&mut self, place: Place, value: Value) {
        let data = self.pair(value);
        self.store(place, self.ir.ty(value).bytes(), data);
    }

    /// Stores the low `size` bytes of `data`.
    pub(super) fn store(&mut self, place: Place, size: u32, data: Pair) {
        if size == 8 && place.align >= 8 && self.features.pairs {
            let [low, high] = [data.low, data.high].map(|word| Operand::read(self.out.register(word)));
            let (base, offset) = self.address(place);
            return self.access(Inst::of(Op::Stl, [base, low, high.pair_high()]), place, base, offset);
        }
        for (at, length) in place.pieces(size) {
            let word = if at < 4 { data.low } else { data.high };
            let piece = self.out.apply_constant(Op::Shru, word, (at % 4 * 8) as i32);
            let op = [Op::Stb, Op::Sth, Op::Stw][length.ilog2() as usize];
            let piece = self.out.low_bits(piece, 8 * length);
            let (data, (base, offset)) = (self.out.source(piece), self.address(place.advanced(at)));
            self.access(Inst::of(op, [base, data]), place, base, offset);
        }
    }

    /// An atomic read-modify-write or compare-and-exchange.
    fn update(&mut self, value: Value, place: Place) -> Pair {
        let inst = &self.ir[value];
        let old = self.load(place, inst.ty.bytes(), false);
        self.values[value] = Some(old);
        let operand = self.pair(inst.args[inst.args.len() - 1]);
        let new = match inst.op {
            ir::Op::AtomicRmw(RmwOp::Exchange, _) => operand,
            ir::Op::AtomicRmw(RmwOp::Add, _) if word_count(inst.ty) == 2 => self.add_wide(old, operand),
            ir::Op::AtomicRmw(RmwOp::Add, _) => self.each_half(Op::Add, old, operand),
            ir::Op::AtomicRmw(RmwOp::And, _) => self.each_half(Op::And, old, operand),
            ir::Op::AtomicRmw(RmwOp::Or, _) => self.each_half(Op::Or, old, operand),
            ir::Op::AtomicRmw(RmwOp::Xor, _) => self.each_half(Op::Xor, old, operand),
            _ => {
                let is_expected = self.compare(IntCond::Eq, value, inst.args[1]);
                self.choose(inst.ty, is_expected, operand, old)
            }
        };
        self.store(place, inst.ty.bytes(), new);
        old
    }

    fn bulk(&mut self, value: Value, bulk: Bulk) {
        let inst = &self.ir[value];
        let [to, source, length] = [0, 1, 2].map(|index| self.word(inst.args[index]));
        let place = |address, location| {
            let align = self.evident_alignment(address, 0).max(1 << bulk.align_log2.min(3));
            Place::new(address, align, region(value, location, bulk.volatile))
        };
        let target = place(to, Location::written_by(self.ir, value));
        let from = place(source, Location::read_by(self.ir, value));
        let (routine, is_inline) = match (inst.op, length) {
            (ir::Op::MemFill(_), Word::Const(size)) => {
                ("memset", self.fill_inline(target, source, size as u32))
            }
            (ir::Op::MemFill(_), _) => ("memset", false),
            (op, _) => (
                if matches!(op, ir::Op::MemMove(_)) { "memmove" } else { "memcpy" },
                matches!(length, Word::Const(size) if self.copy_inline(target, from, size as u32)),
            ),
        };
        if !is_inline {
            self.word_routine(routine, &[to, source, length]);
        }
    }

    /// Copies `size` bytes if that takes few accesses. All loads come first, so the ranges may overlap.
    pub(super) fn copy_inline(&mut self, to: Place, from: Place, size: u32) -> bool {
        let common = Place { align: to.align.min(from.align), ..to };
        if size > INLINE_ACCESSES * common.align.min(4) {
            return false;
        }
        let paired = if common.align >= 8 && self.features.pairs { size / 8 * 8 } else { 0 };
        let rest = common.pieces(size - paired).map(|(at, length)| (paired + at, length));
        let loaded: SmallVec<[(u32, u32, Pair); 8]> = (0..paired)
            .step_by(8)
            .map(|at| (at, 8))
            .chain(rest)
            .map(|(at, length)| (at, length, self.load(from.advanced(at), length, false)))
            .collect();
        for (at, length, data) in loaded {
            self.store(to.advanced(at), length, data);
        }
        true
    }

    /// Fills `size` bytes if that takes few accesses.
    fn fill_inline(&mut self, to: Place, byte: Word, size: u32) -> bool {
        if size > INLINE_ACCESSES * to.align.min(4) {
            return false;
        }
        let byte = self.out.extend(byte, 8, false);
        let pattern =
            if to.align == 1 { byte } else { self.out.apply_constant(Op::Mul32, byte, 0x0101_0101) };
        for (at, length) in to.pieces(size) {
            self.store(to.advanced(at), length, pattern.into());
        }
        true
    }
}
