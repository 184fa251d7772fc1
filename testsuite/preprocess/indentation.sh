# A line of the listing is indented as its source is, since scripts match text at the start of a line.
cat > a.c <<'END'
#define USE(...) __VA_ARGS__
#define PAIR(a) a x
USE(PAIR(p))
   USE(q)
USE(
  r)
END
psicc -E -P a.c | grep . > listing
printf 'p x\n   q\nr\n' | diff - listing
