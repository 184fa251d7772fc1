// Expressions and declarations whose form shows a mistake, each beside one that is as it should be.
// flags: -Wall -Wextra -O2
struct pair { int a, b; } pairs[] = {{1, 2}, {0}, {1}}; // warning: 'b' has no initializer
enum fruit { APPLE };
enum tool { SAW };
int ask(int);

void order(struct pair *p, int *a, int i, int j) {
    p->a = p->a++;       // warning: no defined order
    a[ask(i++)] = i;     // warning: no defined order
    i ^= j ^= i ^= j;    // warning: no defined order
    i = ask(i++);
    p->a = p->b++;
    a[0] = (i++, i);
}
void only_set(int i) {
    int written[4], read[4], lent[2][2]; // warning: 'written' is set but never read
    written[i] = read[i] = lent[i][0] = 1;
    ask(read[0] + *lent[1]);
}
int operators(int x, unsigned char byte, _Bool *truth) {
    x |= 7 & ~1;
    *truth = x * 3;            // warning: used as a condition
    x += x << 1 + 2;           // warning: sum inside a shift
    x += APPLE == SAW;         // warning: different types
    x += ~byte == 5;           // warning: always differ
    x += byte == -1;           // warning: always false
    if (x) for (;;) if (ask(x)) x++; else break; // warning: belongs to the inner
    if (x) for (;;) { if (ask(x)) x++; else break; }
    return x;
}
int punned(long whole, struct pair *p) {
    return ((struct pair *)&whole)->a // warning: is accessed as
         + *(unsigned *)&p->a + *(char *)&whole;
}
long (*wider)(int) = (long (*)(int))ask; // warning: incompatible function types
unsigned (*alike)(unsigned) = (unsigned (*)(unsigned))ask;
__attribute__((pure)) void nothing(void);   // warning: return a value
__attribute__((nonnull(1))) int number(int); // warning: not a pointer
typedef int judge(int three[3]);
static judge odd;
static int odd(int three[3]) { return !(three[0] & 1) == !0; }
judge *chosen = odd;
#define AND_THEN(statement) statement; ask(0)
void passed(int x) { AND_THEN(if (x) ask(1)); }
