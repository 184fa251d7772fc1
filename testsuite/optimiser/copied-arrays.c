// A copy of a struct does not make vectors of an array in it, which unrolling then cuts into scalars.
// emit: -O2 --emit=ir -fno-tree-slp-vectorize
// check: function @best(
// check-not: insert
// check: return
struct filter {
    int history[4];
};

void best(struct filter *state, const int *samples, int n) {
    struct filter kept, trial = *state;
    for (int k = 0; k < n; k++) {
        int sum = samples[k];
        for (int i = 0; i < 4; i++) sum = sum * 3 + trial.history[i];
        trial.history[1] = sum, trial.history[2] ^= sum;
        if (sum & 64) kept = trial;
    }
    *state = kept;
}
