/* The built-in script: code and constants, above an unmapped first 64 KiB. A section whose flags disagree with
   its name matches no line here, and is placed by its flags. */
SECTIONS {
    . = SEGMENT_START("text-segment", 0x10000);
    .text : { INPUT_SECTION_FLAGS(SHF_EXECINSTR & !SHF_WRITE) *(.text .text.*) }
    PROVIDE(_etext = .);
    PROVIDE(etext = .);
    . = ALIGN(CONSTANT(MAXPAGESIZE));
    .rodata : { INPUT_SECTION_FLAGS(SHF_ALLOC & !SHF_WRITE & !SHF_EXECINSTR) *(.rodata .rodata.*) }
}
