#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static jmp_buf back;

static int never_called(int x) {
    return x + 1;
}

static void fail_on(int x) {
    if (x == 7)
        longjmp(back, 1);
}

static int classify(int x) {
    switch (x % 5) {
    case 0:
    case 1:
        x += 2;
        break;
    case 2:
        return x > 9 &&
               x < 15 ? 1 : 2;
    default:
        goto out;
    }
    while (x > 3) x /= 2;
    x--;
out:
    return x;
}

int main(void) {
    static int sum;
    for (int i = 0; i < 20; i++) {
        if (i == 3)
            continue;
        else if (i & 1)
            sum += classify(i);
        else
            sum -= classify(i + 1 - (i > 8));
    }
    int n = 0;
    do {
        n++;
    } while (n < 4);
    if (!setjmp(back))
        for (int i = 0; i < 10; i++)
            fail_on(i);
    if (fork() == 0)
        exit(0);
    wait(0);
    printf("%d\n", sum);
    return 0;
}
