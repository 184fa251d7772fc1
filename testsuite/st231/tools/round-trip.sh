# Assembling what -S writes gives the code of -c, and the same program.
. "$HERE/inputs/checks.sh"
for flags in -O0 '-O2 -g' '-O2 -mcpu=st231x -falign-functions=32 -ffunction-sections -funwind-tables' '-Os -fmax-regs=8 -gdwarf-4'; do
    for name in calls frames integers speculation; do
        $cc $flags -c "$HERE/../$name.c" -o direct.o
        $cc $flags -S "$HERE/../$name.c" -o text.s
        $cc $flags -c text.s -o assembled.o
        for section in $(readelf --wide --sections direct.o | grep -o ' \.text[^ ]*'); do
            cmp <(bytes_of direct.o $section) <(bytes_of assembled.o $section)
        done
        for object in direct assembled; do
            $cc $object.o -o program
            psi-sim --perfect-caches --stats=$object.json program > $object.out
            readelf --debug-dump=info,frames-interp,decodedline program 2>&1 > $object.debug | cmp - /dev/null
        done
        cmp direct.out assembled.out
        # The counts of copies and spills survive too.
        cmp direct.json assembled.json
    done
done
