//! Addressing modes, and the ways to a symbol's address.
//!
//! A sum is taken apart into base, scaled index and displacement. An addition is looked through only if
//! that does not keep its operands alive beside its result, nor bring it into a loop that it is out of.
//!
//! A symbol that is sure to be in the same executable or library is addressed relative to `rip`, and any
//! other through the global offset table. Thread-locals follow Drepper, "ELF handling for thread-local
//! storage", whose instruction sequences the linker recognises byte for byte.

use psicc_middle::ir::{
    Definition, Linkage, Op as IrOp, Symbol, SymbolData, SymbolKind, TlsModel, Type, Value, Visibility,
};

use super::Selector;
use super::call::ArgumentPlace;
use crate::Position;
use crate::emit::{Label, Referent};
use crate::mir::{self, InstFlags, PReg, VReg};
use crate::x86_64::asm::{Access, Address, Anchor, FramePlace, Inst, Item, Op, Operand, Size};
use crate::x86_64::recipe::{Recipe, Source};
use crate::x86_64::registers::{CALLER_SAVED, RAX, RDI};

/// Displacements stay well inside 32 bits, as frame offsets and symbols' addresses are added to them.
const DISPLACEMENTS: std::ops::Range<i64> = -(1 << 24)..1 << 24;

/// The stack pointer's alignment, which is all that the frame gives a slot.
pub(super) const STACK_ALIGN: u32 = 16;

/// `base + (index << shift) + displacement`.
#[derive(Clone, Copy)]
pub(super) struct Terms {
    pub base: Value,
    pub index: Option<(Value, u8)>,
    pub displacement: i32,
}

fn displaced(displacement: i32, by: i64) -> Option<i32> {
    by.checked_add(displacement.into()).filter(|sum| DISPLACEMENTS.contains(sum)).map(|sum| sum as i32)
}

impl Selector<'_> {
    /// The memory that a load, a store or an atomic operation touches.
    pub(super) fn accessed(&mut self, access: Value) -> Address<VReg> {
        let inst = self.inst(access);
        match inst.op {
            IrOp::Load(access) | IrOp::Store(access) => self.address(inst.args[0], access.offset),
            _ => self.address(inst.args[0], 0),
        }
    }

    pub(super) fn address(&mut self, pointer: Value, offset: i32) -> Address<VReg> {
        let (base, displacement) = self.without_constant(pointer, 0, offset);
        let inst = self.inst(base);
        let is_sum = matches!(inst.op, IrOp::Add | IrOp::PtrAdd)
            && self.is_worth_folding(base)
            && (self.facts.usage(base).count == 1 || inst.block == self.inst(self.root).block)
            && !self.is_hoisted(base);
        let terms = match inst.args[..] {
            [left, right] if is_sum => self.terms_of_sum(left, right, displacement),
            _ => Terms { base, index: None, displacement },
        };
        self.address_of_terms(terms, true)
    }

    fn is_worth_folding(&self, value: Value) -> bool {
        let usage = self.facts.usage(value);
        !usage.feeds_phi && (usage.count == 1 || !usage.beyond_addresses)
    }

    /// Moves the constants that are added to `value` into a displacement, shifting them left on the way.
    pub(super) fn without_constant(
        &self,
        mut value: Value,
        shift: u8,
        mut displacement: i32,
    ) -> (Value, i32) {
        // Long chains are the optimiser's to fold.
        for _ in 0..4 {
            let inst = self.inst(value);
            let constant = match (inst.op, inst.args.get(1).and_then(|&right| self.immediate(right))) {
                (IrOp::Add | IrOp::PtrAdd, Some(constant)) => constant,
                (IrOp::Sub, Some(constant)) => -constant,
                _ => break,
            };
            let is_free = matches!(self.inst(inst.args[0]).op, IrOp::Slot(_));
            match displaced(displacement, constant << shift) {
                Some(sum) if is_free || self.is_worth_folding(value) => {
                    (value, displacement) = (inst.args[0], sum)
                }
                _ => break,
            }
        }
        (value, displacement)
    }

    /// `value` as another one shifted left by what an address can.
    fn as_scaled(&self, value: Value) -> Option<(Value, u8)> {
        let inst = self.inst(value);
        let shift = match (inst.op, self.immediate(*inst.args.get(1)?)?) {
            (IrOp::Shl, count @ 0..=3) => count as u8,
            (IrOp::Mul, factor @ (1 | 2 | 4 | 8)) => factor.trailing_zeros() as u8,
            _ => return None,
        };
        self.is_worth_folding(value).then_some((inst.args[0], shift))
    }

    pub(super) fn terms_of_sum(&self, left: Value, right: Value, displacement: i32) -> Terms {
        let (left, displacement) = self.without_constant(left, 0, displacement);
        let (right, displacement) = self.without_constant(right, 0, displacement);
        if let Some(displacement) =
            self.immediate(right).and_then(|constant| displaced(displacement, constant))
        {
            return Terms { base: left, index: None, displacement };
        }
        let is_anchor = matches!(self.inst(right).op, IrOp::Slot(_) | IrOp::Global(..));
        let exchange = is_anchor || (self.as_scaled(left).is_some() && self.as_scaled(right).is_none());
        let (base, index) = if exchange { (right, left) } else { (left, right) };
        let (index, shift) = self.as_scaled(index).unwrap_or((index, 0));
        let (index, displacement) = self.without_constant(index, shift, displacement);
        Terms { base, index: Some((index, shift)), displacement }
    }

    /// The same sum, from the new values of the variables that have been stepped.
    fn after_steps(&self, mut terms: Terms) -> Terms {
        let registers =
            [(&mut terms.base, 0)].into_iter().chain(terms.index.as_mut().map(|it| (&mut it.0, it.1)));
        for (value, shift) in registers {
            if let Some((new, step)) = self.facts.stepped(self.function, *value, self.root)
                && !self.inst(*value).op.is_floating()
                && let Some(displacement) = displaced(terms.displacement, -step << shift)
            {
                (*value, terms.displacement) = (new, displacement);
            }
        }
        terms
    }

    /// Only an access, and not `lea`, adds the base of a segment: `is_access` says which this is for.
    pub(super) fn address_of_terms(&mut self, terms: Terms, is_access: bool) -> Address<VReg> {
        let Terms { base, index, displacement } = self.after_steps(terms);
        let address = match self.inst(base).op {
            IrOp::Global(symbol, offset) if let Some(displacement) = displaced(displacement, offset) => {
                match self
                    .direct_address(symbol, index.is_some())
                    .filter(|direct| is_access || !direct.thread)
                {
                    Some(direct) => direct.offset(displacement),
                    None => Address::based(self.symbol_address(symbol, 0), displacement),
                }
            }
            _ => match self.frame_address(base).filter(|_| DISPLACEMENTS.contains(&displacement.into())) {
                Some(address) => address.offset(displacement),
                None => Address::based(self.reg(base), displacement),
            },
        };
        match index {
            Some((index, shift)) => Address { index: Some(self.reg(index)), shift, ..address },
            None => address,
        }
    }

    /// `value` as a fixed place in the frame.
    pub(super) fn frame_address(&mut self, value: Value) -> Option<Address<VReg>> {
        match self.inst(value).op {
            IrOp::Slot(slot) if self.function.slots[slot].align <= STACK_ALIGN => {
                Some(Address::slot(self.slot(slot)))
            }
            IrOp::Param(index) => match self.parameters.places[index as usize] {
                ArgumentPlace::Copy { offset, .. } => Some(Address::frame(FramePlace::Incoming, offset)),
                _ => None,
            },
            _ => None,
        }
    }

    /// An object that needs more alignment than the stack has gets room to be aligned within its slot.
    fn slot(&mut self, slot: psicc_middle::ir::Slot) -> mir::Slot {
        self.slots[slot].expand().unwrap_or_else(|| {
            let data = self.function.slots[slot];
            let slack = u64::from(data.align.saturating_sub(STACK_ALIGN));
            // The ABI lets other code assume that a large array is aligned for vectors.
            let align = if data.size >= 16 { STACK_ALIGN } else { data.align.min(STACK_ALIGN) };
            let made = self.machine.new_slot(data.size + slack, align);
            self.slots[slot] = made.into();
            made
        })
    }

    /// A register that holds the address of a slot, a symbol or a label.
    pub(super) fn floating_address(&mut self, value: Value) -> VReg {
        match (self.frame_address(value), self.inst(value).op) {
            (Some(address), _) => self.effective_address(address, Size::Quad),
            (_, IrOp::Slot(slot)) => {
                let align = self.function.slots[slot].align as i32;
                let unaligned = Address::slot(self.slot(slot)).offset(align - STACK_ALIGN as i32);
                self.constant(Type::I64, |recipe, result| {
                    recipe.push(Inst::binary(Op::Lea, Size::Quad, result, unaligned));
                    recipe.push(Inst::binary(Op::And, Size::Quad, result, i64::from(-align)));
                })
            }
            (_, IrOp::Label(label)) => self.effective_address(
                Address::linked(Referent::Label(Label::taken(label)), Access::Direct),
                Size::Quad,
            ),
            (_, IrOp::Global(symbol, offset)) => self.symbol_address(symbol, offset),
            (_, op) => unreachable!("{op:?} is no address"),
        }
    }

    pub(super) fn effective_address(&mut self, address: Address<VReg>, size: Size) -> VReg {
        if address.has_registers() {
            return self.compute(Op::Lea, size, Source::Mem(address));
        }
        self.constant(Type::I64, |recipe, result| {
            let address = recipe.address(address);
            recipe.push(Inst::binary(Op::Lea, size, result, address));
        })
    }

    /// Whether the symbol is in the same executable or library as the code that names it.
    pub(super) fn is_near(&self, symbol: &SymbolData) -> bool {
        let defined = symbol.definition != Definition::Undefined && symbol.linkage != Linkage::InlineOnly;
        match self.options.position {
            _ if matches!(symbol.definition, Definition::Indirect(_)) => false,
            _ if !defined && symbol.linkage == Linkage::Weak => false,
            _ if symbol.is_local()
                || matches!(symbol.visibility, Visibility::Hidden | Visibility::Internal) =>
            {
                true
            }
            Position::Shared => false,
            // The linker copies a library's object into the executable.
            _ => defined || symbol.kind == SymbolKind::Object,
        }
    }

    fn thread_model(&self, symbol: &SymbolData) -> Option<TlsModel> {
        let SymbolKind::ThreadLocal(asked) = symbol.kind else { return None };
        let possible = match (self.options.position, self.is_near(symbol)) {
            (Position::Shared, false) => TlsModel::GeneralDynamic,
            (Position::Shared, true) => TlsModel::LocalDynamic,
            (_, false) => TlsModel::InitialExec,
            (_, true) => TlsModel::LocalExec,
        };
        Some(possible.max(asked.unwrap_or(self.options.tls_model)))
    }

    /// The symbol as an address with no base register, if it can be one.
    fn direct_address(&self, symbol: Symbol, is_indexed: bool) -> Option<Address<VReg>> {
        let data = &self.context.symbols[symbol];
        let linked = |access| Address::linked(Referent::Symbol(symbol), access);
        match self.thread_model(data) {
            Some(TlsModel::LocalExec) => Some(Address { thread: true, ..linked(Access::ThreadOffset) }),
            None if self.is_near(data) && (!is_indexed || self.options.position == Position::Fixed) => {
                Some(linked(Access::Direct))
            }
            _ => None,
        }
    }

    fn symbol_address(&mut self, symbol: Symbol, offset: i64) -> VReg {
        let Some(displacement) = displaced(0, offset) else {
            let (start, offset) = (self.symbol_address(symbol, 0), self.integer_constant(offset));
            return self.apply(Op::Add, Size::Quad, start, Source::Any(offset));
        };
        let data = &self.context.symbols[symbol];
        let linked = |access| Address::linked(Referent::Symbol(symbol), access);
        let thread_pointer = Address { thread: true, ..Address::absolute(0) };
        let quad = |op, result: PReg, address: Address| Inst::binary(op, Size::Quad, result, address);
        let (model, is_near) = (self.thread_model(data), self.is_near(data));
        if let Some(model @ (TlsModel::GeneralDynamic | TlsModel::LocalDynamic)) = model {
            return self.dynamic_thread_address(symbol, model, displacement);
        }
        self.constant(Type::I64, |recipe, result| {
            match model {
                None if is_near => {
                    return recipe.push(quad(Op::Lea, result, linked(Access::Direct).offset(displacement)));
                }
                None => recipe.push(quad(Op::Mov, result, linked(Access::Got))),
                Some(TlsModel::InitialExec) => {
                    recipe.push(quad(Op::Mov, result, thread_pointer));
                    recipe.push(quad(Op::Add, result, linked(Access::GotThreadOffset)));
                }
                Some(_) => {
                    recipe.push(quad(Op::Mov, result, thread_pointer));
                    recipe.push(quad(
                        Op::Lea,
                        result,
                        Address { base: Some(result), ..linked(Access::ThreadOffset) },
                    ));
                }
            }
            if displacement != 0 {
                recipe.push(Inst::binary(Op::Add, Size::Quad, result, offset));
            }
        })
    }

    fn dynamic_thread_address(&mut self, symbol: Symbol, model: TlsModel, displacement: i32) -> VReg {
        let linked = |access| Address::linked(Referent::Symbol(symbol), access);
        let call =
            Inst::unary(Op::Call, Size::Quad, Operand::Target(self.tables.pool.routine("__tls_get_addr")));
        let result = self.new_general();
        let mut recipe = Recipe::new(InstFlags::CALL | InstFlags::PURE);
        recipe.clobbers = CALLER_SAVED;
        recipe.operand(mir::Operand::write(result).fixed(RAX));
        let mut sum = Address::based(RAX, displacement);
        if model == TlsModel::GeneralDynamic {
            recipe.push(Item::Bytes(&[0x66]));
            recipe.push(Inst::binary(Op::Lea, Size::Quad, RDI, linked(Access::GeneralDynamic)));
            recipe.push(Item::Bytes(&[0x66, 0x66, 0x48]));
        } else {
            recipe.push(Inst::binary(Op::Lea, Size::Quad, RDI, linked(Access::LocalDynamic)));
            (sum.anchor, sum.access) = (Anchor::Linked(Referent::Symbol(symbol)), Access::ModuleOffset);
        }
        recipe.push(call);
        if sum != Address::based(RAX, 0) {
            recipe.push(Inst::binary(Op::Lea, Size::Quad, RAX, sum));
        }
        self.commit(recipe);
        result
    }
}
