/* The stack. Where it lies just above read-only memory, an overflow faults. */
PROVIDE(__stack_size = 16M);
SECTIONS {
    . = ALIGN(CONSTANT(MAXPAGESIZE));
    .stack (NOLOAD) : {
        . += ALIGN(__stack_size, 8);
        PROVIDE(__stack_top = .);
    }
}
