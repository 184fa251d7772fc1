//! Constants, which are made afresh at each use and flagged, so that the allocator decides which get a register.

use psicc_middle::ir::Type;
use psicc_middle::machine::x86_64::features::AVX512BW;
use psicc_middle::machine::x86_64::simd::Simd;

use super::Emitter;
use crate::mir::{self, InstFlags, RegClass, VReg};
use crate::x86_64::asm::{Access, Address, Inst, Op, Size};
use crate::x86_64::recipe::{Recipe, Source};
use crate::x86_64::types::{class_of, load_of, mask_move};

/// A type that is moved as so many bytes in a vector register are.
fn of_length(bytes: usize) -> Type {
    Type::I8.times(bytes as u32).filter(|_| bytes >= 16).unwrap_or(if bytes == 4 {
        Type::F32
    } else {
        Type::F64
    })
}

impl Emitter {
    /// A value that is the same anywhere in the function, made by `write` in the register it is given.
    pub(crate) fn constant(&mut self, ty: Type, write: impl FnOnce(&mut Recipe, mir::PReg)) -> VReg {
        let result = self.new_vreg(class_of(ty), ty.bytes().next_power_of_two() as u8);
        self.define_constant(result, write)
    }

    fn define_constant(&mut self, result: VReg, write: impl FnOnce(&mut Recipe, mir::PReg)) -> VReg {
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

    pub(crate) fn mask_constant(&mut self, bits: i64) -> VReg {
        let (address, simd) = (self.pooled(&bits.to_le_bytes()), mask_move(self.has(AVX512BW)));
        let result = self.new_vreg(RegClass::Branch, 8);
        self.define_constant(result, |recipe, result| {
            let address = recipe.address(address);
            recipe.push(Inst::vector(simd, Size::Xmm, [result.into(), address.into()]));
        })
    }

    /// A float or a vector with these bytes.
    pub(crate) fn vector_constant(&mut self, bytes: &[u8]) -> VReg {
        let (ty, size) = (of_length(bytes.len()), Size::of_vector(bytes.len() as u32));
        let is_all = |byte| bytes.iter().all(|&own| own == byte);
        let (idiom, size) = match () {
            // With VEX this clears the whole register.
            _ if is_all(0) => (Simd::Xorps, Size::Xmm),
            _ if is_all(0xff) && (size == Size::Zmm || self.at(size).can(Simd::Pcmpeqd)) => {
                (Simd::Pcmpeqd, size)
            }
            _ => {
                let address = self.pooled(bytes);
                return self.constant_load(ty, address);
            }
        };
        self.constant(of_length(bytes.len().max(16)), |recipe, result| {
            recipe.push(Inst::on_itself(idiom, size, result))
        })
    }

    /// Loads from memory that never changes, and whose address needs no register.
    pub(crate) fn constant_load(&mut self, ty: Type, address: Address<VReg>) -> VReg {
        let (op, size) = load_of(ty, 16);
        self.constant(if ty.is_int() { Type::I64 } else { ty }, |recipe, result| {
            let address = recipe.address(address);
            recipe.push(Inst::binary(op, size, result, address));
        })
    }

    pub(crate) fn pooled(&mut self, bytes: &[u8]) -> Address<VReg> {
        Address::linked(self.tables.pool.constant(bytes), Access::Direct)
    }

    /// In a loop a constant is worth a register, if the allocator has one to spare. Zero needs no memory.
    pub(crate) fn reads_constant_in_place(&self, bytes: &[u8]) -> bool {
        self.frequency <= 2.0 && bytes.iter().any(|&byte| byte != 0)
    }

    /// A constant operand of a vector instruction.
    pub(crate) fn constant_source(&mut self, bytes: &[u8]) -> Source {
        if self.reads_constant_in_place(bytes) {
            Source::Mem(self.pooled(bytes))
        } else {
            Source::Reg(self.vector_constant(bytes))
        }
    }
}
