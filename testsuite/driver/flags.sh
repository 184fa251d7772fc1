# A probe learns the truth: tuning is accepted, and unknown flags and empty promises are errors.
. "$HERE/inputs/common.sh"
check() { psicc -fsyntax-only hello.c "$@"; }
check -pipe -mtune=native -funroll-loops -fno-tree-vectorize --param a=1 -Wlogical-op -Wno-anything -Wformat=2
for flag in -fnonsense -Wnonsense -Werror=nonsense -mnonsense --nonsense -frounding-math; do
    fails "unrecognized command-line option '$flag'" check $flag
done
for flag in -m32 -mavx2 -fopenmp -fsanitize=address -ftrapv --coverage; do
    fails "'$flag' is not supported" check $flag
done
fails 'not a value' check -std=c++17
fails 'unknown target' check --target=aarch64-linux-gnu
fails "missing argument to '-I'" check -I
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

test "$(psicc -dumpmachine)" = x86_64-linux-gnu
test "$(psicc -dumpversion)" = 12
test -f "$(psicc -print-file-name=crt1.o)"
test -f "$(psicc -print-libgcc-file-name)"
psicc --version | grep '^psicc [0-9]'
psicc --help | grep '^Usage'
