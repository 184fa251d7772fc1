// flags: --target=st231-elf
void report(int);

// The load does not wait for the branch that guards it.
// emit: -O2 -S -fno-if-conversion
// check: ldw.d
// check: {{brf?}} $b
// emit: -O2 -S -fno-if-conversion -fno-schedule-insns
// check-not: ldw.d
void speculated(int *pointer) {
    if (pointer)
        report(*pointer);
}
