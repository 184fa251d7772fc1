//! The preprocessor's flags.

use crate::accepted::{Row, harmless, honoured, refused};

pub(super) const ROWS: &[Row] = &[
    honoured(
        "-D* -U* -I* -include* -imacros* -isystem* -iquote* -idirafter* -isysroot* -iprefix* -iwithprefix*
        -nostdinc -P -C -H -dD -dM -dN -dI -trigraphs -fpreprocessed -fmax-include-depth=* -Wp,* -Xpreprocessor*
        -f[no-]dollars-in-identifiers -ffile-prefix-map=* -fmacro-prefix-map=* --include* --imacros*
        --define-macro* --undefine-macro* --no-standard-includes --no-line-commands --comments --trace-includes
        --trigraphs -undef -f[no-]working-directory",
        "driver/preprocessing.sh",
    ),
    honoured("-traditional-cpp -traditional --traditional-cpp", "preprocess/traditional.sh"),
    honoured("-M -MM -MD -MMD -MF* -MT* -MQ* -MP -MG", "driver/dependencies.sh"),
    harmless(
        "-fextended-identifiers -fno-canonical-system-headers -fno-directives-only",
        "it asks for what psicc always does",
    ),
    harmless("-f[no-]pch-preprocess -f[no-]pch-deps", "a header is always read itself, never precompiled"),
    harmless("-flarge-source-files", "positions keep their columns in a file of any size"),
    honoured("-finput-charset=* -fexec-charset=* -fwide-exec-charset=*", "language/character-sets.sh"),
    refused("-fno-extended-identifiers", "identifiers may always hold Unicode"),
    refused("-CC -dU -fdirectives-only -fdebug-cpp", "a listing cannot take that form"),
    refused("-A* --assert*", "the preprocessor has no assertions"),
    refused("-remap -imultilib* -imultiarch* -F*", "headers are not searched for in that way"),
];
