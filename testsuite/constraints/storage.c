register int scratch asm("rax");     // error: cannot hold a global variable
register int started asm("r12") = 1; // error: cannot have an initializer
register double real asm("r13");     // error: an integer or a pointer
register long held asm("r14");
struct __attribute__((scalar_storage_order("big-endian"))) wire { int word; } wire;
void ahead(int n; int m); // error: only a forward declaration

void misuse(int __seg_gs *far) {
    long *address = &held; // error: address of register variable
    int *near = far;       // error: incompatible types
    int __seg_fs local;    // error: cannot be in an address space
    near = &wire.word;     // error: stored big-endian
}
