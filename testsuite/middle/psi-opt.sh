cat > hello.ir <<'IR'
psi-ir 1
function @printf
object @format private = constant 4 "%d\0a"
function @main() -> i32 {
start:
  x = mul i32 6, 7
  n = call i32 @printf(@format, x, ...)
  return n
}
IR
status=0
psi-opt hello.ir --interpret > output || status=$?
test $status = 3
test "$(cat output)" = 42

psi-opt hello.ir -O2 | psi-opt - | grep -q 'i32 42'

refused() { status=0; psi-opt "$@" 2> messages || status=$?; test $status = 1; }
refused hello.ir --passes=nothing
grep -q 'there is no pass `nothing`' messages
sed 's/mul i32/fmul i32/' hello.ir > broken.ir
refused broken.ir
grep -q 'the types do not fit' messages
