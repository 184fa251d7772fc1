// flags: --target=st231-elf
// fail: -c -DINSIDE
// check: inline assembly is not supported on the ST231
// fail: -c -DOUTSIDE
// check: assembly at file scope is not supported on the ST231
// fail: -c -mcpu=st240
// check: st231, st231x
// run:
#ifdef OUTSIDE
__asm__("nop");
#endif

int main(void) {
    int hidden = 3;
#ifdef INSIDE
    __asm__("nop");
#endif
    __asm__ volatile("" : "+r"(hidden) : : "memory");
    return hidden - 3;
}
