# needs: ar
# Damaged ST231 objects, archives, executables and linker scripts get an error, and never a panic or a hang.
old=$HERE/../released/inputs/0.1.0
ar rcD library.a "$old/st231.o"
psi-random --timeout 60 mutate 0:200 "$old"/st231{,x}.o library.a -- psicc --target=st231-elf -mcpu=st231x {}
psi-random --timeout 60 mutate 0:50 "$old/st231.elf" -- psi-sim --disassemble {}

psicc --target=st231-elf -nostdlib "$HERE/inputs/st231.s" -T "$HERE/inputs/board.ld"
psi-random --timeout 60 mutate 0:200 "$HERE/inputs/board.ld" -- \
    psicc --target=st231-elf -nostdlib "$HERE/inputs/st231.s" -T {}
