/* Many faulty programs in one file. Without an argument it lists them, and with a name it runs that one.
   Each case stands on one line, which is the line that its report has to name. */
#include <limits.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static struct fault { const char *name, *report; int line; void (*run)(void); } faults[100];
static int fault_count;

#define CASE(name, report) \
    static void name(void); \
    __attribute__((constructor)) static void add_##name(void) { faults[fault_count++] = (struct fault){#name, report, __LINE__, name}; } \
    static void name(void)

/* The value, which the optimiser cannot see. */
#define HIDE(value) ({ __typeof__(value) volatile hidden = (value); hidden; })
#define USE(value) ((void)HIDE(value))
#define APART __attribute__((noipa)) static

APART void *pass(void *pointer) { return pointer; }

int main(int count, char **arguments) {
    for (struct fault *fault = faults; fault < faults + fault_count; fault++)
        if (count == 1)
            printf("%s %d %s\n", fault->name, fault->line, fault->report);
        else if (!strcmp(arguments[1], fault->name))
            fault->run();
    return 0;
}
