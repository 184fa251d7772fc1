"""Writes a C function for each intrinsic that gcc declares for some instruction sets.

Usage: intrinsics.py PROTOTYPES GROUP, where PROTOTYPES comes from gcc's -aux-info.
Each function takes its arguments from a buffer and leaves its result in another.
"""

import random
import re
import sys

GROUPS = {
    "sse": "mm xmm emm pmm tmm smm wmm sha popcnt ia32 adx",
    "avx": "avx avx2 fma f16c bmi bmi2 lzcnt",
    "vnni": "avxvnni",
    "avx512": "avx512f avx512vl avx512bw avx512dq avx512cd avx512vlbw avx512vldq",
    "icelake": "avx512vbmi avx512vbmivl avx512vbmi2 avx512vbmi2vl avx512vnni avx512vnnivl avx512ifma avx512ifmavl "
    "avx512vpopcntdq avx512vpopcntdqvl avx512bitalg gfni vaes vpclmulqdq",
}
# They are compiled but not compared: their results are not a function of their arguments, or they need privileges.
# Before version 15, gcc also takes a NaN to be equal to and less than anything in the `comi` family.
UNCOMPARED = r"comi(eq|neq|lt|le)|_MM_[GS]ET|undefined|etcsr|monitor|mwait|rdtsc|rdpmc|eflags|__bs[fr]"
INTEGER = r"(const )*(unsigned )?int|.*_ENUM|enum .*"
# Their integers are data, but for an index at the end.
TAKES_DATA = r"_set|cvt.*(si|[iu]\d\d)_s|cvt_si2|cvtsi|insert_(epi|pi)|pinsr|_m_from|int2mask|cmpestr|^_[^mk]|crc32|popcnt"


def immediates(name, count, choose):
    """Valid constants for the last `count` integer parameters."""
    width = int(re.match(r"_mm(\d*)|", name)[1] or 128)
    values = [choose.randrange(256) for _ in range(count)]
    rounds = "_round" in re.sub(r"^_mm\d*_round_|_roundscale|_roundps_ph", "", name)
    if rounds:
        sets_mode = re.search(r"_(add|sub|mul|div|sqrt|scalef|fn?m\w+)_round|cvt_round(?!ps_pd|ph|ss_sd)", name)
        values[-1] = choose.choice([4, 8, 9, 10, 11] if sets_mode else [4, 8])
    limit = 256
    if part := re.search(r"(?:extract|insert)[fi](\d+)x(\d)", name):
        limit = width // (int(part[1]) * int(part[2]))
    elif lane := re.search(r"(?:extract|insert)_(e?)pi(\d+)", name):
        limit = (width if lane[1] else 64) // int(lane[2])
    elif re.search(r"gather|scatter", name):
        return [choose.choice([1, 2, 4, 8])]
    for pattern, most in [
        (r"(extract|insert)[fi]128|256_(mask.?_)?shuffle_[fi]\d", 2),
        (r"getmant|extract_ps|pextrw|pinsrw|sha1rnds|prefetch|_mm_(mask.?_)?(blend|shuffle|permute)_pd", 4),
        (r"_cmp_ep|alignr_epi(32|64)", 8),
        (r"_round_|range|_mm_blend_(ps|epi32)|256_(mask.?_)?(blend|shuffle|permute)_pd", 16),
        (r"_cmp_|comi|_(b?s[lr]li|srai|alignr|rol|ror)_|_m_ps|kshift", 32),
        (r"(roundscale|fixupimm|reduce)_", 256),
    ][::-1]:
        if re.search(pattern, name) and (most != 16 or not re.search("cmp|comi|roundscale|fixup|reduce_", name)):
            limit = most
    return [value % limit for value in values[: count - rounds]] + values[count - rounds :]


def function(name, result, parameters, choose):
    constant = [at for at, (kind, _) in enumerate(parameters) if re.fullmatch(INTEGER, kind)]
    if re.search(TAKES_DATA, name):
        has_index = re.search(r"insert|pinsr|cmpestr|_round|_cvtss_sh", name)
        constant = constant[-1:] if has_index else []
    constants = dict(zip(constant, immediates(name, len(constant), choose))) if constant else {}
    arguments = []
    for at, (kind, label) in enumerate(parameters):
        if at in constants:
            arguments.append(str(constants[at]))
        elif "*" in kind:
            arguments.append(f"(void *)(out + {64 + 64 * at})")
        else:
            is_index = re.search(r"gather|scatter", name) and "index" in label
            place = ("INDICES64" if "i64" in name else "INDICES32") if is_index else 64 * (at % 8) + 8 * (at // 8)
            arguments.append(f"IN({kind}, {place})")
    call = f"{name}({', '.join(arguments)})"
    statement = call if result == "void" else f"OUT({result}) = {call}"
    return f"static void test{name}(const char *in, char *out) {{ {statement}; }}"


def main():
    headers = [f"/{stem}intrin.h:" for stem in GROUPS[sys.argv[2]].split()]
    choose, rows = random.Random(1), []
    print('#include <x86intrin.h>\n#include "intrinsics.h"')
    for line in open(sys.argv[1]):
        found = re.search(r"\*/ (?:extern|static) (.*?) ?\b(_\w+) \((.*?)\);", line)
        if not found or not any(header in line for header in headers):
            continue
        result, name, listed = found.groups()
        parameters = [re.fullmatch(r"(.*?) ?(\w+)", it.strip()).groups() for it in listed.split(",") if it != "void"]
        print(function(name, result, parameters, choose))
        lane = 4 if re.fullmatch(r"float|__m(128|256|512)", result) else 8 if re.fullmatch(r"double|__m\d+d", result) else 0
        computes = re.search(r"add|sub|mul|_dp_|reduce_m", name)
        widened = re.search(r"cast\w\w(128|256)_\w\w(256|512)", name)
        size = 0 if re.search(UNCOMPARED, name) else int(widened[1]) // 8 if widened else "OUT_BYTES"
        rows.append(f'{{"{name}", test{name}, {lane if computes else 0}, {size}}},')
    print("const struct test TESTS[] = {", *rows, "{0}};", sep="\n")


main()
