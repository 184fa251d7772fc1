#include <stdbool.h>
#include <stdio.h>

#define LIMIT 100000

static bool is_composite[LIMIT];

int main(void) {
    int count = 0;
    for (int n = 2; n < LIMIT; n++) {
        if (is_composite[n])
            continue;
        count++;
        for (int multiple = 2 * n; multiple < LIMIT; multiple += n)
            is_composite[multiple] = true;
    }
    printf("%d primes below %d\n", count, LIMIT);
}
