//! What the constraints and clobbers of inline assembly say, in terms of registers.

use psicc_middle::ir::{Asm, AsmOperand, AsmPlace, Type};

use crate::mir::{PReg, RegClass, RegSet, Subset};
use crate::x86_64::registers::{
    self, LEGACY, RAX, RBX, RCX, RDI, RDX, RSI, RSP, SCRATCH, WITH_HIGH_BYTE, is_general, is_mask, is_upper,
    is_vector, st, xmm,
};
use crate::x86_64::template::wants_high_byte;

pub(super) const TOO_FEW_REGISTERS: &str = "inline assembly needs more registers than there are";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    Any(RegClass),
    Within(Subset),
    Fixed(PReg),
    /// The stack pointer or a register of the x87, which are not allocated.
    Outside(PReg),
    /// An MMX register, by its number. The value comes and goes through a general one.
    Mmx(u8),
    Tied(usize),
    Memory,
    Immediate,
}

impl Wanted {
    fn exactly(register: PReg) -> Wanted {
        let is_allocated = register != RSP && (is_general(register) || is_vector(register));
        if is_allocated { Wanted::Fixed(register) } else { Wanted::Outside(register) }
    }

    pub(super) fn class(self) -> RegClass {
        match self {
            Wanted::Any(class) => class,
            Wanted::Fixed(register) if is_vector(register) => RegClass::Vector,
            Wanted::Fixed(register) if is_mask(register) => RegClass::Branch,
            _ => RegClass::General,
        }
    }

    fn holds(self, ty: Type) -> bool {
        match self {
            Wanted::Tied(_) | Wanted::Memory | Wanted::Immediate => true,
            Wanted::Outside(register) if register != RSP => ty == Type::F80,
            _ if self.class() == RegClass::Vector => ty != Type::F80,
            _ => ty.bits() <= 64,
        }
    }
}

pub(super) struct Constraints {
    /// For the outputs, then the inputs.
    pub wanted: Vec<Wanted>,
    /// With the x87's registers and the stack pointer, if they are named.
    pub clobbers: RegSet,
}

fn register_named(name: &str) -> Result<PReg, String> {
    let known = match name.trim_start_matches('%') {
        "st" => Some(st(0)),
        bare if let Ok(number) = bare.parse() => registers::from_number(number),
        bare => registers::from_name(bare).map(|found| found.0),
    };
    known.ok_or_else(|| format!("unknown register name '{name}' in inline assembly"))
}

fn numbered(name: &str, prefix: &str) -> Option<u8> {
    name.strip_prefix(prefix)?.parse().ok()
}

/// Whether this names a register in which no value is ever kept.
fn is_never_used(name: &str) -> bool {
    ["cc", "flags", "memory", "fpsr", "dirflag", "redzone"].contains(&name)
        || numbered(name, "mm").is_some_and(|number| number < 8)
}

impl Constraints {
    pub(super) fn of(asm: &Asm) -> Result<Constraints, String> {
        let named = asm.clobbers.iter().filter(|name| !is_never_used(name));
        let clobbers = named.map(|name| register_named(name)).collect::<Result<_, _>>()?;
        let mut constraints = Constraints { wanted: Vec::new(), clobbers };
        let mut mmx =
            (0..8).filter(|&number| asm.clobbers.iter().all(|name| numbered(name, "mm") != Some(number)));
        for operand in asm.outputs.iter().chain(&asm.inputs) {
            let wanted = constraints.read(asm, operand, &mut mmx)?;
            if !wanted.holds(operand.ty) {
                return Err(format!("inline assembly cannot have a value of type {} there", operand.ty));
            }
            constraints.wanted.push(wanted);
        }
        for index in (0..constraints.wanted.len()).filter(|&index| wants_high_byte(&asm.template, index)) {
            let holder = if let Wanted::Tied(output) = constraints.wanted[index] { output } else { index };
            if matches!(constraints.wanted[holder], Wanted::Any(RegClass::General) | Wanted::Within(_)) {
                constraints.wanted[holder] = Wanted::Within(WITH_HIGH_BYTE);
            }
        }
        constraints.check(asm.outputs.len()).map(|()| constraints)
    }

    fn read(
        &self,
        asm: &Asm,
        operand: &AsmOperand,
        mmx: &mut impl Iterator<Item = u8>,
    ) -> Result<Wanted, String> {
        let letter = match &operand.place {
            AsmPlace::Class(letter) | AsmPlace::ClassOrMemory(letter) => *letter,
            AsmPlace::Register(name) => {
                let register = register_named(name)?;
                return match is_upper(register) || is_mask(register) {
                    true => Err(format!("an operand of inline assembly cannot be tied to '{name}'")),
                    false => Ok(Wanted::exactly(register)),
                };
            }
            AsmPlace::Tied(output) => return Ok(Wanted::Tied(usize::from(*output))),
            AsmPlace::Memory => return Ok(Wanted::Memory),
            AsmPlace::Immediate => return Ok(Wanted::Immediate),
        };
        Ok(match letter {
            'r' | 'q' | 'l' => Wanted::Any(RegClass::General),
            'x' | 'v' => Wanted::Any(RegClass::Vector),
            'k' => Wanted::Any(RegClass::Branch),
            'Q' => Wanted::Within(WITH_HIGH_BYTE),
            'R' => Wanted::Within(LEGACY),
            'U' => Wanted::Within(SCRATCH),
            'y' => Wanted::Mmx(mmx.next().ok_or(TOO_FEW_REGISTERS)?),
            'f' => {
                let is_named = |letter| {
                    asm.outputs.iter().chain(&asm.inputs).any(|it| it.place == AsmPlace::Class(letter))
                };
                let mut places = [('t', st(0)), ('u', st(1))].into_iter();
                let is_free = |&(letter, register): &(char, PReg)| {
                    !is_named(letter)
                        && !self.clobbers.contains(register)
                        && !self.wanted.contains(&Wanted::Outside(register))
                };
                Wanted::Outside(places.find(is_free).ok_or(TOO_FEW_REGISTERS)?.1)
            }
            _ if let Some(at) = "abcdSDtuz".find(letter) => {
                Wanted::exactly([RAX, RBX, RCX, RDX, RSI, RDI, st(0), st(1), xmm(0)][at])
            }
            _ => return Err(format!("the constraint '{letter}' is not supported in inline assembly")),
        })
    }

    fn check(&self, outputs: usize) -> Result<(), String> {
        for (index, wanted) in self.wanted.iter().enumerate() {
            match *wanted {
                Wanted::Fixed(register) if self.clobbers.contains(register) => {
                    return Err("an operand of inline assembly is in a register that it clobbers".into());
                }
                Wanted::Fixed(_) | Wanted::Outside(_)
                    if index < outputs && self.wanted[..index].contains(wanted) =>
                {
                    return Err("two outputs of inline assembly are in one register".into());
                }
                Wanted::Tied(_) | Wanted::Memory | Wanted::Immediate if index < outputs => {
                    return Err("an output of inline assembly is in no register".into());
                }
                Wanted::Tied(output) if output >= outputs || self.wanted[..index].contains(wanted) => {
                    return Err("an input of inline assembly is tied to no output of its own".into());
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// What the operand with this index wants, or the output that it is tied to.
    pub(super) fn resolved(&self, index: usize) -> Wanted {
        if let Wanted::Tied(output) = self.wanted[index] { self.wanted[output] } else { self.wanted[index] }
    }
}
