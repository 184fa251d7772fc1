# -ftime-report names the stages, their passes and the slowest function, and its shares add up.
. "$HERE/inputs/common.sh"
psicc -O2 -ftime-report hello.c -o hello 2> report.txt
for row in 'front end' '  parse' optimiser '  gvn' 'back end' '  select' '  emit' '  link' '  main'; do
    grep -E "^$row +[0-9.]+ ms +[0-9.]+%$" report.txt
done
awk '/^total/ { exit !(stages > 99.5 && stages < 100.5) } /^[a-z]/ { stages += $NF }' report.txt
grep 'elapsed.*MiB' report.txt
