# Objects and archives link as they do with a system linker, and what is wrong is named.
cc="psicc --target=st231-elf"
echo 'int answer(void); extern int started; int main(void) { return answer() + started; }' > main.c
echo 'int started; int answer(void) { return 40; }' > answer.c
echo 'extern int started; __attribute__((constructor)) static void start(void) { started = 2; }' > start.c
$cc -c main.c answer.c start.c
status_of() { $cc "$@" -o program && { psi-sim program || echo $?; }; }

mkdir lib
ar rcs lib/libboth.a answer.o start.o
ar rcsT lib/libthin.a answer.o
test "$(status_of main.o -Llib -lboth -lm)" = 40
test "$(status_of lib/libthin.a main.o)" = 40
test "$(status_of main.o -Wl,--whole-archive lib/libboth.a -Wl,--no-whole-archive)" = 42
readelf --file-header program | grep -q 'Type: *EXEC'

refused() { if $cc "${@:2}" -o refused 2> messages; then false; else grep -q "$1" messages && test ! -e refused; fi; }
refused 'undefined reference to `answer`, in `main` of .*main.c' main.c
refused 'multiple definition of `answer`: in answer.o.* and in' main.o answer.o answer.c
psicc -c answer.c -o host.o
refused 'host.o is not an ST231 object' main.o host.o
