# Each header of the C library that gcc compiles alone compiles without a message, fortified too.
# needs: dpkg gcc
set +x
count=0
for header in $(dpkg -L libc6-dev | sed -n 's|^/usr/include/\(x86_64-linux-gnu/\)\?\(.*\.h\)$|\2|p' | grep -v '^bits/'); do
    echo "#include <$header>" > unit.c
    for flags in '' '-D_GNU_SOURCE -O2 -D_FORTIFY_SOURCE=2'; do
        psicc -c -Wall -Wextra -Werror $flags unit.c 2> messages && count=$((count + 1)) && continue
        if gcc -fsyntax-only -Werror $flags unit.c 2> /dev/null; then cat messages; exit 1; fi
    done
done
test $count -gt 400
