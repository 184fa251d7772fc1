# Which object holds an inline function, under both meanings of the word.
cat > unit.c <<'END'
inline int plain(void) { return 1; }
extern inline int external(void) { return 2; }
inline int declared(void) { return 3; }
int declared(void);
static inline int unused(void) { return 4; }
extern inline __attribute__((gnu_inline)) int stand_in(void) { return 5; }
int (*const all[])(void) = {plain, external, declared, stand_in};
END
kinds() { psicc -c "$@" unit.c && nm unit.o | awk '$NF != "all" && !/GLOBAL_OFFSET/ { printf "%s:%s ", $NF, $(NF-1) }'; }
for level in -O0 -O2; do
    test "$(kinds $level)" = 'declared:T external:T plain:U stand_in:U '
    test "$(kinds $level -std=gnu89)" = 'declared:T external:U plain:T stand_in:U '
    test "$(kinds $level -fgnu89-inline)" = 'declared:T external:U plain:T stand_in:U '
done
