//! The flags that say what to make, how to link it, and what the driver is to answer.

use crate::accepted::{Row, harmless, honoured, idle, refused};

pub(super) const ROWS: &[Row] = &[
    honoured(
        "-c -S -E -o* -x* -fsyntax-only --emit=ir --emit=mir --run -- -v -### -save-temps -save-temps=obj
        --save-temps --output* --verbose --compile --assemble --preprocess --language*",
        "driver/stages.sh",
    ),
    honoured("--target* -target* --sysroot* -B* -Wa,* -Xassembler* -specs* --specs*", "driver/toolchain.sh"),
    refused("-undefined -dynamiclib -arch -framework", "the targets use ELF"),
    honoured(
        "-l* -L* -Wl,* -Xlinker* -shared -static --static -static-pie -pie -no-pie -r -s -rdynamic
        -export-dynamic -pthread -nostdlib -nostartfiles -nodefaultlibs -nolibc -static-libgcc -shared-libgcc
        -fuse-ld=* -T* -u* -z* -e* --shared --library-directory*",
        "driver/linker-flags.sh",
    ),
    honoured(
        "--help --help=* --version -dumpmachine -dumpversion -dumpfullversion -print-search-dirs
        -print-file-name* -print-libgcc-file-name -print-prog-name* -print-sysroot -print-multiarch
        -print-multi-directory -print-multi-os-directory -print-multi-lib --print-* --install-links=*",
        "driver/questions.sh",
    ),
    honoured("-fthreads=*", "driver/threads.sh"),
    honoured("-ftime-report", "driver/time_report.sh"),
    harmless("-pipe", "no text passes through a file on its way to the assembler"),
    harmless("-no-canonical-prefixes", "psicc finds nothing by the path of its own program"),
    harmless("-static-libstdc++", "the C++ library is never linked unless it is named"),
    idle("-fplugin=annobin", "psicc loads no plugins, so the object has no notes on how it was built"),
    harmless("-fplugin-arg-annobin-* -fno-use-annobin", "it steers only that plugin"),
    refused(
        "-aux-info* -dumpbase* -dumpdir -dumpspecs -save-temps=cwd -wrapper -time* -fplugin* -iplugindir=*
        -fcompare-debug* -fdump-ada-spec* -fdump-go-spec=* -fcallgraph-info*",
        "it belongs to the way in which gcc itself is built",
    ),
];
