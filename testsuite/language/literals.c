// Wide and UTF literals, digraphs and the names that may be written in more than one way.
// run: -std=c11
// run: -std=c23
%:include <assert.h>
#include <string.h>
#include <uchar.h>
#include <wchar.h>
%:define JOIN(a, b) a %:%: b

int main(void) <%
  const char16_t narrow<::> = u"é" "\U0001F600";
  const char32_t *wide = "a" U"😀";
  assert(sizeof narrow == 8 && narrow[0] == 0xe9 && narrow[1] == 0xd83d && narrow[2] == 0xde00);
  assert(wide[0] == 'a' && wide[1] == 0x1f600 && wcslen(L"né\0x") == 2 && L'\xffffffff' == -1 && U'€' == 0x20ac);
  assert(!memcmp(u8"\u20ac", "\xe2\x82\xac", 4) && !strcmp("\1234\x4" "1\e", "S4\0041\033"));
  int café = 1, JOIN(na, me) = 2, $dollar = 3;
  assert(caf\u00e9 + name + $dollar == 6 && !strcmp(__func__, "main"));
  assert(0x.8p1f == 1 && 1.e1 == 10 && 017 == 15 && 0x7fffffffffffffff > 0 && 1e-1L != 1e-1);
#if __STDC_VERSION__ > 201710L
  assert(u8'a' == 97 && sizeof u8'a' == 1 && _Generic(u8""[0], unsigned char: 1) && 1'000 == 1000);
#endif
%>
