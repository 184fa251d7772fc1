//! Function calls (C17 6.5.2.2).

use super::Purpose;
use super::assign::Verdict;
use crate::sema::*;

impl Typer<'_> {
    pub(crate) fn call(&mut self, callee: ExprId, arguments: &mut [ExprId], span: Span) -> ExprId {
        for argument in arguments.iter_mut() {
            *argument = self.value(*argument);
        }
        let callee = self.value(callee);
        let Some(TypeKind::Function(id)) =
            self.types().pointee(self.ty(callee)).map(|ty| self.types().kind(ty))
        else {
            return self.invalid_operand(
                callee,
                "only a function or a pointer to one can be called, but this has type",
            );
        };
        let function = self.called_function(callee);
        let Signature { result, ref parameters, variadic, prototyped, .. } = self.types().signatures[id];
        let expected = parameters.len();
        if prototyped && (arguments.len() < expected || (arguments.len() > expected && !variadic)) {
            self.report_argument_count(function, expected, variadic, arguments, span);
            return self.error_node(span);
        }
        if !self.types().is_void(result) && !self.types().is_complete(result) {
            return self.invalid(
                span,
                format!("call of a function whose result has incomplete type {}", self.quote(result)),
            );
        }
        for (index, argument) in arguments.iter_mut().enumerate() {
            let mark = self.diagnostics.mark();
            *argument = self.pass(*argument, self.types().signatures[id].parameters.get(index).copied());
            if let (Some(function), [.., complaint]) = (function, self.diagnostics.since(mark))
                && let Symbol { name: Some(name), span, .. } = self.unit.symbols[function]
                && span != Span::NONE
            {
                complaint.note(
                    span,
                    format!(
                        "this is argument {} of '{}', which is declared here",
                        index + 1,
                        self.names.text(name)
                    ),
                );
            }
        }
        let list = self.list(arguments);
        if let Some(function) = function
            && !arguments.iter().any(|&argument| self.is_error(argument))
        {
            self.note(Construct::Call(function, list));
            if let Some(expansion) = self.invoke(arguments, span).expand_library_call(function, result) {
                return expansion;
            }
        }
        if self.wants(Warning::AggregateReturn) && self.types().is_record(result) {
            self.warn(Warning::AggregateReturn, span, "this call returns a struct or union");
        }
        self.mention_size(result, span);
        self.add(ExprKind::Call { callee, arguments: list }, result.unqualified(), span)
    }

    pub(in crate::sema) fn report_argument_count(
        &mut self,
        function: Option<SymbolId>,
        expected: usize,
        variadic: bool,
        arguments: &[ExprId],
        span: Span,
    ) {
        let (problem, at) = match arguments.get(expected) {
            Some(&extra) => ("many", self.span(extra)),
            None => ("few", span.last.into()),
        };
        let at_least = if variadic { "at least " } else { "" };
        let message = format!(
            "too {problem} arguments in call: expected {at_least}{expected}, have {}",
            arguments.len()
        );
        let note = function
            .map(|f| (self.unit.symbols[f].span, format!("'{}' is declared here", self.symbol_name(f))));
        let diagnostic = self.error(at, message).range(span);
        if let Some((declared, note)) = note {
            diagnostic.note(declared, note);
        }
    }

    /// Converts an argument for its parameter, or promotes it if there is none.
    fn pass(&mut self, argument: ExprId, parameter: Option<Type>) -> ExprId {
        let Some(parameter) = parameter else {
            if self.types().is_void(self.ty(argument)) {
                return self.invalid_operand(argument, "an argument cannot have type");
            }
            if self.types().kind(self.ty(argument)) == TypeKind::Float(FloatKind::Float) {
                self.note(Construct::Balancing(argument, Type::DOUBLE));
            }
            return self.promote_argument(argument);
        };
        if !self.types().is_complete(parameter) {
            return self.invalid(
                self.span(argument),
                format!("the parameter has incomplete type {}", self.quote(parameter)),
            );
        }
        if let Some(union) = self.types().transparent_union(parameter) {
            let mut members = self.types().fields_of(union).map(|field| field.ty.unqualified());
            let fitting = members.find(|&member| self.judge_assignment(argument, member) == Verdict::Allowed);
            drop(members);
            if let Some(member) = fitting.filter(|_| !self.is_error(argument)) {
                let value = self.convert(argument, member);
                return self.union_holding(value, parameter.unqualified(), self.span(argument));
            }
        }
        self.convert_for(Purpose::Argument, argument, parameter)
    }
}
