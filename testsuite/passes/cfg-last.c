// emit: -O2 --emit=ir
// tests-pass: cfg-last

// Once no pass can learn from it, the branch to `unreachable` goes.
// check: @promised(
// check-not: branch
// check-not: unreachable
int promised(int x) {
    if (x < 0)
        __builtin_unreachable();
    return x + 1;
}
