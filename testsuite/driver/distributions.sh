# The default flags of Debian and Fedora build a program without a message.
. "$HERE/inputs/common.sh"
psicc -g -O2 "-ffile-prefix-map=$PWD=." -fstack-protector-strong -fstack-clash-protection -Wformat \
    -Werror=format-security -Werror=implicit-function-declaration -fcf-protection -Wdate-time -D_FORTIFY_SOURCE=2 \
    -Wl,-z,relro hello.c 2> messages.txt
test ! -s messages.txt
test "$(./a.out)" = hello

psicc -O2 -flto=auto -ffat-lto-objects -fexceptions -g -grecord-gcc-switches -pipe -Wall -Werror=format-security \
    -Wp,-U_FORTIFY_SOURCE,-D_FORTIFY_SOURCE=3 -Wp,-D_GLIBCXX_ASSERTIONS -fstack-protector-strong -m64 -march=x86-64 \
    -mtune=generic -fasynchronous-unwind-tables -fstack-clash-protection -fcf-protection -mtls-dialect=gnu2 \
    -fno-omit-frame-pointer -mno-omit-leaf-frame-pointer -Wl,-z,relro -Wl,--as-needed -Wl,-z,now hello.c 2> messages.txt
test ! -s messages.txt
test "$(./a.out)" = hello
