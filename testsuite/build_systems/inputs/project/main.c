#include <stdio.h>

#include "numbers.h"

int main(void) {
    char text[16];
    snprintf(text, sizeof text, "%d", answer());
    puts(text);
    return answer() != base() + 2;
}
