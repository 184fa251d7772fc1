// emit: -O2 --emit=ir
// tests-pass: unfold

// Each of the two calls has become a copy of the body, with two calls of its own.
// check: function @tree(
// check: call i32 @tree
// check: call i32 @tree
// check: call i32 @tree
// check: call i32 @tree
int tree(int n) { return n < 2 ? n : tree(n - 1) * tree(n - 2) + 1; }
