# Damaged C gets an error, and never a panic or a hang. What is still valid goes through the whole compiler.
psicc -w -fverify -O2 -c "$HERE/inputs/syntax.c"
psi-random --timeout 60 mutate 0:400 "$HERE/inputs/syntax.c" -- psicc -w -fverify -O2 -c {}
