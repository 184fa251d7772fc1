/* What every sanitiser's runtime offers a program. */
#ifndef __PSICC_SANITIZER_COMMON_INTERFACE_DEFS_H
#define __PSICC_SANITIZER_COMMON_INTERFACE_DEFS_H

#include <stddef.h>
#include <stdint.h>

void __sanitizer_set_report_path(const char *);
void __sanitizer_set_report_fd(void *);
void __sanitizer_set_death_callback(void (*)(void));
void __sanitizer_report_error_summary(const char *);
int __sanitizer_acquire_crash_state(void);

void __sanitizer_print_stack_trace(void);
void __sanitizer_print_memory_profile(size_t, size_t);
void __sanitizer_symbolize_pc(void *, const char *, char *, size_t);
void __sanitizer_symbolize_global(void *, const char *, char *, size_t);

uint16_t __sanitizer_unaligned_load16(const void *);
uint32_t __sanitizer_unaligned_load32(const void *);
uint64_t __sanitizer_unaligned_load64(const void *);
void __sanitizer_unaligned_store16(void *, uint16_t);
void __sanitizer_unaligned_store32(void *, uint32_t);
void __sanitizer_unaligned_store64(void *, uint64_t);

/* The start and the end of a growing array's room, then the old and the new end of its contents. */
void __sanitizer_annotate_contiguous_container(const void *, const void *, const void *, const void *);
int __sanitizer_verify_contiguous_container(const void *, const void *, const void *);

/* To be called before and after a switch to another stack. */
void __sanitizer_start_switch_fiber(void **, const void *, size_t);
void __sanitizer_finish_switch_fiber(void *, const void **, size_t *);

#endif
