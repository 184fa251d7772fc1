// C17 6.7.6 to 6.7.8: declarators, type names and typedefs.
int n;
int negative[-1];           // error: cannot be negative
int fractional[1.5];        // error: must be an integer
void nothing[2];            // error: incomplete type
int functions[2](void);     // error: function type
int open_inner[2][];        // error: incomplete type
int qualified[const 2];     // error: outermost array of a parameter
void inner(int a[2][static 2]); // error: outermost array of a parameter
int starred[*];             // error: only in a function prototype
int varying[n];             // error: cannot be variably modified
typedef int (*pointer)[n];  // error: cannot be variably modified
char vast[1UL << 63];       // error: too large

void block(void) {
  static int lasting[n];   // error: cannot be 'static'
  extern int (*linked)[n]; // error: cannot be variably modified
  static int (*allowed)[n];
  (static int)1;           // error: a type name cannot
}

int gives_array(void)[2];       // error: cannot return an array
int gives_function(void)(void); // error: cannot return an array or a function
void stored(static int a);      // error: storage class
void listed(a, b);              // warning: only a definition
void repeated(int a, int a);    // error: redeclaration of 'a'
void voids(void, int);          // error: only parameter
void named_void(void v);        // error: only parameter
void only_dots(...);            // error: needs a named parameter

int narrow();
int narrow(char); // error: conflicting types
int counted(int);
int counted(int, int); // error: conflicting types
