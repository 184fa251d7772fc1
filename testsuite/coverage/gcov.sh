# needs: gcc gcov
# gcov gives psicc's builds, at any level, the line counts that it gives gcc's unoptimised one.
. "$HERE/../driver/inputs/common.sh"
cp "$HERE/inputs/walk.c" .
counts() { gcov -t "$1" | grep -E '^ *[0-9#]+\*?:' | tr -d '*' | cut -d: -f1,2; }
gcc --coverage walk.c -o reference
./reference
counts reference-walk.gcda > expected
for flags in '--coverage' '-coverage -O2 -g -fverify' '-fprofile-arcs -ftest-coverage -fprofile-update=atomic -O1 -flto'; do
    rm -f walk.gc*
    psicc $flags -fkeep-static-functions -c walk.c
    psicc $flags walk.o
    ./a.out
    counts walk.gcda > found
    diff expected found
done
gcov -b -t walk.gcda > report
grep -q 'function classify called 19 returned 100%' report
grep -q '^branch ' report

# Runs add up, and a command that links names the files as gcc does.
psicc --coverage -fprofile-abs-path walk.c
./a.out
./a.out
gcov -b -t a-walk.gcda > report
grep -q 'function classify called 38' report
grep -q "Source:$PWD/walk.c" report
psicc --coverage -fno-profile-arcs -fno-profile-abs-path walk.c -o notes
./notes
test -e notes-walk.gcno
test ! -e notes-walk.gcda
psicc --coverage -fno-test-coverage walk.c -o counts
test ! -e counts-walk.gcno
fails 'cannot write counts' psicc --coverage --target=st231-elf hello.c
