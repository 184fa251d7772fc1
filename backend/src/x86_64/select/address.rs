//! Values as addressing modes: sums, slots, labels and symbols.

use psicc_middle::ir::{AddressSpace, Op as IrOp, Type, Value};
use psicc_middle::machine::x86_64;

use super::Selector;
use super::matcher::{DISPLACEMENTS, Terms, displaced};
use crate::emit::{Label, Referent};
use crate::mir::{self, VReg};
use crate::x86_64::asm::{Access, Address, FramePlace, Inst, Op, Segment, Size};
use crate::x86_64::convention::ArgumentPlace;
use crate::x86_64::frame::VECTOR_ALIGN;

/// The stack pointer's alignment.
pub(super) const STACK_ALIGN: u32 = 16;

impl Selector<'_> {
    /// The memory that a load, a store or an atomic operation touches.
    pub(super) fn accessed(&mut self, access: Value) -> Address<VReg> {
        let inst = self.ir.inst(access);
        match inst.op {
            IrOp::Load(access) | IrOp::Store(access) if access.space != AddressSpace::GENERIC => {
                let address = match self.address(inst.args[0], access.offset) {
                    address if address.segment == Segment::None => address,
                    _ => Address::based(self.reg(inst.args[0]), access.offset),
                };
                address.within(if access.space == x86_64::FS { Segment::Fs } else { Segment::Gs })
            }
            IrOp::Load(access) | IrOp::Store(access) => self.address(inst.args[0], access.offset),
            _ => self.address(inst.args[0], 0),
        }
    }

    pub(super) fn address(&mut self, pointer: Value, offset: i32) -> Address<VReg> {
        let (base, displacement) = self.ir.without_constant(pointer, 0, offset);
        let inst = self.ir.inst(base);
        let is_sum = matches!(inst.op, IrOp::Add | IrOp::PtrAdd)
            && self.ir.is_worth_folding(base)
            && (self.ir.facts.usage(base).count == 1 || inst.block == self.ir.inst(self.ir.root).block)
            && !self.ir.is_hoisted(base);
        let terms = match inst.args[..] {
            [left, right] if is_sum => self.ir.terms_of_sum(left, right, displacement),
            _ => Terms { base, index: None, displacement },
        };
        self.address_of_terms(terms, true)
    }

    /// Only an access, and not `lea`, adds the base of a segment: `is_access` says which this is for.
    pub(super) fn address_of_terms(&mut self, terms: Terms, is_access: bool) -> Address<VReg> {
        let Terms { base, index, displacement } = self.ir.after_steps(terms);
        let address = match self.ir.inst(base).op {
            IrOp::Global(symbol, offset) if let Some(displacement) = displaced(displacement, offset) => {
                match self
                    .linking
                    .direct_address(symbol, index.is_some())
                    .filter(|direct| is_access || direct.segment == Segment::None)
                {
                    Some(direct) if is_access => direct.offset(displacement),
                    Some(direct) => {
                        Address { access: self.linking.for_value(), ..direct.offset(displacement) }
                    }
                    None => {
                        Address::based(self.linking.symbol_address(&mut self.out, symbol, 0), displacement)
                    }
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
        match self.ir.inst(value).op {
            IrOp::Slot(slot) if self.function.slots[slot].align <= self.slot_align() => {
                Some(Address::slot(self.slot(slot)))
            }
            IrOp::Param(index) => match self.entry.parameters.places[index as usize] {
                ArgumentPlace::Copy { offset, .. } => Some(Address::frame(FramePlace::Incoming, offset)),
                _ => None,
            },
            _ => None,
        }
    }

    /// The most alignment that the frame gives a slot.
    fn slot_align(&self) -> u32 {
        if self.out.tables.frame.aligns_vectors { VECTOR_ALIGN } else { STACK_ALIGN }
    }

    /// An object that needs more alignment than the stack has gets room to be aligned within its slot.
    fn slot(&mut self, slot: psicc_middle::ir::Slot) -> mir::Slot {
        self.slots[slot].expand().unwrap_or_else(|| {
            let data = self.function.slots[slot];
            let slack = if data.align > self.slot_align() { u64::from(data.align - STACK_ALIGN) } else { 0 };
            // The ABI lets other code assume that a large array is aligned for vectors.
            let is_aligned =
                self.options.module.preferred_stack_align.is_none_or(|align| align >= STACK_ALIGN);
            let align = if data.size >= 16 && is_aligned { STACK_ALIGN } else { data.align.min(STACK_ALIGN) };
            let align = if slack == 0 { align.max(data.align) } else { align };
            let made = self.out.machine.new_slot(data.size.saturating_add(slack), align);
            self.slots[slot] = made.into();
            made
        })
    }

    /// A register that holds the address of a slot, a symbol or a label.
    pub(super) fn floating_address(&mut self, value: Value) -> VReg {
        match (self.frame_address(value), self.ir.inst(value).op) {
            (Some(address), _) => self.out.effective_address(address, Size::Quad),
            (_, IrOp::Slot(slot)) => {
                let align = self.function.slots[slot].align as i32;
                let unaligned = Address::slot(self.slot(slot)).offset(align - STACK_ALIGN as i32);
                self.out.constant(Type::I64, |recipe, result| {
                    recipe.push(Inst::binary(Op::Lea, Size::Quad, result, unaligned));
                    recipe.push(Inst::binary(Op::And, Size::Quad, result, i64::from(-align)));
                })
            }
            (_, IrOp::Label(label)) => self.out.effective_address(
                Address::linked(Referent::Label(Label::taken(label)), Access::Direct),
                Size::Quad,
            ),
            (_, IrOp::Global(symbol, offset)) => self.linking.symbol_address(&mut self.out, symbol, offset),
            (_, op) => unreachable!("{op:?} is no address"),
        }
    }
}
