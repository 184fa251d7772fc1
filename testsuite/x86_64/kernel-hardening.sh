# The flags with which Linux places its canary and guards its branches.
. "$HERE/../driver/inputs/common.sh"
cat > a.c <<'END'
__attribute__((stack_protect)) int guarded(int (**table)(void)) { return table[1]() + 1; }
int jumps(int (**table)(void)) { return table[2](); }
END
cat > main.c <<'END'
long __stack_chk_guard = 77;
int guarded(int (**)(void)), jumps(int (**)(void));
static int five(void) { return 5; }
int main(void) { int (*table[])(void) = {0, five, five}; return guarded(table) + jumps(table) != 11; }
END
code() { psicc -fverify -O2 -S a.c "$@" && psicc -O2 -c a.c "$@"; }

code -fstack-protector-all -fstack-protector-explicit -mstack-protector-guard-reg=gs -mstack-protector-guard-offset=0x20
test "$(grep -c '%gs:32' a.s)" = 2
code -fno-pie -mcmodel=kernel -mstack-protector-guard=tls -mstack-protector-guard-symbol=per_cpu_canary
grep '%gs:per_cpu_canary(%rip)' a.s
for position in -fPIC -fno-pie; do
    code $position -mstack-protector-guard=global -mindirect-branch-register -mharden-sls=all
    lacks '%fs|\*[0-9]*\(' a.s
    grep -A1 'jmp.*\*%r' a.s | grep int3
    grep -A1 -w ret a.s | grep int3
    psicc -no-pie a.o main.c -o main
    ./main
done
code -mindirect-branch=thunk-extern -mindirect-branch-cs-prefix -mno-indirect-branch-register
objdump -d a.o | grep '2e e8'
