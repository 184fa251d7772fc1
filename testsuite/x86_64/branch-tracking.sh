# The attributes that exempt a function from control-flow protection, or add a mark after its calls.
. "$HERE/../driver/inputs/common.sh"
cat > a.c <<'END'
typedef int (*Untracked)(void) __attribute__((nocf_check));
int switches(void) __attribute__((indirect_return));
int switches(void);
__attribute__((nocf_check)) int unmarked(void) { return 3; }
int calls(Untracked f) { return f(); }
int resumes(void) { return switches(); }
END
cat > main.c <<'END'
int unmarked(void), calls(int (*)(void)), resumes(void);
int switches(void) { return 4; }
int main(void) { return calls(unmarked) + resumes() != 7; }
END
for level in -O0 -O2; do
    psicc -fverify $level -fcf-protection -Werror -c a.c
    for name in unmarked calls resumes; do objdump -d --disassemble=$name a.o > $name; done
    lacks endbr64 unmarked
    grep 'notrack call' calls
    grep -A1 -w call resumes | grep endbr64
    psicc a.o main.c -o main
    ./main
done
psicc -c a.c 2> messages
grep "'nocf_check' is ignored" messages
echo 'int f(void) __attribute__((nocf_check)), (*tracked)(void) = f;' > b.c
if psicc -fcf-protection -Werror -c b.c; then exit 1; fi
