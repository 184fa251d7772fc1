/* Gathers the functions that an ordinary compilation for x86-64 never runs.

   The kernel maps a program's code 64 KiB at a time, so rare code between the frequent costs time and memory at every start.
   The patterns match mangled names, in which each part of a path follows its length. One that matches nothing does no harm. */

SECTIONS {
    .text.rare : {
        /* The other target and its tools. */
        *(.text.*st231* .text.*St231* .text.*psicc_backend*schedule* .text.*psicc3sim* .text.*clap_* .text.*addr2line*)
        /* Stored and printed modules, and what looks inside. */
        *(.text.*3lto* .text.*postcard* .text.*serde* .text.*psicc_middle4link* .text.*psicc_middle4text*)
        *(.text.*psicc_middle4view* .text.*psicc_middle6verify* .text.*psicc_middle7profile* .text.*psicc_middle5stats6report*)
        /* The methods of the papers that are not the default. */
        *(.text.*regalloc7checker* .text.*regalloc5graph* .text.*chaitin_briggs* .text.*out_of_ssa* .text.*spill3ilp*)
        *(.text.*braun_hack* .text.*linear_scan*)
        /* Debug information, and rare parts of the language. */
        *(.text.*gimli* .text.*psicc_backend5debug* .text.*emit5dwarf* .text.*openmp* .text.*lower3asm* .text.*9consteval5maths*)
        *(.text.*num_bigint* .text.*apfloat* .text.*6object4read* .text.*backtrace* .text.*demangle*)
        /* Each use of these has its own copy, and few of the copies run. */
        *(.text.*4core5slice4sort* .text.*11collections5btree* .text.*reserve_rehash* .text.*drop_in_place*)
    }
}
INSERT AFTER .text;
