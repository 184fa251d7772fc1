// A "p" operand that is a symbol is printed as one by %P, so the instruction reads the variable.
// flags: -fno-pie -no-pie
long current = 5, table[3] = {1, 2, 3};

int main(void) {
    long first, second, third, *pointer = table;
    __asm__("movq %P1, %0" : "=r"(first) : "p"(&current));
    __asm__("movq %P[entry], %0" : "=r"(second) : [entry] "p"(&table[2]));
    __asm__("movq %a1, %0" : "=r"(third) : "p"(pointer));
    return first != 5 || second != 3 || third != 1;
}
