// Forms that look like slips, and on which gcc and clang are silent. Also the lines that they name for two real ones.
// flags: -Wall -Wextra -Wmissing-format-attribute
#define NDEBUG
#include <assert.h>

#pragma weak optional
extern int optional;
int is_present(void) { return &optional != 0; }

int measure(const void *p) { return p != 0; }
int measure_too(void *) __attribute__((alias("measure")));

int is_small(unsigned size) {
    const unsigned shift = 9;
    return size < (1 << (shift + 1));
}

int kind(int type) {
    switch (type) {
    case 0: assert(0);
    case 1: return 5;
    }
    return 0;
}

int differs(int count, unsigned size) {
    return count
        != size;   // warning: different signs
}

/* one /* two */   // warning: within a comment
/* one /* two */   // warning: within a comment

int resume(int stage, int is_short) {
    switch (stage) {
    case 0:
        stage = is_short;
        if (stage)
        case 1: stage += 2;
    }
    return stage;
}

const char *translate(const char *text, int length) {
    char key[length];
    const char *translation = key;
    int is_found = translation != key;
    if (is_found) return translation;
    return text;
}

#include <time.h>
size_t stamp(char *to, const char *format, const struct tm *when) { return strftime(to, 32, format, when); }

#define STEP(n) /* FALLTHROUGH */ \
    case n: sum += bytes[n];
int add_up(const char *bytes, int count, int sum) {
    switch (count) {
        STEP(2)
        STEP(1)
    }
    return sum;
}

#include <string.h>
struct digest { int kind; char state[64]; };
#define START(d, n, from) do { d->kind = n; if (d->kind == 1) memcpy(d->state, from, 32); else memcpy(d->state, from, 64); } while (0)
void start(struct digest *d) {
    static const char narrow[32] = {1};
    START(d, 1, narrow);
}

struct message { int *signer, *recipient; };
int name_of(struct message *m, int is_wanted) {
    int name;
    if (!m->signer && !m->recipient) return 0;
    if (m->signer) name = 1;
    else if (m->recipient) name = 2;
    if (is_wanted) return name;
    return 0;
}
