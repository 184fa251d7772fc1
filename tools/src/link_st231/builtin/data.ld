/* Data. There is one thread, so thread-local objects are ordinary ones. */
SECTIONS {
    . = ALIGN(CONSTANT(MAXPAGESIZE));
    .data : { INPUT_SECTION_FLAGS(SHF_ALLOC & !SHF_EXECINSTR) *(.data .data.* .tdata .tdata.*) }
    .init_array : {
        PROVIDE(__init_array_start = ALIGN(4));
        KEEP(*(SORT_BY_INIT_PRIORITY(.init_array.*) SORT_BY_INIT_PRIORITY(.ctors.*)))
        KEEP(*(.init_array .ctors))
        PROVIDE(__init_array_end = ALIGN(4));
    }
    .fini_array : {
        PROVIDE(__fini_array_start = ALIGN(4));
        KEEP(*(SORT_BY_INIT_PRIORITY(.fini_array.*) SORT_BY_INIT_PRIORITY(.dtors.*)))
        KEEP(*(.fini_array .dtors))
        PROVIDE(__fini_array_end = ALIGN(4));
    }
    PROVIDE(_edata = .);
    PROVIDE(edata = .);
    .bss : {
        PROVIDE(__bss_start = .);
        INPUT_SECTION_FLAGS(SHF_ALLOC & !SHF_EXECINSTR) *(.bss .bss.* .tbss .tbss.* COMMON)
    }
    PROVIDE(_end = .);
    PROVIDE(end = .);
}
