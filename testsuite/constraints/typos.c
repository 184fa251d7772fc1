// A slip of the fingers gives one message, which says what was meant.
#inclde <stdio.h>              // error: did you mean 'include'?
#define MAXIMUM 10
enum colour { red green, blue }; // error: expected ','
typdef int number;             // error: did you mean 'typedef'?
int add(int, number);          // note: argument 2 of 'add'

int body(char *text) {
  unsinged int count = blue;   // error: did you mean 'unsigned'?
  count += MAXIMUN;            // error: did you mean 'MAXIMUM'?
  add(1, text);                // warning: integer from a pointer
  // error@+1: missing terminating
  text = "never closed;
  count++;
  else count--;                // error: has no 'if'
  count = text * 2;            // error: invalid operands to binary '*'
  if (count) {
    retrun 0;                  // error: did you mean 'return'?
}

int after(void) { return 1; }  // error: is a '}' missing
int later(void) { return 2; }
