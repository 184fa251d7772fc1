/* The start of a program: its constructors, and `main`. A program with an entry of its own links none of this. */
#include <stdlib.h>

#include "../internal.h"

typedef void (*constructor)(int argc, char **argv, char **environment);

extern constructor __preinit_array_start[], __preinit_array_end[], __init_array_start[], __init_array_end[];
int main(int argc, char **argv, char **environment);

/* Called by `_start`, with the arguments that psi-sim has put in the registers. */
void __libc_start(int argc, char **argv, char *heap_start, char *heap_end) {
    char **environment = argv + argc + 1;
    __libc_heap_start = heap_start;
    __libc_heap_end = heap_end;
    for (ptrdiff_t i = 0; i < __preinit_array_end - __preinit_array_start; i++)
        __preinit_array_start[i](argc, argv, environment);
    for (ptrdiff_t i = 0; i < __init_array_end - __init_array_start; i++)
        __init_array_start[i](argc, argv, environment);
    exit(main(argc, argv, environment));
}
