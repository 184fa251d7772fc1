//! The encoder: one instruction to its bytes.
//!
//! An instruction's [`Form`] and the kinds of its operands choose the opcode, and where there is a
//! choice the shortest encoding wins, as it does in the system's assembler. Nearly every form ends
//! in [`Encoder::modrm`], which writes prefixes, REX, opcode, ModRM, SIB and displacement. Jumps to
//! labels are not written here, since their size depends on the whole function.

use object::elf;

use super::{Access, Address, Anchor, Form, Inst, Op, Operand, Segment, Size};
use crate::emit::{Referent, Relocation};
use crate::mir::PReg;
use crate::x86_64::registers::{RAX, RCX, RSP, encoding};

/// The instruction does not exist with these operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct BadOperands;

pub(super) type Encoded = Result<(), BadOperands>;

#[derive(Default)]
pub(super) struct Encoder {
    pub bytes: Vec<u8>,
    pub relocations: Vec<Relocation>,
}

/// What comes before the ModRM byte.
#[derive(Clone, Copy)]
pub(super) struct Head {
    pub prefix: u8,
    pub opcode: u32,
    /// `Word` adds the operand-size prefix and `Quad` sets REX.W.
    pub size: Size,
    /// One operand is `spl`, `bpl`, `sil` or `dil`, which without REX would mean `ah` to `bh`.
    pub needs_rex: bool,
    /// A displacement of one byte counts in so many bytes.
    pub unit: u8,
}

impl Head {
    pub(super) fn new(prefix: u8, opcode: u32, size: Size) -> Head {
        Head { prefix, opcode, size, needs_rex: false, unit: 1 }
    }

    /// For an instruction whose byte form has `byte_opcode`, and whose other forms have the next.
    fn sized(byte_opcode: u32, inst: &Inst) -> Head {
        match inst.size {
            Size::Byte => Head::new(0, byte_opcode, Size::Byte).with_bytes(&inst.operands[..2]),
            size => Head::new(0, byte_opcode + 1, size),
        }
    }

    fn with_bytes(self, operands: &[Operand]) -> Head {
        let needs_rex = operands.iter().any(|operand| matches!(operand, Operand::Reg(PReg(4..8))));
        Head { needs_rex, ..self }
    }
}

fn fits_byte(value: i64) -> bool {
    i8::try_from(value).is_ok()
}

pub(super) fn require(holds: bool) -> Encoded {
    if holds { Ok(()) } else { Err(BadOperands) }
}

/// The X and B bits of REX, which extend the registers of `rm`.
pub(super) fn extension_bits(rm: &Operand) -> u8 {
    let high = |register: Option<PReg>| register.map_or(0, |register| encoding(register) >> 3 & 1);
    match rm {
        Operand::Reg(register) => high(Some(*register)),
        Operand::Mem(address) => high(address.index) << 1 | high(address.base),
        _ => 0,
    }
}

impl Encoder {
    pub(super) fn encode(&mut self, inst: &Inst) -> Encoded {
        let first_relocation = self.relocations.len();
        match inst.op.row().form {
            Form::Bare(bytes) => {
                self.bytes.extend_from_slice(bytes);
                return require(inst.operands[0] == Operand::None);
            }
            Form::WideImmediate => return self.wide_immediate(inst),
            Form::Transfer(..)
                if let Operand::Mem(Address {
                    access: Access::DescriptorCall,
                    anchor: Anchor::Linked(referent),
                    ..
                }) = inst.operands[0] =>
            {
                // The relocation only marks the instruction, for the linker to simplify.
                let offset = self.bytes.len() as u64;
                self.relocations.push(Relocation {
                    offset,
                    kind: elf::R_X86_64_TLSDESC_CALL,
                    referent,
                    addend: 0,
                });
                return self.modrm(Head::new(0, 0xff, Size::Long), PReg(2), &Address::based(RAX, 0).into());
            }
            _ if let Op::Vector(simd) = inst.op => self.vector(inst, simd)?,
            _ => self.integer(inst)?,
        }
        // The processor adds a relative field to the address of the next instruction.
        if let Some(relocation) = self.relocations.get_mut(first_relocation)
            && !matches!(relocation.kind, elf::R_X86_64_32S | elf::R_X86_64_TPOFF32 | elf::R_X86_64_DTPOFF32)
        {
            relocation.addend -= self.bytes.len() as i64 - relocation.offset as i64;
        }
        Ok(())
    }

    fn wide_immediate(&mut self, inst: &Inst) -> Encoded {
        const OPCODE_BYTES: i32 = 2;
        let [Operand::Reg(register), Operand::Mem(address), _] = inst.operands else {
            return Err(BadOperands);
        };
        let Anchor::Linked(referent) = address.anchor else { return Err(BadOperands) };
        let (kind, bias) = match address.access {
            Access::Wide => (elf::R_X86_64_64, 0),
            Access::WideDistance => (elf::R_X86_64_PC64, OPCODE_BYTES),
            Access::WideTableDistance => (elf::R_X86_64_GOTPC64, OPCODE_BYTES),
            Access::WideGot => (elf::R_X86_64_GOT64, 0),
            _ => return Err(BadOperands),
        };
        self.register_in_opcode(Head::new(0, 0xb8, Size::Quad), register)?;
        self.relocated(kind, referent, address.displacement + bias);
        self.bytes.extend_from_slice(&[0; 4]);
        Ok(())
    }

    fn integer(&mut self, inst: &Inst) -> Encoded {
        use Operand::{Imm, Mem, None, Reg, Target};
        let [first, second, third] = &inst.operands;
        let size = inst.size;
        let plain = |opcode| Head::new(0, opcode, size);
        let sized = |opcode| Head::sized(opcode, inst);
        let unsized_head = |opcode| Head::new(0, opcode, Size::Long);
        match (inst.op.row().form, first, second, third) {
            (Form::Alu(digit), rm, &Imm(value), None) => self.alu_immediate(inst, digit, rm, value),
            (Form::Alu(digit), rm, &Reg(reg), None) => self.modrm(sized(u32::from(digit) << 3), reg, rm),
            (Form::Alu(digit), &Reg(reg), rm, None) => self.modrm(sized(u32::from(digit) << 3 | 2), reg, rm),
            (Form::Mov, &Reg(reg), &Imm(value), None) => self.move_immediate(inst, reg, value),
            (Form::Mov, rm, &Imm(value), None) => {
                self.modrm(sized(0xc6), PReg(0), rm)?;
                self.immediate(size, value)
            }
            (Form::Mov, rm, &Reg(reg), None) => self.modrm(sized(0x88), reg, rm),
            (Form::Mov, &Reg(reg), rm, None) => self.modrm(sized(0x8a), reg, rm),
            (Form::Test, &Reg(RAX), &Imm(value), None) => {
                self.head(sized(0xa8), 0);
                self.immediate(size, value)
            }
            (Form::Test, rm, &Imm(value), None) => {
                self.modrm(sized(0xf6), PReg(0), rm)?;
                self.immediate(size, value)
            }
            (Form::Test, rm, &Reg(reg), None) | (Form::Test, &Reg(reg), rm, None) => {
                self.modrm(sized(0x84), reg, rm)
            }
            (Form::Lea, &Reg(reg), rm @ Mem(_), None) => self.modrm(plain(0x8d), reg, rm),
            (Form::Multiply, &Reg(reg), rm, &Imm(value))
            | (Form::Multiply, rm @ &Reg(reg), &Imm(value), None) => {
                let short = fits_byte(size.sign_extend(value));
                self.modrm(plain(if short { 0x6b } else { 0x69 }), reg, rm)?;
                self.immediate(if short { Size::Byte } else { size }, size.sign_extend(value))
            }
            (Form::Multiply, &Reg(reg), rm, None) => self.modrm(plain(0x0faf), reg, rm),
            (Form::Unary(opcode, digit), rm, None, None) => self.modrm(sized(opcode), PReg(digit), rm),
            (Form::Shift(digit), rm, Imm(1) | None, None) => self.modrm(sized(0xd0), PReg(digit), rm),
            (Form::Shift(digit), rm, Imm(_), None) => self.modrm_then(sized(0xc0), PReg(digit), rm, second),
            (Form::Shift(digit), rm, &Reg(RCX), None) => self.modrm(sized(0xd2), PReg(digit), rm),
            (Form::DoubleShift(opcode), rm, &Reg(reg), Imm(_)) => {
                self.modrm_then(plain(opcode), reg, rm, third)
            }
            (Form::DoubleShift(opcode), rm, &Reg(reg), &Reg(RCX)) => self.modrm(plain(opcode + 1), reg, rm),
            (Form::RegRm(prefix, opcode), &Reg(reg), rm, None) => {
                self.modrm(Head::new(prefix, opcode, size), reg, rm)
            }
            (Form::RmReg(opcode), rm, &Reg(reg), None) => self.modrm(sized(opcode), reg, rm),
            (Form::RmReg(opcode), &Reg(reg), rm, None) if inst.op == Op::Xchg => {
                self.modrm(sized(opcode), reg, rm)
            }
            (Form::Extend(opcode, Size::Byte), &Reg(reg), rm, None) => {
                self.modrm(plain(opcode).with_bytes(&[*rm]), reg, rm)
            }
            (Form::Extend(opcode, _), &Reg(reg), rm, None) => self.modrm(plain(opcode), reg, rm),
            (Form::BitTest(opcode, _), rm, &Reg(reg), None) => self.modrm(plain(opcode), reg, rm),
            (Form::BitTest(_, digit), rm, Imm(_), None) => {
                self.modrm_then(plain(0x0fba), PReg(digit), rm, second)
            }
            (Form::ByteSwap, &Reg(reg), None, None) => self.register_in_opcode(plain(0x0fc8), reg),
            (Form::Push, &Reg(reg), None, None) => self.register_in_opcode(unsized_head(0x50), reg),
            (Form::Push, rm, None, None) => self.modrm(unsized_head(0xff), PReg(6), rm),
            (Form::Pop, &Reg(reg), None, None) => self.register_in_opcode(unsized_head(0x58), reg),
            (Form::ConditionalMove, &Reg(reg), rm, None) => {
                self.modrm(plain(0x0f40 + inst.cond as u32), reg, rm)
            }
            (Form::SetCondition, rm, None, None) => {
                self.modrm(unsized_head(0x0f90 + inst.cond as u32).with_bytes(&[*rm]), PReg(0), rm)
            }
            (Form::Transfer(opcode, _), &Target(referent), None, None) => {
                self.bytes.push(opcode);
                self.relocated(elf::R_X86_64_PLT32, referent, 0);
                Ok(())
            }
            (Form::Transfer(_, digit), rm, None, None) => self.modrm(unsized_head(0xff), PReg(digit), rm),
            (Form::Memory(opcode, digit), rm @ Mem(_), None, None) => {
                self.modrm(unsized_head(opcode), PReg(digit), rm)
            }
            (Form::Stack(opcode), &Reg(reg), None, None) => {
                self.register_in_opcode(unsized_head(opcode), reg)
            }
            (Form::VexRmReg(prefix, opcode), &Reg(reg), rm, &Reg(extra))
            | (Form::VexRegRm(prefix, opcode), &Reg(reg), &Reg(extra), rm) => {
                self.vex(Head::new(prefix, 0x0f3800 | u32::from(opcode), size), false, reg, extra, rm)
            }
            (Form::VexUnary(digit), &Reg(result), rm, None) => {
                self.vex(plain(0x0f38f3), false, PReg(digit), result, rm)
            }
            (Form::VexImmediate(prefix, opcode), &Reg(reg), rm, &Imm(value)) => {
                self.vex(Head::new(prefix, 0x0f3a00 | u32::from(opcode), size), false, reg, RAX, rm)?;
                self.immediate(Size::Byte, value)
            }
            (Form::Checksum, &Reg(reg), rm, None) if size == Size::Byte => {
                self.modrm(Head::new(0xf2, 0x0f38f0, size).with_bytes(&[*rm]), reg, rm)
            }
            (Form::Checksum, &Reg(reg), rm, None) => self.modrm(Head::new(0xf2, 0x0f38f1, size), reg, rm),
            (Form::Swapping(opcode), &Reg(reg), rm @ Mem(_), None) => self.modrm(plain(opcode), reg, rm),
            (Form::Swapping(opcode), rm @ Mem(_), &Reg(reg), None) => self.modrm(plain(opcode + 1), reg, rm),
            (Form::Register(opcode, digit), rm @ Reg(_), None, None) => {
                self.modrm(plain(opcode), PReg(digit), rm)
            }
            _ => Err(BadOperands),
        }
    }

    fn alu_immediate(&mut self, inst: &Inst, digit: u8, rm: &Operand, value: i64) -> Encoded {
        let value = inst.size.sign_extend(value);
        if inst.size != Size::Byte && fits_byte(value) {
            self.modrm(Head::new(0, 0x83, inst.size), PReg(digit), rm)?;
            return self.immediate(Size::Byte, value);
        }
        if *rm == Operand::Reg(RAX) {
            self.head(Head::sized(u32::from(digit) << 3 | 4, inst), 0);
        } else {
            self.modrm(Head::sized(0x80, inst), PReg(digit), rm)?;
        }
        self.immediate(inst.size, value)
    }

    fn move_immediate(&mut self, inst: &Inst, register: PReg, value: i64) -> Encoded {
        match inst.size {
            Size::Quad if i32::try_from(value).is_err() => {
                self.register_in_opcode(Head::new(0, 0xb8, Size::Quad), register)?;
                self.bytes.extend_from_slice(&value.to_le_bytes());
                return Ok(());
            }
            Size::Quad => self.modrm(Head::new(0, 0xc7, Size::Quad), PReg(0), &inst.operands[0])?,
            Size::Byte => self.register_in_opcode(Head::sized(0xb0, inst), register)?,
            size => self.register_in_opcode(Head::new(0, 0xb8, size), register)?,
        }
        self.immediate(inst.size, value)
    }

    fn immediate(&mut self, size: Size, value: i64) -> Encoded {
        match size {
            Size::Byte => self.bytes.push(value as u8),
            Size::Word => self.bytes.extend_from_slice(&(value as u16).to_le_bytes()),
            _ => self.bytes.extend_from_slice(&(value as u32).to_le_bytes()),
        }
        require(size != Size::Quad || i32::try_from(value).is_ok())
    }

    /// Writes the prefixes and the opcode. `extension` holds the R, X and B bits of REX.
    fn head(&mut self, head: Head, extension: u8) {
        if head.size == Size::Word {
            self.bytes.push(0x66);
        }
        if head.prefix != 0 {
            self.bytes.push(head.prefix);
        }
        let rex = u8::from(head.size == Size::Quad) << 3 | extension;
        if rex != 0 || head.needs_rex {
            self.bytes.push(0x40 | rex);
        }
        if head.opcode > 0xffff {
            self.bytes.push((head.opcode >> 16) as u8);
        }
        if head.opcode > 0xff {
            self.bytes.push((head.opcode >> 8) as u8);
        }
        self.bytes.push(head.opcode as u8);
    }

    fn register_in_opcode(&mut self, head: Head, register: PReg) -> Encoded {
        let number = encoding(register);
        self.head(Head { opcode: head.opcode + u32::from(number & 7), ..head }, number >> 3);
        Ok(())
    }

    pub(super) fn segment(&mut self, rm: &Operand) {
        match rm {
            Operand::Mem(Address { segment: Segment::Fs, .. }) => self.bytes.push(0x64),
            Operand::Mem(Address { segment: Segment::Gs, .. }) => self.bytes.push(0x65),
            _ => {}
        }
    }

    /// Writes an instruction up to its immediate. `reg` is a register or the opcode's digit.
    pub(super) fn modrm(&mut self, head: Head, reg: PReg, rm: &Operand) -> Encoded {
        self.segment(rm);
        self.head(head, encoding(reg) >> 3 << 2 | extension_bits(rm));
        self.operands(reg, rm, head)
    }

    /// [`Self::modrm`], then a one-byte immediate if there is one.
    fn modrm_then(&mut self, head: Head, reg: PReg, rm: &Operand, last: &Operand) -> Encoded {
        self.modrm(head, reg, rm)?;
        match *last {
            Operand::Imm(value) => self.immediate(Size::Byte, value),
            other => require(other == Operand::None),
        }
    }

    pub(super) fn operands(&mut self, reg: PReg, rm: &Operand, head: Head) -> Encoded {
        let reg_field = (encoding(reg) & 7) << 3;
        match rm {
            Operand::Reg(register) => self.bytes.push(0xc0 | reg_field | encoding(*register) & 7),
            Operand::Mem(address) if address.index != Some(RSP) => self.address(reg_field, address, head),
            _ => return Err(BadOperands),
        }
        Ok(())
    }

    fn address(&mut self, reg_field: u8, address: &Address, head: Head) {
        const SIB_FOLLOWS: u8 = 4;
        const NO_INDEX: u8 = 4;
        const NO_BASE: u8 = 5;
        let index_field =
            address.index.map_or(NO_INDEX << 3, |index| address.shift << 6 | (index.0 & 7) << 3);
        match address.base.map(|base| base.0 & 7) {
            None if address.is_rip_relative() => self.bytes.push(reg_field | NO_BASE),
            None => self.bytes.extend_from_slice(&[reg_field | SIB_FOLLOWS, index_field | NO_BASE]),
            Some(base) => {
                let units = address.displacement >> head.unit.trailing_zeros();
                let mode = match (address.anchor, units) {
                    _ if units * i32::from(head.unit) != address.displacement => 0x80,
                    (Anchor::None, 0) if base != NO_BASE => 0x00,
                    (Anchor::None, -128..128) => 0x40,
                    _ => 0x80,
                };
                if address.index.is_some() || base == SIB_FOLLOWS {
                    self.bytes.extend_from_slice(&[mode | reg_field | SIB_FOLLOWS, index_field | base]);
                } else {
                    self.bytes.push(mode | reg_field | base);
                }
                match mode {
                    0x00 => return,
                    0x40 => return self.bytes.push(units as u8),
                    _ => {}
                }
            }
        }
        match address.anchor {
            Anchor::Linked(referent) => {
                self.relocated(relocation_kind(address, head), referent, address.displacement)
            }
            Anchor::None | Anchor::Next => self.bytes.extend_from_slice(&address.displacement.to_le_bytes()),
            Anchor::Frame(_) => unreachable!("the frame is laid out before anything is encoded"),
        }
    }

    fn relocated(&mut self, kind: u32, referent: Referent, addend: i32) {
        self.relocations.push(Relocation {
            offset: self.bytes.len() as u64,
            kind,
            referent,
            addend: addend.into(),
        });
        self.bytes.extend_from_slice(&[0; 4]);
    }
}

fn relocation_kind(address: &Address, head: Head) -> u32 {
    match address.access {
        Access::Direct if address.is_rip_relative() => elf::R_X86_64_PC32,
        Access::Direct | Access::Absolute => elf::R_X86_64_32S,
        // These two let the linker turn the load into `lea` when the symbol turns out to be near.
        Access::Got if head.opcode == 0x8b && head.size == Size::Quad => elf::R_X86_64_REX_GOTPCRELX,
        Access::Got if head.opcode == 0xff => elf::R_X86_64_GOTPCRELX,
        Access::Got => elf::R_X86_64_GOTPCREL,
        Access::GotThreadOffset => elf::R_X86_64_GOTTPOFF,
        Access::ThreadOffset => elf::R_X86_64_TPOFF32,
        Access::GeneralDynamic => elf::R_X86_64_TLSGD,
        Access::LocalDynamic => elf::R_X86_64_TLSLD,
        Access::ModuleOffset => elf::R_X86_64_DTPOFF32,
        Access::Descriptor => elf::R_X86_64_GOTPC32_TLSDESC,
        other => unreachable!("{other:?} is no displacement"),
    }
}
