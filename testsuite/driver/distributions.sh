# The default flags of Debian and of Fedora, with spec files of the kinds that they use.
# needs: readelf
. "$HERE/inputs/common.sh"
cat > copy.c <<'END'
#include <stdio.h>
#include <string.h>
int main(int count, char **words) { char name[300]; strcpy(name, words[0]); return printf("%d %s\n", count, name) < 0; }
END
is_hardened() {
    "./$1"
    readelf -Whdn --dyn-syms "$1" > found.txt
    grep 'Type: *DYN' found.txt
    grep BIND_NOW found.txt
    grep __stack_chk_fail found.txt
    grep __strcpy_chk found.txt
}
psicc -g -O2 -Werror=implicit-function-declaration -ffile-prefix-map="$PWD"=. -fstack-protector-strong -fstack-clash-protection \
    -Wformat -Werror=format-security -fcf-protection -Wdate-time -D_FORTIFY_SOURCE=2 -Wl,-z,relro -Wl,-z,now copy.c -o debian 2> messages.txt
test ! -s messages.txt
is_hardened debian

printf '*cc1_options:\n+ %%{!r:%%{!fpic:%%{!fPIC:%%{!fno-pic:-fPIE}}}}\n' > compile.specs
printf '*self_spec:\n+ %%{!static:%%{!shared:%%{!r:-pie}}}\n' > link.specs
printf '*cc1_options:\n+ %%{!fno-use-annobin:%%{!iplugindir*:%%:find-plugindir()} -fplugin=annobin}\n' > plugin.specs
cat > notes.specs <<'END'
*link:
+ --package-metadata={\"name\":\"%:getenv(NAME \",\"version\":\"%:getenv(VERSION \"}))
END
NAME='two words' VERSION=1.2 psicc -O2 -flto=auto -ffat-lto-objects -fexceptions -g -grecord-gcc-switches -pipe -Wall \
    -Werror=format-security -Wp,-U_FORTIFY_SOURCE,-D_FORTIFY_SOURCE=3 -Wp,-D_GLIBCXX_ASSERTIONS -specs=compile.specs \
    -fstack-protector-strong -specs=plugin.specs -m64 -march=x86-64 -mtune=generic -fasynchronous-unwind-tables \
    -fstack-clash-protection -fcf-protection -mtls-dialect=gnu2 -fno-omit-frame-pointer -mno-omit-leaf-frame-pointer \
    -Wl,-z,relro -Wl,--as-needed -Wl,-z,now -specs=link.specs -Wl,--build-id=sha1 -specs=notes.specs copy.c -o fedora 2> messages.txt
grep "'-fplugin=annobin' has no effect" messages.txt
is_hardened fedora
grep -F '{"name":"two words","version":"1.2"}' found.txt
fails "of 'NAME', which is not set" psicc -specs=notes.specs copy.c
