// flags: --target=st231-elf
// fail: -c -DINSIDE
// check: unknown operation 'rdtsc'
// fail: -c -mcpu=st240
// check: st231, st231x
// run:
int main(void) {
    int hidden = 3;
#ifdef INSIDE
    __asm__("rdtsc");
#endif
    __asm__ volatile("" : "+r"(hidden) : : "memory");
    return hidden - 3;
}
