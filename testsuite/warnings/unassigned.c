// flags: -Wall
int next(void);
_Noreturn void fail(void);
struct pair { int a, b; };

int one_arm(int n) {
  int result;
  if (n) result = 1; // note: none when this is false
  next();
  return result;     // warning: 'result' may be used before
}
int last_arm(int n) {
  int result;
  if (n == 0) result = 1;
  else if (n == 1) result = 2;
  return result;     // warning: may be used
}
int other_arm(int n) {
  int result;
  if (n) result = 1;
  else n = result;   // warning: 'result' is used before
  return n;
}
int itself(void) {
  int n = n + 1;     // warning: 'n' is used before
  struct pair pair;
  return n + pair.a; // warning: 'pair' is used before
}

int both_arms(int n) { int result; if (n) result = 1; else result = 2; return result; }
int nested_arms(int n) { int result; if (n) { if (next()) result = 1; else result = 2; } else result = 3; return result; }
int dies(int n) { int result; if (n) result = 1; else fail(); return result; }
int leaves(int n) { int result; if (n) result = 1; if (!n) return 0; return result; }
int guarded(int n) { int result; if (n) result = 1; return n ? result : 0; }
int completed(int n) { int result; if (n) result = 1; if (!n) result = 2; return result; }
int tested(int n) { int result; return n && (result = next()) && result > 1; }
int remembered(int n) {
  int last, sum = 0;
  for (int i = 0; i < n; i++) { if (i % 2 == 0) last = next(); sum += last; }
  return sum;
}
int excused(void) { int n = n; return n; }
