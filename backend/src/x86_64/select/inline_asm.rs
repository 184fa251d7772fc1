//! The operands of inline assembly, as constraints for the allocator.
//!
//! The template is left as it is until the registers are known; see
//! [`template`](crate::x86_64::template).

use psicc_middle::ir::{Asm, AsmOperand, AsmPlace, Op as IrOp, Type, Value};

use super::Selector;
use super::types::{class_of, size_of};
use crate::Error;
use crate::emit::{Label, Referent};
use crate::mir::{self, PReg, RegClass, RegSet, Role, VReg};
use crate::x86_64::asm::{Access, Address, Anchor, Operand, Size};
use crate::x86_64::recipe::{Kind, Recipe, hole_index};
use crate::x86_64::registers::{self, RAX, RBP, RBX, RCX, RDI, RDX, RSI, RSP, is_general, is_vector, st};
use crate::x86_64::template::{Argument, Template};

/// The register that an operand has to be in, if its constraint leaves no choice.
fn required_register(operand: &AsmOperand) -> Result<Option<PReg>, String> {
    let register = match &operand.place {
        AsmPlace::Register(name) => Some(register_named(name)?),
        AsmPlace::Class(letter) | AsmPlace::ClassOrMemory(letter) => {
            "abcdSDtu".find(*letter).map(|at| [RAX, RBX, RCX, RDX, RSI, RDI, st(0), st(1)][at])
        }
        AsmPlace::Tied(_) | AsmPlace::Memory | AsmPlace::Immediate => return Ok(None),
    };
    let fits = match (register, &operand.place) {
        (Some(register), _) if !is_general(register) && !is_vector(register) => operand.ty == Type::F80,
        (Some(register), _) if is_vector(register) => operand.ty != Type::F80,
        (None, AsmPlace::Class('f')) => operand.ty == Type::F80,
        (None, AsmPlace::Class('x' | 'v')) => operand.ty != Type::F80,
        (Some(_), _) | (None, AsmPlace::Class('r' | 'q' | 'Q' | 'R' | 'l')) => operand.ty.bits() <= 64,
        (_, place) => return Err(format!("the constraint {place:?} is not supported in inline assembly")),
    };
    if fits {
        Ok(register)
    } else {
        Err(format!("inline assembly cannot have a value of type {} there", operand.ty))
    }
}

fn register_named(name: &str) -> Result<PReg, String> {
    let known = match name.trim_start_matches('%') {
        "st" => Some(st(0)),
        bare => registers::from_name(bare).map(|found| found.0),
    };
    known.ok_or_else(|| format!("unknown register name '{name}' in inline assembly"))
}

fn is_x87(register: PReg) -> bool {
    register >= st(0)
}

/// The registers of an assembly's outputs and then its inputs, where they are settled before allocation.
fn settle_registers(asm: &Asm, clobbers: RegSet) -> Result<Vec<Option<PReg>>, String> {
    let operands = || asm.outputs.iter().chain(&asm.inputs);
    let mut settled = operands().map(required_register).collect::<Result<Vec<_>, _>>()?;
    for (index, operand) in operands().enumerate() {
        let choices: &[PReg] = match operand.place {
            AsmPlace::Tied(output) => {
                settled[index] = settled[usize::from(output)];
                continue;
            }
            // The allocator knows no class this small.
            AsmPlace::Class('Q') => &[RAX, RDX, RCX, RBX],
            AsmPlace::Class('R') => &[RAX, RDX, RCX, RSI, RDI, RBX],
            AsmPlace::Class('f') => &[st(0), st(1)],
            _ => continue,
        };
        let free = choices
            .iter()
            .find(|&&register| !clobbers.contains(register) && !settled.contains(&Some(register)));
        settled[index] = Some(*free.ok_or("inline assembly needs more registers than there are")?);
    }
    for (index, register) in settled.iter().enumerate() {
        if register
            .is_some_and(|register| !is_x87(register) && register != RSP && clobbers.contains(register))
        {
            return Err("an operand of inline assembly is in a register that it clobbers".into());
        }
        if index < asm.outputs.len() && register.is_some() && settled[..index].contains(register) {
            return Err("two outputs of inline assembly are in one register".into());
        }
    }
    Ok(settled)
}

fn class_for(operand: &AsmOperand, register: Option<PReg>) -> RegClass {
    let wants_vector = register.map_or(matches!(operand.place, AsmPlace::Class('x' | 'v')), is_vector);
    if wants_vector { RegClass::Vector } else { RegClass::General }
}

impl Selector<'_> {
    pub(super) fn inline_assembly(&mut self, value: Value) -> Result<(), Error> {
        let inst = self.ir.inst(value);
        let IrOp::Asm(id, _) = inst.op else { unreachable!("only inline assembly comes here") };
        self.constrain(&self.function.asms[id], &inst.args)
            .map_err(|message| self.context.error(inst.loc, message))
    }

    fn constrain(&mut self, asm: &Asm, values: &[Value]) -> Result<(), String> {
        let mut named = RegSet::EMPTY;
        for name in &asm.clobbers {
            if !["cc", "flags", "memory", "fpsr", "dirflag"].contains(&&**name) && !name.starts_with("mm") {
                named.insert(register_named(name)?);
            }
        }
        let settled = settle_registers(asm, named)?;
        if self.out.tables.frame.frame_pointer && (named.contains(RBP) || settled.contains(&Some(RBP))) {
            return Err("inline assembly cannot use rbp, which is the frame pointer here".into());
        }
        let mut recipe = Recipe::default();
        recipe.kind = (Kind::Assembly, self.out.tables.templates.len() as u32);
        recipe.clobbers = named.iter().filter(|&register| register != RSP && !is_x87(register)).collect();
        let mut arguments = Vec::new();
        let mut outputs = Vec::new();
        for (output, &register) in asm.outputs.iter().zip(&settled) {
            let vreg = if class_for(output, register) == RegClass::Vector {
                self.out.new_vector()
            } else {
                self.out.new_general()
            };
            let is_tied = asm.inputs.iter().any(|input| input.place == AsmPlace::Tied(outputs.len() as u8));
            // The template may destroy a clobber at any time, so no operand may be given one.
            let is_early = match register {
                Some(_) => output.early_clobber && !is_tied,
                None => output.early_clobber || !recipe.clobbers.is_empty(),
            };
            let role = if is_early { Role::EarlyDef } else { Role::Def };
            arguments.push(place(&mut recipe, vreg, role, register, output.ty));
            outputs.push(vreg);
        }
        let inputs = || asm.inputs.iter().zip(values).zip(&settled[asm.outputs.len()..]);
        for ((input, &value), &register) in inputs() {
            arguments.push(self.assembly_input(&mut recipe, asm, input, value, register, &arguments)?);
        }
        let on_x87 = |number| {
            inputs().find(|(_, register)| **register == Some(st(number))).map(|((_, value), _)| *value)
        };
        if on_x87(1).is_some() && on_x87(0).is_none() {
            return Err("inline assembly has an input in st(1) but none in st(0)".into());
        }
        for value in [1, 0].into_iter().filter_map(on_x87) {
            self.x87_push(value);
        }
        self.out.tables.templates.push(Template { text: asm.template.clone(), arguments });
        self.out.commit(recipe);

        let results = self.ir.results(asm.outputs.len());
        for number in 0..2 {
            // An input is still on the x87's stack, unless an output took its place or it is clobbered.
            match settled[..results.len()].iter().position(|&register| register == Some(st(number))) {
                Some(output) => self.x87_pop(results[output]),
                None if on_x87(number).is_some() && !named.contains(st(number)) => self.x87_pop(None),
                None => {}
            }
        }
        for ((result, vreg), &register) in results.into_iter().zip(outputs).zip(&settled) {
            if let Some(result) = result.filter(|&result| self.vregs[result].is_some()) {
                let vreg = if register == Some(RSP) { self.out.copy_of(RSP) } else { vreg };
                let vreg = self.out.in_class(vreg, class_of(self.function.ty(result)));
                let wanted = self.vreg_of(result);
                self.out.code.push(mir::Inst::copy(wanted, vreg));
            }
        }
        Ok(())
    }

    fn assembly_input(
        &mut self,
        recipe: &mut Recipe,
        asm: &Asm,
        input: &AsmOperand,
        value: Value,
        register: Option<PReg>,
        earlier: &[Argument],
    ) -> Result<Argument, String> {
        let role = if recipe.clobbers.is_empty() || register.is_some() { Role::Use } else { Role::LateUse };
        let (model, role) = match input.place {
            AsmPlace::Immediate => return self.assembly_constant(value),
            AsmPlace::Memory => {
                let mut address = self.address(value, 0);
                // Text that names no symbol can be encoded in process.
                if matches!(address.anchor, Anchor::Linked(_))
                    && self.options.position != crate::Position::Fixed
                {
                    address = Address::based(self.reg(value), 0);
                }
                let address = address
                    .map(|vreg| recipe.operand(mir::Operand::new(vreg, Role::LateUse, mir::Constraint::Any)));
                return Ok(Argument::Operand(address.into(), Size::Quad));
            }
            AsmPlace::Tied(output) => (&asm.outputs[usize::from(output)], Role::Use),
            _ => (input, role),
        };
        if let Some(register) = register.filter(|&register| register == RSP || is_x87(register)) {
            return Ok(Argument::Operand(register.into(), Size::Quad));
        }
        let vreg = self.reg(value);
        let vreg = self.out.in_class(vreg, class_for(model, register));
        if let (AsmPlace::Tied(output), None) = (&input.place, register)
            && let Argument::Operand(Operand::Reg(hole), _) = earlier[usize::from(*output)]
            && let Some(output) = hole_index(hole)
        {
            let operands = recipe.operands();
            operands[output] = operands[output].tied(operands.len());
        }
        Ok(place(recipe, vreg, role, register, input.ty))
    }

    fn assembly_constant(&self, value: Value) -> Result<Argument, String> {
        let linked = |referent, offset: i64| {
            Argument::Address(Address::linked(referent, Access::Direct).offset(offset as i32))
        };
        let inst = self.ir.inst(value);
        match inst.op {
            IrOp::Const(bits) => Ok(Argument::Operand(Operand::Imm(bits), size_of(inst.ty))),
            IrOp::Global(symbol, offset) => Ok(linked(Referent::Symbol(symbol), offset)),
            IrOp::Label(label) => Ok(linked(Referent::Label(Label::taken(label)), 0)),
            _ => Err("an immediate operand of inline assembly is not a constant".into()),
        }
    }
}

/// Adds a register operand to the recipe.
fn place(recipe: &mut Recipe, vreg: VReg, role: Role, register: Option<PReg>, ty: Type) -> Argument {
    let operand = mir::Operand::new(vreg, role, mir::Constraint::Any);
    let hole = match register {
        Some(register) if register == RSP || is_x87(register) => register,
        Some(register) => recipe.operand(operand.fixed(register)),
        None => recipe.operand(operand),
    };
    Argument::Operand(hole.into(), size_of(ty))
}
