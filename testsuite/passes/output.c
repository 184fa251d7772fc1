// emit: -O2 --emit=ir
// tests-pass: output
// check: function @main
// check: @puts
// check: @puts
// check: @putchar
// check: @fwrite
// check: @fputs
// check: @fputc
// check: @strcpy
// check: @printf
// check: @printf
// run:
// stdout: one
// stdout: two
// stdout: 3 fourtwo!100%two
#include <stdio.h>
int main(void) {
    static const char *volatile hidden = "two";
    const char *two = hidden;
    char buffer[8];
    printf("one\n");
    printf("%s\n", two);
    printf("3");
    fprintf(stdout, " four");
    fprintf(stdout, "%s", two);
    fprintf(stdout, "%c", '!');
    sprintf(buffer, "%s", two);
    printf("100%%");
    return printf("%s\n", buffer) != 4;
}
