//! Constants, which are made afresh at each use and flagged, so that the allocator decides which get a register.

use psicc_middle::ir::Type;

use super::Emitter;
use crate::mir::{self, InstFlags, VReg};
use crate::x86_64::asm::{Access, Address, Inst, Op, Size};
use crate::x86_64::recipe::{Recipe, Source};
use crate::x86_64::types::{class_of, load_of};

impl Emitter {
    /// A value that is the same anywhere in the function, made by `write` in the register it is given.
    pub(crate) fn constant(&mut self, ty: Type, write: impl FnOnce(&mut Recipe, mir::PReg)) -> VReg {
        let result = self.new_vreg(class_of(ty), ty.bytes().next_power_of_two() as u8);
        let mut recipe = Recipe::new(InstFlags::REMAT | InstFlags::PURE);
        let hole = recipe.write(result);
        write(&mut recipe, hole);
        self.commit(recipe);
        result
    }

    pub(crate) fn integer_constant(&mut self, bits: i64) -> VReg {
        self.constant(Type::I64, |recipe, result| {
            recipe.push(match bits {
                0 => Inst::binary(Op::Xor, Size::Long, result, result),
                1..=0xffff_ffff => Inst::binary(Op::Mov, Size::Long, result, bits),
                _ => Inst::binary(Op::Mov, Size::Quad, result, bits),
            });
        })
    }

    /// A constant of a floating-point or vector type.
    pub(crate) fn vector_constant(&mut self, bits: u128, ty: Type) -> VReg {
        let idiom = match bits {
            0 => Op::Xorps,
            u128::MAX => Op::Pcmpeqd,
            _ => {
                let address = self.pooled(bits, ty);
                return self.constant_load(ty, address);
            }
        };
        self.constant(Type::I64x2, |recipe, result| recipe.push(Inst::sse(idiom, result, result)))
    }

    /// Loads from memory that never changes, and whose address needs no register.
    pub(crate) fn constant_load(&mut self, ty: Type, address: Address<VReg>) -> VReg {
        let (op, size) = load_of(ty, 16);
        self.constant(if ty.is_int() { Type::I64 } else { ty }, |recipe, result| {
            let address = recipe.address(address);
            recipe.push(Inst::binary(op, size, result, address));
        })
    }

    pub(crate) fn pooled(&mut self, bits: u128, ty: Type) -> Address<VReg> {
        Address::linked(self.tables.pool.constant(bits, ty.bytes().next_power_of_two() as u8), Access::Direct)
    }

    /// A constant operand of a vector instruction.
    pub(crate) fn constant_source(&mut self, bits: u128, ty: Type) -> Source {
        // In a loop it is worth a register, if the allocator has one to spare.
        if bits == 0 || self.frequency > 2.0 {
            Source::Reg(self.vector_constant(bits, ty))
        } else {
            Source::Mem(self.pooled(bits, ty))
        }
    }
}
