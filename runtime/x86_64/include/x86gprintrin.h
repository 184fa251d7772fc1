/* The intrinsics that need no vector registers. Those that only compute are psicc's own; see <xmmintrin.h>. */
#ifndef _X86GPRINTRIN_H_INCLUDED
#define _X86GPRINTRIN_H_INCLUDED

extern int __psicc_intrinsics;

#define __WITH(feature) static __inline__ __attribute__((__always_inline__, __target__(feature)))
#define __ALWAYS static __inline__ __attribute__((__always_inline__))

/* Counters and control registers. */
#define __READ_PAIR(instruction, input)                                          \
  unsigned __low, __high;                                                        \
  __asm__ __volatile__(instruction : "=a"(__low), "=d"(__high) : "c"(input));    \
  return (unsigned long long)__high << 32 | __low
__ALWAYS unsigned long long __rdtsc(void) { return __builtin_ia32_rdtsc(); }
__ALWAYS unsigned long long __rdpmc(int __counter) { __READ_PAIR("rdpmc", __counter); }
__ALWAYS unsigned long long _xgetbv(unsigned __register) { __READ_PAIR("xgetbv", __register); }
#undef __READ_PAIR
__ALWAYS unsigned long long __rdtscp(unsigned *__processor) {
  unsigned __low, __high;
  __asm__ __volatile__("rdtscp" : "=a"(__low), "=d"(__high), "=c"(*__processor));
  return (unsigned long long)__high << 32 | __low;
}
__WITH("xsave") void _xsetbv(unsigned __register, long long __bits) {
  __asm__ __volatile__("xsetbv" : : "c"(__register), "a"((int)__bits), "d"((int)(__bits >> 32)));
}
__WITH("rdpid") unsigned _rdpid_u32(void) {
  unsigned long long __processor;
  __asm__ __volatile__("rdpid %0" : "=r"(__processor));
  return (unsigned)__processor;
}
#define _rdtsc __rdtsc
#define _rdtscp __rdtscp
#define _rdpmc __rdpmc
#define _XCR_XFEATURE_ENABLED_MASK 0

/* The flags go through the stack, below the red zone. */
#define __BELOW_RED_ZONE(code) "lea {-128(%%rsp), %%rsp|rsp, [rsp-128]}; " code "; lea {128(%%rsp), %%rsp|rsp, [rsp+128]}"
__ALWAYS unsigned long long __readeflags(void) {
  unsigned long long __flags;
  __asm__ __volatile__(__BELOW_RED_ZONE("pushfq; pop %0") : "=r"(__flags));
  return __flags;
}
__ALWAYS void __writeeflags(unsigned long long __flags) {
  __asm__ __volatile__(__BELOW_RED_ZONE("push %0; popfq") : : "r"(__flags) : "cc");
}
__ALWAYS void __pause(void) { __builtin_ia32_pause(); }

/* Random numbers. Each gives 0 if there was none to be had. */
#define __RANDOM(feature, name, bits, type)                                      \
  __WITH(feature) int _##name##bits##_step(type *__number) {                     \
    unsigned char __is_valid;                                                    \
    __asm__ __volatile__(#name " %0" : "=r"(*__number), "=@ccc"(__is_valid));    \
    return __is_valid;                                                           \
  }
__RANDOM("rdrnd", rdrand, 16, unsigned short)
__RANDOM("rdrnd", rdrand, 32, unsigned)
__RANDOM("rdrnd", rdrand, 64, unsigned long long)
__RANDOM("rdseed", rdseed, 16, unsigned short)
__RANDOM("rdseed", rdseed, 32, unsigned)
__RANDOM("rdseed", rdseed, 64, unsigned long long)
#undef __RANDOM

/* Saving and restoring the processor's state, or the parts of it that a mask names. */
#define __STATE(feature, name)                                                                                  \
  __WITH(feature) void _##name(void *__area, long long __parts) {                                               \
    __asm__ __volatile__(#name " %a0" : : "r"(__area), "a"((int)__parts), "d"((int)(__parts >> 32)) : "memory"); \
  }
__STATE("xsave", xsave) __STATE("xsave", xsave64)
__STATE("xsave", xrstor) __STATE("xsave", xrstor64)
__STATE("xsaveopt", xsaveopt) __STATE("xsaveopt", xsaveopt64)
__STATE("xsavec", xsavec) __STATE("xsavec", xsavec64)
__STATE("xsaves", xsaves) __STATE("xsaves", xsaves64)
__STATE("xsaves", xrstors) __STATE("xsaves", xrstors64)
#undef __STATE

/* The instructions that take one address. */
#define __AT(feature, name, instruction) \
  __WITH(feature) void name(const void *__p) { __asm__ __volatile__(instruction " %a0" : : "r"(__p) : "memory"); }
__AT("fxsr", _fxsave, "fxsave")
__AT("fxsr", _fxsave64, "fxsave64")
__AT("fxsr", _fxrstor, "fxrstor")
__AT("fxsr", _fxrstor64, "fxrstor64")
__AT("clflushopt", _mm_clflushopt, "clflushopt")
__AT("clwb", _mm_clwb, "clwb")
__AT("fxsr", _m_prefetchw, "prefetchw")
#undef __AT

/* The bases of the segments. */
#define __BASE(segment, bits, type)                                              \
  __WITH("fsgsbase") type _read##segment##base_u##bits(void) {                   \
    type __base;                                                                 \
    __asm__ __volatile__("rd" #segment "base %0" : "=r"(__base));                \
    return __base;                                                               \
  }                                                                              \
  __WITH("fsgsbase") void _write##segment##base_u##bits(type __base) {           \
    __asm__ __volatile__("wr" #segment "base %0" : : "r"(__base) : "memory");    \
  }
__BASE(fs, 32, unsigned) __BASE(fs, 64, unsigned long long)
__BASE(gs, 32, unsigned) __BASE(gs, 64, unsigned long long)
#undef __BASE

/* Transactions. One that is aborted comes back to its start with a status. */
#define _XBEGIN_STARTED (~0u)
#define _XABORT_EXPLICIT 1
#define _XABORT_RETRY 2
#define _XABORT_CONFLICT 4
#define _XABORT_CAPACITY 8
#define _XABORT_DEBUG 16
#define _XABORT_NESTED 32
#define _XABORT_CODE(status) ((status) >> 24 & 0xff)
__WITH("rtm") unsigned _xbegin(void) {
  unsigned __status = _XBEGIN_STARTED;
  __asm__ __volatile__("xbegin .+6" : "+a"(__status) : : "memory");
  return __status;
}
__WITH("rtm") void _xend(void) { __asm__ __volatile__("xend" : : : "memory"); }
__WITH("rtm") int _xtest(void) {
  unsigned char __is_inside;
  __asm__ __volatile__("xtest" : "=@ccnz"(__is_inside));
  return __is_inside;
}
#define _xabort(code) __extension__({ __asm__ __volatile__("xabort %0" : : "i"(code) : "memory"); })

/* Waiting for a write or a deadline. Each gives 1 if the system's limit ended the wait. */
#define __WAIT(name)                                                                                 \
  __WITH("waitpkg") unsigned char _##name(unsigned __state, unsigned long long __until) {            \
    unsigned char __is_cut_short;                                                                    \
    __asm__ __volatile__(#name " %1" : "=@ccc"(__is_cut_short)                                       \
                         : "r"(__state), "a"((int)__until), "d"((int)(__until >> 32)) : "memory");   \
    return __is_cut_short;                                                                           \
  }
__WAIT(tpause) __WAIT(umwait)
#undef __WAIT
__WITH("waitpkg") void _umonitor(void *__p) { __asm__ __volatile__("umonitor %0" : : "r"(__p) : "memory"); }
__WITH("serialize") void _serialize(void) { __asm__ __volatile__("serialize" : : : "memory"); }

/* The rights of protection keys. */
__WITH("pku") unsigned _rdpkru_u32(void) {
  unsigned __rights;
  __asm__ __volatile__("rdpkru" : "=a"(__rights) : "c"(0) : "rdx");
  return __rights;
}
__WITH("pku") void _wrpkru(unsigned __rights) {
  __asm__ __volatile__("wrpkru" : : "a"(__rights), "c"(0), "d"(0) : "memory");
}

#undef __WITH
#undef __ALWAYS

#endif
