# However an editor saved a file, it compiles to the same object.
# needs: iconv
cat > clean.c <<'END'
#define SUM(a, b) \
    ((a) + (b)) // é
const char *text = "é, spl\
iced";
int line = SUM(__LINE__, 1);
END
same_object() {
    cat > unit.c
    psicc -c unit.c -o variant.o
    cmp clean.o variant.o
}
cp clean.c unit.c
psicc -c unit.c -o clean.o
(printf '\xef\xbb\xbf'; cat clean.c) | same_object
sed 's/$/\r/' clean.c | same_object
tr '\n' '\r' < clean.c | same_object
sed 's/\\$/\\  /' clean.c | same_object
head -c -1 clean.c | same_object
sed 's|// é|// \xe9|' clean.c | same_object
for encoding in UTF-16 UTF-16LE UTF-16BE; do iconv -f UTF-8 -t $encoding clean.c | same_object; done

printf 'int main(void) { return sizeof "\xe9" != 2 || *"\xe9" != (char)0xe9; }\n' > latin1.c
psicc --run latin1.c
test "$(printf '??=define A ??( a??/\nb ??)\nA "??!"' | psicc -E -P -std=c11 -)" = '[ ab ] "|"'
test "$(printf '%%:define \\u00e9 <:1:>\né' | psicc -E -P -)" = '<:1:>'
