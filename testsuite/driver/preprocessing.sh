# The preprocessor's flags, and its variables of the environment.
. "$HERE/inputs/common.sh"
export XDG_CACHE_HOME=$PWD/cache
# gives TEXT SOURCE FLAGS...: the listing of SOURCE is TEXT, white space aside.
gives() { printf '%b\n' "$2" > a.c; test "$(psicc -E -P a.c "${@:3}" | tr -s ' \n' ' ' | sed 's/^ //; s/ $//')" = "$1"; }
mkdir -p one two root/usr/include
echo one > one/x.h
echo two > two/x.h
echo rooted > root/usr/include/x.h
printf '#define M 7\ntext\n' > m.h

gives '1 2 C' 'A B C' -DA --define-macro B=2 -DC -UC
gives A A -DA --undefine-macro=A
gives 'A __x86_64__' 'A __x86_64__' -undef
gives '1 2' 'A B' -Wp,-DA,-DB=2
gives 1 A -Xpreprocessor -D -Xpreprocessor A
for flag in -include --include; do gives 'text 7' M $flag m.h; done
for flag in -imacros --imacros; do gives 7 M $flag m.h; done
for flag in -trigraphs --trigraphs; do gives '[' '??(' $flag; done
gives 'a$b' '#define a 1\na$b'
gives '1$b' '#define a 1\na$b' -fno-dollars-in-identifiers
gives 'A' A -DA -fpreprocessed
gives '"b.c"' __FILE__ -fmacro-prefix-map=a=b
gives '"b.c"' __FILE__ -ffile-prefix-map=a=b
gives '199409L' __STDC_VERSION__ -std=iso9899:199409

for flag in -I -isystem -idirafter --include-directory --include-directory-after; do gives one '#include <x.h>' $flag one; done
gives two '#include <x.h>' -isystem one -I two
gives 'one two' '#include "x.h"\n#include <x.h>' -iquote one -I two
echo beside > x.h
gives 'one two' '#include "x.h"\n#include <x.h>' -Ione -I- -Itwo
gives two '#include <x.h>' -iprefix t -iwithprefix wo
gives two '#include <x.h>' -isystem one -iprefix t -iwithprefixbefore wo
gives rooted '#include <x.h>' -isysroot root
gives rooted '#include <x.h>' -nostdinc --sysroot=root -I=usr/include
gives 0 '#if !__has_include(<stddef.h>)\n0\n#endif' --no-standard-includes
gives one '#define FOLDER one/\n#define NAME x.h\n#define IN(f, n) < f n >\n#include IN(FOLDER, NAME)' -I.
echo blank > 'a b.h'
gives blank '#define HEADER <a b.h>\n#include HEADER' -I.
echo '#include "a.c"' > a.c
fails 'more than 3 deep' psicc -E a.c -fmax-include-depth=3

printf '#define a 1\na\n' > a.c
psicc -E -dD a.c | grep -x '#define a 1'
psicc -E -dM a.c | grep -x '#define a 1'
psicc -E -dN a.c | grep -x '#define a'
gives '#include <x.h> one' '#include <x.h>' -Ione -dI
gives '#ident "text"' '#ident "text"'
test "$(echo a | psicc -E --no-line-commands -)" = a

# Comments stay where they were, but not those of directives and of skipped groups.
for flag in -C --comments; do
    gives '/* a */ x /* b */ 1 // c y' '#define M 1 /* no */\n/* a */ x /* b */ M // c\n#if 0\n/* no */\n#endif\ny' $flag -ffreestanding
done
printf '/* one\ntwo */ int a; // three\n#define F(x) x\nint F(/* four */ b // five\n); _Static_assert(__LINE__ == 5, "");\nint c = ;\n' > a.c
psicc -E -C a.c -o a.i
fails 'a.c:6:' psicc -c a.i
test "$(grep -c error: messages.txt)" = 1

echo '#include "two/x.h"' > one/y.h
printf '#pragma once\n#include <one/y.h>\n' > z.h
echo '#include "z.h"' > a.c
for flag in -H --trace-includes; do
    psicc -E -I. a.c $flag 2> tree.txt > /dev/null
    test "$(head -4 tree.txt | xargs)" = '. z.h .. ./one/y.h ... ./two/x.h Multiple include guards may be useful for:'
done

# A line marker names a file that exists, or none.
echo '#include <stdio.h>' > a.c
for target in x86_64-linux-gnu st231-elf; do
    psicc --target=$target -E a.c | sed -n 's/^# [0-9]* "\(.*\)".*/\1/p' | grep -vx -e '<built-in>' -e '<command-line>' | xargs ls
done
psicc -H -fsyntax-only a.c 2>&1 | sed -n 's/^\.\.* //p' | xargs ls

printf '__TIMESTAMP__\n#pragma GCC dependency "m.h" run the generator\n' > a.c
TZ=UTC touch -d '2001-02-03 04:05:06' a.c
test "$(TZ=UTC psicc -E -P a.c 2> messages.txt)" = '"Sat Feb  3 04:05:06 2001"'
grep "older than 'm.h' run the generator" messages.txt
echo __TIME__ > a.c
for epoch in '' -1 2024-01-01 253402300800; do SOURCE_DATE_EPOCH=$epoch fails SOURCE_DATE_EPOCH psicc -E a.c; done
SOURCE_DATE_EPOCH=never psicc -c hello.c

echo 'int named;' > a.c
psicc -E -fworking-directory a.c -o a.i
test "$(sed -n 2p a.i)" = "# 1 \"$(pwd -P)//\""
psicc -c a.i
test "$(psicc -E -fworking-directory -fno-working-directory a.c | grep -c '//"')" = 0

# libtool drops -fPIC if the messages with it differ from those without.
echo 'int x;' > quiet.c
psicc -U__DATE__ -c quiet.c 2> plain.txt
psicc -fPIC -DPIC -U__DATE__ -c quiet.c 2> pic.txt
grep '^<command-line>: warning' plain.txt
cmp plain.txt pic.txt

# What is read before the main file is not included by it, or tools such as cproto would copy those includes.
echo 'int first;' > first.h
printf '#include "first.h"\n' > opens.c
psicc -ffreestanding -E -include first.h opens.c | sed -n 's/^# [0-9]* //p' | tr -d '"' | paste -sd, > markers.txt
grep -x 'opens.c,<built-in>,<command-line>,first.h 1,<command-line> 2,opens.c,first.h 1,opens.c 2' markers.txt
