//! What is special about vector instructions: their three encodings, their masks, and how their operands are named.
//!
//! An instruction always has all its operands, as VEX writes them. In a legacy encoding the first source is the
//! destination, and is neither printed nor encoded.

use psicc_middle::ir::{FeatureSet, Type};
use psicc_middle::machine::x86_64::simd::{Encoding, Instruction, Kind, Layout, NO, Simd, Traits};

use super::encode::{BadOperands, Encoded, Encoder, Head, extension_bits, require};
use super::{Inst, Op, Operand, Size};
use crate::mir::PReg;
use crate::x86_64::registers::{encoding, is_general, is_upper};

/// All of a vector instruction but its opcode, its width and its three operands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Decoration {
    pub encoding: Encoding,
    pub immediate: Option<u8>,
    /// The mask register, or the vector that decides a blend.
    pub mask: Option<PReg>,
    /// The lanes that the mask leaves out become zero.
    pub zeroing: bool,
    /// Exceptions are suppressed, and an instruction that rounds does so in the mode with this number.
    pub rounding: Option<u8>,
    /// The operand in memory is one lane, which stands for all.
    pub broadcast: bool,
}

impl Inst {
    pub(crate) fn vector<const COUNT: usize>(simd: Simd, size: Size, operands: [Operand; COUNT]) -> Inst {
        let operands = std::array::from_fn(|index| operands.get(index).copied().unwrap_or(Operand::None));
        Inst { size, operands, ..Inst::bare(Op::Vector(simd)) }
    }

    /// An instruction whose sources are its destination, such as one that clears it.
    pub(crate) fn on_itself(simd: Simd, size: Size, register: PReg) -> Inst {
        Inst::vector(simd, size, [register.into(); 3])
    }

    pub(crate) fn with_immediate(mut self, immediate: u8) -> Inst {
        self.decoration.immediate = Some(immediate);
        self
    }

    /// Whether it has anything that only EVEX can say.
    pub(super) fn needs_evex(&self, row: &Instruction) -> bool {
        let is_upper = |operand: &Operand| match *operand {
            Operand::Reg(register) => is_upper(register),
            Operand::Mem(address) => address.index.is_some_and(is_upper),
            _ => false,
        };
        (self.decoration.mask.is_some() && row.layout != Layout::Rvmr)
            || self.decoration.rounding.is_some()
            || self.decoration.broadcast
            || self.size == Size::Zmm
            || self.operands.iter().any(is_upper)
    }

    /// Chooses the encoding of a vector instruction, or else gives the features that are missing for any.
    pub(crate) fn settle(&mut self, features: FeatureSet) -> Result<(), FeatureSet> {
        let Op::Vector(simd) = self.op else { return Ok(()) };
        let (needs_evex, width) = (self.needs_evex(simd.row()), self.size.width());
        let encode = |simd: Simd| Ok((simd, simd.row().encoding(width, features, needs_evex)?));
        let (simd, encoding) = match encode(simd) {
            Err(_) if simd == Simd::Pcmpeqd && self.operands[1] == self.operands[2] => {
                self.decoration.immediate = Some(0xff);
                encode(Simd::Vpternlogd)
            }
            Err(lacking) => encode(simd.for_evex())
                .map_err(|other: FeatureSet| if lacking == NO { other } else { lacking }),
            found => found,
        }?;
        (self.op, self.decoration.encoding) = (Op::Vector(simd), encoding);
        Ok(())
    }

    /// Whether a move goes from its `reg` operand to its `r/m` operand.
    pub(super) fn is_outward(&self, row: &Instruction) -> bool {
        row.layout == Layout::Move
            && !matches!(self.operands[0], Operand::Reg(register) if !is_general(register))
    }

    pub(super) fn kind_at(&self, row: &Instruction, position: usize) -> Kind {
        match row.layout {
            _ if self.is_outward(row) => row.kinds[1 - position],
            Layout::Gather if position == 2 => row.kinds[0],
            _ => row.kinds[position],
        }
    }

    /// The size at which a register in this position is named, or the vector that indexes an address there.
    pub(super) fn vector_operand_size(&self, row: &Instruction, position: usize) -> Size {
        match self.kind_at(row, position) {
            Kind::Word => self.size,
            Kind::General(8) => Size::Quad,
            kind => kind.vector_bytes(self.size.width()).map_or(Size::Long, Size::of_vector),
        }
    }
}

/// The operands, by the fields of the encoding that they go in.
struct Fields<'a> {
    reg: u8,
    vvvv: u8,
    rm: &'a Operand,
    /// The mandatory prefix, then the escape bytes and the opcode.
    prefix: u8,
    opcode: u32,
    is_wide: bool,
}

impl<'a> Fields<'a> {
    fn of(inst: &'a Inst, row: &Instruction) -> Result<Fields<'a>, BadOperands> {
        let number = |position: usize| match inst.operands[position] {
            Operand::Reg(register) => Ok(encoding(register)),
            _ => Err(BadOperands),
        };
        let bytes = 4 - row.opcode.leading_zeros() / 8;
        let (prefix, opcode) = match row.opcode >> (8 * (bytes - 1)) {
            0x0f => (0, row.opcode),
            prefix => (prefix as u8, row.opcode & !(0xff << (8 * (bytes - 1)))),
        };
        let is_outward = inst.is_outward(row);
        let (reg, vvvv) = match row.layout {
            _ if is_outward => (number(1)?, 0),
            Layout::Mr | Layout::Scatter => (number(1)?, 0),
            Layout::Vm => (row.extra, number(0)?),
            Layout::Rvm | Layout::Accumulate | Layout::Rvmr => (number(0)?, number(1)?),
            Layout::Mvr => (number(2)?, number(1)?),
            Layout::Gather => (number(0)?, number(2).unwrap_or(0)),
            Layout::Rm | Layout::Move | Layout::Test | Layout::Strings => (number(0)?, 0),
        };
        let is_wide = match inst.decoration.encoding {
            _ if row.kinds.contains(&Kind::Word) => inst.size == Size::Quad,
            Encoding::Legacy => row.kinds.contains(&Kind::General(8)),
            Encoding::Vex => row.has(Traits::W1),
            Encoding::Evex => {
                row.has(Traits::W1) || (matches!(row.from, Type::I64 | Type::F64) && !row.has(Traits::W0))
            }
        };
        Ok(Fields {
            reg,
            vvvv,
            rm: &inst.operands[if is_outward { 0 } else { row.rm_position() }],
            prefix,
            opcode: if is_outward { opcode & !0xff | u32::from(row.extra) } else { opcode },
            is_wide,
        })
    }
}

/// What EVEX multiplies a displacement of one byte by: the size of the operand, or of a lane if they go one by one.
fn displacement_unit(inst: &Inst, row: &Instruction) -> u32 {
    let is_compressed = matches!(row.opcode, 0x660f3862 | 0x660f3863 | 0x660f3889 | 0x660f388b);
    match row.kinds[row.rm_position()] {
        _ if inst.decoration.broadcast => row.from.bytes(),
        _ if is_compressed || matches!(row.layout, Layout::Gather | Layout::Scatter) => row.to.bytes(),
        Kind::General(bytes) => bytes.into(),
        kind => kind.vector_bytes(inst.size.width()).unwrap_or(inst.size.bits() / 8),
    }
}

impl Encoder {
    pub(super) fn vector(&mut self, inst: &Inst, simd: Simd) -> Encoded {
        // `movq` has a shorter form for memory.
        let row = match (simd, inst.operands.map(|operand| operand.is_memory())) {
            (Simd::Movq, [true, ..]) => Simd::MovqStore,
            (Simd::Movq, [_, true, _]) => Simd::MovqLow,
            _ => simd,
        }
        .row();
        let (fields, decoration) = (Fields::of(inst, row)?, inst.decoration);
        let Fields { reg, vvvv, rm, prefix, opcode, is_wide } = fields;
        require(!row.needs(decoration.encoding, inst.size.width()).contains(NO))?;
        require(row.has(Traits::IMM) == decoration.immediate.is_some() || is_indexed(row))?;
        let head = Head::new(prefix, opcode, if is_wide { Size::Quad } else { Size::Long });
        match decoration.encoding {
            Encoding::Legacy => self.modrm(head, PReg(reg), rm)?,
            Encoding::Vex => self.vex(head, inst.size == Size::Ymm, PReg(reg), PReg(vvvv), rm)?,
            Encoding::Evex => {
                self.evex_prefix(inst, row, &fields);
                self.operands(PReg(reg & 7), rm, Head { unit: displacement_unit(inst, row) as u8, ..head })?;
            }
        }
        match (decoration.mask, decoration.encoding, row.layout) {
            (Some(third), Encoding::Vex, Layout::Rvmr) => self.bytes.push(encoding(third) << 4),
            _ => self.bytes.extend(decoration.immediate),
        }
        Ok(())
    }

    /// `extra` goes in `vvvv`. The prefix has two bytes if that can say it all.
    pub(super) fn vex(&mut self, head: Head, is_long: bool, reg: PReg, extra: PReg, rm: &Operand) -> Encoded {
        let (extension, is_wide) = (encoding(reg) >> 3 << 2 | extension_bits(rm), head.size == Size::Quad);
        let last = (!encoding(extra) & 15) << 3 | u8::from(is_long) << 2 | implied_prefix(head.prefix);
        self.segment(rm);
        match map_of(head.opcode) {
            1 if extension & 3 == 0 && !is_wide => self.bytes.extend([0xc5, !extension >> 2 << 7 | last]),
            map => self.bytes.extend([0xc4, !extension << 5 | map, u8::from(is_wide) << 7 | last]),
        }
        self.bytes.push(head.opcode as u8);
        self.operands(reg, rm, head)
    }

    fn evex_prefix(&mut self, inst: &Inst, row: &Instruction, fields: &Fields) {
        let (&Fields { reg, vvvv, rm, prefix, opcode, is_wide }, decoration) = (fields, inst.decoration);
        // The fifth bit of a register in `r/m` is X, and that of a vector of indices is the fifth of `vvvv`.
        let (extension, fifth) = match *rm {
            Operand::Reg(register) => (encoding(register) >> 3, vvvv >> 4),
            Operand::Mem(address) => (extension_bits(rm), (vvvv | address.index.map_or(0, encoding)) >> 4),
            _ => (0, 0),
        };
        let length = match decoration.rounding {
            Some(mode) if row.has(Traits::ROUNDS) => mode & 3,
            Some(_) => 0,
            None => (inst.size.width() / 32) as u8,
        };
        self.segment(rm);
        self.bytes.extend([
            0x62,
            !((reg >> 3 & 1) << 7 | extension << 5 | reg & 16) & 0xf0 | map_of(opcode),
            u8::from(is_wide) << 7 | (!vvvv & 15) << 3 | 4 | implied_prefix(prefix),
            u8::from(decoration.zeroing) << 7
                | length << 5
                | u8::from(decoration.rounding.is_some() || decoration.broadcast) << 4
                | (!fifth & 1) << 3
                | decoration.mask.map_or(0, encoding),
            opcode as u8,
        ]);
    }
}

/// Whether its address has a vector of indices, whose scale is what its intrinsic has as an immediate.
pub(super) fn is_indexed(row: &Instruction) -> bool {
    matches!(row.layout, Layout::Gather | Layout::Scatter)
}

fn implied_prefix(prefix: u8) -> u8 {
    [0x66, 0xf3, 0xf2].into_iter().position(|own| own == prefix).map_or(0, |index| index as u8 + 1)
}

fn map_of(opcode: u32) -> u8 {
    match opcode >> 8 {
        0x0f38 => 2,
        0x0f3a => 3,
        _ => 1,
    }
}
