# Objects of `-flto` in version 1 of their format are still optimised together, whichever build wrote them.
old=$HERE/inputs/lto-1
psicc -flto -fno-lto-incremental "$old/main.o" "$old/shapes.o" -o program 2> messages
test ! -s messages
./program
objdump --disassemble=main program > main.s
test "$(grep -c call main.s)" = 0

# Each also works with an object of today, which passes the struct as words where they pass it as a copy.
psicc -O2 -flto -c "$old/main.c" "$old/shapes.c"
psicc -flto -fno-lto-incremental "$old/main.o" shapes.o -o old-caller
./old-caller
psicc -flto -fno-lto-incremental main.o "$old/shapes.o" -o old-callee
./old-callee
