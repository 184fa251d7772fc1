// emit: -O2 --emit=ir
// tests-pass: partial-inline
// check: function @fill
// check: store
// check: @push(
// run:
#include <stdlib.h>
struct list { int *items; long length, room, growths[40]; };
#define TEN(x) x x x x x x x x x x
void push(struct list *list, int item) {
    if (__builtin_expect(list->length < list->room, 1)) {
        list->items[list->length++] = item;
        return;
    }
    list->room = 2 * list->room + 1;
    list->items = realloc(list->items, list->room * sizeof item);
    TEN(list->growths[rand() % 40]++; list->growths[rand() % 40]--;)
    list->items[list->length++] = item;
}
__attribute__((noinline)) void fill(struct list *list, int count) { while (count--) push(list, count); }
int main(void) {
    struct list list = {0};
    push(&list, 7);
    fill(&list, 100);
    return list.length != 101 || list.items[0] != 7 || list.items[1] != 99 || list.items[100] != 0;
}
