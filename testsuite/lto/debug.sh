# A debugger sees through a call that was inlined from another file.
# needs: gdb llvm-dwarfdump
. "$HERE/inputs/common.sh"
cat > point.c <<'END'
struct point { int x, y; };
volatile int sink;
static void note(int value) { sink = value; }
int area(const struct point *corner) {
    note(corner->x);
    return corner->x * corner->y;
}
END
cat > user.c <<'END'
struct point { int x, y; } place = {6, 7}, *volatile where = &place;
int area(const struct point *);
int main(void) { return area(where) != 42; }
END
psicc -O2 -g -flto -fverify point.c user.c
llvm-dwarfdump --verify --quiet a.out
code a.out main
lacks call code.txt
gdb -nx -batch -ex 'break note' -ex run -ex backtrace -ex 'print value' -ex 'print place' a.out > session.txt
grep -E '#1 +area \(.*point.c:5' session.txt
grep -E '#2 +main \(.*user.c:3' session.txt
grep -F '= 6' session.txt
grep -F '= {x = 6, y = 7}' session.txt

# Files with and without debug information go together.
for flags in '-g -g0' '-g0 -g'; do
    psicc -O2 -flto ${flags% *} -c point.c
    psicc -O2 -flto ${flags#* } -fverify point.o user.c
    ./a.out
done
