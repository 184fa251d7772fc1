// The machine IR shows the instructions that it stands for.
// emit: -O2 --emit=mir
// check: cmp.q {{v[0-9]+:[a-z]+}}, [@limit]; j{{[a-z]+}} b{{[0-9]}}
// check: = call @report uses {{v[0-9]+}}:rdi
long limit, report(long);
long check(long n) { return n > limit ? report(n) + 1 : 0; }
