#include <alloca.h>
#include <setjmp.h>
#include "cases.h"

struct node { struct node *next; long key; int small; char flag; };
struct big { long cells[20]; };
struct three { int a, b, c; };
static int table[10], *kept;
static const char name[] = "psicc";
int exported[3] = {1, 2, 3};
static jmp_buf back;
#define HEAP(type, bytes) ((type *)pass(calloc(1, bytes)))
#define FREED(type, bytes) ({ type *freed = HEAP(type, bytes); free(freed); (type *)pass(freed); })
static void keep(int *pointer) { kept = pointer; }
APART void leave(void) { char room[100]; pass(room); longjmp(back, 1); }
APART void scribble(void) { char room[2000]; memset(pass(room), 1, sizeof room); }

CASE(heap_read_1, "heap-buffer-overflow") { USE(HEAP(char, 5)[5]); }
CASE(heap_read_2, "heap-buffer-overflow") { USE(HEAP(short, 5)[2]); }
CASE(heap_read_4, "READ of size 4") { USE(HEAP(int, 12)[3]); }
CASE(heap_read_8, "READ of size 8") { USE(HEAP(long, 12)[1]); }
CASE(heap_read_16, "heap-buffer-overflow") { USE(HEAP(__int128, 16)[1]); }
CASE(heap_write_1, "WRITE of size 1") { HEAP(char, 16)[16] = 1; }
CASE(heap_write_4, "heap-buffer-overflow") { HEAP(int, 40)[HIDE(10)] = 1; }
CASE(heap_double, "heap-buffer-overflow") { HEAP(double, 8)[1] = 1; }
CASE(heap_long_double, "heap-buffer-overflow") { USE(HEAP(long double, 16)[1]); }
CASE(heap_before, "heap-buffer-overflow") { USE(HEAP(int, 16)[-1]); }
CASE(heap_update, "heap-buffer-overflow") { HEAP(int, 4)[1]++; }
CASE(heap_loop, "heap-buffer-overflow") { int *p = HEAP(int, 400); for (int i = 0; i <= 100; i++) p[i] = i; pass(p); }
CASE(heap_sum, "heap-buffer-overflow") { int *p = HEAP(int, 4000), s = 0, n = HIDE(1001); while (n--) s += *p++; USE(s); }
CASE(heap_last_member, "heap-buffer-overflow") { struct node *p = HEAP(struct node, 20); p->next = p; p->key = 1; p->small = 2; p->flag = 3; }
CASE(heap_neighbours, "heap-buffer-overflow") { unsigned char *p = HEAP(unsigned char, 9) + 6; USE(p[0] + p[1] * p[2] + p[3]); }
CASE(heap_unaligned, "ERROR: AddressSanitizer") { long x; memcpy(&x, HEAP(char, 16) + 10, 8); USE(x); }
CASE(heap_struct_read, "ERROR: AddressSanitizer") { struct three t = *HEAP(struct three, 8); pass(&t); }
CASE(heap_struct_write, "ERROR: AddressSanitizer") { *HEAP(struct big, 152) = *HEAP(struct big, 160); }
CASE(heap_bit_field, "heap-buffer-overflow") { struct bits { int a; unsigned b : 3; }; HEAP(struct bits, 4)->b = 1; }
CASE(heap_atomic, "heap-buffer-overflow") { __atomic_fetch_add(HEAP(int, 4) + 1, 1, __ATOMIC_SEQ_CST); }
CASE(heap_memcpy, "heap-buffer-overflow") { memcpy(HEAP(char, 10), table, HIDE(11)); }
CASE(heap_memset, "heap-buffer-overflow") { memset(HEAP(char, 10), 0, 11); }
CASE(heap_memmove, "heap-buffer-overflow") { char *p = HEAP(char, 30); memmove(p + 1, p, 30); }
CASE(heap_strcpy, "heap-buffer-overflow") { strcpy(HEAP(char, 5), "psicc"); }
CASE(heap_strlen, "heap-buffer-overflow") { USE(strlen(memset(HEAP(char, 4), 'a', HIDE(4)))); }
CASE(overlap, "memcpy-param-overlap") { char *p = HEAP(char, 64); memcpy(p, p + 4, 20); }
CASE(freed_read, "heap-use-after-free") { USE(*FREED(int, 4)); }
CASE(freed_write, "heap-use-after-free") { FREED(struct node, 24)->key = 1; }
CASE(freed_between, "heap-use-after-free") { int *p = HEAP(int, 4); USE(*p); free(p); USE(*p); }
CASE(freed_on_one_path, "heap-use-after-free") { int *p = HEAP(int, 4); USE(*p); if (HIDE(1)) free(p); USE(*p); }
CASE(freed_in_loop, "heap-use-after-free") { int *p = HEAP(int, 4); for (int i = 0; i < HIDE(5); i++) { USE(*p); if (i == 2) free(p); } }
CASE(freed_list, "heap-use-after-free") { for (struct node *p = HEAP(struct node, 24); p; p = p->next) free(p); }
CASE(freed_by_realloc, "heap-use-after-free") { char *p = HEAP(char, 8); pass(realloc(pass(p), 4000)); USE(*p); }
CASE(freed_twice, "attempting double-free") { free(FREED(char, 8)); }
CASE(free_of_middle, "not malloc..-ed") { free(HEAP(char, 8) + HIDE(1)); }
CASE(free_of_local, "not malloc..-ed") { int x; free(pass(&x)); }
CASE(stack_read, "stack-buffer-overflow") { int a[4] = {0}; USE(a[HIDE(4)]); }
CASE(stack_write, "'a' .line [0-9]+. <== Memory access at offset [0-9]+ overflows") { char a[13]; a[HIDE(13)] = 1; pass(a); }
CASE(stack_constant, "stack-buffer-overflow") { int a[2]; pass(a); USE(a[2]); }
CASE(stack_before, "stack-buffer-(under|over)flow") { int a[4] = {0}; USE(a[HIDE(-1)]); }
CASE(stack_scalar, "stack-buffer-overflow") { char c = 0; USE(*(int *)pass(&c)); }
CASE(stack_second, "stack-buffer-overflow") { long a[4], b[4]; pass(a); pass(b); a[HIDE(4)] = b[0]; }
CASE(stack_large, "stack-buffer-overflow") { char a[100000]; pass(a); USE(a[HIDE(100000)]); }
CASE(stack_aligned, "stack-buffer-overflow") { _Alignas(128) char a[8]; USE(a[HIDE(8) + (uintptr_t)pass(a) % 128 * 99]); }
CASE(stack_memset, "stack-buffer-overflow") { char a[20]; memset(a, 0, HIDE(21)); pass(a); }
CASE(stack_sprintf, "stack-buffer-overflow") { char a[4]; sprintf(pass(a), "%d", HIDE(12345)); }
CASE(stack_literal, "stack-buffer-overflow") { int *p = pass((int[]){1, 2}); USE(p[2]); }
APART int peek(int x) { return ((int *)pass(&x))[1]; } CASE(stack_parameter, "stack-buffer-overflow") { peek(1); }
APART long cell(struct big b) { return b.cells[HIDE(20)]; } CASE(stack_struct_parameter, "stack-buffer-overflow") { cell((struct big){{0}}); }
CASE(array_of_variable_length, "dynamic-stack-buffer-overflow") { int a[HIDE(5)]; pass(a); USE(a[HIDE(5)]); }
CASE(alloca_after, "dynamic-stack-buffer-overflow") { ((char *)pass(alloca(HIDE(32))))[32] = 1; }
CASE(alloca_before, "dynamic-stack-buffer-overflow") { ((char *)pass(alloca(HIDE(7))))[-1] = 1; }
CASE(scope_block, "stack-use-after-scope") { int *p; { int x = HIDE(1); p = &x; } USE(*p); }
CASE(scope_kept, "stack-use-after-scope") { { int x = 1; keep(&x); } USE(*HIDE(kept)); }
CASE(scope_loop, "stack-use-after-scope") { for (int i = 0; i < 3; i++) { int x[3] = {i}; kept = pass(x); } *kept = 1; }
CASE(scope_break, "stack-use-after-scope") { for (;;) { int x = 1; kept = pass(&x); if (HIDE(1)) break; } USE(*kept); }
CASE(scope_goto, "stack-use-after-scope") { { int x = 1; kept = pass(&x); goto out; } out: USE(*kept); }
CASE(scope_large, "stack-use-after-scope") { { int x[1000]; kept = pass(x); } USE(kept[500]); }
APART void escape(void) { int x = 1; kept = pass(&x); } CASE(returned, "stack-use-after-return") { escape(); USE(*kept); }
CASE(global_read, "global variable 'table'") { USE(((int *)pass(table))[10]); }
CASE(global_write, "global-buffer-overflow") { exported[HIDE(3)] = 1; }
CASE(global_constant_index, "global-buffer-overflow") { exported[4] = 1; }
CASE(global_read_only, "global-buffer-overflow") { USE(name[HIDE(6)]); }
CASE(global_in_function, "global-buffer-overflow") { static short own[3]; ((short *)pass(own))[3] = 1; }
CASE(global_string, "global-buffer-overflow") { USE(((char *)pass("text"))[5]); }
CASE(global_memcpy, "global-buffer-overflow") { memcpy(table, name, HIDE(8)); pass(table); }
CASE(wild, "SEGV on unknown address") { *(int *)pass((void *)16) = 1; }
CASE(leak, "Direct leak of 24 byte") { pass(malloc(24)); scribble(); }
APART void chain(void) { HEAP(struct node, 24)->next = pass(malloc(32)); } CASE(leak_of_list, "Indirect leak of 32 byte") { chain(); scribble(); }

CASE(last_bytes, "clean") { struct node *p = HEAP(struct node, 21); p->next = p; p->key = 1; p->small = 2; p->flag = 3; free(p); }
CASE(scopes_entered_by_jumps, "clean") { for (int i = 0; i < 4; i++) { if (i & 1) goto inside; { int x; inside: *(int *)pass(&x) = 1; } switch (i) { int y; case 0: default: *(int *)pass(&y) = 1; } } }
CASE(jump_over_frames, "clean") { if (!setjmp(back)) leave(); scribble(); }
APART void scoped(void) { for (int i = 1; i < 4; i++) { char a[HIDE(i * 9)], b[700], c[9]; pass(a), pass(b), pass(c); } pass(alloca(HIDE(50))); } CASE(frames_are_cleared, "clean") { scoped(); scribble(); }
CASE(guarded_use, "clean") { int *p = FREED(int, 4), s = 0, n = HIDE(9), is_live = HIDE(0); for (int i = 0; i < n; i++) if (is_live) s += *p; USE(s); }
