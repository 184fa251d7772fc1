# At -O0 a debugger sees everything, by whichever way the object was made.
# needs: gdb llvm-dwarfdump
. "$HERE/inputs/gdb.sh"
at() { echo "shapes.c:$(line shapes.c "$1")"; }

check() {
    llvm-dwarfdump --verify --quiet shapes
    debug shapes <<END
break $(at 'main: call')
break $(at 'sum: continue')
break old_style
run
info locals
print mine
print limit
print (int)UNNAMED
ptype struct shape
whatis box.corners[0]
step
next
next
next
print calls
backtrace
finish
continue
next
next
next
next
info locals
tbreak $(at 'sum: return')
continue
print squares
print aligned
continue
continue
END
    shows 'box = {corners = {{x = 1, y = 2}, {x = 4, y = 6}}, colour = GREEN, filled = 1, depth = -3, {ratio = 0.5, ' \
        '"box", next = 0x0, measure = ' '<area>}' 'wide = 1.25' 'turn = 1 + 2i' '"\004\005\006"}' 'done = true' \
        '$1 = 8' '$2 = 12' '$3 = 77' 'unsigned int filled : 1;' 'int (*measure)(struct shape, int, ...);' 'type = point' \
        "area (shape=..., scale=2) at $(at 'area: first')" 'int height' 'calls++' 'return width' '$4 = 41' \
        "#0  area (shape=..., scale=2) at $(at 'area: return')" "in main () at $(at 'main: call')" 'returned is $5 = 24' \
        'continue;' 'for (int i' 'if (i == 1)' 'int count =' 'squares[i] = count' 'count = 4' 'i = 2' 'aligned = 9' \
        '$6 = {0, 1, 4, 9}' '$7 = 9' "old_style (letter=97 'a', ratio=2.5)" 'exited normally'
}

psicc -fverify -g shapes.c -o shapes
check
psicc -g -S shapes.c
psicc shapes.s -o shapes
check
psicc -gdwarf-4 -fno-asynchronous-unwind-tables -ffunction-sections -no-pie shapes.c -Wl,--gc-sections -o shapes
check
