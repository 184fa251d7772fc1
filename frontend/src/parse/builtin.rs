//! Calls of builtins, a few of which take types as arguments.

use super::*;
use crate::types::Type;

impl Parser<'_> {
    /// Parses a call if the current identifier, which a `(` follows, names a builtin.
    pub(super) fn builtin_call(&mut self) -> Parsed<Option<ExprId>> {
        let name = self.token;
        if !self.sema.names.bytes(name.name).starts_with(b"__") {
            return Ok(None);
        }
        if let Some(builtin) = self.sema.builtin_named(name.name) {
            self.advance();
            let arguments = self.arguments()?;
            return Ok(Some(self.sema.call_builtin(builtin, &arguments, self.since(name))));
        }
        let Some(builtin) = TypedBuiltin::named(self.sema.names.text(name.name)) else { return Ok(None) };
        self.advance();
        self.in_parentheses(|parser| parser.typed_builtin(builtin, name)).map(Some)
    }

    fn typed_builtin(&mut self, builtin: TypedBuiltin, name: Token) -> Parsed<ExprId> {
        Ok(match builtin {
            TypedBuiltin::VaArg => {
                let (list, ty) = (self.assignment()?, self.next_type_argument()?);
                self.sema.typer.va_arg(list, ty, name.span().to(self.token))
            }
            TypedBuiltin::ConvertVector => {
                let (vector, ty) = (self.assignment()?, self.next_type_argument()?);
                self.sema.typer.convert_vector(vector, ty, name.span().to(self.token))
            }
            TypedBuiltin::TypesCompatible => {
                let (a, b) = (self.type_name()?, self.next_type_argument()?);
                self.sema.typer.types_compatible(a, b, name.span().to(self.token))
            }
            TypedBuiltin::HasAttribute => self.attribute_query(name)?,
            TypedBuiltin::OffsetOf => {
                let place = self.offset_designator()?;
                self.sema.typer.offset_of(place, name.span().to(self.token))
            }
        })
    }

    /// type-name | assignment
    pub(super) fn type_or_unevaluated(&mut self) -> Parsed<(Type, Option<ExprId>)> {
        if self.starts_specifiers(self.token) {
            return Ok((self.type_name()?.ty, None));
        }
        let expr = self.unevaluated(Self::assignment)?;
        Ok((self.sema.typer.type_of_operand(expr).ty, Some(expr)))
    }

    fn next_type_argument(&mut self) -> Parsed<TypeName> {
        self.expect(TokenKind::Comma)?;
        self.type_name()
    }

    /// type-name "," identifier { "." identifier | "[" expression "]" }
    fn offset_designator(&mut self) -> Parsed<ExprId> {
        let ty = self.type_name()?;
        let mut place = self.sema.typer.offset_origin(ty);
        self.expect(TokenKind::Comma)?;
        loop {
            let member = self.identifier()?;
            place = self.sema.typer.member(place, false, member.name, member.span());
            while self.at(TokenKind::LBracket) {
                place = self.subscript(place, member)?;
            }
            if !self.eat(TokenKind::Dot) {
                return Ok(place);
            }
        }
    }
}
