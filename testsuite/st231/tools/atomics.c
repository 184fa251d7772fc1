// flags: --target=st231-elf -latomic
#include <assert.h>
#include <stdatomic.h>

typedef struct { char bytes[3]; } small;
typedef struct { int words[10]; } large;

static _Atomic small three;
static _Atomic large forty;

int main(void) {
    atomic_store(&three, ((small){{1, 2, 3}}));
    assert(atomic_exchange(&three, ((small){{4, 5, 6}})).bytes[2] == 3 && atomic_load(&three).bytes[0] == 4);
    large expected = {.words[9] = 1};
    assert(!atomic_compare_exchange_strong(&forty, &expected, ((large){.words[9] = 7})) && expected.words[9] == 0);
    assert(atomic_compare_exchange_strong(&forty, &expected, ((large){.words[9] = 7})));
    assert(atomic_load(&forty).words[9] == 7 && !atomic_is_lock_free(&forty));
}
