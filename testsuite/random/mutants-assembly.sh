# Damaged assembly gets an error, and never a panic or a hang.
cat > inline.sh <<'S'
{ echo 'void f(void) { __asm__('; sed 's/.*/"&\\n"/' "$1"; echo '); }'; } | psicc -c -x c - -o inline.o
S
sh inline.sh "$HERE/inputs/x86_64.s"
psi-random --timeout 60 mutate 0:150 "$HERE/inputs/x86_64.s" -- sh "$PWD/inline.sh" {}

psicc --target=st231-elf -c "$HERE/inputs/st231.s"
psi-random --timeout 60 mutate 0:300 "$HERE/inputs/st231.s" -- psicc --target=st231-elf -g -c {}
