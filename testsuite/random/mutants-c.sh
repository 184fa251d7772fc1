# Damaged C gets an error, and never a panic or a hang. What is still valid goes through the whole compiler.
psi-random --timeout 60 mutate 0:150 "$HERE"/../{language,optimiser,constraints,preprocess}/*.c -- \
    psicc -w -fverify -O1 -c {}
