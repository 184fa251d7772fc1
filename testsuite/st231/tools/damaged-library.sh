# A stored C library that was cut short or changed is built again. Another's file is named and left alone.
. "$HERE/inputs/checks.sh"
echo 'int puts(const char *); int main(void) { puts("whole"); }' > main.c
export PSICC_ST231_RUNTIME=$PWD/libc.a
$cc main.c -o program
cp libc.a whole.a
truncate -s 9000 libc.a
$cc main.c -o program
cmp libc.a whole.a
echo 'not an archive' > libc.a
refused "$PWD/libc.a is not" main.c
grep 'not an archive' libc.a
