// A binary search that compares by a call keeps its branch. A choice that the next call does not wait for loses its own.
// emit: -O2 -S
// check: find:
// check-not: cmov
// check: .size
// check: last_above:
// check: cmov
int find(int (*compare)(int), int low, int high) {
    while (low <= high) {
        int middle = (low + high) >> 1, order = compare(middle);
        if (order == 0) return middle;
        if (order > 0) low = middle + 1;
        else high = middle - 1;
    }
    return -1;
}

int last_above(int (*compare)(int), int count) {
    int last = 0;
    for (int i = 0; i < count; i++)
        if (compare(i) > 0) last = i;
    return last;
}
