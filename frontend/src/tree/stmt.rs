//! Statements, and the labels and cleanups that jumps need.
//!
//! Whatever must happen when a variable goes out of scope is a [`Cleanup`], and those in force at a point
//! form a chain, innermost first. A `Declare` may add a link. Leaving a `Block` by any way (its end, `break`,
//! `continue`, `return`, `goto`) runs the links down to the chain of the destination, which checking has made
//! sure is a tail of the current one. A computed `goto` runs none.

use cranelift_entity::entity_impl;

use super::{ExprId, InitializerId, StmtList, SymbolId};
use crate::lex::Name;
use crate::source::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StmtId(u32);
entity_impl!(StmtId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LabelId(u32);
entity_impl!(LabelId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CleanupId(u32);
entity_impl!(CleanupId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SwitchId(u32);
entity_impl!(SwitchId);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AsmId(u32);
entity_impl!(AsmId);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Stmt {
    pub(crate) kind: StmtKind,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum StmtKind {
    /// A lexical scope, whose variables are the `Declare`s in the list. An empty statement is an empty block,
    /// and the first clause of a `for` stands before the loop in a block that holds the two.
    Block(StmtList),
    /// A value that is discarded.
    Expr(ExprId),
    /// The declaration of a variable is reached. For a static one there is nothing to do. A variable-length
    /// array has one, after its `Allocate`, only for the sake of a `cleanup` attribute.
    Declare {
        symbol: SymbolId,
        initializer: Option<InitializerId>,
        cleanup: Option<CleanupId>,
    },
    /// Takes `size` bytes of stack for a variable-length array. `cleanup` gives them back.
    Allocate {
        symbol: SymbolId,
        size: ExprId,
        cleanup: CleanupId,
    },
    If {
        condition: ExprId,
        then: StmtId,
        otherwise: Option<StmtId>,
    },
    /// `while` and `for`.
    Loop {
        condition: Option<ExprId>,
        step: Option<ExprId>,
        body: StmtId,
    },
    DoWhile {
        body: StmtId,
        condition: ExprId,
    },
    /// `value` has a promoted integer type. The `case`s in the body are plain `Label`s.
    Switch {
        value: ExprId,
        table: SwitchId,
        body: StmtId,
    },
    /// Marks a point; the statement that it labels in the source follows it in the same block.
    Label(LabelId),
    Goto(LabelId),
    ComputedGoto(ExprId),
    Break,
    Continue,
    /// The value has the function's result type, which may be `void`. Old C may leave out a value.
    Return(Option<ExprId>),
    Asm(AsmId),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Label {
    /// `None` for `case` and `default`.
    pub(crate) name: Option<Name>,
    pub(crate) span: Span,
    /// The cleanups in force at the label.
    pub(crate) cleanups: Option<CleanupId>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cleanup {
    pub(crate) outer: Option<CleanupId>,
    pub(crate) action: CleanupAction,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum CleanupAction {
    /// Evaluates the call that a `cleanup` attribute asks for. One node serves every way out.
    Call(ExprId),
    /// Restores the stack pointer to what it was before the `Allocate` of this array.
    FreeStack(SymbolId),
    /// Stands for a `FreeStack` that would also free what an `alloca` took, which lives until the return.
    KeepStack,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct SwitchTable {
    /// Disjoint, and ascending in the order of the switch's type.
    pub(crate) cases: Vec<Case>,
    pub(crate) default: Option<LabelId>,
}

impl SwitchTable {
    /// Whether some `case` has this value.
    pub(crate) fn handles(&self, value: i128) -> bool {
        self.cases
            .get(self.cases.partition_point(|case| case.high < value))
            .is_some_and(|case| case.low <= value)
    }

    /// Where a switch on this value goes, if not past its body.
    pub(crate) fn label_for(&self, value: i128) -> Option<LabelId> {
        // Counting from the start of a range suits signed and unsigned values alike.
        let holds =
            |case: &&Case| value.wrapping_sub(case.low) as u128 <= case.high.wrapping_sub(case.low) as u128;
        self.cases.iter().find(holds).map(|case| case.label).or(self.default)
    }
}

/// `case low ... high`, with both ends converted to the switch's type and extended by its sign.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Case {
    pub(crate) low: i128,
    pub(crate) high: i128,
    pub(crate) label: LabelId,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Asm {
    /// As written, except that `%[name]` has become the operand's number. As in gcc, labels are numbered
    /// after the outputs, the inputs, and one more input for each `+` output.
    pub(crate) template: String,
    /// Without a colon the template is plain text, in which `%` means nothing.
    pub(crate) extended: bool,
    pub(crate) volatile: bool,
    /// `asm inline`: it counts as one instruction, however long it is.
    pub(crate) is_inline: bool,
    /// It stands for a builtin, and so is in the machine's first syntax whatever the flags say.
    pub(crate) is_builtin: bool,
    pub(crate) outputs: Vec<AsmOperand>,
    pub(crate) inputs: Vec<AsmOperand>,
    pub(crate) clobbers: Vec<String>,
    /// The targets of an `asm goto`.
    pub(crate) labels: Vec<LabelId>,
}

#[derive(Clone, Debug)]
pub(crate) struct AsmOperand {
    pub(crate) constraint: String,
    /// A place for an output, and for an input whose constraint allows nothing but memory; otherwise a value.
    pub(crate) expr: ExprId,
}
