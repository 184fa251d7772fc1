//! The operands of inline assembly, as constraints for the allocator.
//!
//! [`constraints`] reads what each operand wants, and [`seats`] counts the registers that this takes. While there
//! are too few, an operand that may be memory moves to a slot, or an address of two registers becomes one. The
//! template is left as it is until the registers are known; see [`template`](crate::x86_64::template).

mod constraints;
mod seats;

use psicc_middle::ir::{Asm, AsmPlace, Op as IrOp, Type, Value};

use self::constraints::{Constraints, TOO_FEW_REGISTERS, Wanted};
use self::seats::Seat;
use super::Selector;
use super::matcher::{Terms, displaced};
use crate::Error;
use crate::emit::{Label, Referent};
use crate::mir::{self, PReg, RegClass, RegSet, VReg};
use crate::x86_64::asm::{Access, Address, Operand, Segment, Size};
use crate::x86_64::frame::BASE_POINTER;
use crate::x86_64::recipe::{Kind, Recipe, Source};
use crate::x86_64::registers::{EXTENDED, GENERAL, MASKS, RBP, RSP, VECTOR, st};
use crate::x86_64::template::{Argument, Template};
use crate::x86_64::types::{class_of, load_of, move_of, size_of};

/// An operand of the machine instruction has to fit a hole, and a tied one takes two.
const MOST_OPERANDS: usize = 60;

/// Where an operand is while the template runs.
#[derive(Clone, Copy)]
enum Place {
    Register(Seat),
    /// In the slot that it was moved to for want of registers.
    Slot(Seat, mir::Slot),
    Memory(Address<VReg>),
    /// Wherever the earlier operand with this index is.
    Shared(usize),
    Settled(Argument),
}

/// The seats of the operands in registers, in their order, and then one for each register of the addresses.
fn seats_of(places: &[Place]) -> Vec<Seat> {
    let mut seats: Vec<Seat> = places
        .iter()
        .filter_map(|place| if let Place::Register(seat) = place { Some(*seat) } else { None })
        .collect();
    let own = seats.len();
    for place in places {
        let Place::Memory(address) = place else { continue };
        for input in [address.base, address.index].into_iter().filter(Option::is_some) {
            if seats[own..].iter().all(|seat| seat.input != input) {
                seats.push(Seat {
                    wanted: Wanted::Any(RegClass::General),
                    input,
                    output: None,
                    is_exclusive: true,
                });
            }
        }
    }
    seats
}

/// The type in which a value of type `ty` is moved between memory and a register of `class`.
fn carrier(ty: Type, class: RegClass) -> Type {
    match (class, ty.bytes()) {
        _ if class == class_of(ty) => ty,
        (RegClass::Vector, ..=4) => Type::F32,
        (RegClass::Vector, _) => Type::F64,
        (_, bytes) => Type::int_of_bytes(bytes.into()).unwrap_or(Type::I64),
    }
}

impl Selector<'_> {
    pub(super) fn inline_assembly(&mut self, value: Value) -> Result<(), Error> {
        let inst = self.ir.inst(value);
        let IrOp::Asm(id, _) = inst.op else { unreachable!("only inline assembly comes here") };
        self.constrain(&self.function.asms[id], &inst.args)
            .map_err(|message| self.context.error(inst.loc, message))
    }

    fn constrain(&mut self, asm: &Asm, values: &[Value]) -> Result<(), String> {
        if asm.outputs.len() + asm.inputs.len() > MOST_OPERANDS {
            return Err(format!("inline assembly has more than the limit of {MOST_OPERANDS} operands"));
        }
        let constraints = Constraints::of(asm)?;
        let free = self.free_registers(&constraints)?;
        let mut places = self.first_places(asm, values, &constraints)?;
        let seats = loop {
            let mut seats = seats_of(&places);
            match seats::fit(&mut seats, free) {
                Ok(()) => break seats,
                Err(class) => self.relieve(asm, &mut places, class).ok_or(TOO_FEW_REGISTERS)?,
            }
        };

        let on_x87 = |number| {
            let mut inputs = values.iter().zip(asm.outputs.len()..);
            inputs
                .find(|input| constraints.resolved(input.1) == Wanted::Outside(st(number)))
                .map(|input| *input.0)
        };
        if on_x87(1).is_some() && on_x87(0).is_none() {
            return Err("inline assembly has an input in st(1) but none in st(0)".into());
        }
        [1, 0].into_iter().filter_map(on_x87).for_each(|value| self.x87_push(value));
        self.commit_template(asm, &constraints, &places, &seats);

        let results = self.ir.results(asm.outputs.len());
        for number in 0..2 {
            // An input is still on the x87's stack, unless an output took its place or it is clobbered.
            match constraints.wanted[..results.len()]
                .iter()
                .position(|&wanted| wanted == Wanted::Outside(st(number)))
            {
                Some(output) => self.x87_pop(results[output]),
                None if on_x87(number).is_some() && !constraints.clobbers.contains(st(number)) => {
                    self.x87_pop(None)
                }
                None => {}
            }
        }
        for (result, place) in results.into_iter().zip(places) {
            if let Some(result) = result.filter(|&result| self.vregs[result].is_some()) {
                self.pick_up(result, place);
            }
        }
        Ok(())
    }

    fn free_registers(&self, constraints: &Constraints) -> Result<RegSet, String> {
        let may_realign = self.options.incoming_stack_align.is_some_and(|align| align < 16);
        let mut free = (GENERAL | VECTOR | MASKS) - constraints.clobbers;
        if self.out.tables.frame.frame_pointer || self.out.tables.frame.aligns_vectors || may_realign {
            if constraints.clobbers.contains(RBP) || constraints.wanted.contains(&Wanted::Fixed(RBP)) {
                return Err("inline assembly cannot use rbp, which is the frame pointer here".into());
            }
            free.remove(RBP);
        }
        Ok(if may_realign { free.without(BASE_POINTER) } else { free })
    }

    /// The places of the operands if there are registers for all that want one.
    fn first_places(
        &mut self,
        asm: &Asm,
        values: &[Value],
        constraints: &Constraints,
    ) -> Result<Vec<Place>, String> {
        let outside = |register: PReg| Place::Settled(Argument::Operand(register.into(), Size::Quad));
        let mut places = Vec::with_capacity(constraints.wanted.len());
        for (output, &wanted) in asm.outputs.iter().zip(&constraints.wanted) {
            places.push(if let Wanted::Outside(register) = wanted {
                outside(register)
            } else {
                let size = if wanted.class() == RegClass::Vector { output.ty.bytes().max(16) } else { 8 };
                let vreg = self.out.new_vreg(wanted.class(), size as u8);
                Place::Register(Seat {
                    wanted,
                    input: None,
                    output: Some(vreg),
                    is_exclusive: output.early_clobber,
                })
            });
        }
        for (&value, &wanted) in values.iter().zip(&constraints.wanted[asm.outputs.len()..]) {
            let place = match wanted {
                Wanted::Immediate => Place::Settled(self.assembly_constant(value)?),
                Wanted::Memory => Place::Memory(self.assembly_address(value)),
                Wanted::Outside(register) => outside(register),
                Wanted::Tied(output) => {
                    if let Place::Register(seat) = &mut places[output] {
                        seat.input = Some(self.reg_in(value, seat.wanted.class()));
                    }
                    Place::Shared(output)
                }
                _ => self.input_place(value, wanted, &places, &values[..places.len() - asm.outputs.len()]),
            };
            places.push(place);
        }
        Ok(places)
    }

    /// An input that is given twice in the same way takes one register.
    fn input_place(&mut self, value: Value, wanted: Wanted, places: &[Place], earlier: &[Value]) -> Place {
        let first_input = places.len() - earlier.len();
        let is_twin = |&index: &usize| {
            matches!(wanted, Wanted::Fixed(_))
                && earlier[index - first_input] == value
                && matches!(places[index], Place::Register(seat) if seat.wanted == wanted)
        };
        (first_input..places.len()).find(is_twin).map(Place::Shared).unwrap_or_else(|| {
            let input = Some(self.reg_in(value, wanted.class()));
            Place::Register(Seat { wanted, input, output: None, is_exclusive: false })
        })
    }

    fn reg_in(&mut self, value: Value, class: RegClass) -> VReg {
        let vreg = self.reg(value);
        self.out.in_class(vreg, class)
    }

    /// Frees a register of `class`, if any operand can do without one.
    fn relieve(&mut self, asm: &Asm, places: &mut [Place], class: RegClass) -> Option<()> {
        for (place, operand) in places.iter_mut().rev().zip(asm.outputs.iter().chain(&asm.inputs).rev()) {
            if let (Place::Register(seat), AsmPlace::ClassOrMemory(_)) = (*place, &operand.place)
                && seat.wanted.class() == class
                && class != RegClass::Branch
            {
                let size = operand.ty.bytes().max(8);
                let slot = self.out.machine.new_slot(size.into(), size);
                if let Some(input) = seat.input {
                    let (op, size) = move_of(carrier(operand.ty, class), size.into());
                    self.out.perform(op, size, Source::Mem(Address::slot(slot)), Source::Reg(input));
                }
                *place = Place::Slot(seat, slot);
                return Some(());
            }
        }
        let is_double = |address: &Address<VReg>| address.base.is_some() && address.index.is_some();
        let double = places.iter_mut().find_map(|place| match place {
            Place::Memory(address) if class == RegClass::General && is_double(address) => Some(address),
            _ => None,
        })?;
        let sum = self.out.effective_address(double.within(Segment::None), Size::Quad);
        *double = Address::based(sum, 0).within(double.segment);
        Some(())
    }

    fn commit_template(&mut self, asm: &Asm, constraints: &Constraints, places: &[Place], seats: &[Seat]) {
        let mut recipe = Recipe::default();
        recipe.kind = (Kind::Assembly, self.out.tables.templates.len() as u32);
        recipe.clobbers = constraints.clobbers & (GENERAL | VECTOR | EXTENDED);
        let holes: Vec<PReg> = seats.iter().map(|seat| seat.add_to(&mut recipe)).collect();
        let part_of_address =
            |vreg| holes[seats.iter().rposition(|seat| seat.input == Some(vreg)).expect("it has a seat")];
        let (mut own_holes, mut arguments) = (holes.iter(), Vec::<Argument>::new());
        for (place, operand) in places.iter().zip(asm.outputs.iter().chain(&asm.inputs)) {
            let size = if operand.ty.bytes() > 16 {
                Size::of_vector(operand.ty.bytes())
            } else {
                size_of(operand.ty)
            };
            let sized = |place: Operand| Argument::Operand(place, size);
            arguments.push(match *place {
                Place::Register(_) => sized((*own_holes.next().expect("it has a seat")).into()),
                Place::Slot(_, slot) => sized(Address::slot(slot).into()),
                Place::Memory(address) => sized(address.map(part_of_address).into()),
                Place::Shared(other) if let Argument::Operand(place, _) = arguments[other] => sized(place),
                Place::Shared(other) => arguments[other],
                Place::Settled(argument) => argument,
            });
        }
        let template = through_mmx(
            Template { text: asm.template.clone(), arguments, is_intel: asm.is_second_dialect },
            constraints,
            places,
        );
        self.out.tables.templates.push(template);
        self.out.commit(recipe);
    }

    /// Gives the output that is at `place` to the instruction that picks it up.
    fn pick_up(&mut self, result: Value, place: Place) {
        let ty = self.function.ty(result);
        let vreg = match place {
            Place::Register(Seat { output: Some(output), .. }) => self.out.in_class(output, class_of(ty)),
            Place::Slot(_, slot) => {
                let (op, size) = load_of(ty, 16);
                self.out.compute(op, size, Source::Mem(Address::slot(slot)))
            }
            _ => self.out.copy_of(RSP),
        };
        let wanted = self.vreg_of(result);
        self.out.code.push(mir::Inst::copy(wanted, vreg));
    }

    /// `value` less all the constants that are added to it, and their sum.
    fn base_and_offset(&self, mut value: Value) -> (Value, i32) {
        let mut offset = 0;
        while let (IrOp::Add | IrOp::PtrAdd, &[base, by]) =
            (self.ir.inst(value).op, &self.ir.inst(value).args[..])
            && let Some(sum) = self.ir.immediate(by).and_then(|by| displaced(offset, by))
        {
            (value, offset) = (base, sum);
        }
        (value, offset)
    }

    /// Constants are folded whatever else needs the sums, so that the operands in one object share a register.
    fn assembly_address(&mut self, pointer: Value) -> Address<VReg> {
        let (base, displacement) = self.base_and_offset(pointer);
        if self.ir.is_sole(base) {
            return self.address(base, displacement);
        }
        self.address_of_terms(Terms { base, index: None, displacement }, true)
    }

    fn assembly_constant(&self, value: Value) -> Result<Argument, String> {
        let (base, offset) = self.base_and_offset(value);
        let (referent, own_offset) = match (self.ir.inst(value).op, self.ir.inst(base).op) {
            (IrOp::Const(bits), _) => {
                return Ok(Argument::Operand(Operand::Imm(bits), size_of(self.function.ty(value))));
            }
            (_, IrOp::Global(symbol, offset)) => (Referent::Symbol(symbol), offset),
            (_, IrOp::Label(label)) => (Referent::Label(Label::taken(label)), 0),
            _ => return Err("an immediate operand of inline assembly is not a constant".into()),
        };
        let offset = i32::try_from(own_offset).ok().and_then(|own| own.checked_add(offset));
        let offset = offset.ok_or("an immediate operand of inline assembly is too far from its symbol")?;
        Ok(Argument::Address(Address::linked(referent, Access::Direct).offset(offset)))
    }
}

/// Has the template copy each MMX operand from the place that it was given, and back.
fn through_mmx(mut template: Template, constraints: &Constraints, places: &[Place]) -> Template {
    for (index, place) in places.iter().enumerate() {
        let Wanted::Mmx(number) = constraints.resolved(index) else { continue };
        let home = std::mem::replace(&mut template.arguments[index], Argument::Mmx(number));
        let (Place::Register(seat) | Place::Slot(seat, _)) = place else { continue };
        let extra = template.arguments.len();
        template.arguments.push(home);
        if seat.input.is_some() {
            template.text.insert_str(0, &format!("movq {{%q{extra}, %{index}|%{index}, %q{extra}}}\n\t"));
        }
        if seat.output.is_some() {
            template.text += &format!("\n\tmovq {{%{index}, %q{extra}|%q{extra}, %{index}}}");
        }
    }
    template
}
