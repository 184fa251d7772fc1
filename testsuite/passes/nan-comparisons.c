// A comparison with a constant NaN has one outcome, unless the program watches the exceptions.
// emit: -O2 --emit=ir
// check-not: fcmp
// emit: -O2 -frounding-math --emit=ir
// check: fcmp
const double unknown = __builtin_nan("");
int is_beyond(double x) { return unknown < x || x >= unknown; }
