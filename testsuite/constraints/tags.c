// C17 6.7.2.1 to 6.7.2.3: structs, unions and enumerations.
int n;
struct members {
  int;                   // warning: declares no member
  struct members itself; // error: incomplete type
  int function(void);    // error: function type
  static int shared;     // error: storage class
  int twice;             // note: earlier one
  union { int twice; };  // error: duplicate member 'twice'
};

struct widths {
  int wide : 33;          // error: exceeds
  _Bool flag : 2;         // error: exceeds
  int negative : -1;      // error: negative
  int named : 0;          // error: cannot have a name
  int varying : n;        // error: not an integer constant
  float real : 3;         // error: integer type
  _Atomic int atomic : 3; // error: non-atomic
};

struct early { int tail[]; int after; }; // error: must be the last
struct alone { int tail[]; };            // error: only named member
union shared { int first, tail[]; };     // error: a union cannot
void prototype(struct { int row[n]; } *); // error: variably modified

struct once { int a; }; // note: earlier definition
struct once { int a; }; // error: redefinition
union once *mismatch;   // error: already that of 'struct once'
struct nest { struct nest { int a; } inner; }; // error: inside its own definition
enum colour { red, green };
enum colour { blue };   // error: redefinition
enum again { red };     // error: redeclaration of 'red'
enum vast { low = -1, high = 0xffffffffffffffff }; // error: no integer type holds
