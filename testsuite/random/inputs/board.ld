ENTRY(_start)
MEMORY {
    rom (rx) : ORIGIN = 0x100000, LENGTH = 1M
    ram (rw) : ORIGIN = 0x400000, LENGTH = 512K
}
SECTIONS {
    .text : { KEEP(*(.text.start)) *(.text .text.*) *(.rodata*) . = ALIGN(8); } > rom
    .data : { data_start = .; *(.data*) LONG(0) } > ram AT > rom
    .bss (NOLOAD) : { *(.bss*) *(COMMON) PROVIDE(end = .); } > ram
    size = SIZEOF(.data) + (LOADADDR(.data) > 4 ? 1 : 0);
    /DISCARD/ : { *(.comment) }
}
