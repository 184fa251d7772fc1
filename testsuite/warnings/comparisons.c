// flags: -Wall -Wextra
#define SAME(a, b) (a == b)
#define IN_RANGE(n) (n >= 0 && n < 10)

int body(int n, int m, unsigned u, unsigned char byte, _Bool flag, const char *text, double real) {
  int count = !n == m;       // warning: '!' applies only to the left side
  count += !n == !m;
  count += n == n;           // warning: compared with itself
  count += SAME(n, n) + (real != real) + IN_RANGE(u);
  count += flag == 2;        // warning: truth value with 2 is always false
  count += (n < m) >= 0;     // warning: always true
  count += ~flag;            // warning: did you mean '!'
  count += byte == -1;       // warning: always false
  count += 255 >= byte;      // warning: always true
  count += (byte < 255) + (n <= 2147483647);
  count += text == "yes";    // warning: use 'strcmp'
  count += flag ? u : n;     // warning: changes sign
  count += flag ? u : 1;
  return count + sizeof text / sizeof *text; // warning: no number of elements
}
