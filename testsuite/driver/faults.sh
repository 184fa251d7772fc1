# Whatever goes wrong, the message is clear and no half-made or temporary file stays.
. "$HERE/inputs/common.sh"
mkdir tmp out tools
export TMPDIR=$PWD/tmp
nothing_is_left() { test -z "$(find tmp out -mindepth 1)"; }

echo 'int main(void) { return missing; }' > wrong.c
fails 'wrong.c:1:25: error' psicc hello.c wrong.c -o out/program
fails "cannot read 'absent.c'" psicc -c absent.c
fails 'same as the output file' psicc -c hello.c -o ./hello.c
grep -q puts hello.c
cp hello.c misnamed.s
fails 'same as the output file' psicc -S -x c misnamed.s
fails "cannot write 'absent/hello.o': No such file" psicc -c hello.c -o absent/hello.o
fails 'No space left on device' psicc -c hello.c -o /dev/full
psicc -c hello.c -o /dev/null
test -c /dev/null
with_small_files() { (ulimit -f 1 && "$@"); }
(set +x; with_small_files psicc -E hello.c -o out/hello.i 2>&1 || true) | grep 'File too large'
nothing_is_left

fails "cannot run the linker 'ld.absent'" psicc -fuse-ld=absent hello.c -o out/program
echo 'int missing(void); int main(void) { return missing(); }' > undefined.c
fails "the linker 'ld' failed" psicc undefined.c -o out/program
nothing_is_left

# A reader that has had enough is no cause for a message.
seq 200000 > long.c
(set +x; psicc -E long.c 2> messages.txt || true) | head -1
test ! -s messages.txt

# This linker starts its output, and then has psicc stopped as Ctrl-C or a timeout would.
cat > tools/ld <<'END'
#!/bin/sh
echo half > out/program
kill -$SIGNAL $PPID
END
chmod +x tools/ld
SIGNAL=TERM exits 143 psicc -B tools hello.c -o out/program
# A test that is run in the background inherits an order to ignore this one.
SIGNAL=INT exits 130 env --default-signal=INT psicc -B tools hello.c -o out/program
nothing_is_left

# The same, while the ST231's library is being built from its unpacked sources.
PSICC_ST231_RUNTIME=out/libc.a psicc --target=st231-elf hello.c -o out/program &
while kill -0 $! && ! compgen -G 'tmp/psicc-*/*/*.c'; do sleep 0.01; done
# On a busy machine it may finish first.
kill $! || true
wait $! || test $? = 143
rm -f out/program out/libc.a
nothing_is_left

mkdir "ü 'x\""
cp hello.c "ü 'x\"/-a b.c"
TMPDIR="ü 'x\"" psicc "ü 'x\"/-a b.c" $(seq -f -L/absent/%0100g 1100) -o "ü 'x\"/a b"
test "$("ü 'x\"/a b")" = hello

# An output behind a symbolic link is whole too, and a name for an open descriptor is written through.
echo 'char big[300000] = {1};' > big.c
echo old > real.o
ln -s real.o link.o
(set +x; with_small_files psicc -c big.c -o link.o 2>&1 || true) | grep 'File too large'
test "$(cat real.o)" = old
psicc -c big.c -o link.o
test -L link.o
test "$(wc -c < real.o)" -gt 300000
: > through.i
ln through.i same.i
psicc -E hello.c -o /dev/stdout > through.i
test -s same.i

TMPDIR=$PWD/absent psicc hello.c -o program
with_few_descriptors() { (exec 3>&- 4>&- 5>&-; ulimit -n "$1"; "${@:2}"); }
(set +x; with_few_descriptors 4 psicc hello.c -o program 2>&1 || true) > messages.txt
lacks start-up messages.txt

# Nobody reads the dump.
status=0
psicc -O2 -fdump-after=all -c hello.c 2> /dev/full || status=$?
test $status = 1

# A signal reaches the program of --run, which decides what it means.
cat > waits.c <<'END'
#include <signal.h>
#include <unistd.h>
static void leave(int number) { _exit(7); }
int main(void) { signal(SIGTERM, leave); kill(getppid(), SIGTERM); sleep(20); }
END
exits 7 psicc --run waits.c
nothing_is_left
