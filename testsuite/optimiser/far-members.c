// Two members do not alias however far into their struct they lie.
// emit: -O2 --emit=ir
// check-count-1: load
struct tables { int first[40000], second[40000], third[40000]; };

int twice(struct tables *t, int i, int j) {
    int before = t->second[i];
    t->third[j] = 1;
    return before + t->second[i];
}
