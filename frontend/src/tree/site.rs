//! The places in a declaration that a lint may want to look at.
//!
//! The tree is folded and its builtins are rewritten, so it no longer shows everything as it was written.
//! Checking therefore lists the constructs of the source, each with its operands before any conversion.

use cranelift_entity::packed_option::PackedOption;

use super::*;
use crate::lex::{Name, Token};
use crate::source::Span;
use crate::types::BitField;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub(crate) construct: Construct,
    /// Whether it can run: it is neither unevaluated nor skipped by a constant condition.
    pub(crate) is_live: bool,
    /// Whether it is under an `if` that a macro wrote, which may have a branch for each kind of argument.
    pub(crate) is_guarded: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Construct {
    /// A binary operator and its own place.
    Operator(Operator, [ExprId; 2], Span),
    /// Integer arithmetic whose constant operands, which have been converted, make it undefined.
    Undefined(BinaryOp, [ExprId; 2]),
    /// With the type in which it compares, and its operator's place.
    Comparison(CompareOp, [ExprId; 2], Type, Span),
    /// A pointer is compared with a null pointer constant.
    NullTest {
        pointer: ExprId,
        null: ExprId,
    },
    Logical(LogicalOp, [ExprId; 2]),
    /// The arithmetic arms of `?:`, and their common type.
    Arms([ExprId; 2], Type),
    Complement(ExprId, Span),
    Negation(ExprId, Span),
    SizeOf {
        operand: ExprId,
        size: ExprId,
    },
    /// `sizeof` of a pointer, whether its operand is a type or an expression.
    SizeOfPointer(Type, ExprId),
    /// A conversion as if by assignment.
    Conversion(ExprId, Type),
    /// One of the usual arithmetic conversions, or the promotion of a variable argument.
    Balancing(ExprId, Type),
    CaseValue(ExprId, Type),
    /// A value of a bit-field's declared type is stored in it.
    BitFieldValue(ExprId, BitField),
    /// With the type that the pointer is to point to.
    PointerCast(ExprId, Type, Span),
    /// A direct call with its converted arguments.
    Call(SymbolId, ExprList),
    Builtin(Builtin, ExprList, Span),
    /// The result of a call is cast to this type.
    ResultCast(ExprId, Type),
    Condition(ExprId),
    Discarded(ExprId),
    Returned(ExprId),
    StringLiteral(Token),
    /// A list without designators that ends after so many members of a struct.
    ShortList(Type, u32, Span),
    /// With the value's type before promotion, and its place.
    Switch(SwitchId, Type, Span),
    SwitchBody(StmtId),
    /// A statement without braces is the body of `guard`, and `next` starts a statement after it.
    Followed {
        guard: Token,
        body: Span,
        next: Token,
    },
    /// A statement without braces, which ends in `;`, is the body of `guard`.
    Guarded {
        guard: Token,
        body: Span,
    },
    /// An `if` is the whole body, without braces, of this `if`, which has no `else`.
    NestedIf(StmtId, Token),
    /// The scope of a variable without linkage has ended.
    Variable(SymbolId),
    /// The scope of a local typedef name has ended, and nothing has used it.
    IdleTypedef(Name, Span),
    /// A declaration in a block hides an earlier one that is no function's.
    Shadow {
        name: Name,
        span: Span,
        hidden: Span,
        /// The two, where they are variables.
        symbols: [PackedOption<SymbolId>; 2],
    },
    /// An external function is being defined. `earlier` is the type of its declarations so far.
    Definition {
        name: Name,
        ty: Type,
        earlier: Option<Type>,
        is_inline: bool,
        span: Span,
    },
    /// An automatic `const` variable is given this one value.
    Constant(SymbolId, ExprId),
    /// A struct or a union has been laid out.
    Record(crate::types::RecordId),
    /// The body of a function has been read.
    Body(SymbolId),
}
