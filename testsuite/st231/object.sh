# The system's readelf understands an ST231 object, and psi-sim finds no illegal bundle in a whole program.
psicc --target=st231-elf -O2 -c "$HERE/calls.c" -o calls.o
readelf --file-header --relocs calls.o > described
grep -q 'Class: *ELF32' described
grep -q 'Machine:.*ST200' described
grep -q 'rela.text' described
psicc --target=st231-elf calls.o -o calls
psi-sim --disassemble calls > /dev/null
