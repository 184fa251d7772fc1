// flags: -Wall -Wextra
static int idle;                 // warning: static variable 'idle' is never used
static void helper(void) {}      // warning: static function 'helper' is never used
static inline void offered(void) {}
__attribute__((unused)) static int excused;
__attribute__((warn_unused_result)) int checked(void);
__attribute__((deprecated)) int old(void);

int body(int n, int ignored) {   // warning: parameter 'ignored' is never used
  int unused;                    // warning: variable 'unused' is never used
  int written;                   // warning: set but never read
  int tested, measured, voided;
  typedef int type;              // warning: typedef 'type' is never used
  written = 1;
  (void)voided;
  n == 1;                        // warning: not used
  checked();                     // warning: should not be ignored
label:                           // warning: unused label
  if ((tested = old())) n++;     // warning: deprecated
  return n + (int)sizeof measured;
}
