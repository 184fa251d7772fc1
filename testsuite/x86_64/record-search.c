// The search for the index of an extremum keeps its branch, since a conditional move would chain the loads.
// emit: -O2 -S
// check: highest:
// check-not: cmov
// check: .size
int highest(const int *values, int count) {
    int best = 0;
    for (int i = 1; i < count; i++)
        if (values[i] > values[best]) best = i;
    return best;
}
