// An enumeration may travel in a pointer, as the argument of a callback does.
enum colour { RED, GREEN };
void *wrapped(enum colour colour) { return (void *)colour; }
enum colour unwrapped(void *pointer) { return (enum colour)pointer; }
void *number(int number) { return (void *)number; } // warning: smaller integer type
