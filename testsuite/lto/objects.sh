# Objects that are damaged, are from a later version, or have been through other tools.
. "$HERE/inputs/common.sh"
psicc -O2 -g -flto -c main.c lib.c
start=$(grep -obUa psicc-ir lib.o | cut -d: -f1)
# altered OFFSET: a copy of lib.o with another byte so far into its stored module.
altered() { cp lib.o altered.o; printf '\x7f' | dd of=altered.o bs=1 seek=$((start + $1)) conv=notrunc status=none; }
altered 40
fails "'altered.o' is damaged" psicc main.o altered.o
ar rc altered.a altered.o
fails "'altered.a(altered.o)' is damaged" psicc main.o altered.a
altered 8
fails "'altered.o' is from a later psicc" psicc main.o altered.o

strip --strip-unneeded lib.o -o stripped.o
quietly psicc -flto main.o stripped.o
is_whole a.out

# The machine code is what those tools have worked on, so that is what is linked.
echo 'int extra(void) { return 0; }' > extra.c
psicc -c extra.c
objcopy --redefine-sym unused=extra lib.o renamed.o
ld -r lib.o extra.o -o mixed.o
ld -r lib.o main.o -o joined.o
for inputs in 'main.o renamed.o' 'main.o mixed.o' 'joined.o extra.o'; do
    exits 0 psicc -flto $inputs
    grep -F 'another tool has changed it' messages.txt
    ./a.out
    defines a.out extra
done

# A file with assembly at file scope is compiled by itself, and what that names is kept.
echo '__asm__(".text\n.globl jump\njump: jmp unused");' > assembly.c
quietly psicc -O2 -flto main.o lib.o assembly.c
defines a.out unused
