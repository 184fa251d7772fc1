# A probe learns the truth: tuning is accepted, and unknown flags and empty promises are errors.
. "$HERE/inputs/common.sh"
check() { psicc -fsyntax-only hello.c "$@"; }
check -pipe -mtune=native -funroll-loops -fno-tree-vectorize --param a=1 -Wlogical-op -Wno-anything -Wformat=2
for flag in -fnonsense -Wnonsense -Werror=nonsense -mnonsense --nonsense; do
    fails "unrecognized command-line option '$flag'" check $flag
done
for flag in -m32 -mamx-tile -fopenacc; do
    fails "'$flag' is not supported" check $flag
done
fails 'not a value' check -std=c++17
fails 'unknown target' check --target=aarch64-linux-gnu
fails "missing argument to '-I'" check -I
fails "'nonsense' is not a value of '-fdump-after='" check -fdump-after=gvn,nonsense
fails "'nonsense' is not a value of '-fdisable-pass='" check -fdisable-pass=nonsense
fails "only for '--target=st231-elf'" check -mcpu=st231x
fails "only for '--target=x86_64-linux-gnu'" check -fstack-protector-strong --target=st231-elf
fails 'is not C' check other.cpp
fails 'no input files' psicc

macros() { psicc -E -dM -x c /dev/null "$@" > macros.txt; }
macros -std=c99 -O2 -fPIC -funsigned-char -ffreestanding -pthread -fstack-protector-strong -fcf-protection
for macro in '__psicc__ 1' '__STDC_VERSION__ 199901L' '__STRICT_ANSI__ 1' '__OPTIMIZE__ 1' '__PIC__ 2' \
    '__CHAR_UNSIGNED__ 1' '__STDC_HOSTED__ 0' '_REENTRANT 1' '__SSP_STRONG__ 3' '__CET__ 3'; do
    grep -qx "#define $macro" macros.txt
done
lacks '__PIE__| linux ' macros.txt
macros --target=st231-elf
grep -qx '#define __SIZEOF_LONG__ 4' macros.txt
lacks x86 macros.txt

echo '__FILE__ __DATE__ __TIME__' > when.c
test "$(SOURCE_DATE_EPOCH=90061 psicc -E -P "-ffile-prefix-map=$PWD=/src" "$PWD/when.c")" = '"/src/when.c" "Jan  2 1970" "01:01:01"'

mkdir -p root/usr/include
echo rooted > root/usr/include/stdio.h
test "$(echo '#include <stdio.h>' | psicc -E -P --sysroot=root -)" = rooted
fails 'stdio.h: No such file' check -nostdinc
printf '#include <limits.h>\n#include <stdarg.h>\n#include <stdint.h>\nva_list list; uint8_t bits = CHAR_BIT;\n' > bare.c
own_headers=$(XDG_CACHE_HOME=$PWD/cache psicc -print-file-name=include)
psicc -c bare.c -isystem "$own_headers" -nostdinc -ffreestanding
psicc -c bare.c -isystem "$own_headers"

# No stage sees a flag that the table lacks, whatever it would make of it.
for flag in -fno-strict-flex-arrays=1 -mno-tune=generic -fverify=; do
    fails "unrecognized command-line option '$flag'" check $flag
done
