// A constraint may name several registers, and an output may stand in a cast that changes no bit.
int main(int count, char **words) {
    unsigned long sum;
    long copy;
    __asm__("leaq (%1,%2), %0; addq %3, %0" : "=&r"((unsigned long)sum) : "a"(1L), "abcd"(count + 1L), "ad"(4L));
    __asm__("movq %1, %0" : "=SD"((unsigned long)copy) : "S"(sum));
    // A variable may also be named twice for its one register.
    register long held __asm__("r11") = copy;
    __asm__("addq %1, %0; addq %3, %0" : "+r"(held) : "r"(held), "c"(sum), "c"(sum));
    return held != 21;
}
