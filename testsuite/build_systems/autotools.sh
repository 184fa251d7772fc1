# needs: autoreconf automake libtoolize make
. "$HERE/inputs/common.sh"
autoreconf --install
./configure CFLAGS='-g -O2 -flto' > configure.txt
for finding in 'size of long... 8' 'for strdup... yes' 'no_such_function... no' 'no_such_header.h... no' 'of psicc... gcc3'; do
    grep -F "$finding" configure.txt
done
builds_and_rebuilds ./program make check
test -f .libs/libanswer.so -a -f .libs/libanswer.a
