/* libatomic's routines for objects of any size. There is one thread and nothing interrupts it, so they need no
 * lock, and the memory order means nothing. The compiler knows their C names as builtins. */
#include <stdbool.h>
#include <string.h>

void load(size_t size, const void *object, void *result, int order) __asm__("__atomic_load");
void store(size_t size, void *object, const void *value, int order) __asm__("__atomic_store");
void exchange(size_t size, void *object, const void *value, void *result, int order) __asm__("__atomic_exchange");
bool compare_exchange(size_t size, void *object, void *expected, const void *desired, int success, int failure)
    __asm__("__atomic_compare_exchange");
bool is_lock_free(size_t size, const void *object) __asm__("__atomic_is_lock_free");

void load(size_t size, const void *object, void *result, int order) {
    memmove(result, object, size);
}

void store(size_t size, void *object, const void *value, int order) {
    memmove(object, value, size);
}

/* The new value and the result may be one buffer. */
void exchange(size_t size, void *object, const void *value, void *result, int order) {
    for (size_t i = 0; i < size; i++) {
        char old = ((char *)object)[i];
        ((char *)object)[i] = ((const char *)value)[i];
        ((char *)result)[i] = old;
    }
}

bool compare_exchange(size_t size, void *object, void *expected, const void *desired, int success, int failure) {
    bool is_equal = memcmp(object, expected, size) == 0;
    memmove(is_equal ? object : expected, is_equal ? desired : object, size);
    return is_equal;
}

/* True of the objects that the compiler handles without these routines. */
bool is_lock_free(size_t size, const void *object) {
    return size <= 8 && (size & (size - 1)) == 0 && ((size_t)object & (size - 1)) == 0;
}
