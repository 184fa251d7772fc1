# The flags and variables that say where tools, libraries and start-up files are, and spec files.
# needs: readelf ar
. "$HERE/inputs/common.sh"
export XDG_CACHE_HOME=$PWD/cache
test "$(psicc --target=st231-elf -dumpmachine) $(psicc -target x86_64-pc-linux-gnu -dumpmachine)" = 'st231-elf x86_64-linux-gnu'
psicc --sysroot=/ -### hello.c 2>&1 | grep ' --sysroot=/ '

mkdir -p tools/include
printf '#!/bin/sh\necho own linker\n' | tee tools/ld > tools/my-ld
chmod +x tools/ld tools/my-ld
echo 'int beside;' > tools/include/beside.h
test "$(psicc -B tools -include beside.h hello.c)" = 'own linker'
test "$(psicc -B tools/my- hello.c)" = 'own linker'
test "$(COMPILER_PATH=tools psicc hello.c)" = 'own linker'

mkdir own
echo 'int mine(void) { return 3; }' > mine.c
echo 'int mine(void); int main(void) { return mine(); }' > main.c
psicc -c mine.c
ar rc own/libm.a mine.o
LIBRARY_PATH=own exits 3 psicc --run main.c -lm

# What is meant for the assembler reaches one, also for a C file.
psicc -c mine.c -Wa,--defsym,given=5 -Xassembler -al=listing.txt
readelf -s mine.o | grep given
grep mine listing.txt

# Specs that add, as distributions have them.
cat > fixed.specs <<'END'
*cc1_options:
+ %{!r:%{!fpie:%{!fPIC:-fno-PIE}}} %{O2|O3:-DFAST=2;O*:-DFAST=1;:-DFAST=0}

*self_spec:
+ %{!static:%{!shared:-no-pie}}

*link:
+ -z now
END
test "$(echo FAST __PIC__ | psicc -E -P -specs=fixed.specs -Os -)" = '1 __PIC__'
test "$(echo FAST __PIC__ | psicc -E -P --specs fixed.specs -fPIC -)" = '0 2'
psicc -specs fixed.specs hello.c
test "$(./a.out)" = hello
readelf -hd a.out > found.txt
grep 'Type: *EXEC' found.txt
grep BIND_NOW found.txt

# Specs that replace the C library, as musl's do.
mkdir libc
echo '#define STATUS 9' > libc/status.h
echo 'int main(void); void _start(void) { __asm__ volatile("syscall" : : "a"(60), "D"(main())); }' > start.c
psicc -c start.c -o libc/start.o
ar rc libc/libc.a mine.o
cat > libc.specs <<END
%rename cpp_options old_cpp_options

*cpp_options:
-nostdinc -isystem $PWD/libc -isystem include%s %(old_cpp_options)

*link_libgcc:
-L$PWD/libc -L .%s

*libgcc:
libgcc.a%s %:if-exists(absent.a%s)

*startfile:
%{!shared: $PWD/libc/start.o}

*endfile:


*link:
-nostdlib %{static}
END
printf '#include <status.h>\n#include <stddef.h>\nint mine(void); int main(void) { return STATUS + mine(); }\n' > main.c
exits 12 psicc -specs=libc.specs -static --run main.c
fails 'stdio.h: No such file' psicc -specs=libc.specs hello.c

printf '*cc1_options:\n+ %%:sanitize(address)\n' > other.specs
fails "other.specs: psicc does not support '%:sanitize(address)'" psicc -specs=other.specs hello.c
