// A clobber may be gcc's number for a register: 3 is rbx, and 43 is r15.
// emit: -O2 -S
// check: pushq %rbx
// check: pushq %r15
void scribble(void) { __asm__ volatile("" ::: "0", "3", "43"); }
