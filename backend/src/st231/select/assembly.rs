//! The operands of inline assembly, as constraints for the allocator.
//!
//! The statement becomes one barrier to the scheduler. Its text is left as a [`Template`] until the registers
//! are known, and the function then goes through the assembler.

use psicc_middle::ir::{self, AsmOperand, AsmPlace, Type, Value};

use super::words::Word;
use super::{Pair, Selector, Unsupported, word_count};
use crate::mir::{Constraint, Inst, Operand, PReg, RegClass, RegSet, Role, VReg};
use crate::st231::asm::register_named;
use crate::st231::isa::{Immediate, Op, Operation};
use crate::st231::registers::{FRAME_POINTER, LINK, SCRATCH, STACK_POINTER, ZERO, is_branch};
use crate::st231::template::{Argument, Template};

const THREAD_POINTER: PReg = PReg(13);

/// Allocation leaves these alone, so an operand in one is whatever the register holds.
const RESERVED: RegSet = RegSet::EMPTY.with(ZERO).with(STACK_POINTER).with(THREAD_POINTER);

/// What is not supported.
type Refusal = &'static str;

/// The registers that an operand may have.
#[derive(Clone, Copy)]
struct Home {
    class: RegClass,
    /// That of its first word, if there is no choice.
    register: Option<PReg>,
    words: usize,
}

impl Home {
    fn of(operand: &AsmOperand) -> Result<Home, Refusal> {
        let (class, register) = match &operand.place {
            AsmPlace::Class('r') | AsmPlace::ClassOrMemory('r') => (RegClass::General, None),
            AsmPlace::Class('b') | AsmPlace::ClassOrMemory('b') => (RegClass::Branch, None),
            AsmPlace::Register(name) => {
                let register = named(name)?;
                (if is_branch(register) { RegClass::Branch } else { RegClass::General }, Some(register))
            }
            _ => return Err("this constraint of inline assembly"),
        };
        let home = Home { class, register, words: word_count(operand.ty) };
        if home.fixed().any(|register| [SCRATCH, LINK].contains(&register)) {
            return Err("an operand of inline assembly in $r62 or $r63");
        }
        if home.words > 1 && (class == RegClass::Branch || home.fixed().any(|it| RESERVED.contains(it))) {
            return Err("a 64-bit operand of inline assembly in this register");
        }
        Ok(home)
    }

    fn fixed(self) -> impl Iterator<Item = PReg> {
        self.register.into_iter().flat_map(move |first| (first.0..).take(self.words).map(PReg))
    }

    fn reserved(self) -> Option<PReg> {
        self.register.filter(|&register| RESERVED.contains(register))
    }

    /// Adds the operand's words to `inst`.
    fn place(self, inst: &mut Inst, words: &[VReg], role: Role) -> Argument {
        let (first, mut fixed) = (inst.operands.len(), self.fixed());
        let mut constraint = || fixed.next().map_or(Constraint::Any, Constraint::Fixed);
        inst.operands.extend(words.iter().map(|&word| Operand::new(word, role, constraint())));
        if self.words == 2 { Argument::Pair(first, first + 1) } else { Argument::Register(first) }
    }
}

fn named(name: &str) -> Result<PReg, Refusal> {
    register_named(name).ok_or("this name of a register in inline assembly")
}

impl Selector<'_> {
    pub(super) fn assembly(&mut self, value: Value, asm: &ir::Asm) -> Result<(), Unsupported> {
        let inst = &self.ir[value];
        self.constrain(asm, &inst.args).map_err(|what| Unsupported { what, loc: inst.loc })
    }

    fn constrain(&mut self, asm: &ir::Asm, values: &[Value]) -> Result<(), Refusal> {
        let names = asm.clobbers.iter().filter(|name| !["cc", "memory"].contains(&&***name));
        let clobbers = names.map(|name| named(name)).collect::<Result<RegSet, _>>()?;
        let outputs: Vec<Home> = asm.outputs.iter().map(Home::of).collect::<Result<_, _>>()?;
        let mut inst = Inst::of(Op::Assembly, [])
            .with_clobbers(clobbers.iter().filter(|&it| !RESERVED.contains(it)).collect());
        let mut arguments = Vec::new();
        let mut results = Vec::new();
        for (index, (output, home)) in asm.outputs.iter().zip(&outputs).enumerate() {
            let is_tied = asm.inputs.iter().any(|input| input.place == AsmPlace::Tied(index as u8));
            // The template may destroy a clobber at any time, so no operand may be given one.
            let is_early = match home.register {
                Some(_) => output.early_clobber && !is_tied,
                None => output.early_clobber || !inst.clobbers.is_empty(),
            };
            let words: Vec<VReg> = (0..home.words).map(|_| self.out.func.new_vreg(home.class, 4)).collect();
            let role = if is_early { Role::EarlyDef } else { Role::Def };
            arguments.push(
                home.reserved().map_or_else(|| home.place(&mut inst, &words, role), Argument::Reserved),
            );
            results.push(words);
        }
        for (input, &value) in asm.inputs.iter().zip(values) {
            arguments.push(self.assembly_input(&mut inst, input, value, &outputs, &arguments)?);
        }
        self.check_fixed_registers(&inst)?;
        // An empty template only hides values and memory from the optimiser, and needs no assembler.
        if asm.template.trim().is_empty() {
            inst.opcode = Op::Barrier.opcode();
        } else {
            let template = Template::parse(&asm.template, &arguments, self.out.loc)
                .ok_or("this use of '%' in inline assembly")?;
            inst.payload.extra = self.tables.templates.len() as u32;
            self.tables.templates.push(template);
        }
        self.out.push(inst);
        self.results =
            outputs.iter().zip(&results).map(|(&home, words)| self.assembly_result(home, words)).collect();
        Ok(())
    }

    /// `arguments` has those of the `outputs`.
    fn assembly_input(
        &mut self,
        inst: &mut Inst,
        input: &AsmOperand,
        value: Value,
        outputs: &[Home],
        arguments: &[Argument],
    ) -> Result<Argument, Refusal> {
        let (home, tied) = match input.place {
            AsmPlace::Immediate => {
                let Pair { low, high } = self.pair(value);
                let fits = high == Word::ZERO || matches!((low, high), (Word::Const(..0), Word::Const(-1)));
                let constant = low.as_immediate().filter(|_| fits).map(Argument::Constant);
                return constant.ok_or("an immediate operand of inline assembly that is no 32-bit constant");
            }
            AsmPlace::Memory => {
                let address = self.word(value);
                inst.operands.push(Operand::new(self.out.register(address), Role::LateUse, Constraint::Any));
                return Ok(Argument::Memory(inst.operands.len() - 1));
            }
            AsmPlace::Tied(output) => (outputs[usize::from(output)], Some(arguments[usize::from(output)])),
            _ => (Home::of(input)?, None),
        };
        if let Some(register) = home.reserved() {
            return Ok(Argument::Reserved(register));
        }
        let words = self.assembly_words(value, home);
        if let (Some(Argument::Register(output) | Argument::Pair(output, _)), None) = (tied, home.register) {
            for word in 0..home.words {
                inst.operands[output + word] = inst.operands[output + word].tied(inst.operands.len() + word);
            }
        }
        let is_late = tied.is_none() && home.register.is_none() && !inst.clobbers.is_empty();
        Ok(home.place(inst, &words, if is_late { Role::LateUse } else { Role::Use }))
    }

    /// As in gcc, the upper bits of a value that is narrower than its register may be anything.
    fn assembly_words(&mut self, value: Value, home: Home) -> Vec<VReg> {
        let Pair { low, high } = self.pair(value);
        if home.class == RegClass::General {
            return [low, high][..home.words].iter().map(|&word| self.out.register_here(word)).collect();
        }
        let is_narrow = matches!(self.ir.ty(value), Type::I8 | Type::I16);
        let truth = if is_narrow { self.extended(value, false) } else { self.out.apply(Op::Or, low, high) };
        vec![self.bit_of(truth)]
    }

    fn assembly_result(&mut self, home: Home, words: &[VReg]) -> Pair {
        if let Some(register) = home.reserved() {
            return self.out.read_physical(register, Immediate::constant(0)).into();
        }
        if home.class == RegClass::General {
            return Pair::from_words(&words.iter().map(|&word| Word::Reg(word)).collect::<Vec<_>>());
        }
        self.word_of(words[0]).into()
    }

    fn check_fixed_registers(&self, inst: &Inst) -> Result<(), Refusal> {
        let (mut read, mut written) = (inst.clobbers, inst.clobbers);
        for operand in &inst.operands {
            let Constraint::Fixed(register) = operand.constraint else { continue };
            let taken = if operand.is_def() { &mut written } else { &mut read };
            if taken.contains(register) {
                return Err(
                    "inline assembly with two operands, or an operand and a clobber, in one register",
                );
            }
            taken.insert(register);
        }
        match self.frame.is_dynamic && (read | written).contains(FRAME_POINTER) {
            true => Err("inline assembly that uses $r7, in a function that needs it as the frame pointer,"),
            false => Ok(()),
        }
    }
}
