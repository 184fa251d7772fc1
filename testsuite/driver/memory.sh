# A lack of memory or stack is an error that names the file, and more memory never does worse.
. "$HERE/inputs/common.sh"
within() { (ulimit -c 0 -v $(($1 << 10)); "${@:2}"); }
printf 'char data[] = {\n#embed "/dev/zero" limit(900000000)\n};\n' > big.c
fails 'psicc: error: big.c: out of memory' within 400 psicc -c big.c
test ! -e big.o
for mebibytes in 300 1050 1100 1150 1200; do within $mebibytes psicc -O2 -fthreads=2 -c hello.c; done

# This much nesting is allowed, but not on so small a stack.
(echo -n 'int f(int x) { return '; seq -f 'x ? %g :' 49000; echo '0; }') > deep.c
if ! within 160 psicc -c deep.c 2> messages.txt; then grep 'psicc: error: deep.c: out of memory' messages.txt; fi
