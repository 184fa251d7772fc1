// `__extension__` lets C99 have a static assertion in a block too.
// compile: -std=c99 -pedantic
int sized(void) {
    __extension__ _Static_assert(sizeof(int) == 4, "holds");
    return __extension__({ __extension__ _Static_assert(0, "is checked"); 1; }); // error: is checked
}
