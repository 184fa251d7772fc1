/* The surroundings of a program, which are bare: no variables, no shell, and only the C locale. */
#include <errno.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "../internal.h"

pid_t getpid(void) {
    return __syscall(SYS_PROCESS_ID, 0, 0, 0);
}

char *getenv(const char *name) {
    (void)name;
    return NULL;
}

int system(const char *command) {
    if (!command)
        return 0;
    errno = ENOSYS;
    return -1;
}

char *setlocale(int category, const char *name) {
    (void)category;
    return !name || !*name || strcmp(name, "C") == 0 || strcmp(name, "POSIX") == 0 ? "C" : NULL;
}

struct lconv *localeconv(void) {
    static struct lconv conventions = {".", "", ""};
    return &conventions;
}
