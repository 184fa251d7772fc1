void storage(void) { static void inner(void) {} } // error: invalid storage class
void promised(void) { auto void never(void); }    // error: declared but never defined
void hidden(void) {
    void inner(void) { goto out; } // error: undeclared label
    inner();
out:;
}
void moving(int n) {
    int inner(void) { return n; }
    static int (*kept)(void) = inner; // error: must be a constant
}
