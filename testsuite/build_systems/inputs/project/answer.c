#include "numbers.h"

int answer(void) { return base() + 2; }
