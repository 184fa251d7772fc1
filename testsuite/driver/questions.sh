# The questions that build systems ask, and psicc's other names.
. "$HERE/inputs/common.sh"
psicc --help | grep '^Usage'
psicc --help=warnings | grep '^Usage'
psicc --version | grep '^psicc [0-9]'
psicc -v 2>&1 | tail -1 | grep '^gcc version 12\.2\.0 '
test "$(psicc -dumpmachine) $(psicc -print-multiarch)" = 'x86_64-linux-gnu x86_64-linux-gnu'
test "$(psicc -dumpversion) $(psicc -dumpfullversion)" = '12 12.2.0'
psicc -print-search-dirs | grep '^libraries: =/'
test -f "$(psicc -print-file-name=crt1.o)"
test -f "$(psicc --print-file-name=crt1.o)"
test -f "$(psicc -print-libgcc-file-name)"
test "$(psicc -print-prog-name=ld -fuse-ld=gold)" = ld.gold
test "$(psicc -print-sysroot --sysroot=/root)" = /root
test "$(psicc -print-multi-directory) $(psicc -print-multi-os-directory) $(psicc -print-multi-lib)" = '. ../lib .;'

test "$(psi-cc --run hello.c)" = hello
psicc --install-links=links
psicc --install-links=links
test "$(PATH=$PWD/links:$PATH gcc --run hello.c)" = hello
test -x links/x86_64-linux-gnu-gcc
rm links/cc
echo precious > links/cc
fails "cannot create 'links/cc'" psicc --install-links=links
test "$(cat links/cc)" = precious

# The manual's page is made of the table.
psicc --help=accepted > page.md
if [ -n "${PSICC_BLESS-}" ]; then cp page.md "$HERE/../../docs/accepted.md"; fi
diff page.md "$HERE/../../docs/accepted.md"
