# The flags that look inside the compiler.
. "$HERE/inputs/effects.sh"
unit 'static int g(int x) { return x + 1; } int f(int x) { return g(x) * 2; }'
base='-O2 -S'
adds call -fdisable-pass=inline
output -fno-verify -fdump-after=gvn 2>&1 | grep '; after gvn'
output -fview=f
grep -q '<html' output.f.html
output -fstats=figures.json
grep -q '"f"' figures.json
