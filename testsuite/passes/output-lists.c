// Empty output is no call, and a format without conversions needs no list of arguments.
// emit: -O2 -D_FORTIFY_SOURCE=2 --emit=ir
// check: function @say
// check-not: printf
// check: @puts
// check-not: printf
// check: @fwrite
// check: @__vfprintf_chk
#include <stdarg.h>
#include <stdio.h>
void say(FILE *file, va_list list) {
    printf("%s", "");
    fprintf(file, "");
    __builtin___vprintf_chk(1, "line\n", list);
    vfprintf(file, "text", list);
    vfprintf(file, "%s", list);
}
