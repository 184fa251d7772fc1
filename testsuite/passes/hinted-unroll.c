// run: -O2
// emit: -O2 --emit=ir
// tests-pass: hinted-unroll
struct node { struct node *next; int value; };

// check: @total(
// check-count-3: as int
// check: return
__attribute__((noinline)) int total(struct node *list) {
    int sum = 0;
#pragma GCC unroll 3
    for (; list; list = list->next) sum += list->value;
    return sum;
}

int main(void) {
    struct node nodes[7];
    for (int i = 0; i < 7; i++) nodes[i] = (struct node){i ? &nodes[i - 1] : 0, i + 1};
    for (int i = 0; i < 7; i++)
        if (total(&nodes[i]) != (i + 1) * (i + 2) / 2) return 1;
}
