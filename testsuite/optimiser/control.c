// Threading, tables and tail calls.
// emit: -O2 --emit=ir
// tests-pass: recursion fsm-thread tail-calls thread tables
int source(void);
void effect(int);

static int checked(int x) {
    if (x < 0) {
        effect(x);
        return -1;
    }
    effect(0);
    return 0;
}

// check: @threaded(
// check-count-1: branch
// check: @tabulated(
// check-not: switch
// check: load i8
void threaded(int x) {
    if (checked(x) != 0)
        effect(1);
}

int tabulated(int x) {
    switch (x) {
    case 1: return 31;
    case 2: return 28;
    case 4: return 30;
    case 5: return -1;
    default: return 0;
    }
}

// check: @state_machine(
// check-not: switch
// check: @factorial(
// check-not: call
// check: @forwards(
// check: tail
void state_machine(void) {
    for (int state = 0, c; (c = source());)
        switch (state) {
        case 0: state = c == '"' ? 1 : 0; effect(0); break;
        case 1: if (c == '\\') state = 2; else if (c == '"') state = 3; break;
        case 2: effect(c); state = 1; break;
        case 3: effect(3); state = 0; break;
        }
}

long factorial(long n) { return n < 2 ? 1 : n * factorial(n - 1); }

void forwards(int x) { effect(x + 1); }
