//! The built-in functions, by their whole names.
//!
//! A function on floating-point numbers stands here by the name of its `double` form, and an atomic one without
//! the size that may end its name. Besides these, `__builtin_NAME` calls any function that a system header has
//! declared, though `__has_builtin` does not say so.

use super::{Row, Status, harmless, honoured, refused, status_in};

/// The functions of the C library whose types psicc knows, which `__has_builtin` also finds by their own names.
const LIBRARY: Row = honoured(
    "__builtin_memcpy __builtin_memmove __builtin_mempcpy __builtin_memset __builtin_memcmp
         __builtin_memchr __builtin_strlen __builtin_strnlen __builtin_strcpy __builtin_strcat
         __builtin_stpcpy __builtin_strncpy __builtin_strncat __builtin_stpncpy __builtin_strcmp
         __builtin_strncmp __builtin_strchr __builtin_strrchr __builtin_strstr __builtin_strpbrk
         __builtin_strspn __builtin_strcspn __builtin_strdup __builtin_strndup __builtin_bcmp
         __builtin_bcopy __builtin_bzero __builtin_index __builtin_rindex __builtin_strcasecmp
         __builtin_strncasecmp __builtin_malloc __builtin_calloc __builtin_aligned_alloc __builtin_realloc
         __builtin_free __builtin_abort __builtin_exit __builtin__Exit __builtin__exit __builtin_abs
         __builtin_labs __builtin_llabs __builtin_printf __builtin_scanf __builtin_fprintf __builtin_fscanf
         __builtin_sprintf __builtin_sscanf __builtin_snprintf __builtin_vprintf __builtin_vscanf
         __builtin_vfprintf __builtin_vfscanf __builtin_vsprintf __builtin_vsscanf __builtin_vsnprintf
         __builtin_puts __builtin_putchar __builtin_fputs __builtin_fputc __builtin_putc __builtin_fwrite
         __builtin_isalnum __builtin_isalpha __builtin_isascii __builtin_isblank __builtin_iscntrl
         __builtin_isdigit __builtin_isgraph __builtin_islower __builtin_isprint __builtin_ispunct
         __builtin_isspace __builtin_isupper __builtin_isxdigit __builtin_toascii __builtin_tolower
         __builtin_toupper __builtin_iswalnum __builtin_iswalpha __builtin_iswblank __builtin_iswcntrl
         __builtin_iswdigit __builtin_iswgraph __builtin_iswlower __builtin_iswprint __builtin_iswpunct
         __builtin_iswspace __builtin_iswupper __builtin_iswxdigit __builtin_towlower __builtin_towupper
         __builtin_feclearexcept __builtin_feraiseexcept __builtin_fetestexcept __builtin_fesetround
         __builtin_fegetround __builtin_fegetenv __builtin_feholdexcept __builtin_fesetenv
         __builtin_feupdateenv __builtin_fegetexceptflag __builtin_fesetexceptflag __builtin_fork
         __builtin_execl __builtin_execlp __builtin_execle __builtin_execv __builtin_execvp
         __builtin_execve __builtin_gettext __builtin_dgettext __builtin_dcgettext __builtin_posix_memalign
         __builtin_strftime __builtin_putchar_unlocked __builtin_fputc_unlocked __builtin_putc_unlocked
         __builtin_fputs_unlocked __builtin_fwrite_unlocked __builtin___memcpy_chk __builtin___memmove_chk
         __builtin___mempcpy_chk __builtin___memset_chk __builtin___strcpy_chk __builtin___strcat_chk
         __builtin___stpcpy_chk __builtin___strncpy_chk __builtin___strncat_chk __builtin___stpncpy_chk
         __builtin___printf_chk __builtin___fprintf_chk __builtin___sprintf_chk __builtin___snprintf_chk
         __builtin___vprintf_chk __builtin___vfprintf_chk __builtin___vsprintf_chk
         __builtin___vsnprintf_chk",
    "language/library-builtins.c",
);

/// Likewise, with a form for each floating type.
const MATHS: Row = honoured(
    "__builtin_acos __builtin_acosh __builtin_asin __builtin_asinh __builtin_atan __builtin_atanh
         __builtin_cbrt __builtin_ceil __builtin_cos __builtin_cosh __builtin_erf __builtin_erfc
         __builtin_exp __builtin_exp10 __builtin_exp2 __builtin_expm1 __builtin_fabs __builtin_floor
         __builtin_lgamma __builtin_log __builtin_log10 __builtin_log1p __builtin_log2 __builtin_logb
         __builtin_nearbyint __builtin_rint __builtin_round __builtin_roundeven __builtin_sin
         __builtin_sinh __builtin_sqrt __builtin_tan __builtin_tanh __builtin_tgamma __builtin_trunc
         __builtin_j0 __builtin_j1 __builtin_y0 __builtin_y1 __builtin_significand __builtin_atan2
         __builtin_copysign __builtin_fdim __builtin_fmax __builtin_fmin __builtin_fmod __builtin_hypot
         __builtin_nextafter __builtin_pow __builtin_remainder __builtin_drem __builtin_scalb __builtin_fma
         __builtin_nan __builtin_frexp __builtin_ldexp __builtin_scalbn __builtin_scalbln __builtin_jn
         __builtin_yn __builtin_modf __builtin_remquo __builtin_sincos __builtin_nexttoward __builtin_ilogb
         __builtin_lrint __builtin_lround __builtin_llrint __builtin_llround __builtin_cabs __builtin_carg
         __builtin_cimag __builtin_creal __builtin_cacos __builtin_cacosh __builtin_casin __builtin_casinh
         __builtin_catan __builtin_catanh __builtin_ccos __builtin_ccosh __builtin_cexp __builtin_clog
         __builtin_clog10 __builtin_conj __builtin_cproj __builtin_csin __builtin_csinh __builtin_csqrt
         __builtin_ctan __builtin_ctanh __builtin_cpow",
    "language/library-builtins.c",
);

/// The other builtins that have a form for each floating type.
const FLOATING: Row = honoured(
    "__builtin_inf __builtin_huge_val __builtin_nans __builtin_isnan __builtin_isinf __builtin_isfinite
         __builtin_finite __builtin_signbit __builtin_powi __builtin_iceil __builtin_lceil __builtin_llceil
         __builtin_ifloor __builtin_lfloor __builtin_llfloor __builtin_irint __builtin_iround",
    "language/builtin-families.c",
);

pub const ROWS: &[Row] = &[
    LIBRARY,
    MATHS,
    FLOATING,
    honoured(
        "__builtin_isinf_sign __builtin_isnormal __builtin_isgreater __builtin_isgreaterequal
         __builtin_isless __builtin_islessequal __builtin_islessgreater __builtin_isunordered
         __builtin_fpclassify __builtin_complex __builtin_assoc_barrier",
        "language/builtin-families.c",
    ),
    honoured(
        "__builtin_clz __builtin_clzl __builtin_clzll __builtin_clzimax __builtin_ctz __builtin_ctzl
         __builtin_ctzll __builtin_ctzimax __builtin_popcount __builtin_popcountl __builtin_popcountll
         __builtin_popcountimax __builtin_parity __builtin_parityl __builtin_parityll __builtin_parityimax
         __builtin_ffs __builtin_ffsl __builtin_ffsll __builtin_ffsimax __builtin_clrsb __builtin_clrsbl
         __builtin_clrsbll __builtin_clrsbimax __builtin_clzs __builtin_ctzs __builtin_clzg __builtin_ctzg
         __builtin_popcountg __builtin_bswap16 __builtin_bswap32 __builtin_bswap64 __builtin_bswap128
         __builtin_imaxabs",
        "language/builtin-families.c",
    ),
    honoured(
        "__builtin_add_overflow __builtin_add_overflow_p __builtin_sadd_overflow __builtin_saddl_overflow
         __builtin_saddll_overflow __builtin_uadd_overflow __builtin_uaddl_overflow
         __builtin_uaddll_overflow __builtin_sub_overflow __builtin_sub_overflow_p __builtin_ssub_overflow
         __builtin_ssubl_overflow __builtin_ssubll_overflow __builtin_usub_overflow
         __builtin_usubl_overflow __builtin_usubll_overflow __builtin_mul_overflow __builtin_mul_overflow_p
         __builtin_smul_overflow __builtin_smull_overflow __builtin_smulll_overflow __builtin_umul_overflow
         __builtin_umull_overflow __builtin_umulll_overflow",
        "language/builtin-families.c",
    ),
    honoured(
        "__atomic_load __atomic_load_n __atomic_store __atomic_store_n __atomic_exchange
         __atomic_exchange_n __atomic_compare_exchange __atomic_compare_exchange_n __atomic_test_and_set
         __atomic_clear __atomic_thread_fence __atomic_signal_fence __atomic_always_lock_free
         __atomic_is_lock_free __atomic_fetch_add __atomic_add_fetch __atomic_fetch_sub __atomic_sub_fetch
         __atomic_fetch_and __atomic_and_fetch __atomic_fetch_or __atomic_or_fetch __atomic_fetch_xor
         __atomic_xor_fetch __atomic_fetch_nand __atomic_nand_fetch",
        "language/builtin-families.c",
    ),
    honoured(
        "__sync_bool_compare_and_swap __sync_val_compare_and_swap __sync_lock_test_and_set
         __sync_lock_release __sync_synchronize __sync_fetch_and_add __sync_add_and_fetch
         __sync_fetch_and_sub __sync_sub_and_fetch __sync_fetch_and_and __sync_and_and_fetch
         __sync_fetch_and_or __sync_or_and_fetch __sync_fetch_and_xor __sync_xor_and_fetch
         __sync_fetch_and_nand __sync_nand_and_fetch",
        "language/builtin-families.c",
    ),
    honoured(
        "__builtin_constant_p __builtin_choose_expr __builtin_classify_type __builtin_types_compatible_p
         __builtin_offsetof __builtin_LINE __builtin_FILE __builtin_FUNCTION __builtin_expect
         __builtin_expect_with_probability __builtin_unreachable __builtin_trap __builtin_prefetch
         __builtin_alloca __builtin_alloca_with_align __builtin_alloca_with_align_and_max
         __builtin_frame_address __builtin_return_address __builtin_extract_return_addr
         __builtin_frob_return_addr __builtin_va_start __builtin_c23_va_start __builtin_va_arg
         __builtin_va_copy __builtin_va_end __builtin_shuffle __builtin_shufflevector
         __builtin_convertvector",
        "language/builtin-families.c",
    ),
    honoured(
        "__builtin_ia32_pause __builtin_ia32_lfence __builtin_ia32_mfence __builtin_ia32_sfence
         __builtin_ia32_rdtsc __builtin_debugtrap __builtin_thread_pointer __builtin_unwind_init
         __builtin_dwarf_cfa __builtin_cpu_init __builtin_cpu_supports __builtin_cpu_is
         __builtin_speculation_safe_value",
        "language/builtin-families.c",
    ),
    honoured("__builtin_object_size __builtin_dynamic_object_size", "language/object-sizes.c"),
    honoured("__builtin_va_arg_pack __builtin_va_arg_pack_len", "language/forwarding.c"),
    honoured("__builtin_setjmp __builtin_longjmp", "language/builtin-jumps.c"),
    honoured("__builtin_clear_padding", "language/automatic-values.c"),
    honoured("__builtin_has_attribute __builtin_tgmath", "language/type-questions.c"),
    honoured(
        "__builtin_st231_addcg __builtin_st231_mul32 __builtin_st231_mul64h __builtin_st231_mul64hu
         __builtin_st231_mulfrac __builtin_st231_mull __builtin_st231_mullu __builtin_st231_mulh
         __builtin_st231_mulhu __builtin_st231_mulll __builtin_st231_mulllu __builtin_st231_mullh
         __builtin_st231_mullhu __builtin_st231_mulhh __builtin_st231_mulhhu __builtin_st231_mulhs
         __builtin_st231_mulhhs __builtin_st231_mullhus",
        "st231/tools/builtins.c",
    ),
    harmless(
        "__builtin_assume __builtin_assume_aligned __builtin_unpredictable",
        "it is a promise of the program's, on which a compiler need not rely",
    ),
    harmless("__builtin___clear_cache", "both machines fetch what was last stored"),
    honoured(
        "__builtin_ms_va_start __builtin_ms_va_copy __builtin_ms_va_end __builtin_sysv_va_start __builtin_sysv_va_copy
        __builtin_sysv_va_end",
        "language/microsoft-varargs.c",
    ),
    honoured(
        "__builtin_ia32_crc32qi __builtin_ia32_crc32hi __builtin_ia32_crc32si __builtin_ia32_crc32di __builtin_ia32_bsrsi
         __builtin_ia32_bsrdi __builtin_ia32_pdep_si __builtin_ia32_pdep_di __builtin_ia32_pext_si __builtin_ia32_pext_di
         __builtin_ia32_addcarryx_u32 __builtin_ia32_addcarryx_u64 __builtin_ia32_sbb_u32 __builtin_ia32_sbb_u64
         __builtin_ia32_emms",
        "x86_64/scalar-builtins.c",
    ),
    refused("__builtin_ia32_*", "the intrinsic headers reach the instructions without it"),
    refused(
        "__builtin_apply __builtin_apply_args __builtin_return __builtin_next_arg __builtin_saveregs
         __builtin_aggregate_incoming_address",
        "only the variable arguments of ISO C are implemented",
    ),
    refused(
        "__builtin_eh_* __builtin_unwind_resume __builtin_dwarf_sp_column __builtin_extend_pointer
         __builtin_stack_save __builtin_stack_restore __builtin_nonlocal_goto __builtin_setjmp_*
         __builtin_update_setjmp_buf __builtin_init_* __builtin_adjust_* __builtin_set_thread_pointer
         __builtin_cexpi* __builtin_memcmp_eq __builtin_strcmp_eq __builtin_strncmp_eq
         __atomic_feraiseexcept",
        "it is for the use of gcc and its own libraries",
    ),
];

/// The endings that give a floating-point builtin's type.
pub const FLOAT_SUFFIXES: [&str; 8] = ["f", "l", "f32", "f64", "f128", "f32x", "f64x", "q"];

/// The status of a name as a program writes it.
pub fn status(name: &str) -> Option<Status> {
    let in_form = |rows: &[Row], name: &str| {
        let stems = FLOAT_SUFFIXES.into_iter().filter_map(|suffix| name.strip_suffix(suffix));
        stems.into_iter().find_map(|stem| status_in(rows, stem))
    };
    let is_size = |size| matches!(size, "1" | "2" | "4" | "8" | "16");
    if name.starts_with("__builtin_") {
        in_form(&[MATHS, FLOATING], name).or_else(|| status_in(ROWS, name))
    } else if name.starts_with("__atomic_") || name.starts_with("__sync_") {
        status_in(ROWS, name.rsplit_once('_').filter(|parts| is_size(parts.1)).map_or(name, |parts| parts.0))
    } else {
        let name = format!("__builtin_{name}");
        status_in(&[LIBRARY, MATHS], &name).or_else(|| in_form(&[MATHS], &name))
    }
}
