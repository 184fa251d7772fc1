//! The functions whose calls become instructions in place.
//!
//! The assembler name `psicc.FAMILY.MNEMONIC` makes each call of a function that one instruction. So an
//! intrinsic needs no builtin of its own and no body to inline, and its prototype does the type checking.
//! The target's own [intrinsic functions](crate::target::IntrinsicFunction) have such names too.

use psicc_middle::ir::{self, FeatureSet};

use super::function::Lowering;
use super::value::Rvalue;
use crate::target::{self, INTRINSIC_PREFIX, IntrinsicFunction, Obstacle, Passed};
use crate::tree::{Expr, ExprId, SymbolId};

#[derive(Clone, Copy)]
pub(super) enum Intrinsic {
    Instruction(ir::Intrinsic, Immediate),
    Function(&'static dyn IntrinsicFunction),
}

#[derive(Clone, Copy)]
pub(super) enum Immediate {
    None,
    /// `MNEMONIC.3`
    Fixed(u16),
    /// `MNEMONIC.last`
    LastArgument,
}

impl Intrinsic {
    pub(super) fn named(link_name: &str, target: ir::Target) -> Option<Intrinsic> {
        if let Some(name) = link_name.strip_prefix(INTRINSIC_PREFIX) {
            return (target::platform(target).intrinsic)(name).map(Intrinsic::Function);
        }
        let (_, name) = link_name.strip_prefix("psicc.")?.split_once('.')?;
        let (mnemonic, immediate) = match name.split_once('.') {
            None => (name, Immediate::None),
            Some((mnemonic, "last")) => (mnemonic, Immediate::LastArgument),
            Some((mnemonic, number)) => (mnemonic, Immediate::Fixed(number.parse().ok()?)),
        };
        Some(Intrinsic::Instruction(target.machine().intrinsic(mnemonic)?, immediate))
    }
}

impl Lowering<'_, '_> {
    pub(super) fn intrinsic(
        &mut self,
        callee: SymbolId,
        intrinsic: Intrinsic,
        arguments: &[ExprId],
        call: &Expr,
    ) -> Rvalue {
        let function = match intrinsic {
            Intrinsic::Instruction(mnemonic, immediate) => {
                return self.instruction(mnemonic, immediate, arguments, call);
            }
            Intrinsic::Function(function) => function,
        };
        let argument = |(&argument, passed): (&ExprId, Passed)| match (passed == Passed::Immediate)
            .then(|| self.unit.integer_value(argument))
            .flatten()
        {
            Some(constant) => self.ir.constant(ir::Type::I32, constant as i64),
            None => self.scalar(argument),
        };
        let arguments: ir::Args =
            arguments.iter().zip(function.signature().into_iter().skip(1)).map(argument).collect();
        let features = self.settings.features(self.options);
        let obstacle =
            match self.at_call(call.span.first, |this| function.build(&mut this.ir, &arguments, features)) {
                // An `__m128i` has two lanes, whatever lanes the instruction had.
                Ok(Some(value)) if let Some(ty) = self.repr(call.ty).scalar().filter(|ty| ty.is_vector()) => {
                    return self.ir.bitcast(value, ty).into();
                }
                Ok(result) => return result.map_or(Rvalue::Void, Rvalue::Scalar),
                Err(obstacle) => obstacle,
            };
        let name = self.unit.symbols[callee].name.map_or("", |name| self.globals.names.text(name));
        let message = match obstacle {
            Obstacle::Argument(wanted) => format!("the last argument of '{name}' must be {wanted}"),
            Obstacle::Lacks(lacking) => {
                let names = chief_features(self.options.target, lacking);
                let (flags, list) = (names.join(" -m"), names.join(","));
                format!("'{name}' needs '-m{flags}', or the attribute 'target(\"{list}\")' on this function")
            }
        };
        self.diagnostics.error(call.span, message);
        self.undefined(call.ty)
    }

    fn instruction(
        &mut self,
        mnemonic: ir::Intrinsic,
        immediate: Immediate,
        arguments: &[ExprId],
        call: &Expr,
    ) -> Rvalue {
        let (operands, immediate) = match (immediate, arguments) {
            (Immediate::Fixed(immediate), _) => (arguments, Some(immediate)),
            (Immediate::LastArgument, [operands @ .., last]) => match self.unit.integer_value(*last) {
                Some(immediate) => (operands, Some((immediate as u8).into())),
                None => {
                    return self.unsupported(
                        self.unit.exprs[*last].span,
                        "an immediate that is no constant",
                        call.ty,
                    );
                }
            },
            _ => (arguments, None),
        };
        let are_scalar =
            operands.iter().all(|&operand| self.repr(self.unit.type_of(operand)).scalar().is_some());
        let Some(result) = self.repr(call.ty).scalar().filter(|_| are_scalar) else {
            return self.unsupported(call.span, "an instruction of this type", call.ty);
        };
        let operands: ir::Args = operands.iter().map(|&operand| self.scalar(operand)).collect();
        match self.ir.intrinsic(mnemonic, immediate, result, &operands) {
            Some(value) => value.into(),
            None => self.unsupported(call.span, "an instruction of this type", call.ty),
        }
    }
}

/// The names of those of the features that no other of them brings along.
fn chief_features(target: ir::Target, set: FeatureSet) -> Vec<&'static str> {
    let machine = target.machine();
    let implied =
        machine.features_in(set).fold(FeatureSet::EMPTY, |all, row| machine.with_features(all, row.needs));
    machine.features_in(set.without(implied)).map(|row| row.name).collect()
}

/// A function that does what the intrinsic does, for a program that takes its address. It has whatever features that
/// takes. `None` if an argument has to be a constant.
pub(super) fn body_of(
    function: &dyn IntrinsicFunction,
    symbol: ir::Symbol,
    mut signature: impl FnMut(FeatureSet) -> ir::Signature,
    target: ir::Target,
) -> Option<ir::Function> {
    let mut features = target.machine().baseline;
    (!function.signature().contains(&Passed::Immediate)).then_some(())?;
    loop {
        let mut f = ir::Function::new(symbol, signature(features), target.pointer());
        f.attributes.features = Some(features);
        let arguments: ir::Args = (0..f.signature.params.len()).map(|index| f.param(index)).collect();
        let mut b = ir::Builder::new(&mut f, ir::Block::ENTRY);
        match function.build(&mut b, &arguments, features) {
            Ok(result) => {
                let carry = |(value, ty): (ir::Value, ir::Type)| {
                    if ty.is_int() { b.resize(value, ty, false) } else { b.bitcast(value, ty) }
                };
                let results: ir::Args =
                    result.into_iter().zip(signature(features).results).map(carry).collect();
                b.ret(&results);
                return Some(f);
            }
            Err(Obstacle::Lacks(lacking)) => features = target.machine().with_features(features, lacking),
            Err(Obstacle::Argument(_)) => return None,
        }
    }
}
