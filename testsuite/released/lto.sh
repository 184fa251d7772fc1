# Objects of `-flto` in version 1 of their format are still optimised together, whichever build wrote them.
old=$HERE/inputs/lto-1
psicc -flto -fno-lto-incremental "$old/main.o" "$old/shapes.o" -o program 2> messages
test ! -s messages
./program
objdump --disassemble=main program > main.s
test "$(grep -c call main.s)" = 0

# One of them also works with an object of today.
psicc -O2 -flto -c "$old/shapes.c"
psicc -flto -fno-lto-incremental "$old/main.o" shapes.o -o mixed
./mixed
