// Each builtin that stands for a function of the C library is that function, with or without its header.
// flags: -D_GNU_SOURCE -lm
// run: -O0
#define TEXT(name) #name
#define ENTRY(builtin) {TEXT(builtin) + sizeof "__builtin_" - 1, (void *)builtin},
#define FOUR(a, b, c, d) ENTRY(a) ENTRY(b) ENTRY(c) ENTRY(d)

static const struct { const char *name; void *address; } builtins[] = {
  FOUR(__builtin_memcpy, __builtin_memmove, __builtin_mempcpy, __builtin_memset)
  FOUR(__builtin_memcmp, __builtin_memchr, __builtin_strlen, __builtin_strnlen)
  FOUR(__builtin_strcpy, __builtin_strcat, __builtin_stpcpy, __builtin_strncpy)
  FOUR(__builtin_strncat, __builtin_stpncpy, __builtin_strcmp, __builtin_strncmp)
  FOUR(__builtin_strchr, __builtin_strrchr, __builtin_strstr, __builtin_strpbrk)
  FOUR(__builtin_strspn, __builtin_strcspn, __builtin_strdup, __builtin_strndup)
  FOUR(__builtin_bcmp, __builtin_bcopy, __builtin_bzero, __builtin_index)
  FOUR(__builtin_rindex, __builtin_strcasecmp, __builtin_strncasecmp, __builtin_malloc)
  FOUR(__builtin_calloc, __builtin_aligned_alloc, __builtin_realloc, __builtin_free)
  FOUR(__builtin_abort, __builtin_exit, __builtin__Exit, __builtin__exit)
  FOUR(__builtin_abs, __builtin_labs, __builtin_llabs, __builtin_printf)
  FOUR(__builtin_scanf, __builtin_fprintf, __builtin_fscanf, __builtin_sprintf)
  FOUR(__builtin_sscanf, __builtin_snprintf, __builtin_vprintf, __builtin_vscanf)
  FOUR(__builtin_vfprintf, __builtin_vfscanf, __builtin_vsprintf, __builtin_vsscanf)
  FOUR(__builtin_vsnprintf, __builtin_puts, __builtin_putchar, __builtin_fputs)
  FOUR(__builtin_fputc, __builtin_putc, __builtin_fwrite, __builtin_isalnum)
  FOUR(__builtin_isalpha, __builtin_isascii, __builtin_isblank, __builtin_iscntrl)
  FOUR(__builtin_isdigit, __builtin_isgraph, __builtin_islower, __builtin_isprint)
  FOUR(__builtin_ispunct, __builtin_isspace, __builtin_isupper, __builtin_isxdigit)
  FOUR(__builtin_toascii, __builtin_tolower, __builtin_toupper, __builtin_iswalnum)
  FOUR(__builtin_iswalpha, __builtin_iswblank, __builtin_iswcntrl, __builtin_iswdigit)
  FOUR(__builtin_iswgraph, __builtin_iswlower, __builtin_iswprint, __builtin_iswpunct)
  FOUR(__builtin_iswspace, __builtin_iswupper, __builtin_iswxdigit, __builtin_towlower)
  FOUR(__builtin_towupper, __builtin_feclearexcept, __builtin_feraiseexcept, __builtin_fetestexcept)
  FOUR(__builtin_fesetround, __builtin_fegetround, __builtin_fegetenv, __builtin_feholdexcept)
  FOUR(__builtin_fesetenv, __builtin_feupdateenv, __builtin_fegetexceptflag, __builtin_fesetexceptflag)
  FOUR(__builtin_fork, __builtin_execl, __builtin_execlp, __builtin_execle)
  FOUR(__builtin_execv, __builtin_execvp, __builtin_execve, __builtin_gettext)
  FOUR(__builtin_dgettext, __builtin_dcgettext, __builtin_posix_memalign, __builtin_strftime)
  FOUR(__builtin_putchar_unlocked, __builtin_fputc_unlocked, __builtin_putc_unlocked, __builtin_fputs_unlocked)
  FOUR(__builtin_fwrite_unlocked, __builtin___memcpy_chk, __builtin___memmove_chk, __builtin___mempcpy_chk)
  FOUR(__builtin___memset_chk, __builtin___strcpy_chk, __builtin___strcat_chk, __builtin___stpcpy_chk)
  FOUR(__builtin___strncpy_chk, __builtin___strncat_chk, __builtin___stpncpy_chk, __builtin___printf_chk)
  FOUR(__builtin___fprintf_chk, __builtin___sprintf_chk, __builtin___snprintf_chk, __builtin___vprintf_chk)
  FOUR(__builtin___vfprintf_chk, __builtin___vsprintf_chk, __builtin___vsnprintf_chk, __builtin_acos)
  FOUR(__builtin_acosh, __builtin_asin, __builtin_asinh, __builtin_atan)
  FOUR(__builtin_atanh, __builtin_cbrt, __builtin_ceil, __builtin_cos)
  FOUR(__builtin_cosh, __builtin_erf, __builtin_erfc, __builtin_exp)
  FOUR(__builtin_exp10, __builtin_exp2, __builtin_expm1, __builtin_fabs)
  FOUR(__builtin_floor, __builtin_lgamma, __builtin_log, __builtin_log10)
  FOUR(__builtin_log1p, __builtin_log2, __builtin_logb, __builtin_nearbyint)
  FOUR(__builtin_rint, __builtin_round, __builtin_roundeven, __builtin_sin)
  FOUR(__builtin_sinh, __builtin_sqrt, __builtin_tan, __builtin_tanh)
  FOUR(__builtin_tgamma, __builtin_trunc, __builtin_j0, __builtin_j1)
  FOUR(__builtin_y0, __builtin_y1, __builtin_significand, __builtin_atan2)
  FOUR(__builtin_copysign, __builtin_fdim, __builtin_fmax, __builtin_fmin)
  FOUR(__builtin_fmod, __builtin_hypot, __builtin_nextafter, __builtin_pow)
  FOUR(__builtin_remainder, __builtin_drem, __builtin_scalb, __builtin_fma)
  FOUR(__builtin_nan, __builtin_frexp, __builtin_ldexp, __builtin_scalbn)
  FOUR(__builtin_scalbln, __builtin_jn, __builtin_yn, __builtin_modf)
  FOUR(__builtin_remquo, __builtin_sincos, __builtin_nexttoward, __builtin_ilogb)
  FOUR(__builtin_lrint, __builtin_lround, __builtin_llrint, __builtin_llround)
  FOUR(__builtin_cabs, __builtin_carg, __builtin_cimag, __builtin_creal)
  FOUR(__builtin_cacos, __builtin_cacosh, __builtin_casin, __builtin_casinh)
  FOUR(__builtin_catan, __builtin_catanh, __builtin_ccos, __builtin_ccosh)
  FOUR(__builtin_cexp, __builtin_clog, __builtin_clog10, __builtin_conj)
  FOUR(__builtin_cproj, __builtin_csin, __builtin_csinh, __builtin_csqrt)
  ENTRY(__builtin_ctan)
  ENTRY(__builtin_ctanh)
  ENTRY(__builtin_cpow)
  FOUR(__builtin_sinf, __builtin_sinl, __builtin_sinf128, __builtin_sinf32x)
};

#include <assert.h>
#include <dlfcn.h>

_Static_assert(__has_builtin(memcpy) && __has_builtin(__builtin_sinl) && __has_builtin(__sync_fetch_and_add_4), "");
_Static_assert(!__has_builtin(__builtin_memcpyl) && !__has_builtin(expect) && !__has_builtin(__builtin_apply), "");

int main(void) {
  for (unsigned i = 0; i < sizeof builtins / sizeof *builtins; i++)
    assert(builtins[i].address == dlsym(RTLD_DEFAULT, builtins[i].name));
}
