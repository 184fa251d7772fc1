# Debug sections that are compressed say what they said before.
psicc -O2 -g -c "$HERE/float-exceptions.c" -o plain.o
psicc -O2 -g -gz -c "$HERE/float-exceptions.c" -o small.o
readelf -SW small.o | grep -E '\.debug_info .* C '
test "$(readelf --debug-dump=info,line plain.o)" = "$(readelf --debug-dump=info,line small.o)"
psicc small.o -lm -o a
./a
