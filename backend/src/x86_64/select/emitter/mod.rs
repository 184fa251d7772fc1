//! Builds machine instructions from virtual registers. Nothing here looks at the IR's values.

mod constants;
mod shuffle;
mod simd;
mod vector;
mod wide_shuffle;

pub(super) use self::shuffle::exchanged;
pub(super) use self::simd::Extras;
pub(super) use self::vector::{for_lanes, repeated};
use psicc_middle::ir::{FeatureSet, Type};
use psicc_middle::machine::x86_64::features;
use psicc_middle::machine::x86_64::simd::Simd;

use crate::mir::{self, InstFlags, Loc, PReg, RegClass, VReg};
use crate::x86_64::Tables;
use crate::x86_64::asm::{Address, Inst, Op, Role, Size};
use crate::x86_64::recipe::{Recipe, Source};

#[derive(Default)]
pub(crate) struct Emitter {
    pub machine: mir::Function,
    pub(in crate::x86_64) tables: Tables,
    /// The block so far. Finished instructions of the IR are in reverse; the root's are in order.
    pub code: Vec<mir::Inst>,
    /// A register that was made and turned out not to be needed.
    pub spare: Option<VReg>,
    /// Where in the source the next instructions come from, and how often they run.
    pub loc: Loc,
    pub frequency: f32,
    /// They have to run even if nothing reads their results.
    pub is_strict: bool,
    /// The CPU features that they may use.
    pub features: FeatureSet,
    /// The first instruction of the source that needed another, and what it needed.
    pub lacking: Option<(Loc, FeatureSet)>,
}

impl Emitter {
    pub(crate) fn has(&self, features: FeatureSet) -> bool {
        self.features.contains(features)
    }

    fn require(&mut self, features: FeatureSet) {
        if !self.has(features) {
            self.lacking = Some((self.loc, features.without(self.features)));
        }
    }

    pub(crate) fn new_vreg(&mut self, class: RegClass, size: u8) -> VReg {
        if class == RegClass::Vector {
            self.require(features::SSE);
        }
        let vreg = self.spare.take().unwrap_or_else(|| self.machine.new_vreg(class, size));
        self.machine.vregs[vreg] = mir::VRegData { class, size };
        vreg
    }

    pub(crate) fn new_general(&mut self) -> VReg {
        self.new_vreg(RegClass::General, 8)
    }

    pub(crate) fn new_vector(&mut self) -> VReg {
        self.new_vreg(RegClass::Vector, 16)
    }

    pub(crate) fn commit(&mut self, mut recipe: Recipe) {
        self.require(recipe.lacking(self.features));
        if self.is_strict && !recipe.flags.contains(InstFlags::REMAT) {
            recipe.flags.remove(InstFlags::PURE);
        }
        let inst = self.tables.recipes.add(recipe).with_loc(self.loc);
        self.code.push(inst);
    }

    /// One instruction that computes a new value from `first` and `second`. If it updates its first
    /// operand, `first` is that operand's old value, and `third` may follow. A vector instruction has just
    /// `first`.
    pub(crate) fn apply3(
        &mut self,
        op: Op,
        size: Size,
        first: Source,
        second: Source,
        third: Source,
    ) -> VReg {
        if let Op::Vector(simd) = op {
            return self.at(size).simd(simd, &[first]);
        }
        let result = self.new_general();
        let reads_memory = [first, second].iter().any(|source| matches!(source, Source::Mem(_)));
        let mut recipe =
            Recipe::new(if reads_memory && op != Op::Lea { InstFlags::empty() } else { InstFlags::PURE });
        let inst = match (op.row().role, first) {
            (role @ (Role::Updates | Role::Commutes), Source::Reg(old) | Source::Any(old)) => {
                if role == Role::Commutes && matches!(second, Source::Reg(_) | Source::Any(_)) {
                    recipe.flags |= InstFlags::COMMUTATIVE;
                }
                Inst::binary(op, size, recipe.update(result, old), recipe.source(second))
                    .and(recipe.source(third))
            }
            _ => {
                Inst::binary(op, size, recipe.write(result), recipe.source(first)).and(recipe.source(second))
            }
        };
        recipe.push(inst);
        self.commit(recipe);
        result
    }

    /// `op source`, for an instruction that writes its first operand.
    pub(crate) fn compute(&mut self, op: Op, size: Size, source: Source) -> VReg {
        self.apply3(op, size, source, Source::None, Source::None)
    }

    /// `left op right`.
    pub(crate) fn apply(&mut self, op: Op, size: Size, left: VReg, right: Source) -> VReg {
        self.apply3(op, size, Source::Reg(left), right, Source::None)
    }

    /// An instruction that defines no register.
    pub(crate) fn perform(&mut self, op: Op, size: Size, first: Source, second: Source) {
        let mut recipe = Recipe::default();
        let inst = Inst::binary(op, size, recipe.source(first), recipe.source(second));
        recipe.push(inst);
        self.commit(recipe);
    }

    /// An addition with three operands, which becomes `add` or `lea` once its registers are known.
    pub(crate) fn add(&mut self, size: Size, left: VReg, right: Source) -> VReg {
        let result = self.new_general();
        let mut recipe = Recipe::new(InstFlags::PURE);
        let right = match right {
            Source::Reg(right) => {
                recipe.flags |= InstFlags::COMMUTATIVE;
                Source::Any(right)
            }
            other => other,
        };
        let sum = recipe.operand(mir::Operand::write(result).prefer_tied(1));
        let inst = Inst::binary(Op::Add, size, sum, recipe.read(left)).and(recipe.source(right));
        recipe.push(inst);
        self.commit(recipe);
        result
    }

    pub(crate) fn shift_left(&mut self, size: Size, operand: VReg, count: i64) -> VReg {
        match count {
            1 => self.effective_address(Address::indexed(operand, operand, 0), size),
            _ => self.apply(Op::Shl, size, operand, Source::Imm(count)),
        }
    }

    pub(crate) fn effective_address(&mut self, address: Address<VReg>, size: Size) -> VReg {
        if address.has_registers() {
            return self.compute(Op::Lea, size, Source::Mem(address));
        }
        self.constant(Type::I64, |recipe, result| {
            let address = recipe.address(address);
            recipe.push(Inst::binary(Op::Lea, size, result, address));
        })
    }

    /// What a register that is not allocated holds here.
    pub(crate) fn copy_of(&mut self, register: PReg) -> VReg {
        let result = self.new_general();
        let mut recipe = Recipe::default();
        let copy = Inst::binary(Op::Mov, Size::Quad, recipe.write(result), register);
        recipe.push(copy);
        self.commit(recipe);
        result
    }

    /// The same bits in a register of `class`.
    pub(crate) fn in_class(&mut self, vreg: VReg, class: RegClass) -> VReg {
        let is_long = self.has(features::AVX512BW);
        let simd = match (self.machine.class(vreg), class) {
            (from, to) if from == to => return vreg,
            (RegClass::Vector, RegClass::General) => return self.out_of_vector(vreg, true),
            (RegClass::General, RegClass::Vector) => Simd::Movq,
            (RegClass::General, _) => [Simd::KmovwIn, Simd::KmovqIn][usize::from(is_long)],
            (_, RegClass::General) => [Simd::KmovwOut, Simd::KmovqOut][usize::from(is_long)],
            _ => {
                let general = self.in_class(vreg, RegClass::General);
                return self.in_class(general, class);
            }
        };
        self.at(Size::Xmm).simd(simd, &[Source::Reg(vreg)])
    }

    /// A general register with the lowest 32 or 64 bits of a vector register.
    pub(crate) fn out_of_vector(&mut self, vector: VReg, is_quad: bool) -> VReg {
        let (result, mut recipe) = (self.new_general(), Recipe::new(InstFlags::PURE));
        let operands = [recipe.write(result).into(), recipe.read(vector).into()];
        recipe.push(Inst::vector(if is_quad { Simd::Movq } else { Simd::Movd }, Size::Xmm, operands));
        self.commit(recipe);
        result
    }
}
