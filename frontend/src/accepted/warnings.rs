//! The table of warnings: each one's `-W` name and what turns it on.

use super::{Row, Status, harmless, honoured, status_in};

/// What turns a warning on when no flag names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Group {
    /// On by default.
    On,
    /// On by default because the standard requires a message; `-pedantic-errors` makes it an error.
    Required,
    /// `-Wall`.
    All,
    /// `-Wall`, or as `Pedantic`.
    AllOrPedantic,
    /// `-Wextra`.
    Extra,
    /// `-pedantic`; `-pedantic-errors` makes it an error.
    Pedantic,
    /// Only its own flag.
    Off,
}

macro_rules! warnings {
    ($($warning:ident $name:literal $group:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Warning {
            $($warning,)*
        }

        /// In the order of the enum.
        pub(crate) const WARNINGS: &[(Warning, &str, Group)] = &[$((Warning::$warning, $name, Group::$group),)*];

        const NAMES: &str = concat!($($name, " "),*);
    };
}

warnings! {
    BuiltinMacroRedefined "builtin-macro-redefined" Required,
    Comment "comment" All,
    Cpp "cpp" On,
    EndifLabels "endif-labels" Required,
    ExtraTokens "extra-tokens" Required,
    MacroRedefined "macro-redefined" Required,
    MacroSyntax "macro-syntax" Required,
    Pragmas "pragmas" On,
    PragmaOnceOutsideHeader "pragma-once-outside-header" On,
    Trigraphs "trigraphs" All,
    DateTime "date-time" Off,
    ExpansionToDefined "expansion-to-defined" Extra,
    UnusedMacros "unused-macros" Off,
    MissingIncludeDirs "missing-include-dirs" Off,
    Undef "undef" Off,
    UnknownPragmas "unknown-pragmas" All,
    BidiChars "bidi-chars" On,
    Normalized "normalized" On,

    AtomicAccess "atomic-access" On,
    MarkedCall "attribute-warning" On,
    DesignatedInit "designated-init" On,
    IfNotAligned "if-not-aligned" On,
    MissingProfile "missing-profile" On,
    CoverageMismatch "coverage-mismatch" On,
    NoEffect "ineffective" On,
    Attributes "attributes" On,
    BracedScalarInit "braced-scalar-init" On,
    DeprecatedDeclarations "deprecated-declarations" On,
    DiscardedQualifiers "discarded-qualifiers" Required,
    DivByZero "div-by-zero" On,
    DuplicateDeclSpecifier "duplicate-decl-specifier" All,
    EmptyDeclaration "empty-declaration" Required,
    MisplacedFallthrough "misplaced-fallthrough" Required,
    MissingSemicolon "missing-semicolon" Required,
    StaticInInline "static-in-inline" Required,
    UndefinedInline "undefined-inline" Required,
    UndefinedInternal "undefined-internal" Required,
    TentativeDefinitionArray "tentative-definition-array" On,
    ExcessInitializers "excess-initializers" Required,
    ExternInitializer "extern-initializer" On,
    FreeNonheapObject "free-nonheap-object" On,
    ImplicitFunctionDeclaration "implicit-function-declaration" Required,
    ImplicitInt "implicit-int" Required,
    ImplicitlyUnsignedLiteral "implicitly-unsigned-literal" Required,
    IncompatiblePointerTypes "incompatible-pointer-types" Required,
    IntConversion "int-conversion" Required,
    IntToPointerCast "int-to-pointer-cast" On,
    PointerToIntCast "pointer-to-int-cast" On,
    CompareDistinctPointerTypes "compare-distinct-pointer-types" Required,
    MissingDeclarations "missing-declarations" Off,
    Multichar "multichar" On,
    Overflow "overflow" On,
    PointerCompare "pointer-compare" On,
    ReturnLocalAddr "return-local-addr" On,
    ReturnMismatch "return-mismatch" Required,
    ShiftCountNegative "shift-count-negative" On,
    ShiftCountOverflow "shift-count-overflow" On,
    ShiftOverflow "shift-overflow" On,
    SizeofArrayArgument "sizeof-array-argument" On,
    StringopOverflow "stringop-overflow" On,
    SwitchOutsideRange "switch-outside-range" On,
    UnknownEscapeSequence "unknown-escape-sequence" Required,
    UnusedResult "unused-result" On,
    UselessSpecifier "useless-specifier" On,
    Varargs "varargs" On,
    Visibility "visibility" On,
    AddressOfPackedMember "address-of-packed-member" On,
    AllocSizeLargerThan "alloc-size-larger-than" On,
    BuiltinDeclarationMismatch "builtin-declaration-mismatch" On,
    InvalidMemoryModel "invalid-memory-model" On,
    StringopOverread "stringop-overread" On,
    SwitchBool "switch-bool" On,
    SwitchUnreachable "switch-unreachable" On,
    OverrideInitSideEffects "override-init-side-effects" On,
    AttributeAlias "attribute-alias" On,
    DiscardedArrayQualifiers "discarded-array-qualifiers" On,
    LiteralWrite "literal-write" All,
    NarrowEnumBitField "narrow-enum-bitfield" On,
    PrioCtorDtor "prio-ctor-dtor" On,

    Address "address" All,
    ArrayBounds "array-bounds" All,
    BoolCompare "bool-compare" All,
    BoolOperation "bool-operation" All,
    CharSubscripts "char-subscripts" All,
    DanglingElse "dangling-else" All,
    EnumCompare "enum-compare" All,
    Format "format" All,
    FormatExtraArgs "format-extra-args" All,
    FormatZeroLength "format-zero-length" All,
    InfiniteRecursion "infinite-recursion" All,
    IntInBoolContext "int-in-bool-context" All,
    InvalidNoreturn "invalid-noreturn" All,
    LogicalNotParentheses "logical-not-parentheses" All,
    Main "main" AllOrPedantic,
    MultistatementMacros "multistatement-macros" All,
    MaybeUninitialized "maybe-uninitialized" All,
    MemsetTransposedArgs "memset-transposed-args" All,
    MisleadingIndentation "misleading-indentation" All,
    MissingBraces "missing-braces" All,
    Nonnull "nonnull" All,
    Parentheses "parentheses" All,
    PointerSign "pointer-sign" AllOrPedantic,
    ReturnType "return-type" All,
    SequencePoint "sequence-point" All,
    SizeofPointerDiv "sizeof-pointer-div" All,
    SizeofPointerMemaccess "sizeof-pointer-memaccess" All,
    Switch "switch" All,
    TautologicalCompare "tautological-compare" All,
    Uninitialized "uninitialized" All,
    UnusedButSetVariable "unused-but-set-variable" All,
    UnusedConstVariable "unused-const-variable" All,
    UnusedFunction "unused-function" All,
    UnusedLabel "unused-label" All,
    UnusedLocalTypedefs "unused-local-typedefs" All,
    UnusedValue "unused-value" All,
    UnusedVariable "unused-variable" All,
    AggressiveLoopOptimizations "aggressive-loop-optimizations" All,
    ArrayCompare "array-compare" All,
    ArrayParameter "array-parameter" All,
    DanglingPointer "dangling-pointer" All,
    FormatContainsNul "format-contains-nul" All,
    FormatOverflow "format-overflow" All,
    FormatTruncation "format-truncation" All,
    FrameAddress "frame-address" All,
    MemsetEltSize "memset-elt-size" All,
    MismatchedDealloc "mismatched-dealloc" All,
    NonnullCompare "nonnull-compare" All,
    Restrict "restrict" All,
    SizeofArrayDiv "sizeof-array-div" All,
    StrictAliasing "strict-aliasing" All,
    StringopTruncation "stringop-truncation" All,
    UseAfterFree "use-after-free" All,
    VlaParameter "vla-parameter" All,
    VolatileRegisterVar "volatile-register-var" All,
    ZeroLengthBounds "zero-length-bounds" All,
    MissingAttributes "missing-attributes" All,
    PackedNotAligned "packed-not-aligned" All,

    AbsoluteValue "absolute-value" Extra,
    CastFunctionType "cast-function-type" Extra,
    EmptyBody "empty-body" Extra,
    EnumConversion "enum-conversion" Extra,
    IgnoredQualifiers "ignored-qualifiers" Extra,
    ImplicitFallthrough "implicit-fallthrough" Extra,
    MissingFieldInitializers "missing-field-initializers" Extra,
    OldStyleDeclaration "old-style-declaration" Extra,
    OverrideInit "override-init" Extra,
    ShiftNegativeValue "shift-negative-value" Extra,
    SignCompare "sign-compare" Extra,
    TypeLimits "type-limits" Extra,
    UnusedParameter "unused-parameter" Extra,
    UnusedButSetParameter "unused-but-set-parameter" Extra,
    MissingParameterType "missing-parameter-type" Extra,
    StringCompare "string-compare" Extra,
    OrderedNullComparison "ordered-null-comparison" Extra,

    Conversion "conversion" Off,
    FloatConversion "float-conversion" Off,
    SignConversion "sign-conversion" Off,
    DoublePromotion "double-promotion" Off,
    FrameLargerThan "frame-larger-than" Off,
    StackUsage "stack-usage" Off,
    CastQual "cast-qual" Off,
    DeclarationAfterStatement "declaration-after-statement" Off,
    FloatEqual "float-equal" Off,
    FormatNonliteral "format-nonliteral" Off,
    FormatSecurity "format-security" Off,
    MissingPrototypes "missing-prototypes" Off,
    NestedExterns "nested-externs" Off,
    OldStyleDefinition "old-style-definition" Off,

    Shadow "shadow" Off,
    ShadowLocal "shadow=local" Off,
    ShadowCompatibleLocal "shadow=compatible-local" Off,
    StrictPrototypes "strict-prototypes" Off,
    SwitchDefault "switch-default" Off,
    SwitchEnum "switch-enum" Off,
    Vla "vla" Off,
    Trampolines "trampolines" Off,
    WriteStrings "write-strings" Off,
    AllocZero "alloc-zero" Off,
    Alloca "alloca" Off,
    BadFunctionCast "bad-function-cast" Off,
    CastAlign "cast-align" Off,
    CastAlignStrict "cast-align=strict" Off,
    DuplicatedBranches "duplicated-branches" Off,
    DuplicatedCond "duplicated-cond" Off,
    FormatSignedness "format-signedness" Off,
    InitSelf "init-self" Off,
    LogicalOp "logical-op" Off,
    NullDereference "null-dereference" Off,
    RedundantDecls "redundant-decls" Off,
    AggregateReturn "aggregate-return" Off,
    AllocaLargerThan "alloca-larger-than" Off,
    ArithConversion "arith-conversion" Off,
    CppCompat "c++-compat" Off,
    C90Compat "c90-c99-compat" Off,
    C99Compat "c99-c11-compat" Off,
    C11Compat "c11-c2x-compat" Off,
    FormatY2k "format-y2k" Off,
    Inline "inline" Off,
    JumpMissesInit "jump-misses-init" Off,
    LargerThan "larger-than" Off,
    Packed "packed" Off,
    Padded "padded" Off,
    StackProtector "stack-protector" Off,
    StrictOverflow "strict-overflow" Off,
    SuggestCold "suggest-attribute=cold" Off,
    SuggestConst "suggest-attribute=const" Off,
    SuggestFormat "suggest-attribute=format" Off,
    SuggestMalloc "suggest-attribute=malloc" Off,
    SuggestNoreturn "suggest-attribute=noreturn" Off,
    SuggestPure "suggest-attribute=pure" Off,
    Traditional "traditional" Off,
    TraditionalConversion "traditional-conversion" Off,
    TrivialAutoVarInit "trivial-auto-var-init" Off,
    UnsuffixedFloatConstants "unsuffixed-float-constants" Off,
    VectorOperationPerformance "vector-operation-performance" Off,
    VlaLargerThan "vla-larger-than" Off,
    OverlengthStrings "overlength-strings" Pedantic,
    Pedantic "pedantic" Pedantic,
    PointerArith "pointer-arith" Pedantic,
    LongLong "long-long" Pedantic,
    VariadicMacros "variadic-macros" Pedantic,
}

/// By the names that follow `-W`, `-Wno-` or `-Werror=`.
pub const ROWS: &[Row] = &[
    honoured(NAMES, "warnings/every-name.sh"),
    honoured(
        "all extra implicit unused comments deprecated error fatal-errors system-headers shadow-local
        shadow-compatible-local missing-format-attribute missing-noreturn suggest-attribute",
        "warnings/every-name.sh",
    ),
    harmless(
        "abi ctor-dtor-privacy effc++ non-virtual-dtor old-style-cast overloaded-virtual reorder
        suggest-override suggest-final-methods suggest-final-types narrowing odr NSObject-attribute chkp hsa
        unreachable-code unsafe-loop-optimizations ignored-attributes import",
        "gcc gives no such warning for C",
    ),
    harmless(
        "psabi packed-bitfield-compat invalid-pch lto-type-mismatch openacc-parallelism openmp-simd tsan
        scalar-storage-order disabled-optimization cannot-profile coverage-invalid-line-number
        sync-nand format-diag",
        "it is about a feature or a history that psicc does not have",
    ),
    harmless("analyzer-*", "gcc too gives these only under -fanalyzer"),
    harmless(
        "clobbered",
        "a function that calls setjmp keeps its variables in memory, where longjmp leaves them alone",
    ),
];

/// The status of `-W` followed by `flag`. As in gcc, any warning may be turned off.
pub fn status(flag: &str) -> Option<Status> {
    let name = flag.strip_prefix("no-").unwrap_or(flag);
    let name = name.strip_prefix("error=").or(name.strip_prefix("error-")).unwrap_or(name);
    let found = status_in(ROWS, name).or_else(|| status_in(ROWS, name.split_once('=')?.0));
    let is_off = flag.starts_with("no-") || flag.ends_with("=0");
    found.or(is_off.then_some(Status::Harmless { because: "it is off already" }))
}

impl Warning {
    /// What follows `-W` in its flag.
    pub(crate) fn name(self) -> &'static str {
        WARNINGS[self as usize].1
    }

    /// The warnings that `-Wname` stands for: one, a whole group, or none if psicc has no such check.
    pub(crate) fn named(name: &str) -> impl Iterator<Item = Warning> {
        let is_member = move |&&(_, own_name, group): &&(Warning, &str, Group)| match name {
            "all" => matches!(group, Group::All | Group::AllOrPedantic),
            "extra" => group == Group::Extra,
            "pedantic" => matches!(group, Group::Pedantic | Group::AllOrPedantic),
            "uninitialized" => own_name.ends_with("uninitialized"),
            "parentheses" => matches!(own_name, "parentheses" | "dangling-else"),
            "conversion" => matches!(own_name, "conversion" | "float-conversion" | "sign-conversion"),
            "implicit" => matches!(own_name, "implicit-int" | "implicit-function-declaration"),
            "unused" => own_name.starts_with("unused-") && group == Group::All,
            "format" => own_name.starts_with("format") && group == Group::All,
            "format=2" => own_name.starts_with("format") && own_name != "format-signedness",
            "shadow" | "shadow=global" => own_name.starts_with("shadow"),
            "shadow=local" | "shadow-local" => own_name.starts_with("shadow="),
            "shadow=compatible-local" | "shadow-compatible-local" => own_name == "shadow=compatible-local",
            "cast-align=strict" => own_name.starts_with("cast-align"),
            "comments" => own_name == "comment",
            "c++-compat" => matches!(own_name, "c++-compat" | "jump-misses-init"),
            "missing-format-attribute" => own_name == "suggest-attribute=format",
            "missing-noreturn" => own_name == "suggest-attribute=noreturn",
            "suggest-attribute" => own_name.starts_with(name),
            "deprecated" => own_name == "deprecated-declarations",
            _ => own_name == name || name.split_once('=').is_some_and(|it| it.0 == own_name),
        };
        WARNINGS.iter().filter(is_member).map(|row| row.0)
    }

    /// The warning that the optimiser or the back end calls `name`.
    pub(crate) fn of_late_stage(name: &str) -> Option<Warning> {
        let row = WARNINGS.iter().find(|row| row.1 == name.trim_end_matches('='));
        row.map(|row| row.0)
    }

    /// Whether it points out what is obvious for some arguments of a macro, but not for others.
    pub(crate) fn spares_macros(self) -> bool {
        use Warning::*;
        matches!(
            self,
            Address
                | NonnullCompare
                | DuplicatedBranches
                | DuplicatedCond
                | LogicalOp
                | IntInBoolContext
                | StringopOverflow
                | TautologicalCompare
        )
    }

    pub(crate) fn group(self) -> Group {
        WARNINGS[self as usize].2
    }
}
