#include "config_value.h"
#include "numbers.h"

int base(void) { return BASE; }
