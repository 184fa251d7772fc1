//! The calling convention: arguments, results, variable arguments and the stack.
//!
//! Arguments fill a row of four-byte slots. The first eight slots are registers and the rest are memory,
//! above the scratch area that every caller leaves at the top of its stack. A callee that needs its
//! arguments in one piece stores the registers just below the rest, over that scratch area.

use psicc_middle::ir::{self, CallFlags, Param, Passing, Type, Value};
use smallvec::SmallVec;

use super::bits::Bits;
use super::memory::Place;
use super::words::Word;
use super::{Pair, Selector, Unsupported, word_count};
use crate::mir::{Anchor, Inst, InstFlags, Opcode, Operand, PReg};
use crate::st231::isa::{Immediate, Op, Operation};
use crate::st231::registers::{self, ARGUMENT_REGISTERS, CALLER_SAVED, LINK, RESULT_ADDRESS, STACK_POINTER};
use crate::st231::tables::{Entry, Region};
use crate::st231::{SCRATCH_AREA, STACK_ALIGN};

/// What a function was given.
#[derive(Default)]
pub(super) struct Incoming {
    pub(super) params: Vec<Pair>,
    /// The first slot after the named parameters.
    next_slot: u32,
    return_address: Option<Word>,
}

/// Deals out the slots of arguments or results.
#[derive(Default)]
struct Row {
    next: u32,
}

impl Row {
    fn take(&mut self, param: Param) -> std::ops::Range<u32> {
        let (count, is_even) = match param.passing {
            Passing::ResultAddress => (0, false),
            Passing::Copy { size, .. } => (size.div_ceil(4), size > 4),
            passing => (word_count(param.ty) as u32, passing == Passing::EvenSlot || param.ty.bytes() > 4),
        };
        let first = if is_even { self.next.next_multiple_of(2) } else { self.next };
        self.next = first + count;
        first..self.next
    }
}

type Fixed = SmallVec<[(PReg, Word); 8]>;

impl Selector<'_> {
    /// Where the incoming argument slot is in memory, or would be.
    fn home(&self, slot: u32) -> Word {
        Word::Address(Immediate::at(Anchor::Slot(self.frame.arguments)).plus(4 * slot as i32))
    }

    fn home_place(&self, slot: u32) -> Place {
        Place::new(self.home(slot), 4, Region::Unknown)
    }

    /// Starts the entry block and gives every parameter its words.
    pub(super) fn receive_arguments(&mut self) {
        let mut entry = Inst::new(Opcode::ENTRY, []);
        let mut homed = Vec::new();
        let mut row = Row::default();
        self.out.push(entry.clone());
        for &param in &self.ir.signature.params {
            let slots = row.take(param);
            let words: SmallVec<[Word; 2]> = match param.passing {
                Passing::ResultAddress => {
                    [self.define_fixed(&mut entry, RESULT_ADDRESS)].into_iter().collect()
                }
                Passing::Copy { .. } => {
                    homed.extend(slots.start..slots.end.min(ARGUMENT_REGISTERS));
                    [self.home(slots.start)].into_iter().collect()
                }
                _ => slots
                    .map(|slot| match slot < ARGUMENT_REGISTERS {
                        true => self.define_fixed(&mut entry, registers::argument(slot)),
                        false => self.load(self.home_place(slot), 4, false).low,
                    })
                    .collect(),
            };
            self.incoming.params.push(Pair::from_words(&words));
        }
        self.incoming.next_slot = row.next;
        if self.contains(ir::Op::VaStart) {
            homed.extend(row.next..ARGUMENT_REGISTERS);
        }
        self.frame.homes_arguments = !homed.is_empty();
        for slot in homed {
            let word = self.define_fixed(&mut entry, registers::argument(slot));
            self.store(self.home_place(slot), 4, word.into());
        }
        if self.contains(ir::Op::ReturnAddress) {
            self.incoming.return_address = Some(self.out.read_physical(LINK, Immediate::constant(0)));
            // A jump through a table writes the link register, which the scheduler cannot see yet.
            self.bare(Op::Barrier);
        }
        self.out.func.blocks[ir::Block::ENTRY].insts[0] = entry;
    }

    fn contains(&self, op: ir::Op) -> bool {
        self.ir.placed().any(|value| self.ir[value].op == op)
    }

    /// Makes `inst` define a word in this register.
    fn define_fixed(&mut self, inst: &mut Inst, register: PReg) -> Word {
        let word = self.out.fresh(Bits::UNKNOWN);
        inst.operands.push(Operand::write(word).fixed(register));
        Word::Reg(word)
    }

    fn use_fixed(&mut self, inst: &mut Inst, words: Fixed) {
        for (register, word) in words {
            inst.operands.push(Operand::read(self.out.register_here(word)).fixed(register));
        }
    }

    /// Stores the arguments that go in memory, and gives those that go in registers.
    fn pass_arguments(&mut self, args: &[(Param, Pair)]) -> Fixed {
        let outgoing = |slot: u32| SCRATCH_AREA + 4 * (slot - ARGUMENT_REGISTERS);
        let mut in_registers = Fixed::new();
        let mut row = Row::default();
        for &(param, value) in args {
            let slots = row.take(param);
            match param.passing {
                Passing::ResultAddress => in_registers.push((RESULT_ADDRESS, value.low)),
                Passing::Copy { size, .. } => {
                    // The signature gives the alignment of the copy. The original may be a packed member.
                    let from = Place::new(value.low, self.evident_alignment(value.low, 0), Region::Unknown);
                    let mut done = 0;
                    for slot in slots.start..slots.end.min(ARGUMENT_REGISTERS) {
                        let length = (size - done).min(4);
                        in_registers.push((
                            registers::argument(slot),
                            self.load(from.advanced(done), length, false).low,
                        ));
                        done += length;
                    }
                    if done < size {
                        let offset = outgoing(slots.start + done / 4);
                        self.copy_to_stack(offset, value.low, from, done..size);
                    }
                }
                _ => {
                    for (slot, word) in slots.zip(value.words(param.ty)) {
                        match slot < ARGUMENT_REGISTERS {
                            true => in_registers.push((registers::argument(slot), word)),
                            false => self.store(Place::stack_top().advanced(outgoing(slot)), 4, word.into()),
                        }
                    }
                }
            }
        }
        let in_memory = 4 * row.next.saturating_sub(ARGUMENT_REGISTERS);
        self.frame.outgoing_bytes = self.frame.outgoing_bytes.max(in_memory);
        in_registers
    }

    /// Copies some bytes of the object at `address` to `offset` above the stack pointer. `memcpy` takes
    /// no arguments in memory, so it leaves those that are there already alone.
    fn copy_to_stack(&mut self, offset: u32, address: Word, object: Place, bytes: std::ops::Range<u32>) {
        let size = bytes.end - bytes.start;
        if !self.copy_inline(Place::stack_top().advanced(offset), object.advanced(bytes.start), size) {
            let to = self.out.read_physical(STACK_POINTER, Immediate::constant(offset as i32));
            let from = self.out.apply_constant(Op::Add, address, bytes.start as i32);
            self.word_routine("memcpy", &[to, from, Word::Const(size as i32)]);
        }
    }

    /// Emits a call and leaves its results in `self.results`.
    fn emit_call(&mut self, callee: Word, args: &[(Param, Pair)], results: &[Type]) {
        let in_registers = self.pass_arguments(args);
        let mut inst = Inst::of(Op::Call, []).with_flags(InstFlags::CALL).with_clobbers(CALLER_SAVED);
        let mut row = Row::default();
        self.results.clear();
        for &ty in results {
            let slots = row.take(Param::direct(ty));
            let words: SmallVec<[Word; 2]> =
                slots.map(|slot| self.define_fixed(&mut inst, registers::argument(slot))).collect();
            self.results.push(Pair::from_words(&words));
        }
        self.use_fixed(&mut inst, in_registers);
        match direct_callee(callee) {
            Some(anchor) => inst.payload.anchor = anchor,
            None => {
                inst.opcode = Op::CallIndirect.opcode();
                inst.operands.push(Operand::read(self.out.register(callee)));
            }
        }
        self.out.push(inst);
    }

    /// The callee, the arguments and the signature of a call in the program.
    fn call_operands(&mut self, call: Value) -> (Word, Vec<(Param, Pair)>, ir::SignatureId) {
        let inst = &self.ir[call];
        let ir::Op::Call(signature, _) = inst.op else { unreachable!("{call} is not a call") };
        let params = self.ir.signatures[signature].params.iter();
        let args = params.zip(&inst.args[1..]).map(|(&param, &arg)| (param, self.pair(arg))).collect();
        (self.word(inst.args[0]), args, signature)
    }

    pub(super) fn call(&mut self, call: Value) -> Option<Pair> {
        let (callee, args, signature) = self.call_operands(call);
        // Nothing unwinds on this machine, so a call that would catch an exception never has one.
        let catches =
            matches!(self.ir[call].op, ir::Op::Call(_, flags) if flags.contains(CallFlags::CATCHES));
        let results = &self.ir.signatures[signature].results;
        self.emit_call(callee, &args, &results[..results.len() - usize::from(catches)]);
        self.results.extend(catches.then_some(Pair::constant(0)));
        self.results.first().copied()
    }

    /// Calls a routine of the runtime.
    pub(super) fn routine(&mut self, name: &'static str, args: &[(Type, Pair)], result: Type) -> Pair {
        let callee = Word::at(self.tables.anchor(Entry::Routine(name)));
        let args: Vec<(Param, Pair)> = args.iter().map(|&(ty, value)| (Param::direct(ty), value)).collect();
        self.emit_call(callee, &args, &[result]);
        self.results[0]
    }

    /// Calls a routine that takes and gives words.
    pub(super) fn word_routine(&mut self, name: &'static str, args: &[Word]) -> Word {
        let args: Vec<(Type, Pair)> = args.iter().map(|&word| (Type::I32, word.into())).collect();
        self.routine(name, &args, Type::I32).low
    }

    /// Whether this is a call that can take the place of its block's return.
    pub(super) fn is_tail_call(&self, value: Value) -> Result<bool, Unsupported> {
        let inst = &self.ir[value];
        let ir::Op::Call(signature, flags) = inst.op else { return Ok(false) };
        let mut row = Row::default();
        let obstacle = if !flags.contains(CallFlags::TAIL) || !self.ir[inst.block].succs.is_empty() {
            Some("a `musttail` call that its function does not end with")
        } else if self.ir.callee(value).is_none() {
            // The link register would have to hold both the callee and the return address.
            Some("a `musttail` call through a pointer")
        } else if self.ir.signatures[signature]
            .params
            .iter()
            .any(|&param| row.take(param).end > ARGUMENT_REGISTERS)
        {
            Some("a `musttail` call with arguments in memory")
        } else {
            None
        };
        match (obstacle, flags.contains(CallFlags::MUST_TAIL)) {
            (Some(what), true) => Err(Unsupported { what, loc: inst.loc }),
            (_, is_demanded) => Ok(obstacle.is_none() && (is_demanded || self.sibling_calls)),
        }
    }

    pub(super) fn tail_call(&mut self, call: Value) {
        let (callee, args, _) = self.call_operands(call);
        let in_registers = self.pass_arguments(&args);
        self.leave(direct_callee(callee).expect("only direct calls are made jumps"), in_registers);
    }

    pub(super) fn give_results(&mut self, results: &[Value]) {
        let results: Vec<(Param, Pair)> =
            results.iter().map(|&value| (Param::direct(self.ir.ty(value)), self.pair(value))).collect();
        let in_registers = self.pass_arguments(&results);
        self.leave(Anchor::None, in_registers);
    }

    fn leave(&mut self, target: Anchor, in_registers: Fixed) {
        let mut inst = Inst::of(Op::Leave, []);
        inst.payload.anchor = target;
        self.use_fixed(&mut inst, in_registers);
        self.out.push(inst);
    }

    /// The operations that look at the stack or move it.
    pub(super) fn stack(&mut self, value: Value) -> Option<Pair> {
        let inst = &self.ir[value];
        let operand = inst.args.first().map_or(Word::ZERO, |&arg| self.word(arg));
        let word = match inst.op {
            ir::Op::Alloca(align_log2) => self.allocate(operand, 1 << align_log2),
            ir::Op::StackSave => self.out.read_physical(STACK_POINTER, Immediate::constant(0)),
            // The stack pointer as it was on entry.
            ir::Op::FrameAddress => self.home(ARGUMENT_REGISTERS - SCRATCH_AREA / 4),
            ir::Op::ReturnAddress => self.incoming.return_address?,
            ir::Op::VaStart => {
                self.store(
                    Place::new(operand, 4, Region::Unknown),
                    4,
                    self.home(self.incoming.next_slot).into(),
                );
                return None;
            }
            _ => {
                self.set_stack(operand);
                return None;
            }
        };
        Some(word.into())
    }

    fn set_stack(&mut self, top: Word) {
        let top = self.out.source(top);
        self.out.push(Inst::of(Op::SetStack, [top]));
    }

    /// Grows the stack. The area for outgoing arguments moves down with it, and the new bytes lie above.
    fn allocate(&mut self, size: Word, align: i32) -> Word {
        let slack = (align - STACK_ALIGN as i32).max(0);
        let top = self.out.read_physical(STACK_POINTER, Immediate::constant(-slack));
        let lowered = self.out.subtract(top, size);
        let new_top = self.out.apply_constant(Op::And, lowered, -(STACK_ALIGN as i32));
        self.set_stack(new_top);
        let above = Immediate::at(Anchor::Slot(self.frame.outgoing_end)).plus(slack);
        let start = self.out.read_physical(STACK_POINTER, above);
        if slack == 0 { start } else { self.out.apply_constant(Op::And, start, -align) }
    }
}

fn direct_callee(callee: Word) -> Option<Anchor> {
    match callee {
        Word::Address(Immediate { anchor: anchor @ (Anchor::Symbol(_) | Anchor::Table(_)), offset: 0 }) => {
            Some(anchor)
        }
        _ => None,
    }
}
