//! What a machine instruction means, for `--emit=mir` and `-fview`.
//!
//! A recipe's real instructions are written destination first, with the machine instruction's operands in
//! their holes: `cmp.q v14, v0; jg b3`. The uses that none of them shows follow, as a call's arguments do.

use std::fmt::{Result, Write};

use super::asm::{
    Access, Address, Anchor, Form, FramePlace, Inst, Item, Op, Operand, Segment, Size, takes_suffix,
};
use super::recipe::{Kind, hole_index};
use super::{Tables, X86_64, registers};
use crate::emit::{Literal, Referent};
use crate::mir::{self, Block, InstFlags, PReg};
use crate::target::Context;

pub(super) fn explain(inst: &mir::Inst, succs: &[Block], tables: &Tables, context: &Context) -> String {
    let shown = vec![false; inst.operands.len()];
    let mut listing = Listing { out: String::new(), inst, succs, tables, context, shown };
    listing.instruction().expect("a string takes any text");
    listing.out
}

struct Listing<'a> {
    out: String,
    inst: &'a mir::Inst,
    succs: &'a [Block],
    tables: &'a Tables,
    context: &'a Context<'a>,
    shown: Vec<bool>,
}

impl Listing<'_> {
    fn instruction(&mut self) -> Result {
        if Kind::of(self.inst) == Kind::Assembly {
            write!(self.out, "asm {:?}", self.tables.templates[self.inst.payload.immediate as usize].text)?;
        }
        for item in self.tables.recipes.of(self.inst) {
            let separator = if self.out.is_empty() { "" } else { "; " };
            match item {
                Item::Inst(real) => self.out.write_str(separator).and_then(|()| self.real(real))?,
                Item::Label(label) => write!(self.out, "{separator}.{}:", label.local_number().unwrap_or(0))?,
                _ => {}
            }
        }
        let mut separator = " uses ";
        for (operand, _) in
            self.inst.operands.iter().zip(&self.shown).filter(|(it, shown)| it.is_use() && !**shown)
        {
            write!(self.out, "{}{}", std::mem::replace(&mut separator, ", "), operand.display(&X86_64))?;
        }
        Ok(())
    }

    fn real(&mut self, real: &Inst) -> Result {
        self.out.push_str(real.op.mnemonic());
        if matches!(real.op.row().form, Form::ConditionalMove | Form::SetCondition | Form::Branch) {
            let is_inverted = real.op == Op::Cmov && self.inst.flags.contains(InstFlags::SWAPPED);
            self.out.push_str(if is_inverted { real.cond.negated() } else { real.cond }.name());
        }
        if takes_suffix(real.op) || real.size > Size::Xmm {
            write!(self.out, ".{}", real.size.suffix())?;
        }
        for (position, operand) in
            real.operands.iter().enumerate().filter(|operand| *operand.1 != Operand::None)
        {
            self.out.push_str(if position == 0 { " " } else { ", " });
            match *operand {
                Operand::Reg(register) => self.register(register)?,
                Operand::Imm(value) => write!(self.out, "{value}")?,
                Operand::Mem(address) => self.address(address)?,
                Operand::Target(referent) => self.referent(referent)?,
                Operand::None => {}
            }
        }
        if let Some(immediate) = real.decoration.immediate {
            write!(self.out, ", {immediate}")?;
        }
        if let Some(mask) = real.decoration.mask {
            self.out.push_str(if real.decoration.zeroing { " zeroing by " } else { " by " });
            self.register(mask)?;
        }
        Ok(())
    }

    /// A definition has its constraint to the left of the sign, so here only its name stands.
    fn register(&mut self, register: PReg) -> Result {
        let Some(index) = hole_index(register) else {
            return self.out.write_str(registers::name(register, Size::Quad));
        };
        self.shown[index] = true;
        match &self.inst.operands[index] {
            operand if operand.is_def() => write!(self.out, "{}", operand.vreg),
            operand => write!(self.out, "{}", operand.display(&X86_64)),
        }
    }

    fn referent(&mut self, referent: Referent) -> Result {
        match referent {
            Referent::Symbol(symbol) => write!(self.out, "@{}", self.context.symbols[symbol].name),
            Referent::Routine(index) => write!(self.out, "@{}", self.tables.pool.routines[index as usize]),
            Referent::Literal(index) => match self.tables.pool.literals[index as usize] {
                Literal::Constant(ref bytes) => {
                    let digits: String = bytes.iter().rev().map(|byte| format!("{byte:02x}")).collect();
                    write!(self.out, "constant 0x{:0>1}", digits.trim_start_matches('0'))
                }
                _ => write!(self.out, "table{index}"),
            },
            Referent::Label(label) => match (label.block_number(), label.local_number()) {
                (Some(index), _) => write!(self.out, "{}", self.succs[index]),
                (_, Some(number)) => write!(self.out, ".{number}"),
                _ => write!(self.out, "label{}", label.index() / 3),
            },
        }
    }

    fn address(&mut self, address: Address) -> Result {
        self.out.push_str(match address.segment {
            Segment::None => "[",
            Segment::Fs => "fs:[",
            Segment::Gs => "gs:[",
        });
        match address.anchor {
            Anchor::None => {}
            Anchor::Next => self.out.push_str("rip"),
            Anchor::Linked(referent) => self.referent(referent)?,
            Anchor::Frame(FramePlace::Slot(slot)) => write!(self.out, "{slot}")?,
            Anchor::Frame(FramePlace::Incoming) => self.out.push_str("incoming"),
            Anchor::Frame(FramePlace::Outgoing) => self.out.push_str("outgoing"),
            Anchor::Frame(FramePlace::AboveOutgoing) => self.out.push_str("above outgoing"),
        }
        if address.access != Access::Direct {
            write!(self.out, " as {:?}", address.access)?;
        }
        for (register, shift) in [(address.base, 0), (address.index, address.shift)] {
            let Some(register) = register else { continue };
            self.out.push_str(if self.out.ends_with('[') { "" } else { " + " });
            self.register(register)?;
            if shift > 0 {
                write!(self.out, " * {}", 1 << shift)?;
            }
        }
        match address.displacement {
            only if self.out.ends_with('[') => write!(self.out, "{only}]"),
            0 => self.out.write_str("]"),
            by => write!(self.out, " {} {}]", if by < 0 { '-' } else { '+' }, by.unsigned_abs()),
        }
    }
}
