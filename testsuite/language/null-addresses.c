// An object's address is known not to be null, unless the program says that it may be.
// emit: --emit=ir
// check-not: call
// emit: --emit=ir -fno-delete-null-pointer-checks
// check: call
int object;
void at_zero(void);
void test(void) { if (!&object) at_zero(); }
