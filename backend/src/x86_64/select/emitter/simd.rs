//! One vector instruction at one width: the constraints that its row and its encoding put on its operands.

use std::ops::{Deref, DerefMut};

use psicc_middle::ir::Type;
use psicc_middle::machine::x86_64::simd::{Encoding, Kind, Layout, Simd, Traits};

use super::Emitter;
use crate::mir::{self, InstFlags, RegClass, VReg};
use crate::x86_64::asm::{Decoration, Inst, Operand, Size};
use crate::x86_64::recipe::{Recipe, Source};
use crate::x86_64::registers::xmm;

/// The emitter, for instructions of one width.
pub(crate) struct Vectors<'a> {
    out: &'a mut Emitter,
    /// Or for a conversion of a scalar, the size of the integer.
    pub size: Size,
    /// The lanes are floats. Where there is a choice, staying with one kind of instruction saves a cycle.
    pub has_floats: bool,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Extras {
    pub immediate: Option<u8>,
    pub rounding: Option<u8>,
    pub mask: Option<VReg>,
    /// The lanes that the mask leaves out are taken from here, or else are zero.
    pub others: Option<VReg>,
    /// The sources must not change places.
    pub keeps_order: bool,
    /// The source in memory is one lane, which stands for all.
    pub broadcast: bool,
}

impl Deref for Vectors<'_> {
    type Target = Emitter;

    fn deref(&self) -> &Emitter {
        self.out
    }
}

impl DerefMut for Vectors<'_> {
    fn deref_mut(&mut self) -> &mut Emitter {
        self.out
    }
}

impl Emitter {
    /// For instructions on values of this type.
    pub(crate) fn on(&mut self, ty: Type) -> Vectors<'_> {
        Vectors { out: self, size: Size::of_vector(ty.bytes()), has_floats: ty.lane().is_float() }
    }

    pub(crate) fn at(&mut self, size: Size) -> Vectors<'_> {
        Vectors { out: self, size, has_floats: false }
    }
}

impl Vectors<'_> {
    /// The same lanes in vectors of another width.
    pub(crate) fn resized(&mut self, size: Size) -> Vectors<'_> {
        Vectors { out: self.out, size, has_floats: self.has_floats }
    }

    pub(crate) fn width(&self) -> u32 {
        self.size.width()
    }

    pub(crate) fn can(&self, simd: Simd) -> bool {
        simd.exists(self.width(), self.features)
    }

    /// The first of these that there is, or else the last.
    pub(crate) fn first_of<const COUNT: usize>(&self, choices: [Simd; COUNT]) -> Simd {
        choices.into_iter().find(|&simd| self.can(simd)).unwrap_or(choices[COUNT - 1])
    }

    /// The instruction for floats or the one for integers, as far as both exist.
    pub(crate) fn either(&self, floats: Simd, integers: Simd) -> Simd {
        self.first_of(if self.has_floats { [floats, integers] } else { [integers, floats] })
    }

    pub(crate) fn new_result(&mut self, kind: Kind) -> VReg {
        match kind.vector_bytes(self.width()) {
            Some(bytes) => self.new_vreg(RegClass::Vector, bytes.max(16) as u8),
            None if kind == Kind::Mask => self.new_vreg(RegClass::Branch, 8),
            None => self.new_general(),
        }
    }

    pub(crate) fn simd(&mut self, simd: Simd, sources: &[Source]) -> VReg {
        self.simd_with(simd, sources, Extras::default())
    }

    pub(crate) fn simd_imm(&mut self, simd: Simd, sources: &[Source], immediate: u8) -> VReg {
        self.simd_with(simd, sources, Extras { immediate: Some(immediate), ..Extras::default() })
    }

    /// An instruction that gives a value in a register. Only the source that is `r/m` can be an address.
    pub(crate) fn simd_with(&mut self, simd: Simd, sources: &[Source], extras: Extras) -> VReg {
        let row = simd.row();
        let is_legacy = row.encoding(self.width(), self.features, false) == Ok(Encoding::Legacy);
        let updates = row.layout == Layout::Accumulate
            || (is_legacy && matches!(row.layout, Layout::Rvm | Layout::Rvmr | Layout::Vm));
        let reads_memory = sources.iter().any(|source| matches!(source, Source::Mem(_)));
        let result = self.new_result(row.kinds[0]);
        let mut recipe = Recipe::new(if reads_memory { InstFlags::empty() } else { InstFlags::PURE });
        let commutes = updates && row.has(Traits::COMMUTES) && !reads_memory && !extras.keeps_order;
        recipe.flags.set(InstFlags::COMMUTATIVE, commutes);
        // Sources that can change places may be read from a slot only if each has a slot that is large enough.
        let needs_registers = commutes
            && matches!(sources[0], Source::Reg(first) | Source::Any(first)
                if matches!(self.admitted(simd, row.rm_position(), Source::Any(first)), Source::Reg(_)));
        let destination = match (updates, sources[0], extras.others) {
            (true, Source::Reg(old) | Source::Any(old), _) | (false, _, Some(old)) => {
                recipe.update(result, old)
            }
            _ => recipe.write(result),
        };
        let mut inst = Inst::vector(simd, self.size, [destination.into()]);
        inst.decoration = extras.decoration(row.kinds[0]);
        for (index, &source) in sources.iter().enumerate() {
            let position = index + usize::from(row.layout != Layout::Accumulate);
            match (position, source) {
                _ if updates && index == 0 => inst.operands[position] = destination.into(),
                (3, Source::Reg(third) | Source::Any(third)) => {
                    let third = mir::Operand::read(third);
                    inst.decoration.mask =
                        Some(recipe.operand(if is_legacy { third.fixed(xmm(0)) } else { third }));
                }
                _ if needs_registers => inst.operands[position] = recipe.source(source.never_spilled()),
                _ => inst.operands[position] = recipe.source(self.admitted(simd, position, source)),
            }
        }
        inst.decoration.mask = extras.mask.map(|mask| recipe.read(mask)).or(inst.decoration.mask);
        if extras.rounding.is_some() {
            recipe.operands().iter_mut().for_each(|operand| {
                if operand.constraint == mir::Constraint::MayBeMemory {
                    operand.constraint = mir::Constraint::Any;
                }
            });
        }
        recipe.push(inst);
        self.commit(recipe);
        result
    }

    /// An instruction whose first operand is the memory that it writes.
    pub(crate) fn store_with(&mut self, simd: Simd, operands: &[Source], extras: Extras) {
        let (mut recipe, mut inst) = (Recipe::default(), Inst::vector(simd, self.size, [Operand::None]));
        for (operand, source) in inst.operands.iter_mut().zip(operands) {
            *operand = recipe.source(source.never_spilled());
        }
        let mask = extras.mask.map(|mask| recipe.read(mask));
        inst.decoration = Decoration { mask, ..extras.decoration(Kind::Absent) };
        recipe.push(inst);
        self.commit(recipe);
    }

    /// The source, kept in a register unless the instruction can read it from a slot of its size.
    pub(crate) fn admitted(&self, simd: Simd, position: usize, source: Source) -> Source {
        let (row, Source::Any(vreg)) = (simd.row(), source) else { return source };
        let read = match row.kinds[position] {
            Kind::General(bytes) => bytes.into(),
            kind => kind.vector_bytes(self.width()).unwrap_or(self.size.bits() / 8),
        };
        let fits = position == row.rm_position()
            && !row.has(Traits::REGISTERS)
            && u32::from(self.machine.vregs[vreg].size) >= read;
        if fits { source } else { Source::Reg(vreg) }
    }
}

impl Extras {
    fn decoration(self, result: Kind) -> Decoration {
        let zeroing = self.mask.is_some() && self.others.is_none() && result.vector_bytes(16).is_some();
        Decoration {
            immediate: self.immediate,
            rounding: self.rounding,
            zeroing,
            broadcast: self.broadcast,
            ..Decoration::default()
        }
    }
}
