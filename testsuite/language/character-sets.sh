. "$HERE/../driver/inputs/common.sh"
printf '#define NAME "caf\xe9"\n' > name.h
printf '#include "name.h"\nint main(void) { return sizeof NAME != SIZE || L"\xe9"[0] != 0xe9 || sizeof u8"\xe9" != 3; }\n' > a.c
psicc -finput-charset=ISO-8859-1 -DSIZE=6 --run a.c
psicc -finput-charset=ISO-8859-1 -fexec-charset=ISO-8859-15 -fwide-exec-charset=UTF-32LE -DSIZE=5 --run a.c
fails 'not in the character set' psicc -finput-charset=ASCII -c a.c
cat > b.c <<'END'
int main(void) { return (unsigned char)'€' != 0xa4 || "\u20ac\x80"[1] != '\x80'; }
END
psicc -fexec-charset=ISO-8859-15 --run b.c
fails 'cannot be written' psicc -fexec-charset=ISO-8859-1 -c b.c
fails 'no conversion' psicc -finput-charset=nonsense -c b.c
fails 'does not extend ASCII' psicc -fexec-charset=IBM1047 -c b.c
