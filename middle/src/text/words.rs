//! What the printer and the parser have to agree on: the spelling of enumerations, and the type of a
//! constant that is written without one.

use crate::ir::{
    AliasClass, Convention, Function, InstFlags, Linkage, Op, Ordering, RmwOp, Shape, SymbolKind, TlsModel,
    Type, Value, Visibility,
};

/// A small enumeration with one word for each value.
pub(super) trait Keyword: Copy + PartialEq + 'static {
    const WORDS: &[(&str, Self)];

    fn word(self) -> &'static str {
        Self::WORDS.iter().find(|row| row.1 == self).expect("every value has a word").0
    }

    fn from_word(word: &str) -> Option<Self> {
        Self::WORDS.iter().find(|row| row.0 == word).map(|row| row.1)
    }
}

macro_rules! keywords {
    ($($ty:ident { $($word:literal: $variant:ident $(($payload:expr))?),* })*) => {$(
        impl Keyword for $ty {
            const WORDS: &[(&str, Self)] = &[$(($word, $ty::$variant $(($payload))?)),*];
        }
    )*};
}

keywords! {
    Linkage {
        "private": Private, "internal": Internal, "external": External, "weak": Weak, "common": Common,
        "inline_only": InlineOnly
    }
    Visibility { "default": Default, "protected": Protected, "hidden": Hidden, "internal": Internal }
    SymbolKind {
        "function": Function, "object": Object, "thread_local": ThreadLocal(None),
        "thread_local.general_dynamic": ThreadLocal(Some(TlsModel::GeneralDynamic)),
        "thread_local.local_dynamic": ThreadLocal(Some(TlsModel::LocalDynamic)),
        "thread_local.initial_exec": ThreadLocal(Some(TlsModel::InitialExec)),
        "thread_local.local_exec": ThreadLocal(Some(TlsModel::LocalExec))
    }
    Ordering {
        "relaxed": Relaxed, "acquire": Acquire, "release": Release, "acq_rel": AcqRel, "seq_cst": SeqCst
    }
    Convention { "c": C, "preserve_all": PreserveAll, "preserve_none": PreserveNone, "microsoft": Microsoft, "caller_saved": CallerSaved }
    RmwOp { "exchange": Exchange, "add": Add, "and": And, "or": Or, "xor": Xor }
    AliasClass {
        "any": Any, "char": CharMember, "bool": Bool, "short": Short, "int": Int, "long": Long,
        "pointer": Pointer, "float": Float, "double": Double, "long_double": LongDouble
    }
    InstFlags {
        "nsw": NO_SIGNED_WRAP, "nuw": NO_UNSIGNED_WRAP, "exact": EXACT, "dismissible": DISMISSIBLE,
        "notrap": NO_TRAP, "finite": FINITE, "nsz": NO_SIGNED_ZERO, "reassoc": REASSOCIATE, "recip": RECIPROCAL,
        "contract": CONTRACT, "signaling": SIGNALING, "strict": STRICT
    }
}

/// The names of the flags that are set, each after a space.
pub(super) fn flag_words<F: bitflags::Flags>(flags: F) -> String {
    flags.iter_names().map(|(name, _)| format!(" {}", name.to_lowercase())).collect()
}

/// The type of a bare constant that follows the operands `earlier` in an instruction of type `ty`.
pub(super) fn implied_type(f: &Function, op: Op, ty: Type, earlier: &[Value]) -> Type {
    match (op.info().shape, op) {
        (Shape::Compare | Shape::Overflow, _) => earlier.first().map_or(Type::Void, |&left| f.ty(left)),
        (_, Op::Return) => f.signature.results.get(earlier.len()).copied().unwrap_or(Type::Void),
        (Shape::Convert | Shape::Regroup, _) | (_, Op::Call(..) | Op::Concat) => Type::Void,
        _ => ty,
    }
}
