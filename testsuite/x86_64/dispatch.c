// Each handler of an interpreter ends in an indirect jump of its own, and so does a rare path that rejoins one.
// emit: -O2 -S
// check-count-4: jmp *
void interrupt(void);
int run(const unsigned char *code, volatile int *pending) {
    static void *handlers[] = {&&add, &&twice, &&stop};
    int value = 0;
    goto *handlers[*code++];
add:
    value += *code++;
    if (__builtin_expect(*pending, 0)) interrupt();
    goto *handlers[*code++];
twice:
    value *= 2;
    goto *handlers[*code++];
stop:
    return value;
}
