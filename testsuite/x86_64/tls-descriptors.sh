# Thread-locals of a shared library, found through descriptors.
echo '_Thread_local int shown[2] = {1, 2}; static _Thread_local int own = 4; int next(void) { return shown[1]++ + own++; }' >l.c
echo 'int next(void); int main(void) { next(); return next() != 8; }' >m.c
psicc -O2 -fPIC -mtls-dialect=gnu2 -c l.c
objdump -r l.o | grep TLSDESC_CALL
psicc -O2 -fPIC -mtls-dialect=gnu2 -S l.c
for input in l.o l.s; do
    psicc -shared $input -o libl.so
    psicc m.c ./libl.so -o m
    ./m
    psicc m.c $input -o m
    ./m
done
