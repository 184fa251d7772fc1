# What each flag of linking puts on the linker's command line. linking.sh runs what comes of the main ones.
. "$HERE/inputs/common.sh"
line() { psicc -### hello.c "$@" 2>&1 | grep '^ ld' > line.txt; }
adds() { line; lacks "$1" line.txt; line "${@:2}"; grep -E -- "$1" line.txt; }
drops() { line; grep -E -- "$1" line.txt; line "${@:2}"; lacks "$1" line.txt; }

adds ' -lz ' -l z
for flag in -L --library-directory; do adds ' -Lfolder ' $flag folder; done
adds ' a b c ' -Wl,a,b -Xlinker c
for flag in -shared --shared; do adds ' -shared ' $flag; done
for flag in -static --static; do adds ' -static .*crtbeginT' $flag; done
adds ' -static -pie .*rcrt1' -static-pie
drops ' -pie ' -no-pie
line -fno-pie -pie
grep -e ' -pie ' line.txt
adds ' -r ' -r
adds ' -s ' -s
for flag in -rdynamic -export-dynamic; do adds ' --export-dynamic ' $flag; done
adds ' -lpthread ' -pthread
drops 'crt| -lc ' -nostdlib
drops crt -nostartfiles
drops ' -lc | -lgcc ' -nodefaultlibs
drops ' -lc ' -nolibc
drops -lgcc_s -static-libgcc
line -static-libgcc -shared-libgcc
grep -e -lgcc_s line.txt
adds '^ ld.gold ' -fuse-ld=gold
adds ' -T script -u name -z now -e start ' -T script -u name -z now -e start
