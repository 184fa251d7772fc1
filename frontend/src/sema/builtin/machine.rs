//! The builtins that the target describes.

use super::Invocation;
use crate::sema::*;
use crate::target::{MachineBuiltin, ProcessorTest};

fn volatile_asm(template: &str, clobbers: &str) -> Asm {
    let clobbers = clobbers.split_whitespace().map(String::from).collect();
    Asm {
        template: template.into(),
        extended: true,
        volatile: true,
        is_builtin: true,
        clobbers,
        ..Asm::default()
    }
}

impl Invocation<'_, '_> {
    pub(super) fn machine_builtin(&mut self, builtin: MachineBuiltin) -> Option<ExprId> {
        let span = self.span;
        if !self.is_in_function() {
            return Some(self.typer.invalid(span, "this builtin can be used only in a function"));
        }
        if !matches!(
            builtin,
            MachineBuiltin::Ask(_)
                | MachineBuiltin::Instruction { .. }
                | MachineBuiltin::SpeculationBarrier(_)
        ) {
            let [] = self.exactly()?;
        }
        Some(match builtin {
            MachineBuiltin::Assembly { template, clobbers, output } => {
                let mut asm = volatile_asm(template, clobbers);
                if let Some((constraint, ty)) = output {
                    let ty = self.typer.unit.types.described_by_target(ty);
                    let variable = self.typer.add_symbol(None, span, ty, Storage::Automatic);
                    asm.outputs.push(AsmOperand {
                        constraint: constraint.into(),
                        expr: self.typer.symbol_place(variable, span),
                    });
                }
                self.asm_expression(asm, span)
            }
            MachineBuiltin::SpeculationBarrier(template) => {
                let ([value], rest) = self.at_least()?;
                let value = self.typer.argument_where(value, "an integer or a pointer", |types, ty| {
                    types.integer_format(ty).is_some()
                })?;
                let (variable, assignment) = self.typer.save(value);
                let mut asm = volatile_asm(template, "memory");
                asm.outputs.push(AsmOperand {
                    constraint: "+r".into(),
                    expr: self.typer.symbol_place(variable, span),
                });
                let result = self.asm_expression(asm, span);
                self.typer.after_effects_of(&[rest, &[assignment]].concat(), result)
            }
            MachineBuiltin::SaveRegisters(registers) => {
                // Asking for the frame's address makes the function save its caller's frame pointer.
                let mut asm = volatile_asm("", &format!("{registers} memory"));
                asm.inputs.push(AsmOperand { constraint: "r".into(), expr: self.frame_address(span) });
                self.asm_expression(asm, span)
            }
            MachineBuiltin::AboveFrame(words) => {
                let (pointer, index) = (
                    self.frame_address(span),
                    self.typer.integer(words.into(), self.types().ptrdiff_type(), span),
                );
                let scale = Scale(self.types().pointer_size() as i64);
                self.typer.add(ExprKind::PointerOffset { pointer, index, scale }, self.ty(pointer), span)
            }
            MachineBuiltin::Call(function) => {
                let signature = Signature {
                    result: Type::VOID,
                    parameters: Box::default(),
                    variadic: false,
                    prototyped: true,
                    convention: Default::default(),
                    tracking: Default::default(),
                };
                let ty = self.typer.unit.types.function(signature);
                let function = self.support_symbol(function, ty, span);
                self.typer.call(function, &mut [], span)
            }
            MachineBuiltin::Instruction { intrinsic, operand, result } => {
                let parameters = vec![operand; intrinsic.operands.len()].into();
                let ty = self.typer.unit.types.function(Signature {
                    result,
                    parameters,
                    variadic: false,
                    prototyped: true,
                    convention: Default::default(),
                    tracking: Default::default(),
                });
                let function = self.support_symbol(&format!("psicc.builtin.{}", intrinsic.name), ty, span);
                self.typer.call(function, &mut self.arguments.to_vec(), span)
            }
            MachineBuiltin::Ask(test_for) => {
                let name = self.exactly().and_then(|[name]| self.typer.literal_text(name))?;
                match test_for(&name) {
                    Some(test) => self.test_processor(test, span),
                    None => self
                        .typer
                        .invalid(span, format!("asking the processor for '{name}' is not supported")),
                }
            }
        })
    }

    fn frame_address(&mut self, span: Span) -> ExprId {
        let (level, pointer) =
            (self.typer.zero(Type::INT, span), self.typer.unit.types.pointer_to(Type::VOID));
        self.typer.add_builtin(Builtin::FrameAddress, &[level], pointer, span)
    }

    /// `({ asm; output; })`
    fn asm_expression(&mut self, asm: Asm, span: Span) -> ExprId {
        let output = asm.outputs.first().map(|output| output.expr);
        let asm = self.typer.unit.asms.push(asm);
        let statement = self.typer.unit.stmts.push(Stmt { kind: StmtKind::Asm(asm), span });
        let list = StmtList::from_slice(&[statement], &mut self.typer.unit.stmt_lists);
        let body = self.typer.unit.stmts.push(Stmt { kind: StmtKind::Block(list), span });
        let result = output.map(|output| self.typer.value(output));
        self.typer.add(
            ExprKind::Statements { body, result },
            result.map_or(Type::VOID, |it| self.ty(it)),
            span,
        )
    }

    /// A function or an object of the support library.
    fn support_symbol(&mut self, name: &str, ty: Type, span: Span) -> ExprId {
        let name = self.typer.names.intern(name);
        let id =
            self.linked_symbol(name).unwrap_or_else(|| self.typer.add_implicit_symbol(name, Span::NONE, ty));
        self.typer.leaf(ExprKind::Symbol(id), ty, span)
    }

    fn test_processor(&mut self, test: ProcessorTest, span: Span) -> ExprId {
        let ty = self.typer.unit.types.array_of(Type::UNSIGNED, ArrayLength::Unknown);
        let table = self.support_symbol(test.table, ty, span);
        let [word, mask, value] = [test.word.into(), test.mask, test.value]
            .map(|it| self.typer.integer(it.into(), Type::UNSIGNED, span));
        let word = self.typer.subscript(table, word, span);
        let word = self.typer.value(word);
        let masked = self.typer.add_binary(BinaryOp::And, word, mask, span);
        self.typer.add_compare(CompareOp::Equal, masked, value, span)
    }
}
