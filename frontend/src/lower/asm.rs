//! Inline assembly.
//!
//! The IR's form is plainer than GNU C's: each operand has one kind of place, outputs are registers only,
//! and control always comes out at the end. So each constraint is narrowed to one choice, a `+` output gains
//! a tied input, a memory output becomes an input, and the template is renumbered to match. The labels of an
//! `asm goto` become stubs at the end of the template that set a hidden output, and a switch follows.

use std::fmt::Write;

use psicc_middle::ir::{self, AsmPlace, Value};

use super::function::Lowering;
use super::place::{Extent, Place};
use super::value::{Repr, Rvalue};
use crate::source::Span;
use crate::target::{AsmSyntax, Constraint, GlobalRegister, Piece};
use crate::tree::{self, ExprId, ExprKind, LabelId, Storage};
use crate::types::{IntKind, Type};

/// An operand's place in the IR's lists.
#[derive(Clone, Copy)]
enum Position {
    Output(usize),
    Input(usize),
    /// A global register variable is no operand: the template names its register, at this size.
    Fixed(GlobalRegister, u64),
}

/// The IR's form of one statement, as it is being put together.
#[derive(Default)]
struct Assembly {
    asm: ir::Asm,
    arguments: ir::Args,
    /// Where each of the IR's outputs goes, but for the hidden one.
    destinations: Vec<(Place, Piece)>,
    /// For each operand as the source numbers them.
    positions: Vec<Position>,
    /// For each operand as the source numbers them, its type if it is in memory and a scalar.
    memory_types: Vec<Option<ir::Type>>,
    /// Likewise, the address space of one in memory.
    spaces: Vec<ir::AddressSpace>,
    /// The outputs that are conditions.
    flags: Vec<(usize, String)>,
}

impl Assembly {
    fn add_input(&mut self, place: AsmPlace, ty: ir::Type, value: Value) -> Position {
        self.asm.inputs.push(ir::AsmOperand { place, ty, early_clobber: false });
        self.arguments.push(value);
        Position::Input(self.arguments.len() - 1)
    }

    /// Rewrites the operand numbers of a template. Those past the operands are labels.
    fn renumber(&self, template: &str, labels: usize, syntax: &dyn AsmSyntax) -> Result<String, String> {
        let mut text = String::with_capacity(template.len());
        let mut rest = template;
        while let Some((before, after)) = rest.split_once('%') {
            text.push_str(before);
            let modifier = &after[..usize::from(after.starts_with(|next: char| next.is_ascii_alphabetic()))];
            let digits = after[modifier.len()..].bytes().take_while(u8::is_ascii_digit).count();
            let Ok(number) = after[modifier.len()..][..digits].parse::<usize>() else {
                let escaped = usize::from(after.starts_with('%'));
                text.push_str(&"%%"[..=escaped]);
                rest = &after[escaped..];
                continue;
            };
            let in_memory = self.memory_types.get(number).copied().flatten();
            // There the operand says its size, and the mnemonic does not.
            let sizes_operands = self.asm.is_second_dialect;
            let _ = match self.positions.get(number) {
                _ if sizes_operands && in_memory.is_some() && matches!(modifier, "z" | "Z") => Ok(()),
                _ if let Some(suffix) = in_memory.and_then(|ty| syntax.size_suffix(modifier, ty)) => {
                    write!(text, "{suffix}")
                }
                Some(Position::Output(index)) => write!(text, "%{modifier}{index}"),
                Some(Position::Input(index)) => {
                    let prefix = self.spaces.get(number).map_or("", |&space| syntax.space_prefix(space));
                    let is_memory = self.asm.inputs[*index].place == AsmPlace::Memory;
                    let (size, modifier) = match sizes_operands && is_memory && modifier.is_empty() {
                        true => (in_memory.and_then(|ty| syntax.sized_memory(ty)).unwrap_or(""), "X"),
                        false => ("", modifier),
                    };
                    write!(text, "{size}{prefix}%{modifier}{}", self.asm.outputs.len() + index)
                }
                Some(&Position::Fixed(register, size)) => {
                    let size = "bwkq"
                        .find(modifier)
                        .filter(|_| !modifier.is_empty())
                        .unwrap_or(size.ilog2() as usize);
                    write!(text, "%%{}", register.names[size])
                }
                None if number - self.positions.len() < labels => {
                    write!(text, ".Lgoto%=_{}", number - self.positions.len() + 1)
                }
                None => return Err(format!("the template names operand {number}, and there is none")),
            };
            rest = &after[modifier.len() + digits..];
        }
        Ok(text + rest)
    }

    fn write_template(&mut self, source: &tree::Asm, syntax: &dyn AsmSyntax) -> Result<(), String> {
        if !source.extended {
            self.asm.template = source.template.replace('%', "%%");
            return Ok(());
        }
        let (labels, selector) = (source.labels.len(), self.asm.outputs.len());
        if labels > 0 {
            self.asm.outputs.push(ir::AsmOperand {
                place: AsmPlace::Class('r'),
                ty: ir::Type::I32,
                early_clobber: false,
            });
        }
        let mut lines = vec![self.renumber(&source.template, labels, syntax)?];
        if labels > 0 {
            for exit in 0..=labels {
                let next = (exit < labels).then_some(".Lgoto%=_end");
                lines.push(syntax.goto_exit(&format!(".Lgoto%=_{exit}"), exit, selector, next));
            }
            lines.push(".Lgoto%=_end:".to_owned());
        }
        for (index, condition) in &self.flags {
            lines.extend(syntax.flag_output(condition, *index));
        }
        self.asm.template = lines.join("\n\t");
        Ok(())
    }
}

impl Lowering<'_, '_> {
    pub(super) fn asm_statement(&mut self, source: &tree::Asm, span: Span) {
        let assembly = match self.assembly(source) {
            Ok(assembly) => assembly,
            Err(message) => {
                self.diagnostics.error(span, format!("in this 'asm', {message}"));
                return;
            }
        };
        let Assembly { asm, arguments, destinations, positions, .. } = assembly;
        let has_effects = source.volatile
            || positions.iter().any(|position| matches!(position, Position::Fixed(..)))
            || destinations.is_empty()
            || !source.labels.is_empty()
            || source.clobbers.iter().any(|clobber| clobber == "memory")
            || asm.inputs.iter().any(|input| input.place == AsmPlace::Memory);
        let results = self.ir.assembly(asm, has_effects, &arguments);
        for (&(place, piece), &result) in destinations.iter().zip(&results) {
            let value = self.assemble(place.ty, &[piece], &[result], None);
            self.store(&place, value);
        }
        if let Some(&selector) = results.get(destinations.len()) {
            self.follow_asm_goto(selector, &source.labels);
        }
    }

    fn assembly(&mut self, source: &tree::Asm) -> Result<Assembly, String> {
        let alternative = self.first_fitting_alternative(source);
        let mut assembly = Assembly::default();
        assembly.asm.is_second_dialect = self.options.second_asm_dialect && !source.is_builtin;
        let mut read_back = Vec::new();
        let constraints = self.constraints(source, alternative)?;
        for (output, constraint) in source.outputs.iter().zip(&constraints) {
            let first = assembly.destinations.len();
            let position = self.asm_output(&mut assembly, constraint, output.expr)?;
            assembly.positions.push(position);
            read_back.extend(constraint.read_too.then_some((position, first..assembly.destinations.len())));
        }
        for (input, constraint) in source.inputs.iter().zip(&constraints[source.outputs.len()..]) {
            // One register cannot be given twice, so an input shares the operand that has its variable there already.
            let seat = self.seated_variable(constraint, input.expr);
            let mut earlier =
                source.outputs.iter().chain(&source.inputs).zip(&constraints).zip(&assembly.positions);
            let twin = earlier.find(|((operand, other), position)| {
                let is_read = other.read_too || matches!(position, Position::Input(_));
                seat.is_some() && is_read && self.seated_variable(other, operand.expr) == seat
            });
            let position = match twin {
                Some((_, &position)) => position,
                None => self.asm_input(&mut assembly, constraint, input.expr, &source.template)?,
            };
            assembly.positions.push(position);
        }
        // The hidden inputs of `+` outputs have the numbers after the visible ones.
        for (position, outputs) in read_back {
            for index in outputs {
                let (place, piece) = assembly.destinations[index];
                let value = self.load(&place);
                let value = self.in_one_register(value, place.ty, piece);
                assembly.add_input(AsmPlace::Tied(index as u8), piece.carrier, value);
            }
            assembly.positions.push(position);
        }
        for (operand, &position) in source.outputs.iter().chain(&source.inputs).zip(&assembly.positions) {
            let is_memory = match position {
                Position::Input(index) => assembly.asm.inputs[index].place == AsmPlace::Memory,
                Position::Output(_) | Position::Fixed(..) => false,
            };
            assembly.spaces.push(if is_memory {
                self.unit.type_of(operand.expr).space()
            } else {
                Default::default()
            });
            assembly
                .memory_types
                .push(self.repr(self.unit.type_of(operand.expr)).scalar().filter(|_| is_memory));
        }
        let registers = source.clobbers.iter().filter(|name| !matches!(name.as_str(), "memory" | "cc"));
        assembly.asm.clobbers = registers.map(|name| name.trim_start_matches('%').into()).collect();
        assembly.asm.is_small = source.is_inline;
        assembly.write_template(source, self.platform.assembly)?;
        Ok(assembly)
    }

    /// Those of the outputs and then the inputs. An operand that has a choice of registers avoids the others' own.
    fn constraints<'s>(
        &self,
        source: &'s tree::Asm,
        alternative: usize,
    ) -> Result<Vec<Constraint<'s>>, String> {
        let parse =
            |it: &'s tree::AsmOperand| Constraint::parse(&it.constraint, alternative, self.platform.assembly);
        let mut constraints =
            source.outputs.iter().chain(&source.inputs).map(parse).collect::<Result<Vec<_>, _>>()?;
        let (choosing, settled): (Vec<_>, Vec<_>) = constraints.iter_mut().partition(|it| it.has_choice());
        let mut taken = settled.iter().filter_map(|constraint| constraint.register.clone()).collect();
        choosing.into_iter().for_each(|constraint| constraint.choose_register(&mut taken));
        Ok(constraints)
    }

    /// The alternatives of different operands belong together, so one number holds for all.
    fn first_fitting_alternative(&self, source: &tree::Asm) -> usize {
        let operands = || source.outputs.iter().chain(&source.inputs);
        let fits = |alternative: usize, operand: &tree::AsmOperand| {
            Constraint::parse(&operand.constraint, alternative, self.platform.assembly).is_ok_and(
                |constraint| {
                    let is_constant = self
                        .unit
                        .integer_value(operand.expr)
                        .is_some_and(|value| constraint.takes(value as i64));
                    constraint.memory
                        || constraint.tied.is_some()
                        || is_constant
                        || self.asm_register(&constraint, operand.expr).is_some()
                },
            )
        };
        let count = operands().map(|operand| operand.constraint.split(',').count()).min().unwrap_or(1);
        (0..count).find(|&alternative| operands().all(|operand| fits(alternative, operand))).unwrap_or(0)
    }

    /// The two registers of a 128-bit integer, low half first, unless it may stay in memory.
    fn register_pair(&self, constraint: &Constraint<'_>, ty: Type) -> Option<[AsmPlace; 2]> {
        match &constraint.register {
            _ if self.repr(ty) != Repr::Wide || constraint.memory => None,
            _ if constraint.pair.is_some() => constraint.pair.clone(),
            Some(AsmPlace::Class('r')) => Some([AsmPlace::Class('r'), AsmPlace::Class('r')]),
            _ => None,
        }
    }

    fn asm_output(
        &mut self,
        assembly: &mut Assembly,
        constraint: &Constraint<'_>,
        expr: ExprId,
    ) -> Result<Position, String> {
        let place = self.place(expr);
        if let Extent::Register(variable) = place.extent {
            return Ok(Position::Fixed(self.register_of(variable), self.types.size_of(place.ty)));
        }
        let (index, early_clobber) = (assembly.destinations.len(), constraint.early_clobber);
        if let Some(registers) =
            self.register_pair(constraint, place.ty).filter(|_| place.extent == Extent::Whole)
        {
            for (register, offset) in registers.into_iter().zip([0, 8]) {
                let half =
                    Place::untagged(place.memory.advanced(offset), Type::integer(IntKind::ULong), None);
                assembly.asm.outputs.push(ir::AsmOperand {
                    place: register,
                    ty: ir::Type::I64,
                    early_clobber,
                });
                assembly.destinations.push((half, Piece::exact(0, ir::Type::I64)));
            }
            return Ok(Position::Output(index));
        }
        let Some((register, mut piece)) = self.asm_register(constraint, expr) else {
            if !constraint.memory || place.extent != Extent::Whole {
                return Err("an output cannot be put where its constraint asks".to_owned());
            }
            return Ok(assembly.add_input(
                AsmPlace::Memory,
                self.ir.pointer(),
                self.ir.address_of(place.memory),
            ));
        };
        if let Some(condition) = constraint.flag {
            piece.carrier = ir::Type::I8;
            assembly.flags.push((index, condition.to_owned()));
        }
        assembly.asm.outputs.push(ir::AsmOperand { place: register, ty: piece.carrier, early_clobber });
        assembly.destinations.push((place, piece));
        Ok(Position::Output(index))
    }

    fn asm_input(
        &mut self,
        assembly: &mut Assembly,
        constraint: &Constraint<'_>,
        expr: ExprId,
        template: &str,
    ) -> Result<Position, String> {
        let (node, pointer) = (&self.unit.exprs[expr], self.ir.pointer());
        if node.kind.is_place() {
            let place = self.place(expr);
            return Ok(assembly.add_input(AsmPlace::Memory, pointer, self.ir.address_of(place.memory)));
        }
        if let ExprKind::Load(place) = node.kind
            && let ExprKind::Symbol(variable) = self.unit.kind(place)
            && self.unit.is_global_register(variable)
            && constraint.register == Some(AsmPlace::Class('r'))
        {
            return Ok(Position::Fixed(self.register_of(variable), self.types.size_of(node.ty)));
        }
        let (value, ty) = (self.value(expr), node.ty);
        // These modifiers print a constant address bare, which makes an access of it. A register would be the address itself.
        if let Rvalue::Scalar(value) = value
            && constraint.is_address
            && matches!(self.ir.func[value].op, ir::Op::Global(..) | ir::Op::Const(_))
            && ["%P", "%p", "%c"].iter().any(|modifier| template.contains(modifier))
        {
            return Ok(assembly.add_input(AsmPlace::Immediate, pointer, value));
        }
        if let Some([low, high]) = self.register_pair(constraint, ty) {
            let position = assembly.add_input(low, ir::Type::I64, value.wide().low);
            assembly.add_input(high, ir::Type::I64, value.wide().high);
            return Ok(position);
        }
        let register = match constraint.tied.map(|output| assembly.positions.get(output)) {
            Some(Some(&Position::Output(index))) => self.tied_register(assembly, index, ty),
            Some(_) => return Err("an input is tied to something that is no output in a register".to_owned()),
            None => self.asm_register(constraint, expr),
        };
        if let Rvalue::Scalar(value) = value
            && constraint.allows_immediate()
        {
            let has_other_place = register.is_some() || constraint.memory;
            let is_immediate = match self.unit.integer_value(expr) {
                // One that no instruction could hold had better take the register that is also allowed.
                Some(bits) => {
                    constraint.takes(bits as i64)
                        && (!has_other_place
                            || i32::try_from(self.ir.ty(value).normalize(bits as i64)).is_ok())
                }
                // Inlining may yet make it a constant.
                None => !has_other_place,
            };
            if is_immediate {
                return Ok(assembly.add_input(AsmPlace::Immediate, self.ir.ty(value), value));
            }
        }
        match register {
            Some((place, piece)) => {
                Ok(assembly.add_input(place, piece.carrier, self.in_one_register(value, ty, piece)))
            }
            None if constraint.memory => {
                let memory = self.in_memory(value, ty);
                Ok(assembly.add_input(AsmPlace::Memory, pointer, self.ir.address_of(memory)))
            }
            None => Err("an input cannot be put where its constraint asks".to_owned()),
        }
    }

    fn tied_register(&self, assembly: &Assembly, output: usize, ty: Type) -> Option<(AsmPlace, Piece)> {
        let mut piece = self.register_piece(&assembly.asm.outputs[output].place, ty)?;
        let shared = assembly.asm.outputs[output].ty;
        if piece.carrier.is_int() && shared.is_int() {
            piece.carrier = piece.carrier.max(shared);
        }
        Some((AsmPlace::Tied(output as u8), piece))
    }

    /// The register that an operand goes in, and the form that it has there.
    fn asm_register(&self, constraint: &Constraint<'_>, expr: ExprId) -> Option<(AsmPlace, Piece)> {
        let place = constraint.register.clone()?;
        let place = self.register_variable(expr).map_or(place, |name| AsmPlace::Register(name.into()));
        let piece = self.register_piece(&place, self.unit.type_of(expr))?;
        match place {
            AsmPlace::Class(class) if constraint.memory => Some((AsmPlace::ClassOrMemory(class), piece)),
            _ => Some((place, piece)),
        }
    }

    /// The variable that an operand is, if it must be in one certain register, and that register.
    fn seated_variable(
        &self,
        constraint: &Constraint<'_>,
        expr: ExprId,
    ) -> Option<(tree::SymbolId, AsmPlace)> {
        match (self.unit.exprs[expr].kind, self.asm_register(constraint, expr)?.0) {
            (ExprKind::Load(place), _) => self.seated_variable(constraint, place),
            (ExprKind::Symbol(variable), place @ AsmPlace::Register(_)) => Some((variable, place)),
            _ => None,
        }
    }

    /// The register of a variable that is declared `register ... asm("name")`.
    fn register_variable(&self, expr: ExprId) -> Option<&str> {
        match self.unit.exprs[expr].kind {
            ExprKind::Load(place) => self.register_variable(place),
            ExprKind::Symbol(id) if self.unit.symbols[id].storage == Storage::Automatic => {
                self.unit.symbols[id].attributes.asm_label.as_deref().map(|name| name.trim_start_matches('%'))
            }
            _ => None,
        }
    }

    fn register_piece(&self, place: &AsmPlace, ty: Type) -> Option<Piece> {
        let carrier =
            self.platform.assembly.register_type(place, self.repr(ty).scalar(), self.types.size_of(ty))?;
        Some(Piece::exact(0, carrier))
    }

    fn follow_asm_goto(&mut self, selector: Value, labels: &[LabelId]) {
        let exits: Vec<(i64, ir::Block)> =
            (1..=labels.len() as i64).map(|exit| (exit, self.ir.new_block())).collect();
        let next = self.ir.new_block();
        self.ir.switch(selector, &exits, next);
        for (&label, (_, block)) in labels.iter().zip(exits) {
            self.ir.block = block;
            let destination = self.label_destination(label);
            self.go_to(destination);
        }
        self.ir.block = next;
    }
}
