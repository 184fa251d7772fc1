//! `va_start`, and the saving of the registers that may hold variable arguments.

use psicc_middle::ir::{Convention, Value};
use psicc_middle::machine::x86_64::features;
use psicc_middle::machine::x86_64::simd::Simd;

use super::Selector;
use crate::mir::{self, PReg, VReg};
use crate::x86_64::asm::{Address, Cond, FramePlace, Inst, Item, Op, Size};
use crate::x86_64::convention::MICROSOFT_ARGUMENTS;
use crate::x86_64::recipe::{Recipe, Source};
use crate::x86_64::registers::{INTEGER_ARGUMENTS, RAX, VECTOR_ARGUMENT_COUNT, is_vector, xmm};

/// In the register save area the integer registers come first, then the vector ones.
const SAVED_INTEGER_BYTES: i32 = 8 * INTEGER_ARGUMENTS.len() as i32;
const SAVE_AREA_BYTES: u64 = SAVED_INTEGER_BYTES as u64 + 16 * VECTOR_ARGUMENT_COUNT as u64;

impl Selector<'_> {
    fn is_microsoft(&self) -> bool {
        self.function.signature.convention == Convention::Microsoft
    }

    pub(super) fn start_variable_arguments(&mut self, list: Value) {
        let overflow = Address::frame(FramePlace::Incoming, self.entry.parameters.stack_bytes as i32);
        let list = self.address(list, 0);
        // Microsoft's list is one pointer, as the registers have homes just below the other arguments.
        if self.is_microsoft() {
            self.entry.save_area = Some(Address::frame(FramePlace::Incoming, 0));
            return self.store_address(list, overflow);
        }
        let (size, align) =
            if self.out.has(features::SSE) { (SAVE_AREA_BYTES, 16) } else { (SAVED_INTEGER_BYTES as u64, 8) };
        let area = *self
            .entry
            .save_area
            .get_or_insert_with(|| Address::slot(self.out.machine.new_slot(size, align)));
        let next_integer = 8 * i64::from(self.entry.parameters.integers);
        let next_vector = i64::from(SAVED_INTEGER_BYTES) + 16 * i64::from(self.entry.parameters.vectors);
        for (offset, number) in [(0, next_integer), (4, next_vector)] {
            self.out.perform(Op::Mov, Size::Long, Source::Mem(list.offset(offset)), Source::Imm(number));
        }
        self.store_address(list.offset(8), overflow);
        self.store_address(list.offset(16), area);
    }

    fn store_address(&mut self, to: Address<VReg>, address: Address<VReg>) {
        let pointer = self.out.effective_address(address, Size::Quad);
        self.out.perform(Op::Mov, Size::Quad, Source::Mem(to), Source::Reg(pointer));
    }

    fn integer_arguments(&self) -> &'static [PReg] {
        if self.is_microsoft() { &MICROSOFT_ARGUMENTS } else { &INTEGER_ARGUMENTS }
    }

    /// The registers that may hold variable arguments, and `rax`, which says if any vector register does.
    pub(super) fn unnamed_argument_registers(&mut self) -> Vec<(VReg, PReg)> {
        if self.entry.save_area.is_none() {
            return Vec::new();
        }
        let parameters = &self.entry.parameters;
        let named = if self.is_microsoft() { parameters.places.len() } else { parameters.integers.into() };
        let mut registers: Vec<PReg> = self.integer_arguments().iter().copied().skip(named).collect();
        if !self.is_microsoft() && self.out.has(features::SSE) {
            registers.extend([RAX].into_iter().chain((parameters.vectors..VECTOR_ARGUMENT_COUNT).map(xmm)));
        }
        let fresh = |register| {
            (if is_vector(register) { self.out.new_vector() } else { self.out.new_general() }, register)
        };
        registers.into_iter().map(fresh).collect()
    }

    pub(super) fn save_unnamed_arguments(&mut self, unnamed: &[(VReg, PReg)]) {
        let Some(area) = self.entry.save_area else { return };
        let mut recipe = Recipe::default();
        let (area, done) = (recipe.address(area), recipe.label());
        for &(vreg, register) in unnamed {
            recipe.operand(mir::Operand::read(vreg).fixed(register));
            if let Some(index) = self.integer_arguments().iter().position(|&argument| argument == register) {
                recipe.push(Inst::binary(Op::Mov, Size::Quad, area.offset(8 * index as i32), register));
            } else if register == RAX {
                recipe.push(Inst::binary(Op::Test, Size::Byte, RAX, RAX));
                recipe.push(Inst::branch(Cond::Equal, done));
            } else {
                let offset = SAVED_INTEGER_BYTES + 16 * i32::from(register.0 - xmm(0).0);
                recipe.push(Inst::binary(Simd::Movaps.into(), Size::Xmm, area.offset(offset), register));
            }
        }
        recipe.push(Item::Label(done));
        self.out.commit(recipe);
    }
}
