// `fabs` of a float is taken before the conversion, so the arithmetic round it can stay in floats.
// emit: -O2 --emit=ir
// check-not: f64
float excess(float x, float limit) { return __builtin_fabs(x) - limit; }
