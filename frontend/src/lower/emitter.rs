//! The IR builder, with what lowering needs beyond it: dead code, joins and a little folding.
//!
//! There is always a block to append to. After a jump it is a *spare* block that nothing leads to, so dead
//! code is lowered like any other (it may hold labels) and tidying drops it. As long as the spare block is
//! empty it adds no edges and serves again.

use std::ops::{Deref, DerefMut};

use psicc_middle::ir::{Args, Asm, Block, Builder, Function, IntCond, LoopHints, Odds, Op, Type, Value};

pub(super) struct Emitter<'f> {
    builder: Builder<'f>,
    spare: Option<Block>,
}

impl<'f> Deref for Emitter<'f> {
    type Target = Builder<'f>;

    fn deref(&self) -> &Builder<'f> {
        &self.builder
    }
}

impl DerefMut for Emitter<'_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.builder
    }
}

impl<'f> Emitter<'f> {
    pub(super) fn new(func: &'f mut Function) -> Emitter<'f> {
        Emitter { builder: Builder::new(func, Block::ENTRY), spare: None }
    }

    pub(super) fn ty(&self, value: Value) -> Type {
        self.func.ty(value)
    }

    pub(super) fn pointer(&self) -> Type {
        self.func.pointer
    }

    /// A constant as wide as an address.
    pub(super) fn word(&mut self, value: i64) -> Value {
        let pointer = self.pointer();
        self.constant(pointer, value)
    }

    pub(super) fn new_block(&mut self) -> Block {
        self.func.add_block()
    }

    fn is_empty(&self, block: Block) -> bool {
        self.func[block].insts.is_empty()
    }

    /// Whether control plainly cannot be here.
    pub(super) fn is_dead(&self) -> bool {
        self.spare == Some(self.block) && self.is_empty(self.block)
    }

    /// Goes on in the spare block.
    pub(super) fn abandon_block(&mut self) {
        let spare = self.spare.filter(|&spare| self.is_empty(spare)).unwrap_or_else(|| self.new_block());
        self.spare = Some(spare);
        self.block = spare;
    }

    /// The current block, which from now on may gain edges.
    pub(super) fn claim_block(&mut self) -> Block {
        self.spare.take_if(|spare| *spare == self.builder.block);
        self.block
    }

    /// A block that starts here, for jumps to come back to.
    pub(super) fn mark(&mut self) -> Block {
        if self.block == Block::ENTRY
            || !self.is_empty(self.block)
            || self.func[self.block].hints != LoopHints::default()
        {
            let block = self.new_block();
            self.continue_in(block);
        }
        self.claim_block()
    }

    /// The header of a loop that starts here. One with hints shares it with no other loop.
    pub(super) fn loop_header(&mut self, hints: Option<LoopHints>) -> Block {
        let Some(hints) = hints else { return self.mark() };
        let header = self.new_block();
        self.func[header].hints = hints;
        self.continue_in(header);
        header
    }

    /// Emits inline assembly, and gives its outputs.
    pub(super) fn assembly(&mut self, asm: Asm, has_effects: bool, inputs: &[Value]) -> Args {
        let types: Vec<Type> = asm.outputs.iter().map(|output| output.ty).collect();
        let op = Op::Asm(self.func.asms.push(asm), has_effects);
        let inst = self.emit(op, Type::Void, inputs);
        types.into_iter().zip(0..).map(|(ty, index)| self.emit(Op::Result(index), ty, &[inst])).collect()
    }

    /// Jumps, unless control cannot be here. The caller chooses the next block.
    pub(super) fn leave_for(&mut self, target: Block) {
        if !self.is_dead() {
            self.jump(target);
        }
    }

    pub(super) fn continue_in(&mut self, block: Block) {
        self.leave_for(block);
        self.block = block;
    }

    /// Goes to `target` if the predicate holds, and otherwise on in a new block.
    pub(super) fn leave_if(&mut self, predicate: Value, odds: Odds, target: Block) {
        let next = self.new_block();
        self.branch(predicate, odds, target, next);
        self.block = next;
    }

    pub(super) fn stop(&mut self) {
        self.unreachable();
        self.abandon_block();
    }

    /// Merges one value from each predecessor of the current block, which holds only φs so far.
    pub(super) fn phi(&mut self, ty: Type, incoming: &[Value]) -> Value {
        match incoming {
            [] => self.func.undef(ty),
            &[only] => only,
            _ => self.emit(Op::Phi, ty, incoming),
        }
    }

    /// As [`Builder::resize`], but a constant stays one.
    pub(super) fn resize(&mut self, value: Value, ty: Type, signed: bool) -> Value {
        match self.func.as_const(value) {
            Some(bits) => {
                let bits = if signed { bits } else { self.ty(value).unsigned(bits) as i64 };
                self.constant(ty, bits)
            }
            None => self.builder.resize(value, ty, signed),
        }
    }

    pub(super) fn bitcast(&mut self, value: Value, ty: Type) -> Value {
        match (self.func.as_bits(value), &self.func[value]) {
            (_, inst) if inst.ty == ty => value,
            (Some(bits), _) => self.func.constant_bits(ty, bits),
            (_, inst) if inst.op == Op::Bitcast => self.bitcast(inst.args[0], ty),
            _ => self.emit(Op::Bitcast, ty, &[value]),
        }
    }

    /// Shifts left by a positive `distance`, and right, bringing in zeros, by a negative one.
    pub(super) fn shift_by(&mut self, value: Value, distance: i64) -> Value {
        match distance {
            0 => value,
            1.. => self.binary_imm(Op::Shl, value, distance),
            _ => self.binary_imm(Op::LShr, value, -distance),
        }
    }

    /// Keeps the low `bits` of an integer, and extends them over the rest.
    pub(super) fn extend_in_place(&mut self, value: Value, bits: u32, signed: bool) -> Value {
        let unused = i64::from(self.ty(value).bits() - bits);
        if unused == 0 {
            value
        } else if signed {
            let top = self.binary_imm(Op::Shl, value, unused);
            self.binary_imm(Op::AShr, top, unused)
        } else {
            self.binary_imm(Op::And, value, (u64::MAX >> (64 - bits)) as i64)
        }
    }

    /// All ones if the integer is negative, and otherwise zero.
    pub(super) fn sign_mask(&mut self, value: Value) -> Value {
        let ty = self.ty(value);
        match self.func.as_const(value) {
            Some(bits) => self.constant(ty, bits >> 63),
            None => self.binary_imm(Op::AShr, value, i64::from(ty.bits()) - 1),
        }
    }

    pub(super) fn is_negative(&mut self, value: Value) -> Value {
        self.icmp_imm(IntCond::Slt, value, 0)
    }
}
