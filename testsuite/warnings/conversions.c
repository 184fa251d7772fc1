// The warnings are on the lines where gcc gives them.
// flags: -Wconversion -Wdouble-promotion
struct flags { unsigned mode : 3; } flags;
void take(short), list(int, ...);

void convert(long wide, int n, unsigned u, unsigned char byte, char c, double real, float single) {
  n = wide;           // warning: from 'long' to 'int' may change the value
  u = n;              // warning: may change the sign
  u = -1;             // warning: changes the sign
  u = u + n;          // warning: may change the sign
  n = real;           // warning: may change the value
  single = real;      // warning: may change the value
  single = 0.1;       // warning: changes the value
  single = n;         // warning:
  real = single * real; // warning: implicitly converted
  list(0, single);    // warning: implicitly converted
  take(n);            // warning: to 'short'
  byte += n;          // warning: to 'unsigned char'
  flags.mode = u;     // warning: a bit-field of width 3
  wide = n, wide = u, u = byte, real = n, single = 0.5, n = 2.0, n = (int)wide;
  c = c + 1, c++, c = -c, byte = u & 0xff, byte &= ~byte, byte = byte | 1, byte >>= 1, u = n < 0, u = n ? 1 : byte;
  flags.mode = u & 7, byte = flags.mode, u = byte >> 2;
}
