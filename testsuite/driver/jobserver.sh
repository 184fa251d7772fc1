# A signal does not cost make the tokens that psicc has borrowed.
# needs: python3 nproc
test "$(nproc)" -gt 1 || exit 0
for n in $(seq 2000); do echo "int f$n(int *p, int n) { int s = 0; while (n--) s += p[n] * $n; return s; }"; done > big.c
python3 - <<'END'
import os, select, subprocess, time
reader, writer = os.pipe()
os.write(writer, b"+")
has_token = lambda: bool(select.select([reader], [], [], 0)[0])
environment = dict(os.environ, MAKEFLAGS=f"-j2 --jobserver-auth={reader},{writer}")
psicc = subprocess.Popen(["psicc", "-O2", "-c", "big.c"], env=environment, pass_fds=(reader, writer))
while has_token():
    assert psicc.poll() is None
    time.sleep(0.001)
psicc.terminate()
psicc.wait()
assert os.read(reader, 2) == b"+" if has_token() else False
END
