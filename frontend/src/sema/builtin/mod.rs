//! gcc's builtin functions.
//!
//! A builtin is no declaration, only a name that this module recognises when nothing hides it. Most become
//! ordinary expressions here; the few that lowering must know become a [`Builtin`] node, and the names of
//! library functions become calls.

mod atomic;
mod bits;
mod constancy;
mod expansion;
mod float;
mod intrinsic;
mod library;
mod machine;
mod memory;
mod tgmath;
mod typed;
mod vector;

pub(super) use library::{header_of, implied_flags, is_library_function};
pub(crate) use typed::TypedBuiltin;

use crate::options::Contraction;
use crate::sema::expr::Purpose;
use crate::sema::*;
use crate::target::MachineBuiltin;
use atomic::AtomicBuiltin;
use bits::BitBuiltin;
use float::FloatBuiltin;
use memory::MemoryBuiltin;

/// A builtin whose arguments are all expressions.
#[derive(Clone, Copy)]
pub(crate) struct BuiltinName(Family);

#[derive(Clone, Copy)]
enum Family {
    Atomic(AtomicBuiltin),
    Bits(BitBuiltin),
    Float(FloatBuiltin),
    Memory(MemoryBuiltin),
    Machine(MachineBuiltin),
    Other(OtherBuiltin),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum OtherBuiltin {
    Expect,
    ExpectWithProbability,
    Unreachable,
    Trap,
    /// A promise that is not evaluated, and that nothing uses.
    Assume,
    /// A hint that gives its argument.
    PassThrough,
    AssociationBarrier,
    ConstantP,
    ChooseExpr,
    ClassifyType,
    Complex,
    TypeGenericCall,
    Shuffle,
    ShuffleVector,
    Line,
    File,
    Function,
}

fn family_of(name: &str, platform: &Platform) -> Option<Family> {
    use OtherBuiltin::*;
    let Some(name) = name.strip_prefix("__builtin_") else {
        return AtomicBuiltin::named(name).map(Family::Atomic);
    };
    Some(Family::Other(match name {
        "expect" => Expect,
        "expect_with_probability" => ExpectWithProbability,
        "unreachable" => Unreachable,
        "trap" => Trap,
        "assume" => Assume,
        "unpredictable" => PassThrough,
        "assoc_barrier" => AssociationBarrier,
        "constant_p" => ConstantP,
        "choose_expr" => ChooseExpr,
        "classify_type" => ClassifyType,
        "complex" => Complex,
        "tgmath" => TypeGenericCall,
        "shuffle" => Shuffle,
        "shufflevector" => ShuffleVector,
        "LINE" => Line,
        "FILE" => File,
        "FUNCTION" => Function,
        _ => {
            return (MemoryBuiltin::named(name).map(Family::Memory))
                .or_else(|| BitBuiltin::named(name).map(Family::Bits))
                .or_else(|| FloatBuiltin::named(name).map(Family::Float))
                .or_else(|| (platform.builtin)(name).map(Family::Machine));
        }
    }))
}

/// The checker of one call of a builtin. It derefs to its [`Typer`].
pub(super) struct Invocation<'s, 'a> {
    pub(super) typer: &'s mut Typer<'a>,
    /// Not yet converted to values.
    arguments: &'s [ExprId],
    span: Span,
}

impl<'a> Typer<'a> {
    pub(super) fn invoke<'s>(&'s mut self, arguments: &'s [ExprId], span: Span) -> Invocation<'s, 'a> {
        Invocation { typer: self, arguments, span }
    }
}

impl<'s> Invocation<'s, '_> {
    fn check(&mut self, builtin: BuiltinName) -> ExprId {
        let (arguments, span) = (self.arguments, self.span);
        for &argument in arguments {
            self.typer.flag_variable(argument, SymbolFlags::READ);
        }
        let may_hide_errors = matches!(builtin.0, Family::Other(OtherBuiltin::ChooseExpr));
        let result = match builtin.0 {
            _ if !may_hide_errors && arguments.iter().any(|&argument| self.is_error(argument)) => None,
            Family::Atomic(builtin) => self.atomic_builtin(builtin),
            Family::Bits(builtin) => self.bit_builtin(builtin),
            Family::Float(builtin) => self.float_builtin(builtin),
            Family::Memory(builtin) => self.memory_builtin(builtin),
            Family::Machine(builtin) => self.machine_builtin(builtin),
            Family::Other(builtin) => self.other_builtin(builtin),
        };
        // What it was rewritten to is not of the programmer's making, and must not draw warnings about
        // precedence.
        match result {
            Some(result) => self.typer.mark(result, ExprFlags::PARENTHESIZED),
            None => self.typer.error_node(span),
        }
    }

    /// The arguments as they were written, if there are exactly `N`.
    fn exactly<const N: usize>(&mut self) -> Option<[ExprId; N]> {
        let arguments = self.arguments.try_into().ok();
        if arguments.is_none() {
            self.typer.report_argument_count(None, N, false, self.arguments, self.span);
        }
        arguments
    }

    /// The first `N` arguments and any others.
    fn at_least<const N: usize>(&mut self) -> Option<([ExprId; N], &'s [ExprId])> {
        let split = self.arguments.split_first_chunk().map(|(first, rest)| (*first, rest));
        if split.is_none() {
            self.typer.report_argument_count(None, N, true, self.arguments, self.span);
        }
        split
    }

    /// An argument that must be a constant from 0 to `largest`, as an `int`.
    fn constant_argument(&mut self, argument: ExprId, largest: i128) -> Option<ExprId> {
        let (value, span) = (self.typer.constant_value(argument, "this argument")?, self.span(argument));
        if !(0..=largest).contains(&value) {
            self.typer.error(span, format!("this argument must be from 0 to {largest}"));
            return None;
        }
        Some(self.typer.integer(value, Type::INT, span))
    }

    fn other_builtin(&mut self, builtin: OtherBuiltin) -> Option<ExprId> {
        use OtherBuiltin::*;
        let span = self.span;
        Some(match builtin {
            Expect => self.exactly().and_then(|[value, likely]| self.expectation(value, likely, span))?,
            ExpectWithProbability => {
                let [value, likely, probability] = self.exactly()?;
                let probability = self.typer.argument(probability, Type::DOUBLE)?;
                match self.kind(probability) {
                    ExprKind::Float(bits) if f64::from_bits(bits.unsigned() as u64) >= 0.9 => {
                        self.expectation(value, likely, span)?
                    }
                    ExprKind::Float(bits)
                        if f64::from_bits(bits.unsigned() as u64) <= 0.1
                            && let Some(truth) = self.constant_truth(likely) =>
                    {
                        let opposite = self.typer.integer((!truth).into(), Type::LONG, span);
                        self.expectation(value, opposite, span)?
                    }
                    _ => self.typer.argument(value, Type::LONG)?,
                }
            }
            Unreachable | Trap => {
                let [] = self.exactly()?;
                self.typer.add_builtin(
                    if builtin == Trap { Builtin::Trap } else { Builtin::Unreachable },
                    &[],
                    Type::VOID,
                    span,
                )
            }
            Assume => self.exactly().map(|[_]| self.typer.nothing(span))?,
            PassThrough => self.exactly().map(|[operand]| self.typer.value(operand))?,
            // The IR has no barrier, so nothing in this function is regrouped or fused.
            AssociationBarrier => {
                if self.is_in_function() {
                    (self.typer.settings.float.associative_math, self.typer.settings.float.contraction) =
                        (false, Contraction::Off);
                }
                self.other_builtin(PassThrough)?
            }
            ConstantP => self.exactly().map(|[operand]| self.constancy(operand, span))?,
            ChooseExpr => {
                let [condition, then, otherwise] = self.exactly()?;
                let chosen = if self.typer.constant_value(condition, "this condition")? != 0 {
                    then
                } else {
                    otherwise
                };
                self.typer.parenthesized(chosen, span)
            }
            ClassifyType => {
                let [operand] = self.exactly()?;
                let ty = self.typer.value_type(operand);
                self.typer.integer(self.type_class(ty), Type::INT, span)
            }
            Complex => {
                let [real, imaginary] = self.exactly()?;
                let real = self.typer.argument_where(real, "a floating-point number", Types::is_float)?;
                let part = self.ty(real);
                let imaginary =
                    self.typer.argument_where(imaginary, "of the first one's type", |types, ty| {
                        types.compatible(ty, part)
                    })?;
                self.typer.make_complex((real, imaginary), span)
            }
            TypeGenericCall => self.type_generic_call()?,
            Shuffle => self.shuffle_by_mask()?,
            ShuffleVector => self.shuffle_by_constants()?,
            Line | File | Function => {
                let [] = self.exactly()?;
                let place = self.sources.locate(self.sources.outside_macros(span.first));
                let literal = match builtin {
                    Line => self.typer.integer(place.map_or(0, |place| place.line.into()), Type::INT, span),
                    File => self.typer.string_of(
                        place.map_or("", |place| place.path).into(),
                        Type::CHAR.with(Qualifiers::CONST),
                        span,
                    ),
                    _ => self.typer.function_name(span),
                };
                self.typer.value(literal)
            }
        })
    }

    fn expectation(&mut self, value: ExprId, likely: ExprId, span: Span) -> Option<ExprId> {
        let (value, likely) =
            (self.typer.argument(value, Type::LONG)?, self.typer.argument(likely, Type::LONG)?);
        if !self.is_constant(likely) {
            return Some(self.typer.after_effects_of(&[likely], value));
        }
        Some(self.typer.add_builtin(Builtin::Expect, &[value, likely], Type::LONG, span))
    }

    /// The numbers are gcc's.
    fn type_class(&self, ty: Type) -> i128 {
        match self.types().kind(ty) {
            TypeKind::Void => 0,
            TypeKind::Int(_) | TypeKind::Enum(_) => 1,
            TypeKind::Pointer(_) | TypeKind::NullPtr => 5,
            TypeKind::Float(_) => 8,
            TypeKind::Complex(_) => 9,
            TypeKind::Record(id) => 12 + i128::from(self.types().records[id].is_union),
            TypeKind::BitInt(_) | TypeKind::LongBitInt { .. } => 18,
            _ => -1,
        }
    }
}

impl Sema<'_> {
    /// The builtin that a name means where it is called.
    pub(crate) fn builtin_named(&self, name: Name) -> Option<BuiltinName> {
        if !self.names.bytes(name).starts_with(b"__") {
            return None;
        }
        let is_hidden =
            self.scopes.find(Namespace::Ordinary, name).is_some_and(|binding| match binding.entity {
                // Repeating a builtin's declaration does not make it an ordinary function.
                Entity::Symbol(id) => self.unit.symbols[id].linkage != Linkage::External,
                _ => true,
            });
        family_of(self.text(name), self.platform).filter(|_| !is_hidden).map(BuiltinName)
    }

    pub(crate) fn call_builtin(&mut self, builtin: BuiltinName, arguments: &[ExprId], span: Span) -> ExprId {
        self.typer.invoke(arguments, span).check(builtin)
    }
}

impl Typer<'_> {
    fn argument(&mut self, argument: ExprId, parameter: Type) -> Option<ExprId> {
        Some(self.convert_for(Purpose::Argument, argument, parameter))
            .filter(|&converted| !self.is_error(converted))
    }

    /// The value of an argument whose type must be of some class, which `wanted` names.
    fn argument_where(
        &mut self,
        argument: ExprId,
        wanted: &str,
        accepts: impl Fn(&Types, Type) -> bool,
    ) -> Option<ExprId> {
        let value = self.value(argument);
        if accepts(self.types(), self.ty(value)) {
            return Some(value);
        }
        self.invalid_operand(value, &format!("this argument must be {wanted}, but has type"));
        None
    }

    /// Evaluates those of `ignored` that have effects, then `result`.
    fn after_effects_of(&mut self, ignored: &[ExprId], result: ExprId) -> ExprId {
        let values: Vec<ExprId> = ignored.iter().map(|&expr| self.value(expr)).collect();
        let effects: Vec<ExprId> =
            values.into_iter().filter(|&value| self.is(value, ExprFlags::EFFECTS)).collect();
        self.after(&effects, result)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::accepted::builtins::ROWS;

    #[test]
    fn the_table_keeps_just_the_builtins_that_are_implemented() {
        let platforms = psicc_middle::ir::Target::ALL.map(crate::target::platform);
        for (name, status) in ROWS.iter().flat_map(|row| row.names().map(|name| (name, row.status))) {
            let is_implemented = platforms.iter().any(|platform| family_of(name, platform).is_some())
                || platforms.iter().any(|platform| (platform.intrinsic)(name).is_some())
                || TypedBuiltin::named(name).is_some()
                || name.strip_prefix("__builtin_").is_some_and(is_library_function);
            assert_eq!(is_implemented, status.is_kept(), "{name}");
        }
    }
}
