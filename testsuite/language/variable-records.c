// A member of variable length moves those after it. Such a record is a value like any other.
// targets: x86_64-linux-gnu st231-elf
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>
#define CHECK(condition) ((condition) ? (void)0 : abort())

static int last_of(int n, ...) {
    struct row { char cells[n]; };
    va_list list;
    va_start(list, n);
    int last = va_arg(list, struct row).cells[n - 1];
    return last + va_arg(list, int);
}

static void check(int n; char name[n], int n) {
    struct entry { short tag; char name[n]; int value; unsigned small : 3, large : 9; double weight; } a, many[2];
    union either { char text[n]; int number; };
    struct row { char cells[n]; } row;
    n = 100;
    CHECK(offsetof(struct entry, value) == 8 && offsetof(struct entry, weight) == 16 && sizeof many == 48);
    CHECK(sizeof(union either) == 8 && sizeof a.name == 5);
    a.tag = 1, a.value = 2, a.small = 3, a.large = 400, a.weight = 5;
    for (int i = 0; i < 5; i++) row.cells[i] = a.name[i] = name[i];
    struct entry doubled(struct entry given) { given.value *= 2; return given; }
    many[0] = many[1] = doubled(a);
    CHECK(a.value == 2 && many[0].value == 4 && many[0].name[3] == 'd' && many[1].large == 400);
    CHECK(many[0].small == 3 && many[0].weight == 5 && last_of(5, row, 1) == 'f');
}

int main(void) { check("abcde", 5); }
