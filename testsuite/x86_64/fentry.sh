# The forms of the call that -pg makes, as a tracer needs them.
. "$HERE/../driver/inputs/common.sh"
cat > a.c <<'END'
long sum(long a, long b) { return a + b; }
__attribute__((fentry_name("other"), fentry_section("others"))) long twice(long a) { return 2 * a; }
__attribute__((no_instrument_function)) long quiet(long a) { return a; }
END
cat > main.c <<'END'
long sum(long, long), twice(long), quiet(long);
long calls, other_calls;
char *came_from, *caller;
extern char *__start___mcount_loc[], *__stop___mcount_loc[], *__start_others[];
asm(".text; .globl __fentry__, mcount, other;"
    "mcount: mov 8(%rbp), %r11; mov %r11, caller(%rip);"
    "__fentry__: incq calls(%rip); mov (%rsp), %r11; mov %r11, came_from(%rip); ret;"
    "other: incq other_calls(%rip); ret");
int main(void) {
  if (sum(twice(2), quiet(1)) != 5 || __stop___mcount_loc - __start___mcount_loc != 1) return 1;
  if (calls != CALLS || other_calls != CALLS || (CALLS && came_from != __start___mcount_loc[0] + 5)) return 2;
  if (FIRST) return __start___mcount_loc[0] != (char *)sum || __start_others[0] != (char *)twice;
  return caller < (char *)main || caller > (char *)main + 300;
}
END
try() {
    psicc -fverify -O2 -pg -mrecord-mcount -fno-pie -c a.c "${@:3}"
    psicc -no-pie -DCALLS=$1 -DFIRST=$2 a.o main.c -o main
    ./main
}
try 1 1 -mfentry
try 1 0 -mno-fentry
try 0 1 -mfentry -mnop-mcount
psicc -O2 -pg -mfentry -mfentry-name=mine -mfentry-section=list -mno-nop-mcount -mno-record-mcount -fPIC -S a.c
grep 'call \*mine@GOTPCREL' a.s
grep 'section list' a.s
psicc -O2 -mfentry -S a.c
lacks call a.s
