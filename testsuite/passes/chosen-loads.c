// emit: -O2 --emit=ir
// tests-pass: chosen-loads

// The lesser child's key is chosen, and not loaded a second time.
// check: @descend(
// check-count-2: load
// check: return
long descend(const int *keys, long count) {
    long at = 0, sum = 0;
    while (at < count) {
        long near = at + 1, far = at + count;
        at = keys[far] < keys[near] ? far : near;
        sum += keys[at];
    }
    return sum;
}
