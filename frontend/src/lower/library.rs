//! What is known about a function that is called by name: from its attributes, or because the C standard
//! says what it does. The library functions that the IR has operations for are expanded in place.

use psicc_middle::ir::{self, Bulk, CallFlags, FloatCond, Op};

use super::call::{Argument, CallTarget};
use super::function::Lowering;
use super::globals::Globals;
use super::intrinsic::Intrinsic;
use super::value::{Repr, Rvalue};
use crate::tree::{Definition, Emission, Linkage, Settings, SymbolFlags, SymbolId};
use crate::types::Type;

#[derive(Clone, Copy, Default)]
pub(super) struct Callee {
    pub(super) flags: CallFlags,
    pub(super) expansion: Option<Expansion>,
    pub(super) intrinsic: Option<Intrinsic>,
    /// Whether it is a function of `<math.h>`, and if so whether it may set `errno`.
    pub(super) maths: Option<bool>,
    has_variants: bool,
}

impl Callee {
    /// What is known of a call from a function with these settings.
    pub(super) fn flags_under(self, settings: &Settings) -> CallFlags {
        match self.maths {
            Some(_) if settings.is_strict() => self.flags - CONST - CallFlags::LIBRARY,
            Some(sets_errno) if !(sets_errno && settings.math_errno) => {
                self.flags
                    | CONST
                    | if self.has_variants { CallFlags::HAS_VARIANTS } else { CallFlags::empty() }
            }
            _ => self.flags,
        }
    }

    /// What still holds of an inline function that wraps this one.
    pub(super) fn as_wrapper(self) -> Callee {
        Callee { flags: self.flags - CallFlags::LIBRARY, ..Callee::default() }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Expansion {
    Copy,
    /// `mempcpy`, which gives the end of what it wrote.
    CopyToEnd,
    Move,
    Fill,
    IntegerAbs,
    FloatAbs,
    CopySign,
    SquareRoot,
    IsDigit,
}

const PURE: CallFlags = CallFlags::NO_WRITE;
const CONST: CallFlags = CallFlags::NO_WRITE.union(CallFlags::NO_READ);

pub(super) fn describe(globals: &Globals<'_>, id: SymbolId) -> Callee {
    const MEANINGS: [(SymbolFlags, CallFlags); 6] = [
        (SymbolFlags::PURE, PURE),
        (SymbolFlags::CONST, CONST),
        (SymbolFlags::NORETURN, CallFlags::NO_RETURN),
        (SymbolFlags::RETURNS_TWICE, CallFlags::RETURNS_TWICE),
        (SymbolFlags::COLD, CallFlags::COLD),
        (SymbolFlags::MALLOC, CallFlags::ALLOCATES),
    ];
    let source = &globals.unit.symbols[id];
    let declared: CallFlags = MEANINGS
        .into_iter()
        .filter(|&(flag, _)| source.flags.contains(flag))
        .map(|(_, flags)| flags)
        .collect();
    let is_elsewhere =
        matches!(source.definition, Definition::None) || source.emission == Emission::InlineOnly;
    let standard = globals
        .link_name(id)
        .filter(|name| {
            source.linkage == Linkage::External && is_elsewhere && globals.options.is_builtin_allowed(name)
        })
        .and_then(standard_function);
    match standard {
        Some(callee) => Callee {
            flags: callee.flags | declared | CallFlags::LIBRARY,
            has_variants: source.flags.contains(SymbolFlags::HAS_VARIANTS),
            ..callee
        },
        None => Callee {
            flags: declared,
            intrinsic: globals.link_name(id).and_then(|name| Intrinsic::named(name, globals.options.target)),
            ..Callee::default()
        },
    }
}

/// A name with `__builtin_` is expanded even where the plain one means nothing to the compiler, as under `-ffreestanding`.
pub(super) fn expansion_of(name: &str) -> Option<Expansion> {
    standard_function(name)?.expansion
}

fn standard_function(name: &str) -> Option<Callee> {
    let none = CallFlags::empty();
    let (flags, expansion) = match name {
        "memcpy" => (none, Some(Expansion::Copy)),
        "mempcpy" => (none, Some(Expansion::CopyToEnd)),
        "memmove" => (none, Some(Expansion::Move)),
        "memset" => (none, Some(Expansion::Fill)),
        "abs" | "labs" | "llabs" | "imaxabs" => (CONST, Some(Expansion::IntegerAbs)),
        "isdigit" => (CONST, Some(Expansion::IsDigit)),
        "memcmp" | "bcmp" | "memchr" | "strlen" | "strnlen" | "strcmp" | "strncmp" | "strchr" | "strrchr"
        | "strstr" | "strspn" | "strcspn" | "strpbrk" => (PURE, None),
        "malloc" | "calloc" | "aligned_alloc" | "strdup" | "strndup" => (CallFlags::ALLOCATES, None),
        "abort" => (CallFlags::NO_RETURN | CallFlags::COLD, None),
        "exit" | "_Exit" => (CallFlags::NO_RETURN, None),
        "free" | "realloc" | "strcpy" | "strncpy" | "stpcpy" | "strcat" | "strncat" | "printf"
        | "fprintf" | "sprintf" | "snprintf" | "puts" | "putchar" | "fputs" | "fputc" | "fwrite" => {
            (none, None)
        }
        _ => {
            let in_double = name.strip_suffix(['f', 'l']);
            return maths_function(name).or_else(|| maths_function(in_double?));
        }
    };
    Some(Callee { flags, expansion, ..Callee::default() })
}

fn maths_function(name: &str) -> Option<Callee> {
    let (sets_errno, expansion) = match name {
        "fabs" => (false, Some(Expansion::FloatAbs)),
        "copysign" => (false, Some(Expansion::CopySign)),
        "sqrt" => (true, Some(Expansion::SquareRoot)),
        // The last three set `errno` for an infinity at most, which gcc does not count either.
        "rint" | "nearbyint" | "roundeven" | "fma" | "floor" | "ceil" | "trunc" | "round" | "fmin"
        | "fmax" | "cbrt" | "atan" | "tanh" | "sin" | "cos" | "tan" => (false, None),
        "exp" | "exp2" | "expm1" | "log" | "log2" | "log10" | "log1p" | "pow" | "fmod" | "hypot" | "asin"
        | "acos" | "atan2" | "sinh" | "cosh" | "ldexp" => (true, None),
        _ => return None,
    };
    Some(Callee { expansion, maths: Some(sets_errno), ..Callee::default() })
}

impl Lowering<'_, '_> {
    /// `None` if the program has declared the function with other types than the standard's.
    pub(super) fn expand(
        &mut self,
        expansion: Expansion,
        target: CallTarget,
        arguments: &[Argument],
        result: Type,
    ) -> Option<Rvalue> {
        use Expansion::*;
        let repr = self.repr(result);
        let all_like_result = arguments.iter().all(|&(_, ty)| self.repr(ty) == repr);
        let value = match (expansion, repr, arguments) {
            (Copy | CopyToEnd | Move | Fill, _, &[to, from, length]) => {
                return self.expand_bulk(expansion, [to, from, length], repr);
            }
            _ if !all_like_result => return None,
            (IntegerAbs, Repr::Int(_), &[(value, _)]) => {
                let value = value.scalar();
                let (is_negative, negated) = (self.ir.is_negative(value), self.ir.unary(Op::Neg, value));
                self.ir.select(is_negative, negated, value)
            }
            (IsDigit, Repr::Int(ty), &[(character, _)]) => {
                let digit = self.ir.binary_imm(Op::Add, character.scalar(), -i64::from(b'0'));
                let is_digit = self.ir.icmp_imm(ir::IntCond::Ult, digit, 10);
                self.ir.emit(Op::ZExt, ty, &[is_digit])
            }
            (FloatAbs, Repr::Float(_), &[(value, _)]) => self.float_abs(value.scalar()),
            (CopySign, Repr::Float(_), &[(magnitude, _), (sign, _)]) => {
                self.copy_sign(magnitude.scalar(), sign.scalar())
            }
            (SquareRoot, Repr::Float(ty), &[(value, _)]) if self.platform.has_square_root => {
                let root = self.ir.unary(Op::FSqrt, value.scalar());
                if self.settings.math_errno {
                    let zero = self.ir.func.constant_bits(ty, 0);
                    let sets_errno = self.ir.fcmp(FloatCond::Lt, value.scalar(), zero);
                    let by_library = |this: &mut Self| this.emit_call(target, arguments, result, None);
                    return Some(self.unless_rarely(sets_errno, result, root.into(), by_library));
                }
                root
            }
            _ => return None,
        };
        Some(value.into())
    }

    fn expand_bulk(
        &mut self,
        expansion: Expansion,
        [to, from, length]: [Argument; 3],
        result: Repr,
    ) -> Option<Rvalue> {
        let word = Repr::Int(self.ir.pointer());
        let is_integer = |(_, ty): Argument| matches!(self.repr(ty), Repr::Int(_));
        let is_source =
            if expansion == Expansion::Fill { is_integer(from) } else { self.repr(from.1) == word };
        if self.repr(to.1) != word || !is_source || !is_integer(length) || result != word {
            return None;
        }
        let (to, from) = (to.0.scalar(), from.0.scalar());
        let length = self.ir.resize(length.0.scalar(), self.ir.pointer(), self.types.is_signed(length.1));
        let (op, source) = match expansion {
            Expansion::Fill => (Op::MemFill(Bulk::default()), self.ir.resize(from, ir::Type::I8, false)),
            Expansion::Move => (Op::MemMove(Bulk::default()), from),
            _ => (Op::MemCopy(Bulk::default()), from),
        };
        self.ir.emit(op, ir::Type::Void, &[to, source, length]);
        Some(
            if expansion == Expansion::CopyToEnd { self.ir.binary(Op::PtrAdd, to, length) } else { to }
                .into(),
        )
    }
}
