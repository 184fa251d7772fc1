// Hand-written assembly reads the whole word of an `int` on the stack, which gcc fills.
long seventh_and_eighth(long, long, long, long, long, long, int, int);
long fill(long, long, long, long, long, long, long, long);
__asm__(".text\nfill: seventh_and_eighth: movq 8(%rsp), %rax; addq 16(%rsp), %rax; ret");

int main(int count, char **words) {
    fill(0, 0, 0, 0, 0, 0, -1, -1);
    return seventh_and_eighth(0, 0, 0, 0, 0, 0, count + 4, 7) != 12;
}
