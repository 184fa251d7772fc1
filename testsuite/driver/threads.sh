# The object is the same for any number of threads, and make gets its tokens back.
# needs: make
for n in $(seq 400); do
    echo "int f$n(int *p, int n) { int s = $n; while (n--) s = s * p[n] + (s >> 3 ^ p[n + 1]) - (n & s ? p[2] : p[3]); return s; }"
done > many.c
psicc -O2 -c many.c -fthreads=1 -o one.o
psicc -O2 -c many.c -fthreads=5 -o five.o
cmp one.o five.o

printf 'shared.o:; +psicc -O2 -c many.c -o $@\n' > Makefile
make -j3 2> messages.txt
test ! -s messages.txt
cmp one.o shared.o
