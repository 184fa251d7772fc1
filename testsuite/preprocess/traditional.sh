# Traditional mode replaces macros in text that need not be C.
. "$HERE/../driver/inputs/common.sh"
cat > a.txt <<'END'
#define NAME  world  /* gone */
#define paste(a, b) a/**/b
#define quote(x) "x"
#define twice(x) x x
#define ab joined
	hello,   NAME // NAME stays a word, and it's NAME
 #define not a directive
paste(a,b) quote(NAME) 'NAME' NA/**/ME
twice(twice(1)) twice (
2) twice
#if defined NAME && !defined __STDC__
__LINE__
#else
 #endif
#endif
END
cat > expected.txt <<'END'
	hello,   world // world stays a word, and it's NAME
 #define not a directive
joined "NAME" 'NAME' NAME
1 1 1 1  2  2 twice
12
END
for flag in -traditional-cpp -traditional --traditional-cpp; do
    psicc -E -P $flag -x c a.txt | grep . | diff - expected.txt
done

printf '#define paste(a, b) a/**/b\nint paste(ma,in)(void) { return 5; }\n' > a.c
exits 5 psicc -traditional-cpp --run a.c
printf '#define again again\nagain\n' > a.c
fails 'without end' psicc -E -traditional-cpp a.c
printf '#define f(x) x\nf(never closed\n' > a.c
fails 'unterminated argument list' psicc -E -traditional-cpp a.c
