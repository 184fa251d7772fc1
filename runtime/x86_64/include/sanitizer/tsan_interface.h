/* How a program tells libtsan of synchronisation and of fibres that it makes itself. */
#ifndef __PSICC_SANITIZER_TSAN_INTERFACE_H
#define __PSICC_SANITIZER_TSAN_INTERFACE_H

#include <sanitizer/common_interface_defs.h>

void __tsan_acquire(void *);
void __tsan_release(void *);

enum {
    __tsan_mutex_linker_init = 1,
    __tsan_mutex_write_reentrant = 2,
    __tsan_mutex_read_reentrant = 4,
    __tsan_mutex_read_lock = 8,
    __tsan_mutex_try_lock = 16,
    __tsan_mutex_try_lock_failed = 32,
    __tsan_mutex_recursive_lock = 64,
    __tsan_mutex_recursive_unlock = 128,
    __tsan_mutex_not_static = 256,
    __tsan_switch_to_fiber_no_sync = 1
};

void __tsan_mutex_create(void *, unsigned);
void __tsan_mutex_destroy(void *, unsigned);
void __tsan_mutex_pre_lock(void *, unsigned);
void __tsan_mutex_post_lock(void *, unsigned, int);
int __tsan_mutex_pre_unlock(void *, unsigned);
void __tsan_mutex_post_unlock(void *, unsigned);
void __tsan_mutex_pre_signal(void *, unsigned);
void __tsan_mutex_post_signal(void *, unsigned);
void __tsan_mutex_pre_divert(void *, unsigned);
void __tsan_mutex_post_divert(void *, unsigned);

void *__tsan_get_current_fiber(void);
void *__tsan_create_fiber(unsigned);
void __tsan_destroy_fiber(void *);
void __tsan_switch_to_fiber(void *, unsigned);
void __tsan_set_fiber_name(void *, const char *);

#endif
