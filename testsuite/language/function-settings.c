// The attributes that change the instructions around a function's body.
// run:
// emit: -O2 -S -fstack-protector-all
#include <assert.h>
__attribute__((noipa)) void use(void *);

// check: counts:
// check: popcnt
__attribute__((target("popcnt"))) int counts(unsigned x) { return __builtin_popcount(x); }
// check: realigns:
// check: and{{.*}}rsp
__attribute__((force_align_arg_pointer)) void realigns(void) { use(0); }
// check: keeps:
// check: %r11
__attribute__((no_caller_saved_registers, target("general-regs-only"))) void keeps(void) { use(0); }
// check: clears:
// check: xor{{.*}}%r11
__attribute__((zero_call_used_regs("all-gpr"))) int clears(int x) { return x; }
// check: patched:
// check-count-3: nop
// check: unguarded:
__attribute__((patchable_function_entry(3))) void patched(void) {}
// check-not: __stack_chk_fail
__attribute__((no_stack_protector, no_profile_instrument_function)) void unguarded(void) { char room[64]; use(room); }
// check: guarded:
// check: __stack_chk_fail
__attribute__((optimize("no-stack-protector"), stack_protect)) void guarded(void) { use(0); }
// check: thunked:
// check: __x86_indirect_thunk
// check: __x86_return_thunk
__attribute__((indirect_branch("thunk"), function_return("thunk"))) int thunked(int (*f)(void)) { return f() + 1; }
// check: bare:
// check-not: %rsp
// check: ret
__attribute__((naked)) int bare(int x) { __asm__("leal 1(%rdi), %eax; ret"); }

void use(void *p) { __asm__ volatile(""); }
static int one(void) { return 1; }
int main(void) { assert(bare(4) == 5 && clears(3) == 3 && thunked(one) == 2); }
