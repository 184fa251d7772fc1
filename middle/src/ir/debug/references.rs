//! Every place where debug information names a row of its unit or a symbol, for merging and for the verifier.

use super::{
    Body, Declaration, DeclarationData, File, Length, Lexical, LexicalData, Position, Signature, Source,
    Storage, Type, TypeId, Unit,
};
use crate::ir::{Op, Symbol};

pub(crate) enum Reference<'a> {
    File(&'a mut File),
    Type(&'a mut TypeId),
    Declaration(&'a mut Declaration),
    Lexical(&'a mut Lexical),
    Symbol(&'a mut Symbol),
}

struct Visitor<'v>(&'v mut dyn FnMut(Reference));

impl Visitor<'_> {
    fn position(&mut self, position: &mut Option<Position>) {
        position.iter_mut().for_each(|position| self.0(Reference::File(&mut position.file)));
    }

    fn ty(&mut self, ty: &mut Option<TypeId>) {
        ty.iter_mut().for_each(|ty| self.0(Reference::Type(ty)));
    }

    fn signature(&mut self, signature: &mut Signature) {
        signature.parameters.iter_mut().chain([&mut signature.result]).for_each(|ty| self.ty(ty));
    }

    fn definition(&mut self, definition: &mut Type) {
        match definition {
            Type::Base { .. } => {}
            Type::Pointer(ty) | Type::Qualified(_, ty) => self.ty(ty),
            Type::Typedef { position, ty, .. } | Type::Enumeration { position, underlying: ty, .. } => {
                self.position(position);
                self.ty(ty);
            }
            Type::Array { element, length, .. } => {
                self.ty(element);
                if let Length::Variable(declaration) = length {
                    self.0(Reference::Declaration(declaration));
                }
            }
            Type::Function(signature) => self.signature(signature),
            Type::Record { position, members, .. } => {
                self.position(position);
                members.iter_mut().for_each(|member| self.ty(&mut member.ty));
            }
        }
    }
}

impl Type {
    pub(crate) fn for_each_reference(&mut self, visit: &mut dyn FnMut(Reference)) {
        Visitor(visit).definition(self);
    }
}

impl DeclarationData {
    pub(crate) fn for_each_reference(&mut self, visit: &mut dyn FnMut(Reference)) {
        let mut visitor = Visitor(visit);
        visitor.position(&mut self.position);
        visitor.ty(&mut self.ty);
        if let Storage::Static { symbol: Some(symbol), .. } = &mut self.storage {
            visitor.0(Reference::Symbol(symbol));
        }
    }
}

impl LexicalData {
    pub(crate) fn for_each_reference(&mut self, visit: &mut dyn FnMut(Reference)) {
        let mut visitor = Visitor(visit);
        if let Some(function) = &mut self.function {
            visitor.position(&mut function.position);
            visitor.signature(&mut function.signature);
        }
        self.declarations.iter_mut().for_each(|declaration| visitor.0(Reference::Declaration(declaration)));
        self.children.iter_mut().for_each(|child| visitor.0(Reference::Lexical(child)));
    }
}

impl Unit {
    pub(crate) fn for_each_reference(&mut self, visit: &mut dyn FnMut(Reference)) {
        self.types.values_mut().for_each(|ty| ty.for_each_reference(visit));
        self.declarations.values_mut().for_each(|declaration| declaration.for_each_reference(visit));
        self.lexicals.values_mut().for_each(|lexical| lexical.for_each_reference(visit));
        for step in &mut self.macros {
            if let super::Macro::Enter { file, .. } = step {
                visit(Reference::File(file));
            }
        }
        self.globals.iter_mut().for_each(|declaration| visit(Reference::Declaration(declaration)));
    }
}

impl Body {
    pub(crate) fn for_each_reference(&mut self, visit: &mut dyn FnMut(Reference)) {
        let mut visitor = Visitor(visit);
        for scope in self.scopes.values_mut() {
            visitor.0(Reference::Lexical(&mut scope.lexical));
            visitor.position(&mut scope.call);
        }
        self.points.iter_mut().for_each(|point| visitor.0(Reference::File(&mut point.position.file)));
        self.parts.values_mut().for_each(|part| visitor.0(Reference::Declaration(&mut part.declaration)));
        let homes = self.parts.values_mut().map(|part| &mut part.home);
        for source in homes.chain(self.bindings.values_mut().map(|binding| &mut binding.source)) {
            if let Source::Floating(Op::Global(symbol, _)) = source {
                visitor.0(Reference::Symbol(symbol));
            }
        }
    }
}
