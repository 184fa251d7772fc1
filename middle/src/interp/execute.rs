//! Runs one function, instruction by instruction.

use cranelift_entity::EntityRef;
use smallvec::{SmallVec, smallvec};

use super::{Bits, Interpreter, Lanes, Stop, compute, fault, from_bytes, label_address};
use crate::ir::{
    Access, AddressSpace, Block, CallFlags, Function, Inst, InstFlags, Op, Passing, RmwOp, Shape, Signature,
    Value,
};

/// Calls nest on the host's stack.
const DEEPEST_CALL: u32 = 200;

type Values = SmallVec<[Lanes; 2]>;

/// One run of a function.
struct Frame<'f> {
    f: &'f Function,
    values: Vec<Lanes>,
    /// The addresses of its slots, then of what it has allocated on the stack.
    objects: Vec<u64>,
    /// What the last call gave.
    results: Values,
}

impl Frame<'_> {
    fn get(&self, value: Value) -> Lanes {
        self.values[value.index()].clone()
    }

    /// A scalar is the same in every lane.
    fn lane(&self, value: Value, at: u32) -> Bits {
        match &self.values[value.index()][..] {
            [scalar] => *scalar,
            lanes => *lanes.get(at as usize)?,
        }
    }

    /// Whether the instruction runs for this lane.
    fn runs(&self, value: Value, at: u32) -> Result<bool, Stop> {
        match self.f[value].guard.expand().map_or(Some(1), |guard| self.lane(guard, at)) {
            None if !self.f.is_speculable(value) => fault(&format!("the guard of {value} is poison")),
            runs => Ok(runs == Some(1)),
        }
    }

    fn compute(&self, value: Value, inst: &Inst) -> Result<Lanes, Stop> {
        let operand = |index: usize, at: u32| self.lane(inst.args[index], at);
        let lane =
            |at| if self.runs(value, at)? { compute::lane(self.f, inst, at, &operand) } else { Ok(None) };
        (0..inst.ty.lanes()).map(lane).collect()
    }

    /// A value that decides something.
    fn need(&self, value: Value) -> Result<u128, Stop> {
        self.lane(value, 0).map_or_else(|| fault(&format!("{value} is poison")), Ok)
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
    pub(super) fn run(&mut self, f: &'m Function, args: &[Lanes]) -> Result<Values, Stop> {
        let mut frame = self.enter(f, args)?;
        let mut block = Block::ENTRY;
        loop {
            let (&terminator, body) = f[block].insts.split_last().expect("a block ends in a terminator");
            self.fuel = self.fuel.checked_sub(body.len() as u64 + 1).ok_or(Stop::OutOfFuel)?;
            for &value in body.iter().filter(|&&value| !f[value].is_phi()) {
                frame.values[value.index()] = self.evaluate(&mut frame, value)?;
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

    fn enter(&mut self, f: &'m Function, args: &[Lanes]) -> Result<Frame<'m>, Stop> {
        let slots = f.slots.values().map(|slot| self.memory.allocate(slot.size, slot.align.into()));
        let objects: Vec<u64> = slots.collect::<Result<_, _>>()?;
        let floating = |(value, inst): (Value, &Inst)| match inst.op {
            Op::Const(_) | Op::Wide(_) => (0..inst.ty.lanes()).map(|at| f.as_lane(value, at)).collect(),
            Op::Undef => smallvec![Some(0)],
            Op::Param(index) => args.get(index as usize).cloned().unwrap_or_default(),
            Op::Global(symbol, offset) => {
                smallvec![Some(
                    (self.addresses[symbol].wrapping_add_signed(offset) & f.pointer.mask()).into()
                )]
            }
            Op::Slot(slot) => smallvec![Some(objects[slot.index()].into())],
            Op::Label(label) => smallvec![Some(label_address(label).into())],
            _ => Lanes::new(),
        };
        Ok(Frame { f, values: f.insts.iter().map(floating).collect(), objects, results: Values::new() })
    }

    /// Runs an instruction as far as its guard lets it. Lanes that it does not give are poison.
    fn evaluate(&mut self, frame: &mut Frame<'m>, value: Value) -> Result<Lanes, Stop> {
        let (f, inst) = (frame.f, &frame.f[value]);
        match inst.op {
            Op::Load(_) | Op::Store(_) => self.access(frame, value),
            Op::Native(intrinsic, _)
                if let Some((op, from, ty)) = intrinsic.meaning
                    && (from, ty) == (f.ty(inst.args[0]), inst.ty) =>
            {
                frame.compute(value, &Inst { op, ..inst.clone() })
            }
            op if op.info().shape != Shape::Special || is_computation(op) => frame.compute(value, inst),
            _ if !frame.runs(value, 0)? => {
                // A `result` shares the fate of its call.
                frame.results.clear();
                Ok(Lanes::new())
            }
            Op::Call(id, flags) => {
                frame.results = self.call_at(frame, inst, &f.signatures[id])?;
                if flags.contains(CallFlags::CATCHES) {
                    *frame.results.last_mut().expect("the exception is a result") = smallvec![Some(0)];
                }
                Ok(frame.results.first().cloned().unwrap_or_default())
            }
            Op::Result(index) => Ok(frame.results.get(usize::from(index)).cloned().unwrap_or_default()),
            _ => Ok(smallvec![self.execute(frame, inst)?]),
        }
    }

    fn access(&mut self, frame: &Frame, value: Value) -> Result<Lanes, Stop> {
        let inst = &frame.f[value];
        let (Op::Load(access) | Op::Store(access)) = inst.op else { unreachable!("an access") };
        if access.space != AddressSpace::GENERIC {
            return Err(Stop::Unsupported("address spaces".into()));
        }
        let stored = inst.args.get(1).copied();
        let ty = frame.f.ty(stored.unwrap_or(value));
        let size = ty.lane().bytes();
        let mut lane = |at: u32| {
            let address = frame.address(inst, access)? + u64::from(at * size);
            match stored.map(|stored| frame.lane(stored, at)) {
                None => self.memory.load(address, size).map(Some),
                Some(Some(bits)) => self.memory.store(address, size, bits).and(Ok(None)),
                Some(None) => fault(&format!("{} is poison", inst.args[1])),
            }
        };
        let lanes =
            (0..ty.lanes()).map(|at| if frame.runs(value, at)? { lane(at) } else { Ok(None) }).collect();
        match lanes {
            Err(_) if inst.flags.contains(InstFlags::DISMISSIBLE) => Ok(from_bytes(ty, &[])),
            lanes => lanes,
        }
    }

    /// The operations on scalars that have effects.
    fn execute(&mut self, frame: &mut Frame<'m>, inst: &Inst) -> Result<Bits, Stop> {
        let f = frame.f;
        let word = |index: usize| frame.word(inst.args[index]);
        match inst.op {
            Op::MemCopy(_) if (1..word(2)?).contains(&word(0)?.abs_diff(word(1)?)) => {
                return fault("a copy overlaps");
            }
            Op::MemCopy(_) | Op::MemMove(_) => self.memory.copy(word(0)?, word(1)?, word(2)?)?,
            Op::MemFill(_) => self.memory.bytes_mut(word(0)?, word(2)?)?.fill(word(1)? as u8),
            Op::AtomicLoad(_) => return self.memory.load(word(0)?, inst.ty.bytes()).map(Some),
            Op::AtomicStore(_) => self.memory.store(word(0)?, f.ty(inst.args[1]).bytes(), word(1)?.into())?,
            Op::AtomicRmw(..) | Op::CompareExchange(_) => return self.exchange(frame, inst).map(Some),
            Op::Fence(_) | Op::Prefetch(_) | Op::Mark(_) => {}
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
            op => return Err(Stop::Unsupported(format!("`{}`", op.info().name))),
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
            return Ok(signature
                .results
                .iter()
                .map(|ty| smallvec![Some((result & ty.mask()).into())])
                .collect());
        };
        let (mut args, mut copies) = (Values::new(), Vec::new());
        for (&arg, param) in call.args[1..].iter().zip(&signature.params) {
            args.push(frame.get(arg));
            if let Passing::Copy { size, align } = param.passing {
                let copy = self.memory.allocate(size.into(), align.into())?;
                self.memory.copy(copy, frame.word(arg)?, size.into())?;
                copies.push(copy);
                *args.last_mut().expect("just pushed") = smallvec![Some(copy.into())];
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
        results.resize(signature.results.len(), Lanes::new());
        Ok(results)
    }
}

/// Whether an operation of no regular shape depends on its operands alone.
fn is_computation(op: Op) -> bool {
    matches!(op, Op::Select | Op::Psi | Op::InsertLane(_) | Op::Concat | Op::Shuffle(_))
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
