# The object is the same for any number of threads, and only the tokens that make can spare are taken.
# needs: make
for n in $(seq 600); do
    echo "int f$n(int *p, int n) { int s = $n; while (n--) s = s * p[n] + (s >> 3 ^ p[n + 1]) - (n & s ? p[2] : p[3]); return s; }"
done > many.c
psicc -O2 -c many.c -fthreads=1 -o one.o
psicc -O2 -c many.c -fthreads=5 -o five.o
cmp one.o five.o

printf 'shared.o:; +psicc -O2 -c many.c -o $@\n' > Makefile
make -j3 2> messages.txt
test ! -s messages.txt
cmp one.o shared.o

# The other job holds the second token until psicc has finished.
cat > Makefile <<'END'
all: other compile
other:; touch started; until test -e finished; do sleep 0.05; done
compile:; +until test -e started; do sleep 0.05; done; psicc -v -O2 -c many.c 2> threads.txt; touch finished
END
make -j2
grep 'threads: 1$' threads.txt
rm started finished
make -j3
psicc -v -O2 -c many.c 2> unlimited.txt
grep 'threads: 2$' threads.txt || grep 'threads: 1$' unlimited.txt
