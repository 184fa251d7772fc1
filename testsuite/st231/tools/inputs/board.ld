/* A ROM at zero, and a RAM too far away for a call. */
OUTPUT_ARCH(st231)
MEMORY {
    ROM (rx)  : ORIGIN = 0, LENGTH = 128K
    RAM (rwx) : ORIGIN = 0x80000000, LENGTH = 64K
}
REGION_ALIAS("CODE", ROM)
_load = LOADADDR(.data);
SECTIONS {
    .vectors : { KEEP(*(.vectors)) LONG(SIZEOF(.data)) FILL(0xa5) . = 0x10; } > CODE
    .text : { *(.text .text.*) *(SORT(.rodata*)) . = ALIGN(4); _etext = .; } > CODE
    .fast : { *(.fast) } > RAM AT > ROM
    .data : ALIGN(16) { _sdata = .; *(.data*) . = ALIGN(4); _edata = .; } > RAM AT > ROM
    .bss (NOLOAD) : { *(.bss*) *(COMMON) } > RAM
    .heap (NOLOAD) : { __heap_start = .; . += 4K; __heap_end = .; } > RAM
    PROVIDE(provided = 5);
    PROVIDE(overridden = 6);
    PROVIDE(unused = nowhere);
    /DISCARD/ : { *(.unwanted) *(.comment) }
    ASSERT(_edata - _sdata < 0x1000, "too much data")
}
