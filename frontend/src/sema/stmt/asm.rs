//! GNU C's `asm`. The constraints mean something only to the target; here they just decide whether an operand
//! is a place or a value.

use crate::sema::*;

pub(crate) struct AsmOperandSyntax {
    pub(crate) name: Option<Name>,
    pub(crate) constraint: String,
    pub(crate) expr: ExprId,
}

/// As many as gcc allows.
const MAX_OPERANDS: usize = 30;

fn allows_only_memory(constraint: &str) -> bool {
    constraint.contains(['m', 'o', 'V']) && constraint.chars().all(|letter| "moV<>=+&%,?!* ".contains(letter))
}

impl Body<'_, '_> {
    /// Completes `asm`, which has all but its operands, and adds it as a statement.
    pub(crate) fn asm_statement(
        &mut self,
        mut asm: Asm,
        outputs: Vec<AsmOperandSyntax>,
        inputs: Vec<AsmOperandSyntax>,
        span: Span,
    ) {
        let operands = outputs.iter().chain(&inputs).map(|operand| operand.name);
        let hidden_inputs = outputs.iter().filter(|output| output.constraint.starts_with('+')).map(|_| None);
        let labels = asm.labels.iter().map(|&label| self.unit.labels[label].name);
        let names: Vec<Option<Name>> = operands.chain(hidden_inputs).chain(labels).collect();
        if names.len() > MAX_OPERANDS {
            self.typer.error(span, format!("an 'asm' can have at most {MAX_OPERANDS} operands"));
        }
        if asm.extended {
            asm.template = self.number_template(&asm.template, &names, span);
        }
        for AsmOperandSyntax { constraint, expr, .. } in outputs {
            if !constraint.starts_with(['=', '+']) {
                self.typer.error(self.span(expr), "the constraint of an output must start with '=' or '+'");
            }
            let expr = self.place_under_casts(expr).unwrap_or(expr);
            // A memory operand may be a whole array, to say that all of it is written.
            if !(self.types().is_array(self.ty(expr)) && self.is_lvalue(expr)) {
                self.typer.is_modifiable(expr);
            }
            self.note_asm_place(expr, &constraint);
            asm.outputs.push(AsmOperand { constraint, expr });
        }
        for AsmOperandSyntax { mut constraint, mut expr, .. } in inputs {
            if constraint.contains(['=', '+']) {
                self.typer.error(self.span(expr), "the constraint of an input cannot have '=' or '+'");
            }
            if let Some(name) = constraint.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
                constraint = self.operand_number(name, &names, span).to_string();
            }
            if allows_only_memory(&constraint) && !self.is_error(expr) {
                expr = self.typer.materialize(expr);
                self.note_asm_place(expr, &constraint);
            } else {
                expr = self.typer.value(expr);
                if constraint.chars().all(|letter| "insIJKLMNOeZ".contains(letter)) {
                    expr = self.typer.folded(expr).unwrap_or(expr);
                }
                if self.types().is_void(self.ty(expr)) {
                    self.typer.invalid_operand(expr, "an operand of 'asm' cannot have type");
                }
            }
            asm.inputs.push(AsmOperand { constraint, expr });
        }
        asm.volatile |= asm.outputs.is_empty() || !asm.labels.is_empty();
        let asm = self.typer.unit.asms.push(asm);
        self.emit(StmtKind::Asm(asm), span);
    }

    /// An output may stand in a cast that changes no bit, as it does in the many copies of `longlong.h`.
    fn place_under_casts(&self, value: ExprId) -> Option<ExprId> {
        let size = |expr| self.types().size_of(self.ty(expr));
        match self.kind(value) {
            ExprKind::Load(place) => Some(place),
            ExprKind::Cast(crate::tree::Cast::Integer, inner) if size(inner) == size(value) => {
                self.place_under_casts(inner)
            }
            _ => None,
        }
    }

    fn note_asm_place(&mut self, place: ExprId, constraint: &str) {
        self.typer.flag_variable(place, SymbolFlags::READ | SymbolFlags::ASSIGNED);
        if allows_only_memory(constraint) {
            self.typer.flag_variable(place, SymbolFlags::ADDRESS_TAKEN);
            if matches!(self.kind(place), ExprKind::Symbol(id) if self.is_global_register(id)) {
                self.typer.error(self.span(place), "a global register variable cannot be a memory operand");
            } else if self.bit_field_of(place).is_some() {
                self.typer.error(self.span(place), "a bit-field cannot be a memory operand");
            }
        }
    }

    /// Replaces each `%[name]` and `%k[name]` by the operand's number.
    fn number_template(&mut self, template: &str, names: &[Option<Name>], span: Span) -> String {
        let (mut numbered, mut rest) = (String::new(), template);
        while let Some(percent) = rest.find('%') {
            let has_modifier = rest[percent + 1..].starts_with(|c: char| c == '%' || c.is_ascii_alphabetic());
            let (head, tail) = rest.split_at(percent + 1 + usize::from(has_modifier));
            numbered.push_str(head);
            rest = tail;
            if let Some((name, tail)) = tail.strip_prefix('[').and_then(|inner| inner.split_once(']'))
                && !head.ends_with("%%")
            {
                numbered.push_str(&self.operand_number(name, names, span).to_string());
                rest = tail;
            }
        }
        numbered + rest
    }

    fn operand_number(&mut self, name: &str, names: &[Option<Name>], span: Span) -> usize {
        names.iter().position(|known| known.is_some_and(|known| self.text(known) == name)).unwrap_or_else(
            || {
                self.typer.error(span, format!("this 'asm' has no operand named '{name}'"));
                0
            },
        )
    }
}

impl Sema<'_> {
    pub(crate) fn file_asm(&mut self, text: String) {
        self.typer.unit.file_asms.push((self.unit.definitions.len(), text));
    }
}
