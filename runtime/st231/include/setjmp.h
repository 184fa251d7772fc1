/* Jumps out of functions. The linker supplies the code. */
#ifndef _SETJMP_H
#define _SETJMP_H

typedef int jmp_buf[16];

int setjmp(jmp_buf) __attribute__((__returns_twice__));
int _setjmp(jmp_buf) __attribute__((__returns_twice__));
void longjmp(jmp_buf, int) __attribute__((__noreturn__));
void _longjmp(jmp_buf, int) __attribute__((__noreturn__));

#endif
