//! Runs one function, instruction by instruction.

use cranelift_entity::EntityRef;
use smallvec::SmallVec;

use super::{Bits, Interpreter, Stop, fault, label_address};
use crate::ir::{Access, Block, Function, Inst, InstFlags, Op, Passing, RmwOp, Signature, Type, Value, eval};

/// Calls nest on the host's stack.
const DEEPEST_CALL: u32 = 200;

type Values = SmallVec<[Bits; 4]>;

/// One run of a function.
struct Frame<'f> {
    f: &'f Function,
    values: Vec<Bits>,
    /// The addresses of its slots, then of what it has allocated on the stack.
    objects: Vec<u64>,
    /// What the last call gave.
    results: Values,
}

impl Frame<'_> {
    fn get(&self, value: Value) -> Bits {
        self.values[value.index()]
    }

    /// A value that decides something.
    fn need(&self, value: Value) -> Result<u128, Stop> {
        self.get(value).map_or_else(|| fault(&format!("{value} is poison")), Ok)
    }

    fn word(&self, value: Value) -> Result<u64, Stop> {
        self.need(value).map(|bits| bits as u64)
    }

    fn address(&self, inst: &Inst, access: Access) -> Result<u64, Stop> {
        let address =
            self.word(inst.args[0])?.wrapping_add_signed(access.offset.into()) & self.f.pointer.mask();
        if address.trailing_zeros() >= access.align_log2.into() {
            Ok(address)
        } else {
            fault("an access is misaligned")
        }
    }
}

impl<'m> Interpreter<'m> {
    pub(super) fn run(&mut self, f: &'m Function, args: &[Bits]) -> Result<Values, Stop> {
        let mut frame = self.enter(f, args)?;
        let mut block = Block::ENTRY;
        loop {
            let (&terminator, body) = f[block].insts.split_last().expect("a block ends in a terminator");
            self.fuel = self.fuel.checked_sub(body.len() as u64 + 1).ok_or(Stop::OutOfFuel)?;
            for &value in body.iter().filter(|&&value| !f[value].is_phi()) {
                let runs = f[value].guard.expand().map_or(Some(1), |guard| frame.get(guard));
                frame.values[value.index()] = match runs {
                    Some(1) => self.execute(&mut frame, value)?,
                    None if !f.is_speculable(value) => {
                        return fault(&format!("the guard of {value} is poison"));
                    }
                    _ => None,
                };
            }
            let Some(next) = successor(&frame, terminator)? else {
                frame.objects.iter().try_for_each(|&address| self.memory.free(address))?;
                return Ok(f[terminator].args.iter().map(|&arg| frame.get(arg)).collect());
            };
            let edge = f.pred_index(next, block);
            let incoming: Values = f.phis(next).map(|phi| frame.get(f[phi].args[edge])).collect();
            f.phis(next).zip(incoming).for_each(|(phi, bits)| frame.values[phi.index()] = bits);
            block = next;
        }
    }

    fn enter(&mut self, f: &'m Function, args: &[Bits]) -> Result<Frame<'m>, Stop> {
        let slots = f.slots.values().map(|slot| self.memory.allocate(slot.size, slot.align.into()));
        let objects: Vec<u64> = slots.collect::<Result<_, _>>()?;
        let floating = |inst: &Inst| match inst.op {
            Op::Const(bits) => Some(inst.ty.unsigned(bits).into()),
            Op::Wide(id) => Some(f.wide(id)),
            Op::Undef => Some(0),
            Op::Param(index) => *args.get(index as usize)?,
            Op::Global(symbol, offset) => {
                Some((self.addresses[symbol].wrapping_add_signed(offset) & f.pointer.mask()).into())
            }
            Op::Slot(slot) => Some(objects[slot.index()].into()),
            Op::Label(label) => Some(label_address(label).into()),
            _ => None,
        };
        Ok(Frame { f, values: f.insts.values().map(floating).collect(), objects, results: Values::new() })
    }

    fn execute(&mut self, frame: &mut Frame<'m>, value: Value) -> Result<Bits, Stop> {
        let f = frame.f;
        let inst = &f[value];
        let word = |index: usize| frame.word(inst.args[index]);
        let size_of = |index: usize| f.ty(inst.args[index]).bytes();
        match inst.op {
            Op::Load(access) => {
                let loaded = frame
                    .address(inst, access)
                    .and_then(|address| self.memory.load(address, inst.ty.bytes()));
                return if inst.flags.contains(InstFlags::DISMISSIBLE) {
                    Ok(loaded.ok().or(Some(0)))
                } else {
                    loaded.map(Some)
                };
            }
            Op::Store(access) => {
                self.memory.store(frame.address(inst, access)?, size_of(1), frame.need(inst.args[1])?)?
            }
            Op::MemCopy(_) if (1..word(2)?).contains(&word(0)?.abs_diff(word(1)?)) => {
                return fault("a copy overlaps");
            }
            Op::MemCopy(_) | Op::MemMove(_) => self.memory.copy(word(0)?, word(1)?, word(2)?)?,
            Op::MemFill(_) => self.memory.bytes_mut(word(0)?, word(2)?)?.fill(word(1)? as u8),
            Op::AtomicLoad(_) => return self.memory.load(word(0)?, inst.ty.bytes()).map(Some),
            Op::AtomicStore(_) => self.memory.store(word(0)?, size_of(1), word(1)?.into())?,
            Op::AtomicRmw(..) | Op::CompareExchange(_) => return self.exchange(frame, inst).map(Some),
            Op::Fence(_) | Op::Prefetch(_) => {}
            Op::Call(id, _) => {
                frame.results = self.call_at(frame, inst, &f.signatures[id])?;
                return Ok(frame.results.first().copied().flatten());
            }
            Op::Result(index) => return Ok(frame.results[usize::from(index)]),
            Op::Alloca(align_log2) => {
                let address = self.memory.allocate(word(0)?, 1 << align_log2)?;
                frame.objects.push(address);
                return Ok(Some(address.into()));
            }
            Op::StackSave => return Ok(Some(frame.objects.len() as u128)),
            Op::StackRestore => {
                let kept = (word(0)? as usize).clamp(f.slots.len(), frame.objects.len());
                frame.objects.drain(kept..).try_for_each(|address| self.memory.free(address))?;
            }
            Op::IsConstant => return Ok(Some(0)),
            Op::Trap => return fault("it trapped"),
            Op::Asm(..) | Op::Native(..) | Op::VaStart | Op::FrameAddress | Op::ReturnAddress => {
                return Err(Stop::Unsupported(format!("`{}`", inst.op.info().name)));
            }
            _ => return compute(frame, inst),
        }
        Ok(None)
    }

    fn exchange(&mut self, frame: &Frame, inst: &Inst) -> Result<u128, Stop> {
        let (address, operand) = (frame.word(inst.args[0])?, frame.need(inst.args[1])?);
        let old = self.memory.load(address, inst.ty.bytes())?;
        let new = match inst.op {
            Op::AtomicRmw(RmwOp::Exchange, _) => operand,
            Op::AtomicRmw(RmwOp::Add, _) => old + operand,
            Op::AtomicRmw(RmwOp::And, _) => old & operand,
            Op::AtomicRmw(RmwOp::Or, _) => old | operand,
            Op::AtomicRmw(RmwOp::Xor, _) => old ^ operand,
            _ if old == operand => frame.need(inst.args[2])?,
            _ => old,
        };
        self.memory.store(address, inst.ty.bytes(), new).and(Ok(old))
    }

    fn call_at(&mut self, frame: &Frame, call: &Inst, signature: &Signature) -> Result<Values, Stop> {
        let Some(symbol) = self.function_at(frame.word(call.args[0])?) else {
            return fault("what is called is no function");
        };
        let Some(callee) = self.bodies[symbol] else {
            let args = call.args[1..].iter().map(|&arg| frame.word(arg)).collect::<Result<Vec<_>, _>>()?;
            let result = self.call_library(&self.module.symbols[symbol].name, &args)?;
            return Ok(signature.results.iter().map(|ty| Some((result & ty.mask()).into())).collect());
        };
        let (mut args, mut copies) = (Values::new(), Vec::new());
        for (&arg, param) in call.args[1..].iter().zip(&signature.params) {
            args.push(frame.get(arg));
            if let Passing::Copy { size, align } = param.passing {
                let copy = self.memory.allocate(size.into(), align.into())?;
                self.memory.copy(copy, frame.word(arg)?, size.into())?;
                copies.push(copy);
                *args.last_mut().expect("just pushed") = Some(copy.into());
            }
        }
        if self.depth == DEEPEST_CALL {
            return Err(Stop::Unsupported(format!("calls that nest more than {DEEPEST_CALL} deep")));
        }
        self.depth += 1;
        let results = self.run(callee, &args);
        self.depth -= 1;
        copies.into_iter().try_for_each(|copy| self.memory.free(copy))?;
        let mut results = results?;
        results.resize(signature.results.len(), None);
        Ok(results)
    }
}

/// Where a terminator leads. `None` if it returns.
fn successor(frame: &Frame, terminator: Value) -> Result<Option<Block>, Stop> {
    let f = frame.f;
    let inst = &f[terminator];
    let succs = &f[inst.block].succs;
    Ok(Some(match inst.op {
        Op::Return => return Ok(None),
        Op::Jump => succs[0],
        Op::Branch(_) => succs[usize::from(frame.need(inst.args[0])? == 0)],
        Op::Switch(id) => {
            succs[f.switches[id].successor(f.ty(inst.args[0]).normalize(frame.word(inst.args[0])? as i64))]
        }
        Op::IndirectJump => {
            let address = frame.word(inst.args[0])?;
            let landing = f.labels.iter().find(|&(label, _)| label_address(label) == address);
            let landing = landing.and_then(|(_, block)| block.expand()).filter(|block| succs.contains(block));
            return landing
                .map_or_else(|| fault("an indirect jump goes to no label"), |block| Ok(Some(block)));
        }
        _ => return fault("it reached `unreachable`"),
    }))
}

/// An instruction that depends on its operands alone.
fn compute(frame: &Frame, inst: &Inst) -> Result<Bits, Stop> {
    let args: Values = inst.args.iter().map(|&arg| frame.get(arg)).collect();
    let may_trap = !inst.effects().is_empty();
    match (inst.op, inst.ty) {
        (Op::Select, _) => return Ok(args[0].and_then(|condition| args[if condition != 0 { 1 } else { 2 }])),
        (Op::Psi, _) => {
            let chosen = args.chunks(2).rfind(|pair| pair[0] != Some(0));
            return Ok(chosen.and_then(|pair| pair[0].and(pair[1])));
        }
        (Op::And, Type::Pred) if args.contains(&Some(0)) => return Ok(Some(0)),
        (Op::Or, Type::Pred) if args.contains(&Some(1)) => return Ok(Some(1)),
        _ => {}
    }
    let Some(bits) = args.iter().copied().collect::<Option<SmallVec<[u128; 4]>>>() else {
        return if may_trap && args[1].is_none_or(|by| by == 0) {
            fault("a divisor is poison")
        } else {
            Ok(None)
        };
    };
    match eval::evaluate(frame.f, inst, &bits) {
        None if may_trap => fault("a division is by zero or overflows"),
        result => Ok(result.filter(|_| (0..inst.ty.lanes()).all(|lane| keeps_promises(inst, &bits, lane)))),
    }
}

/// Whether the flags of an instruction whose result is defined are true of this lane.
fn keeps_promises(inst: &Inst, args: &[u128], lane: u32) -> bool {
    let ty = inst.ty.lane();
    if inst.flags.is_empty() || !ty.is_int() {
        return true;
    }
    let is_count = |index: usize| index == 1 && inst.op.info().shape == crate::ir::Shape::Shift;
    let operand = |index: usize| {
        args.get(index)
            .map_or(0, |&bits| if is_count(index) { bits } else { eval::lane(inst.ty, bits, lane) })
    };
    let exact = |a: i128, b: i128| match inst.op {
        Op::Add => a.checked_add(b),
        Op::Sub => a.checked_sub(b),
        Op::Mul => a.checked_mul(b),
        Op::Neg => Some(-a),
        Op::Shl => a.checked_mul(1 << b),
        _ => Some(0),
    };
    let (unsigned, signed) = (
        [0, 1].map(|index| operand(index) as i128),
        [0, 1].map(|index| i128::from(ty.normalize(operand(index) as i64))),
    );
    let remainder = match inst.op {
        Op::SDiv => signed[0] % signed[1],
        Op::UDiv => unsigned[0] % unsigned[1],
        Op::LShr | Op::AShr => unsigned[0] % (1 << unsigned[1]),
        _ => 0,
    };
    let fits_signed = exact(signed[0], signed[1]).is_some_and(|sum| sum == ty.normalize(sum as i64).into());
    let fits_unsigned =
        exact(unsigned[0], unsigned[1]).is_some_and(|sum| sum == ty.unsigned(sum as i64).into());
    (fits_signed || !inst.flags.contains(InstFlags::NO_SIGNED_WRAP))
        && (fits_unsigned || !inst.flags.contains(InstFlags::NO_UNSIGNED_WRAP))
        && (remainder == 0 || !inst.flags.contains(InstFlags::EXACT))
}
