/* The ways in which a program ends. */
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "../internal.h"

typedef void (*action)(void);
typedef void (*handler)(int);

enum { MOST_EXIT_ACTIONS = 64 };

extern action __fini_array_start[], __fini_array_end[];

int errno;
char *__libc_heap_start, *__libc_heap_end;
action __flush_at_exit;

static action exit_actions[MOST_EXIT_ACTIONS];
static int exit_action_count;
static handler handlers[NSIG];

int atexit(action function) {
    if (exit_action_count == MOST_EXIT_ACTIONS)
        return -1;
    exit_actions[exit_action_count++] = function;
    return 0;
}

void exit(int status) {
    while (exit_action_count > 0)
        exit_actions[--exit_action_count]();
    for (ptrdiff_t i = __fini_array_end - __fini_array_start; i > 0; i--)
        __fini_array_start[i - 1]();
    if (__flush_at_exit)
        __flush_at_exit();
    _Exit(status);
}

void _Exit(int status) {
    for (;;)
        __syscall(SYS_EXIT, status, 0, 0);
}

void _exit(int status) {
    _Exit(status);
}

static int is_signal(int number) {
    if (number > 0 && number < NSIG)
        return 1;
    errno = EINVAL;
    return 0;
}

handler signal(int number, handler function) {
    if (!is_signal(number))
        return SIG_ERR;
    handler previous = handlers[number];
    handlers[number] = function;
    return previous;
}

/* psi-sim shows where this happened, and exits with the status that a shell would report. */
__attribute__((noreturn, always_inline)) static inline void die_of(int signal) {
    __syscall(SYS_KILL, 0, signal, 0);
    _Exit(128 + signal);
}

int raise(int number) {
    if (!is_signal(number))
        return -1;
    if (handlers[number] == SIG_DFL)
        die_of(number);
    if (handlers[number] != SIG_IGN)
        handlers[number](number);
    return 0;
}

void abort(void) {
    raise(SIGABRT);
    die_of(SIGABRT);
}
